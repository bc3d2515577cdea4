//! Asks `sfm check` about cases, and makes the files that they read.

use super::choices::Case;
use super::jobs;
use crate::support::{Folder, multiports, npy, npz};
use sfm::{C64, internals};
use std::collections::{BTreeMap, HashMap};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    /// It is valid, and each of its features takes effect.
    Permitted,
    Refused,
    /// `sfm check` warns that a setting has no effect.
    Warned,
    /// One feature leaves nothing for another to act on.
    Exclusive,
}

pub struct Checker {
    pub folder: Folder,
    /// By name, and by the study that each was made from.
    files: HashMap<(&'static str, String), Vec<u8>>,
    /// A case for each reason that was given.
    refusals: BTreeMap<String, (Case, String)>,
}

impl Checker {
    pub fn new() -> Self {
        let folder = Folder::new();
        let lines =
            (10..160).map(|n| format!("{} 0.2 {}\n", f64::from(n) / 5.0, f64::from(n) / 100.0));
        folder.write("cell.s1p", format!("# GHz Z RI R 50\n{}", String::from_iter(lines)));
        folder.write(
            "states.npy",
            npy(&ndarray::array![C64::new(4.0, 30.0), C64::new(1.0, -90.0)].into_dyn()),
        );
        Self { folder, files: HashMap::new(), refusals: BTreeMap::new() }
    }

    pub fn verdict(&mut self, case: &Case) -> Verdict {
        if !case.meets_its_conditions() {
            return Verdict::Exclusive;
        }
        let is_idle = |warning: &String| warning.contains("has no effect");
        match self.check(case, case.least_study()) {
            None => Verdict::Refused,
            Some((warnings, _)) if warnings.iter().any(is_idle) => Verdict::Warned,
            Some((_, false)) if case.has("lattice:") => Verdict::Exclusive,
            Some(_) => Verdict::Permitted,
        }
    }

    /// The warnings of a valid `study` of the case, and whether it is solved as a lattice. Its files are then in the folder.
    pub fn check(&mut self, case: &Case, study: String) -> Option<(Vec<String>, bool)> {
        internals::set_small_lattices(case.has("lattice:"));
        for name in ["h.npy", "paths.npz", "sheets.npy", "z.ts", "saved.json"] {
            if study.contains(name) {
                self.write_file(case, name)?;
            }
        }
        let checked = internals::check(&self.folder.path("s.sfm"), &study);
        for reason in checked.as_ref().err().into_iter().flatten() {
            let kind = reason.replace(|c: char| c.is_ascii_digit(), "");
            self.refusals.entry(kind).or_insert_with(|| (case.clone(), study.clone()));
        }
        checked.ok()
    }

    /// From the same planes and users, on a line of sight. `None` if those are refused already.
    fn write_file(&mut self, case: &Case, name: &'static str) -> Option<()> {
        let kinds = ["let", "study", "element", "aperture", "plane", "band", "users", "budget"];
        let kinds =
            &kinds[..if matches!(name, "h.npy" | "paths.npz" | "saved.json") { 8 } else { 6 }];
        let blocks = case.blocks(|block| kinds.iter().any(|kind| block.starts_with(kind)));
        let on_sight = |(before, rest): (&str, &str)| {
            format!("{before}line_of_sight{}", rest.split_once(')').unwrap().1)
        };
        let bare = blocks.split_once("file(").map_or(blocks.clone(), on_sight)
            + "network { pattern = diagonal }\nsolver { evaluations = 20 }";
        let key = (name, bare.clone());
        if !self.files.contains_key(&key) {
            self.check(&Case::default(), bare.clone())?;
            self.files.insert(key.clone(), made(name, &bare));
            internals::set_small_lattices(case.has("lattice:"));
        }
        self.folder.write(name, &self.files[&key]);
        Some(())
    }

    /// The program gives each reason so far with its place in the study, and with a hint.
    pub fn assert_refusals_are_explained(&mut self) {
        for (case, study) in std::mem::take(&mut self.refusals).into_values() {
            self.check(&case, study.clone());
            self.folder.write("s.sfm", study);
            self.folder.sfm(&["check", "s.sfm"]).exits(2).says("s.sfm:").says("help:");
        }
    }
}

fn made(name: &str, bare: &str) -> Vec<u8> {
    let folder = Folder::with(bare);
    match name {
        "h.npy" => {
            let (antennas, ports) = jobs::channel_shape(&folder);
            let values = (0..2 * antennas * ports).map(|n| C64::cis((n * n) as f64)).collect();
            npy(&ndarray::ArrayD::from_shape_vec(vec![2, antennas, ports], values).unwrap())
        }
        "paths.npz" => {
            let antennas = jobs::channel_shape(&folder).0;
            let array = |last: &[usize], value: &dyn Fn(usize) -> C64| {
                let shape = [&[2, antennas, 4], last].concat();
                let values = (0..shape.iter().product()).map(value).collect();
                ndarray::ArrayD::from_shape_vec(shape, values).unwrap()
            };
            let wave = |n: usize| C64::cis((n * n) as f64);
            // Each path leaves upwards, 37° from z.
            let direction =
                |n: usize| [0.6 * wave(n / 3).re, 0.6 * wave(n / 3).im, 0.8][n % 3].into();
            npz(&[
                ("gain", array(&[], &|n| wave(n) / 2.0)),
                ("direction", array(&[3], &direction)),
                ("polarization", array(&[3], &wave)),
                ("delay", array(&[], &|n| ((n % 4) as f64 * 2e-10).into())),
            ])
        }
        "sheets.npy" => {
            let multiport = multiports(bare).remove(0);
            let atoms = multiport.feed_ports..;
            let sheets = multiport.impedance.slice(ndarray::s![atoms.clone(), atoms]);
            npy(&sheets.mapv(|z| z.conj() * 20.0).into_dyn())
        }
        _ => {
            folder.sfm(&["export", "s.sfm", name, "--no-cache", "--jobs=1"]).exits(0);
            folder.read(name).into_bytes()
        }
    }
}
