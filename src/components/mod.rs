//! Explicit components: what an abstract expression comes to, given coordinates and the components of its tensors.
//!
//! `Spacetime` is the way in. Its `Evaluator` turns each subexpression into a sparse `Table` of `Value`s, which are
//! exact scalars or truncated series of them.

mod ambiguity;
mod chart;
mod derivative;
mod evaluator;
mod geometry;
mod given;
mod masks;
mod scalars;
mod solve;
mod spacetime;
mod symbolic;
mod table;
mod tensors;
mod value;

pub(crate) use scalars::{coefficient, differentiate, factor, series};
pub(crate) use solve::linsolve;
pub(crate) use spacetime::Spacetime;
pub(crate) use symbolic::{expand_dummies, get_component};
