//! The table of results: its statistics, its exports and its snapshots.

pub(crate) mod claims;
#[cfg(test)]
mod coverage;
pub(crate) mod estimate;
pub(crate) mod evaluate;
pub(crate) mod export;
pub(crate) mod snapshot;
mod statistics;
mod student;

use crate::number::{counted, significant};
use crate::plan::{Plan, Slot};
use crate::solver::{Caution, Design, Metric, Outcome, Problem, Withheld};
use std::collections::{BTreeMap, BTreeSet};

/// One solved row, or why it failed.
pub(crate) type Row = Result<Solved, String>;

#[derive(Clone)]
pub(crate) struct Solved {
    pub metrics: BTreeMap<Metric, f64>,
    pub user_rates: Vec<f64>,
    pub subcarrier_rates: Vec<f64>,
    pub trace: Vec<f64>,
    pub fallback: Option<Fallback>,
    pub withheld: BTreeSet<Withheld>,
    pub cautions: BTreeSet<Caution>,
    /// Kept only where it is asked for, so that memory does not grow with the jobs.
    pub design: Option<Box<Design>>,
}

/// Where a row's design came from, when its own search scored lower.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Fallback {
    OpenStack,
    /// The same drop of this cell of the sweep.
    Cell(usize),
}

impl Solved {
    /// Why its numbers cannot be trusted, if they cannot.
    pub(crate) fn distrust(&self) -> Option<&'static str> {
        let reason = "the rate cannot be trusted: the noise in the file could move it by 10 % or more (`noise_error` has the rms); \
            use a more exact file, or, unless the noise is in the users' ports, give the network a `resistance` or a sparser `pattern`";
        let is_noisy = self
            .metrics
            .get(&Metric::NoiseError)
            .is_some_and(|error| *error > crate::solver::noise::TRUSTED_ERROR);
        let sparse = "the rate holds at the subcarriers, but is over 10 % lower between them (`between_rate`); for a continuous band, raise `subcarriers`";
        let rates = self.metrics.get(&Metric::BetweenRate).zip(self.metrics.get(&Metric::Rate));
        is_noisy.then_some(reason).or(rates
            .filter(|(between, rate)| **between < crate::solver::bandwidth::KEPT * **rate)
            .map(|_| sparse))
    }

    pub(crate) fn new(outcome: &Outcome, donor: Option<usize>, keep_design: bool) -> Self {
        Self {
            metrics: outcome.metrics.clone(),
            user_rates: outcome.user_rates.clone(),
            subcarrier_rates: outcome.subcarrier_rates.clone(),
            trace: outcome.trace.clone(),
            withheld: outcome.withheld.clone(),
            cautions: outcome.cautions.clone(),
            fallback: donor
                .map(Fallback::Cell)
                .or(outcome.fell_back_to_open.then_some(Fallback::OpenStack)),
            design: outcome.design.as_ref().filter(|_| keep_design).cloned().map(Box::new),
        }
    }
}

pub(crate) struct Results<'p> {
    pub plan: &'p Plan,
    /// For each sweep, by cell and then by drop.
    rows: Vec<Vec<Row>>,
    /// For each sweep and cell, the sum over the drops of each metric that all of them have;
    /// `None` if one of them failed.
    sums: Vec<Vec<Option<BTreeMap<Metric, f64>>>>,
}

impl<'p> Results<'p> {
    pub(crate) fn new(plan: &'p Plan, rows: Vec<Vec<Row>>) -> Self {
        let sum = |drops: &[Row]| {
            let drops: Vec<&Solved> =
                drops.iter().map(|row| row.as_ref().ok()).collect::<Option<_>>()?;
            let total = |metric: &Metric| {
                Some((
                    *metric,
                    drops.iter().map(|row| row.metrics.get(metric)).sum::<Option<f64>>()?,
                ))
            };
            Some(drops[0].metrics.keys().filter_map(total).collect())
        };
        let sums = plan
            .sweeps
            .iter()
            .zip(&rows)
            .map(|(sweep, rows)| rows.chunks(sweep.drops).map(sum).collect())
            .collect();
        Self { plan, rows, sums }
    }

    pub(crate) fn into_rows(self) -> Vec<Vec<Row>> {
        self.rows
    }

    /// The drops of one cell.
    pub(crate) fn drops(&self, sweep: usize, cell: usize) -> &[Row] {
        let count = self.plan.sweeps[sweep].drops;
        &self.rows[sweep][cell * count..][..count]
    }

    pub(crate) fn row(&self, slot: Slot) -> &Row {
        &self.drops(slot.sweep, slot.cell)[slot.drop]
    }

    pub(crate) fn failures(&self) -> impl Iterator<Item = (Slot, &str)> {
        self.plan.slots().filter_map(|slot| Some((slot, self.row(slot).as_ref().err()?.as_str())))
    }

    /// For each number that some rows lack or that could mislead: in how many, the first of them, and why.
    pub(crate) fn cautions(&self) -> impl Iterator<Item = String> {
        let shown = Vec::from_iter(self.plan.items.iter().flat_map(|item| item.metrics()));
        let matters =
            |caution: &&Caution| caution.subject().is_none_or(|metric| shown.contains(&metric));
        let mut found = BTreeMap::<_, Vec<(Slot, &Solved)>>::new();
        for slot in self.plan.slots() {
            let Ok(row) = self.row(slot) else { continue };
            let plain = row.withheld.iter().map(|cause| cause.reason()).chain(row.distrust());
            let sized = row
                .cautions
                .iter()
                .filter(matters)
                .map(|caution| (caution.reason(), caution.size()));
            for reason in plain.map(|reason| (reason, None)).chain(sized) {
                found.entry(reason).or_default().push((slot, row));
            }
        }
        found.into_iter().map(|((reason, size), rows)| {
            let size = size.map_or(String::new(), |metric| {
                let most =
                    rows.iter().map(|(_, row)| row.metrics[&metric]).fold(f64::MIN, f64::max);
                format!(
                    " (`{}` is up to {} {})",
                    metric.name(),
                    significant(most, 2),
                    metric.unit()
                )
            });
            format!(
                "in {} (the first is {}), {reason}{size}",
                counted(rows.len(), "job"),
                self.plan.describe(rows[0].0)
            )
        })
    }

    /// For each subcarrier of a cell, the mean rate over the drops and the half width of its interval. `None` if a job failed.
    pub(crate) fn subcarrier_rates(&self, sweep: usize, cell: usize) -> Option<Vec<(f64, f64)>> {
        let rows: Vec<&Solved> =
            self.drops(sweep, cell).iter().map(|row| row.as_ref().ok()).collect::<Option<_>>()?;
        let precision = statistics::Precision::new(rows.len(), None);
        let mean = |index: usize| {
            statistics::Statistic::mean(
                &Vec::from_iter(rows.iter().map(|row| row.subcarrier_rates[index])),
                false,
                precision,
            )
        };
        Some(
            (0..rows[0].subcarrier_rates.len())
                .map(mean)
                .map(|mean| (mean.value, mean.sides[0]))
                .collect(),
        )
    }

    /// The design of a row, if it was kept, with the problem that it is for.
    pub(crate) fn design(&self, slot: Slot) -> Option<(Problem, &Design)> {
        let design = self.row(slot).as_ref().ok()?.design.as_deref()?;
        Some((self.plan.problem(slot).ok()?, design))
    }

    pub(crate) fn describe_fallback(&self, sweep: usize, fallback: Fallback) -> String {
        match fallback {
            Fallback::OpenStack => "open stack".into(),
            Fallback::Cell(cell) => self.plan.sweeps[sweep].grid.describe(cell),
        }
    }
}
