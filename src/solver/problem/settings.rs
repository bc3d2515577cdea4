//! How a problem is searched, and what else is worked out for its design.

use serde::{Deserialize, Serialize};

/// What a finished design is put through, besides its score.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub(crate) struct Analyses {
    /// The errors under which it is scored again.
    pub tolerance: Option<Tolerance>,
    /// Whether to design again with every atom joined, and report the gap.
    pub anchor: bool,
    /// Whether to bound the rate of every network of its pattern.
    pub certify: bool,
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
