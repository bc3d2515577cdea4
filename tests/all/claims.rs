//! A verdict says no more than the drops know.

use crate::meaning::cells;
use crate::support::{Folder, Ran, metric, rates, read, rows};
use serde_json::Value;

const STACK: &str = "
let w = diagonal
plane feed { ports = grid(2, 1) }
plane sheet[l in 1..2] { ports = grid(2, 2) }
network { pattern = w }
solver { method = alternating, rounds = 2 }
";

fn ran(rest: &str, flags: &[&str]) -> Ran {
    let folder = Folder::with(&format!("{STACK}{rest}"));
    folder.sfm(&[&["run", "s.sfm"], flags].concat()).exits(0)
}

/// The mean rate of eight drops, and half its interval.
fn mean_and_half_width() -> (f64, f64) {
    let rates = rates(&read::<Vec<Value>>(&Folder::with(STACK).json(&[])["rows"]));
    let mean = rates.iter().sum::<f64>() / 8.0;
    (mean, 2.364_624 * (rates.iter().map(|rate| (rate - mean).powi(2)).sum::<f64>() / 56.0).sqrt())
}

fn needed(verdict: &str) -> usize {
    let (_, rest) = verdict.split_once("needs about ").unwrap_or_else(|| panic!("{verdict}"));
    rest.split_whitespace().next().unwrap().parse().unwrap()
}

#[test]
fn an_expectation_fails_where_it_is_not_a_number_and_says_where() {
    let gain = "db(rate - rate(scheme = DIRECT))";
    for that in
        [format!("{gain} > -10"), format!("min({gain}) > -10"), format!("mean({gain})^0 > 0")]
    {
        let study = format!(
            "{STACK}scheme bad {{ loads = resonant }}\nsweep s {{ schemes = [MIMO, bad, DIRECT], drops = 4 }}
            expect \"gains\" {{ scheme = [MIMO, bad], that = {that} }}"
        );
        let tested = Folder::with(&study).sfm(&["test"]).exits(1);
        tested.says("expect \"gains\": does not hold (not a number at bad)");
    }
}

#[test]
fn what_does_not_apply_is_passed_over_but_a_singular_point_is_not() {
    let study = "sweep s { schemes = [MA, HUB], drops = 2 }
        curve c { h in 0..2, y = 1 / h, z = max(1, ln(h - 1)) }
        expect \"bound\" { from = s, that = capacity > 0 }
        expect \"pole\" { from = c, that = y > 0 }
        published \"peak\" { from = c, value = max(y), paper = 1 }
        table \"t\" { from = c }";
    let ran = ran(study, &[]);
    assert!(cells(&ran, "bound")[3].starts_with("holds"));
    assert_eq!(cells(&ran, "pole")[2..], ["(not a number at h = 0)", "does not hold"]);
    assert_eq!(cells(&ran, "peak")[3], "not a number");
    assert_eq!(cells(&ran, "0"), ["0", "not a number", "not a number"]);
}

#[test]
fn one_random_drop_gives_no_verdict_but_a_study_with_nothing_random_is_certain() {
    let study = "sweep s { w in [tree, diagonal] }
        published \"order\" { that = rate(w = tree) + 1 > rate(w = diagonal) }
        published \"value\" { value = rate(w = tree), paper = 70.0 }
        published \"count\" { value = freedoms(w = diagonal), paper = 8 }\n";
    let place = "let h = λ\nuser { at = (0, 0, 9λ + h), polarization = random, gain = 9 }\nsweep s { h in [0, λ], w = tree }
        published \"place\" { value = argmax(rate, over = h), paper = 1λ }";
    assert_eq!(cells(&ran(place, &["--drops", "1"]), "place")[3], "no verdict from one drop");
    let verdicts = |users: &str| {
        let ran = ran(&format!("{study}{users}"), &["--drops", "1"]);
        ["order", "value", "count"].map(|claim| cells(&ran, claim)[3].to_owned())
    };
    for random in ["", "user { at = (0, 0, 9λ), polarization = random }"] {
        assert_eq!(
            verdicts(random),
            ["no verdict from one drop", "no verdict from one drop", "agrees"]
        );
    }
    assert_eq!(verdicts("user { at = (0, 0, 9λ) }"), ["holds", "ours is lower", "agrees"]);
}

#[test]
fn a_wide_interval_confirms_nothing_and_says_how_many_drops_would() {
    let (mean, half_width) = mean_and_half_width();
    let near = mean + half_width / 2.0;
    let study = format!(
        "published \"value\" {{ value = rate, paper = {near:.6} }}
        published \"order\" {{ that = rate < {near} }}
        published \"narrow\" {{ value = rate + 100, paper = {} }}",
        near + 100.0
    );
    let ran = ran(&study, &[]);
    assert!(cells(&ran, "value")[3].starts_with("too wide to tell"));
    // Half the width: t(22) / √23 = 0.432 is above t(7) / √8 / 2 = 0.418, and t(24) / √25 = 0.413.
    assert_eq!(cells(&ran, "order")[3], "unresolved; needs about 25 drops");
    assert!((9..=25).contains(&needed(cells(&ran, "value")[3])));
    assert_eq!(cells(&ran, "narrow")[3], "agrees");
}

#[test]
fn a_published_mean_is_judged_with_its_own_error() {
    let (mean, half_width) = mean_and_half_width();
    let claim = |title: &str, widths: f64, drops: &str| {
        format!(
            "published \"{title}\" {{ value = rate, paper = {:.6}{drops} }}\n",
            mean + widths * half_width
        )
    };
    // Eight more drops widen the interval by √2, and two by √5.
    let study = claim("exact", 1.3, "")
        + &claim("inside", 1.4, ", paper_drops = 8")
        + &claim("outside", 1.43, ", paper_drops = 8")
        + &claim("ample", 2.2, ", paper_drops = 2");
    let ran = ran(&study, &[]);
    assert_eq!(
        ["exact", "outside", "ample"].map(|claim| cells(&ran, claim)[3]),
        ["ours is lower", "ours is lower", "agrees"]
    );
    assert!(
        cells(&ran, "inside")[1].ends_with("(8 drops)") && needed(cells(&ran, "inside")[3]) == 9
    );
}

#[test]
fn argmax_spans_the_points_that_cannot_be_told_from_the_best() {
    let study = "let level = 0 dB\nbudget { snr = level }\nsweep s { level in [0 dB, 5 dB, 11 dB] }
        published \"clear\" { value = argmax(rate, over = level), paper = 11 dB }
        published \"level\" { value = argmax(rate - rate(level = 0 dB) - lift, over = level), paper = 5 dB }";
    let rates = rates(&read::<Vec<Value>>(
        &Folder::with(&format!("{STACK}let lift = 0\n{study}")).json(&[])["rows"],
    ));
    // With the mean gains taken off, the middle point leads by a hair.
    let mut lift = [0, 8, 16].map(|at| (0..8).map(|d| rates[at + d] - rates[d]).sum::<f64>() / 8.0);
    lift[1] -= 0.001;
    let ran = ran(&format!("let lift = {lift:?}[1 + round(level / 5 dB)]\n{study}"), &[]);
    assert_eq!(cells(&ran, "clear")[2..], ["11", "agrees"]);
    assert_eq!(cells(&ran, "level")[2], "5 (0 to 11)");
}

#[test]
fn a_published_value_is_rounded_and_shown_in_its_own_unit() {
    let study = "study { frequency = 1 GHz }\nlet known = 2.4
        curve c { d in [10 mm, 20 mm, 30 mm], y = -abs(d - 20 mm) / 1 mm }
        published \"right\" { value = argmax(y, over = d), paper = 20 mm }
        published \"wrong\" { value = argmax(y, over = d), paper = 30 mm }
        published \"named\" { value = 2.43, paper = known }";
    let ran = Folder::with(study).sfm(&["run", "s.sfm"]).exits(0);
    assert_eq!(cells(&ran, "right")[2..], ["20 mm", "agrees"]);
    assert_eq!(cells(&ran, "wrong")[3], "ours is lower");
    assert_eq!(cells(&ran, "named")[1..], ["2.4", "2.43", "agrees"]);
}

#[test]
fn a_level_agrees_only_within_half_a_decibel() {
    let study = "plane feed { ports = grid(1, 1) }\nbudget { power = 1 W, noise = 1 pW }\nusers { count = 1, channel = rayleigh, path_loss = 200 dB }
        published \"level\" { value = channel_gain, paper = -203 }";
    let ran = Folder::with(study).sfm(&["run", "s.sfm", "--drops=32"]).exits(0);
    assert!(cells(&ran, "level")[3].starts_with("too wide"));
}

#[test]
fn an_expectation_within_its_error_passes_and_says_so() {
    let (mean, half_width) = mean_and_half_width();
    let [near, far] = [0.9, 1.1].map(|widths| mean - widths * half_width);
    let study = format!(
        "expect \"near\" {{ that = rate > {near} }}
        expect \"far\" {{ that = rate > {far} }}
        expect \"chain\" {{ that = 0.001 + rate > rate > {near} }}"
    );
    let ran = ran(&study, &[]);
    let doubtful = "holds in these drops, but may not in others";
    assert_eq!(
        ["near", "far", "chain"].map(|claim| cells(&ran, claim)[3]),
        [doubtful, "holds", doubtful]
    );
    let tested = Folder::with(&format!("{STACK}{study}")).sfm(&["test"]);
    assert!(!tested.says("s.sfm").out.contains("expect \""));
}

#[test]
fn the_summary_gives_the_worst_drop_of_what_reads_like_a_guarantee() {
    for (objective, name, sign, words) in [
        ("min_rate", "min_rate", 1.0, "gives its weakest user"),
        ("least_power(-10 dB)", "power_needed", -1.0, "needs a power of"),
    ] {
        let study = format!(
            "plane feed {{ ports = grid(2, 1) }}\nusers {{ count = 2, channel = rayleigh }}
            scheme s {{ objective = {objective} }}"
        );
        let drops = rows(&study).into_iter().map(|row| sign * metric(&row, name));
        let worst = sign * drops.fold(f64::INFINITY, f64::min);
        let folder = Folder::with(&study);
        folder.sfm(&["report", "s.sfm"]).exits(0);
        let text = folder.read("reports/s.html").replace('\u{a0}', " ").replace('−', "-");
        let (_, rest) = text.split_once(&format!("in the worst drop it {words} ")).unwrap();
        let shown: f64 = rest.split(' ').next().unwrap().parse().unwrap();
        assert!((shown - worst).abs() <= 0.005, "{shown} for {worst}");
    }
}

#[test]
fn a_ratio_to_a_baseline_of_zero_names_that_cause() {
    let study = "plane feed { ports = grid(2, 1) }\nplane sheet { ports = grid(2, 2) }
        users { count = 1, sees = last }
        sweep s { schemes = [MIMO, DIRECT], drops = 2 }
        table \"t\" { rows = scheme, value = rate / rate(scheme = DIRECT) }
        expect \"gain\" { that = rate(scheme = MIMO) / rate(scheme = DIRECT) > 1 }";
    let ran = Folder::with(study).sfm(&["run", "s.sfm"]).exits(0);
    assert_eq!(cells(&ran, "MIMO")[1], "divided by 0");
    assert_eq!(cells(&ran, "gain")[2..], ["(divided by 0)", "does not hold"]);
}
