//! What the tests share: a scratch folder to run the program in, and small scenarios.

use serde_json::Value;
use sfm::C64;
use sfm::physics::{Aperture, Element, Plane, Stack, User, grid};
use std::path::{Path, PathBuf};
use std::process::Command;

/// Two sheets of 2×2 atoms and two users: every feature, in a millisecond a job.
pub const SMALL: &str = "
let gap = λ/4
let wiring = full_layer
plane feed { ports = grid(2, 1) }
plane sheet[l in 1..2] { z = λ/2 + (l - 1) * gap, ports = grid(2, 2) }
network { pattern = wiring }
users { count = 2 }
";

/// The same with these settings for its network and its users.
pub fn small(network: &str, users: &str) -> String {
    let added = |usual: &str, more: &str| {
        if more.is_empty() { usual.into() } else { format!("{usual}, {more}") }
    };
    SMALL
        .replace("pattern = wiring", &added("pattern = wiring", network))
        .replace("count = 2", &added("count = 2", users))
}

pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub fn seeded(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    proptest::test_runner::Config {
        cases,
        rng_seed,
        failure_persistence: None,
        ..Default::default()
    }
}

pub struct Folder(tempfile::TempDir);

pub struct Ran {
    pub status: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// With the study in `s.sfm`.
    pub fn with(study: &str) -> Self {
        let folder = Self::new();
        folder.write("s.sfm", study);
        folder
    }

    /// With every file below `folder`.
    pub fn copy_of(folder: &Path) -> Self {
        let copy = Self::new();
        for file in copy.files(folder.to_str().unwrap()) {
            let name = file.strip_prefix(folder).unwrap().to_str().unwrap();
            copy.write(name, std::fs::read(&file).unwrap());
        }
        copy
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    /// Every file below `name`, in order.
    pub fn files(&self, name: &str) -> Vec<PathBuf> {
        let (mut files, mut rest) = (Vec::new(), vec![self.path(name)]);
        while let Some(path) = rest.pop() {
            match std::fs::read_dir(&path) {
                Ok(entries) => rest.extend(entries.flatten().map(|entry| entry.path())),
                Err(_) => files.extend(path.is_file().then_some(path)),
            }
        }
        files.sort();
        files
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_sfm"));
        command
            .args(arguments)
            .current_dir(self.0.path())
            .env_remove("CI")
            .env_remove("SFM_CACHE_DIR");
        command
    }

    pub fn sfm(&self, arguments: &[&str]) -> Ran {
        run(&mut self.command(arguments))
    }

    /// The JSON of `s.sfm`, which must solve.
    pub fn json(&self, flags: &[&str]) -> Value {
        serde_json::from_str(&self.sfm(&[&["run", "s.sfm", "--json"], flags].concat()).exits(0).out)
            .unwrap()
    }
}

pub fn run(command: &mut Command) -> Ran {
    let output = command
        .output()
        .unwrap_or_else(|error| panic!("cannot run {:?}: {error}", command.get_program()));
    let [out, err] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    assert!(!err.contains("panicked"), "{err}");
    Ran { status: output.status.code(), out, err }
}

impl Ran {
    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, Some(status), "{}\n{}", self.out, self.err);
        self
    }

    /// On either stream.
    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(
            self.out.contains(text) || self.err.contains(text),
            "no {text:?} in\n{}\n{}",
            self.out,
            self.err
        );
        self
    }
}

/// The rows of a study, with their designs.
pub fn rows(study: &str) -> Vec<Value> {
    read(&Folder::with(study).json(&["--designs", "--no-cache"])["rows"])
}

pub fn metric(row: &Value, name: &str) -> f64 {
    row["metrics"][name].as_f64().unwrap_or_else(|| panic!("no {name} in {}", row["metrics"]))
}

/// A loaded design has every metric of the row that it was saved in, except those of its search.
#[track_caller]
pub fn assert_scores_the_same(saved: &Value, loaded: &Value) {
    let of_search = "own_rate start_rate rounded_rate converged evaluations feed_travel atom_travel anchor_rate anchor_gap estimate_error certificate certificate_gap";
    let names = saved["metrics"].as_object().unwrap().keys();
    // The estimate that a design was made for is not saved with it.
    let is_on_estimate = |name: &str| {
        name.starts_with("promised_") && saved["metrics"]["estimate_error"].is_number()
    };
    for name in names
        .filter(|name| !of_search.split(' ').any(|other| other == *name) && !is_on_estimate(name))
    {
        let (then, now) = (metric(saved, name), metric(loaded, name));
        assert!(
            (then - now).abs() <= 1e-6 * then.abs().max(1e-3),
            "{name} was {then}, and is {now}"
        );
    }
}

pub fn rates(rows: &[Value]) -> Vec<f64> {
    rows.iter().map(|row| metric(row, "rate")).collect()
}

pub fn read<T: serde::de::DeserializeOwned>(value: &Value) -> T {
    T::deserialize(value).unwrap()
}

pub fn matrix<T: serde::de::DeserializeOwned + Copy>(value: &Value) -> ndarray::Array2<T> {
    let rows: Vec<Vec<T>> = read(value);
    ndarray::Array2::from_shape_vec((rows.len(), rows.first().map_or(0, Vec::len)), rows.concat())
        .unwrap()
}

pub fn golden() -> Value {
    serde_json::from_str(include_str!("../data/golden.json")).unwrap()
}

/// The paper's stack, with `feed`² driven ports and sheets of `side`² atoms.
pub fn stack(feed: usize, sheets: usize, side: usize, gap: f64) -> Stack {
    let plane =
        |z, side| Plane { z, aperture: Aperture::default(), ports: grid([side; 2], [0.5; 2]) };
    let planes = [plane(0.0, feed)]
        .into_iter()
        .chain((0..sheets).map(|l| plane(0.5 + l as f64 * gap, side)));
    Stack { element: Element::default(), planes: planes.collect() }
}

/// Users spread over the paper's range without any symmetry, different for each `drop`.
pub fn users(stack: &Stack, count: usize, drop: usize) -> Vec<User> {
    let user = |k: usize| {
        let wave = |i: usize| ((1 + i + 7 * k + 31 * drop).pow(2) as f64).sin();
        let polarization = [3, 5, 7].map(|i| C64::new(wave(i), wave(i + 1)));
        User::facing(stack, [4.0 * wave(0), 4.0 * wave(1), 13.0 + 3.0 * wave(2)], polarization)
            .unwrap()
    };
    (0..count).map(user).collect()
}

/// ‖A − B‖ / ‖B‖.
pub fn distance(a: &ndarray::ArrayRef2<C64>, b: &ndarray::ArrayRef2<C64>) -> f64 {
    (a.iter().zip(b).map(|(a, b)| (a - b).norm_sqr()).sum::<f64>()
        / b.iter().map(C64::norm_sqr).sum::<f64>())
    .sqrt()
}

/// The mean of `f` over the unit sphere, by Simpson's rule in cos θ.
pub fn sphere_mean(f: impl FnOnce(&[[f64; 3]]) -> Vec<f64>) -> f64 {
    const RINGS: usize = 400;
    const TURNS: usize = 48;
    let direction = |i: usize| {
        let z = 2.0 * (i / TURNS) as f64 / RINGS as f64 - 1.0;
        let planar = C64::from_polar(
            (1.0 - z * z).sqrt(),
            std::f64::consts::TAU * (i % TURNS) as f64 / TURNS as f64,
        );
        [planar.re, planar.im, z]
    };
    let weight =
        |ring: usize| if ring == 0 || ring == RINGS { 1.0 } else { 2.0 + 2.0 * (ring % 2) as f64 };
    let samples = f(&(0..(RINGS + 1) * TURNS).map(direction).collect::<Vec<_>>());
    samples.iter().enumerate().map(|(i, sample)| sample * weight(i / TURNS)).sum::<f64>()
        / (3 * RINGS * TURNS) as f64
}

/// A⁻¹ B, by elimination with pivoting.
pub fn solved(mut a: ndarray::Array2<C64>, mut b: ndarray::Array2<C64>) -> ndarray::Array2<C64> {
    for k in 0..a.nrows() {
        let pivot =
            (k..a.nrows()).max_by(|&i, &j| a[[i, k]].norm().total_cmp(&a[[j, k]].norm())).unwrap();
        (0..a.ncols()).for_each(|j| a.swap([k, j], [pivot, j]));
        (0..b.ncols()).for_each(|j| b.swap([k, j], [pivot, j]));
        let (row, right) = (&a.row(k) / a[[k, k]], &b.row(k) / a[[k, k]]);
        for i in 0..a.nrows() {
            let factor = a[[i, k]] - f64::from(i == k);
            a.row_mut(i).scaled_add(-factor, &row);
            b.row_mut(i).scaled_add(-factor, &right);
        }
    }
    b
}

/// The exact multiport of each row of a study.
pub fn multiports(study: &str) -> Vec<sfm::physics::Multiport> {
    let jobs = sfm::internals::jobs(&Folder::with(study).path("s.sfm"));

    jobs.iter().map(|job| sfm::internals::multiport(job, &job.sites())).collect()
}

/// Named arrays as NumPy saves them.
pub fn npz(arrays: &[(&str, ndarray::ArrayD<C64>)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    let stored =
        zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    for (name, array) in arrays {
        archive.start_file(format!("{name}.npy"), stored).unwrap();
        std::io::Write::write_all(&mut archive, &npy(array)).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// An array as NumPy saves it.
pub fn npy(array: &ndarray::ArrayD<C64>) -> Vec<u8> {
    let shape: String = array.shape().iter().map(|length| format!("{length},")).collect();
    let header = format!(
        "{:117}\n",
        format!("{{'descr': '<c16', 'fortran_order': False, 'shape': ({shape})}}")
    );
    let numbers = array.iter().flat_map(|value| [value.re, value.im]).flat_map(f64::to_le_bytes);
    b"\x93NUMPY\x01\x00\x76\x00".iter().copied().chain(header.bytes()).chain(numbers).collect()
}
