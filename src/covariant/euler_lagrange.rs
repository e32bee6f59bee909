//! The functional derivative of `S`, the integral of `sqrt|g|` times a Lagrangian, divided by `sqrt|g|`.

use super::connection::covariant_on_scalar;
use super::integrate_by_parts::{freed, integrand};
use super::vary::{moving_metric, vary};
use crate::context::{Context, Names};
use crate::error::{Error, Result};
use crate::expr::{Expr, Index, Name, Rational};
use crate::normal::Algebra;

/// The name of the field's variation. No user's name is spelt so.
const VARIATION: &str = "~variation";
/// The largest symmetry group of a field.
const MAX_GROUP: usize = 5040;

/// The result has the indices of `field` at the opposite heights. `held` is as for `vary`.
pub(crate) fn euler_lagrange(algebra: &mut Algebra, lagrangian: &Expr, field: &Expr, held: &[Expr]) -> Result<Expr> {
    let context = algebra.context().clone();
    let (name, indices) = expect_field(&context, field)?;
    integrand(algebra, lagrangian)?;
    let tree = algebra.explicit(lagrangian)?;
    context.expect_no_determinant(&tree)?;
    context.expect_declared_indices(field)?;
    let lagrangian = tree.transform(&mut |part| Ok(covariant_on_scalar(&context, &part).unwrap_or(part)))?;
    let rule = Expr::rule(field.clone(), symmetric_variation(&context, name, indices)?);
    let mut varied = vary(algebra, &lagrangian, &[rule], held)?;
    if let Some(set) = moving_metric(&context, field) {
        let dummy = Index::up(Names::default().fresh(&context, set));
        let trace = Expr::tensor(VARIATION, vec![dummy.clone(), dummy.flipped()]);
        let half = Rational::new(if indices[0].is_up() { -1 } else { 1 }, 2);
        varied = Expr::sum([varied, context.multiply(&[half.into(), trace, lagrangian])]);
    }
    let (varied, mut terms) = (algebra.normal(&varied)?, Vec::new());
    for term in algebra.spell(&varied)?.terms() {
        let term = context.freshen(term, &mut Names::of(field));
        let Some((variation, rest)) = freed(&context, &term, (&VARIATION.into(), indices.len()))? else { continue };
        let pairs = variation.node().own_indices().iter().zip(indices);
        let deltas =
            pairs.map(|(own, index)| context.identity(context.set_id(&index.name), own.clone(), index.flipped()));
        terms.push(context.multiply(&deltas.chain([rest]).collect::<Vec<_>>()));
    }
    algebra.simplify(&Expr::sum(terms))
}

fn expect_field<'e>(context: &Context, field: &'e Expr) -> Result<(&'e Name, &'e [Index])> {
    let tensor =
        field.as_tensor().filter(|(_, own)| context.free_indices(field).len() == own.len() && !field.has_wildcards());
    let (name, indices) =
        tensor.ok_or_else(|| Error::algebra("a field is a symbol, or a tensor with distinct abstract indices"))?;
    let declared = context.tensor(name, indices.len());
    let why = match () {
        _ if moving_metric(context, field).is_some() => return Ok((name, indices)),
        _ if context.is_delta(name, indices) => "a metric is varied with both indices up or both down",
        _ if context.metric_role(name, indices).is_some() => {
            "the curvature and `\\nabla` belong to the first metric declared, so vary that one, or an order such as `h1`"
        }
        _ if declared.is_constant() || declared.coordinate || declared.value.is_some() => {
            "it is declared not to be free"
        }
        _ if context.curvature_of(name, indices.len()).is_some() => "a curvature is fixed by its metric",
        _ if declared.is_constrained() || !declared.tableaux.is_empty() => {
            "it obeys a constraint; vary a field without one, and impose the constraint afterwards"
        }
        _ => return Ok((name, indices)),
    };
    Err(Error::algebra(format!("`{name}` cannot be varied freely: {why}")))
}

/// The variation, averaged over the symmetries of the field.
fn symmetric_variation(context: &Context, name: &Name, indices: &[Index]) -> Result<Expr> {
    let generators = context.tensor(name, indices.len()).symmetry.generators(indices.len());
    let (mut group, mut next) = (vec![(indices.to_vec(), false)], 0);
    while let Some((known, odd)) = group.get(next).cloned() {
        for (source, negates) in &generators {
            let image: Vec<Index> = source.iter().map(|&slot| known[slot].clone()).collect();
            if group.iter().all(|(other, _)| *other != image) {
                group.push((image, odd ^ negates));
            }
        }
        if group.len() > MAX_GROUP {
            return Err(Error::limit(format!("the field has more than the limit of {MAX_GROUP} symmetries")));
        }
        next += 1;
    }
    let size = group.len() as i64;
    let signed = |(own, odd)| Expr::tensor(VARIATION, own).scaled(&Rational::new(if odd { -1 } else { 1 }, size));
    Ok(Expr::sum(group.into_iter().map(signed)))
}
