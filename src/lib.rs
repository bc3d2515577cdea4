//! Design stacked metasurfaces under exact mutual coupling.

mod files;
pub mod physics;
mod report;

/// A complex number in double precision.
pub type C64 = num_complex::Complex64;
