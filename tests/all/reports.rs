//! What a report holds. The checks in a browser and of the PDF's text are opt-in.

use crate::support::{Folder, SMALL, project, rates, read, run};
use std::process::Command;

const HOSTILE: &str = "=1+1 <script>alert(1)</script> & 50% a_b";

/// A study with that text wherever a user can put text, and a table longer than a page.
fn hostile_report() -> Folder {
    let folder = Folder::with(&format!(
        "{SMALL}study \"{HOSTILE}\" {{ drops = 2 }}\nsolver {{ method = alternating }}\nscheme \"{HOSTILE}\" {{ feed = movable, start = placed }}
        section \"{HOSTILE}\"\ntext \"{HOSTILE}\"\nsweep s {{ gap in [λ/8, λ/4] }}\nplot \"{HOSTILE}\" {{ x = gap, x_label = \"{HOSTILE}\" }}
        table \"{HOSTILE}\" {{ rows = [scheme, gap] }}\ncurve long {{ step in 1..90, square = step^2 }}\ntable \"Long\" {{ from = long }}"
    ).replace("{ x = gap", "{ from = s, x = gap").replace("{ rows", "{ from = s, rows"));
    folder.sfm(&["report", "s.sfm"]).exits(0);
    folder
}

#[test]
fn a_study_with_no_plot_still_gets_a_full_report() {
    let folder = Folder::with(&format!(
        "{SMALL}study {{ seed = 77, drops = 2 }}\nsweep s {{ gap in [λ/8, λ/4], schemes = [MA, DIRECT] }}"
    ));
    folder.sfm(&["report", "s.sfm", "--out", "out"]).exits(0);
    let page = folder.read("out/s.html");
    let hash = folder.json(&[])["study_hash"].as_str().unwrap().to_owned();
    for part in [
        env!("CARGO_PKG_VERSION"),
        ">77<",
        &hash,
        "Rate against gap",
        " ± ",
        "min_spacing",
        "plane sheet[l in 1..2]",
        "Ceiling",
    ] {
        assert!(page.contains(part), "{part}");
    }
    assert!(page.contains("(ceiling)") && !page.contains("(target_met)"));
    assert_eq!(page.matches("<svg").count(), 7);
    assert!(!page.contains("<script") && !page.contains("src="));
    let is_inside = |target: &str| target.starts_with('#') || target.starts_with("data:");
    assert!(page.split("href=\"").skip(1).all(is_inside));
    let parts = folder.files("out/s-parts");
    let count = |extension: &str| {
        parts.iter().filter(|part| part.extension().unwrap() == extension).count()
    };
    assert_eq!([count("svg"), count("pdf"), count("tex")], [7, 7, 4]);
    assert!(std::fs::read(folder.path("out/s.pdf")).unwrap().starts_with(b"%PDF"));
}

/// The page of a quick study of `SMALL`, and its folder.
fn report(rest: &str) -> (String, Folder) {
    let quick = "solver { method = alternating, rounds = 2 }";
    let folder = Folder::with(&format!("{SMALL}{quick}\n{rest}"));
    folder.sfm(&["report", "s.sfm", "--set", "pictures=false"]).exits(0);
    (folder.read("reports/s.html").replace("&#x2F;", "/").replace('\u{a0}', " "), folder)
}

#[test]
fn a_report_opens_with_the_best_design_the_failed_claims_and_the_warnings() {
    let (page, folder) = report(
        "let level = 0 dB\nlet idle = 1\nbudget { snr = level }
        sweep s { level in [0 dB, 20 dB], schemes = [HUB, MA, DIRECT], drops = 3 }
        published \"Huge\" { value = max(rate), paper = 900 }\nexpect \"Tiny\" { that = rate < 0 }",
    );
    let rates = rates(&read::<Vec<_>>(&folder.json(&[])["rows"]));
    let lead = (0..3).map(|drop| rates[12 + drop] - rates[15 + drop]).sum::<f64>() / 3.0;
    let summary = &page[page.find("Sweep s at").unwrap()..page.find("<figure").unwrap()];
    for part in [
        "at level = 0 dB: the best design of 2 by mean rate (MA)",
        "at level = 20 dB: the best design of 2 by mean rate (MA)",
        &format!("paired lead over the next (DIRECT) is {lead:.2} ± "),
        "Bounds are not counted",
        "1 published claim: 1 not met",
        "“Huge”: ours is lower",
        "“Tiny”: does not hold",
        "is never used",
    ] {
        assert!(summary.contains(part), "no {part} in {summary}");
    }
}

#[test]
fn error_bars_are_for_comparing_unless_the_plot_compares_already_or_says_otherwise() {
    let is_paired = |settings: &str| {
        let study =
            format!("sweep s {{ wiring in [diagonal, tree] }}\nplot \"p\" {{ {settings} }}");
        report(&study).0.contains("The bars are for comparing")
    };
    assert!(is_paired("y = rate"));
    assert!(!is_paired("intervals = separate") && !is_paired("y = rate - start_rate"));
}

#[test]
fn points_along_an_axis_are_named_where_x_is_a_quantity() {
    let (_, folder) = report("sweep s { wiring in [diagonal, tree] }\nplot \"p\" { x = freedoms }");
    let figure = folder.read("reports/s-parts/p.svg");
    assert!(figure.contains(">diagonal<") && figure.contains(">tree<"));
}

#[test]
fn every_part_takes_a_width_even_beside_an_axis_of_that_name() {
    let parts = |width: &str| {
        let (_, folder) = report(&format!(
            "let width = 1λ\nplane top {{ z = width, ports = grid(1, 1) }}\nsweep s {{ width in [1λ, 2λ], drops = 2 }}
            plot \"p\" {{ width = {width} }}\ntable \"t\" {{ width = {width} }}
            expect \"e\" {{ that = rate > 0, width = {width} }}\npicture {{ show = [stack, power], width = {width} }}"
        ));
        let read = |file: &std::path::PathBuf| std::fs::read_to_string(file).ok();
        let texts: Vec<String> = folder.files("reports/s-parts").iter().filter_map(read).collect();
        let size = |text: &String| -> Option<f64> {
            let (_, rest) = text.split_once("viewBox=\"0 0 ")?;
            rest.split(' ').next()?.parse().ok()
        };
        let wide_tables = texts.iter().filter(|text| text.contains("\\begin{table*}")).count();
        (texts.iter().filter_map(size).collect::<Vec<_>>(), wide_tables)
    };
    let [(narrow, few), (wide, more)] = ["column", "page"].map(parts);
    assert!(
        narrow.len() == 3 && narrow.iter().zip(&wide).all(|(narrow, wide)| *wide > 2.0 * narrow)
    );
    assert_eq!(more, few + 2);
}

#[test]
fn lengths_are_shown_as_written_and_stored_as_ever() {
    let (page, folder) = report(
        "study { drops = 2, frequency = 5 GHz }\nlet far = 1λ\nplane top { z = far, ports = grid(1, 1) }
        sweep s { gap in [λ/8, 3λ/8, 0.25λ], far in [200 mm, 1 m] }
        plot \"p\" { x = far }\ntable \"t\" { gap = λ/8, value = [rate, far] }",
    );
    for part in [
        "gap = 3λ/8",
        "gap = 0.25λ",
        "(gap = λ/8",
        "Far (mm)",
        "far (mm)",
        ">1000<",
        "z = 200 mm | 1 m",
    ] {
        assert!(page.contains(part), "{part}");
    }
    assert!(!page.contains("0.125λ") && !page.contains("16.678"));
    assert_eq!(folder.json(&[])["rows"][0]["point"]["gap"], 0.125);
    folder.sfm(&["test"]).exits(1);
    assert!(folder.read("snapshots/s.snap.new").contains("\"far = 16.6782λ\""));
}

#[test]
fn users_text_stays_text_in_every_output() {
    let folder = hostile_report();
    for file in folder.files("reports") {
        let text = String::from_utf8_lossy(&std::fs::read(&file).unwrap()).into_owned();
        match file.extension().unwrap().to_str().unwrap() {
            "html" | "svg" => {
                assert!(!text.contains("<script") && !text.contains(" & "), "{file:?}")
            }
            "tex" => assert!(
                !text.contains("50%") && !text.contains("a_b") && !text.contains("> & 5"),
                "{file:?}"
            ),
            "csv" => assert!(text.contains(&format!(",'{HOSTILE},")) && !text.contains(",=")),
            "yaml" | "json" => assert_eq!(
                serde_yaml::from_str::<serde_yaml::Value>(&text).unwrap()["rows"][0]["scheme"],
                HOSTILE
            ),
            _ => {}
        }
    }
    assert!(folder.read("reports/s.html").contains("&lt;script&gt;alert(1)"));
}

#[test]
#[ignore = "needs pdftotext"]
fn the_pdf_has_selectable_text_page_numbers_and_repeated_headers() {
    let folder = hostile_report();
    let text = run(Command::new("pdftotext")
        .args(["-layout", "reports/s.pdf", "-"])
        .current_dir(folder.path("")))
    .exits(0)
    .says(HOSTILE)
    .says("Rate (bit/s/Hz)")
    .out;
    let pages: Vec<&str> = text.split_terminator('\u{c}').collect();
    assert!(pages.iter().enumerate().all(|(index, page)| {
        page.trim_end().lines().last().unwrap().contains(&(index + 1).to_string())
    }));
    let has_header =
        |page: &&&str| page.lines().any(|line| line.split_whitespace().eq(["step", "square"]));
    assert!(pages.iter().filter(has_header).count() >= 2 && text.contains("8100"));
    let images =
        run(Command::new("pdfimages").arg("-list").arg(folder.path("reports/s.pdf"))).exits(0).out;
    assert_eq!(images.lines().count(), 2, "every figure is vector: {images}");
}

#[test]
#[ignore = "needs Chromium"]
fn the_page_fits_a_phone_and_a_desktop_and_runs_no_script() {
    let folder = hostile_report();
    folder.write("probe.html", std::fs::read(project("tests/data/probe.html")).unwrap());
    let mut browser = Command::new(std::env::var_os("CHROMIUM").unwrap_or("chromium".into()));
    browser.args([
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
    ]);
    browser
        .args(["--allow-file-access-from-files", "--dump-dom"])
        .arg(format!("--user-data-dir={}", folder.path("profile").display()));
    // Chromium's sandbox refuses to start as root.
    browser.args((run(Command::new("id").arg("-u")).out.trim() == "0").then_some("--no-sandbox"));
    let page = run(browser.arg(folder.path("probe.html"))).exits(0).out;
    let found = page
        .split_once("<output>")
        .and_then(|(_, rest)| rest.split_once("</output>"))
        .expect("the probe reports")
        .0;
    for width in [360, 1280] {
        assert!(found.contains(&format!("{width}: overflow 0, scripts 0, hidden figures 0, clipped labels 0, title kept true")), "{found}");
    }
}
