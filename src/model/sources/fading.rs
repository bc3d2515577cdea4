//! Random multipath. A fading is its seed, so it is small to store and is drawn again wherever it is
//! needed. What it draws does not depend on the stack: adding a sheet or moving a port redraws nothing.

use super::waves::{Wave, Waves, phasor};
use crate::C64;

use crate::random::{Purpose, Random};
use serde::Serialize;

/// The cells of equal solid angle that stand in for infinitely many paths, along and around the x axis.
/// One path in each gives the exact covariance at any distance, and a nearly Gaussian field.
const CELLS: [usize; 2] = [32, 24];
/// The delays of a channel that has no paths.
const TAPS: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(crate) enum Scattering {
    /// This many plane waves: the field-response model of Zhu, Ma and Zhang (2024).
    Paths(usize),
    /// The limit of many.
    Rayleigh,
    /// Scalar waves, whose correlation is sinc(2d/λ), drawn anew for each plane.
    Sinc,
    /// Drawn anew for each port.
    Independent,
}

impl Scattering {
    /// Whether it is one field through all of space.
    pub(crate) fn is_physical(self) -> bool {
        matches!(self, Self::Paths(_) | Self::Rayleigh)
    }
}

/// One draw of a scattering, with a mean square of 1 at a lossless point port.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(crate) struct Fading {
    pub scattering: Scattering,
    pub seed: u64,
    pub drop: usize,
    /// Whose it is; `None` for the link.
    pub user: Option<u16>,
    /// The turns by which a path of the mean delay is later than at the centre frequency.
    #[serde(skip)]
    pub lag: f64,
}

/// The two ends of a path have streams of their own.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum End {
    Near,
    Far,
}

/// A complex Gaussian of unit variance.
fn gaussian(random: &mut Random) -> C64 {
    (-libm::log(1.0 - random.uniform(0.0, 1.0))).sqrt() * phasor(random.uniform(0.0, 1.0))
}

impl Fading {
    /// The stream of one end, for one pair of planes or of a plane and an antenna.
    fn random(&self, end: End, [a, b]: [usize; 2]) -> Random {
        let part = (a << 16 | b << 1) as u32 + u32::from(end == End::Far);
        Random::new(self.seed, self.drop, Purpose::Fading { user: self.user, part })
    }

    /// The phase of each next path's delay. Delays are exponential, and have a stream of their own.
    fn delays(&self, [a, b]: [usize; 2]) -> (Random, impl Fn(&mut Random) -> C64 + use<>) {
        let lag = self.lag;
        (self.random(End::Near, [a | 1 << 15, b]), move |random: &mut Random| {
            phasor(-lag * libm::log(1.0 - random.uniform(0.0, 1.0)))
        })
    }

    pub(super) fn is_sound(&self) -> bool {
        (1..=crate::limits::PATHS).contains(&self.count())
    }

    fn count(&self) -> usize {
        if let Scattering::Paths(count) = self.scattering { count } else { CELLS[0] * CELLS[1] }
    }

    /// The paths at one end, over the half space on the `side` (±1) of z. The near end has their gains.
    fn waves(&self, end: End, side: f64, of: [usize; 2]) -> Vec<(Wave, C64)> {
        let (mut random, count) = (self.random(end, of), self.count());
        let cells = if matches!(self.scattering, Scattering::Paths(_)) { [1, 1] } else { CELLS };
        // The far end has its cells in another order. Without cells its paths would bunch, and favour some beams.
        let mut order = Vec::from_iter(0..count);
        if end == End::Far && cells == CELLS {
            (1..count)
                .for_each(|last| order.swap(last, random.uniform(0.0, (last + 1) as f64) as usize));
        }
        let wave = |index: usize| {
            let cell = [index % cells[0], index / cells[0] % cells[1]];
            let [along, around] = [0, 1]
                .map(|axis| (cell[axis] as f64 + random.uniform(0.0, 1.0)) / cells[axis] as f64);
            // A uniform x and a uniform angle around it are uniform on the sphere, as Archimedes found.
            let (x, turn) = (2.0 * along - 1.0, phasor(side * around / 2.0));
            let radius = (1.0 - x * x).sqrt();
            let across = [[radius, -x * turn.re, -x * turn.im], [0.0, -turn.im, turn.re]];
            // A uniform polarization, which takes a third of a point's power on average.
            let share = random.uniform(0.0, 3.0);
            let parts =
                [share, 3.0 - share].map(|share| share.sqrt() * phasor(random.uniform(0.0, 1.0)));
            let gain = if end == End::Near {
                gaussian(&mut random) / (count as f64).sqrt()
            } else {
                C64::ONE
            };
            let field =
                [0, 1, 2].map(|axis| parts[0] * across[0][axis] + parts[1] * across[1][axis]);
            (Wave { direction: [x, radius * turn.re, radius * turn.im], field, delay: 0.0 }, gain)
        };
        let mut waves = Vec::from_iter(order.into_iter().map(wave));
        if end == End::Near && self.lag != 0.0 {
            let (mut random, delay) = self.delays(of);
            waves.iter_mut().for_each(|(_, gain)| *gain *= delay(&mut random));
        }
        waves
    }

    /// One end as ports with this `far_field` meet it, with each path turned by its `shift`. Only [`Scattering::Sinc`]
    /// differs with what it is `of`.
    pub(super) fn end(
        &self,
        far_field: impl Fn([f64; 3], &[C64; 3]) -> C64,
        end: End,
        side: f64,
        of: [usize; 2],
        shift: impl Fn(usize) -> C64,
    ) -> Waves {
        let is_scalar = self.scattering == Scattering::Sinc;
        let waves = self.waves(end, side, if is_scalar { of } else { [0; 2] });
        Waves::new(waves.into_iter().enumerate().map(|(index, (wave, gain))| {
            let element = if is_scalar { C64::ONE } else { far_field(wave.direction, &wave.field) };
            (wave.direction, element * gain * shift(index))
        }))
    }

    /// The phase of each path at an antenna `offset` from its user. Paths reach a user from all sides,
    /// and only what lies in the antennas' plane matters.
    pub(super) fn arrivals(
        &self,
        [x, y]: [f64; 2],
        of: [usize; 2],
    ) -> impl Fn(usize) -> C64 + use<> {
        let of = if self.scattering == Scattering::Sinc { of } else { [0; 2] };
        let waves = if [x, y] == [0.0; 2] { Vec::new() } else { self.waves(End::Far, 1.0, of) };
        move |index| {
            waves
                .get(index)
                .map_or(C64::ONE, |(wave, _)| phasor(wave.direction[0] * x + wave.direction[1] * y))
        }
    }

    /// The values of [`Scattering::Independent`].
    pub(super) fn independent(&self, of: [usize; 2], count: usize) -> Vec<C64> {
        let mut random = self.random(End::Near, of);
        let values = (0..count).map(|_| gaussian(&mut random));
        if self.lag == 0.0 {
            return values.collect();
        }
        // Each value is parted into independent taps that add up to it.
        let (mut random, delay) = self.delays(of);
        let delayed = |value: C64| {
            let taps = [(); TAPS].map(|()| gaussian(&mut random) / (TAPS as f64).sqrt());
            let rest = (value - taps.iter().sum::<C64>()) / TAPS as f64;
            taps.iter().map(|tap| (tap + rest) * delay(&mut random)).sum()
        };
        values.map(delayed).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_ends_have_one_path_in_each_cell_and_are_independent() {
        let fading =
            Fading { scattering: Scattering::Rayleigh, seed: 1, drop: 0, user: None, lag: 0.0 };
        let [near, far] = [End::Near, End::Far].map(|end| {
            Vec::from_iter(fading.waves(end, 1.0, [0; 2]).iter().map(|(wave, _)| wave.direction[0]))
        });
        for along in [&near, &far] {
            let in_band =
                |band: usize| along.iter().filter(|x| ((*x + 1.0) * 16.0) as usize == band).count();
            assert!((0..32).all(|band| in_band(band) == 24));
        }
        // Each has a variance of 1/3.
        assert!(
            near.iter().zip(&far).map(|(a, b)| 3.0 * a * b).sum::<f64>().abs()
                < 4.0 * 768f64.sqrt()
        );
    }
}
