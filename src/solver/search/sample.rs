//! One sample of a problem under search, and the gradient that it last found.

use crate::C64;
use crate::model::{Site, Transfer};
use crate::solver::criterion::{ByObserved, Scorer, Smoothed};
use crate::solver::forward::Forward;
use ndarray::Array2;

/// Which derivatives to form.
#[derive(Clone, Copy)]
pub(crate) struct Wanted {
    pub values: bool,
    pub precoder: bool,
    pub sites: bool,
}

pub(crate) struct Sample {
    pub(super) forward: Box<dyn Forward>,
    pub(super) by_values: Vec<f64>,
    pub(super) by_precoder: Option<Array2<C64>>,
    pub(super) by_sites: Vec<Site>,
}

impl Sample {
    pub(super) fn new(forward: Box<dyn Forward>) -> Self {
        Self { forward, by_values: Vec::new(), by_precoder: None, by_sites: Vec::new() }
    }

    pub(super) fn transfer(&self) -> &dyn Transfer {
        self.forward.transfer()
    }

    /// Carries the utility's gradient back to where it stands, with `values` and with the `moving` planes at `sites`.
    pub(super) fn differentiate(
        &mut self,
        scorer: &Scorer,
        (smoothed, by_observed): (&Smoothed, &ByObserved),
        wanted: Wanted,
        values: &[f64],
        (sites, moving): (&[Site], &[bool]),
    ) {
        let by_response = scorer.pull_back(self.transfer(), smoothed, by_observed);
        if wanted.values {
            self.forward.by_values(values, &by_response.sensitivity, &mut self.by_values);
        }
        if wanted.precoder {
            self.by_precoder = scorer
                .by_precoder(&by_response, |sensitivity| self.forward.by_precoder(sensitivity));
        }
        if wanted.sites {
            self.by_sites = self.forward.by_sites(sites, moving, &by_response.sensitivity);
        }
    }
}
