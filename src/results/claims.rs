//! Verdicts on published results and on expectations.

use super::Results;
use super::estimate::{Estimate, Missing};
use super::evaluate::Estimator;
use crate::lang::ast::Comparison;
use crate::plan::Grid;
use crate::plan::present::{Claim, Item, Published, Statement};
use crate::plan::quantity::Quantity;

/// An interval that is within this share of a published value can confirm it.
const CLOSE: f64 = 0.05;
/// An interval within so many dB can confirm a level, whose size depends on its reference.
const CLOSE_DB: f64 = 0.5;
/// With this many times the paper's drops, nine tenths of the interval are the paper's own error.
const AMPLE: usize = 4;
/// The most drops that a verdict asks for.
const MOST_DROPS: usize = 100_000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Verdict {
    /// The published value lies in an interval that is narrow enough to mean something.
    Agrees,
    /// The published value lies in the interval, but that is too wide to confirm it.
    TooWide,
    Higher,
    Lower,
    Holds,
    /// An expectation holds for the drops that were solved, but the interval of its margin contains zero.
    HoldsInTheseDrops,
    /// The interval of an ordering's margin contains zero.
    Unresolved,
    Fails,
    OneDrop,
    Missing(Missing),
}

impl Verdict {
    pub(crate) fn text(self) -> &'static str {
        match self {
            Self::Agrees => "agrees",
            Self::TooWide => "too wide to tell",
            Self::Higher => "ours is higher",
            Self::Lower => "ours is lower",
            Self::Holds => "holds",
            Self::HoldsInTheseDrops => "holds in these drops, but may not in others",
            Self::Unresolved => "unresolved",
            Self::Fails => "does not hold",
            Self::OneDrop => "no verdict from one drop",
            Self::Missing(why) => why.text(),
        }
    }

    /// Whether `sfm test` lets an expectation with this verdict pass.
    pub(crate) fn passes(self) -> bool {
        matches!(self, Self::Holds | Self::HoldsInTheseDrops)
    }

    /// Whether more drops could settle it.
    pub(crate) fn is_open(self) -> bool {
        matches!(self, Self::TooWide | Self::Unresolved | Self::OneDrop)
    }
}

pub(crate) struct Judgement {
    pub verdict: Verdict,
    /// Our value, or the least margin by which an ordering holds.
    pub estimate: Result<Estimate, Missing>,
    /// Where that margin is, or where there is no number.
    pub place: String,
    /// About how many drops would settle it, if it is open and [`MOST_DROPS`] would.
    pub needs: Option<usize>,
    /// Whether it rests on a number of a textbook model.
    is_textbook: bool,
}

impl Judgement {
    fn new(verdict: Verdict, estimate: Result<Estimate, Missing>) -> Self {
        Self { verdict, estimate, place: String::new(), needs: None, is_textbook: false }
    }

    fn missing(why: Missing) -> Self {
        Self::new(Verdict::Missing(why), Err(why))
    }

    /// "unresolved; needs about 40 drops".
    pub(crate) fn conclusion(&self) -> String {
        let verdict = self.verdict.text();
        match (self.verdict, self.needs) {
            (_, Some(drops)) => format!("{verdict}; needs about {drops}\u{a0}drops"),
            (Verdict::TooWide | Verdict::Unresolved, _) => {
                format!("{verdict}; needs over {MOST_DROPS}\u{a0}drops")
            }
            _ => verdict.into(),
        }
    }

    /// "margin 0.31 ± 0.12 at gap = λ/8".
    pub(crate) fn evidence(&self, claim: &Claim) -> String {
        let numbers = self.numbers(claim);
        if self.is_textbook && self.estimate.is_ok() {
            // The tightest place may be another scheme's.
            numbers
                + if self.place.is_empty() {
                    " (textbook model)"
                } else {
                    " (the claim covers a textbook model)"
                }
        } else {
            numbers
        }
    }

    fn numbers(&self, claim: &Claim) -> String {
        let place =
            if self.place.is_empty() { String::new() } else { format!(" at {}", self.place) };
        let decimals = |estimate: Estimate| Estimate::decimals([estimate].into_iter());
        match (self.estimate, &claim.statement) {
            (Err(Missing::Failed | Missing::Undefined), _) => String::new(),
            (Err(why), _) => format!("({}{place})", why.text()),
            (Ok(margin), Statement::Order { .. }) => {
                format!("margin {}{place}", margin.text(decimals(margin)))
            }
            (Ok(ours), Statement::Value { paper, .. }) => {
                let (ours, within) = (ours.per(paper.unit.size), paper.within / paper.unit.size);
                let published = if within > 0.0 { -(2.0 * within).log10().round() } else { 0.0 };
                let our_decimals = if paper.unit.symbol == "%" { 1 } else { decimals(ours) };
                let number = ours.text(our_decimals.max(published.clamp(0.0, 12.0) as usize));
                if paper.unit.size == 1.0 {
                    number
                } else {
                    format!("{number}\u{a0}{}", paper.unit.symbol)
                }
            }
        }
    }
}

impl Results<'_> {
    pub(crate) fn claims(&self) -> impl Iterator<Item = (&Claim, Judgement)> {
        self.plan.items.iter().filter_map(|item| {
            if let Item::Claim(claim) = item { Some((claim, self.judge(claim))) } else { None }
        })
    }

    pub(crate) fn judge(&self, claim: &Claim) -> Judgement {
        let (grid, selection) = (self.plan.grid(claim.view.origin), &claim.view.selection);
        let Some(first) = Grid::first(selection) else {
            return Judgement::missing(Missing::Undefined);
        };
        let (estimator, drops) = (self.estimator(&claim.view), self.drop_count(claim.view.origin));
        let judge = Judge { claim, grid, first, estimator, drops };
        let mut judgement = judge.with(drops);
        judgement.is_textbook = claim.quantities().into_iter().any(|quantity| {
            let cells = Grid::combinations(&judge.first, &quantity.varying(selection), selection);
            cells.iter().any(|at| estimator.is_textbook(quantity, at))
        });
        if matches!(judgement.verdict, Verdict::TooWide | Verdict::Unresolved) {
            judgement.needs = fewest(drops, |drops| !judge.with(drops).verdict.is_open());
        }
        judgement
    }
}

/// The least count above `from` that `settles` a claim, rounded up to two digits.
fn fewest(from: usize, settles: impl Fn(usize) -> bool) -> Option<usize> {
    let (mut low, mut high) = (from, MOST_DROPS);
    if low >= high || !settles(high) {
        return None;
    }
    while high - low > 1 {
        let middle = (low * high).isqrt().max(low + 1);
        if settles(middle) { high = middle } else { low = middle }
    }
    Some(high.next_multiple_of(10usize.pow(high.ilog10().saturating_sub(1))))
}

struct Judge<'j> {
    claim: &'j Claim,
    grid: &'j Grid,
    first: Vec<usize>,
    estimator: Estimator<'j>,
    /// The number of drops that were solved.
    drops: usize,
}

impl Judge<'_> {
    /// What so many drops would say, if they had our means and spreads.
    fn with(&self, drops: usize) -> Judgement {
        match &self.claim.statement {
            Statement::Value { value, paper } => self
                .value(&value.quantity, paper, drops)
                .unwrap_or_else(|why| self.gap(why, &value.quantity)),
            Statement::Order { margins, every_drop } => {
                let estimator = self.estimator.supposing(drops, None);
                let all = margins.iter().flat_map(|(comparison, margin)| {
                    self.margins(estimator, *comparison, margin, *every_drop)
                });
                let severity = |judgement: &Judgement| match judgement.verdict {
                    _ if judgement.estimate.is_err() => 3,
                    Verdict::Fails => 2,
                    verdict => i32::from(verdict != Verdict::Holds),
                };
                let margin =
                    |judgement: &Judgement| judgement.estimate.map_or(0.0, |margin| margin.value);
                let worst = all.min_by(|a, b| {
                    severity(b).cmp(&severity(a)).then(margin(a).total_cmp(&margin(b)))
                });
                worst.unwrap_or(Judgement::missing(Missing::Undefined))
            }
        }
    }

    /// Says where `quantity` has no number.
    fn gap(&self, why: Missing, quantity: &Quantity) -> Judgement {
        let (Missing::NotANumber(cell)
        | Missing::ZeroDivisor(cell)
        | Missing::Partial(cell)
        | Missing::Unmet(cell)) = why
        else {
            return Judgement::missing(why);
        };
        let at = self.grid.coordinates(cell);
        let tells =
            |&d: &usize| self.grid.dimensions[d].labels.len() > 1 && quantity.reads_along(d);
        let verdict =
            if self.claim.is_expectation { Verdict::Fails } else { Verdict::Missing(why) };
        Judgement {
            place: self.grid.show_along(&at, (0..at.len()).filter(tells)),
            ..Judgement::new(verdict, Err(why))
        }
    }

    fn value(
        &self,
        value: &Quantity,
        paper: &Published,
        drops: usize,
    ) -> Result<Judgement, Missing> {
        let estimate =
            |others| self.estimator.supposing(drops, others).estimate(value, &self.first);
        // The paper gives no spread for its drops, so that of ours stands in.
        let (ours, both) = (estimate(None)?, estimate(paper.drops)?);
        let [low, high] = paper.ends;
        let slack = paper.within + 1e-9 * ours.value.abs();
        let close = if paper.is_level { CLOSE_DB } else { CLOSE * low.abs().max(high.abs()) };
        let close = close.max(slack + (high - low) / 2.0);
        let is_ample = paper.drops.is_some_and(|theirs| drops / AMPLE >= theirs);
        let verdict = match both.sides {
            None => Verdict::OneDrop,
            Some([below, _]) if ours.value - below > high + slack => Verdict::Higher,
            Some([_, above]) if ours.value + above < low - slack => Verdict::Lower,
            _ if both.reach() <= close || (is_ample && both.reach().is_finite()) => Verdict::Agrees,
            _ => Verdict::TooWide,
        };
        Ok(Judgement::new(verdict, Ok(ours)))
    }

    /// One judgement for each cell, or each drop of each cell, where the margin applies.
    fn margins(
        &self,
        estimator: Estimator,
        comparison: Comparison,
        margin: &Quantity,
        every_drop: bool,
    ) -> Vec<Judgement> {
        let selection = &self.claim.view.selection;
        let varying = margin.varying(selection);
        let sign =
            if matches!(comparison, Comparison::Less | Comparison::AtMost) { -1.0 } else { 1.0 };
        let passes = |margin: f64| {
            margin > 0.0
                || (margin == 0.0 && matches!(comparison, Comparison::AtLeast | Comparison::AtMost))
        };
        let verdict = |margin: Estimate| {
            // An expectation is about these very drops, and a published ordering about all.
            match margin.sides {
                Some([below, _]) if passes(margin.value - below) => Verdict::Holds,
                _ if self.claim.is_expectation && passes(margin.value) => {
                    Verdict::HoldsInTheseDrops
                }
                _ if self.claim.is_expectation => Verdict::Fails,
                None => Verdict::OneDrop,
                Some([_, above]) if passes(margin.value + above) => Verdict::Unresolved,
                _ => Verdict::Fails,
            }
        };
        let drops: Vec<_> =
            if every_drop { (0..self.drops).map(Some).collect() } else { vec![None] };
        let mut judgements = Vec::new();
        for cell in Grid::combinations(&self.first, &varying, selection) {
            for &drop in &drops {
                let estimate = estimator.in_drop(drop).estimate(margin, &cell);
                let mut judgement = match estimate.map(|estimate| estimate.per(sign)) {
                    Err(Missing::Undefined) => continue,
                    Err(why) => self.gap(why, margin),
                    Ok(margin) => Judgement {
                        place: self.grid.show_along(&cell, varying.iter().copied()),
                        ..Judgement::new(verdict(margin), Ok(margin))
                    },
                };
                if let Some(drop) = drop
                    .filter(|_| !matches!(estimate, Err(Missing::Partial(_) | Missing::Unmet(_))))
                {
                    let comma = if judgement.place.is_empty() { "" } else { ", " };
                    judgement.place += &format!("{comma}drop {drop}");
                }
                judgements.push(judgement);
            }
        }
        // A comparison that is defined nowhere must not pass on the strength of the others.
        if judgements.is_empty() {
            judgements.push(Judgement::missing(Missing::Undefined));
        }
        judgements
    }
}
