//! Numbers, indices and the immutable expression tree.

mod build;
pub(crate) mod elementary;
mod index;
mod packed;
mod rational;
mod tree;

pub(crate) use index::{Height, Index, Name};
pub(crate) use packed::{Chunk, Packed, Stamp, View, Word};
pub(crate) use rational::Rational;
pub(crate) use tree::{Expr, Node};
