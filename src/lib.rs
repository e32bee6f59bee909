//! Tensor computer algebra for perturbation theory in general relativity.
#![allow(dead_code, unused_imports)]

mod context;

mod control;

mod error;

mod expr;

mod normal;

mod notation;

mod scalar;
