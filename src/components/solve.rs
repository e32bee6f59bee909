//! Linear equations as users write them: with sides, with contracted tensors, or as lists of components.

use super::masks::{Masks, has_abstract_indices};
use super::spacetime::UNNAMED;
use crate::error::{Error, Result};
use crate::expr::Expr;
use crate::normal::Algebra;

/// Solves for the unknowns. An expression, or an unnamed component, is set to zero.
pub(crate) fn linsolve(algebra: &mut Algebra, equations: &[Expr], unknowns: &[Expr]) -> Result<Vec<Expr>> {
    let context = algebra.context().clone();
    let (mut masks, mut scalars, mut labelled) = (Masks::default(), Vec::new(), false);
    let unknowns = unknowns.iter().map(|unknown| algebra.tree(unknown)).collect::<Result<Vec<_>>>()?;
    if let Some(tensor) = unknowns.iter().find(|unknown| has_abstract_indices(&context, unknown)) {
        return Err(Error::algebra("an unknown cannot have abstract indices")
            .with_hint("solve for its components, or use `isolate`")
            .blaming(tensor));
    }
    for equation in equations {
        let difference = match equation.sides() {
            Some((left, right)) if left.as_tensor().is_some_and(|(name, _)| name.as_str() == UNNAMED) => right.clone(),
            Some((left, right)) => {
                labelled |= left.has_indices() && left.as_tensor().is_some() && !unknowns.contains(left);
                left.minus(right)
            }
            None => equation.clone(),
        };
        let mut difference = algebra.explicit(&difference)?;
        if has_abstract_indices(&context, &difference) {
            let simplified = algebra.simplify(&difference)?;
            difference = algebra.tree(&simplified)?;
        }
        let hidden = masks.hide(algebra, &difference, &|e| e.any(&|part| unknowns.contains(part)))?;
        scalars.extend(masks.by_structure(&context, &hidden).into_iter().map(|(_, scalar)| scalar));
    }
    let solutions = crate::scalar::linsolve(&context, algebra.control(), &scalars, &unknowns).map_err(|error| {
        match labelled && error.message.contains("inconsistent") {
            true => error.with_hint(r"to make a tensor vanish, evaluate an equation such as `R_{\mu\nu} = 0`"),
            false => error,
        }
    })?;
    solutions.iter().map(|solution| masks.reveal(&context, solution)).collect()
}
