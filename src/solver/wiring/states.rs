//! Loads that take one of a few impedances, as a diode or a varactor's table gives them.

use super::{ByLoads, OPEN, Realization, Wiring};
use crate::C64;
use crate::model::Loads;
use crate::model::band::dispersion;
use serde::Serialize;
use std::f64::consts::TAU;

/// Two or more.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct States {
    /// The name of what selects one; empty if they are only numbered.
    pub control: String,
    pub list: Vec<State>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct State {
    pub control: String,
    /// [`OPEN`] for an open circuit.
    pub impedance: C64,
    /// If a table gives it at other frequencies: each over the centre's, and the impedance there.
    pub subcarriers: Vec<(f64, C64)>,
}

impl State {
    /// At `ratio` times the centre frequency. Without a table it is a resistor and a capacitor or an inductor.
    pub(crate) fn at(&self, ratio: f64) -> Option<C64> {
        let C64 { re, im } = self.impedance;
        if ratio == 1.0 || self.impedance == OPEN {
            return Some(self.impedance);
        } else if self.subcarriers.is_empty() {
            return Some(C64::new(re, im * dispersion(im, ratio)));
        }
        self.subcarriers
            .iter()
            .find(|listed| (listed.0 - ratio).abs() < 1e-12)
            .map(|listed| listed.1)
    }
}

/// The states in order of the phase with which an atom reflects, joined by straight lines in the plane of
/// reflections. A value from −1 to 1 runs along them, so a search can climb between states. Every point on
/// the way is passive, and a lone atom's current is linear in it.
pub(super) struct Path {
    /// The self-impedance against which a load reflects.
    atom: C64,
    /// The reflection and the impedance of each.
    stops: Vec<(C64, C64)>,
}

fn reflection(load: C64, atom: C64) -> C64 {
    (load - atom.conj()) / (load + atom)
}

impl Path {
    /// For atoms whose self-impedance is about `atom`, at `ratio` times the centre frequency. The order is the centre's.
    pub(super) fn new(states: &States, atom: C64, ratio: f64) -> Self {
        let mut order = Vec::from_iter(
            states.list.iter().map(|state| (reflection(state.impedance, atom).arg(), state)),
        );
        order.sort_by(|a, b| a.0.total_cmp(&b.0));
        let gap = |index: &usize| {
            (order[*index].0 - order[(index + order.len() - 1) % order.len()].0).rem_euclid(TAU)
        };
        let widest = (0..order.len()).max_by(|a, b| gap(a).total_cmp(&gap(b)));
        order.rotate_left(widest.unwrap_or(0));
        let impedances = order.iter().map(|(_, state)| state.at(ratio).unwrap_or(state.impedance));
        Self { atom, stops: impedances.map(|load| (reflection(load, atom), load)).collect() }
    }

    /// The value of each state.
    pub(super) fn levels(&self) -> Vec<f64> {
        (0..self.stops.len()).map(|index| index as f64 / self.half() - 1.0).collect()
    }

    fn half(&self) -> f64 {
        (self.stops.len() - 1) as f64 / 2.0
    }

    /// The load and its derivative.
    fn at(&self, value: f64) -> (C64, C64) {
        let place = (value.clamp(-1.0, 1.0) + 1.0) * self.half();
        let index = (place as usize).min(self.stops.len() - 2);
        let (from, step) = (self.stops[index].0, self.stops[index + 1].0 - self.stops[index].0);
        let between = from + step * (place - index as f64);
        let load = match (place - place.round()).abs() < 1e-9 {
            true => self.stops[place.round() as usize].1,
            false if (1.0 - between).norm() < 1e-12 => OPEN,
            false => (self.atom.conj() + between * self.atom) / (1.0 - between),
        };
        (load, (load + self.atom).powi(2) / (2.0 * self.atom.re) * step * self.half())
    }
}

impl Realization for Path {
    fn realize(&self, _: &Wiring, values: &[f64], loads: &mut Loads) -> bool {
        loads
            .entries
            .iter_mut()
            .zip(values)
            .for_each(|(entry, &value)| entry.impedance = self.at(value).0);
        true
    }

    fn pull_back(
        &self,
        _: &Wiring,
        values: &[f64],
        _: &Loads,
        weights: &ByLoads,
        gradient: &mut Vec<f64>,
    ) {
        gradient.extend(
            weights
                .by_entry
                .iter()
                .zip(values)
                .map(|(weight, &value)| (weight * self.at(value).1).re),
        );
    }

    /// That of the state which reflects most like it, or nearly: a climb cannot leave the very end of a range.
    fn lone_value(&self, reactance: f64) -> f64 {
        let wanted = reflection(C64::new(0.0, reactance), self.atom);
        let distance = |index: &usize| (self.stops[*index].0 - wanted).norm_sqr();
        let nearest =
            (0..self.stops.len()).min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(0);
        (nearest as f64).clamp(0.2, 2.0 * self.half() - 0.2) / self.half() - 1.0
    }

    fn centre(&self, _: f64) -> f64 {
        0.0
    }
}
