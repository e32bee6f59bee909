//! The independent check.

use super::prelude::*;
use crate::perturbation::{Facts, Series};
use crate::verify::{self, Claim};
use hashbrown::HashMap;
use std::sync::Arc;

pub(super) fn register(r: &mut Registry) {
    r.area("Checking");
    r.function(
        "verify(claim)",
        "Whether an equation holds on random fields that obey the declarations, by exact arithmetic that is \
         independent of `simplify`. Of a list, whether all its equations do. Of a series, whether each order is that of \
         its definition. It raises an error when it cannot judge.",
        "$F^{a b}::AntiSymmetric$;\nprint(verify($\\partial_{a b}{F^{a b}} = 0$));\nprint(verify($\\partial_{a}{F^{a b}} = 0$));",
        |algebra: &mut Algebra, e: Expr| {
            let e = algebra.tree(&e)?;
            verify::equation(algebra.context(), algebra.control(), &e)
        },
    );
    r.overload("verify", |algebra: &mut Algebra, series: Series| {
        let claim = claim(algebra, &series, true, &mut HashMap::new())?;
        verify::series(algebra.context(), algebra.control(), &claim)
    });
}

/// A series as plain trees. A part that several share stays shared, so that it is evaluated once.
fn claim(
    algebra: &mut Algebra,
    series: &Series,
    top: bool,
    made: &mut HashMap<*const Facts, Arc<Claim>>,
) -> Result<Arc<Claim>> {
    let identity = std::ptr::from_ref::<Facts>(series);
    if let Some(known) = made.get(&identity) {
        return Ok(known.clone());
    }
    let parts = series.parts.iter().map(|part| claim(algebra, part, false, made)).collect::<Result<_>>()?;
    let definition = series.definition.as_ref().map(|definition| algebra.tree(definition)).transpose()?;
    let wanted = (0..=series.order).filter(|_| top || definition.is_none());
    let orders =
        wanted.map(|k| series.order(algebra, k).and_then(|order| algebra.tree(&order))).collect::<Result<_>>()?;
    let claim = Arc::new(Claim { lhs: series.lhs.clone(), definition, parts, label: series.label.clone(), orders });
    made.insert(identity, claim.clone());
    Ok(claim)
}
