//! Evaluates quantities on the results.

use super::estimate::{Estimate, Missing};
use super::statistics::{Precision, Statistic};
use super::{Results, Solved};
use crate::lang::ast::Operator;
use crate::plan::Grid;
use crate::plan::present::{Origin, View};
use crate::plan::quantity::{Column, Pin, Quantity, Reduction};
use crate::solver::Metric;

/// The results of one view, as means over the drops or in one drop.
#[derive(Clone, Copy)]
pub(crate) struct Estimator<'e> {
    results: &'e Results<'e>,
    view: &'e View,
    precision: Precision,
    drop: Option<usize>,
    /// Whether `drop` gives its number even where other drops lack theirs, as a CDF needs.
    stands_alone: bool,
}

/// What a reader should know about the rows behind a number.
#[derive(Clone, Copy, Default)]
pub(crate) struct Remarks {
    pub fallbacks: usize,
    pub unconverged: usize,
    /// Whether some `bandwidth` is only a lower limit.
    pub has_open_bandwidth: bool,
}

impl Results<'_> {
    pub(crate) fn drop_count(&self, origin: Origin) -> usize {
        if let Origin::Sweep(sweep) = origin { self.plan.sweeps[sweep].drops } else { 1 }
    }

    pub(crate) fn estimator<'e>(&'e self, view: &'e View) -> Estimator<'e> {
        let precision = Precision::new(self.drop_count(view.origin), None);
        Estimator { results: self, view, precision, drop: None, stands_alone: false }
    }

    /// Whether a cell holds a textbook model. Its rows are the only solved ones that have no `rate`.
    pub(crate) fn is_textbook(&self, origin: Origin, at: &[usize]) -> bool {
        let Origin::Sweep(sweep) = origin else { return false };
        let mut rows = self.drops(sweep, self.plan.grid(origin).cell(at)).iter().flatten();
        rows.next().is_some_and(|row| !row.metrics.contains_key(&Metric::Rate))
    }

    pub(crate) fn remarks(&self, origin: Origin, at: &[usize]) -> Remarks {
        let Origin::Sweep(sweep) = origin else { return Remarks::default() };
        let rows = || self.drops(sweep, self.plan.grid(origin).cell(at)).iter().flatten();
        Remarks {
            has_open_bandwidth: rows()
                .any(|row| row.cautions.contains(&crate::solver::Caution::OpenBandwidth)),
            fallbacks: rows().filter(|row| row.fallback.is_some()).count(),
            unconverged: rows()
                .filter(|row| row.metrics.get(&Metric::Converged) == Some(&0.0))
                .count(),
        }
    }
}

impl Solved {
    /// Whether it lacks `metric` because no power meets its SINR target.
    fn misses_target(&self, metric: Metric) -> bool {
        let has = |metric| self.metrics.contains_key(&metric);
        let applies = match metric {
            Metric::PowerNeeded => true,
            Metric::PromisedPower => has(Metric::PromisedMinRate),
            _ => false,
        };
        applies && has(Metric::TargetMet) && !has(metric)
    }
}

/// A number that has been evaluated, and can still be compared with others of the same drops.
#[derive(Clone)]
pub(crate) struct Paired(Statistic);

impl Estimator<'_> {
    /// With the intervals that `drops` drops would give, if they had the same means and spreads.
    /// With `others` they are for a second mean of that many drops, and not for the truth.
    pub(super) fn supposing(self, drops: usize, others: Option<usize>) -> Self {
        Self { precision: Precision::new(drops, others), ..self }
    }

    pub(super) fn in_drop(self, drop: Option<usize>) -> Self {
        Self { drop, ..self }
    }

    /// `quantity` at the cell with these coordinates.
    pub(crate) fn estimate(&self, quantity: &Quantity, at: &[usize]) -> Result<Estimate, Missing> {
        self.paired(quantity, at).map(|number| self.alone(&number))
    }

    pub(crate) fn paired(&self, quantity: &Quantity, at: &[usize]) -> Result<Paired, Missing> {
        self.evaluate(quantity, at).map(Paired)
    }

    /// `quantity` in each drop by itself, or in each user of each drop.
    pub(crate) fn samples(&self, quantity: &Quantity, at: &[usize]) -> Vec<Result<f64, Missing>> {
        if let (Origin::Sweep(sweep), Quantity::Measure { column: Column::UserRates, .. }) =
            (self.view.origin, quantity)
        {
            let of_users = |row: &super::Row| match row {
                Ok(row) => row.user_rates.iter().copied().map(Ok).collect(),
                Err(_) => vec![Err(Missing::Failed)],
            };
            return self
                .results
                .drops(sweep, self.grid().cell(at))
                .iter()
                .flat_map(of_users)
                .collect();
        }
        let sample = |drop| {
            let one_drop = Self { drop: Some(drop), stands_alone: true, ..*self };
            one_drop.evaluate(quantity, at).map(|number| number.value)
        };
        (0..self.results.drop_count(self.view.origin)).map(sample).collect()
    }

    pub(crate) fn alone(&self, Paired(number): &Paired) -> Estimate {
        let drops = self.results.drop_count(self.view.origin);
        let estimate = Estimate::new(number.value, number.sides, drops);
        // The interval of an `argmax` ends at points of its axis, so it must not be made symmetric.
        if number.error() > 0.0 { estimate.evened() } else { estimate }
    }

    pub(crate) fn difference(&self, a: &Paired, b: &Paired) -> Estimate {
        self.alone(&Paired(a.0.minus(&b.0, self.precision)))
    }

    /// Each number with the interval of its difference from the average of all. Two such intervals
    /// are together at least as long as that of the two numbers' own difference. `None` unless
    /// all are plain means.
    pub(crate) fn among(&self, all: &[&Paired]) -> Option<Vec<Estimate>> {
        // A number that stands at many points, as the direct link's does, counts once.
        let mut distinct: Vec<Statistic> = all.iter().map(|number| number.0.clone()).collect();
        distinct.sort_by(|a, b| a.value.total_cmp(&b.value));
        distinct.dedup_by(|a, b| (a.value, a.sides) == (b.value, b.sides));
        let are_plain = distinct.iter().all(|number| number.is_plain(self.precision));
        let average = Paired(Statistic::average(&distinct, self.precision));
        let against = |number: &&Paired| Estimate {
            value: number.0.value,
            ..self.difference(number, &average)
        };
        (are_plain && distinct.len() > 1).then(|| all.iter().map(against).collect())
    }

    /// The indices of the greatest number, and of all that the drops cannot tell from it.
    pub(crate) fn rivals(&self, all: &[&Paired]) -> Vec<usize> {
        let all: Vec<Statistic> = all.iter().map(|number| number.0.clone()).collect();
        Statistic::contest(&all, self.precision).rivals
    }

    /// Whether a number of a textbook model goes into `quantity` at this cell. Whatever shows a
    /// number asks here, and says "textbook model" if so.
    pub(crate) fn is_textbook(&self, quantity: &Quantity, at: &[usize]) -> bool {
        let applies =
            |at: &[usize], part| !matches!(self.evaluate(part, at), Err(Missing::Undefined));
        match quantity {
            Quantity::Constant(_)
            | Quantity::Variable(_)
            | Quantity::Measure { column: Column::Axis(_), .. } => false,
            Quantity::Measure { column: Column::UserRates, .. } => {
                self.results.is_textbook(self.view.origin, at)
            }
            Quantity::Measure { pins, .. } => {
                seen(pins, at).is_some_and(|seen| self.results.is_textbook(self.view.origin, &seen))
                    && applies(at, quantity)
            }
            Quantity::Apply(.., inner) => self.is_textbook(inner, at),
            Quantity::Chain(first, rest) => {
                (self.is_textbook(first, at)
                    || rest.iter().any(|(_, part)| self.is_textbook(part, at)))
                    && applies(at, quantity)
            }
            Quantity::Reduce { over, inner, .. } => {
                Grid::combinations(at, over, &self.view.selection)
                    .iter()
                    .any(|cell| self.is_textbook(inner, cell))
            }
        }
    }

    fn grid(&self) -> &Grid {
        self.results.plan.grid(self.view.origin)
    }

    fn finite(&self, number: Statistic, at: &[usize]) -> Result<Statistic, Missing> {
        if number.value.is_finite() {
            Ok(number)
        } else {
            Err(Missing::NotANumber(self.grid().cell(at)))
        }
    }

    fn evaluate(&self, quantity: &Quantity, at: &[usize]) -> Result<Statistic, Missing> {
        let number = match quantity {
            Quantity::Constant(value) => Statistic::exact(*value),
            Quantity::Variable(values) => {
                Statistic::exact(values.at(at).ok_or(Missing::Undefined)?)
            }
            Quantity::Measure { column, pins } => {
                let seen = seen(pins, at).ok_or(Missing::Undefined)?;
                self.finite(self.measure(*column, &seen)?, &seen)?
            }
            Quantity::Apply(function, unit, inner) => {
                self.evaluate(inner, at)?.map(|number| function.real(number, *unit))
            }
            Quantity::Chain(first, rest) => {
                rest.iter().fold(self.evaluate(first, at), |left, (operator, right)| {
                    match (left, self.evaluate(right, at)) {
                        (Ok(_), Ok(right))
                            if *operator == Operator::Divide && right.value == 0.0 =>
                        {
                            Err(Missing::ZeroDivisor(self.grid().cell(at)))
                        }
                        (Ok(left), Ok(right)) => {
                            self.finite(self.operate(*operator, &left, &right), at)
                        }
                        // Where a part does not apply, it does not matter what the others are.
                        (_, Err(why @ Missing::Undefined)) | (Err(why), _) | (_, Err(why)) => {
                            Err(why)
                        }
                    }
                })?
            }
            Quantity::Reduce { how, over, inner } => self.reduce(*how, over, inner, at)?,
        };
        self.finite(number, at)
    }

    fn operate(&self, operator: Operator, a: &Statistic, b: &Statistic) -> Statistic {
        let (x, y, precision) = (a.value, b.value, self.precision);
        let linear =
            |value, by_a, by_b| Statistic::linear(value, &[(by_a, a), (by_b, b)], precision);
        match operator {
            Operator::Add => linear(x + y, 1.0, 1.0),
            Operator::Subtract => a.minus(b, precision),
            Operator::Multiply => linear(x * y, y, x),
            Operator::Divide => a.over(b, precision),
            _ if b.sides == [0.0; 2] => a.map(|x| x.powf(y)),
            _ if a.sides == [0.0; 2] => b.map(|y| x.powf(y)),
            _ => linear(x.powf(y), y * x.powf(y - 1.0), x.powf(y) * x.ln()),
        }
    }

    fn reduce(
        &self,
        how: Reduction,
        over: &[usize],
        inner: &Quantity,
        at: &[usize],
    ) -> Result<Statistic, Missing> {
        let (mut cells, mut numbers, mut unmet) = (Vec::new(), Vec::new(), None);
        for cell in Grid::combinations(at, over, &self.view.selection) {
            match self.evaluate(inner, &cell) {
                Err(Missing::Undefined) => continue,
                Err(Missing::Unmet(unmet_cell)) => unmet = unmet.or(Some(unmet_cell)),
                number => numbers.push(number?),
            }
            cells.push(cell);
        }
        match (numbers.is_empty(), unmet) {
            (true, _) => return Err(unmet.map_or(Missing::Undefined, Missing::Unmet)),
            (false, Some(cell)) => return Err(Missing::Partial(cell)),
            (false, None) => {}
        }
        if how == Reduction::Mean {
            return Ok(Statistic::average(&numbers, self.precision));
        }
        if matches!(how, Reduction::Min | Reduction::ArgMin) {
            // A contest picks the last of equal numbers, and `argmin` must give the first.
            numbers = numbers.iter().rev().map(Statistic::negated).collect();
            cells.reverse();
        }
        let contest = Statistic::contest(&numbers, self.precision);
        let place = |index: usize| self.along(over[0], &cells[index]).unwrap_or(f64::NAN);
        Ok(match how {
            Reduction::Max => contest.greatest,
            Reduction::Min => contest.greatest.negated(),
            // With one random drop, the best point could be anywhere on the axis.
            _ if self.results.drop_count(self.view.origin) == 1
                && numbers.iter().any(|number| number.sides != [0.0; 2]) =>
            {
                Statistic::between(f64::NEG_INFINITY, place(contest.best), f64::INFINITY)
            }
            _ => {
                let (best, rivals) = (place(contest.best), contest.rivals.into_iter().map(place));
                Statistic::between(
                    rivals.clone().fold(best, f64::min),
                    best,
                    rivals.fold(best, f64::max),
                )
            }
        })
    }

    fn along(&self, dimension: usize, at: &[usize]) -> Option<f64> {
        self.grid().dimensions[dimension].labels[at[dimension]].number
    }

    fn measure(&self, column: Column, at: &[usize]) -> Result<Statistic, Missing> {
        let cell = self.grid().cell(at);
        let value = match (self.view.origin, column) {
            (Origin::Sweep(sweep), Column::Metric(metric)) => {
                return self.mean(sweep, cell, metric);
            }
            (Origin::Sweep(sweep), Column::ScoredRate) => {
                let is_textbook = self.results.is_textbook(self.view.origin, at);
                return self.mean(
                    sweep,
                    cell,
                    if is_textbook { Metric::PromisedRate } else { Metric::Rate },
                );
            }
            (Origin::Curve(curve), Column::Output(output)) => {
                self.results.plan.curves[curve].values[cell][output].or(Some(f64::NAN))
            }
            (_, Column::Axis(d)) => self.along(d, at),
            _ => None,
        };
        value.map(Statistic::exact).ok_or(Missing::Undefined)
    }

    fn mean(&self, sweep: usize, cell: usize, metric: Metric) -> Result<Statistic, Missing> {
        let rows = self.results.drops(sweep, cell);
        let of_drop = |row: &super::Row| row.as_ref().ok()?.metrics.get(&metric).copied();
        if let Some(drop) = self.drop.filter(|_| self.stands_alone) {
            if let Some(value) = of_drop(&rows[drop]) {
                return Ok(Statistic::exact(value));
            }
            if rows[drop].as_ref().is_ok_and(|row| row.misses_target(metric)) {
                return Err(Missing::Unmet(cell));
            }
        }
        if !self.results.sums[sweep][cell].as_ref().ok_or(Missing::Failed)?.contains_key(&metric) {
            if rows.iter().flatten().all(|row| row.misses_target(metric)) {
                return Err(Missing::Unmet(cell));
            }
            let mut withheld = rows.iter().flatten().flat_map(|row| &row.withheld);
            let is_partial = rows.iter().any(|row| of_drop(row).is_some())
                || withheld.any(|bound| bound.hides(metric));
            return Err(if is_partial { Missing::Partial(cell) } else { Missing::Undefined });
        }
        if let Some(drop) = self.drop {
            return of_drop(&rows[drop]).map(Statistic::exact).ok_or(Missing::Undefined);
        }
        let drops: Vec<f64> = rows.iter().filter_map(of_drop).collect();
        let planned = &self.results.plan.sweeps[sweep];
        let is_random = planned.is_random(cell, metric);
        // A scheme with no search converges in every drop that there could be.
        let may_stall = (is_random && planned.case(cell).1.searches()) || drops.contains(&0.0);
        Ok(match metric {
            Metric::Converged if may_stall && drops.len() > 1 => {
                Statistic::share(&drops, self.precision)
            }
            Metric::TargetMet if is_random && drops.len() > 1 => {
                Statistic::share(&drops, self.precision)
            }
            _ => Statistic::mean(&drops, is_random, self.precision),
        })
    }

    /// The mean of the objective after each round, where a search that has stopped keeps its last value.
    pub(crate) fn convergence(&self, at: &[usize]) -> Result<Vec<Paired>, Missing> {
        let Origin::Sweep(sweep) = self.view.origin else { return Err(Missing::Undefined) };
        let cell = self.grid().cell(at);
        let rows = self.results.drops(sweep, cell).iter();
        let traces =
            rows.map(|row| row.as_ref().map(|row| &row.trace).map_err(|_| Missing::Failed));
        let traces = traces.collect::<Result<Vec<_>, _>>()?;
        if traces.iter().any(|trace| trace.is_empty()) {
            let is_unmet =
                self.mean(sweep, cell, Metric::TargetMet).is_ok_and(|met| met.value < 1.0);
            return Err(match traces.iter().all(|trace| trace.is_empty()) {
                true if is_unmet => Missing::Unmet(cell),
                true => Missing::Undefined,
                false => Missing::Partial(cell),
            });
        }
        let is_random = self.results.plan.sweeps[sweep].is_random(cell, Metric::Rate);
        let round = |round: usize| {
            let rates: Vec<f64> =
                traces.iter().map(|trace| trace[round.min(trace.len() - 1)]).collect();
            Paired(Statistic::mean(&rates, is_random, self.precision))
        };
        Ok((0..traces.iter().map(|trace| trace.len()).max().unwrap_or(0)).map(round).collect())
    }
}

/// The cell that `pins` lead to from `at`.
fn seen(pins: &[(usize, Pin)], at: &[usize]) -> Option<Vec<usize>> {
    let mut seen = at.to_vec();
    for (dimension, pin) in pins {
        seen[*dimension] = pin.index(*dimension, at)?;
    }
    Some(seen)
}
