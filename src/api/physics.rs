//! The electromagnetic model of `docs/model.md`.
//!
//! Lengths are in wavelengths, impedances in units of the radiation resistance R_r, and time
//! runs as e^{-iωt}, so a positive reactance is capacitive.

pub use crate::model::{
    Aperture, Element, KAPPA, Kernel, Loads, Model, Multiport, Pattern, Plane, PowerBalance,
    Profile, Response, Site, Stack, User, central, grid, radiation_pattern, wavenumber,
};
