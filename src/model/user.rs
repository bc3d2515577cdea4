//! The receivers.

use crate::C64;
use serde::{Deserialize, Serialize};

/// A single-antenna user, on any side of the stack.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct User {
    /// Its (x, y, z).
    pub position: [f64; 3],
    /// The unit vector ψ of its dipole.
    pub polarization: [C64; 3],
    /// The factor on its channel.
    pub gain: f64,
    /// Its weight α in the sum rate.
    pub weight: f64,
}
