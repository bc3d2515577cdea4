//! Sums of plane waves, which make a channel a function of a port's position.

use crate::C64;
use crate::linalg::{I, vectorized};
use crate::model::{KAPPA, Kernel, Plane};
use ndarray::{Array2, Axis};
use serde::Serialize;
use std::f64::consts::PI;

/// A path that leaves the stack. A point port with its current along p, at r, gives it `field`·p e^{−iκ `direction`·r}.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(crate) struct Wave {
    /// A unit vector.
    pub direction: [f64; 3],
    /// Across `direction`.
    pub field: [C64; 3],
    /// Its time of flight, in periods of the centre frequency. `field` has the phase that this gives at the centre.
    pub delay: f64,
}

impl Wave {
    /// At `ratio` times the centre frequency, where the delay turns its phase further.
    pub(in crate::model) fn at(&self, ratio: f64) -> Self {
        let turn = phasor((ratio - 1.0) * self.delay);
        Self { field: self.field.map(|part| part * turn), delay: ratio * self.delay, ..*self }
    }
}

const LANES: usize = 8;
type Lanes = [f64; LANES];

/// The real and imaginary parts of e^{2πi `turns`}, by the series of the half angle. Each step runs over all
/// lanes with no branch, so it vectorizes, and it gives the same bits on every processor.
#[inline(always)]
fn phasors<const N: usize>(turns: [f64; N]) -> [[f64; N]; 2] {
    const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;
    /// The Taylor coefficients ±1/n!.
    const SERIES: [f64; 22] = {
        let (mut series, mut n) = ([1.0; 22], 2);
        while n < 22 {
            series[n] = -series[n - 2] / (n * (n - 1)) as f64;
            n += 1;
        }
        series
    };
    let half = lanes::<N>(|i| PI * (turns[i] - ((turns[i] + ROUNDER) - ROUNDER)));
    let (square, mut cos, mut sin) =
        (lanes::<N>(|i| half[i] * half[i]), [SERIES[20]; N], [SERIES[21]; N]);
    for term in (0..10).rev() {
        cos = lanes(|i| cos[i] * square[i] + SERIES[2 * term]);
        sin = lanes(|i| sin[i] * square[i] + SERIES[2 * term + 1]);
    }
    sin = lanes(|i| sin[i] * half[i]);
    [lanes(|i| cos[i] * cos[i] - sin[i] * sin[i]), lanes(|i| 2.0 * sin[i] * cos[i])]
}

/// As `array::from_fn`, which is not always inlined.
#[inline(always)]
fn lanes<const N: usize>(value: impl Fn(usize) -> f64) -> [f64; N] {
    let mut values = [0.0; N];
    for (lane, slot) in values.iter_mut().enumerate() {
        *slot = value(lane);
    }
    values
}

pub(super) fn phasor(turns: f64) -> C64 {
    let [[re], [im]] = phasors([turns]);
    C64::new(re, im)
}

/// Σ weight · e^{−iκ direction·r}, laid out for vector instructions.
pub(crate) struct Waves(Vec<Batch>);

#[derive(Default)]
struct Batch {
    direction: [Lanes; 3],
    /// The real and the imaginary parts.
    weight: [Lanes; 2],
}

impl Batch {
    #[inline(always)]
    fn terms(&self, [x, y, z]: [f64; 3]) -> [Lanes; 2] {
        let ([along_x, along_y, along_z], [a, b]) = (&self.direction, &self.weight);
        let [re, im] =
            phasors::<LANES>(lanes(|i| -(along_x[i] * x + along_y[i] * y + along_z[i] * z)));
        [lanes(|i| re[i] * a[i] - im[i] * b[i]), lanes(|i| re[i] * b[i] + im[i] * a[i])]
    }
}

impl Waves {
    pub(super) fn new(terms: impl IntoIterator<Item = ([f64; 3], C64)>) -> Self {
        let mut batches: Vec<Batch> = Vec::new();
        for (index, (direction, weight)) in terms.into_iter().enumerate() {
            batches.resize_with(index / LANES + 1, Batch::default);
            let (batch, lane) = (&mut batches[index / LANES], index % LANES);
            (0..3).for_each(|axis| batch.direction[axis][lane] = direction[axis]);
            [batch.weight[0][lane], batch.weight[1][lane]] = [weight.re, weight.im];
        }
        Self(batches)
    }

    /// As the element of `kernel` gives to them from `plane`, along the axes of that plane.
    pub(super) fn of_element(kernel: &Kernel, plane: &Plane, waves: &[Wave]) -> Self {
        let far_field = kernel.far_field_at(plane.z);
        Self::new(waves.iter().map(|wave| {
            let direction = plane.axes.enter(wave.direction);
            (direction, far_field(direction, &plane.axes.enter(wave.field)))
        }))
    }

    /// The sum at `position`, and its derivatives by x and y.
    pub(super) fn at(&self, position: [f64; 3]) -> [C64; 3] {
        let sums = vectorized(
            #[inline(always)]
            || {
                let mut sums = [[0.0; LANES]; 6];
                for batch in &self.0 {
                    let ([re, im], [x, y, _]) = (batch.terms(position), &batch.direction);
                    sums = [
                        lanes(|i| sums[0][i] + re[i]),
                        lanes(|i| sums[1][i] + im[i]),
                        lanes(|i| sums[2][i] + re[i] * x[i]),
                        lanes(|i| sums[3][i] + im[i] * x[i]),
                        lanes(|i| sums[4][i] + re[i] * y[i]),
                        lanes(|i| sums[5][i] + im[i] * y[i]),
                    ];
                }
                sums
            },
        );
        let total =
            |part: usize| C64::new(sums[2 * part].iter().sum(), sums[2 * part + 1].iter().sum());
        [total(0), total(1) * -I * KAPPA, total(2) * -I * KAPPA]
    }

    /// Each wave at each position, positions × waves.
    pub(crate) fn terms(&self, positions: &[[f64; 3]]) -> Array2<C64> {
        let mut terms = Array2::zeros((positions.len(), self.0.len() * LANES));
        vectorized(
            #[inline(always)]
            || {
                for (mut row, &position) in terms.rows_mut().into_iter().zip(positions) {
                    let row = row.as_slice_mut().expect("rows are contiguous");
                    for (out, batch) in row.as_chunks_mut::<LANES>().0.iter_mut().zip(&self.0) {
                        let [re, im] = batch.terms(position);
                        for (lane, out) in out.iter_mut().enumerate() {
                            *out = C64::new(re[lane], im[lane]);
                        }
                    }
                }
            },
        );
        terms
    }

    /// The gradient of Re Σ `weighted` by each position's x and y, where those are [`terms`](Self::terms) times weights.
    pub(crate) fn pull_back(&self, weighted: &Array2<C64>) -> Vec<[f64; 2]> {
        let slope = |row: ndarray::ArrayView1<C64>| {
            [0, 1].map(|axis| {
                let directions = self.0.iter().flat_map(|batch| batch.direction[axis]);
                KAPPA * row.iter().zip(directions).map(|(term, along)| term.im * along).sum::<f64>()
            })
        };
        weighted.axis_iter(Axis(0)).map(slope).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_phasor_is_the_exponential() {
        for turns in (-400..400).map(|step| f64::from(step) / 256.0) {
            assert!((phasor(turns) - C64::cis(KAPPA * turns)).norm() < 2e-15, "{turns}");
            assert_eq!(phasor(turns + 1e7), phasor(turns.rem_euclid(2.0)));
        }
    }
}
