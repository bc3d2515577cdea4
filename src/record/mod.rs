//! A design as it is stored in JSON and YAML, and read back by a study.

mod matrix;
mod network;

use crate::C64;
use crate::limits;
use crate::model::assembly::Assembler;
use crate::model::sources::Sources;
use crate::model::{Aperture, Element, Model, Plane, Profile, Site, Stack, User};
use crate::solver::receivers::{Receiver, Receivers};
use crate::solver::{Aim, Design, Job, Metric, PowerModel, Precoding, Scheme, Tolerance};
use ndarray::Array2;
pub(crate) use network::LoadsRecord;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// The version of results files. Keys may be added without a new one; none may change its meaning.
pub(crate) const FORMAT: u32 = 1;

/// The first release stored nothing after `apertures`, and no `network`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct DesignRecord {
    element: ElementRecord,
    /// (x, y, z), the feed's first.
    ports: Vec<[f64; 3]>,
    #[serde(flatten)]
    pub loads: LoadsRecord,
    precoder: Vec<Vec<C64>>,
    /// Over a band, that of each subcarrier.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    precoders: Vec<Vec<Vec<C64>>>,
    /// Over the noise.
    pub power: f64,
    /// In watts, under a link budget.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub noise: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub max_voltage: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub max_current: Option<f64>,
    /// One for each antenna.
    pub users: Vec<User>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub receivers: Vec<Receiver>,
    /// One for each plane.
    #[serde(default)]
    apertures: Vec<Aperture>,
    #[serde(default, serialize_with = "serde_yaml::with::singleton_map_recursive::serialize")]
    pub sources: Option<Sources>,
    /// In hertz.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub frequency: Option<f64>,
    /// R_r in ohms.
    #[serde(default)]
    pub radiation_resistance: Option<f64>,
    #[serde(default)]
    pub scoring: Option<Scoring>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct ElementRecord {
    /// 0 for a point, and for a profile that has a `shape`.
    sigma: f64,
    loss: f64,
    reactance: f64,
    /// In radians from x.
    #[serde(default)]
    polarization: f64,
    /// The lengths of a profile that σ does not describe, under its name.
    #[serde(flatten)]
    shape: serde_json::Map<String, serde_json::Value>,
}

/// What its metrics depend on besides the design.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Scoring {
    model: String,
    power: String,
    /// The metric of the objective, with its SINR as a ratio or its target.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    objective: Option<Metric>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    sinr: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    target: Option<Vec<Vec<C64>>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    precoder: Option<String>,
    pub seed: u64,
    pub drop: usize,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub tolerance: Option<Tolerance>,
}

fn word<T: PartialEq>(words: &[(&str, T)], meaning: T) -> String {
    words.iter().find(|(_, own)| *own == meaning).map_or("", |(word, _)| word).to_owned()
}

fn meaning<T: Copy>(words: &[(&str, T)], word: &str) -> Option<T> {
    words.iter().find(|(own, _)| *own == word).map(|(_, meaning)| *meaning)
}

fn rows_of<T>(matrix: &Array2<C64>, part: impl Fn(&C64) -> T) -> Vec<Vec<T>> {
    matrix.rows().into_iter().map(|row| row.iter().map(&part).collect()).collect()
}

fn require(holds: bool, flaw: &str) -> Result<(), String> {
    if holds { Ok(()) } else { Err(flaw.to_owned()) }
}

impl ElementRecord {
    fn new(Element { profile, loss, reactance, polarization }: Element) -> Self {
        let shape = match serde_json::to_value(profile) {
            Ok(serde_json::Value::Object(shape)) if !profile.is_modal() => shape,
            _ => Default::default(),
        };
        Self { sigma: profile.sigma(), loss, reactance, polarization, shape }
    }

    fn profile(&self) -> serde_json::Result<Profile> {
        let is_profile = |name: &str| Profile::STORED.contains(&name);
        match self.shape.iter().find(|(name, lengths)| is_profile(name) && !lengths.is_null()) {
            Some((name, lengths)) => serde_json::from_value(serde_json::json!({ name: lengths })),
            None if self.sigma == 0.0 => Ok(Profile::Point),
            None => Ok(Profile::Gaussian { sigma: self.sigma }),
        }
    }
}

impl DesignRecord {
    pub(crate) fn new(
        job: &Job,
        design: &Design,
        frequency: Option<f64>,
        radiation_resistance: f64,
    ) -> Self {
        let scenario = &job.scenario;
        let stack = scenario.stack.moved_to(&design.sites);
        Self {
            element: ElementRecord::new(stack.element),
            ports: stack.positions(),
            loads: LoadsRecord::new(job, design),
            precoder: rows_of(&design.precoder, |w| *w),
            precoders: design.precoders.iter().map(|own| rows_of(own, |w| *w)).collect(),
            power: scenario.budget.power,
            noise: scenario.budget.noise,
            max_voltage: scenario.budget.max_voltage,
            max_current: scenario.budget.max_current,
            users: scenario.users.clone(),
            receivers: scenario.receivers.clone(),
            apertures: stack.planes.iter().map(|plane| plane.aperture).collect(),
            sources: Some(scenario.sources.clone()),
            frequency,
            radiation_resistance: Some(radiation_resistance),
            scoring: Some(Scoring {
                model: word(Model::WORDS, job.scheme.model),
                power: word(PowerModel::WORDS, job.scheme.power),
                objective: Some(job.scheme.objective.metric()),
                sinr: if let Aim::LeastPower(sinr) = job.scheme.objective {
                    Some(sinr)
                } else {
                    None
                },
                target: scenario.target.as_ref().map(|target| rows_of(target, |t| *t)),
                precoder: Some(word(Precoding::WORDS, job.scheme.precoding)),
                seed: job.seed,
                drop: job.drop,
                tolerance: job.tolerance,
            }),
        }
    }

    /// Whether the parts fit each other, which the methods below rely on.
    pub(crate) fn check(&self) -> Result<(), String> {
        let planes = self.planes();
        require(
            (1..=limits::LATTICE_PORTS).contains(&self.ports.len())
                && planes.len() <= limits::PLANES,
            "it has no ports, or more ports or planes than the limit",
        )?;
        require(
            (1..=limits::USERS).contains(&self.users.len()),
            "it has no users, or more than the limit",
        )?;
        let (feed, atoms) = (planes[0].ports.len(), self.ports.len() - planes[0].ports.len());
        self.loads.check(atoms)?;
        self.element.profile().map_err(|error| format!("its element cannot be read: {error}"))?;
        let is_sound = |own: &Receiver| {
            (1..=own.antennas).contains(&own.streams) && own.antennas <= self.users.len()
        };
        let antennas = || self.receivers.iter().map(|own| own.antennas).sum::<usize>();
        require(
            self.receivers.is_empty()
                || (self.receivers.iter().all(is_sound) && antennas() == self.users.len()),
            "its receivers do not have its users' antennas",
        )?;
        let streams = Receivers::new(&self.users, &self.receivers).of_streams().len();
        let subcarriers = self
            .sources
            .as_ref()
            .and_then(|sources| sources.band)
            .map_or(0, |band| band.subcarriers);
        let fits =
            |own: &Vec<Vec<C64>>| own.len() == feed && own.iter().all(|row| row.len() == streams);
        let fits = self.precoders.iter().chain([&self.precoder]).all(fits)
            && [0, subcarriers].contains(&self.precoders.len());
        require(
            fits,
            "its precoder does not have a row for each feed port and a column for each stream",
        )?;
        let limits = [self.max_voltage, self.max_current, Some(self.power), self.noise];
        require(
            limits.iter().flatten().all(|limit| (1e-43..=1e43).contains(limit))
                && self.element.loss >= 0.0,
            "its budget or its loss is out of range",
        )?;
        let fits = |sources: &Sources| {
            sources.fit(&self.stack()) && sources.channels.len() <= self.users.len()
        };
        require(
            self.sources.iter().all(fits)
                && self
                    .sources
                    .iter()
                    .flat_map(|sources| sources.link)
                    .all(|link| (1..planes.len()).contains(&link.plane)),
            "its matrix or its channels are for other ports",
        )?;
        let is_sound = |errors: &Tolerance| {
            (0.0..=1.0).contains(&errors.loads)
                && (0.0..=0.5).contains(&errors.positions)
                && errors.trials <= limits::TRIALS
        };
        require(
            self.scoring.iter().all(|scoring| {
                self.scheme()
                    .is_some_and(|(scheme, _)| scheme.is_textbook() == self.loads.is_mask())
                    && scoring.tolerance.iter().all(is_sound)
            }),
            "its model, objective or tolerance is not one that this sfm has",
        )?;
        require(
            [self.frequency, self.radiation_resistance].iter().flatten().all(|&size| size > 0.0),
            "its frequency or its radiation resistance is not positive",
        )?;
        require(
            planes.iter().all(|plane| {
                plane.aperture.min_spacing > 0.0
                    || plane.aperture.min_spacing == 0.0
                        && self.element().profile.as_wire().is_some()
            }),
            "an aperture has no spacing",
        )
    }

    /// The model, objective and precoder that it was made with, and any target; `None` if it does not say, or says what this sfm does not know.
    pub(crate) fn scheme(&self) -> Option<(Scheme, Option<Arc<Array2<C64>>>)> {
        let scoring = self.scoring.as_ref()?;
        let (objective, target) = match scoring.objective.unwrap_or(Metric::Rate) {
            Metric::Rate => (Aim::SumRate, None),
            Metric::MinRate => (Aim::MinRate, None),
            Metric::PowerNeeded => {
                (Aim::LeastPower(scoring.sinr.filter(|sinr| (1e-7..=1e9).contains(sinr))?), None)
            }
            Metric::FitError => {
                let shape = (self.users.len(), self.precoder.len());
                let target = Array2::from_shape_vec(shape, scoring.target.as_ref()?.concat()).ok();
                (
                    Aim::Fit,
                    Some(Arc::new(
                        target.filter(|target| crate::linalg::energy(target).is_normal())?,
                    )),
                )
            }
            _ => return None,
        };
        let scheme = Scheme {
            model: meaning(Model::WORDS, &scoring.model)?,
            power: meaning(PowerModel::WORDS, &scoring.power)?,
            precoding: meaning(
                Precoding::WORDS,
                scoring.precoder.as_deref().unwrap_or("optimized"),
            )?,
            objective,
            ..Scheme::default()
        };
        Some((scheme, target))
    }

    pub(crate) fn element(&self) -> Element {
        let ElementRecord { loss, reactance, polarization, .. } = self.element;
        Element {
            profile: self.element.profile().unwrap_or(Profile::Point),
            loss,
            reactance,
            polarization,
        }
    }

    pub(crate) fn sites(&self) -> Vec<Site> {
        self.ports.iter().map(|&[x, y, _]| [x, y]).collect()
    }

    pub(crate) fn planes(&self) -> Vec<Plane> {
        let plane = |(index, ports): (usize, &[[f64; 3]])| Plane {
            z: ports[0][2],
            aperture: self.apertures.get(index).copied().unwrap_or_default(),
            ports: ports.iter().map(|&[x, y, _]| [x, y]).collect(),
        };
        self.ports.chunk_by(|a, b| a[2] == b[2]).enumerate().map(plane).collect()
    }

    pub(crate) fn stack(&self) -> Stack {
        Stack { element: self.element(), planes: self.planes() }
    }

    /// The rate of the design as it is stored, if Z and the channels come from `sources`.
    pub(crate) fn rate(&self, sources: &Sources) -> Option<f64> {
        let assembler = Assembler::new(&self.stack(), &self.users, sources, Model::Exact, &[]);
        let response = assembler.assemble(&self.sites()).terminate(&self.loads.whole())?;
        let signals = crate::linalg::product(&response.channel, &self.precoder());
        Some(crate::solver::rate::sum_rate(
            &signals,
            1.0,
            &Receivers::new(&self.users, &self.receivers),
        ))
    }

    pub(crate) fn precoder(&self) -> Array2<C64> {
        matrix_of(&self.precoder)
    }

    pub(crate) fn precoders(&self) -> Vec<Array2<C64>> {
        self.precoders.iter().map(|own| matrix_of(own)).collect()
    }
}

fn matrix_of(rows: &[Vec<C64>]) -> Array2<C64> {
    Array2::from_shape_fn((rows.len(), rows[0].len()), |(port, stream)| rows[port][stream])
}
