//! One user's gain and channel in one drop.

use super::link::rice_shares;
use super::reception::{Level, Reception};
use crate::lang::Propagation;
use crate::model::layers::Ground;
use crate::model::path_loss::PathLoss;
use crate::model::sources::{Channel, Fading, Measured, onwards};
use crate::model::{Antenna, Stack};
use std::ops::Range;

pub(super) struct Occasion<'a> {
    pub stack: &'a Stack,
    /// The first plane beyond a link.
    pub link: Option<usize>,
    pub seed: u64,
    pub drop: usize,
    pub index: usize,
    /// The channel that a matrix from a file gives the user, as one of that file's ports.
    pub measured: Option<&'a Channel>,
    pub matrix: Option<&'a Measured>,
    pub ground: Option<Ground>,
}

impl Reception {
    /// The planes that reach the user, in runs of one level each: those on either side of a link are far apart.
    pub(super) fn sides(&self, planes: usize, link: Option<usize>) -> Vec<Range<usize>> {
        let is_one_level = self.rows.is_some()
            || (self.channel == Propagation::LineOfSight
                && !matches!(self.level, Level::Physical { .. }));
        let split = link.filter(|&split| split > self.first_plane && !is_one_level);
        let ends = Vec::from_iter([self.first_plane].into_iter().chain(split).chain([planes]));
        ends.windows(2).map(|ends| ends[0]..ends[1]).collect()
    }

    /// The antennas of the user whose middle is at `user`, with their gains and channels; an error if that gain cannot be normalized.
    pub(super) fn draw(&self, user: Antenna, occasion: &Occasion) -> Result<Vec<Antenna>, String> {
        let [x, y, z] = user.position;
        let antennas: Vec<Antenna> = self
            .antennas
            .iter()
            .map(|[dx, dy]| Antenna::at([x + dx, y + dy, z], user.polarization))
            .collect();
        let mut sides = self.sides(occasion.stack.planes.len(), occasion.link).into_iter().rev();
        let upper = sides.next().expect("there is a side");
        let (gain, mut channels) = self.side(user.position, &antennas, upper.clone(), occasion)?;
        if let Some(lower) = sides.next() {
            let (gain_below, below) = self.side(user.position, &antennas, lower, occasion)?;
            let join = |(above, below)| {
                Channel::Sum(vec![
                    (gain_below / gain, Channel::Through(0..upper.start, Box::new(below))),
                    (1.0, Channel::Through(onwards(upper.start), Box::new(above))),
                ])
            };
            if (gain_below, &below) != (gain, &channels) {
                channels = channels.into_iter().zip(below).map(join).collect();
            }
        }
        let seen = |channel| match self.first_plane {
            0 => channel,
            first => Channel::Through(onwards(first), Box::new(channel)),
        };
        Ok(antennas
            .into_iter()
            .zip(channels)
            .map(|(antenna, channel)| Antenna { gain, channel: seen(channel), ..antenna })
            .collect())
    }

    /// The gain for these `planes`, and each antenna's channel from them.
    fn side(
        &self,
        position: [f64; 3],
        antennas: &[Antenna],
        planes: Range<usize>,
        occasion: &Occasion,
    ) -> Result<(f64, Vec<Channel>), String> {
        let Occasion { stack, seed, drop, index, measured, ground, .. } = *occasion;
        let normalizing = || self.normalizing_gain(position, antennas, planes.start, occasion);
        let last = &stack.planes[planes.end - 1];
        let distance = last.distance(position);
        let gain = match (self.level, &self.channel) {
            (Level::Gain(gain), _) => gain,
            (Level::Normalized, Propagation::LineOfSight) => normalizing()?,
            (Level::Normalized, _) => self.rows.as_ref().map_or(1.0, |rows| rows.normalizing),
            // A matched point port, of gain 1.5, takes |ϑ|²/4.
            (Level::Physical { antenna_gain, path_loss }, Propagation::LineOfSight) => {
                (antenna_gain / 6.0).sqrt() * path_loss.excess(distance)
            }
            (Level::Physical { antenna_gain, path_loss }, _) => {
                (antenna_gain * path_loss.gain(distance)).sqrt()
            }
        };
        let is_rician = matches!(self.channel, Propagation::Fading { rice: Some(_), .. });
        let direct = match self.level {
            _ if !is_rician => 0.0,
            // The gain of a line of sight over that of a fading, so that a large factor K gives that very line of sight.
            Level::Physical { .. } => (6.0 * PathLoss::FreeSpace.gain(distance)).sqrt().recip(),
            _ => normalizing()?,
        };
        let channel = |antenna: usize| match (&self.channel, &self.rows) {
            (_, Some(rows)) => rows.channel(drop, antenna),
            (&Propagation::Fading { scattering, rice }, _) => {
                let scattered = Channel::Fading {
                    fading: Fading { scattering, seed, drop, user: Some(index as u16), lag: 0.0 },
                    // No path leaves through a ground.
                    upward: ground.map_or(position[2] >= last.z, |ground| !ground.is_above),
                    antenna: (antenna, self.antennas[antenna]),
                };
                let [seen, spread] = rice_shares(rice);
                match is_rician {
                    true => Channel::Sum(vec![
                        (seen * direct, Channel::LineOfSight),
                        (spread, scattered),
                    ]),
                    false => scattered,
                }
            }
            _ => measured.cloned().unwrap_or(Channel::LineOfSight),
        };
        Ok((gain, (0..antennas.len()).map(channel).collect()))
    }

    /// The gain that gives the line of sight, or the measured channel, a mean square of 1 on `plane`.
    fn normalizing_gain(
        &self,
        position: [f64; 3],
        antennas: &[Antenna],
        plane: usize,
        &Occasion { stack, index, measured, matrix, .. }: &Occasion,
    ) -> Result<f64, String> {
        // A user inside the stack has no gain to speak of, and its own error follows.
        if plane >= stack.planes.len() || stack.plane_near(position.map(|part| [part; 2])).is_some()
        {
            return Ok(1.0);
        }
        let length = crate::linalg::energy(&antennas[0].polarization).sqrt();
        let unit = |antenna: &Antenna| {
            Antenna::at(antenna.position, antenna.polarization.map(|part| part / length))
        };
        let antennas: Vec<Antenna> = antennas.iter().map(unit).collect();
        // A transformer at a port changes its channel, and must not change the SNR.
        let levelled = match (measured, matrix) {
            (Some(Channel::Measured(values)), Some(matrix)) => Channel::Measured(
                values.iter().enumerate().map(|(port, value)| value / matrix.level(port)).collect(),
            ),
            _ => measured.cloned().unwrap_or(Channel::LineOfSight),
        };
        let gain = levelled.normalizing_gain(stack, &antennas, plane);
        let user = index + 1;
        gain.ok_or_else(|| match (measured, &self.channel) {
            (Some(_), _) => format!(
                "the feed does not reach user {user}, so its gain cannot be normalized; give it a `gain`"
            ),
            (_, Propagation::LineOfSight) => format!(
                "user {user} sits in a polarization null of the feed, so its gain cannot be normalized; change its polarization, or give it a `gain`"
            ),
            _ => format!(
                "user {user} sits in a polarization null, so it has no line of sight; change its polarization, or use `rayleigh`"
            ),
        })
    }
}
