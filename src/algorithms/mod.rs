//! The user's steps, one file each, under the name that the user types.

mod canonicalise;
mod collect_terms;
mod distribute;
mod eliminate;
mod factor_out;
mod get_basis_component;
mod isolate;
mod occurrence;
mod pattern;
mod powers;
mod product_rule;
mod rename;
mod rule;
mod sides;
mod sort;
mod substitute;
mod symmetrise;
mod through;
mod unwrap;

pub(crate) use canonicalise::canonicalise;
pub(crate) use collect_terms::{collect_all_terms, collect_terms};
pub(crate) use distribute::distribute;
pub(crate) use eliminate::{eliminate_kronecker, eliminate_metric};
pub(crate) use factor_out::factor_out;
pub(crate) use get_basis_component::get_basis_component;
pub(crate) use isolate::isolate;
pub(crate) use powers::{collect_factors, expand_power};
pub(crate) use product_rule::product_rule;
pub(crate) use rename::{rename_dummies, replace_index};
pub(crate) use sides::{swap_sides, to_lhs, to_rhs};
pub(crate) use sort::{sort_product, sort_sum};
pub(crate) use substitute::{TensorRules, substitute};
pub(crate) use symmetrise::symmetrise;
pub(crate) use through::{add_through, apply_through, multiply_through};
pub(crate) use unwrap::unwrap;
