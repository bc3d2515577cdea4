//! Stored designs score, and the search's values and gradients are, as `tests/data/pinned/` has them.
//! No search runs here, so the numbers hold to 10⁻⁹. That folder's README says how to write them again.

use crate::support::{Folder, matrix, metric, project, read};
use ndarray::Array2;
use serde_json::{Value, json};
use sfm::C64;
use std::path::{Path, PathBuf};

const TOLERANCE: f64 = 1e-9;

fn load(file: &Path) -> Value {
    let text = std::fs::read_to_string(file).unwrap_or_else(|error| panic!("{file:?}: {error}"));
    serde_json::from_str(&text).unwrap()
}

fn studies() -> Vec<PathBuf> {
    let files = Folder::new().files(project("tests/data/pinned").to_str().unwrap());
    let is_study = |file: &PathBuf| {
        file.extension().is_some_and(|end| end == "sfm")
            && !file.parent().unwrap().ends_with("shared")
    };
    files.into_iter().filter(is_study).collect()
}

/// The metrics and rates of one stored design, as a study that loads it gets them.
fn rescored(study: &Path, row: usize) -> Value {
    let folder = Folder::with(&format!("design {{ file = \"designs.json\", row = {row} }}"));
    folder.write("designs.json", std::fs::read(study.with_extension("json")).unwrap());
    let row = folder.json(&["--no-cache"])["rows"][0].take();
    let mut numbers = row["metrics"].as_object().unwrap().clone();
    let is_band = row["subcarrier_rates"].is_array();
    numbers.retain(|name, _| name != "evaluations" && !(is_band && name.ends_with("min_rate")));
    for key in ["user_rates", "subcarrier_rates"] {
        let rates = row[key].as_array().into_iter().flatten().enumerate();
        numbers.extend(rates.map(|(index, rate)| (format!("{key}[{index}]"), rate.clone())));
    }
    numbers.into()
}

/// A point of the row's search, with loads and precoders that are far from any peak.
fn point(row: &Value) -> Value {
    let design = &row["design"];
    let wave = |i: usize| (900.0 * ((i * i + 1) as f64).sin()).round() / 1000.0;
    let ports: Vec<[f64; 3]> = read(&design["ports"]);
    let stored = design["precoders"].as_array().cloned();
    let stored = stored.unwrap_or_else(|| vec![design["precoder"].clone()]);
    // A short wire answers to its loads only near its resonance.
    let reactance: f64 = read(&design["element"]["reactance"]);
    let resonance = if reactance.abs() > 5.0 { -reactance.round() } else { 0.0 };
    let is_diagonal = design["scoring"]["precoder"] == "power_only";
    let precoder = |(subcarrier, stored): (usize, &Value)| {
        let (ports, streams) = matrix::<C64>(stored).dim();
        let entry = |port: usize, stream: usize| {
            let i = 20 + 2 * (stream + streams * (port + ports * subcarrier));
            if is_diagonal && port != stream { [0.0; 2] } else { [wave(i), wave(i + 1)] }
        };
        Vec::from_iter(
            (0..ports).map(|port| Vec::from_iter((0..streams).map(|stream| entry(port, stream)))),
        )
    };
    json!({
        "sites": Vec::from_iter(ports.iter().map(|&[x, y, _]| [x, y])),
        "values": Vec::from_iter((0..metric(row, "freedoms") as usize).map(|i| resonance + wave(i))),
        "precoders": Vec::from_iter(stored.iter().enumerate().map(precoder)),
    })
}

/// The search's values at `point`, and its slopes by each kind of variable.
fn differentiated(study: &Path, row: usize, point: &Value) -> Value {
    let (sites, values): (Vec<[f64; 2]>, Vec<f64>) =
        (read(&point["sites"]), read(&point["values"]));
    let precoders: Vec<Array2<C64>> =
        point["precoders"].as_array().unwrap().iter().map(matrix).collect();
    let ([plain, smoothed], by_sites, by_values, by_precoders) =
        sfm::internals::value_and_gradient(study, row, &sites, &values, &precoders);
    let by_precoders = by_precoders.iter().flatten().flat_map(|slope| [slope.re, slope.im]);
    json!({
        "value": [plain],
        "smoothed_value": [smoothed],
        "by_sites": by_sites.as_flattened(),
        "by_values": by_values,
        "by_precoders": Vec::from_iter(by_precoders),
    })
}

fn write_pins(study: &Path) {
    let designs = study.with_extension("json");
    if !designs.exists() {
        let [from, to] = [study, &designs].map(|path| path.to_str().unwrap());
        Folder::new().sfm(&["export", from, to]).exits(0);
    }
    let pin = |(index, row): (usize, &Value)| {
        let point = point(row);
        let search = differentiated(study, index, &point);
        json!({ "scores": rescored(study, index), "point": point, "search": search }).to_string()
    };
    let rows: Vec<Value> = read(&load(&designs)["rows"]);
    let lines = Vec::from_iter(rows.iter().enumerate().map(pin));
    std::fs::write(study.with_extension("pins"), format!("[\n{}\n]\n", lines.join(",\n"))).unwrap();
}

fn norm(numbers: impl IntoIterator<Item = f64>) -> f64 {
    numbers.into_iter().map(|number| number * number).sum::<f64>().sqrt()
}

/// What of one row has left its pins.
fn moved(study: &Path, row: usize, pins: &Value) -> Vec<String> {
    let mut moved = Vec::new();
    let scores = rescored(study, row);
    for (name, old) in pins["scores"].as_object().unwrap() {
        let (old, new) = (old.as_f64().unwrap(), scores[name].as_f64());
        // A share or an error that is 0 but for rounding has no digits to keep.
        if !new.is_some_and(|new| (new - old).abs() <= TOLERANCE * old.abs().max(1e-3)) {
            moved.push(format!("{name} was {old}, and is {new:?}"));
        }
    }
    let search = differentiated(study, row, &pins["point"]);
    let pinned = |name: &str| read::<Vec<f64>>(&pins["search"][name]);
    let slope = norm(["by_sites", "by_values", "by_precoders"].into_iter().flat_map(pinned));
    assert!(norm(pinned("by_values")) > 1e-4 * slope.max(1.0), "{study:?}, row {row}, is flat");
    for name in pins["search"].as_object().unwrap().keys() {
        let (old, new): (_, Vec<f64>) = (pinned(name), read(&search[name]));
        let size = if name.starts_with("by_") { slope } else { old[0].abs() };
        let error = norm(old.iter().zip(&new).map(|(old, new)| new - old)) / size;
        if !(error <= TOLERANCE && old.len() == new.len()) {
            moved.push(format!("{name} is off by {error:.1e} of its size"));
        }
    }
    moved
}

#[test]
fn stored_designs_and_gradients_keep_nine_digits() {
    let (mut faults, mut rows) = (Vec::new(), 0);
    for study in studies() {
        if std::env::var_os("SFM_WRITE_PINS").is_some() {
            write_pins(&study);
        }
        let pins: Vec<Value> = read(&load(&study.with_extension("pins")));
        assert_eq!(pins.len(), sfm::internals::jobs(&study).len(), "{study:?} has other rows");
        let name = study.file_name().unwrap().to_string_lossy();
        for (row, pins) in pins.iter().enumerate() {
            let placed = |fault| format!("{name}, row {row}: {fault}");
            faults.extend(moved(&study, row, pins).into_iter().map(placed));
        }
        rows += pins.len();
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    assert!(rows >= 60, "only {rows} rows were found");
}
