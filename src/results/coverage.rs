//! How often each kind of interval holds the truth, on simulated drops. `docs/reports.md` quotes
//! what `cargo test --release --lib coverage -- --nocapture` prints.

use super::claims::Verdict;
use super::{Results, Solved};
use crate::plan::Plan;
use crate::plan::present::{Item, Statement};
use crate::random::{Purpose, Random};
use crate::solver::Metric;

const TRIALS: usize = 2000;
/// 95 %, less three standard errors of so many trials.
const STATED: f64 = 0.935;
const POINTS: usize = 5;

/// The results of one drop at each point.
type Drop = fn(&mut Random) -> [f64; POINTS];

/// Most of a drop's luck is shared by all points, as in the shipped studies.
fn shared(random: &mut Random, means: [f64; POINTS]) -> [f64; POINTS] {
    let luck = 2.0 * random.normal();
    means.map(|mean| mean + luck + 0.4 * random.normal())
}

fn apart(random: &mut Random, means: [f64; POINTS]) -> [f64; POINTS] {
    means.map(|mean| mean + random.normal())
}

fn chances(random: &mut Random) -> [f64; POINTS] {
    [0.98, 0.9, 0.8, 0.5, 0.1].map(|share| f64::from(random.uniform(0.0, 1.0) < share))
}

const RISING: Drop = |random| shared(random, [4.0, 8.0, 10.0, 12.0, 14.0]);
const SMALL: Drop = |random| apart(random, [0.0, 1.0, 2.0, 3.0, 10.0]);
const PLATEAU: Drop = |random| shared(random, [12.0, 12.8, 12.9, 12.85, 12.7]);
const LEVEL: Drop = |random| apart(random, [5.0, 5.0, 5.01, 5.0, 5.0]);
/// The best point is also the most variable.
const UNEVEN: Drop = |random| {
    [(5.0, 0.1), (5.0, 0.1), (5.3, 2.0), (4.0, 1.0), (3.0, 3.0)]
        .map(|(mean, spread)| mean + spread * random.normal())
};
const SKEWED: Drop = |random| [(); POINTS].map(|()| -(1.0 - random.uniform(0.0, 1.0)).ln());

fn plan(claim: &str, drops: usize) -> Plan {
    let study = format!(
        "let n = 1\nplane feed {{ ports = grid(n, 1) }}\nsweep s {{ n in 1..{POINTS}, drops = {drops} }}
        published \"c\" {{ {claim} }}"
    );
    Plan::from_text("s.sfm".as_ref(), &study, &[]).unwrap()
}

fn simulate<'p>(plan: &'p Plan, drop: Drop, random: &mut Random) -> Results<'p> {
    let drops: Vec<_> = (0..plan.sweeps[0].drops).map(|_| drop(random)).collect();
    let row = |value: f64| {
        let metrics = [(Metric::Rate, value), (Metric::Converged, value)].into();
        Ok(Solved {
            metrics,
            user_rates: Vec::new(),
            subcarrier_rates: Vec::new(),
            trace: Vec::new(),
            fallback: None,
            design: None,
            withheld: Default::default(),
            cautions: Default::default(),
        })
    };
    let rows = (0..POINTS).flat_map(|point| drops.iter().map(move |drop| row(drop[point])));
    Results::new(plan, vec![rows.collect()])
}

/// The share of the trials with a number in which its interval holds `truth`.
fn coverage(quantity: &str, truth: f64, drop: Drop, drops: usize) -> f64 {
    let plan = plan(&format!("value = {quantity}, paper = 0"), drops);
    let Item::Claim(claim) = &plan.items[0] else { panic!("the claim is first") };
    let Statement::Value { value, .. } = &claim.statement else { panic!("it has a value") };
    let mut random = Random::new(1, drops, Purpose::Users);
    let trial = |_| {
        let results = simulate(&plan, drop, &mut random);
        let ours = results.estimator(&claim.view).estimate(&value.quantity, &[0, 0]).ok()?;
        let [below, above] = ours.sides?;
        Some((ours.value - below - 1e-9..=ours.value + above + 1e-9).contains(&truth))
    };
    let hits: Vec<bool> = (0..TRIALS).filter_map(trial).collect();
    hits.iter().filter(|hit| **hit).count() as f64 / hits.len() as f64
}

/// Each kind must reach 95 %, and stay below `most`, since an endless interval always covers.
fn check(most: f64, kinds: &[(&str, f64, Drop)]) {
    let misses = |&&(quantity, truth, drop): &&(&str, f64, Drop)| {
        let shares = [8, 32].map(|drops| coverage(quantity, truth, drop, drops));
        println!("{shares:.3?} {quantity}");
        shares.iter().any(|share| !(STATED..=most).contains(share))
    };
    let missed: Vec<&str> = kinds.iter().filter(misses).map(|kind| kind.0).collect();
    assert!(missed.is_empty(), "{missed:?}");
}

#[test]
fn means_differences_ratios_and_functions_cover_just_as_stated() {
    check(
        0.975,
        &[
            ("rate(n = 2)", 8.0, RISING),
            ("rate(n = 3) - rate(n = 2)", 2.0, RISING),
            ("mean(rate)", 9.6, RISING),
            ("rate(n = 5) / rate(n = 1)", 3.5, RISING),
            ("rate(n = 5) / rate(n = 3)", 5.0, SMALL),
            ("rate(n = 3) * rate(n = 4)", 6.0, SMALL),
            ("db(rate(n = 1))", 10.0 * 4f64.log10(), RISING),
            ("exp(rate(n = 1))", 4f64.exp(), RISING),
            ("2^rate(n = 1)", 16.0, RISING),
            ("abs(rate(n = 1))", 0.0, SMALL),
            ("max(rate)", 14.0, RISING),
        ],
    );
}

#[test]
fn extremes_shares_and_compounds_cover_at_least_as_stated() {
    check(
        1.0,
        &[
            ("max(rate)", 12.9, PLATEAU),
            ("max(rate)", 5.01, LEVEL),
            ("max(rate)", 5.3, UNEVEN),
            ("min(rate)", 5.0, LEVEL),
            ("max(rate) - min(rate)", 0.01, LEVEL),
            ("1 - min(rate) / max(rate)", 0.9 / 12.9, PLATEAU),
            ("argmax(rate, over = n)", 3.0, PLATEAU),
            ("argmax(rate, over = n)", 3.0, LEVEL),
            ("argmax(rate, over = n)", 3.0, UNEVEN),
            ("argmin(rate, over = n)", 5.0, UNEVEN),
            ("db(rate(n = 2)) - db(rate(n = 1))", 10.0 * 2f64.log10(), RISING),
            ("mean(rate / rate(n = 2))", 1.2, RISING),
            ("converged(n = 1)", 0.98, chances),
            ("converged(n = 2)", 0.9, chances),
            ("converged(n = 3)", 0.8, chances),
            ("converged(n = 4)", 0.5, chances),
            ("converged(n = 1) - converged(n = 3)", 0.18, chances),
            ("mean(converged)", 0.656, chances),
        ],
    );
}

#[test]
fn a_clear_best_point_is_named_alone() {
    assert_eq!(coverage("argmax(rate, over = n)", 4.0, RISING, 8), 0.0);
}

#[test]
fn strongly_skewed_drops_cover_less() {
    let shares = [8, 32].map(|drops| coverage("rate(n = 1)", 1.0, SKEWED, drops));
    println!("{shares:.3?} exponential drops");
    assert!(0.87 < shares[0] && shares[0] < shares[1] && shares[1] < 0.95);
}

#[test]
fn bars_for_comparing_cover_the_distance_from_the_average() {
    for drops in [8, 32] {
        let plan = plan("that = rate > 0", drops);
        let Item::Claim(claim) = &plan.items[0] else { panic!("the claim is first") };
        let Statement::Order { margins, .. } = &claim.statement else { panic!("it orders") };
        let mut random = Random::new(1, drops, Purpose::Users);
        let covers = |_: &usize| {
            let results = simulate(&plan, RISING, &mut random);
            let estimator = results.estimator(&claim.view);
            let rates = [0, 1, 2, 3, 4].map(|n| estimator.paired(&margins[0].1, &[n, 0]).unwrap());
            let bars = estimator.among(&rates.each_ref()).unwrap();
            let lead = estimator.difference(&rates[1], &rates[0]);
            assert!(bars[0].reach() + bars[1].reach() >= lead.reach() * (1.0 - 1e-12));
            let average = bars.iter().map(|bar| bar.value).sum::<f64>() / POINTS as f64;
            (bars[0].value - average - (4.0 - 9.6)).abs() <= bars[0].reach()
        };
        let share = (0..TRIALS).filter(covers).count() as f64 / TRIALS as f64;
        println!("{share:.3} bars for comparing, {drops} drops");
        assert!((STATED..0.975).contains(&share));
    }
}

#[test]
fn a_paper_with_other_drops_of_the_same_truth_is_seldom_contradicted() {
    let kinds: [(&str, Drop); 4] = [
        ("rate(n = 2)", RISING),
        ("rate(n = 5) / rate(n = 2)", RISING),
        ("max(rate)", LEVEL),
        ("argmax(rate, over = n)", PLATEAU),
    ];
    for ((quantity, drop), drops) in kinds.into_iter().flat_map(|kind| [(kind, 8), (kind, 32)]) {
        let claim = format!("value = {quantity}, paper = 0, within = 0, paper_drops = 8");
        let (theirs, mut ours) = (plan(&claim, 8), plan(&claim, drops));
        let mut random = Random::new(1, drops, Purpose::Users);
        let is_spared = |_: &usize| {
            let published =
                simulate(&theirs, drop, &mut random).claims().next().unwrap().1.estimate;
            let Item::Claim(claim) = &mut ours.items[0] else { panic!("the claim is first") };
            let Statement::Value { paper, .. } = &mut claim.statement else { panic!("a value") };
            paper.ends = [published.unwrap().value; 2];
            let verdict = simulate(&ours, drop, &mut random).claims().next().unwrap().1.verdict;
            !matches!(verdict, Verdict::Higher | Verdict::Lower)
        };
        let share = (0..TRIALS / 2).filter(is_spared).count() as f64 / (TRIALS / 2) as f64;
        println!("{share:.3} {quantity} against the paper's 8 drops, {drops} of ours");
        assert!(share >= 0.93, "{quantity}");
    }
}
