//! What a job returns, as the releases have it.

use super::{Component, Metric};
use crate::api::physics::{Loads, Site};
use crate::{C64, solver};
use ndarray::Array2;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// Ports, loads and precoders that meet every limit of their job.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Design {
    /// The (x, y) of every port, the feed's first.
    pub sites: Vec<Site>,
    /// The whole network, losses included.
    pub loads: Loads,
    /// Its parts, if the network is built of components.
    pub components: Vec<Component>,
    /// W, N₀ × K, scaled to the tightest limit of the budget under the exact model.
    pub precoder: Array2<C64>,
}

/// A design and its scores.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Outcome {
    /// `None` for the holographic bound, which has no ports.
    pub design: Option<Design>,
    /// Every metric that applies; all are finite.
    pub metrics: BTreeMap<Metric, f64>,
    /// Each user's rate, without its weight.
    #[serde(default)]
    pub user_rates: Vec<f64>,
    /// The objective as the search saw it, at its start and after each round.
    pub trace: Vec<f64>,
    /// Whether the inert stack scored higher than the search's design, and replaced it.
    pub fell_back_to_open: bool,
}

impl Outcome {
    /// The weighted sum spectral efficiency, in bit/s/Hz. An ideal mask has only the one that it promises.
    pub fn rate(&self) -> f64 {
        *self.metrics.get(&Metric::Rate).unwrap_or_else(|| &self.metrics[&Metric::PromisedRate])
    }

    pub(crate) fn released(outcome: solver::Outcome) -> Self {
        let solver::Outcome { design, metrics, user_rates, trace, fell_back_to_open, .. } = outcome;
        Self { design: design.map(Design::released), metrics, user_rates, trace, fell_back_to_open }
    }

    pub(super) fn working(&self) -> solver::Outcome {
        solver::Outcome {
            design: self.design.clone().map(Design::working),
            ..solver::Outcome::new(self.metrics.clone(), self.trace.clone())
        }
    }
}

impl Design {
    fn released(design: solver::Design) -> Self {
        let precoder = design.precoder().clone();
        let (loads, components) = match design.tuning {
            solver::Tuning::Network { loads, components } => (loads, components),
            solver::Tuning::Phases(phases) => (crate::api::mask::loads(&phases), Vec::new()),
            solver::Tuning::Susceptances(ref entries) => {
                let atoms = entries.iter().map(|entry| entry.between.1 + 1).max().unwrap_or(0);
                let theta = design.tuning.theta(atoms).expect("a design has been scored");
                (crate::api::mask::linked_loads(&theta), Vec::new())
            }
        };
        Self { sites: design.sites, loads, components, precoder }
    }

    fn working(self) -> solver::Design {
        let Self { sites, loads, components, precoder } = self;
        solver::Design {
            sites,
            tuning: solver::Tuning::Network { loads, components },
            precoders: vec![precoder],
            centre: None,
        }
    }
}
