//! The coefficient of one element of a basis, such as a plane wave or a polarisation.

use super::occurrence::{Occurrence, Pattern, sign_between};
use super::rule::powers;
use super::symmetrise::mean_over;
use crate::context::Names;
use crate::error::{Error, Result};
use crate::expr::{Expr, Index};
use crate::normal::Algebra;

/// Works on the normal form. Other powers of the element and its derivatives are other elements.
pub(crate) fn get_basis_component(algebra: &mut Algebra, e: &Expr, basis: &Expr) -> Result<Expr> {
    let pattern = Pattern::new(algebra, basis)?;
    let (multiple, bare) = basis.split_coefficient();
    let (bare, scale) = (Expr::product(bare.iter().cloned()), multiple.recip()?);
    let normal = algebra.simplify(e)?;
    let normal = algebra.tree(&normal)?;
    for_each_statement(&normal, &mut |statement| {
        let mut found = Vec::new();
        statement.map_values(&mut |side| {
            found.extend(occurrences(algebra, &pattern, side)?);
            Ok(side.clone())
        })?;
        let element = element(algebra, &found, &bare)?;
        statement.map_values(&mut |side| {
            let mut terms = Vec::new();
            for found in occurrences(algebra, &pattern, side)? {
                terms.extend(match &element {
                    Some(element) => sign_between(algebra, &found.taken, element)?.map(|sign| found.rest.scaled(&sign)),
                    None => Some(uncontracted(algebra, &found, &bare)?),
                });
            }
            let sum = Expr::sum(terms).scaled(&scale);
            algebra.context().check(&sum)?;
            algebra.simplify(&sum)
        })
    })
}

fn for_each_statement(e: &Expr, change: &mut dyn FnMut(&Expr) -> Result<Expr>) -> Result<Expr> {
    if e.is_statement() && e.sides().is_none() {
        e.map_children(|item| for_each_statement(item, change))
    } else {
        change(e)
    }
}

/// The pattern in each term that holds it exactly once.
fn occurrences(algebra: &mut Algebra, pattern: &Pattern, side: &Expr) -> Result<Vec<Occurrence>> {
    let mut all = Vec::new();
    for term in side.terms() {
        if pattern.is_enclosed_in(algebra, term)? {
            return Err(Error::algebra("the basis element also stands inside a function, a root or a denominator")
                .with_hint("`coefficient` expands in powers of a symbol"));
        }
        if let Some(found) = pattern.among(algebra, term, false)?.into_iter().next()
            && pattern.among(algebra, &found.rest, true)?.is_empty()
            && !shares_a_base(algebra, &found)
        {
            all.push(found);
        }
    }
    Ok(all)
}

/// Whether the term has a higher power of one of the element's factors.
fn shares_a_base(algebra: &Algebra, found: &Occurrence) -> bool {
    let [own, others] = [&found.taken, &found.rest].map(|part| powers(algebra.context(), part.factors(), true));
    own.iter().any(|(base, _)| others.iter().any(|(other, _)| other == base))
}

/// How many indices join the element to the rest of its term.
fn links(algebra: &Algebra, found: &Occurrence) -> usize {
    let [own, others] = [&found.taken, &found.rest].map(|part| algebra.context().free_indices(part));
    own.iter().filter(|index| others.iter().any(|other| other.name == index.name)).count()
}

/// The element as it stands in the terms, or nothing if they contract its indices.
fn element(algebra: &mut Algebra, found: &[Occurrence], basis: &Expr) -> Result<Option<Expr>> {
    let rank = algebra.context().free_indices(basis).len();
    let stands_free = |own: &Occurrence| {
        links(algebra, own) == 0 && (basis.has_wildcards() || algebra.context().free_indices(&own.taken).len() == rank)
    };
    if !found.iter().all(stands_free) {
        return Ok(None);
    }
    let mut agree = true;
    for own in found {
        if sign_between(algebra, &own.taken, basis)?.is_some() {
            return Ok(Some(basis.clone()));
        }
        agree = agree && sign_between(algebra, &own.taken, &found[0].taken)?.is_some();
    }
    if !agree {
        return Err(Error::algebra("the basis element matches different things, whose coefficients cannot be added")
            .with_hint("write out the one that you mean")
            .blaming(basis));
    }
    Ok(found.first().map(|own| own.taken.clone()))
}

/// The tensor that gives the term when it is contracted with `basis`, and that has the symmetry of `basis`.
fn uncontracted(algebra: &mut Algebra, found: &Occurrence, basis: &Expr) -> Result<Expr> {
    let context = algebra.context().clone();
    let unclear = || {
        Error::algebra("the basis element has no unique coefficient here")
            .with_hint("leave all its indices free, or contract them all if it is one tensor with plain symmetries")
            .blaming(basis)
    };
    let ((name, wanted), (_, own)) = basis.as_tensor().zip(found.taken.as_tensor()).ok_or_else(unclear)?;
    let tensor = context.tensor(name, wanted.len());
    let constrained = tensor.traceless || !tensor.tableaux.is_empty() || !tensor.transverse_to.is_empty();
    let rest = context.free_indices(&found.rest);
    let joined = |index: &Index| rest.iter().find(|other| other.name == index.name).cloned();
    let clash = wanted.iter().filter_map(joined).any(|index| own.iter().all(|other| other.name != index.name));
    if constrained || clash || basis.has_wildcards() || context.free_indices(basis).len() != wanted.len() {
        return Err(unclear());
    }
    let changes = own.iter().zip(wanted).map(|(own, wanted)| Some((joined(own)?, wanted.flipped())));
    let changes: Vec<_> = changes.collect::<Option<_>>().ok_or_else(unclear)?;
    let mut value = context.reindex(&found.rest, &changes, &mut Names::default());
    for cell in &tensor.symmetry.cells {
        let names: Vec<_> = cell.slots.iter().map(|&slot| wanted[slot].name.clone()).collect();
        value = mean_over(algebra, &value, &names, cell.antisymmetric)?;
    }
    Ok(value)
}
