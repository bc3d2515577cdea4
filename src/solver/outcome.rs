//! What a problem returns.

use super::{Caution, Metric};
use crate::C64;
use crate::model::textbook::Theta;
use crate::model::{Loads, Site};
use ndarray::Array2;
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};

/// Ports, loads and precoders that meet every limit of their problem.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Design {
    /// The (x, y) of every port, the feed's first.
    pub sites: Vec<Site>,
    pub tuning: Tuning,
    /// For each sample W, N₀ × K, scaled to the tightest limit of the budget under the exact model.
    pub precoders: Vec<Array2<C64>>,
    /// The precoder at the centre of a band, if no sample lies there.
    pub centre: Option<Array2<C64>>,
}

impl Design {
    /// For work that only a real network can have.
    pub(crate) fn loads(&self) -> Result<&Loads, DesignError> {
        self.tuning
            .loads()
            .ok_or_else(|| DesignError::Invalid("a textbook model has no loads".into()))
    }

    /// The precoder at the centre frequency, where its loads are given too.
    pub(crate) fn precoder(&self) -> &Array2<C64> {
        self.centre.as_ref().unwrap_or(&self.precoders[self.precoders.len() / 2])
    }
}

/// What a design sets at its atoms.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Tuning {
    Network {
        /// The whole network, losses included.
        loads: Loads,
        /// Its parts, if the network is built of components.
        components: Vec<Component>,
    },
    /// In a textbook model, the phase that each atom adds, from −π to π.
    Phases(Vec<f64>),
    /// In an ideal surface with links, the entries of B on and below its diagonal.
    Susceptances(Vec<Component>),
}

impl From<Loads> for Tuning {
    fn from(loads: Loads) -> Self {
        Self::Network { loads, components: Vec::new() }
    }
}

impl Tuning {
    pub(crate) fn loads(&self) -> Option<&Loads> {
        if let Self::Network { loads, .. } = self { Some(loads) } else { None }
    }

    pub(crate) fn components(&self) -> &[Component] {
        if let Self::Network { components, .. } = self { components } else { &[] }
    }

    pub(crate) fn phases(&self) -> Option<&[f64]> {
        if let Self::Phases(phases) = self { Some(phases) } else { None }
    }

    /// The Θ of so many `atoms`, if this is the tuning of a textbook model.
    pub(crate) fn theta(&self, atoms: usize) -> Option<Theta> {
        match self {
            Self::Network { .. } => None,
            Self::Phases(phases) => Some(Theta::of_phases(phases)),
            Self::Susceptances(entries) => {
                let (places, values): (Vec<_>, Vec<_>) =
                    entries.iter().map(|entry| (entry.between, entry.value)).unzip();
                Theta::of_susceptances(atoms, &places, &values)
            }
        }
    }

    /// The whole tuning of which this is the fixed part, and `tuned` the rest. Networks add up in series.
    pub(crate) fn with(&self, tuned: Self) -> Self {
        match (self, tuned) {
            (
                Self::Network { loads, components },
                Self::Network { loads: more, components: first },
            ) => Self::Network {
                loads: loads.plus(&more),
                components: [&first[..], components].concat(),
            },
            (_, textbook @ (Self::Phases(_) | Self::Susceptances(_))) => textbook,
            (fixed, _) => fixed.clone(),
        }
    }
}

/// One tunable part of a network.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Component {
    /// The atoms that it joins; the same atom twice for an atom's own load.
    pub between: (usize, usize),
    /// Its reactance or susceptance, as the network's domain has it.
    pub value: f64,
}

/// A design and its scores.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Outcome {
    /// `None` for the holographic bound, which has no ports.
    pub design: Option<Design>,
    /// Every metric that applies; all are finite.
    pub metrics: BTreeMap<Metric, f64>,
    /// Each user's rate, without its weight.
    pub user_rates: Vec<f64>,
    /// The rate of each sample, if there are several.
    pub(crate) subcarrier_rates: Vec<f64>,
    /// The objective as the search saw it, at its start and after each round.
    pub trace: Vec<f64>,
    /// Whether the inert stack scored higher than the search's design, and replaced it.
    pub fell_back_to_open: bool,
    /// Why some numbers are not among the metrics.
    pub withheld: BTreeSet<Withheld>,
    /// Why some numbers that are among them could mislead.
    pub cautions: BTreeSet<Caution>,
}

/// Why a number cannot be given. That a bound is too low is never such a cause.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Withheld {
    /// Re Z is not definite to the accuracy of the kernel.
    Ceiling,
    /// The feed's modes do not describe its ports.
    Capacity,
    /// No power meets the target.
    Power,
    /// Re Z is definite at the atoms, which is enough for the ceiling of one link, but not at all ports.
    Certificate,
    /// The users' channels are too ill-conditioned for their SNR.
    Rounding,
    /// There is no rate to keep.
    Bandwidth,
}

impl Withheld {
    /// Whether the row would have this metric otherwise.
    pub(crate) fn hides(self, metric: Metric) -> bool {
        match self {
            Self::Ceiling => matches!(
                metric,
                Metric::Ceiling | Metric::CeilingGap | Metric::Certificate | Metric::CertificateGap
            ),
            Self::Capacity => matches!(metric, Metric::Capacity | Metric::DualityGap),
            Self::Certificate => matches!(metric, Metric::Certificate | Metric::CertificateGap),
            Self::Rounding => Self::Ceiling.hides(metric) || Self::Capacity.hides(metric),
            Self::Power => metric == Metric::PowerNeeded,
            Self::Bandwidth => metric == Metric::Bandwidth,
        }
    }

    pub(crate) fn reason(self) -> &'static str {
        match self {
            Self::Ceiling => {
                "`ceiling` is withheld, and so is any `certificate`: some currents at these ports draw almost no power, so no bound can be computed; give the elements more `loss`, or move them apart"
            }
            Self::Certificate => {
                "`certificate` is withheld: some currents at these ports draw almost no power, so it cannot be computed; give the elements more `loss`, or move them apart"
            }
            Self::Rounding => {
                "a bound (`ceiling`, `certificate` or `capacity`) is withheld: the users' channels are so alike that rounding spoils it at this SNR; keep the received SNR below 120 dB"
            }
            Self::Bandwidth => {
                "there is no `bandwidth`, because the rate at the centre of the band is 0"
            }
            Self::Power => {
                "the SINR target is not met at any power, since the users interfere too much, so there is no `power_needed`; `target_met` gives the share of drops that have one"
            }
            Self::Capacity => {
                "the HUB's `capacity` is withheld, and its `rate` bounds nothing: the feed's modes miss the port design by more than the bound's lead; use a Gaussian profile, or a larger aperture"
            }
        }
    }
}

impl Outcome {
    /// With no design yet.
    pub(crate) fn new(metrics: BTreeMap<Metric, f64>, trace: Vec<f64>) -> Self {
        Self {
            design: None,
            metrics,
            user_rates: Vec::new(),
            subcarrier_rates: Vec::new(),
            trace,
            fell_back_to_open: false,
            withheld: BTreeSet::new(),
            cautions: BTreeSet::new(),
        }
    }

    /// The weighted sum spectral efficiency, in bit/s/Hz. An ideal mask has only the one that it promises.
    pub fn rate(&self) -> f64 {
        *self.metrics.get(&Metric::Rate).unwrap_or_else(|| &self.metrics[&Metric::PromisedRate])
    }
}

/// Why a problem has no outcome.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum DesignError {
    /// The problem breaks a rule of the model.
    #[error("{0}")]
    Invalid(String),
    /// The circuit has no unique solution, or draws no power for some excitation.
    #[error(
        "the loaded stack is singular, so its currents have no unique solution; give the elements some `loss`"
    )]
    Singular,
    /// The library reports this cause and the next as [`Singular`](Self::Singular), as its releases did.
    #[doc(hidden)]
    #[error(
        "some feed currents draw no power, so no precoder is the best; give the elements some `loss`"
    )]
    NoPower,
    #[doc(hidden)]
    #[error(
        "the iteration for this large lattice does not converge; give the elements more `loss`, or use fewer ports"
    )]
    Stalled,
    /// The ports do not fit where they must start.
    #[error(
        "the ports of plane {0} do not fit their aperture at the start; use fewer ports, a finer grid or a smaller `min_spacing`"
    )]
    Crowded(usize),
    /// A score left the range of floating point.
    #[error("`{0}` is not a finite number; check the scale of the loads, gains and budget")]
    NotFinite(&'static str),
    /// A design scored more than a proven bound on it, so one of the two numbers is wrong.
    #[error(
        "the `{bound}` of {value} is below a rate of {rate} that it should bound; this is a fault in sfm, so please report this study"
    )]
    BoundBelowRate {
        /// The name of its metric.
        bound: &'static str,
        /// In bit/s/Hz.
        value: f64,
        /// In bit/s/Hz.
        rate: f64,
    },
}
