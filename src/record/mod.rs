//! A design as it is stored in JSON and YAML. The stored forms are structs of their own, so that the working types can change.

mod matrix;
mod network;
mod open;
mod plain;
mod sources;
mod upgrade;

use crate::C64;
use crate::model::{Antenna, Element, Model, Profile};
use crate::solver::{Design, Objective, PowerModel, Powers, Problem};
use ndarray::Array2;
use network::LoadsRecord;
pub(crate) use open::SavedDesign;
use plain::{ApertureRecord, ToleranceRecord, converted};
use serde::{Deserialize, Serialize};
use sources::SourcesRecord;

/// The version of results files. Keys may be added without a new one; none may change its meaning.
pub(crate) const FORMAT: u32 = 1;

/// A key with a default is one that some release did not write. `upgrade.rs` fills those in.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct DesignRecord {
    element: ElementRecord,
    /// The (x, y, z) of each port, the feed's first.
    ports: Vec<[f64; 3]>,
    /// How many of the ports each plane has.
    #[serde(default)]
    plane_sizes: Vec<usize>,
    #[serde(flatten)]
    loads: LoadsRecord,
    precoder: Vec<Vec<C64>>,
    /// Over a band, the precoder of each subcarrier.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    precoders: Vec<Vec<Vec<C64>>>,
    /// The budget, over the noise.
    power: f64,
    /// In watts, under a link budget.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    noise: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    max_voltage: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    max_current: Option<f64>,
    /// One for each antenna, not for each user.
    users: Vec<AntennaRecord>,
    /// One for each user. It is left out if every user has one antenna.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    receivers: Vec<ReceiverRecord>,
    /// One for each plane.
    #[serde(default)]
    apertures: Vec<ApertureRecord>,
    #[serde(default, serialize_with = "serde_yaml::with::singleton_map_recursive::serialize")]
    sources: Option<SourcesRecord>,
    /// In hertz.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub frequency: Option<f64>,
    /// R_r in ohms.
    #[serde(default)]
    radiation_resistance: Option<f64>,
    #[serde(default)]
    scoring: Option<ScoringRecord>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct ElementRecord {
    /// The width of a Gaussian element, and 0 for the others.
    sigma: f64,
    loss: f64,
    reactance: f64,
    /// In radians from x.
    #[serde(default)]
    polarization: f64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    dipole: Option<DipoleRecord>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    wire: Option<WireRecord>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct DipoleRecord {
    length: f64,
    radius: f64,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct WireRecord {
    length: f64,
    radius: f64,
    modes: usize,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct AntennaRecord {
    position: [f64; 3],
    polarization: [C64; 3],
    gain: f64,
    /// The weight of its user.
    weight: f64,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct ReceiverRecord {
    antennas: usize,
    streams: usize,
}

/// What a design's metrics depend on besides the design.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct ScoringRecord {
    model: String,
    power: String,
    /// The name of the objective's metric.
    #[serde(default)]
    objective: String,
    /// The SINR that `least_power` must reach, as a ratio.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    sinr: Option<f64>,
    /// The matrix that `fit` aims at.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    target: Option<Vec<Vec<C64>>>,
    #[serde(default)]
    precoder: String,
    /// The stated α of `rzf`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    regularizer: Option<f64>,
    /// How a formula splits the power, if not equally.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    powers: Option<String>,
    seed: u64,
    drop: usize,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    tolerance: Option<ToleranceRecord>,
}

fn word<T: PartialEq>(words: &[(&str, T)], meaning: T) -> String {
    words.iter().find(|(_, other)| *other == meaning).map_or("", |(word, _)| word).to_owned()
}

fn meaning<T: Copy>(words: &[(&str, T)], word: &str) -> Option<T> {
    words.iter().find(|(other, _)| *other == word).map(|(_, meaning)| *meaning)
}

fn rows_of(matrix: &Array2<C64>) -> Vec<Vec<C64>> {
    matrix.rows().into_iter().map(|row| row.to_vec()).collect()
}

fn require(holds: bool, flaw: &str) -> Result<(), String> {
    if holds { Ok(()) } else { Err(flaw.to_owned()) }
}

impl ElementRecord {
    fn new(Element { profile, loss, reactance, polarization }: Element) -> Self {
        let point = Self { sigma: 0.0, loss, reactance, polarization, dipole: None, wire: None };
        match profile {
            Profile::Point => point,
            Profile::Gaussian { sigma } => Self { sigma, ..point },
            Profile::Dipole { length, radius } => {
                Self { dipole: Some(DipoleRecord { length, radius }), ..point }
            }
            Profile::Wire { length, radius, modes } => {
                Self { wire: Some(WireRecord { length, radius, modes }), ..point }
            }
        }
    }

    fn element(&self) -> Element {
        let Self { sigma, loss, reactance, polarization, dipole, wire } = *self;
        let profile = match (dipole, wire) {
            (Some(DipoleRecord { length, radius }), _) => Profile::Dipole { length, radius },
            (_, Some(WireRecord { length, radius, modes })) => {
                Profile::Wire { length, radius, modes }
            }
            _ if sigma == 0.0 => Profile::Point,
            _ => Profile::Gaussian { sigma },
        };
        Element { profile, loss, reactance, polarization }
    }
}

impl DesignRecord {
    pub(crate) fn new(
        problem: &Problem,
        design: &Design,
        frequency: Option<f64>,
        radiation_resistance: f64,
    ) -> Self {
        let (budget, users) = (problem.criterion.budget, &problem.scene.users);
        let stack = problem.scene.stack.moved_to(&design.sites);
        Self {
            element: ElementRecord::new(stack.element),
            ports: stack.positions(),
            plane_sizes: stack.planes.iter().map(|plane| plane.ports.len()).collect(),
            loads: LoadsRecord::new(problem, design),
            precoder: rows_of(design.precoder()),
            precoders: design
                .precoders
                .iter()
                .filter(|_| problem.samples.count() > 1)
                .map(rows_of)
                .collect(),
            power: budget.power,
            noise: budget.noise,
            max_voltage: budget.max_voltage,
            max_current: budget.max_current,
            users: users
                .iter()
                .flat_map(|user| {
                    user.antennas.iter().map(|&Antenna { position, polarization, gain, .. }| {
                        AntennaRecord { position, polarization, gain, weight: user.weight }
                    })
                })
                .collect(),
            receivers: users
                .iter()
                .filter(|_| problem.scene.antenna_count() > users.len())
                .map(|user| ReceiverRecord { antennas: user.antennas.len(), streams: user.streams })
                .collect(),
            apertures: converted(stack.planes.iter().map(|plane| &plane.aperture)),
            sources: Some(SourcesRecord::new(&problem.scene, problem.samples.band)),
            frequency,
            radiation_resistance: Some(radiation_resistance),
            scoring: Some(ScoringRecord {
                model: word(Model::WORDS, problem.belief.model),
                power: word(PowerModel::WORDS, problem.belief.power),
                objective: problem.criterion.objective.metric().name().into(),
                sinr: if let Objective::LeastPower(sinr) = problem.criterion.objective {
                    Some(sinr)
                } else {
                    None
                },
                target: problem.criterion.objective.target().map(rows_of),
                precoder: problem.criterion.precoding.name().into(),
                regularizer: problem.criterion.precoding.regularizer(),
                powers: problem
                    .criterion
                    .precoding
                    .powers()
                    .filter(|powers| *powers != Powers::Equal)
                    .map(|powers| word(Powers::WORDS, powers)),
                seed: problem.seed,
                drop: problem.drop,
                tolerance: problem.analyses.tolerance.as_ref().map(Into::into),
            }),
        }
    }
}
