//! Distributions, heat maps and pictures, and reports of other objectives and of ideal masks.

use crate::support::{Folder, SMALL, metric, read};
use serde_json::Value;

const MASK: &str = "scheme ideal { model = ideal_mask }\n";

/// A report of a quick study of `SMALL`.
struct Report {
    folder: Folder,
    page: String,
    warnings: String,
}

impl Report {
    fn of(rest: &str) -> Self {
        let folder =
            Folder::with(&format!("{SMALL}solver {{ starts = 1, evaluations = 40 }}\n{rest}"));
        let warnings = folder.sfm(&["report", "s.sfm"]).exits(0).err;
        let page = folder.read("reports/s.html").replace("&#x2F;", "/").replace('\u{a0}', " ");
        Self { folder, page, warnings }
    }

    #[track_caller]
    fn says(&self, text: &str) -> &Self {
        let mut prose = self.page.lines().filter(|line| !line.starts_with("<path"));
        assert!(
            self.page.contains(text),
            "no {text:?} in {}",
            Vec::from_iter(&mut prose).join("\n")
        );
        self
    }

    fn part(&self, name: &str) -> String {
        self.folder.read(&format!("reports/s-parts/{name}"))
    }

    /// The texts of a figure, in the order in which they are drawn.
    fn labels(&self, name: &str) -> Vec<String> {
        let svg = self.part(&format!("{name}.svg"));
        let texts = svg.split("<text").skip(1);
        texts.map(|text| text.split(['>', '<']).nth(1).unwrap().to_owned()).collect()
    }

    fn figures(&self) -> Vec<String> {
        let files = self.folder.files("reports/s-parts");
        let names = files.iter().map(|file| file.file_name().unwrap().to_str().unwrap());
        names.filter_map(|name| Some(name.strip_suffix(".svg")?.into())).collect()
    }

    fn rows(&self, scheme: &str) -> Vec<Value> {
        let rows: Vec<Value> = read(&self.folder.json(&[])["rows"]);
        rows.into_iter().filter(|row| row["scheme"] == scheme).collect()
    }
}

fn mean(rows: &[Value], name: &str) -> f64 {
    rows.iter().map(|row| metric(row, name)).sum::<f64>() / rows.len() as f64
}

#[test]
fn a_cdf_splits_by_every_axis_and_counts_the_drops_that_miss_their_target() {
    let report = Report::of(
        "scheme crude { objective = least_power(sinr = 3 dB), precoder = mrt, loads = open }
        sweep s { schemes = [MIMO, crude], drops = 12 }
        plot \"power\" { style = cdf, x = power_needed }\nplot \"users\" { style = cdf, x = user_rates }",
    );
    let unmet = report.rows("crude").iter().filter(|row| metric(row, "target_met") == 0.0).count();
    assert!((1..12).contains(&unmet), "{unmet}");
    report.says(&format!("not met for crude in {unmet} of 12 drops, so the curve stays below 1"));
    report.says("Over the users of 12 drops");
    assert_eq!(report.labels("users")[..2], ["MIMO", "crude"]);
    assert!(!report.labels("power").contains(&"MIMO".into()));
}

#[test]
fn a_heat_map_has_each_mean_in_its_cell_and_a_panel_for_each_scheme() {
    let report = Report::of(
        "sweep s { gap in [λ/2, λ/4], wiring in [diagonal, tree], schemes = [MIMO, DIRECT], drops = 2 }
        plot \"map\" { style = heat_map, x = gap, y = wiring, value = rate }
        plot \"gaps\" { style = heat_map, x = gap, y = scheme, value = db(rate - rate(scheme = DIRECT)) }",
    );
    let (rows, labels) = (report.rows("MIMO"), report.labels("map"));
    // From the bottom left, with the gaps in ascending order.
    let means = [2, 0, 3, 1].map(|point| format!("{:.2}", mean(&rows[2 * point..][..2], "rate")));
    assert_eq!(labels[..4], means);
    for label in ["MIMO", "DIRECT", "λ/4", "tree", "Rate (bit/s/Hz)"] {
        assert!(labels.contains(&label.into()), "{label} in {labels:?}");
    }
    report.says("A cross marks a cell with no number: 4 cells");
}

#[test]
fn new_words_take_no_name_from_a_study() {
    let report = Report::of(
        "let value = 0 dB\nlet user_rates = 7\nlet cdf = 2\nlet heat_map = 1\nbudget { snr = value }
        scheme field { loads = open }\nplane phases { z = cdf * heat_map * λ, ports = grid(1, 1) }
        sweep s { value in [0 dB, 10 dB], drops = 2 }
        plot \"old\" { x = scheme, y = rate * user_rates, value = 10 dB }\npicture { show = [field, phases] }",
    );
    report.says("old (value = 10 dB, field)").says("The field in a cut");
    let report = Report::of("let user_rates = 7\nplot \"p\" { style = cdf, x = user_rates() }");
    report.says("Over the users of 8 drops");
}

#[test]
fn the_summary_ranks_designs_of_one_objective_and_target_and_less_power_is_better() {
    let report = Report::of(&format!(
        "{MASK}budget {{ power = 20 dBm, noise = -60 dBm }}
        scheme lean {{ objective = least_power(sinr = 10 dB) }}
        scheme bare {{ objective = least_power(sinr = 10 dB), loads = open }}
        scheme easy {{ objective = least_power(sinr = 0 dB), loads = open }}
        sweep s {{ schemes = [MIMO, ideal, bare, lean, easy], drops = 3 }}"
    ));
    let [lean, bare] = ["lean", "bare"].map(|name| mean(&report.rows(name), "power_needed"));
    assert!(lean < bare);
    let power = format!("{lean:.2}").replace('-', "−");
    report
        .says("for the sum rate: the only design (MIMO) reaches")
        .says("for the sum rate, in the textbook model: the only textbook design (ideal) reaches")
        .says(&format!("best design of 2 by mean power needed (lean) needs a power of {power} ± "))
        .says(&format!("lead over the next (bare) is {:.2} ± ", bare - lean))
        .says("at an SINR of 0 dB (one of 2 targets): the only design (easy)");
    assert!(report.labels("power-needed-against-scheme").contains(&"Power needed (dBm)".into()));
    assert!(!report.page.contains("Power needed (dB)"));
}

#[test]
fn a_target_that_no_drop_meets_reads_so() {
    let report = Report::of(
        "scheme crude { objective = least_power(sinr = 60 dB), precoder = mrt, loads = open }",
    );
    report
        .says("no design meets the target in every drop")
        .says("does not meet its target at any power");
    let table = report.part("results.tex");
    assert!(table.contains("target not met") && !table.contains("not in every drop"), "{table}");
}

#[test]
fn a_mask_is_shown_beside_real_loads_and_is_called_a_textbook_model_everywhere() {
    let sweep = "sweep s { gap in [λ/2, 1λ], schemes = [MIMO, ideal], drops = 2 }";
    let usual = Report::of(&format!("{MASK}{sweep}"));
    assert_eq!(usual.labels("rate-against-gap")[..2], ["MIMO", "ideal (textbook model)"]);
    let (table, promised) =
        (usual.part("results-of-s.tex"), mean(&usual.rows("ideal")[..2], "promised_rate"));
    assert!(table.contains(&format!("{promised:.2}")) && table.contains("textbook"), "{table}");
    let printed = usual.folder.sfm(&["run", "s.sfm"]).exits(0).says("textbook model").out;
    assert!(printed.lines().all(|line| line.contains('§') == line.contains("ideal")), "{printed}");

    // The model may also be an axis, and a mask may be behind a number that does not name it.
    let report = Report::of(
        "let how = exact\nscheme any { model = how }\nsweep s { how in [exact, ideal_mask], drops = 2 }
        plot \"p\" { x = how }\ntable \"real\" { value = max(rate) }\ntable \"both\" { value = max(min_rate) }
        expect \"e\" { that = min_rate(how = ideal_mask) >= 0 }",
    );
    assert!(report.labels("p").join(" ").contains("ideal_mask (textbook model)"));
    assert!(
        report.part("both.tex").contains("textbook")
            && !report.part("real.tex").contains("textbook")
    );
    assert!(report.part("expectations.tex").contains("textbook"));
}

#[test]
fn a_study_of_masks_alone_gets_its_own_numbers_and_pictures_and_no_warning() {
    let report = Report::of(&format!("{MASK}plot \"rounds\" {{ x = round }}"));
    assert!(!report.warnings.contains("no row"), "{}", report.warnings);
    assert_eq!(
        report.figures(),
        [
            "rounds",
            "the-field-in-a-cut-through-the-stack",
            "the-phase-that-each-atom-adds",
            "the-stack"
        ]
    );
    for figure in report.page.split("<figcaption id=\"figure").skip(1) {
        assert!(figure.split("</figcaption>").next().unwrap().contains("textbook model"));
    }
    for figure in report.figures() {
        assert!(report.labels(&figure).join(" ").contains("textbook model"), "{figure}");
    }
    assert!(!report.page.contains("scored under the exact") && !report.page.contains(">–<"));
}

#[test]
fn rounds_and_the_remark_under_a_picture_follow_the_objective() {
    let report = Report::of(
        "scheme copy { objective = fit(identity) }\nplot \"rounds\" { x = round }\npicture { show = stack }",
    );
    assert!(report.labels("rounds").contains(&"Fit error".into()));
    report.says("This design has a fit error of");
}
