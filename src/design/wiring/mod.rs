//! What the loads can be: tunable values in, the impedance matrix M out, and the gradient back.

mod components;
mod entries;
mod fixed;
mod phases;
mod states;
mod susceptances;

pub(crate) use fixed::{built, fixed_loads, given_loads};
pub(crate) use states::{State, States};

use super::{Component, Domain, Job, Network};
use crate::C64;
use crate::physics::loads::Entry;
use crate::physics::{Loads, Pattern};
use components::Components;
use ndarray::ArrayView2;
use std::f64::consts::TAU;
use susceptances::Susceptances;

/// Stands in for an open circuit while searching. The finished design has that atom open.
pub(crate) const OPEN: C64 = C64::new(0.0, 1e15);

/// How the objective changes with M.
pub(crate) struct LoadWeights<'a> {
    /// For each entry of the realized loads.
    pub by_entry: &'a [C64],
    /// The same for any symmetric change, as Re Σ_k λ_kᵀ dM ι_k: the rows λ_k, and the rows ι_k.
    pub factors: [ArrayView2<'a, C64>; 2],
}

/// How one kind of network turns its values into M. [`Wiring::new`] chooses among them.
trait Realization {
    /// Writes M into the wiring's [`blank`](Wiring::blank); `false` if it has none.
    fn realize(&self, wiring: &Wiring, values: &[f64], loads: &mut Loads) -> bool;

    /// Appends the slope by each value, from the weights of the entries of the realized `loads`.
    fn pull_back(
        &self,
        wiring: &Wiring,
        values: &[f64],
        loads: &Loads,
        weights: &LoadWeights,
        gradient: &mut Vec<f64>,
    );

    /// The places of M that it fills.
    fn filled(&self, wiring: &Wiring) -> Vec<(usize, usize)> {
        wiring.places.clone()
    }

    /// The value that ends a lone atom on this reactance.
    fn own_value(&self, reactance: f64) -> f64 {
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
    /// Whether they are phases.
    pub is_periodic: bool,
    realization: Box<dyn Realization>,
}

impl Wiring {
    /// `places` holds the diagonal of `size` atoms.
    pub(crate) fn new(network: &Network, size: usize, places: Vec<(usize, usize)>) -> Self {
        let Network { domain, range, bits, quality, .. } = *network;
        let is_built = domain == Domain::Susceptance || range.is_some() || quality.is_some();
        let levels = range.zip(bits).map(|([low, high], bits)| {
            let steps = (1u32 << bits) - 1;
            (0..=steps)
                .map(|i| (low * f64::from(steps - i) + high * f64::from(i)) / f64::from(steps))
                .collect()
        });
        let parts = Components { damping: quality.map_or(0.0, f64::recip) };
        Self {
            diagonal: (0..places.len()).filter(|&i| places[i].0 == places[i].1).collect(),
            realization: match domain {
                Domain::Susceptance => Box::new(Susceptances::new(parts, size, &places)),
                Domain::Reactance if is_built => Box::new(parts),
                Domain::Reactance => Box::new(entries::FreeEntries),
            },
            size,
            places,
            domain,
            range,
            levels,
            is_built,
            is_periodic: false,
        }
    }

    /// The job's network on `pattern`, its states, or the phases of its ideal mask.
    pub(crate) fn of(job: &Job, pattern: &Pattern) -> Self {
        let stack = &job.scenario.stack;
        let places = pattern.entries(&stack.sheet_sizes());
        if let Some(states) = job.states() {
            let path = states::Path::new(
                states,
                job.scenario.sources.typical_atom(stack, job.scheme.model),
            );
            return Self {
                range: Some([-1.0, 1.0]),
                levels: Some(path.levels()),
                realization: Box::new(path),
                ..Self::new(&Network::default(), stack.atoms(), places)
            };
        } else if !job.scheme.is_textbook() {
            return Self::new(&job.scenario.network, stack.atoms(), places);
        }
        let levels =
            |count: u32| (0..count).map(|i| TAU * f64::from(i) / f64::from(count)).collect();
        Self {
            levels: job.scheme.phase_bits.map(|bits| levels(1 << bits)),
            is_periodic: true,
            realization: Box::new(phases::Phases),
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

    /// The values nearest to these reactances on the atoms and no links.
    pub(crate) fn unlinked(&self, reactance: impl Fn(usize) -> f64) -> Vec<f64> {
        let value = |&(row, column): &(usize, usize)| {
            if row == column { self.realization.own_value(reactance(row)) } else { 0.0 }
        };
        self.places.iter().map(|place| self.clamp(value(place))).collect()
    }

    /// The own value around which an atom of this self-reactance changes fastest.
    pub(crate) fn centre(&self, self_reactance: f64) -> f64 {
        self.realization.centre(self_reactance)
    }

    /// The values that make these entries of X or B, one for each place.
    pub(crate) fn values_of(&self, mut entries: Vec<f64>) -> Vec<f64> {
        if self.is_built {
            for (i, &(row, column)) in
                self.places.iter().enumerate().filter(|(_, place)| place.0 != place.1)
            {
                entries[self.diagonal[row]] += entries[i];
                entries[self.diagonal[column]] += entries[i];
                entries[i] = -entries[i];
            }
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
        weights: &LoadWeights,
        gradient: &mut Vec<f64>,
    ) {
        gradient.clear();
        self.realization.pull_back(self, values, loads, weights, gradient);
    }

    /// The finished network and its components; `None` if the values make no impedance matrix.
    pub(crate) fn finish(&self, values: &[f64]) -> Option<(Loads, Vec<Component>)> {
        let mut loads = self.blank();
        self.realize(values, &mut loads).then_some(())?;
        let open: Vec<usize> =
            loads.entries.iter().filter(|e| e.impedance == OPEN).map(|e| e.place().0).collect();
        let parts = self
            .places
            .iter()
            .zip(values)
            .map(|(&(row, column), &value)| Component { between: (column, row), value });
        Some((loads.with_open(open), if self.is_built { parts.collect() } else { Vec::new() }))
    }
}
