//! Evaluates one problem at trial points: set ports and loads, read the score and its gradient.

use super::sample::Sample;
pub(crate) use super::sample::Wanted;
use crate::C64;
use crate::model::geometry::Placement;
use crate::solver::criterion::{ByObserved, Scorer};
use crate::solver::precoder::precode;
use crate::solver::wiring::{Wiring, fixed_tuning, tuning_at};
use crate::solver::wmmse::Effort;
use crate::solver::{
    Design, DesignError, Mobility, Network, Problem, Termination, Tuning, forward,
};

use crate::model::Site;
use ndarray::Array2;
use rayon::prelude::*;
use std::ops::Range;
use std::sync::Arc;

/// A point of the search, and its score: the objective's value under the scheme's model.
#[derive(Clone)]
pub(crate) struct Point {
    pub sites: Vec<Site>,
    /// One for each place of the wiring.
    pub values: Vec<f64>,
    /// One for each sample, of any scale.
    pub precoders: Vec<Array2<C64>>,
    pub score: f64,
}

/// One plane, as the searches see it.
pub(crate) struct PlanePorts {
    pub ports: Range<usize>,
    pub mobility: Mobility,
    pub placement: Placement,
}

#[derive(Default)]
pub(crate) struct Gradient {
    pub values: Vec<f64>,
    /// By the real and the imaginary part of each entry.
    pub precoders: Vec<Array2<C64>>,
    pub sites: Vec<Site>,
}

pub(crate) struct Evaluator<'a> {
    pub problem: &'a Problem,
    pub scorer: Scorer,
    /// At the centre frequency.
    pub wiring: Arc<Wiring>,
    pub planes: Vec<PlanePorts>,
    pub samples: Vec<Sample>,
    /// The self-reactance of each atom.
    pub resonances: Vec<f64>,
    /// How many times the circuit has been solved.
    pub evaluations: usize,
    /// How many times it may be.
    pub limit: Option<usize>,
    /// The part of the network that the search leaves alone.
    fixed: Tuning,
    /// Where the evaluator stands.
    sites: Vec<Site>,
    values: Vec<f64>,
    solved: Option<bool>,
}

impl<'a> Evaluator<'a> {
    pub(crate) fn new(problem: &'a Problem) -> Self {
        let stack = &problem.scene.stack;
        let fixed = fixed_tuning(problem);
        let tuned =
            problem.pattern().filter(|_| problem.network.termination == Termination::Optimized);
        let wiring_at = |ratio| {
            Arc::new(tuned.map_or_else(
                || Wiring::new(&Network::default(), 0, Vec::new()),
                |pattern| Wiring::of(problem, pattern, ratio),
            ))
        };
        let wiring = wiring_at(1.0);
        let sample = |&ratio: &f64| match ratio {
            1.0 => Sample::new(forward::of_search(problem, wiring.clone(), &fixed)),
            // Beside tuned loads there is only R_M. Components that are singular here show in the score.
            _ => {
                let here = tuned.is_none().then(|| tuning_at(problem, &fixed, ratio)).flatten();
                Sample::new(forward::of_search(
                    &problem.at(ratio),
                    wiring_at(ratio),
                    here.as_ref().unwrap_or(&fixed),
                ))
            }
        };
        let samples = problem.samples.ratios().par_iter().map(sample).collect();
        let on_plane = |(plane, ports)| {
            let atoms = if problem.network.termination == Termination::Open {
                Mobility::Fixed
            } else {
                problem.motion.atoms
            };
            PlanePorts {
                ports,
                mobility: if plane == 0 { problem.motion.feed } else { atoms },
                placement: stack.placement(plane),
            }
        };
        Self {
            scorer: Scorer::of(problem),
            planes: stack.spans().into_iter().enumerate().map(on_plane).collect(),
            values: Vec::new(),
            resonances: problem.self_reactances(),
            evaluations: 0,
            limit: None,
            solved: None,
            problem,
            wiring,
            samples,
            fixed,
            sites: stack.sites(),
        }
    }

    /// How many trial points a stated limit leaves.
    pub(crate) fn remaining(&self) -> Option<usize> {
        if crate::solver::interrupt::is_raised() {
            return Some(0);
        }
        self.limit.map(|limit| limit.saturating_sub(self.evaluations))
    }

    /// Whether a climb must stop, so that its end can still be made feasible and precoded.
    pub(crate) fn is_spent(&self) -> bool {
        self.remaining().is_some_and(|remaining| remaining <= 2)
    }

    /// Why the point where it stands has no score.
    pub(super) fn failure(&self) -> DesignError {
        if self.solved == Some(true) {
            DesignError::NoPower
        } else {
            forward::unsolved(self.sites.len())
        }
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
        let has_moved =
            |plane: &PlanePorts| sites[plane.ports.clone()] != self.sites[plane.ports.clone()];
        let moved = Vec::from_iter(self.planes.iter().map(has_moved));
        self.sites.copy_from_slice(sites);
        values.clone_into(&mut self.values);
        self.evaluations += 1;
        let solved =
            !each(&mut self.samples, |_, sample| sample.forward.visit(sites, &moved, values))
                .contains(&false);
        self.solved = Some(solved);
        solved
    }

    /// The score at a point, and −∞ where it has none.
    pub(crate) fn score(
        &mut self,
        sites: &[Site],
        values: &[f64],
        precoders: &[Array2<C64>],
    ) -> f64 {
        if !self.visit(sites, values) {
            return f64::NEG_INFINITY;
        }
        let scorer = &self.scorer;
        let observe = |(sample, precoder): (&Sample, &Array2<C64>)| {
            Some(scorer.observe(sample.transfer(), &scorer.applied(sample.transfer(), precoder)?))
        };
        let observed: Option<Vec<_>> = self.samples.iter().zip(precoders).map(observe).collect();
        let score = observed.map(|observed| scorer.utility.value(&observed));
        score.filter(|score| score.is_finite()).unwrap_or(f64::NEG_INFINITY)
    }

    /// The score where the evaluator stands, with these very `precoders`, even if a formula would make others.
    pub(super) fn score_with(&self, precoders: &[Array2<C64>]) -> f64 {
        let observed = self
            .samples
            .iter()
            .zip(precoders)
            .map(|(sample, precoder)| self.scorer.observe(sample.transfer(), precoder));
        self.scorer.utility.value(&Vec::from_iter(observed))
    }

    pub(super) fn has_movable_ports(&self) -> bool {
        self.planes.iter().any(|plane| plane.mobility == Mobility::Movable)
    }

    /// Whether a round that gained `gain` and ended at `score` is the last.
    pub(crate) fn is_settled(&self, gain: f64, score: f64) -> bool {
        gain <= self.problem.solver.tolerance * self.scorer.utility.scale(score)
    }

    /// The point with these ports and loads and the best precoder found; `None` if it is singular.
    pub(crate) fn precoded(
        &mut self,
        sites: Vec<Site>,
        values: Vec<f64>,
        warm: Option<&[Array2<C64>]>,
        effort: Effort,
    ) -> Option<Point> {
        self.visit(&sites, &values).then_some(())?;
        let scorer = &self.scorer;
        let found = each(&mut self.samples, |index, sample| {
            precode(scorer, sample.transfer(), warm.map(|warm| &warm[index]), effort)
        });
        let (scores, mut precoders): (Vec<f64>, Vec<_>) =
            found.into_iter().collect::<Option<_>>()?;
        let mut score = if let [only] = scores[..] { only } else { self.score_with(&precoders) };
        if self.shares_samples() {
            let is_fresh = warm.is_none() || matches!(effort, Effort::Thorough);
            let shared = if is_fresh { self.shared_precoders() } else { Vec::new() };
            for other in shared.into_iter().chain(warm.map(<[_]>::to_vec)) {
                let other_score = self.score_with(&other);
                if other_score > score {
                    (score, precoders) = (other_score, other);
                }
            }
        }
        score.is_finite().then_some(Point { sites, values, precoders, score })
    }

    /// Runs the precoder block on `point`, which it never makes worse.
    pub(crate) fn refresh(&mut self, point: &mut Point, effort: Effort) {
        let fresh = self.precoded(
            point.sites.clone(),
            point.values.clone(),
            Some(&point.precoders),
            effort,
        );
        if let Some(fresh) = fresh.filter(|fresh| fresh.score >= point.score) {
            *point = fresh;
        }
    }

    /// Changes one value of `point` if that raises its score, once the precoder has had two passes to follow.
    pub(crate) fn try_value(&mut self, point: &mut Point, index: usize, value: f64) {
        let mut values = point.values.clone();
        values[index] = value;
        let trial =
            self.precoded(point.sites.clone(), values, Some(&point.precoders), Effort::Refine(2));
        if let Some(better) = trial.filter(|trial| trial.score > point.score + 1e-9) {
            *point = better;
        }
    }

    /// Fills `gradient` where the evaluator stands, and returns the score with its corners smoothed to `sharpness`.
    pub(crate) fn differentiate(
        &mut self,
        precoders: &[Array2<C64>],
        sharpness: i32,
        wanted: Wanted,
        gradient: &mut Gradient,
    ) -> f64 {
        let moving =
            Vec::from_iter(self.planes.iter().map(|on_plane| on_plane.mobility != Mobility::Fixed));
        let (scorer, values, place) = (&self.scorer, &self.values, (&self.sites[..], &moving[..]));
        let smoothed = each(&mut self.samples, |index, sample| {
            scorer.observe_smoothly(sample.transfer(), &precoders[index], sharpness)
        });
        gradient.values.clear();
        gradient.values.resize(values.len(), 0.0);
        gradient.sites = vec![[0.0; 2]; self.sites.len()];
        gradient.precoders =
            precoders.iter().map(|precoder| Array2::zeros(precoder.dim())).collect();
        let Some((observed, smoothed)): Option<(Vec<_>, Vec<_>)> = smoothed.into_iter().collect()
        else {
            return f64::NAN;
        };
        let (score, by_observed) = scorer.utility.gradient(&observed, sharpness);
        each(&mut self.samples, |index, sample| {
            sample.differentiate(
                scorer,
                (&smoothed[index], &by_observed[index]),
                wanted,
                values,
                place,
            )
        });
        for ((sample, &ByObserved { factor, .. }), by_precoder) in
            self.samples.iter().zip(&by_observed).zip(&mut gradient.precoders)
        {
            let add = |sums: &mut [f64], terms: &[f64]| {
                sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += factor * term)
            };
            if wanted.values {
                add(&mut gradient.values, &sample.by_values);
            }
            if let Some(of_sample) = sample.by_precoder.as_ref().filter(|_| wanted.precoder) {
                *by_precoder = of_sample * factor;
            }
            if wanted.sites {
                add(gradient.sites.as_flattened_mut(), sample.by_sites.as_flattened());
            }
        }
        score
    }

    /// The design at a point, with its precoder not yet scaled.
    pub(crate) fn design(&self, point: &Point) -> Option<Design> {
        Some(Design {
            sites: point.sites.clone(),
            tuning: self.fixed.with(self.wiring.finish(&point.values)?),
            precoders: point.precoders.clone(),
            centre: None,
        })
    }
}

/// What `work` makes of each sample and its index. Several share the threads.
fn each<T: Send>(samples: &mut [Sample], work: impl Fn(usize, &mut Sample) -> T + Sync) -> Vec<T> {
    match samples {
        [only] => vec![work(0, only)],
        all => all.par_iter_mut().enumerate().map(|(index, sample)| work(index, sample)).collect(),
    }
}
