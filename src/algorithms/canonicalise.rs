//! The canonical form of each term, without opening its brackets, powers, functions or derivatives of products.
//!
//! Each of those is made canonical inside and stands in as a tensor without symmetry while its term is labelled.

use crate::context::Names;
use crate::error::Result;
use crate::expr::{Expr, Index, Name, Node};
use crate::normal::Algebra;
use hashbrown::HashMap;

/// Starts the name of a stand-in. No user's name does, and it sorts last.
const STAND_IN: char = '~';

pub(crate) fn canonicalise(algebra: &mut Algebra, e: &Expr) -> Result<Expr> {
    e.map_values(&mut |value| {
        let context = algebra.context().clone();
        let mut closed: HashMap<Expr, Name> = HashMap::new();
        let mut terms = Vec::new();
        for term in value.terms() {
            let factors = term.factors().iter().map(|factor| stand_in(algebra, factor, term, &mut closed));
            terms.push(Expr::product(factors.collect::<Result<Vec<_>>>()?));
        }
        let canonical = algebra.simplify(&Expr::sum(terms))?;
        if closed.is_empty() {
            return Ok(canonical);
        }
        let contents: HashMap<Name, Expr> = closed.into_iter().map(|(content, name)| (name, content)).collect();
        context.transform(&algebra.tree(&canonical)?, &mut |part| {
            let Some((content, indices)) = part.as_tensor().and_then(|own| Some((contents.get(own.0)?, own.1))) else {
                return Ok(part);
            };
            let changes: Vec<_> =
                sorted(context.free_indices(content)).into_iter().zip(indices.iter().cloned()).collect();
            Ok(context.reindex(content, &changes, &mut Names::default()))
        })
    })
}

fn sorted(mut indices: Vec<Index>) -> Vec<Index> {
    indices.sort();
    indices
}

/// The factor itself if the normal form would leave it whole, and otherwise its stand-in.
fn stand_in(algebra: &mut Algebra, factor: &Expr, term: &Expr, closed: &mut HashMap<Expr, Name>) -> Result<Expr> {
    let is_monomial = |e: &Expr| e.factors().iter().all(|own| own.leaf().is_some() || own.as_number().is_some());
    let whole = match factor.node() {
        Node::Power { base, exponent } => {
            exponent.as_integer().is_some_and(|n| base.as_symbol().is_some() || (n > 0 && is_monomial(base)))
        }
        Node::Packed(_) => factor.address() == term.address(),
        _ => is_monomial(factor),
    };
    if whole {
        return Ok(factor.clone());
    }
    // With standard names for its free indices, a bracket is recognised again wherever it stands.
    let (context, mut names) = (algebra.context().clone(), Names::default());
    let standard = |index: Index| (Index::new(names.fresh_like(&context, &index.name), index.height), index);
    let mut pairs: Vec<(Index, Index)> = context.free_indices(factor).into_iter().map(standard).collect();
    let renames: Vec<(Name, Index)> = pairs.iter().map(|(new, old)| (old.name.clone(), new.clone())).collect();
    let renamed = context.instantiate(factor, &renames, &mut Names::default());
    let content = match renamed.node() {
        Node::Sum(_) | Node::Packed(_) => canonicalise(algebra, &renamed)?,
        node => {
            let children = node.children().map(|child| canonicalise(algebra, child)).collect::<Result<_>>()?;
            context.rebuild(&renamed, children)?
        }
    };
    if content.as_number().is_some() {
        return Ok(content);
    }
    pairs.sort();
    let number = closed.len();
    let name = closed.entry(content).or_insert_with(|| format!("{STAND_IN}{number}").into());
    Ok(Expr::tensor(&*name, pairs.into_iter().map(|(_, old)| old).collect()))
}
