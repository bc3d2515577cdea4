//! The radiator that every port shares.

use super::Profile;
use serde::{Deserialize, Serialize};

/// The element at every port. The default is the paper's.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Element {
    /// How its current is spread.
    pub profile: Profile,
    /// The ohmic self-resistance ε.
    pub loss: f64,
    /// The self-reactance ζ_A.
    pub reactance: f64,
    /// The angle of its current from the x axis, in radians.
    pub polarization: f64,
}

impl Default for Element {
    fn default() -> Self {
        Self {
            profile: Profile::Gaussian { sigma: 0.05 },
            loss: 0.05,
            reactance: 0.58,
            polarization: 0.0,
        }
    }
}
