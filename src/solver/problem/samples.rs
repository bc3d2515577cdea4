//! The conditions that one design serves at once.

use crate::model::band::Band;
use serde::Serialize;

/// The loads and the positions are shared by all samples. Each sample has its own precoder.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub(crate) struct Samples {
    /// Each subcarrier is a sample. Without a band there is one sample, at the centre frequency.
    pub band: Option<Band>,
}

impl Samples {
    /// Each sample's frequency over the centre's.
    pub(crate) fn ratios(&self) -> Vec<f64> {
        self.band.map_or(vec![1.0], |band| band.ratios())
    }

    pub(crate) fn count(&self) -> usize {
        self.ratios().len()
    }
}
