//! A design problem as plain data. Equal problems give equal outcomes, so a problem can be hashed.

mod belief;
mod criterion;
mod motion;
mod network;
mod samples;
mod settings;

pub use belief::PowerModel;
pub(crate) use belief::{Belief, Pilots, Regions};
pub(crate) use criterion::{Budget, Criterion, Objective, Powers, Precoding};
pub use motion::{Mobility, Start};
pub(crate) use motion::{Motion, PROJECTION_PITCH};
pub use network::{Domain, Termination};
pub(crate) use network::{Network, SavedLoads};
pub(crate) use samples::Samples;
pub(crate) use settings::Analyses;
pub use settings::{Method, Solver, Tolerance};

use super::Metric;
use super::receivers::Receivers;
use super::wiring::States;
use crate::C64;
use crate::model::{Element, Model, Multiport, Pattern, Scene};
use ndarray::{Array2, s};
use serde::Serialize;

#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct Problem {
    /// With the ports where the study places them.
    pub scene: Scene,
    pub network: Network,
    pub motion: Motion,
    pub samples: Samples,
    pub criterion: Criterion,
    pub belief: Belief,
    pub solver: Solver,
    pub analyses: Analyses,
    /// The seed and the number of the drop fix every random choice.
    pub seed: u64,
    pub drop: usize,
}

impl Problem {
    /// The paper's MIMO: the sum rate of fully connected lossless sheets on fixed ports, at 10 dB.
    pub(crate) fn new(scene: Scene) -> Self {
        let (network, motion, samples, criterion, belief, solver, analyses) = Default::default();
        Self {
            scene,
            network,
            motion,
            samples,
            criterion,
            belief,
            solver,
            analyses,
            seed: 1,
            drop: 0,
        }
    }

    /// The narrowband problem at `ratio` times the centre frequency. It scores loads that are [there](super::wiring::loads_at) too.
    pub(crate) fn at(&self, ratio: f64) -> Self {
        Self {
            scene: self
                .samples
                .band
                .map_or_else(|| self.scene.clone(), |band| self.scene.at(ratio, band)),
            network: self.network.clone(),
            samples: Samples::default(),
            criterion: self.criterion.clone(),
            belief: self.belief.clone(),
            ..*self
        }
    }

    /// Whether its element, its file and its states are known at `ratio` times the centre frequency.
    pub(crate) fn knows(&self, ratio: f64) -> bool {
        let mut states = self
            .states()
            .or_else(|| self.saved_states())
            .into_iter()
            .flat_map(|states| &states.list);
        self.scene.stack.element.profile.scaled(ratio).radiator().broken_rule().is_none()
            && self.scene.knows(ratio)
            && states.all(|state| state.at(ratio).is_some())
    }

    pub(crate) fn receivers(&self) -> Receivers {
        Receivers::new(&self.scene.users)
    }

    /// The metric by which its designs compare.
    pub(crate) fn ranking_metric(&self) -> Metric {
        self.belief.scored(self.criterion.objective.metric())
    }

    /// The saved design whose loads it takes.
    pub(crate) fn saved_loads(&self) -> Option<&SavedLoads> {
        self.network.saved.as_deref().filter(|_| self.network.termination == Termination::Given)
    }

    /// The states that its loads are chosen among.
    pub(crate) fn states(&self) -> Option<&States> {
        let chooses =
            matches!(self.network.termination, Termination::Optimized | Termination::Random)
                && !self.belief.is_textbook();
        self.network.states.as_deref().filter(|_| chooses)
    }

    /// Those of its saved design, if that has an atom in one of them.
    fn saved_states(&self) -> Option<&States> {
        let is_used = self.saved_loads().is_some() && self.network.given_are_states().any(|is| is);
        self.network.states.as_deref().filter(|_| is_used)
    }

    /// The precoders that it takes and does not design, one for each sample.
    pub(crate) fn given_precoders(&self) -> Option<&[Array2<C64>]> {
        let network = &self.network;
        let centre = network.given_precoder.as_ref().filter(|_| {
            network.termination == Termination::Given && self.belief.pilots.is_none()
        })?;
        if self.samples.count() > 1 {
            Some(&network.given_precoders[..]).filter(|all| !all.is_empty())
        } else {
            Some(std::slice::from_ref(centre))
        }
    }

    /// Whether its network joins any atoms.
    pub(crate) fn is_linked(&self) -> bool {
        let stack = &self.scene.stack;
        self.pattern()
            .is_some_and(|pattern| pattern.dimension(&stack.sheet_sizes()) > stack.atoms())
    }

    /// Whether its network joins atoms through transmission lines.
    pub(crate) fn has_lines(&self) -> bool {
        self.network.lines.is_some() && self.is_linked() && !self.belief.is_textbook()
    }

    /// The matrix that its design's components add up to.
    pub(crate) fn domain(&self) -> Domain {
        self.saved_loads().map_or(self.network.domain, |saved| saved.domain)
    }

    /// How many reactances were free when its loads were chosen.
    pub(crate) fn freedoms(&self) -> usize {
        let of_pattern = || {
            self.pattern().map_or(0, |pattern| pattern.dimension(&self.scene.stack.sheet_sizes()))
        };
        self.saved_loads().and_then(|saved| saved.freedoms).unwrap_or_else(of_pattern)
    }

    /// The pattern that its loads have a choice in.
    pub(crate) fn pattern(&self) -> Option<&Pattern> {
        match (self.network.termination, self.belief.model) {
            (Termination::Open | Termination::Resonant | Termination::Random, _) => None,
            // These models give each atom one phase, and leave a link nothing to set.
            (Termination::Optimized, Model::PhaseMask) => Some(&Pattern::Diagonal),
            (Termination::Optimized, Model::IdealSurface) => Some(&self.network.pattern),
            _ if self.belief.is_textbook() => Some(&Pattern::Diagonal),
            _ => Some(&self.network.pattern),
        }
    }

    /// Whether there is anything to search for besides the precoder.
    pub(crate) fn searches(&self) -> bool {
        self.network.termination == Termination::Optimized
            || self.motion.feed != Mobility::Fixed
            || self.moves_atoms()
    }

    /// Open atoms do nothing, and so stay where they are.
    pub(crate) fn moves_atoms(&self) -> bool {
        self.motion.atoms != Mobility::Fixed && self.network.termination != Termination::Open
    }

    /// Adds the network's fixed loss R_M to the atoms, so that what remains to choose is lossless.
    pub(crate) fn absorb_resistance(&self, multiport: &mut Multiport) {
        if let Some(resistance) = &self.network.resistance {
            let feed = multiport.feed_ports;
            let mut atoms = multiport.impedance.slice_mut(s![feed.., feed..]);
            atoms.zip_mut_with(&resistance.matrix(), |z, r| *z += r);
        }
    }

    /// The self-reactance of each atom as the search sees it, which a resonant load cancels.
    /// A textbook model has none. The starts of a mask are those of the default element.
    pub(crate) fn self_reactances(&self) -> Vec<f64> {
        let reactance = |z: &C64| match self.belief.model {
            Model::IdealMask => Element::default().reactance,
            Model::IdealSurface => 0.0,
            _ => z.im,
        };
        self.scene.atom_impedances(self.belief.model).iter().map(reactance).collect()
    }
}
