//! The integration tests, in one binary so that they link once.

mod support;

mod verify;

mod cases;

mod components;

#[cfg(all(feature = "cli", unix))]
mod command;

mod docs;

mod embedding;

mod fuzz;

mod inputs;

mod limits;

mod paper;

mod properties;

mod random;

mod saving;

mod scripts;
