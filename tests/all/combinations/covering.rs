//! A covering array: few cases that hold every permitted pair of features between them. Each grows greedily
//! from a pair that no earlier case has, as in AETG (Cohen, Dalal, Fredman and Patton, IEEE Trans. Softw. Eng. 23, 1997).

use super::checker::{Checker, Verdict};
use super::choices::{Case, Feature};
use std::collections::{BTreeMap, BTreeSet};

pub type Pair = [Feature; 2];

/// Each in ascending order.
pub fn pairs(features: &[Feature]) -> impl Iterator<Item = Pair> {
    let with_later = |(n, &a): (usize, &Feature)| features[n + 1..].iter().map(move |&b| [a, b]);
    features.iter().enumerate().flat_map(with_later).filter(|[a, b]| a.line != b.line)
}

/// Knuth's linear congruential generator, which no update of a dependency can change.
pub struct Seeded(pub u64);

impl Seeded {
    pub fn below(&mut self, count: usize) -> usize {
        self.0 =
            self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as usize % count
    }

    pub fn shuffled<T>(&mut self, mut items: Vec<T>) -> Vec<T> {
        (1..items.len()).for_each(|n| items.swap(n, self.below(n + 1)));
        items
    }
}

pub struct Covering {
    /// For each feature that takes no effect alone, the others of which it needs one.
    needs: BTreeMap<Feature, Vec<Feature>>,
    /// For each pair, a least case in which both take effect, or why there is none.
    pub pairs: BTreeMap<Pair, Result<Case, Verdict>>,
}

impl Covering {
    pub fn new(checker: &mut Checker) -> Self {
        let (all, mut needs) = (Feature::all(), BTreeMap::new());
        let mut permits = |features: &[Feature]| {
            Case::of(features.to_vec())
                .is_some_and(|case| checker.verdict(&case) == Verdict::Permitted)
        };
        for &feature in &all {
            if !permits(&[feature]) {
                let others =
                    Vec::from_iter(all.iter().copied().filter(|&other| permits(&[feature, other])));
                assert!(
                    !others.is_empty(),
                    "`{feature}` takes effect neither alone nor with any other feature"
                );
                needs.insert(feature, others);
            }
        }
        let mut covering = Self { needs, pairs: BTreeMap::new() };
        covering.pairs =
            pairs(&all).map(|pair| (pair, covering.least_case(checker, &all, pair))).collect();
        covering
    }

    /// `case` with `feature` and each of the others that it may need, and last with none of them.
    fn extensions(&self, case: &Case, feature: Feature) -> Vec<Case> {
        let is_met = |needs: &&Vec<Feature>| needs.iter().any(|need| case.features.contains(need));
        let needs = self.needs.get(&feature).filter(|needs| !is_met(needs)).into_iter().flatten();
        needs.chain([&feature]).filter_map(|&need| case.with([feature, need])).collect()
    }

    fn least_case(
        &self,
        checker: &mut Checker,
        all: &[Feature],
        pair: Pair,
    ) -> Result<Case, Verdict> {
        let with_needs = self.extensions(&Case::of(pair).unwrap(), pair[0]);
        let cases =
            Vec::from_iter(with_needs.iter().flat_map(|case| self.extensions(case, pair[1])));
        // The obstacle may be a default, such as too few feed ports, or a condition that a third feature meets.
        let first = cases[0].clone();
        let is_exclusive = !first.meets_its_conditions();
        let thirds = all.iter().filter(|third| is_exclusive || third.replaces_a_default());
        let mut obstacle = None;
        for case in cases.into_iter().chain(thirds.filter_map(|&third| first.with([third]))) {
            match checker.verdict(&case) {
                Verdict::Permitted => return Ok(case),
                verdict => obstacle = obstacle.or(Some(verdict)),
            }
        }
        Err(obstacle.unwrap())
    }

    pub fn permitted(&self) -> impl Iterator<Item = Pair> {
        self.pairs.iter().filter(|(_, case)| case.is_ok()).map(|(pair, _)| *pair)
    }

    pub fn cases(&self, checker: &mut Checker) -> Vec<Case> {
        let (mut random, mut cases) = (Seeded(1), Vec::new());
        let mut missing = BTreeSet::from_iter(self.permitted());
        for pair in random.shuffled(self.permitted().collect()) {
            if let (true, Ok(least)) = (missing.contains(&pair), &self.pairs[&pair]) {
                let case =
                    self.grown(checker, least.clone(), random.shuffled(Feature::all()), &missing);
                pairs(&case.features).for_each(|pair| _ = missing.remove(&pair));
                cases.push(case);
            }
        }
        cases
    }

    /// Adds the `untried` feature that brings the most `missing` pairs, until none brings any.
    fn grown(
        &self,
        checker: &mut Checker,
        mut case: Case,
        mut untried: Vec<Feature>,
        missing: &BTreeSet<Pair>,
    ) -> Case {
        loop {
            let new_pairs = |a: Feature| case.features.iter().map(move |&b| [a.min(b), a.max(b)]);
            untried.retain(|&feature| {
                new_pairs(feature).all(|pair| self.pairs.get(&pair).is_some_and(Result::is_ok))
            });
            let gains = untried
                .iter()
                .map(|&feature| new_pairs(feature).filter(|pair| missing.contains(pair)).count());
            let Some((_, best)) = gains.zip(0..).max().filter(|(gain, _)| *gain > 0) else {
                return case;
            };
            // Each pair of costly features runs only once.
            let is_cheap = |larger: &Case| {
                let costly = Vec::from_iter(
                    larger.features.iter().copied().filter(|feature| feature.is_costly()),
                );
                pairs(&costly).all(|pair| {
                    missing.contains(&pair)
                        || pair.iter().all(|feature| case.features.contains(feature))
                })
            };
            let mut larger = self
                .extensions(&case, untried.swap_remove(best))
                .into_iter()
                .filter(is_cheap)
                .take(2);
            if let Some(larger) = larger.find(|case| checker.verdict(case) == Verdict::Permitted) {
                case = larger;
            }
        }
    }
}
