//! Covariant derivatives, the identities of curvature, and variations.

mod connection;
mod echelon;
mod euler_lagrange;
mod held;
mod identities;
mod integrate_by_parts;
mod meld;
mod sort_covariant;
mod vary;

pub(crate) use connection::{expand_covariant, lie_derivative};
pub(crate) use euler_lagrange::euler_lagrange;
pub(crate) use integrate_by_parts::{integrate_by_parts, without_total_derivatives};
pub(crate) use meld::meld;
pub(crate) use sort_covariant::sort_covariant;
pub(crate) use vary::vary;
