//! The loads of a stored design, and the network that they came from.

use super::matrix::Matrix;
use super::plain::{ComponentRecord, converted};
use super::{meaning, require, word};
use crate::C64;
use crate::linalg::portable;
use crate::model::loads::Entry;
use crate::model::{Loads, Pattern, Stack};
use crate::solver::wiring::{Lines, State, States, built, given_loads};
use crate::solver::{Design, Domain, Network, Problem, SavedLoads, Tuning};
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// The matrices are the design. The rest is believed only if it makes them.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct LoadsRecord {
    open: Vec<usize>,
    /// Empty for a textbook model, which has `phases` in radians, or `susceptances`.
    reactance: Matrix,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    phases: Option<Vec<f64>>,
    /// The entries of B, for an ideal surface with links.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    susceptances: Option<Vec<ComponentRecord>>,
    /// Re M, if the network is lossy.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    resistance: Option<Matrix>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    components: Vec<ComponentRecord>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    network: Option<NetworkRecord>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct NetworkRecord {
    pattern: String,
    freedoms: usize,
    sparse_in: String,
    /// The pairs of atoms of a pattern that is a list of links.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    links: Vec<(usize, usize)>,
    /// `None` in a file that does not say.
    #[serde(default)]
    tuning: Option<TuningRecord>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    quality: Option<f64>,
    /// R_M, without the components' losses.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    resistance: Option<Matrix>,
    /// The entries of X that are free and happen to be 0. Each takes a random number under a tolerance.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    zeros: Vec<(usize, usize)>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    states: Option<StatesRecord>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    lines: Option<LinesRecord>,
}

/// The values that a component could take.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
struct TuningRecord {
    #[serde(default, skip_serializing_if = "Option::is_none")]
    range: Option<[f64; 2]>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    bits: Option<u32>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct StatesRecord {
    control: String,
    list: Vec<StateRecord>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct StateRecord {
    control: String,
    impedance: C64,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    subcarriers: Vec<(f64, C64)>,
}

impl From<&States> for StatesRecord {
    fn from(states: &States) -> Self {
        let States { control, list } = states.clone();
        let stored = |State { control, impedance, subcarriers }| StateRecord {
            control,
            impedance,
            subcarriers,
        };
        Self { control, list: list.into_iter().map(stored).collect() }
    }
}

impl From<&StatesRecord> for States {
    fn from(record: &StatesRecord) -> Self {
        let StatesRecord { control, list } = record.clone();
        let working = |StateRecord { control, impedance, subcarriers }| State {
            control,
            impedance,
            subcarriers,
        };
        Self { control, list: list.into_iter().map(working).collect() }
    }
}

/// The fields of [`Lines`], but for the places of the atoms, which the design has.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct LinesRecord {
    impedance: f64,
    velocity: f64,
    attenuation: f64,
    length: f64,
}

impl LinesRecord {
    fn new(&Lines { impedance, velocity, attenuation, length, atoms: _ }: &Lines) -> Self {
        Self { impedance, velocity, attenuation, length }
    }

    fn between(self, atoms: &[[f64; 3]]) -> Lines {
        let Self { impedance, velocity, attenuation, length } = self;
        Lines { impedance, velocity, attenuation, length, atoms: atoms.into() }
    }
}

impl LoadsRecord {
    pub(super) fn new(problem: &Problem, design: &Design) -> Self {
        let (loads, components) = match &design.tuning {
            Tuning::Network { loads, components } => (loads, components),
            Tuning::Phases(phases) => {
                return Self { phases: Some(phases.clone()), ..Self::default() };
            }
            Tuning::Susceptances(entries) => {
                return Self { susceptances: Some(converted(entries)), ..Self::default() };
            }
        };
        let (network, is_sparse) = (&problem.network, problem.is_beyond_dense());
        let (fixed, losses) =
            (network.resistance.as_deref(), |loads| Matrix::new(loads, |m| m.re, is_sparse));
        let is_zero = |entry: &&Entry| {
            components.is_empty()
                && entry.impedance.im == 0.0
                && fixed.is_none_or(|fixed| fixed.at(entry.place()).re == 0.0)
        };
        Self {
            phases: None,
            susceptances: None,
            open: loads.open().to_vec(),
            reactance: Matrix::new(loads, |m| m.im, is_sparse),
            resistance: Some(losses(loads)).filter(|matrix| !matrix.is_zero()),
            components: converted(components),
            network: Some(NetworkRecord {
                pattern: network.pattern.to_string(),
                links: if let Pattern::Links(links) = &network.pattern {
                    links.clone()
                } else {
                    Vec::new()
                },
                tuning: Some(TuningRecord { range: network.range, bits: network.bits }),
                freedoms: problem.freedoms(),
                sparse_in: word(Domain::WORDS, problem.domain()),
                quality: network.quality,
                states: network.states.as_deref().map(Into::into),
                lines: network.lines.as_ref().map(LinesRecord::new),
                zeros: loads.entries.iter().filter(is_zero).map(Entry::place).collect(),
                resistance: fixed.map(losses),
            }),
        }
    }

    /// What a design of a textbook model has in place of loads.
    pub(super) fn textbook(&self) -> Option<Tuning> {
        let linked =
            self.susceptances.as_ref().map(|entries| Tuning::Susceptances(converted(entries)));
        linked.or_else(|| self.phases.clone().map(Tuning::Phases))
    }

    pub(super) fn check(&self, atoms: usize) -> Result<(), String> {
        if self.textbook().is_some() {
            let fits = match (&self.phases, &self.susceptances) {
                (Some(phases), None) => phases.len() == atoms,
                (None, Some(entries)) => {
                    entries.iter().all(|entry| entry.between.0.max(entry.between.1) < atoms)
                }
                _ => false,
            };
            let has_loads = !self.reactance.fits(0)
                || self.components.len() + self.open.len() > 0
                || self.resistance.is_some()
                || self.network.is_some();
            return require(
                fits && !has_loads,
                "it does not have one phase for each atom or the susceptances among them, and nothing else",
            );
        }
        let fixed = self.network.iter().flat_map(|network| &network.resistance);
        require(
            self.resistance
                .iter()
                .chain(fixed)
                .chain([&self.reactance])
                .all(|matrix| matrix.fits(atoms)),
            "its network is not a symmetric matrix with a row for each atom",
        )?;
        let zeros = self
            .network
            .iter()
            .flat_map(|network| network.zeros.iter().chain(&network.links).copied());
        let mut named = self
            .wiring()
            .into_iter()
            .chain(zeros)
            .map(|(a, b)| a.max(b))
            .chain(self.open.iter().copied());
        require(named.all(|atom| atom < atoms), "it names an atom that it does not have")?;
        let is_sound = |network: &NetworkRecord| {
            let is_passive = |states: &StatesRecord| {
                (2..=crate::limits::STATES).contains(&states.list.len())
                    && states.list.iter().all(|state| state.impedance.re >= 0.0)
            };
            let TuningRecord { range, bits } = network.tuning.unwrap_or_default();
            network.quality.is_none_or(|quality| (1e-3..=1e12).contains(&quality))
                && range.is_none_or(|[low, high]| -1e9 <= low && low < high && high <= 1e9)
                && bits.is_none_or(|bits| (1..=16).contains(&bits) && range.is_some())
                && network.states.as_ref().is_none_or(is_passive)
                && network.lines.iter().all(|lines| lines.between(&[]).is_sound())
        };
        require(
            self.network.iter().all(is_sound),
            "its quality, its tuning, its states or its lines are out of range",
        )
    }

    /// The atoms that each component joins.
    pub(crate) fn wiring(&self) -> Vec<(usize, usize)> {
        self.components.iter().map(|part| part.between).collect()
    }

    /// What its loads were chosen among: the pattern, its domain, the range and the bits.
    pub(crate) fn choices(&self) -> Option<Network> {
        let stored = self.network.as_ref()?;
        let TuningRecord { range, bits } = stored.tuning.unwrap_or_default();
        let pattern = match Pattern::named(&stored.pattern) {
            Some(pattern) => pattern,
            None if stored.tuning.is_some() => Pattern::Links(stored.links.clone()),
            // The releases stored only the number of links, so these are the links that the design uses.
            None => {
                let places = match self.components.is_empty() {
                    true => self.reactive().entries.iter().map(Entry::place).collect(),
                    false => self.wiring(),
                };
                Pattern::Links(places.into_iter().filter(|(a, b)| a != b).collect())
            }
        };
        let domain = meaning(Domain::WORDS, &stored.sparse_in)?;
        Some(Network { pattern, domain, range, bits, ..Network::default() })
    }

    /// The states that its loads were chosen among.
    pub(crate) fn states(&self) -> Option<Arc<States>> {
        Some(Arc::new(self.network.as_ref()?.states.as_ref()?.into()))
    }

    /// Whether its components may have had a range and bits that the file does not hold.
    pub(crate) fn may_lack_tuning(&self) -> bool {
        !self.components.is_empty()
            && self.network.as_ref().is_none_or(|network| network.tuning.is_none())
    }

    /// Whether the file holds its pattern.
    pub(crate) fn has_pattern(&self) -> bool {
        self.network.is_some() || self.textbook().is_some()
    }

    /// X, and the open atoms.
    fn reactive(&self) -> Loads {
        let zeros = self.network.iter().flat_map(|network| &network.zeros);
        let zeros = zeros.map(|&(a, b)| Entry::new((a.max(b), a.min(b)), C64::default()));
        let reactance = self.reactance.times(C64::I);
        reactance
            .plus(&Loads::from_entries(reactance.size(), zeros.collect()))
            .with_open(self.open.iter().copied())
    }

    fn losses(&self) -> Option<Loads> {
        self.resistance.as_ref().map(|matrix| matrix.times(C64::ONE))
    }

    /// M.
    pub(super) fn whole(&self) -> Loads {
        self.losses().map_or_else(|| self.reactive(), |losses| self.reactive().plus(&losses))
    }

    /// The network whose given loads are the design's. Where the file does not say how they were built,
    /// that is worked out from the components, with no R_M or with the `stated` one. Failing that, the
    /// network is the matrix alone. `freedoms` serves a design that does not count its own.
    pub(crate) fn restore(
        &self,
        stack: &Stack,
        stated: Option<&Loads>,
        freedoms: Option<usize>,
    ) -> Network {
        if let textbook @ Some(_) = self.textbook() {
            let saved = SavedLoads {
                components: Vec::new(),
                domain: Domain::Reactance,
                freedoms,
                is_whole: true,
                textbook,
            };
            return Network { saved: Some(Arc::new(saved)), ..Network::default() };
        }
        let (given, whole) = (Arc::new(self.reactive()), self.whole());
        let freedoms = self.network.as_ref().map(|network| network.freedoms).or(freedoms);
        let network = |domain, quality, resistance: Option<Loads>, is_whole| {
            let components = if is_whole { converted(&self.components) } else { Vec::new() };
            Network {
                quality,
                resistance: resistance.map(Arc::new),
                given: Some(given.clone()),
                saved: Some(Arc::new(SavedLoads {
                    components,
                    domain,
                    freedoms,
                    is_whole,
                    textbook: None,
                })),
                ..Network::default()
            }
        };
        let stored = self.network.as_ref().and_then(|stored| {
            let resistance = stored.resistance.as_ref().map(|matrix| matrix.times(C64::ONE));
            let mut network = network(
                meaning(Domain::WORDS, &stored.sparse_in)?,
                stored.quality,
                resistance,
                true,
            );
            network.lines =
                stored.lines.map(|lines| lines.between(&stack.positions()[stack.feed_ports()..]));
            if let Some(states) = &stored.states {
                // A state's loss belongs to the load, and not to R_M.
                let mut fixed =
                    network.with_resistance(Loads::from_entries(whole.size(), Vec::new()));
                fixed.entries.iter_mut().for_each(|entry| entry.impedance = -entry.impedance);
                (network.given, network.states) =
                    (Some(Arc::new(whole.plus(&fixed))), Some(Arc::new(states.into())));
            }
            Some(network)
        });
        let stated = stated.filter(|stated| stated.size() == given.size());
        let guesses = [Domain::Reactance, Domain::Susceptance]
            .into_iter()
            .flat_map(|domain| [(domain, None), (domain, stated)]);
        let inferred = guesses.filter_map(|(domain, fixed)| {
            Some(network(domain, self.quality(&whole, domain, fixed)?, fixed.cloned(), true))
        });
        let makes_the_design = |network: &Network| {
            let made = given_loads(network.given.as_ref().unwrap_or(&given), network);
            let is_built = |saved: &Arc<SavedLoads>| {
                saved.components.is_empty()
                    || built(&saved.components, saved.domain, network, given.size(), 1.0).is_some()
            };
            network.saved.iter().all(is_built)
                && made.open() == whole.open()
                && made.is_near(&whole, 1e-7)
        };
        let mut candidates = stored.into_iter().chain(inferred).filter(|_| self.is_wired());
        candidates
            .find(makes_the_design)
            .unwrap_or_else(|| network(Domain::Reactance, None, self.losses(), false))
    }

    /// Whether the components are those of a pattern: in its order, with one at every atom that they touch.
    fn is_wired(&self) -> bool {
        let places = self.wiring();
        let atoms = places.iter().map(|&(a, b)| a.max(b) + 1).max().unwrap_or(0);
        places.is_sorted_by(|a, b| a < b)
            && places.iter().all(|(a, b)| a <= b)
            && places.iter().filter(|(a, b)| a == b).count() == atoms
    }

    /// The Q that would give `whole` its losses, beside `fixed`; `None` if there is no telling.
    fn quality(&self, whole: &Loads, domain: Domain, fixed: Option<&Loads>) -> Option<Option<f64>> {
        let sizes = self.components.iter().map(|part| {
            part.value.abs() * if part.between.0 == part.between.1 { 1.0 } else { 2.0 }
        });
        let sizes = sizes
            .reduce(|sum, size| sum + size)
            .filter(|_| whole.size() <= crate::limits::PORTS)?;
        let live = |loads: &Loads| {
            loads.clone().with_open(self.open.iter().copied()).without_open().matrix()
        };
        let tuned = fixed.map_or_else(|| live(whole), |fixed| live(whole) - live(fixed));
        let sparse = if domain == Domain::Reactance { tuned } else { portable::inverse(&tuned)? };
        let damping = sparse.diag().sum().re / sizes;
        (damping < 1e3).then(|| (damping > 1e-12).then(|| damping.recip()))
    }
}
