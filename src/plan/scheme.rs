//! A scheme as a study states it.

use crate::solver::{Belief, Metric, Motion, Objective, Precoding, Termination};

/// The choices in which the problems of one sweep point differ. The default is the paper's MIMO.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Scheme {
    pub motion: Motion,
    pub loads: Termination,
    pub phase_bits: Option<u32>,
    pub objective: Objective,
    pub precoding: Precoding,
    pub belief: Belief,
    pub anchor: bool,
    pub certify: bool,
}

impl Scheme {
    pub(crate) fn is_textbook(&self) -> bool {
        self.belief.is_textbook()
    }

    /// The metric by which its designs compare.
    pub(crate) fn ranking_metric(&self) -> Metric {
        self.belief.scored(self.objective.metric())
    }
}
