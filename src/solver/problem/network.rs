//! What the loads of a problem can be.

use crate::C64;
use crate::model::{Loads, Pattern};
use crate::solver::wiring::{Lines, States};
use crate::solver::{Component, Tuning};
use ndarray::Array2;
use serde::Serialize;
use std::sync::Arc;

/// The reconfigurable network behind the atoms.
///
/// With none of `range`, `quality` and a susceptance `domain`, its entries are free reals, as in
/// the paper. Otherwise it is built of components, one at each atom and one on each link.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct Network {
    pub termination: Termination,
    pub pattern: Pattern,
    /// The matrix that has this pattern.
    pub domain: Domain,
    /// The fixed loss R_M, in series with the rest.
    pub resistance: Option<Arc<Loads>>,
    /// The least and greatest value of a component.
    pub range: Option<[f64; 2]>,
    /// Components take 2^bits values, spread evenly over `range`.
    pub bits: Option<u32>,
    /// The phases of a textbook model take 2^bits values.
    pub phase_bits: Option<u32>,
    /// The quality factor Q of a component.
    pub quality: Option<f64>,
    /// The loads of a scheme whose [`Termination`] is `Given`.
    pub given: Option<Arc<Loads>>,
    /// The precoder of such a scheme; without one it is designed.
    pub given_precoder: Option<Array2<C64>>,
    /// What else is known of the given loads, if they are a saved design's.
    pub saved: Option<Arc<SavedLoads>>,
    /// What each atom's load can be, in place of any reactance.
    pub states: Option<Arc<States>>,
    /// What gives the links of a circuit their length.
    pub lines: Option<Lines>,
    /// With `given_precoder`, that of each subcarrier of a band.
    pub given_precoders: Vec<Array2<C64>>,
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
    /// What the design of a textbook model has in place of loads.
    pub textbook: Option<Tuning>,
}

impl Network {
    /// For each given load that is not open, whether it is one of the states.
    pub(crate) fn given_are_states(&self) -> impl Iterator<Item = bool> {
        let is_state = |load: C64| {
            let mut all = self.states.iter().flat_map(|states| &states.list);
            all.any(|state| (state.impedance - load).norm() <= 1e-9 * (1.0 + load.norm()))
        };
        self.given.iter().flat_map(move |given| {
            let closed = (0..given.size()).filter(|atom| !given.open().contains(atom));
            closed.map(move |atom| is_state(given.diagonal(atom)))
        })
    }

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
            termination: Termination::Optimized,
            phase_bits: None,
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

/// The loads of a scheme.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub enum Termination {
    /// Found by the search.
    #[default]
    Optimized,
    /// Open circuits, which make the stack inert.
    Open,
    /// Each atom at its own resonance.
    Resonant,
    /// Those of the network's `given`.
    Given,
    /// One for each atom, drawn from the problem's seed and drop.
    Random,
}
