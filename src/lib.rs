//! Design stacked metasurfaces under exact mutual coupling.
//!
//! Most users run the `sfm` program on a study. This library is its numerical core, for use
//! without the study language: [`physics`] is the model, and [`design`] optimizes on it.

#![warn(missing_docs)]

mod api;
mod cli;
mod files;
#[doc(hidden)]
pub mod internals;
mod lang;
mod limits;
mod linalg;
mod model;
#[doc(hidden)]
pub mod notebook;
mod number;
mod plan;
mod random;
mod record;
mod report;
mod results;
mod run;
mod solver;

pub use api::{design, physics};
pub use cli::command_line;

/// A complex number in double precision.
pub type C64 = num_complex::Complex64;
