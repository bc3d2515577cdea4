//! What the schemes of a sweep aim at, and what a report calls that.

use super::Named;
use crate::lang::ShownUnit;
use crate::plan::Scheme;
use crate::plan::quantity::{Column, Quantity};
use crate::plan::{Grid, Selection, Sweep};
use crate::solver::{Metric, Termination};
use std::collections::BTreeSet;

impl Sweep {
    /// The scheme of a cell as it is solved, since a saved design brings its model and objective.
    pub(crate) fn scheme(&self, cell: usize) -> Scheme {
        let stated = self.case(cell).1.scheme.clone();
        let problem = (stated.loads == Termination::Given).then(|| self.problem(cell, 0).ok());
        Scheme {
            belief: problem.flatten().map_or(stated.belief, |problem| problem.belief),
            ..stated
        }
    }

    /// The schemes of the selected cells, without those that are bounds.
    pub(crate) fn schemes(&self, selection: &Selection) -> Vec<Scheme> {
        let all: Vec<usize> = (0..selection.len()).collect();
        let cells = Grid::combinations(&all, &all, selection);
        let designs =
            cells.iter().map(|at| self.grid.cell(at)).filter(|&cell| !self.case(cell).1.bound);
        designs.map(|cell| self.scheme(cell)).collect()
    }

    pub(crate) fn unit(&self, metric: Metric) -> ShownUnit {
        let is_power = matches!(metric, Metric::PowerNeeded | Metric::PromisedPower);
        let has_watts = self.case(0).0.scenario.criterion.budget.noise.is_some();
        ShownUnit::plain(if is_power && has_watts { "dBm" } else { metric.unit() })
    }

    pub(crate) fn named(&self, metric: Metric) -> Named {
        let quantity = Quantity::of(Column::Metric(metric));
        Named { quantity, label: metric.label().to_owned(), unit: self.unit(metric) }
    }

    /// The metric of each objective among the selected designs, or the rate if there are no designs.
    pub(super) fn objectives(&self, selection: &Selection) -> Vec<Named> {
        let schemes = self.schemes(selection);
        let metrics = BTreeSet::from_iter(schemes.iter().map(|scheme| scheme.objective.metric()));
        let named =
            |metric| if metric == Metric::Rate { self.rate(&schemes) } else { self.named(metric) };
        if metrics.is_empty() {
            vec![self.rate(&schemes)]
        } else {
            metrics.into_iter().map(named).collect()
        }
    }

    /// What a block shows unless it says: the objective, or the rate where objectives differ.
    pub(super) fn usual_value(&self, selection: &Selection) -> Named {
        match &self.objectives(selection)[..] {
            [only] => only.clone(),
            _ => self.rate(&self.schemes(selection)),
        }
    }

    /// A rate that all of `schemes` have: for a textbook model it is the promised one.
    fn rate(&self, schemes: &[Scheme]) -> Named {
        let rate = self.named(Metric::Rate);
        match schemes.iter().any(Scheme::is_textbook) {
            true => Named { quantity: Quantity::of(Column::ScoredRate), ..rate },
            false => rate,
        }
    }
}
