//! A design problem as the releases state it.

use super::{Domain, Mobility, PowerModel, Solver, Start, Termination, Tolerance};
use crate::api::physics::{Loads, Model, Pattern, Stack, User};
use crate::{C64, solver};
use ndarray::Array2;
use serde::Serialize;
use std::sync::Arc;

/// One design to find: a scenario, a scheme and the solver's settings.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Job {
    /// The hardware and its users.
    pub scenario: Scenario,
    /// What is optimized, and under which model.
    pub scheme: Scheme,
    /// How it is searched.
    pub solver: Solver,
    /// The errors under which the finished design is scored again.
    pub tolerance: Option<Tolerance>,
    /// With `drop`, fixes every random choice.
    pub seed: u64,
    /// The number of the user drop.
    pub drop: usize,
}

impl Job {
    /// Optimized loads and precoders on fixed ports, with the default solver.
    pub fn new(scenario: Scenario) -> Self {
        let (scheme, solver) = Default::default();
        Self { scenario, scheme, solver, tolerance: None, seed: 1, drop: 0 }
    }

    pub(crate) fn working(&self) -> solver::Problem {
        let Self { ref scenario, scheme, solver, tolerance, seed, drop } = *self;
        let Scheme { feed, atoms, loads, model, power, start, anchor } = scheme;
        let Network { pattern, domain, resistance, range, bits, quality, given, given_precoder } =
            scenario.network.clone();
        let Budget { power: budget, max_voltage, max_current } = scenario.budget;

        let budget = solver::Budget { power: budget, max_voltage, max_current, noise: None };
        solver::Problem {
            scene: scenario.stack.scene(&scenario.users),
            network: solver::Network {
                termination: loads,
                pattern,
                domain,
                resistance,
                range,
                bits,
                quality,
                given,
                given_precoder,
                ..Default::default()
            },
            motion: solver::Motion { feed, atoms, start },
            samples: Default::default(),
            criterion: solver::Criterion { budget, ..Default::default() },
            belief: solver::Belief { model, power, ..Default::default() },
            analyses: solver::Analyses { tolerance, anchor, certify: false },
            solver,
            seed,
            drop,
        }
    }
}

/// What a design has to work with.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Scenario {
    /// The ports where the study places them.
    pub stack: Stack,
    /// The receivers.
    pub users: Vec<User>,
    /// What terminates the atoms.
    pub network: Network,
    /// The limits on power, voltage and current.
    pub budget: Budget,
}

impl Scenario {
    /// Fully connected lossless sheets at 10 dB.
    pub fn new(stack: Stack, users: Vec<User>) -> Self {
        Self { stack, users, network: Network::default(), budget: Budget::default() }
    }
}

/// The reconfigurable network behind the atoms.
///
/// With none of `range`, `quality` and a susceptance `domain`, its entries are free reals, as in
/// the paper. Otherwise it is built of components, one at each atom and one on each link.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Network {
    /// Which atoms are joined.
    pub pattern: Pattern,
    /// The matrix that has this pattern.
    pub domain: Domain,
    /// The fixed loss R_M, in series with the rest.
    pub resistance: Option<Arc<Loads>>,
    /// The least and greatest value of a component.
    pub range: Option<[f64; 2]>,
    /// Components take 2^bits values, spread evenly over `range`.
    pub bits: Option<u32>,
    /// The quality factor Q of a component.
    pub quality: Option<f64>,
    /// The loads of a scheme whose [`Termination`] is `Given`.
    pub given: Option<Arc<Loads>>,
    /// The precoder of such a scheme; without one it is designed.
    pub given_precoder: Option<Array2<C64>>,
}

impl Default for Network {
    fn default() -> Self {
        Self {
            pattern: Pattern::FullLayer,
            domain: Domain::Reactance,
            resistance: None,
            range: None,
            bits: None,
            quality: None,
            given: None,
            given_precoder: None,
        }
    }
}

/// The limits on the generators and the loads.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Budget {
    /// The power P, which is the SNR since the noise is 1.
    pub power: f64,
    /// The greatest root-sum-square voltage at a feed port.
    pub max_voltage: Option<f64>,
    /// The greatest root-sum-square current in an atom.
    pub max_current: Option<f64>,
}

impl Default for Budget {
    fn default() -> Self {
        Self { power: 10.0, max_voltage: None, max_current: None }
    }
}

/// A set of independent choices. The default is the paper's MIMO.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Scheme {
    /// How the driven ports may move.
    pub feed: Mobility,
    /// How the atoms may move.
    pub atoms: Mobility,
    /// Where the loads come from.
    pub loads: Termination,
    /// The model that the search sees. The score is exact, but for an ideal mask.
    pub model: Model,
    /// The power that the search sees.
    pub power: PowerModel,
    /// Where a feed that moves begins.
    pub start: Start,
    /// Whether to design again with every atom joined, and report the gap.
    pub anchor: bool,
}
