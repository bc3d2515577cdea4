//! The caveats that a plot's caption must state, such as failed jobs and points that are left out.

use super::textbook;
use crate::number::counted;
use crate::plan::present::Origin;
use crate::plan::quantity::{Column, Quantity};
use crate::results::Results;
use crate::results::estimate::Missing;
use crate::solver::Metric;

#[derive(Default)]
pub(super) struct Account {
    pub failed: usize,
    pub not_numbers: usize,
    pub zero_divisors: usize,
    pub unmet: usize,
    pub fallbacks: usize,
    pub unconverged: usize,
    pub off_scale: usize,
    pub has_intervals: bool,
    pub are_paired: bool,
    pub lopsided: usize,
    pub unbounded: usize,
    pub is_one_drop: bool,
    pub partial: usize,
    pub omits_textbook: bool,
    pub has_textbook: bool,
}

impl Account {
    /// Counts the fallbacks and the unconverged searches behind a cell.
    pub fn visit(&mut self, results: &Results, origin: Origin, at: &[usize]) {
        let remarks = results.remarks(origin, at);
        self.fallbacks += remarks.fallbacks;
        self.unconverged += remarks.unconverged;
    }

    /// Takes note of a cell where `quantity` does not apply.
    pub fn pass_over(
        &mut self,
        results: &Results,
        origin: Origin,
        at: &[usize],
        quantity: &Quantity,
    ) {
        self.omits_textbook |= results.is_textbook(origin, at)
            && quantity.columns().contains(&Column::Metric(Metric::Rate));
    }

    pub fn count(&mut self, why: Option<&Missing>) {
        match why {
            Some(Missing::Failed) => self.failed += 1,
            Some(Missing::NotANumber(_)) => self.not_numbers += 1,
            Some(Missing::ZeroDivisor(_)) => self.zero_divisors += 1,
            Some(Missing::Partial(_)) => self.partial += 1,
            Some(Missing::Unmet(_)) => self.unmet += 1,
            Some(Missing::Undefined) | None => {}
        }
    }

    pub fn notes(&self, drops: usize) -> Vec<String> {
        let means = match (self.has_intervals, self.are_paired) {
            (false, _) => format!("Means of {drops} drops."),
            (true, false) => {
                format!("Means of {drops} drops, with 95\u{a0}% confidence intervals.")
            }
            (true, true) => format!(
                "Means of the same {drops} drops. The bars are for comparing points: each is the 95\u{a0}% \
             confidence interval of the paired difference from the average of all points, so two \
             points differ if their bars do not overlap. They leave out the error that all share."
            ),
        };
        (drops > 1).then_some(means).into_iter().chain(self.remarks("point")).collect()
    }

    /// The caption's caveats, without its sentence on the means. `things` is the noun in which left-out
    /// numbers are counted, such as "point".
    pub fn remarks(&self, things: &str) -> Vec<String> {
        let fallbacks = "Some designs are those of a smaller scheme that scored higher; the tables and data files mark them.";
        let remarks = [
            (self.is_one_drop, super::ONE_DROP),
            (self.lopsided > 0, "A bar shows the longer side of its interval both ways."),
            (self.fallbacks > 0, fallbacks),
            (self.unconverged > 0, "Not every search had converged."),
            (self.has_textbook, textbook::NOTE),
            (self.omits_textbook && !self.has_textbook, textbook::ABSENT),
        ];
        let counts = [
            (self.unbounded, "Without a bar, since the interval has no end"),
            (self.failed, "Left out because a job failed"),
            (self.not_numbers, "Left out for want of a finite number"),
            (self.zero_divisors, "Left out because the divisor is 0"),
            (self.partial, "Left out because some drop has no number"),
            (self.unmet, "Left out because the target is not met"),
            (self.off_scale, "Not positive, and so off the log scale"),
        ];
        let remarks =
            remarks.into_iter().filter(|(holds, _)| *holds).map(|(_, text)| text.to_owned());
        let counts = counts.into_iter().filter(|(count, _)| *count > 0);
        remarks
            .chain(counts.map(|(count, what)| format!("{what}: {}.", counted(count, things))))
            .collect()
    }
}
