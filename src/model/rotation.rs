//! The axes of the polarization.

/// Turns (x, y) to coordinates along and across the polarization, and back.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rotation {
    cos: f64,
    sin: f64,
}

impl Rotation {
    pub(crate) fn new(angle: f64) -> Self {
        Self { cos: libm::cos(angle), sin: libm::sin(angle) }
    }

    #[inline(always)]
    pub(crate) fn enter<T>(self, [x, y]: [T; 2]) -> [T; 2]
    where
        T: Copy + std::ops::Mul<f64, Output = T> + std::ops::Add<Output = T>,
    {
        [x * self.cos + y * self.sin, y * self.cos + x * -self.sin]
    }

    #[inline(always)]
    pub(crate) fn leave<T>(self, vector: [T; 2]) -> [T; 2]
    where
        T: Copy + std::ops::Mul<f64, Output = T> + std::ops::Add<Output = T>,
    {
        Self { cos: self.cos, sin: -self.sin }.enter(vector)
    }
}
