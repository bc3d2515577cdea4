//! The two searches, and what they share.

mod aligned;
mod alternating;
pub(crate) mod audit;
mod coordinates;
pub(crate) mod evaluator;
mod hops;
mod joint;
mod lbfgs;
mod levels;
mod sample;
mod sharing;
mod start;
mod switching;
mod synthesis;

use super::wmmse::Effort;
use super::{
    Design, DesignError, Method, Metric, Mobility, Objective, Problem, Termination, samples,
};

use crate::model::{Loads, Site};
use evaluator::{Evaluator, Point};

/// Raised whenever the joint search finds other designs, so that snapshots can say why they moved.
pub(crate) const GENERATION: u32 = 2;

/// The direction of a step treats a limit as binding once it is within a few per cent.
const SHARPNESS: i32 = 30;

/// A search under way.
struct Search {
    point: Point,
    trace: Vec<f64>,
    converged: bool,
    /// Where the ports were at its start.
    origin: Vec<Site>,
    /// What its last climb learnt of its coordinates.
    scales: Vec<f32>,
}

impl Search {
    fn from(point: Point) -> Self {
        Self {
            trace: vec![point.score],
            origin: point.sites.clone(),
            point,
            converged: false,
            scales: Vec::new(),
        }
    }

    fn record(&mut self) {
        self.trace.push(self.point.score);
    }
}

/// The end of a search.
pub(super) struct Found {
    /// With its precoder not yet scaled.
    pub design: Design,
    /// For loads with few bits, what plain rounding would have given.
    pub rounded: Option<Design>,
    /// In the unit of the objective's metric.
    pub trace: Vec<f64>,
    /// The metrics that describe the search and not the design.
    pub metrics: Vec<(Metric, f64)>,
    evaluations: usize,
    point: Point,
    origin: Vec<Site>,
}

/// Runs the problem's search; `warm` offers loads of an ideal network as one more start.
pub(super) fn find(problem: &Problem, warm: Option<&Loads>) -> Result<Found, DesignError> {
    let mut found = match problem.belief.for_centre
        && problem.samples.count() > 1
        && problem.given_precoders().is_none()
    {
        true => run(&problem.at(1.0), warm)?,
        false => run(problem, warm)?,
    };
    [Some(&mut found.design), found.rounded.as_mut()]
        .into_iter()
        .flatten()
        .try_for_each(|design| samples::complete(problem, design))?;
    Ok(found)
}

/// For a band, an easier problem whose design is a good start. It is the same problem at the centre alone.
/// But the least of the users' mean rates lies close to the best sum rate, since the users can share the subcarriers.
fn easier(evaluator: &Evaluator) -> Option<Problem> {
    let problem = evaluator.problem;
    let searches = problem.solver.method == Method::Joint
        && problem.network.termination == Termination::Optimized;
    (problem.samples.count() > 1 && searches).then_some(())?;
    let (mut easier, divisor) = if evaluator.shares_samples() {
        let mut for_sum = problem.clone();
        for_sum.criterion.objective = Objective::SumRate;
        for_sum.scene.users.iter_mut().for_each(|user| user.weight = 1.0);
        (for_sum, 2)
    } else {
        (problem.at(1.0), 4)
    };
    easier.solver.evaluations = evaluator.limit.map(|limit| limit / divisor);
    easier.solver.evaluations.is_none_or(|limit| limit >= 4).then_some(easier)
}

fn run(problem: &Problem, warm: Option<&Loads>) -> Result<Found, DesignError> {
    let mut evaluator = Evaluator::new(problem);
    let limit = problem.solver.evaluations.filter(|_| problem.solver.method == Method::Joint);
    let share = if evaluator.wiring.levels.is_some() { levels::CONTINUOUS } else { 1.0 };
    evaluator.limit = limit.map(|limit| ((share * limit as f64) as usize).max(1));
    let ideal = switching::ideal(problem).and_then(|ideal| find(&ideal, None).ok());
    let easier = easier(&evaluator).and_then(|easier| run(&easier, warm).ok());
    evaluator.evaluations = ideal.iter().chain(&easier).map(|found| found.evaluations).sum();
    let mut first = start::first_points(&mut evaluator)?;
    if let Some(loads) = warm.filter(|loads| loads.open().is_empty() && !evaluator.wiring.is_built)
    {
        let matrix = loads.matrix();
        let values = evaluator.wiring.places.iter().map(|&place| matrix[place].im).collect();
        first.splice(
            0..0,
            evaluator.precoded(first[0].sites.clone(), values, None, Effort::Thorough),
        );
    }
    let mut start_rate = first[0].score;
    let moves = evaluator.planes.iter().any(|plane| plane.mobility != Mobility::Fixed);

    let mut search = if !moves && evaluator.wiring.places.is_empty() {
        let search = only_precode(&mut evaluator, first.swap_remove(0));
        start_rate = search.trace[0];
        search
    } else if problem.solver.method == Method::Alternating {
        alternating::search(&mut evaluator, first.swap_remove(0))
    } else {
        let offered = easier.and_then(|Found { point, origin, .. }| {
            let warm = evaluator.shares_samples().then_some(&point.precoders[..]);
            Some((evaluator.precoded(point.sites, point.values, warm, Effort::Thorough)?, origin))
        });
        let woken = offered
            .clone()
            .and_then(|(point, _)| start::with_every_stream(&mut evaluator, point, true));
        let starts = woken.into_iter().chain(start::joint_points(&mut evaluator, &first)).collect();
        let mut search = joint::search(&mut evaluator, starts);
        if let Some((point, origin)) = offered {
            search.origin = if search.origin == point.sites { origin } else { search.origin };
            if point.score > search.point.score {
                search.point = point;
                search.record();
            }
        }
        search
    };
    let mut rounded = None;
    if let Some(levels) = evaluator.wiring.levels.clone() {
        let spared = if problem.states().is_some() { switching::WANDERING } else { 0.0 };
        evaluator.limit = limit.map(|limit| limit - (spared * limit as f64) as usize);
        let offered = ideal.and_then(|ideal| switching::rounded(&mut evaluator, &ideal, &levels));
        (search, rounded) = levels::quantize(&mut evaluator, search, &levels, offered)?;
        if problem.states().is_some() {
            evaluator.limit = limit;
            switching::wander(&mut evaluator, &mut search, &levels);
        }
    }

    let travel = |ports: std::ops::Range<usize>| {
        mean_distance(&search.origin[ports.clone()], &search.point.sites[ports])
    };
    let feed = problem.scene.stack.feed_ports();
    let mut metrics = vec![
        (Metric::Converged, f64::from(search.converged)),
        (Metric::Evaluations, evaluator.evaluations as f64),
        (Metric::FeedTravel, travel(0..feed)),
        (Metric::AtomTravel, travel(feed..search.origin.len())),
    ];

    metrics.extend(
        (problem.criterion.objective == Objective::SumRate)
            .then_some((Metric::StartRate, start_rate)),
    );

    Ok(Found {
        design: finish(&evaluator, &search.point).ok_or(DesignError::Singular)?,
        rounded: rounded.and_then(|point| finish(&evaluator, &point)),
        trace: search
            .trace
            .into_iter()
            .map(|value| evaluator.scorer.utility.report(value))
            .collect(),
        metrics,
        evaluations: evaluator.evaluations,
        point: search.point,
        origin: search.origin,
    })
}

/// The design at `point`, with the precoder that goes with its loads if the search carried none.
fn finish(evaluator: &Evaluator, point: &Point) -> Option<Design> {
    let (problem, mut design) = (evaluator.problem, evaluator.design(point)?);
    if !evaluator.scorer.frees_precoder() && problem.given_precoders().is_none() {
        design.precoders = vec![samples::precoder(problem, &design, None, Effort::Thorough).ok()?];
    }
    Some(design)
}

/// The whole search of a scheme whose ports and loads are fixed.
fn only_precode(evaluator: &mut Evaluator, point: Point) -> Search {
    let problem = evaluator.problem;
    let mut search = Search { converged: true, ..Search::from(point) };
    let point = &mut search.point;
    match problem.given_precoders() {
        Some(given) => {
            point.precoders = given.to_vec();
            point.score = evaluator.score(&point.sites, &point.values, given);
            if point.score.is_finite() {
                point.score = evaluator.score_with(given);
            }
            search.trace.clear();
        }
        None => {
            evaluator.refresh(point, Effort::Thorough);
            if evaluator.scorer.frees_precoder()
                && (problem.solver.method == Method::Joint
                    || evaluator.scorer.utility.has_corners())
            {
                // WMMSE crawls at a high SNR, where quasi-Newton steps do not.
                joint::polish_precoder(evaluator, point);
            }
        }
    }
    search.record();
    search
}

fn mean_distance(from: &[Site], to: &[Site]) -> f64 {
    from.iter().zip(to).map(|(a, b)| (a[0] - b[0]).hypot(a[1] - b[1])).fold(0.0, |sum, d| sum + d)
        / from.len().max(1) as f64
}

#[cfg(test)]
mod tests;
