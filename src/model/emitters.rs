//! Currents in space, from which fields and losses follow.

use super::{Kernel, Stack};
use crate::C64;
use ndarray::Array2;

/// The elements of a stack or, for wires of several modes, those modes.
#[derive(Clone)]
pub(crate) struct Emitters {
    pub(super) kernel: Kernel,
    /// Only its planes' heights and ports count.
    pub(super) stack: Stack,
    /// A row for each of those ports, and a column for each stream.
    pub(super) currents: Array2<C64>,
}

impl Emitters {
    /// With no current on the planes below this one.
    pub(crate) fn starting_at(&self, plane: usize) -> Self {
        let mut seen = self.clone();
        seen.currents.slice_mut(ndarray::s![..self.stack.spans()[plane].start, ..]).fill(C64::ZERO);
        seen
    }
}
