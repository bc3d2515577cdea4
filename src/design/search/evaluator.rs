//! Evaluates one job at trial points: set ports and loads, read the score and its gradient.

use crate::C64;
use crate::design::objective::Objective;
use crate::design::precoder::precode;
use crate::design::wiring::{LoadWeights, Wiring, fixed_loads};
use crate::design::wmmse::Effort;
use crate::design::{Component, Design, Job, Mobility, Network, Termination};
use crate::physics::assembly::Assembler;
use crate::physics::circuit::Circuit;
use crate::physics::geometry::Placement;

use crate::physics::{Loads, Multiport, Site};
use ndarray::Array2;
use std::ops::Range;

/// A point of the search, and its score: the objective's value under the scheme's model.
#[derive(Clone)]
pub(crate) struct Point {
    pub sites: Vec<Site>,
    /// One for each place of the wiring.
    pub values: Vec<f64>,
    /// Of any scale.
    pub precoder: Array2<C64>,
    pub score: f64,
}

/// One plane, as the searches see it.
pub(crate) struct PlanePorts {
    pub ports: Range<usize>,
    pub mobility: Mobility,
    pub placement: Placement,
}

/// Which derivatives to form.
#[derive(Clone, Copy)]
pub(crate) struct Wanted {
    pub values: bool,
    pub precoder: bool,
    pub sites: bool,
}

#[derive(Default)]
pub(crate) struct Gradient {
    pub values: Vec<f64>,
    /// By the real and the imaginary part of each entry.
    pub precoder: Array2<C64>,
    pub sites: Vec<Site>,
}

pub(crate) struct Evaluator<'a> {
    pub job: &'a Job,
    pub objective: Objective,
    pub wiring: Wiring,
    pub planes: Vec<PlanePorts>,
    /// Of the ports that are not open.
    pub multiport: Multiport,
    /// The self-reactance of each atom.
    pub resonances: Vec<f64>,
    pub circuit: Circuit,
    /// How many times the circuit has been solved.
    pub evaluations: usize,
    /// How many times it may be.
    pub limit: Option<usize>,
    assembler: Assembler,
    /// The part of the network that the search leaves alone.
    fixed: Loads,
    fixed_components: Vec<Component>,
    fixed_live: Loads,
    tuned: Loads,
    by_entry: Vec<C64>,
    /// Where the evaluator stands.
    sites: Vec<Site>,
    values: Vec<f64>,
    solved: Option<bool>,
}

impl<'a> Evaluator<'a> {
    pub(crate) fn new(job: &'a Job) -> Self {
        let (scenario, scheme) = (&job.scenario, job.scheme);
        let stack = &scenario.stack;
        let (fixed, fixed_components) = fixed_loads(job);
        let wiring = match job.pattern() {
            Some(pattern) if scheme.loads == Termination::Optimized => Wiring::of(job, pattern),
            _ => Wiring::new(&Network::default(), 0, Vec::new()),
        };
        let assembler = scenario.assembler(scheme.model, fixed.open());
        let sites = stack.sites();
        let multiport = assembler.assemble(&sites);
        let on_plane = |(plane, ports)| {
            let atoms =
                if scheme.loads == Termination::Open { Mobility::Fixed } else { scheme.atoms };
            PlanePorts {
                ports,
                mobility: if plane == 0 { scheme.feed } else { atoms },
                placement: stack.placement(plane),
            }
        };
        Self {
            objective: Objective::new(scenario, scheme),
            planes: stack.spans().into_iter().enumerate().map(on_plane).collect(),
            circuit: Circuit::new(&multiport),
            fixed_live: fixed.without_open(),
            tuned: wiring.blank(),
            by_entry: Vec::new(),
            values: Vec::new(),
            resonances: scenario.self_reactances(scheme.model),
            evaluations: 0,
            limit: None,
            solved: None,
            job,
            wiring,
            multiport,
            assembler,
            fixed,
            fixed_components,
            sites,
        }
    }

    /// How many trial points a stated limit leaves.
    pub(crate) fn remaining(&self) -> Option<usize> {
        self.limit.map(|limit| limit.saturating_sub(self.evaluations))
    }

    /// Whether a climb must stop, so that its end can still be made feasible and precoded.
    pub(crate) fn is_spent(&self) -> bool {
        self.remaining().is_some_and(|remaining| remaining <= 2)
    }

    pub(crate) fn stands_at(&self, sites: &[Site], values: &[f64]) -> bool {
        sites == self.sites && values == self.values
    }

    /// Solves the circuit at these ports and loads, unless it stands there; `false` if it is singular,
    /// or past the limit.
    pub(crate) fn visit(&mut self, sites: &[Site], values: &[f64]) -> bool {
        if let Some(solved) = self.solved.filter(|_| self.stands_at(sites, values)) {
            return solved;
        }
        if self.remaining() == Some(0) {
            return false;
        }
        if sites != self.sites {
            let moved: Vec<bool> = self
                .planes
                .iter()
                .map(|t| sites[t.ports.clone()] != self.sites[t.ports.clone()])
                .collect();
            self.assembler.update(&mut self.multiport, sites, &moved);
            self.sites.copy_from_slice(sites);
        }
        values.clone_into(&mut self.values);
        self.evaluations += 1;
        let solved = self.wiring.realize(values, &mut self.tuned)
            && self.circuit.solve(&self.multiport, &[&self.fixed_live, &self.tuned]);
        self.solved = Some(solved);
        solved
    }

    /// The score at a point, and −∞ where it has none.
    pub(crate) fn score(&mut self, sites: &[Site], values: &[f64], precoder: &Array2<C64>) -> f64 {
        let applied =
            self.visit(sites, values).then(|| self.objective.applied(&self.circuit, precoder));
        let score =
            applied.flatten().map(|precoder| self.objective.value(&self.circuit, &precoder));
        score.filter(|score| score.is_finite()).unwrap_or(f64::NEG_INFINITY)
    }

    /// Whether a round that gained `gain` and ended at `score` is the last.
    pub(crate) fn is_settled(&self, gain: f64, score: f64) -> bool {
        gain <= self.job.solver.tolerance * self.objective.goal.scale(score)
    }

    /// The point with these ports and loads and the best precoder found; `None` if it is singular.
    pub(crate) fn precoded(
        &mut self,
        sites: Vec<Site>,
        values: Vec<f64>,
        warm: Option<&Array2<C64>>,
        effort: Effort,
    ) -> Option<Point> {
        self.visit(&sites, &values).then_some(())?;
        let (score, precoder) = precode(&self.objective, &self.circuit, warm, effort)?;
        score.is_finite().then_some(Point { sites, values, precoder, score })
    }

    /// Runs the precoder block on `point`, which it never makes worse.
    pub(crate) fn refresh(&mut self, point: &mut Point, effort: Effort) {
        let fresh =
            self.precoded(point.sites.clone(), point.values.clone(), Some(&point.precoder), effort);
        if let Some(fresh) = fresh.filter(|fresh| fresh.score >= point.score) {
            *point = fresh;
        }
    }

    /// Changes one value of `point` if that raises its score, once the precoder has had two passes to follow.
    pub(crate) fn try_value(&mut self, point: &mut Point, index: usize, value: f64) {
        let mut values = point.values.clone();
        values[index] = value;
        let trial =
            self.precoded(point.sites.clone(), values, Some(&point.precoder), Effort::Refine(2));
        if let Some(better) = trial.filter(|trial| trial.score > point.score + 1e-9) {
            *point = better;
        }
    }

    /// Fills `gradient` where the evaluator stands, and returns the score with C1 to C3 smoothed to `sharpness`.
    pub(crate) fn differentiate(
        &mut self,
        precoder: &Array2<C64>,
        sharpness: i32,
        wanted: Wanted,
        gradient: &mut Gradient,
    ) -> f64 {
        let Some((score, slopes)) = self.objective.slopes(&self.circuit, precoder, sharpness)
        else {
            *gradient = Gradient {
                values: vec![0.0; self.values.len()],
                precoder: Array2::zeros(precoder.dim()),
                sites: vec![[0.0; 2]; self.sites.len()],
            };
            return f64::NAN;
        };
        if wanted.values {
            self.circuit.by_loads(&slopes.sensitivity, &self.tuned, &mut self.by_entry);
            let weights =
                LoadWeights { by_entry: &self.by_entry, factors: slopes.sensitivity.on_atoms() };
            self.wiring.pull_back(&self.values, &self.tuned, &weights, &mut gradient.values);
        }
        if wanted.precoder {
            gradient.precoder = self
                .objective
                .by_precoder(&slopes, &self.multiport)
                .unwrap_or_else(|| Array2::zeros(precoder.dim()));
        }
        if wanted.sites {
            let moving: Vec<bool> =
                self.planes.iter().map(|on_plane| on_plane.mobility != Mobility::Fixed).collect();
            gradient.sites = self.assembler.pull_back(&self.sites, &moving, &slopes.sensitivity);
        }
        score
    }

    /// The design at a point, with its precoder not yet scaled.
    pub(crate) fn design(&self, point: &Point) -> Option<Design> {
        let (tuned, components) = self.wiring.finish(&point.values)?;
        let components = [components, self.fixed_components.clone()].concat();
        Some(Design {
            sites: point.sites.clone(),
            loads: self.fixed.plus(&tuned),
            components,
            precoder: point.precoder.clone(),
        })
    }
}
