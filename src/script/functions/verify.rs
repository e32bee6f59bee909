//! The independent check.

use super::prelude::*;
use crate::verify;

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
}
