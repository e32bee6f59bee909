//! The integration tests, in one binary so that they link once.

mod cases;
#[cfg(all(feature = "cli", unix))]
mod command;
mod components;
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
mod support;
mod verify;
