//! The electromagnetic model of `docs/model.md`.
//!
//! Lengths are in wavelengths, impedances in units of the radiation resistance R_r, and time
//! runs as e^{-iωt}, so a positive reactance is capacitive.

pub(crate) mod assembly;
mod axes;
pub(crate) mod band;
pub(crate) mod circuit;

mod approximation;
mod element;
pub(crate) mod emitters;
pub(crate) mod far_field;
pub(crate) mod geometry;
pub(crate) mod holographic;
mod kernel;
pub(crate) mod lattice;
mod law;
pub(crate) mod layers;
pub(crate) mod loads;

mod multiport;
pub(crate) mod near_field;
pub(crate) mod path_loss;
pub(crate) mod pattern;
pub(crate) mod quadrature;
mod response;
mod rotation;
mod scene;
mod sensitivity;
pub(crate) mod slab_losses;
pub(crate) mod sources;
mod store;
pub(crate) mod textbook;
mod transfer;
mod user;
pub mod wavenumber;

pub use approximation::Model;
pub(crate) use axes::Axes;
pub use element::Element;

pub use geometry::{Aperture, Site, central, grid};
pub(crate) use geometry::{Plane, Stack};
pub use kernel::{Kernel, Profile};
pub(crate) use law::Law;
pub use loads::Loads;
pub(crate) use multiport::Multiport;
pub use pattern::Pattern;
pub use response::{PowerBalance, Response};
pub(crate) use scene::Scene;
pub(crate) use sensitivity::Sensitivity;
pub(crate) use transfer::{ByOutputs, Transfer};
pub(crate) use user::{Antenna, User};

/// The wavenumber κ, with lengths in wavelengths.
pub const KAPPA: f64 = std::f64::consts::TAU;
/// In metres a second.
pub(crate) const SPEED_OF_LIGHT: f64 = 299_792_458.0;
