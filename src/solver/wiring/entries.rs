//! The paper's network: the entries of X are free numbers.

use super::{ByLoads, Realization, Wiring};
use crate::C64;
use crate::model::Loads;

pub(super) struct FreeEntries;

impl Realization for FreeEntries {
    fn realize(&self, _: &Wiring, values: &[f64], loads: &mut Loads) -> bool {
        loads
            .entries
            .iter_mut()
            .zip(values)
            .for_each(|(entry, &x)| entry.impedance = C64::new(0.0, x));
        true
    }

    fn pull_back(
        &self,
        _: &Wiring,
        _: &[f64],
        _: &Loads,
        weights: &ByLoads,
        gradient: &mut Vec<f64>,
    ) {
        gradient.extend(weights.by_entry.iter().map(|weight| -weight.im));
    }
}
