//! What must hold of every case that `sfm check` accepts. Each message names its property before a colon.

use super::checker::Checker;
use super::choices::Case;
use super::exports;
use super::jobs::RowJob;
use crate::support::{Folder, Ran, assert_scores_the_same, metric, read, run};
use serde_json::Value;

/// A case in its folder, as `s.sfm`.
pub struct Study<'a> {
    pub case: &'a Case,
    pub folder: &'a Folder,
}

impl Study<'_> {
    pub fn sfm(&self, arguments: &[&str]) -> Ran {
        let lattices = self.case.has("lattice:").then_some((sfm::internals::SMALL_LATTICES, "1"));
        run(self.folder.command(arguments).arg("--jobs=1").envs(lattices))
    }

    pub fn export(&self, arguments: &[&str]) {
        let ran = self.sfm(&[&["export", "s.sfm"], arguments].concat());
        assert!(ran.status == Some(0), "{} is not written: {}", arguments[0], ran.err);
    }
}

/// Rows 0 and 1 are those of the scheme `x`. The others are there to be fallen back to.
pub fn assert_sound(case: &Case) {
    let mut checker = Checker::new();
    let mut texts = [", DIRECT, MIMO", ", DIRECT", ""].into_iter().map(|others| case.study(others));
    let text = texts.find(|text| checker.check(case, text.clone()).is_some()).unwrap();
    let (folder, study) = (&checker.folder, Study { case, folder: &checker.folder });
    folder.write("s.sfm", text);
    study.export(&["all.json"]);
    let json = folder.read("all.json");
    assert!(!json.contains("null"), "a number is missing: {json}");
    if case.has("plot") || case.has("table") {
        study.sfm(&["report", "s.sfm"]).exits(0);
        assert!(!folder.read("reports/s.html").contains("NaN"), "the report has a NaN");
    }
    let json: Value = serde_json::from_str(&json).unwrap();
    let (rows, jobs): (Vec<Value>, _) = (read(&json["rows"]), RowJob::all(folder));

    jobs[1].assert_unread_values_change_nothing();
    let error = jobs[1].gradient_error();
    assert!(error < 1e-4, "the gradient is wrong: by {error}");
    if !case.has("model = ideal_") {
        let rate = jobs[1].assert_power_balances();
        let capacity = rows[1]["metrics"]["capacity"].as_f64();
        assert!(capacity.is_none_or(|capacity| capacity >= rate), "the capacity is below the rate");
    }
    let designed = Vec::from_iter((0..rows.len()).filter(|&row| rows[row]["design"].is_object()));
    for &index in &designed {
        let (row, job) = (&rows[index], &jobs[index]);
        assert_below_its_bounds(row, index < 2 && case.has("certify"));
        assert!(
            job.most_evaluations().is_none_or(|most| metric(row, "evaluations") <= most as f64),
            "the search took too many trial points"
        );
        // Such a row is scored on another problem than its search saw, or has another search's design.
        let is_misled = index < 2
            && (case.has("pilots") && case.has("model = ideal_") || case.has("designed_for"));
        if is_misled || row["fallback"].is_string() {
            assert_search_ends_at_its_score(row, &job.row_as_searched());
        } else {
            assert_search_ends_at_its_score(row, row);
        }
    }
    exports::assert_tables_agree(&study, &json);
    if let Some(&index) = designed.iter().find(|&&index| index == 1).or(designed.last()) {
        exports::assert_files_are_of_the_row(&study, index, &rows[index], &jobs[index]);
    }
    for index in designed.into_iter().filter(|index| index % 2 == 1) {
        folder.write("s.sfm", format!("design {{ file = \"all.json\", row = {index} }}"));
        let loaded = study.sfm(&["run", "s.sfm", "--json", "--no-cache"]).exits(0).out;
        assert_scores_the_same(
            &rows[index],
            &serde_json::from_str::<Value>(&loaded).unwrap()["rows"][0],
        );
    }
}

fn assert_below_its_bounds(row: &Value, is_certified: bool) {
    let (metrics, design) = (&row["metrics"], &row["design"]);
    for name in ["ceiling", "anchor_rate", "certificate"] {
        let holds = metrics[name].as_f64().is_none_or(|bound| bound >= metric(row, "rate"));
        assert!(holds, "`{name}` is below the rate: {metrics}");
    }
    let is_withheld = |name: &str| {
        let says = |cause| {
            row["withheld"].as_str().is_some_and(|why| why.contains(name) && why.contains(cause))
        };
        design["element"]["loss"] == 0.0 && says("`loss`")
            || read::<f64>(&design["power"]) > 1e12 && says("rounding")
    };
    let due = [
        ("ceiling", design["phases"].is_null() && design["susceptances"].is_null()),
        ("certificate", is_certified),
    ];
    for (name, _) in due.into_iter().filter(|(_, is_due)| *is_due) {
        assert!(
            metrics[name].is_number() || is_withheld(name),
            "`{name}` is missing for no cause: {}",
            row["withheld"]
        );
    }
}

/// `searched` is the row, or else its search with the score of that. The promised metrics are those under the search's model.
fn assert_search_ends_at_its_score(row: &Value, searched: &Value) {
    let objective = row["design"]["scoring"]["objective"].as_str().unwrap();
    let (promised, rounding) = match objective {
        "rate" => ("promised_rate", 1e-14),
        "min_rate" => ("promised_min_rate", 1e-14),
        "power_needed" => ("promised_power", 1e-5),
        "fit_error" => ("promised_fit_error", 1e-14),
        _ => panic!("which metric is promised for `{objective}`?"),
    };
    let end = |row: &Value| row["trace"].as_array().unwrap().last().and_then(Value::as_f64);
    // A target that no power meets has neither.
    let agree = |a: Option<f64>, b: Option<f64>| match a.zip(b) {
        Some((a, b)) => (a - b).abs() <= 1e-6 * b.abs() + rounding,
        None => a == b && objective == "power_needed",
    };
    let (last, score) = (end(row), searched["metrics"][promised].as_f64());
    assert!(agree(last, end(searched)), "the trace is of another search: {last:?}, {searched}");
    assert!(
        agree(last, score),
        "the search's `{objective}` is not the score's: {last:?} against {score:?} for {}",
        row["scheme"]
    );
}
