//! What changes from drop to drop. Drop d has the same random numbers at every sweep point and
//! for every scheme, so comparisons are paired.

use super::link;
use super::propagate::Occasion;
use super::reception::{Level, Reception, Rows};
use crate::C64;
use crate::lang::{Propagation, ShownUnit, Span};
use crate::model::band::Band;
use crate::model::geometry::Placement;
use crate::model::sources::Channel;
use crate::model::{Antenna, Element, Plane, Scene, Site, User};
use crate::random::{Purpose, Random};
use crate::record::SavedDesign;

use crate::solver::{Problem, Regions};
use std::sync::{Arc, OnceLock};

/// What all schemes and drops of one sweep point share.
pub(crate) struct Setup {
    /// The problem of the paper's MIMO, with the random ports of drop 0, and no users unless they are a saved design's.
    pub scenario: Problem,
    pub(super) draw: Draw,

    pub plane_names: Vec<String>,
    /// As the study writes them; empty if the planes are a saved design's.
    pub plane_heights: Vec<String>,
    /// In hertz.
    pub frequency: Option<f64>,
    /// R_r in ohms.
    pub radiation_resistance: f64,
    /// Which numbers of which file the study takes as its matrix.
    pub(super) matrix_origin: Option<String>,
    /// Drawn when a scheme first needs them.
    pub(super) regions: OnceLock<Arc<Regions>>,
}

impl Setup {
    /// What sets a user's gain, in words.
    pub(crate) fn gain_origin(&self, user: usize) -> &'static str {
        match self.draw.users.get(user).map(|user| user.reception.level) {
            Some(Level::Normalized) => "normalization",
            Some(Level::Gain(_)) => "the study",
            Some(Level::Physical { .. }) => "the link budget",
            None => "the saved design",
        }
    }

    /// A user's level as a power ratio: the factor on its channel, or under a link budget its path gain times its antenna's.
    pub(crate) fn level(&self, user: usize, scenario: &Problem) -> f64 {
        let antenna = &scenario.scene.users[user].antennas[0];
        let last = &scenario.scene.stack.planes[scenario.scene.stack.planes.len() - 1];
        match self.draw.users.get(user).map(|user| user.reception.level) {
            Some(Level::Physical { antenna_gain, path_loss }) => {
                antenna_gain * path_loss.gain(last.distance(antenna.position))
            }
            _ => antenna.gain * antenna.gain,
        }
    }

    /// The first plane beyond a link, be that the study's or a saved design's.
    pub(super) fn link_plane(&self) -> Option<usize> {
        self.draw.link.map(|link| link.plane).or(self.scenario.scene.far_plane())
    }

    pub(crate) fn normalizes(&self) -> bool {
        self.draw.users.iter().any(|user| user.reception.level == Level::Normalized)
    }

    /// The unit in which the study writes where its users are.
    pub(crate) fn user_unit(&self) -> ShownUnit {
        self.draw.users.first().map_or(ShownUnit::plain("λ"), |user| user.unit)
    }
}

pub(super) struct Draw {
    pub users: Users,
    /// The channels of the first users, if those are ports of a matrix from a file.
    pub ports: Vec<Channel>,
    /// The planes whose ports are drawn.
    pub random_planes: Vec<usize>,
    pub link: Option<link::Planned>,
    /// A design whose ports replace the study's, once the users' gains are set.
    pub saved: Option<Arc<SavedDesign>>,
}

/// Empty if the users are those of the saved design, which the scenario then holds.
pub(super) type Users = Vec<Planned>;

/// A user as the study states it.
#[derive(Clone)]
pub(super) struct Planned {
    pub place: Place,
    /// A unit vector; drawn if `None`.
    pub polarization: Option<[C64; 3]>,
    pub weight: f64,
    pub reception: Reception,
    /// Where its place is written, and in which unit.
    pub span: Option<Span>,
    pub unit: ShownUnit,
}

#[derive(Clone, Copy)]
pub(super) enum Place {
    At([f64; 3]),
    Drawn {
        half_width: f64,
        /// The least and greatest z.
        heights: [f64; 2],
    },
}

impl Place {
    pub(super) fn fixed(self) -> Option<[f64; 3]> {
        if let Self::At(position) = self { Some(position) } else { None }
    }
}

pub(super) fn random_ports(
    plane: &Plane,
    element: &Element,
    count: usize,
    seed: u64,
    drop: usize,
    index: usize,
) -> Result<Vec<Site>, String> {
    let sites = Placement::new(&plane.aperture, element)
        .scatter(count, &mut Random::new(seed, drop, Purpose::Ports(index)));
    sites.ok_or_else(|| format!("{count} random ports do not fit this aperture at its `min_spacing`; use fewer, or a lattice"))
}

impl Planned {
    /// Its antennas and their channels. `depth` takes a uniform number to its share of the way through its region.
    fn draw(
        &self,
        random: &mut Random,
        occasion: &Occasion,
        depth: fn(f64) -> f64,
    ) -> Result<Vec<Antenna>, String> {
        // Every user takes the same numbers from the stream, whatever is fixed.
        let [x, y, share] = [-1.0, -1.0, 0.0].map(|low| random.uniform(low, 1.0));
        let drawn = unit(std::array::from_fn(|_| random.complex_normal()));
        let position = match self.place {
            Place::At(position) => position,
            Place::Drawn { half_width, heights: [low, high] } => {
                [x * half_width, y * half_width, low + depth(share) * (high - low)]
            }
        };
        self.reception.draw(Antenna::at(position, self.polarization.unwrap_or(drawn)), occasion)
    }

    /// Whether its place or its polarization is drawn.
    fn is_drawn(&self) -> bool {
        let has_room = matches!(self.place, Place::Drawn { half_width, heights: [low, high] } if half_width > 0.0 || low < high);
        has_room || self.polarization.is_none()
    }
}

impl Draw {
    fn occasion<'a>(
        &'a self,
        scene: &'a Scene,
        seed: u64,
        drop: usize,
        index: usize,
    ) -> Occasion<'a> {
        let link = self.link.map(|link| link.plane).or(scene.far_plane());
        Occasion {
            stack: &scene.stack,
            link,
            seed,
            drop,
            index,
            measured: self.ports.get(index),
            matrix: scene.matrix.as_deref(),
            ground: scene.layers.ground,
        }
    }

    /// Whether some user of `template` has only a line of sight, from one place.
    pub(super) fn has_known_sight(&self, template: &Problem) -> bool {
        let is_known = |user: &Planned| {
            matches!(user.place, Place::At(_)) && user.reception.channel == Propagation::LineOfSight
        };
        self.users.iter().any(is_known)
            || template.scene.channels().any(|channel| channel.scattering().is_none())
    }

    /// Where else each antenna's line of sight could have come from. No drop has these places.
    pub(super) fn regions(&self, template: &Problem) -> Regions {
        let seed = template.seed;
        let (stack, mut random) = (&template.scene.stack, Random::new(seed, 0, Purpose::Region));
        let count = (4 * (stack.ports())).clamp(512, 4096);
        let of_user = |(index, user): (usize, &Planned)| {
            let (mut antennas, occasion) = (
                vec![Vec::new(); user.reception.antennas.len()],
                self.occasion(&template.scene, seed, 0, index),
            );
            for _ in (0..count).filter(|_| user.is_drawn()) {
                // Slabs need a table for each height, so there are few heights.
                let drawn = user
                    .draw(&mut random, &occasion, |share| ((32.0 * share).floor() + 0.5) / 32.0);
                for (all, antenna) in antennas.iter_mut().zip(drawn.unwrap_or_default()) {
                    all.extend(
                        antenna
                            .channel
                            .without_fading()
                            .map(|channel| Antenna { channel, ..antenna }),
                    );
                }
            }
            antennas
        };
        self.users.iter().enumerate().flat_map(of_user).collect()
    }

    /// `template` with the users and ports of one drop.
    pub(super) fn scenario(&self, template: &Problem, drop: usize) -> Result<Problem, String> {
        let (mut scenario, seed) = (Problem { drop, ..template.clone() }, template.seed);
        let stack = &mut scenario.scene.stack;
        for &index in &self.random_planes {
            let plane = &mut stack.planes[index];
            plane.ports =
                random_ports(plane, &stack.element, plane.ports.len(), seed, drop, index)?;
        }
        if let Some(link) = &self.link {
            scenario.scene.hops = vec![link.draw(stack, seed, drop)];
        }
        let mut random = Random::new(seed, drop, Purpose::Users);
        for (index, user) in self.users.iter().enumerate() {
            let antennas = user.draw(
                &mut random,
                &self.occasion(&scenario.scene, seed, drop, index),
                |depth| depth,
            )?;
            scenario.scene.users.push(User {
                antennas,
                streams: user.reception.streams,
                weight: user.weight,
            });
        }
        if let Some(saved) = &self.saved {
            let (scene, saved_scene) = (&mut scenario.scene, &saved.scenario.scene);
            scene.stack = scene.stack.moved_to(&saved_scene.stack.sites());
            // A matrix from a file may stand in for the design's own, to check the design as it is.
            let same_channels = scene.hops == saved_scene.hops
                && (scene.channels().eq(saved_scene.channels()) || !self.ports.is_empty());
            if same_channels && same_users(&scene.users, &saved_scene.users) {
                scenario.network.given_precoder = Some(saved.precoder.clone());
                let sampled =
                    |band: Option<Band>| band.map(|band| (band.ratios(), band.delay_spread));
                if sampled(saved.scenario.samples.band) == sampled(scenario.samples.band) {
                    scenario.network.given_precoders = saved.precoders.clone();
                }
            }
        }
        if let Some(lines) = &mut scenario.network.lines {
            lines.atoms =
                scenario.scene.stack.positions()[scenario.scene.stack.feed_ports()..].into();
        }
        Ok(scenario)
    }

    /// Whether the users or their channels differ from drop to drop.
    pub(super) fn draws_channels(&self) -> bool {
        let is_drawn = |user: &Planned| {
            user.is_drawn() || user.reception.rows.as_ref().is_some_and(|rows| rows.drops > 1)
        };
        self.fades() || self.users.iter().any(is_drawn)
    }

    /// Whether a channel or the link is random.
    pub(super) fn fades(&self) -> bool {
        self.link.is_some_and(|link| link.fading.is_some())
            || self
                .users
                .iter()
                .any(|user| matches!(user.reception.channel, Propagation::Fading { .. }))
    }

    /// The file of channels that has the fewest drops, and where it is named.
    pub(super) fn shortest_file(&self) -> Option<(&Rows, Option<Span>)> {
        let files = self
            .users
            .iter()
            .filter_map(|user| Some((user.reception.rows.as_ref()?, user.reception.span)));
        files.min_by_key(|(rows, _)| rows.drops)
    }
}

pub(super) fn unit(vector: [C64; 3]) -> [C64; 3] {
    let length = crate::linalg::energy(&vector).sqrt();
    vector.map(|part| part / length)
}

fn same_users(ours: &[User], saved: &[User]) -> bool {
    let close = |a: f64, b: f64| (a - b).abs() <= 1e-9 * a.abs().max(1.0);
    let same_antenna = |(a, b): (&Antenna, &Antenna)| {
        (0..3).all(|i| {
            close(a.position[i], b.position[i])
                && (a.polarization[i] - b.polarization[i]).norm_sqr() < 1e-18
        }) && close(a.gain, b.gain)
    };
    let same = |(a, b): (&User, &User)| {
        (a.antennas.len(), a.streams) == (b.antennas.len(), b.streams)
            && close(a.weight, b.weight)
            && a.antennas.iter().zip(&b.antennas).all(same_antenna)
    };
    ours.len() == saved.len() && ours.iter().zip(saved).all(same)
}
