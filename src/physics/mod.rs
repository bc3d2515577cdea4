//! The electromagnetic model of `docs/model.md`.
//!
//! Lengths are in wavelengths, impedances in units of the radiation resistance R_r, and time
//! runs as e^{-iωt}, so a positive reactance is capacitive.

pub(crate) mod quadrature;

/// The wavenumber κ, with lengths in wavelengths.
pub const KAPPA: f64 = std::f64::consts::TAU;
