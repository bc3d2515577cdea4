//! One sample of a problem under search: its multiport, its loads and its circuit.

use crate::C64;
use crate::model::assembly::Assembler;
use crate::model::circuit::Circuit;
use crate::model::{Loads, Multiport, Site};
use crate::solver::Job;
use crate::solver::criterion::{ByObserved, Scorer, Smoothed};
use crate::solver::wiring::{LoadWeights, Wiring};
use ndarray::Array2;
use std::sync::Arc;

/// Which derivatives to form.
#[derive(Clone, Copy)]
pub(crate) struct Wanted {
    pub values: bool,
    pub precoder: bool,
    pub sites: bool,
}

pub(crate) struct Sample {
    /// Of the ports that are not open.
    pub multiport: Multiport,
    pub circuit: Circuit,
    assembler: Assembler,
    wiring: Arc<Wiring>,
    /// The part of the network that the search leaves alone, without its open atoms.
    fixed: Loads,
    tuned: Loads,
    by_entry: Vec<C64>,
    /// What [`differentiate`](Self::differentiate) found.
    pub(super) by_values: Vec<f64>,
    pub(super) by_precoder: Option<Array2<C64>>,
    pub(super) by_sites: Vec<Site>,
}

impl Sample {
    /// All three are at its frequency.
    pub(super) fn new(job: &Job, wiring: Arc<Wiring>, fixed: &Loads) -> Self {
        let assembler = job.scene.assembler(job.belief.model, fixed.open());
        let multiport = job.assemble(&assembler, &job.scene.stack.sites(), job.belief.model);
        Self {
            circuit: Circuit::new(&multiport),
            fixed: fixed.without_open(),
            tuned: wiring.blank(),
            by_entry: Vec::new(),
            by_values: Vec::new(),
            by_precoder: None,
            by_sites: Vec::new(),
            multiport,
            assembler,
            wiring,
        }
    }

    /// Solves the circuit, once the planes that have `moved` are at `sites`; `false` if it is singular.
    pub(super) fn visit(&mut self, sites: &[Site], moved: &[bool], values: &[f64]) -> bool {
        if moved.contains(&true) {
            self.assembler.update(&mut self.multiport, sites, moved);
        }
        self.wiring.realize(values, &mut self.tuned)
            && self.circuit.solve(&self.multiport, &[&self.fixed, &self.tuned])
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
        let by_response = scorer.pull_back(&self.circuit, smoothed, by_observed);
        if wanted.values {
            self.circuit.by_loads(&by_response.sensitivity, &self.tuned, &mut self.by_entry);
            let weights = LoadWeights {
                by_entry: &self.by_entry,
                factors: by_response.sensitivity.on_atoms(),
            };
            self.wiring.pull_back(values, &self.tuned, &weights, &mut self.by_values);
        }
        if wanted.precoder {
            self.by_precoder = scorer
                .by_precoder(&by_response, |sensitivity| sensitivity.by_precoder(&self.multiport));
        }
        if wanted.sites {
            self.by_sites = self.assembler.pull_back(sites, moving, &by_response.sensitivity);
        }
    }
}
