//! Writing a sum as given factors times brackets.

use super::occurrence::Pattern;
use super::rename_dummies;
use crate::context::{Context, Names};
use crate::error::Result;
use crate::expr::{Expr, Index, Name, Node};
use crate::normal::Algebra;
use hashbrown::HashMap;

/// In every sum, gathers the terms that hold the same powers of the factors, in the place of the first of them.
pub(crate) fn factor_out(algebra: &mut Algebra, e: &Expr, factors: &[Expr]) -> Result<Expr> {
    let patterns: Vec<Pattern> = factors.iter().map(|own| Pattern::new(algebra, own)).collect::<Result<_>>()?;
    let context = algebra.context().clone();
    context.transform(&algebra.tree(e)?, &mut |part| {
        let Node::Sum(terms) = part.node() else { return Ok(part) };
        let free = context.free_indices(&part);
        let mut places: HashMap<Expr, usize> = HashMap::new();
        // A common factor, its cofactors, and the first term that has it.
        let mut groups: Vec<(Expr, Vec<Expr>, &Expr)> = Vec::new();
        for term in terms {
            let (taken, rest) = split(algebra, &patterns, term)?;
            let (taken, rest) = with_standard_links(&context, &taken, &rest, &free)?;
            let place =
                if taken.is_one() { groups.len() } else { *places.entry(taken.clone()).or_insert(groups.len()) };
            match groups.get_mut(place) {
                Some(group) => group.1.push(rest),
                None => groups.push((taken, vec![rest], term)),
            }
        }
        Ok(Expr::sum(groups.into_iter().map(|(taken, rests, first)| match rests.len() {
            1 => first.clone(),
            _ => context.multiply(&[taken, Expr::sum(rests)]),
        })))
    })
}

/// A term as all that the patterns match, and the rest.
fn split(algebra: &mut Algebra, patterns: &[Pattern], term: &Expr) -> Result<(Expr, Expr)> {
    let (mut taken, mut rest) = (Vec::new(), term.clone());
    for pattern in patterns {
        while let Some(found) = pattern.among(algebra, &rest, true)?.into_iter().next() {
            taken.push(found.taken);
            rest = found.rest;
        }
    }
    Ok((algebra.context().multiply(&taken), rest))
}

/// Renames the dummies of `taken`, and those that join it to `rest`, in a way that depends on `taken` alone.
fn with_standard_links(context: &Context, taken: &Expr, rest: &Expr, free: &[Index]) -> Result<(Expr, Expr)> {
    let mut names = Names::default();
    free.iter().for_each(|index| names.insert(&index.name));
    let links = context.free_indices(taken).into_iter().filter(|own| free.iter().all(|index| index.name != own.name));
    let renames: Vec<(Name, Index)> =
        links.map(|own| (own.name.clone(), Index::up(names.fresh_like(context, &own.name)))).collect();
    let [taken, rest] = [taken, rest].map(|part| context.instantiate(part, &renames, &mut names.clone()));
    Ok((rename_dummies(context, &taken)?, rest))
}
