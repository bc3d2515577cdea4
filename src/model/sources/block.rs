//! The ways in which a source gives the couplings between two planes.

use super::waves::Waves;
use crate::C64;
use crate::model::Site;
use crate::model::kernel::Coupling;
use std::sync::Arc;

/// From the sites of an upper and a lower port: their coupling, and its gradient by each site.
type Spatial = Box<dyn Fn([Site; 2]) -> (C64, [[C64; 2]; 2]) + Send>;

pub(crate) enum Block {
    /// A function of the ports' offset.
    Sampled(Coupling),
    /// A function of both sites, between planes at an angle.
    Spatial(Spatial),
    /// By the ports' indices in the stack, wherever they are.
    Listed(Box<dyn Fn(usize, usize) -> C64 + Send>),
    /// A sum over paths, of each at the upper port times the same at the lower one.
    Paths(Arc<[Waves; 2]>),
}
