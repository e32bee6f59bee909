//! Tensor computer algebra for perturbation theory in general relativity.
#![allow(dead_code, unused_imports)]

mod archive;

mod components;

mod algorithms;

mod context;

mod control;

mod covariant;

mod error;

mod expr;

mod normal;

mod notation;

mod perturbation;

mod plot;

mod scalar;

mod script;

mod verify;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;

#[cfg(doctest)]
#[doc = include_str!("../docs/embedding.md")]
struct EmbeddingManual;

/// The version of Rhai that the package is made for.
pub use rhai;
pub use script::{Diagnostic, Formula, Monitor, Output, Package, Piece, Session, Timing};
