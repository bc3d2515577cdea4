//! The sources of the impedance matrix.

use super::Block;
use crate::C64;

use crate::model::{Element, Kernel, Model, Stack};
use serde::Serialize;
use std::sync::Arc;

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub(crate) enum Impedance {
    /// The element's kernel, sampled at the ports.
    #[default]
    Kernel,
    Measured(Arc<Measured>),
}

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

impl Measured {
    pub(crate) fn add_resistance(&mut self, added: f64) {
        self.matrix.iter_mut().enumerate().for_each(|(port, row)| row[port] += added);
        self.lift += added;
    }

    pub(super) fn at(&self, ratio: f64) -> Option<&Subcarrier> {
        self.subcarriers.iter().find(|own| (own.ratio - ratio).abs() < 1e-12)
    }

    /// For a port of the stack.
    pub(crate) fn level(&self, port: usize) -> f64 {
        port.checked_sub(self.first).and_then(|own| self.levels.get(own)).copied().unwrap_or(1.0)
    }
}

impl Impedance {
    /// The self-impedance of each of `count` ports.
    pub(crate) fn diagonal(&self, element: &Element, count: usize) -> Vec<C64> {
        let own = C64::new(
            element.profile.radiator().self_resistance() + element.loss,
            element.reactance,
        );
        let of_port = |port: usize| match self {
            Self::Measured(measured) if let Some(n) = port.checked_sub(measured.first) => {
                measured.matrix[n][n]
            }
            _ => own,
        };
        (0..count).map(of_port).collect()
    }

    /// The block between two planes of `stack`, or within one.
    pub(crate) fn block(
        &self,
        kernel: &Kernel,
        stack: &Stack,
        model: Model,
        to: usize,
        from: usize,
    ) -> Block {
        let h = stack.planes[to].z - stack.planes[from].z;
        match self.measured().cloned() {
            Some(own) if own.first == 0 || from > 0 => {
                Block::Listed(Box::new(move |a, b| own.matrix[a - own.first][b - own.first]))
            }
            Some(own) => {
                let (coupling, rotation, sites) =
                    (kernel.across(h), kernel.rotation, stack.sites());
                Block::Listed(Box::new(move |a, b| {
                    let offset = rotation.enter([0, 1].map(|axis| sites[a][axis] - sites[b][axis]));
                    coupling.at::<false>(offset)[0] * own.level(a)
                }))
            }
            None if model == Model::PhaseMask && h != 0.0 => {
                Block::Sampled(kernel.scalar_across(h))
            }
            None => Block::Sampled(kernel.between([to, from].map(|plane| stack.planes[plane].z))),
        }
    }

    pub(crate) fn measured(&self) -> Option<&Arc<Measured>> {
        if let Self::Measured(measured) = self { Some(measured) } else { None }
    }

    pub(super) fn fits(&self, feed: usize, ports: usize) -> bool {
        self.measured().is_none_or(|measured| {
            let size = measured.matrix.len();
            [0, feed].contains(&measured.first)
                && measured.first + size == ports
                && measured.matrix.iter().all(|row| row.len() == size)
                && [0, size].contains(&measured.levels.len())
                && measured.noise >= 0.0
                && measured.subcarriers.iter().all(|own| {
                    Self::Measured(own.matrix.clone()).fits(feed, ports)
                        && own.users.iter().all(|user| user.len() == ports)
                })
        })
    }
}
