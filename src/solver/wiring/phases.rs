//! The phases of an ideal mask.

use super::{LoadWeights, Realization, Wiring};
use crate::model::{Loads, mask};

pub(super) struct Phases;

impl Realization for Phases {
    fn realize(&self, _: &Wiring, values: &[f64], loads: &mut Loads) -> bool {
        loads
            .entries
            .iter_mut()
            .zip(values)
            .for_each(|(entry, &phase)| entry.impedance = mask::load(phase));
        true
    }

    fn pull_back(
        &self,
        _: &Wiring,
        _: &[f64],
        loads: &Loads,
        weights: &LoadWeights,
        gradient: &mut Vec<f64>,
    ) {
        let slopes = weights
            .by_entry
            .iter()
            .zip(&loads.entries)
            .map(|(weight, entry)| (weight * entry.impedance).im);
        gradient.extend(slopes);
    }

    /// The phase with which such a load reflects.
    fn own_value(&self, reactance: f64) -> f64 {
        2.0 * reactance.atan()
    }
}
