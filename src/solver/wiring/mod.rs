//! What the loads can be: tunable values in, the impedance matrix M out, and the gradient back.

mod components;
mod dispersed;
mod entries;
mod fixed;
mod lines;

mod states;
mod susceptances;

pub(crate) use fixed::{built, fixed_tuning, given_loads, loads_at, random_tuning, tuning_at};
pub(crate) use lines::Lines;
pub(crate) use states::{State, States};

use super::{Component, Domain, Network, Problem, Tuning};
use crate::C64;
use crate::linalg::portable;
use crate::model::loads::Entry;
pub(crate) use crate::model::loads::OPEN;
use crate::model::{Loads, Pattern};
use components::Components;
use ndarray::ArrayView2;
use std::f64::consts::TAU;
use susceptances::Susceptances;

/// How the objective changes with M.
pub(crate) struct ByLoads<'a> {
    /// For each entry of the realized loads.
    pub by_entry: &'a [C64],
    /// The same for any symmetric change, as Re Σ_k λ_kᵀ dM ι_k: the rows λ_k, and the rows ι_k.
    pub factors: [ArrayView2<'a, C64>; 2],
}

/// How one kind of network turns its values into M. [`Wiring::new`] chooses among them.
trait Realization: Send + Sync {
    /// Writes M into the wiring's [`blank`](Wiring::blank); `false` if it has none.
    fn realize(&self, wiring: &Wiring, values: &[f64], loads: &mut Loads) -> bool;

    /// Appends the slope by each value, from the weights of the entries of the realized `loads`.
    fn pull_back(
        &self,
        wiring: &Wiring,
        values: &[f64],
        loads: &Loads,
        weights: &ByLoads,
        gradient: &mut Vec<f64>,
    );

    /// The places of M that it fills.
    fn filled(&self, wiring: &Wiring) -> Vec<(usize, usize)> {
        wiring.places.clone()
    }

    /// The value that ends a lone atom on this reactance.
    fn lone_value(&self, reactance: f64) -> f64 {
        reactance
    }

    /// The value around which a lone atom's response changes fastest.
    fn centre(&self, self_reactance: f64) -> f64 {
        -self_reactance
    }
}

/// One value for each place of the pattern.
pub(crate) struct Wiring {
    size: usize,
    /// (row, column) in the lower triangle, by columns.
    pub places: Vec<(usize, usize)>,
    /// The index in `places` of each atom's own load.
    pub diagonal: Vec<usize>,
    pub domain: Domain,
    pub range: Option<[f64; 2]>,
    /// The values that a quantized component can take, ascending.
    pub levels: Option<Vec<f64>>,
    /// Whether the values are components and not entries of X.
    pub is_built: bool,
    /// Whether they are the phases of a textbook model, which no network realizes.
    pub is_periodic: bool,
    /// Whether they are the entries of an ideal surface's B.
    pub is_surface: bool,
    /// For each place, if links have lines.
    lines: Vec<lines::TransmissionLine>,
    /// The susceptance that those put at each atom.
    shunts: Vec<f64>,
    realization: Box<dyn Realization>,
}

impl Wiring {
    /// `places` holds the diagonal of `size` atoms.
    pub(crate) fn new(network: &Network, size: usize, places: Vec<(usize, usize)>) -> Self {
        Self::at(network, size, places, 1.0)
    }

    /// The same at `ratio` times the frequency at which its values are given.
    fn at(network: &Network, size: usize, places: Vec<(usize, usize)>, ratio: f64) -> Self {
        let Network { domain, range, bits, quality, .. } = *network;
        let is_built = domain == Domain::Susceptance || range.is_some() || quality.is_some();
        let levels = range.zip(bits).map(|([low, high], bits)| {
            let steps = (1u32 << bits) - 1;
            (0..=steps)
                .map(|i| (low * f64::from(steps - i) + high * f64::from(i)) / f64::from(steps))
                .collect()
        });
        let lines =
            network.lines.iter().filter(|_| domain == Domain::Susceptance && places.len() > size);
        let lines = Vec::from_iter(
            lines.flat_map(|lines| places.iter().map(move |&place| lines.between(place, ratio))),
        );
        let mut shunts = vec![0.0; size];
        for (line, &(row, column)) in lines.iter().zip(&places) {
            [row, column].iter().for_each(|&atom| shunts[atom] += line.shunt().im);
        }
        let parts = Components { damping: quality.map_or(0.0, f64::recip), lines: lines.clone() };
        let realization: Box<dyn Realization> = match domain {
            Domain::Susceptance => Box::new(Susceptances::new(parts, size, &places)),
            Domain::Reactance if is_built || ratio != 1.0 => Box::new(parts),
            Domain::Reactance => Box::new(entries::FreeEntries),
        };
        Self {
            diagonal: (0..places.len()).filter(|&i| places[i].0 == places[i].1).collect(),
            realization: if ratio == 1.0 {
                realization
            } else {
                Box::new(dispersed::Dispersed { parts: realization, ratio })
            },
            lines,
            shunts,
            size,
            places,
            domain,
            range,
            levels,
            is_built,
            is_periodic: false,
            is_surface: false,
        }
    }

    /// The problem's network on `pattern`, its states, or the phases of its textbook model.
    pub(crate) fn of(problem: &Problem, pattern: &Pattern, ratio: f64) -> Self {
        let stack = &problem.scene.stack;
        let places = pattern.entries(&stack.sheet_sizes());
        if let Some(states) = problem.states() {
            let path =
                states::Path::new(states, problem.scene.typical_atom(problem.belief.model), ratio);
            return Self {
                range: Some([-1.0, 1.0]),
                levels: Some(path.levels()),
                realization: Box::new(path),
                ..Self::new(&Network::default(), stack.atoms(), places)
            };
        } else if !problem.belief.is_textbook() {
            return Self::at(&problem.network, stack.atoms(), places, ratio);
        } else if places.len() > stack.atoms() {
            return Self {
                is_surface: true,
                ..Self::new(&Network::default(), stack.atoms(), places)
            };
        }
        let levels =
            |count: u32| (0..count).map(|i| TAU * f64::from(i) / f64::from(count)).collect();
        Self {
            levels: problem.network.phase_bits.map(|bits| levels(1 << bits)),
            is_periodic: true,

            ..Self::new(&Network::default(), stack.atoms(), places)
        }
    }

    /// The nearest value in the range, or the same phase in the turn that holds the levels.
    pub(crate) fn clamp(&self, value: f64) -> f64 {
        if self.is_periodic {
            let below = self.levels.as_ref().map_or(0.0, |levels| levels[1] / 2.0);
            return value - TAU * ((value + below) / TAU).floor();
        }
        self.range.map_or(value, |[low, high]| value.clamp(low, high))
    }

    /// The value that ends a lone atom on this reactance, or the phase with which such a load reflects.
    fn lone_value(&self, reactance: f64) -> f64 {
        if self.is_periodic {
            2.0 * reactance.atan()
        } else {
            self.realization.lone_value(reactance)
        }
    }

    /// The values nearest to these reactances on the atoms and no links.
    pub(crate) fn unlinked(&self, reactance: impl Fn(usize) -> f64) -> Vec<f64> {
        let value = |&(row, column): &(usize, usize)| {
            if row == column { self.lone_value(reactance(row)) - self.shunts[row] } else { 0.0 }
        };
        self.places.iter().map(|place| self.clamp(value(place))).collect()
    }

    /// The value of one place around which the circuit changes fastest, and how wide that change is.
    pub(crate) fn knob(&self, index: usize, self_reactances: &[f64]) -> (f64, f64) {
        match self.places[index] {
            (row, column) if row == column => {
                (self.realization.centre(self_reactances[row]) - self.shunts[row], 1.0)
            }
            _ => self.lines.get(index).map_or((0.0, 1.0), |line| line.knob()),
        }
    }

    /// The values that make these entries of X or B, one for each place.
    pub(crate) fn values_of(&self, entries: Vec<f64>) -> Vec<f64> {
        if self.is_built { self.components_of(entries) } else { entries }
    }

    fn components_of(&self, mut entries: Vec<f64>) -> Vec<f64> {
        for (i, &(row, column)) in
            self.places.iter().enumerate().filter(|(_, place)| place.0 != place.1)
        {
            entries[self.diagonal[row]] += entries[i];
            entries[self.diagonal[column]] += entries[i];
            entries[i] = -entries[i];
        }
        entries
    }

    /// A network with this wiring's places, for [`realize`](Self::realize) to fill.
    pub(crate) fn blank(&self) -> Loads {
        let places = self.realization.filled(self).into_iter();
        Loads::from_entries(
            self.size,
            places.map(|place| Entry::new(place, C64::default())).collect(),
        )
    }

    /// Writes the impedance matrix into a [`blank`](Self::blank); `false` if it has none.
    pub(crate) fn realize(&self, values: &[f64], loads: &mut Loads) -> bool {
        self.realization.realize(self, values, loads)
    }

    /// The gradient by the values, from the weights of the entries of the realized `loads`.
    pub(crate) fn pull_back(
        &self,
        values: &[f64],
        loads: &Loads,
        weights: &ByLoads,
        gradient: &mut Vec<f64>,
    ) {
        gradient.clear();
        self.realization.pull_back(self, values, loads, weights, gradient);
    }

    /// What the values set; `None` if they make no impedance matrix.
    pub(crate) fn finish(&self, values: &[f64]) -> Option<Tuning> {
        if self.is_periodic {
            return Some(Tuning::Phases(
                values.iter().map(|&phase| portable::arg(portable::polar(1.0, phase))).collect(),
            ));
        }
        let parts = self
            .places
            .iter()
            .zip(values)
            .map(|(&(row, column), &value)| Component { between: (column, row), value });
        if self.is_surface {
            return Some(Tuning::Susceptances(parts.collect()));
        }
        let mut loads = self.blank();
        self.realize(values, &mut loads).then_some(())?;
        let open: Vec<usize> =
            loads.entries.iter().filter(|e| e.impedance == OPEN).map(|e| e.place().0).collect();
        let components = if self.is_built { parts.collect() } else { Vec::new() };
        Some(Tuning::Network { loads: loads.with_open(open), components })
    }
}
