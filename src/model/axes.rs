//! How a plane is turned in space.

use serde::Serialize;
use std::iter::Sum;
use std::ops::Mul;

/// A plane's x axis, its y axis and its normal, as orthonormal vectors of the scene.
///
/// A plane gives its sites and its height along these axes, from the origin of the scene. So planes with equal
/// axes are parallel, and their couplings depend only on differences of sites and of heights.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(crate) struct Axes(pub [[f64; 3]; 3]);

impl Axes {
    /// The axes of the scene itself, which a plane has if it faces +z.
    pub(crate) const LEVEL: Self = Self([[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]]);

    /// The parts of a vector of the scene along these axes.
    pub(crate) fn enter<T: Copy + Mul<f64, Output = T> + Sum>(&self, vector: [T; 3]) -> [T; 3] {
        self.0.map(|axis| (0..3).map(|i| vector[i] * axis[i]).sum())
    }

    /// The vector of the scene that has these parts.
    pub(crate) fn leave(&self, parts: [f64; 3]) -> [f64; 3] {
        [0, 1, 2].map(|i| (0..3).map(|axis| parts[axis] * self.0[axis][i]).sum())
    }
}
