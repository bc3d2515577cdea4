//! The ways in which a source gives the couplings between two planes.

use super::waves::Waves;
use crate::C64;
use crate::model::kernel::Coupling;
use std::sync::Arc;

pub(crate) enum Block {
    /// A function of the ports' offset.
    Sampled(Coupling),
    /// By the ports' indices in the stack, wherever they are.
    Listed(Box<dyn Fn(usize, usize) -> C64 + Send>),
    /// A sum over paths, of each at the upper port times the same at the lower one.
    Paths(Arc<[Waves; 2]>),
}
