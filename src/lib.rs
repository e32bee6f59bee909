//! Tensor computer algebra for perturbation theory in general relativity.
//!
//! A [`Session`] runs scripts. A [`Package`] adds the same functions to a Rhai engine of your own.

// Some of the crate serves only the command line.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod algorithms;
mod archive;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod components;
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

#[cfg(doctest)]
#[doc = include_str!("../docs/embedding.md")]
struct EmbeddingManual;

/// The version of Rhai that the package is made for.
pub use rhai;
pub use script::{Diagnostic, Formula, Monitor, Output, Package, Piece, Session, Timing};
