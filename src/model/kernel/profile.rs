//! The list of element profiles. A new profile implements [`Radiator`], and gets an entry in each item here.

use super::dipole::Dipole;
use super::gaussian::Gaussian;
use super::radiator::{PointElement, Radiator};
use super::wire::Wire;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// How an element's current is spread.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Profile {
    /// A Hertzian dipole: the paper's point limit.
    Point,
    /// A planar Gaussian patch.
    Gaussian {
        /// The standard deviation σ, between 10⁻⁴ and 0.5 wavelengths.
        sigma: f64,
    },
    /// A centre-fed thin wire with a sinusoidal current.
    Dipole {
        /// The length from tip to tip, between 0.01 and 0.9 wavelengths.
        length: f64,
        /// The radius of the wire.
        radius: f64,
    },
    /// A centre-fed thin wire with a current of several sinusoids, as `dipole(…, modes = 5)` gives it.
    #[non_exhaustive]
    Wire {
        /// The length from tip to tip.
        length: f64,
        /// The radius of the wire.
        radius: f64,
        /// The number of sinusoids, which is odd and at most 15.
        modes: usize,
    },
}

/// The call that names a profile in a study, and a function that builds the profile from the call's lengths.
type CallForm = (&'static str, fn(&[f64]) -> Profile);

impl Profile {
    pub(crate) const FORMS: &[CallForm] = &[
        ("gaussian(sigma)", |lengths| Self::Gaussian { sigma: lengths[0] }),
        ("dipole(length, radius, modes = 1)", |lengths| Self::Dipole {
            length: lengths[0],
            radius: lengths[1],
        }),
    ];

    /// A centre-fed thin wire with an odd number of current `modes`.
    pub fn wire(length: f64, radius: f64, modes: usize) -> Self {
        Self::Wire { length, radius, modes }
    }

    /// The length and the radius, if the profile is a wire.
    pub(crate) fn as_wire(self) -> Option<[f64; 2]> {
        if let Self::Dipole { length, radius } | Self::Wire { length, radius, .. } = self {
            Some([length, radius])
        } else {
            None
        }
    }

    /// The profile with every length multiplied by `ratio`.
    pub(crate) fn scaled(self, ratio: f64) -> Self {
        match self {
            Self::Point => self,
            Self::Gaussian { sigma } => Self::Gaussian { sigma: sigma * ratio },
            Self::Dipole { length, radius } => {
                Self::Dipole { length: length * ratio, radius: radius * ratio }
            }
            Self::Wire { length, radius, modes } => {
                Self::wire(length * ratio, radius * ratio, modes)
            }
        }
    }

    /// The number of unknowns that describe the element's current.
    pub(crate) fn modes(self) -> usize {
        if let Self::Wire { modes, .. } = self { modes } else { 1 }
    }

    /// The profile's name and lengths, as a study writes them.
    pub(crate) fn written(self) -> (&'static str, Vec<f64>) {
        match self {
            Self::Point => ("point", Vec::new()),
            Self::Gaussian { sigma } => ("gaussian", vec![sigma]),
            Self::Dipole { length, radius } | Self::Wire { length, radius, .. } => {
                ("dipole", vec![length, radius])
            }
        }
    }

    pub(crate) fn radiator(self) -> Arc<dyn Radiator> {
        match self {
            Self::Point => Arc::new(PointElement),
            Self::Gaussian { sigma } => Arc::new(Gaussian { sigma }),
            Self::Dipole { length, radius } | Self::Wire { length, radius, modes: 1 } => {
                Arc::new(Dipole::new(length, radius))
            }
            Self::Wire { length, radius, modes } => Arc::new(Wire::new(length, radius, modes)),
        }
    }

    /// The width σ of the profile's Gaussian taper, or 0 if it has none.
    pub(crate) fn sigma(self) -> f64 {
        self.radiator().taper().unwrap_or(0.0)
    }

    /// Whether the Fourier modes of an aperture can describe this profile, as the wavenumber domain and
    /// the holographic bound need.
    pub(crate) fn is_modal(self) -> bool {
        self.radiator().taper().is_some()
    }
}
