//! Every export is of its row: the row's numbers are computed again from each file.

use super::hardware;
use super::jobs::RowJob;
use super::soundness::Study;
use crate::support::{distance, matrix, metric, read, solved};
use ndarray::{Array1, Array2, ArrayD, Axis, concatenate, s};
use serde_json::Value;
use sfm::{C64, internals};
use std::collections::{BTreeMap, HashMap};

pub type Matrix = Array2<C64>;

#[track_caller]
pub fn assert_near(what: &str, found: f64, expected: f64) {
    let is_near = (found - expected).abs() <= 1e-6 * expected.abs() + 1e-13;
    assert!(is_near, "{what} is not the row's: {found} against {expected}");
}

pub fn records(study: &Study, file: &str) -> Vec<HashMap<String, String>> {
    let mut reader = csv::Reader::from_path(study.folder.path(file)).unwrap();
    reader.deserialize().map(Result::unwrap).collect()
}

pub fn assert_tables_agree(study: &Study, json: &Value) {
    ["all.yaml", "all.csv"].into_iter().for_each(|file| study.export(&[file]));
    let yaml: Value = serde_yaml::from_str(&study.folder.read("all.yaml")).unwrap();
    assert!(yaml == *json, "the YAML is not the JSON");
    let (table, rows) = (records(study, "all.csv"), json["rows"].as_array().unwrap());
    assert_eq!(table.len(), rows.len());
    for (record, row) in table.iter().zip(rows) {
        let numbers = record.iter().filter(|(name, _)| *name != "drop");
        let numbers: HashMap<String, f64> =
            numbers.filter_map(|(name, cell)| Some((name.clone(), cell.parse().ok()?))).collect();
        let is_its_row = row["scheme"] == record["scheme"]
            && record["drop"].parse() == Ok(read::<u64>(&row["drop"]));
        assert!(
            is_its_row && numbers == read(&row["metrics"]),
            "the CSV is not the JSON: {record:?}"
        );
    }
}

/// The contents of a .npz or .mat file.
struct Arrays(HashMap<String, ArrayD<C64>>);

impl Arrays {
    fn matrix(&self, name: &str) -> Matrix {
        self.0[name].clone().into_dimensionality().unwrap()
    }

    fn reals(&self, name: &str) -> Vec<f64> {
        self.0[name].iter().map(|value| value.re).collect()
    }

    /// The weighted sum rate of the signals at each antenna from each stream.
    fn rate(&self, signals: &Matrix) -> f64 {
        let of_user = |(user, weight): (usize, f64)| {
            let indices = |name: &str, is_his: bool| {
                let users = self.reals(name).into_iter().enumerate();
                Vec::from_iter(users.filter(|(_, k)| (*k == user as f64) == is_his).map(|(n, _)| n))
            };
            let heard = signals.select(Axis(0), &indices("user_of_antenna", true));
            let others = heard.select(Axis(1), &indices("user_of_stream", false));
            weight * (log_det(&heard) - log_det(&others))
        };
        // Each antenna has its user's weight.
        let users = self.reals("user_of_antenna").into_iter().map(|user| user as usize);
        BTreeMap::from_iter(users.zip(self.reals("weights"))).into_iter().map(of_user).sum()
    }
}

/// log₂ det(I + S Sᴴ), by Gram and Schmidt on the rows of [I, S], which keeps its digits at a high SNR.
fn log_det(signals: &Matrix) -> f64 {
    let (mut rows, mut sum) = (concatenate![Axis(1), Matrix::eye(signals.nrows()), *signals], 0.0);
    for k in 0..rows.nrows() {
        let row = rows.row(k).to_owned();
        let square: f64 = row.iter().map(C64::norm_sqr).sum();
        for mut later in rows.rows_mut().into_iter().skip(k + 1) {
            let along = later.dot(&row.mapv(|v| v.conj())) / square;
            later.scaled_add(-along, &row);
        }
        sum += square.log2();
    }
    sum
}

/// A network as (M + I)⁻¹, which exists for opens and shorts alike. `series` is in series with the
/// `admittance`, at the atoms that have one, and alone at the others. An open atom has an admittance of 0.
pub fn loaded(series: &Matrix, admittance: &Matrix, has_admittance: &[bool]) -> Matrix {
    let eye = Matrix::eye(series.nrows());
    let (mut voltages, mut currents) = (eye.clone(), Matrix::zeros(eye.dim()));
    for atom in (0..eye.nrows()).filter(|&atom| has_admittance[atom]) {
        voltages.row_mut(atom).assign(&admittance.row(atom));
        currents[[atom, atom]] = C64::ONE;
    }
    solved(currents + voltages.dot(&(series + &eye)), voltages)
}

#[track_caller]
pub fn assert_same_network(what: &str, found: &Matrix, expected: &Matrix, within: f64) {
    let is_near = (found - expected).iter().all(|error| error.norm() <= within);
    assert!(is_near, "the network of {what} is not the row's: {found:.5} against {expected:.5}");
}

/// The currents at all ports for a unit current at each feed port, behind a [`loaded`] network.
fn currents(z: &Matrix, network: &Matrix) -> Matrix {
    let (feed, eye) = (z.nrows() - network.nrows(), Matrix::eye(network.nrows()));
    let system = network.dot(&(&z.slice(s![feed.., feed..]) - &eye)) + &eye;
    concatenate![
        Axis(0),
        Matrix::eye(feed),
        -solved(system, network.dot(&z.slice(s![feed.., ..feed])))
    ]
}

/// Of a circuit with these `currents`.
fn input_impedance(z: &Matrix, currents: &Matrix) -> Matrix {
    z.slice(s![..currents.ncols(), ..]).dot(currents)
}

pub fn drawn(input_impedance: &Matrix, precoder: &Matrix) -> f64 {
    (precoder.mapv(|w| w.conj()) * input_impedance.dot(precoder)).sum().re
}

/// A Touchstone file of sfm's, with its impedances in R_r and under e^{-iωt}.
struct Touchstone {
    ohms: f64,
    is_scattering: bool,
    /// By the frequency over that of the centre.
    samples: Vec<(f64, Matrix)>,
}

impl Touchstone {
    fn new(text: &str, ports: usize, centre: f64) -> Self {
        let stated = text.lines().find_map(|line| line.strip_prefix("! radiation resistance "));
        let data = text.lines().filter(|line| !line.starts_with(['!', '#', '[']));
        let numbers =
            Vec::from_iter(data.flat_map(str::split_whitespace).map(|n| n.parse::<f64>().unwrap()));
        let sample = |numbers: &[f64]| {
            let entries = Array1::from_iter(numbers[1..].chunks(2).map(|z| C64::new(z[0], -z[1])));
            (numbers[0] / centre, entries.into_shape_with_order((ports, ports)).unwrap())
        };
        Self {
            ohms: stated.unwrap().trim_end_matches(" ohm").parse().unwrap(),
            is_scattering: text.contains("# Hz S RI R 50\n"),
            samples: numbers.chunks(1 + 2 * ports * ports).map(sample).collect(),
        }
    }

    /// A and B of A v = B i.
    fn relation(&self, ratio: f64) -> (Matrix, Matrix) {
        let (_, data) = self.samples.iter().find(|(at, _)| (at - ratio).abs() < 1e-12).unwrap();
        let eye = Matrix::eye(data.nrows());
        match self.is_scattering {
            true => (&eye - data, (&eye + data) * (50.0 / self.ohms)),
            false => (eye, data / self.ohms),
        }
    }

    fn impedance(&self, ratio: f64) -> Matrix {
        let (a, b) = self.relation(ratio);
        solved(a, b)
    }

    fn network(&self, ratio: f64) -> Matrix {
        let (a, b) = self.relation(ratio);
        solved(&a + b, a)
    }
}

fn arrays(study: &Study, index: usize, row: &Value) -> Arrays {
    let [npz, mat] = ["row.npz", "row.mat"].map(|file| {
        study.export(&[file, "--row", &index.to_string()]);
        Arrays(internals::read_arrays(&study.folder.path(file)).into_iter().collect())
    });
    for (name, array) in &npz.0 {
        let bits = |array: &ArrayD<C64>| {
            Vec::from_iter(array.iter().map(|z| [z.re, z.im].map(f64::to_bits)))
        };
        let has_its_shape = array.ndim() < 2 || array.shape() == mat.0[name].shape();
        assert!(
            has_its_shape && bits(array) == bits(&mat.0[name]),
            "the .mat is not the .npz: {name}"
        );
    }
    for name in row["metrics"].as_object().unwrap().keys() {
        assert_near(
            "a metric of the .npz",
            npz.reals(&format!("all_{name}"))[index],
            metric(row, name),
        );
    }
    let design = &row["design"];
    assert!(
        npz.matrix("W") == matrix::<C64>(&design["precoder"])
            && npz.reals("positions") == read::<Vec<[f64; 3]>>(&design["ports"]).concat()
            && npz.reals("user_rates") == read::<Vec<f64>>(&row["user_rates"]),
        "the design of the .npz is not the row's"
    );
    npz
}

pub fn assert_files_are_of_the_row(study: &Study, index: usize, row: &Value, job: &RowJob) {
    let (npz, design, number) = (arrays(study, index, row), &row["design"], index.to_string());
    let (precoder, ports) = (npz.matrix("W"), read::<Vec<[f64; 3]>>(&design["ports"]));
    let atoms = ports.len() - precoder.nrows();
    let rate = ["centre_rate", "rate", "promised_rate"]
        .iter()
        .find_map(|name| row["metrics"][name].as_f64());
    assert_near("the rate of G_eff", npz.rate(&npz.matrix("G_eff").dot(&precoder)), rate.unwrap());

    let touchstone = |ports: usize, flags: &[&str]| {
        // Each version gets half of the cases.
        let is_first = study.case.features.len().is_multiple_of(2);
        let file = if is_first { format!("row.s{ports}p") } else { "row.ts".into() };
        study.export(&[&[&file, "--row", &number], flags].concat());
        Touchstone::new(&study.folder.read(&file), ports, read(&design["frequency"]))
    };
    let bare = touchstone(ports.len(), &[]);
    let z = job.impedance_at(&Vec::from_iter(ports.iter().map(|&[x, y, _]| [x, y])));
    let error = distance(&bare.impedance(1.0), &z);
    assert!(error < 1e-9, "the Touchstone file's Z is not the row's: by {error}");
    if !study.case.has("dipole") {
        assert_near("R_r", bare.ohms, read(&design["radiation_resistance"]));
    }
    if let Some(entries) = design["susceptances"].as_array() {
        let theta = npz.matrix("Theta");
        let (mut ib, one) = (Matrix::zeros(theta.dim()), Matrix::eye(theta.nrows()));
        for entry in entries {
            let ([a, b], value) =
                (read::<[usize; 2]>(&entry["between"]), C64::I * read::<f64>(&entry["value"]));
            (ib[[a, b]], ib[[b, a]]) = (value, value);
        }
        assert!(
            distance(&(&one + &ib).dot(&theta), &(&one - &ib)) < 1e-6,
            "Theta is not the row's"
        );
        return;
    }
    study.export(&["parts.csv", "--network", "--row", &number]);
    let parts = records(study, "parts.csv");
    hardware::assert_parts_are_placed(&parts, design);
    if design["phases"].is_array() {
        assert!(
            npz.reals("phases") == read::<Vec<f64>>(&design["phases"]),
            "the phases are not the row's"
        );
        return;
    }

    let loads = npz.matrix("R_M") + npz.matrix("X") * C64::I;
    let is_open = Vec::from_iter(npz.reals("is_open").iter().map(|&open| open == 1.0));
    assert!(
        npz.reals("X") == read::<Vec<Vec<f64>>>(&design["reactance"]).concat()
            && distance(&npz.matrix("Z"), &z) < 1e-12,
        "the circuit of the .npz is not the row's"
    );
    let network = loaded(&loads, &Matrix::zeros(loads.dim()), &is_open);
    let flowing = currents(&z, &network);
    assert_near(
        "the rate of Z, X and G",
        npz.rate(&npz.matrix("G").dot(&flowing).dot(&precoder)),
        rate.unwrap(),
    );
    let input = input_impedance(&z, &flowing);
    assert!(distance(&npz.matrix("Z_in"), &input) < 1e-6, "Z_in is not the row's");

    let designed = (atoms > 0).then(|| touchstone(atoms, &["--network"]));
    let network_at = |ratio| designed.as_ref().map_or(network.clone(), |file| file.network(ratio));
    assert_same_network("the Touchstone file", &network_at(1.0), &network, 1e-7);
    // No file holds the channels of a subcarrier, so its circuit is checked by the power that it draws.
    let subcarriers = match design["precoders"].as_array() {
        Some(all) => npz.reals("subcarriers").into_iter().zip(all.iter().map(matrix)).collect(),
        None => vec![(1.0, precoder.clone())],
    };
    let power = subcarriers.iter().map(|(ratio, precoder)| {
        let z = bare.impedance(*ratio);
        drawn(&input_impedance(&z, &currents(&z, &network_at(*ratio))), precoder)
    });
    let share = power.sum::<f64>() / subcarriers.len() as f64 / npz.reals("power")[0];
    assert_near("the power of the Touchstone files", share / metric(row, "power_used"), 1.0);

    assert_same_network(
        "the parts",
        &hardware::network_of_parts(&parts, design, bare.ohms),
        &network,
        1e-5,
    );
    if study.case.has("dipole") {
        let ran = study.sfm(&["export", "s.sfm", "row.nec", "--row", &number]);
        if ["slab:", "link =", "dipole(λ/2"].iter().any(|obstacle| study.case.has(obstacle))
            && ran.status == Some(2)
        {
            ran.says("NEC");
            return;
        }
        ran.exits(0);
        // Peak volts, for one watt in all.
        let volts = input.dot(&precoder) * (2.0 * bare.ohms / drawn(&input, &precoder)).sqrt();
        hardware::assert_deck_is_of(
            &study.folder.read("row.nec"),
            design,
            bare.ohms,
            &network,
            &volts,
        );
    }
}
