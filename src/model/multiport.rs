//! The bare multiport.

use super::Model;
use super::lattice::Lattice;
use crate::C64;
use ndarray::{Array2, Axis};

/// The impedance matrix of all ports, the feed's first, and their channels to the users.
#[derive(Clone, Debug)]
pub(crate) struct Multiport {
    /// Z, N × N. Under the exact model it is complex symmetric, not Hermitian.
    pub impedance: Array2<C64>,
    /// The channels g, K × N.
    pub channel: Array2<C64>,
    /// N₀.
    pub feed_ports: usize,
    /// The model whose couplings Z holds.
    pub model: Model,

    /// Z_ss of a large stack, whose `impedance` then has only the feed's columns.
    pub(crate) lattice: Option<Lattice>,
}

impl Multiport {
    /// The multiport of the feed and these `atoms` alone.
    pub(crate) fn keeping(&self, atoms: &[usize]) -> Self {
        let ports: Vec<usize> =
            (0..self.feed_ports).chain(atoms.iter().map(|atom| atom + self.feed_ports)).collect();
        let count = ports.len();
        Self {
            impedance: Array2::from_shape_fn(
                (count, if self.lattice.is_some() { self.feed_ports } else { count }),
                |(a, b)| self.impedance[[ports[a], ports[b]]],
            ),
            channel: self.channel.select(Axis(1), &ports),
            lattice: self.lattice.as_ref().filter(|_| !atoms.is_empty()).map(|lattice| Lattice {
                atoms: atoms.iter().map(|&atom| lattice.atoms[atom]).collect(),
                ..lattice.clone()
            }),
            ..*self
        }
    }
}
