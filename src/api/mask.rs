//! The released form of the ideal mask, which is that of a multiport. The feed has Z = 1, the blocks of Z below its
//! diagonal are the gaps, and an atom has no impedance but its load −e^{−iφ}. Its current is then e^{iφ} times the
//! field that reaches it.

use crate::C64;
use crate::model::loads::Entry;
use crate::model::textbook::Cascade;
use crate::model::{Loads, Model, Multiport, Scene};
use ndarray::{Array2, s};

pub(super) fn multiport(scene: &Scene) -> Multiport {
    let (stack, spans) = (&scene.stack, scene.stack.spans());
    let (cascade, feed_ports) = (Cascade::new(scene, &stack.sites()), stack.feed_ports());
    let mut impedance = Array2::zeros([stack.ports(); 2]);
    impedance.diag_mut().slice_mut(s![..feed_ports]).fill(C64::ONE);
    for (gap, planes) in cascade.gaps().zip(spans.windows(2)) {
        impedance.slice_mut(s![planes[1].clone(), planes[0].clone()]).assign(gap);
    }
    Multiport {
        impedance,
        channel: cascade.bare_channel(),
        feed_ports,
        model: Model::IdealMask,
        lattice: None,
    }
}

pub(super) fn loads(phases: &[f64]) -> Loads {
    diagonal(phases.iter().map(|&phase| -C64::cis(-phase)))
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
