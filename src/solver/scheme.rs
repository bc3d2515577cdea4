//! What a job optimizes, and under which model.

use super::Metric;
use crate::model::Model;
use serde::Serialize;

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
    /// Whether to bound the rate of every network of its pattern.
    pub(crate) certify: bool,
    /// What the search maximizes.
    pub(crate) objective: Aim,
    pub(crate) precoding: Precoding,
    /// An ideal mask's phases take 2^bits values.
    pub(crate) phase_bits: Option<u32>,
    /// Whether the search sees only the centre of a band.
    pub(crate) for_centre: bool,
    /// How the channels are estimated; without them they are known.
    pub(crate) pilots: Option<Pilots>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(crate) struct Pilots {
    /// The load settings, in each of which every antenna sends one.
    pub count: usize,
    /// As a ratio; without one, a pilot has the budget's power.
    pub snr: Option<f64>,
}

impl Scheme {
    /// Whether the search sees what the score does.
    pub(crate) fn is_exact(&self) -> bool {
        self.model == Model::Exact && self.power == PowerModel::Exact
    }

    /// Whether it is an ideal mask, whose numbers are those of a textbook model and of no hardware.
    pub(crate) fn is_textbook(&self) -> bool {
        self.model == Model::IdealMask
    }

    /// The model of its score.
    pub(crate) fn scored_model(&self) -> Model {
        if self.is_textbook() { self.model } else { Model::Exact }
    }

    /// The metric by which its designs compare.
    pub(crate) fn merit(&self) -> Metric {
        match self.objective.metric() {
            Metric::Rate if self.is_textbook() => Metric::PromisedRate,
            metric => metric,
        }
    }
}

/// The name of an objective.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub(crate) enum Aim {
    #[default]
    SumRate,
    MinRate,
    /// That gives every user this SINR, as a ratio.
    LeastPower(f64),
    /// Of the effective channel to the scenario's target.
    Fit,
}

impl Aim {
    /// Those that take no argument.
    pub(crate) const WORDS: &[(&str, Self)] =
        &[("sum_rate", Self::SumRate), ("min_rate", Self::MinRate)];

    /// The metric that reports it.
    pub(crate) fn metric(self) -> Metric {
        match self {
            Self::SumRate => Metric::Rate,
            Self::MinRate => Metric::MinRate,
            Self::LeastPower(_) => Metric::PowerNeeded,
            Self::Fit => Metric::FitError,
        }
    }
}

/// Which precoders a scheme may use.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub(crate) enum Precoding {
    #[default]
    Optimized,
    /// The three formulas, with equal power on the streams.
    Mrt,
    Zf,
    Rzf,
    /// Stream k drives feed port k alone.
    PowerOnly,
}

impl Precoding {
    pub(crate) const WORDS: &[(&str, Self)] = &[
        ("optimized", Self::Optimized),
        ("mrt", Self::Mrt),
        ("zf", Self::Zf),
        ("rzf", Self::Rzf),
        ("power_only", Self::PowerOnly),
    ];

    /// Whether the channel alone decides the precoder.
    pub(crate) fn is_formula(self) -> bool {
        matches!(self, Self::Mrt | Self::Zf | Self::Rzf)
    }
}

/// Where a plane's ports may go.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub enum Mobility {
    /// Nowhere.
    #[default]
    Fixed,
    /// To the sites of a square grid of this pitch.
    Fluid(f64),
    /// Anywhere in the aperture.
    Movable,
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
    /// One for each atom, drawn from the job's seed and drop.
    Random,
}

/// How the search measures a precoder's power.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub enum PowerModel {
    /// By C_in.
    #[default]
    Exact,
    /// By its squared norm.
    Norm,
}

impl PowerModel {
    pub(crate) const WORDS: &[(&str, Self)] = &[("exact", Self::Exact), ("norm", Self::Norm)];
}

/// The first positions of a feed that moves.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub enum Start {
    /// The matching-pursuit projection of the holographic solution.
    #[default]
    Projection,
    /// Where the scenario places them.
    Placed,
    /// Drawn from the job's seed.
    Random,
}
