//! An impedance matrix from a file.

use super::{Block, Channel};
use crate::C64;

use crate::model::{Kernel, Stack};
use serde::Serialize;
use std::sync::Arc;

/// A matrix from a file, in our units and time convention.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct Measured {
    /// Symmetric, with the losses in it.
    pub matrix: Vec<Vec<C64>>,
    /// The least eigenvalue of its real part, which is the most of each resistance that can be heat.
    pub least_resistance: f64,
    /// The first port that it covers. Those before are the feed's, and the kernel couples them.
    pub first: usize,
    /// How much more each port radiates for a unit current than the element does, as an amplitude. Empty if none does.
    pub levels: Vec<f64>,
    /// The deviation of each entry's error, as far as it is known.
    pub noise: f64,
    /// What was added to each self-resistance to cover that.
    pub lift: f64,
    /// The same file at the other frequencies of a band.
    pub subcarriers: Vec<Subcarrier>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct Subcarrier {
    /// Its frequency over the centre's.
    pub ratio: f64,
    pub matrix: Arc<Measured>,
    /// The channels of the users that are ports of the file.
    pub users: Vec<Vec<C64>>,
}

/// A file's matrix, and the channels of the users that are ports of that file.
#[derive(Clone)]
pub(crate) struct Imported {
    pub matrix: Arc<Measured>,
    pub channels: Vec<Channel>,
}

impl Measured {
    pub(crate) fn add_resistance(&mut self, added: f64) {
        self.matrix.iter_mut().enumerate().for_each(|(port, row)| row[port] += added);
        self.lift += added;
    }

    pub(in crate::model) fn at(&self, ratio: f64) -> Option<&Subcarrier> {
        self.subcarriers.iter().find(|other| (other.ratio - ratio).abs() < 1e-12)
    }

    /// For a port of the stack.
    pub(crate) fn level(&self, port: usize) -> f64 {
        port.checked_sub(self.first).and_then(|row| self.levels.get(row)).copied().unwrap_or(1.0)
    }

    /// `None` for a port of the stack that it does not cover.
    pub(in crate::model) fn self_impedance(&self, port: usize) -> Option<C64> {
        port.checked_sub(self.first).map(|row| self.matrix[row][row])
    }

    /// The block between two planes of `stack`, or within one. A feed that it does not cover couples through the kernel.
    pub(in crate::model) fn block(
        self: &Arc<Self>,
        kernel: &Kernel,
        stack: &Stack,
        to: usize,
        from: usize,
    ) -> Block {
        let file = self.clone();
        if file.first == 0 || from > 0 {
            return Block::Listed(Box::new(move |a, b| {
                file.matrix[a - file.first][b - file.first]
            }));
        }
        let coupling = kernel.across(stack.planes[to].z - stack.planes[from].z);
        let (rotation, sites) = (kernel.rotation, stack.sites());
        Block::Listed(Box::new(move |a, b| {
            let offset = rotation.enter([0, 1].map(|axis| sites[a][axis] - sites[b][axis]));
            coupling.at::<false>(offset)[0] * file.level(a)
        }))
    }

    /// Whether it is for a stack of so many `ports`, of which `feed` are driven.
    pub(in crate::model) fn fits(&self, feed: usize, ports: usize) -> bool {
        let size = self.matrix.len();
        let fits_too = |other: &Subcarrier| {
            other.matrix.fits(feed, ports) && other.users.iter().all(|user| user.len() == ports)
        };
        [0, feed].contains(&self.first)
            && self.first + size == ports
            && self.matrix.iter().all(|row| row.len() == size)
            && [0, size].contains(&self.levels.len())
            && self.noise >= 0.0
            && self.subcarriers.iter().all(fits_too)
    }
}
