//! Every pair of features runs together and is sound, or `sfm check` says why not.
//! `SFM_COMBINATIONS=5000` runs so many random cases besides.

mod checker;
mod choices;
mod covering;
mod exports;
mod hardware;
mod jobs;
mod soundness;

use checker::{Checker, Verdict};
use choices::{CHOICES, Case, Feature};
use covering::{Covering, Seeded, pairs};
use std::collections::{BTreeMap, BTreeSet};

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Mutex;

/// The message of the first assertion that fails.
fn fault(case: &Case) -> Option<String> {
    // Whether small lattices are iterated is set for one thread, which must then do all of the solver's work.
    let thread =
        rayon::ThreadPoolBuilder::new().num_threads(1).stack_size(16 << 20).build().unwrap();
    let panic = catch_unwind(AssertUnwindSafe(|| thread.install(|| soundness::assert_sound(case))))
        .err()?;
    let text = panic.downcast_ref::<&str>().map(|text| text.to_string());
    Some(text.or(panic.downcast_ref::<String>().cloned()).unwrap_or_default())
}

/// What a message says before its numbers.
fn property(fault: &str) -> &str {
    fault.split(|c: char| c == ':' || c.is_ascii_digit()).next().unwrap()
}

/// The study and the message of a case, without the features that its fault does not need.
fn shrunk(mut case: Case, mut message: String) -> String {
    let mut checker = Checker::new();
    for feature in case.features.clone().into_iter().rev() {
        let smaller = case.without(feature);
        if checker.check(&smaller, smaller.least_study()).is_some()
            && let Some(same) =
                fault(&smaller).filter(|other| property(other) == property(&message))
        {
            (case, message) = (smaller, same);
        }
    }
    format!("{}{message}", case.least_study())
}

/// Runs them on every core, and shows a least study for each property that fails. Returns the pairs that ran.
fn assert_all_sound(cases: Vec<Case>) -> BTreeSet<covering::Pair> {
    let (queue, ran) = (Mutex::new(cases.into_iter().enumerate()), Mutex::new(BTreeMap::new()));
    let next = || queue.lock().unwrap().next();
    std::thread::scope(|scope| {
        for _ in 0..std::thread::available_parallelism().map_or(1, usize::from) {
            scope.spawn(|| {
                while let Some((index, case)) = next() {
                    let fault = fault(&case);
                    fault.iter().for_each(|fault| println!("{}{fault}\n", case.least_study()));
                    ran.lock().unwrap().insert(index, (case, fault));
                }
            });
        }
    });
    let (ran, mut faults) = (ran.into_inner().unwrap(), BTreeMap::<_, Vec<_>>::new());
    for (case, fault) in ran.values().filter_map(|(case, fault)| Some((case, fault.as_ref()?))) {
        faults.entry(property(fault)).or_default().push((case, fault));
    }
    let shown = Vec::from_iter(faults.values().map(|all| {
        let (case, fault) = all.iter().min_by_key(|(case, _)| case.features.len()).unwrap();
        format!(
            "{} of {} cases fail like this:\n{}",
            all.len(),
            ran.len(),
            shrunk((*case).clone(), fault.to_string())
        )
    }));
    assert!(shown.is_empty(), "\n{}", shown.join("\n\n"));
    ran.values().flat_map(|(case, _)| pairs(&case.features)).collect()
}

/// `--nocapture` lists the pairs that do not run.
#[test]
fn every_permitted_pair_of_features_runs_and_is_sound() {
    let mut checker = Checker::new();
    let covering = Covering::new(&mut checker);
    let cases = covering.cases(&mut checker);
    let mut counts = BTreeMap::<Verdict, usize>::new();
    for ([a, b], case) in &covering.pairs {
        let verdict = case.as_ref().err().inspect(|verdict| println!("{verdict:?}: {a} | {b}"));
        *counts.entry(verdict.copied().unwrap_or(Verdict::Permitted)).or_default() += 1;
    }
    println!("{} cases for {counts:?}", cases.len());
    // Refusing more would be a way to pass.
    assert!(counts[&Verdict::Permitted] * 100 > covering.pairs.len() * 88, "{counts:?}");
    checker.assert_refusals_are_explained();
    let ran = assert_all_sound(cases);
    for [a, b] in covering.permitted() {
        assert!(ran.contains(&[a, b]), "`{a}` has not run with `{b}`");
    }
}

/// These reach three features and more, and also settings that have no effect.
#[test]
fn random_cases_are_refused_with_a_reason_or_are_sound() {
    let count = std::env::var("SFM_COMBINATIONS").map_or(20, |count| count.parse().unwrap());
    let (mut checker, mut random) = (Checker::new(), Seeded(2));
    let draw = |_| {
        let mut case = Case::default();
        for feature in random.shuffled(Feature::all()).into_iter().take(CHOICES.len() / 2) {
            let larger = case.with([feature]);
            case = larger
                .filter(|case| checker.check(case, case.least_study()).is_some())
                .unwrap_or(case);
        }
        case
    };
    assert!(assert_all_sound((0..count).map(draw).collect()).len() > count.min(1000));
    checker.assert_refusals_are_explained();
}

#[test]
fn every_setting_is_among_the_choices() {
    // These only say how to read one file, and `measured.rs` and `saved.rs` have them.
    let elsewhere = [
        "planes",
        "users",
        "waves",
        "unused",
        "covers",
        "variable",
        "reference",
        "frequencies",
        "axes",
    ];
    let settings = sfm::internals::settings();
    assert!(settings.len() > 50);
    for (kind, name) in settings.into_iter().filter(|(_, name)| !elsewhere.contains(name)) {
        let kind = if kind == "user" { "users" } else { kind };
        let of_kind = CHOICES.iter().filter(|(block, _)| block.split(' ').next() == Some(kind));
        let mut stated =
            of_kind.flat_map(|(_, choices)| *choices).flat_map(|choice| choice.split(", "));
        assert!(stated.any(|setting| setting.starts_with(&format!("{name} ="))), "{kind}.{name}");
    }
}
