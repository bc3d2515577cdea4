//! A network of capacitors and inductors away from the frequency at which their values are given.

use super::{ByLoads, Realization, Wiring};
use crate::model::Loads;
use crate::model::band::dispersion;

pub(super) struct Dispersed {
    /// Takes the values of components.
    pub parts: Box<dyn Realization>,
    pub ratio: f64,
}

impl Dispersed {
    /// Each component's value at the centre. Free entries of X stand for the components that add up to them.
    fn at_centre(wiring: &Wiring, values: &[f64]) -> Vec<f64> {
        if wiring.is_built { values.to_vec() } else { wiring.components_of(values.to_vec()) }
    }

    fn here(&self, at_centre: &[f64]) -> Vec<f64> {
        at_centre.iter().map(|&value| value * dispersion(value, self.ratio)).collect()
    }
}

impl Realization for Dispersed {
    fn realize(&self, wiring: &Wiring, values: &[f64], loads: &mut Loads) -> bool {
        self.parts.realize(wiring, &self.here(&Self::at_centre(wiring, values)), loads)
    }

    fn pull_back(
        &self,
        wiring: &Wiring,
        values: &[f64],
        loads: &Loads,
        weights: &ByLoads,
        gradient: &mut Vec<f64>,
    ) {
        let at_centre = Self::at_centre(wiring, values);
        self.parts.pull_back(wiring, &self.here(&at_centre), loads, weights, gradient);
        gradient
            .iter_mut()
            .zip(at_centre)
            .for_each(|(slope, value)| *slope *= dispersion(value, self.ratio));
        for (i, &(row, column)) in wiring
            .places
            .iter()
            .enumerate()
            .filter(|(_, place)| !wiring.is_built && place.0 != place.1)
        {
            gradient[i] =
                gradient[wiring.diagonal[row]] + gradient[wiring.diagonal[column]] - gradient[i];
        }
    }

    fn filled(&self, wiring: &Wiring) -> Vec<(usize, usize)> {
        self.parts.filled(wiring)
    }
}
