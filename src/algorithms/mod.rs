//! The user's steps, one file each, under the name that the user types.

mod canonicalise;
mod collect_terms;
mod distribute;
mod eliminate;
mod pattern;
mod product_rule;
mod rule;
mod substitute;
mod unwrap;

pub(crate) use canonicalise::canonicalise;
pub(crate) use collect_terms::collect_terms;
pub(crate) use distribute::distribute;
pub(crate) use eliminate::{eliminate_kronecker, eliminate_metric};
pub(crate) use product_rule::product_rule;
pub(crate) use substitute::substitute;
pub(crate) use unwrap::unwrap;
