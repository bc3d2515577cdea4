//! A design problem as plain data. Equal jobs give equal outcomes, so a job can be hashed.

use super::receivers::Receivers;
use super::wiring::{Lines, States};
use super::{Component, Mobility, Scheme, Termination};
use crate::C64;
use crate::model::band::Band;

use crate::model::{Antenna, Loads, Model, Multiport, Pattern, Scene};
use ndarray::{Array2, s};
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// The grid on which a movable feed is projected: that of the paper's FAS.
pub(crate) const PROJECTION_PITCH: f64 = 0.125;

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
    #[cfg(test)]
    pub fn new(scenario: Scenario) -> Self {
        Self {
            scenario,
            scheme: Scheme::default(),
            solver: Solver::default(),
            tolerance: None,
            seed: 1,
            drop: 0,
        }
    }

    /// The saved design whose loads this job takes.
    pub(crate) fn saved_loads(&self) -> Option<&SavedLoads> {
        self.scenario.network.saved.as_deref().filter(|_| self.scheme.loads == Termination::Given)
    }

    /// The states that its loads are chosen among.
    pub(crate) fn states(&self) -> Option<&States> {
        let chooses = matches!(self.scheme.loads, Termination::Optimized | Termination::Random)
            && !self.scheme.is_textbook();
        self.scenario.network.states.as_deref().filter(|_| chooses)
    }

    /// The precoders that it takes, and does not design: one for each subcarrier.
    pub(crate) fn given_precoders(&self) -> Option<&[Array2<C64>]> {
        let network = &self.scenario.network;
        let centre = network
            .given_precoder
            .as_ref()
            .filter(|_| self.scheme.loads == Termination::Given && self.scheme.pilots.is_none())?;
        if self.is_wideband() {
            Some(&network.given_precoders[..]).filter(|all| !all.is_empty())
        } else {
            Some(std::slice::from_ref(centre))
        }
    }

    pub(crate) fn is_wideband(&self) -> bool {
        self.scenario.ratios().len() > 1
    }

    /// The narrowband job at `ratio` times the centre frequency, for scoring loads that are [there](super::wiring::loads_at) too.
    pub(crate) fn at(&self, ratio: f64) -> Self {
        Self {
            scenario: Scenario {
                scene: self.scenario.band.map_or_else(
                    || self.scenario.scene.clone(),
                    |band| self.scenario.scene.at(ratio, band),
                ),
                band: None,
                ..self.scenario.clone()
            },
            ..*self
        }
    }

    /// Whether its element, its file and its states are known at that frequency.
    pub(crate) fn knows(&self, ratio: f64) -> bool {
        let Scenario { scene, network, .. } = &self.scenario;
        scene.stack.element.profile.scaled(ratio).radiator().broken_rule().is_none()
            && scene.knows(ratio)
            && network
                .states
                .iter()
                .flat_map(|states| &states.list)
                .all(|state| state.at(ratio).is_some())
    }

    /// Whether its loads have links.
    pub(crate) fn is_linked(&self) -> bool {
        let stack = &self.scenario.scene.stack;
        self.pattern().is_some_and(|own| own.dimension(&stack.sheet_sizes()) > stack.atoms())
    }

    /// Whether those have a length.
    pub(crate) fn has_lines(&self) -> bool {
        self.scenario.network.lines.is_some() && self.is_linked()
    }

    /// The matrix that its design's components add up to.
    pub(crate) fn domain(&self) -> Domain {
        self.saved_loads().map_or(self.scenario.network.domain, |saved| saved.domain)
    }

    /// How many reactances were free when its loads were chosen.
    pub(crate) fn freedoms(&self) -> usize {
        let of_pattern = || {
            self.pattern()
                .map_or(0, |pattern| pattern.dimension(&self.scenario.scene.stack.sheet_sizes()))
        };
        self.saved_loads().and_then(|saved| saved.freedoms).unwrap_or_else(of_pattern)
    }

    /// The pattern that its loads have a choice in.
    pub(crate) fn pattern(&self) -> Option<&Pattern> {
        match (self.scheme.loads, self.scheme.model) {
            (Termination::Open | Termination::Resonant | Termination::Random, _) => None,
            // A mask has one phase for each atom, and nothing for a link to set.
            (Termination::Optimized, Model::PhaseMask | Model::IdealMask) => {
                Some(&Pattern::Diagonal)
            }
            _ => Some(&self.scenario.network.pattern),
        }
    }

    /// Open atoms do nothing, and so stay where they are.
    pub(crate) fn moves_atoms(&self) -> bool {
        self.scheme.atoms != Mobility::Fixed && self.scheme.loads != Termination::Open
    }
}

/// For each antenna, draws of its line of sight from wherever its user may be. None if that is fixed.
pub(crate) type Regions = Vec<Vec<Antenna>>;

/// What a design has to work with.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Scenario {
    /// With the ports where the study places them.
    pub scene: Scene,
    pub band: Option<Band>,
    /// What terminates the atoms.
    pub network: Network,
    /// C1 to C3.
    pub budget: Budget,

    /// What a scheme that fits the effective channel fits it to.
    pub(crate) target: Option<Arc<Array2<C64>>>,
    /// For a scheme that estimates its channels.
    pub(crate) regions: Option<Arc<Regions>>,
}

impl Scenario {
    /// Fully connected lossless sheets at 10 dB.
    pub fn new(scene: Scene) -> Self {
        Self {
            scene,
            band: None,
            network: Network::default(),
            budget: Budget::default(),

            target: None,
            regions: None,
        }
    }

    /// Each subcarrier's frequency over the centre's. A narrowband study has one.
    pub(crate) fn ratios(&self) -> Vec<f64> {
        self.band.map_or(vec![1.0], |band| band.ratios())
    }

    /// Adds the network's fixed loss R_M to the atoms, so that what remains to choose is lossless.
    pub(crate) fn absorb_resistance(&self, multiport: &mut Multiport) {
        if let Some(resistance) = &self.network.resistance {
            let feed = multiport.feed_ports;
            let mut atoms = multiport.impedance.slice_mut(s![feed.., feed..]);
            atoms.zip_mut_with(&resistance.matrix(), |z, r| *z += r);
        }
    }

    /// The self-reactance of each atom, which a resonant load cancels.
    pub(crate) fn self_reactances(&self, model: Model) -> Vec<f64> {
        self.scene.atom_impedances(model).iter().map(|z| z.im).collect()
    }

    pub(crate) fn receivers(&self) -> Receivers {
        Receivers::new(&self.scene.users)
    }
}

/// The reconfigurable network behind the atoms.
///
/// With none of `range`, `quality` and a susceptance `domain`, its entries are free reals, as in
/// the paper. Otherwise it is built of components, one at each atom and one on each link.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Network {
    /// C4.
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
    /// What else is known of the given loads, if they are a saved design's.
    pub(crate) saved: Option<Arc<SavedLoads>>,
    /// What each atom's load can be, in place of any reactance.
    pub(crate) states: Option<Arc<States>>,
    /// What gives the links of a circuit their length.
    pub(crate) lines: Option<Lines>,
    /// With `given_precoder`, that of each subcarrier of a band.
    pub(crate) given_precoders: Vec<Array2<C64>>,
}

/// How a saved design's loads were built.
#[derive(Debug, PartialEq, Serialize)]
pub(crate) struct SavedLoads {
    /// Empty if the entries of X were free.
    pub components: Vec<Component>,
    pub domain: Domain,
    pub freedoms: Option<usize>,
    /// Whether the network's `resistance` and `quality` are the design's own, and not just their sum.
    pub is_whole: bool,
    /// Whether they stand for the phases of an ideal mask.
    pub is_mask: bool,
}

impl Network {
    /// `loads` in series with R_M.
    pub(crate) fn with_resistance(&self, loads: Loads) -> Loads {
        match &self.resistance {
            Some(resistance) => loads.plus(resistance),
            None => loads,
        }
    }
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
            saved: None,
            states: None,
            lines: None,
            given_precoders: Vec::new(),
        }
    }
}

/// Which of a network's two matrices is sparse.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub enum Domain {
    /// X, as in the paper.
    Reactance,
    /// B = −X⁻¹, as in a circuit of that shape.
    Susceptance,
}

impl Domain {
    pub(crate) const WORDS: &[(&str, Self)] =
        &[("reactance", Self::Reactance), ("susceptance", Self::Susceptance)];
}

/// The limits on the generators and the loads.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Budget {
    /// C1: P, which is the SNR since the noise is 1.
    pub power: f64,
    /// C2: the greatest root-sum-square voltage at a feed port.
    pub max_voltage: Option<f64>,
    /// C3: the greatest root-sum-square current in an atom.
    pub max_current: Option<f64>,
    /// Under a link budget, the noise in watts. C2, C3 and the peaks are then in √W, and not in √noise.
    pub(crate) noise: Option<f64>,
}

impl Budget {
    /// A voltage or a current of 1 in the solver, in the unit of C2 and C3.
    pub(crate) fn amplitude(&self) -> f64 {
        self.noise.map_or(1.0, f64::sqrt)
    }
}

impl Default for Budget {
    fn default() -> Self {
        Self { power: 10.0, max_voltage: None, max_current: None, noise: None }
    }
}

/// The search and its effort.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Solver {
    /// Which search.
    pub method: Method,
    /// Alternating: the most rounds.
    pub rounds: usize,
    /// Alternating: gradient steps on the loads in a round.
    pub load_steps: usize,
    /// Alternating: steps on the positions in a round.
    pub position_steps: usize,
    /// Whether the loads begin at resonance, in place of the best of seven uniform reactances.
    pub from_resonance: bool,
    /// The one reactance at which every load begins, in place of either.
    pub first_reactance: Option<f64>,
    /// Joint: the number of starts.
    pub starts: usize,
    /// Joint: the most trial points over all starts; `None` chooses by the size of the stack.
    pub evaluations: Option<usize>,
    /// A round that gains less than this, in bit/s/Hz, ends the search as converged.
    /// Below a rate of 1 it is a share of the rate. For a power or a fit it is in dB.
    pub tolerance: f64,
    /// Whether a design gives way to the inert stack, or to a nested design, that scores higher.
    pub fallback: bool,
}

impl Default for Solver {
    fn default() -> Self {
        Self {
            method: Method::Joint,
            rounds: 8,
            load_steps: 10,
            position_steps: 10,
            from_resonance: false,
            first_reactance: None,
            starts: 4,
            evaluations: None,
            tolerance: 1e-3,
            fallback: true,
        }
    }
}

/// The two searches.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub enum Method {
    /// The paper's Algorithm 1.
    Alternating,
    /// Quasi-Newton on loads, precoders and positions together.
    Joint,
}

/// Independent Gaussian errors in a finished design.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Tolerance {
    /// The standard deviation of each load, as a share of its value.
    pub loads: f64,
    /// The standard deviation of each port's x and y.
    pub positions: f64,
    /// The number of draws.
    pub trials: usize,
}
