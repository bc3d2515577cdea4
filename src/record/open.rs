//! Checks a stored design, and turns it into the working types.

use super::network::LoadsRecord;
use super::{AntennaRecord, DesignRecord, ReceiverRecord, ScoringRecord, meaning, require};
use crate::model::geometry::spans;

use crate::model::{Antenna, Model, Plane, Scene, Stack, User};

use crate::solver::{
    Budget, Metric, Objective, PowerModel, Powers, Precoding, Problem, Samples, Tolerance,
};
use crate::{C64, limits};
use ndarray::Array2;
use std::sync::Arc;

/// A sound design from a file, with all that it was made for.
#[derive(Clone)]
pub(crate) struct SavedDesign {
    /// The problem that it was made for, as far as its metrics depend on that. The network is restored from `loads`.
    pub scenario: Problem,
    /// Version 0.1 did not say where Z and the channels came from, or how a design was scored.
    pub is_complete: bool,
    pub loads: LoadsRecord,
    pub precoder: Array2<C64>,
    /// Over a band, the precoder of each subcarrier.
    pub precoders: Vec<Array2<C64>>,
    /// In hertz.
    pub frequency: Option<f64>,
    /// R_r in ohms.
    pub radiation_resistance: Option<f64>,
}

impl DesignRecord {
    /// The error says what is damaged.
    pub(crate) fn open(mut self) -> Result<SavedDesign, String> {
        self.upgrade();
        let mut scene = Scene::new(self.stack()?, self.users()?);
        self.loads.check(scene.stack.atoms())?;
        let band = self.sources.as_ref().and_then(|sources| sources.band());
        require(
            self.sources.iter().all(|sources| sources.give_to(&mut scene))
                && scene.is_sound()
                && band.is_none_or(|band| band.is_sound()),
            "its matrix or its channels are for other ports",
        )?;
        let stack = &scene.stack;

        let shape = (stack.feed_ports(), scene.stream_count());
        let precoders =
            self.precoders.iter().map(|rows| matrix(rows, shape)).collect::<Option<Vec<_>>>();
        let subcarriers = band.map_or(0, |band| band.subcarriers);
        let (precoder, precoders) = matrix(&self.precoder, shape)
            .zip(precoders.filter(|all| [0, subcarriers].contains(&all.len())))
            .ok_or(
                "its precoder does not have a row for each feed port and a column for each stream",
            )?;

        let Self {
            power, noise, max_voltage, max_current, frequency, radiation_resistance, ..
        } = self;
        require(
            [max_voltage, max_current, Some(power), noise]
                .iter()
                .flatten()
                .all(|limit| (1e-43..=1e43).contains(limit))
                && stack.element.loss >= 0.0,
            "its budget or its loss is out of range",
        )?;
        require(
            [frequency, radiation_resistance].iter().flatten().all(|&size| size > 0.0),
            "its frequency or its radiation resistance is not positive",
        )?;
        let mut scenario = Problem { samples: Samples { band }, ..Problem::new(scene) };
        scenario.criterion.budget = Budget { power, max_voltage, max_current, noise };
        if let Some(scoring) = &self.scoring {
            scoring
                .give_to(&mut scenario)
                .filter(|()| scenario.belief.is_textbook() == self.loads.textbook().is_some())
                .ok_or("its model, objective or tolerance is not one that this sfm has")?;
        }
        Ok(SavedDesign {
            scenario,
            is_complete: self.sources.is_some(),
            loads: self.loads,
            precoder,
            precoders,
            frequency,
            radiation_resistance,
        })
    }

    fn stack(&self) -> Result<Stack, String> {
        let (ports, sizes) = (&self.ports, &self.plane_sizes);
        require(
            (1..=limits::LATTICE_PORTS).contains(&ports.len()) && sizes.len() <= limits::PLANES,
            "it has no ports, or more ports or planes than the limit",
        )?;
        let is_plane = |span: &std::ops::Range<usize>| {
            ports[span.clone()].iter().all(|port| port[2] == ports[span.start][2])
        };
        require(
            sizes.iter().all(|size| (1..=ports.len()).contains(size))
                && sizes.iter().sum::<usize>() == ports.len()
                && spans(sizes.iter().copied()).iter().all(is_plane),
            "its planes do not hold its ports",
        )?;
        let planes = spans(sizes.iter().copied()).into_iter().zip(&self.apertures).map(
            |(span, aperture)| {
                Plane::level(
                    ports[span.start][2],
                    aperture.into(),
                    ports[span].iter().map(|&[x, y, _]| [x, y]).collect(),
                )
            },
        );
        let stack = Stack { element: self.element.element(), planes: planes.collect() };
        let may_touch = stack.element.profile.as_wire().is_some();
        let has_spacing = |plane: &Plane| {
            plane.aperture.min_spacing > 0.0 || plane.aperture.min_spacing == 0.0 && may_touch
        };
        require(stack.planes.iter().all(has_spacing), "an aperture has no spacing")?;
        Ok(stack)
    }

    fn users(&self) -> Result<Vec<User>, String> {
        let count = self.users.len();
        require((1..=limits::USERS).contains(&count), "it has no users, or more than the limit")?;
        let is_sound = |user: &ReceiverRecord| {
            (1..=user.antennas).contains(&user.streams) && user.antennas <= count
        };
        require(
            self.receivers.iter().all(is_sound)
                && self.receivers.iter().map(|user| user.antennas).sum::<usize>() == count,
            "its receivers do not have its users' antennas",
        )?;
        let user = |(rows, receiver): (std::ops::Range<usize>, &ReceiverRecord)| {
            let antenna = |&AntennaRecord { position, polarization, gain, .. }| Antenna {
                gain,
                ..Antenna::at(position, polarization)
            };
            User {
                weight: self.users[rows.start].weight,
                antennas: self.users[rows].iter().map(antenna).collect(),
                streams: receiver.streams,
            }
        };
        Ok(spans(self.receivers.iter().map(|user| user.antennas))
            .into_iter()
            .zip(&self.receivers)
            .map(user)
            .collect())
    }
}

impl ScoringRecord {
    /// `None` if the record says what this sfm does not know.
    fn give_to(&self, problem: &mut Problem) -> Option<()> {
        problem.criterion.objective = match Metric::named(&self.objective)? {
            Metric::Rate => Objective::SumRate,
            Metric::MinRate => Objective::MinRate,
            Metric::PowerNeeded => {
                Objective::LeastPower(self.sinr.filter(|sinr| (1e-7..=1e9).contains(sinr))?)
            }
            Metric::FitError => {
                let target = matrix(
                    self.target.as_ref()?,
                    (problem.scene.antenna_count(), problem.scene.stack.feed_ports()),
                )?;
                crate::linalg::energy(&target)
                    .is_normal()
                    .then(|| Objective::Fit(Arc::new(target)))?
            }
            _ => return None,
        };
        let powers = self
            .powers
            .as_ref()
            .map_or(Some(Powers::Equal), |word| meaning(Powers::WORDS, word))?;
        self.regularizer
            .is_none_or(|alpha| (0.0..=limits::REGULARIZER).contains(&alpha))
            .then_some(())?;
        problem.criterion.precoding =
            meaning(Precoding::WORDS, &self.precoder)?.with(powers, self.regularizer);
        problem.belief.model = meaning(Model::WORDS, &self.model)?;
        problem.belief.power = meaning(PowerModel::WORDS, &self.power)?;
        (problem.seed, problem.drop) = (self.seed, self.drop);
        problem.analyses.tolerance = self.tolerance.as_ref().map(Tolerance::from);
        let is_sound = |errors: Tolerance| {
            (0.0..=1.0).contains(&errors.loads)
                && (0.0..=0.5).contains(&errors.positions)
                && errors.trials <= limits::TRIALS
        };
        problem.analyses.tolerance.is_none_or(is_sound).then_some(())
    }
}

/// `None` if the rows do not have this shape.
fn matrix(rows: &[Vec<C64>], shape: (usize, usize)) -> Option<Array2<C64>> {
    rows.iter().all(|row| row.len() == shape.1).then_some(())?;
    Array2::from_shape_vec(shape, rows.concat()).ok()
}
