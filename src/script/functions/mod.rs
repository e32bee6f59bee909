//! The functions that scripts call, one file for each area. `registry` says how to add one.

/// What a file of bindings needs.
mod prelude {
    pub(super) use crate::error::{Error, Result};
    pub(super) use crate::expr::Expr;
    pub(super) use crate::normal::Algebra;
    pub(super) use crate::script::convert::{Argument, Returned};
    pub(super) use crate::script::diagnostic::Outcome;
    pub(super) use crate::script::registry::{Call, Object, Registry};
    pub(super) use rhai::{Array, Dynamic, FnPtr, Map};
}

mod algorithms;
mod arithmetic;
mod arranging;
mod components;
mod covariant;
mod equations;
mod expressions;
mod files;
mod measuring;
mod parts;
mod properties;
mod scalars;
mod scripting;
mod series;
mod verify;

/// In the order of the reference.
pub(super) fn register(r: &mut prelude::Registry) {
    expressions::register(r);
    arithmetic::register(r);
    algorithms::register(r);
    equations::register(r);
    arranging::register(r);
    parts::register(r);
    properties::register(r);
    series::register(r);
    covariant::register(r);
    components::register(r);
    scalars::register(r);
    verify::register(r);
    files::register(r);
    measuring::register(r);
    scripting::register(r);
}
