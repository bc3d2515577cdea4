//! What a search takes to be true. The score knows better.

use crate::model::{Antenna, Model};
use crate::solver::Metric;
use serde::Serialize;
use std::sync::Arc;

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub(crate) struct Belief {
    pub model: Model,
    pub power: PowerModel,
    /// Whether the search sees only the centre of a band.
    pub for_centre: bool,
    /// How the channels are estimated. Without pilots they are known.
    pub pilots: Option<Pilots>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct Pilots {
    /// The number of load settings, in each of which every antenna sends one pilot.
    pub count: usize,
    /// As a ratio. Without one, a pilot has the budget's power.
    pub snr: Option<f64>,
    pub regions: Arc<Regions>,
}

/// For each antenna, draws of its line of sight from wherever its user may be. A user in a fixed place has none.
pub(crate) type Regions = Vec<Vec<Antenna>>;

impl Belief {
    /// Whether the search has the model and the measure of power that the score has.
    pub(crate) fn is_exact(&self) -> bool {
        self.model == Model::Exact && self.power == PowerModel::Exact
    }

    /// Whether its model describes no hardware, so that a design has no exact score.
    pub(crate) fn is_textbook(&self) -> bool {
        self.model.is_textbook()
    }

    /// The model of the score.
    pub(crate) fn scored_model(&self) -> Model {
        if self.is_textbook() { self.model } else { Model::Exact }
    }

    /// The name under which the score has `metric`. A textbook model only promises a rate.
    pub(crate) fn scored(&self, metric: Metric) -> Metric {
        if metric == Metric::Rate && self.is_textbook() { Metric::PromisedRate } else { metric }
    }
}

/// How the search measures a precoder's power.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub enum PowerModel {
    /// As the power that it draws from the generators.
    #[default]
    Exact,
    /// By its squared norm.
    Norm,
}

impl PowerModel {
    pub(crate) const WORDS: &[(&str, Self)] = &[("exact", Self::Exact), ("norm", Self::Norm)];
}
