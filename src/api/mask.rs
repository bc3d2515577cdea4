//! The released form of a textbook model, which is that of a multiport. The feed has Z = 1, the blocks of Z below its
//! diagonal are the gaps, and an atom has no impedance but the loads −Θ⁻¹. The currents are then Θ times the
//! field that reaches the atoms.

use crate::C64;
use crate::model::loads::Entry;
use crate::model::textbook::{Cascade, Theta};
use crate::model::{Loads, Model, Multiport, Scene};
use ndarray::{Array2, s};

pub(super) fn multiport(scene: &Scene, model: Model) -> Multiport {
    let (stack, spans) = (&scene.stack, scene.stack.spans());
    let (cascade, feed_ports) = (Cascade::new(scene, &stack.sites(), model), stack.feed_ports());
    let mut impedance = Array2::zeros([stack.ports(); 2]);
    impedance.diag_mut().slice_mut(s![..feed_ports]).fill(C64::ONE);
    for ([to, from], gap) in cascade.gaps() {
        impedance.slice_mut(s![spans[to].clone(), spans[from].clone()]).assign(gap);
    }
    Multiport { impedance, channel: cascade.bare_channel(), feed_ports, model, lattice: None }
}

pub(super) fn loads(phases: &[f64]) -> Loads {
    diagonal(phases.iter().map(|&phase| -C64::cis(-phase)))
}

/// Θ is symmetric and unitary, so its inverse is its conjugate.
pub(super) fn linked_loads(theta: &Theta) -> Loads {
    let matrix = theta.matrix();
    let lower = matrix
        .indexed_iter()
        .filter(|((row, column), entry)| row >= column && **entry != C64::ZERO);
    Loads::from_entries(
        matrix.nrows(),
        lower.map(|(place, entry)| Entry::new(place, -entry.conj())).collect(),
    )
}

/// A mask has nothing for a link to set.
pub(super) fn unlinked(loads: &Loads) -> Loads {
    diagonal((0..loads.size()).map(|atom| loads.diagonal(atom)))
        .with_open(loads.open().iter().copied())
}

fn diagonal(loads: impl ExactSizeIterator<Item = C64>) -> Loads {
    Loads::from_entries(
        loads.len(),
        loads.enumerate().map(|(atom, load)| Entry::new((atom, atom), load)).collect(),
    )
}
