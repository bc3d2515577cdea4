//! The point kernel, the paper's closed form in spherical Hankel functions.

use crate::C64;
use crate::linalg::{I, portable};
use crate::model::KAPPA;

/// A kernel as P + Q·along², where P and Q depend on the squared distance s alone.
#[derive(Clone, Copy, Default)]
pub(crate) struct Radial {
    /// P and Q.
    pub value: [C64; 2],
    /// dP/ds and dQ/ds.
    pub slope: [C64; 2],
}

impl Radial {
    /// P and Q with their slopes, from an entry of the layers' table of a field.
    pub(super) fn of_field([[p, q, _], [dp, dq, _]]: [[C64; 3]; 2]) -> Self {
        Self { value: [p, q], slope: [dp, dq] }
    }

    pub(super) fn plus(self, other: Self, factor: f64) -> Self {
        let add = |a: [C64; 2], b: [C64; 2]| [0, 1].map(|i| a[i] + b[i] * factor);
        Self { value: add(self.value, other.value), slope: add(self.slope, other.slope) }
    }

    /// The kernel and its derivatives along and across the polarization.
    #[inline(always)]
    pub(crate) fn at(self, [along, across]: [f64; 2]) -> [C64; 3] {
        let square = along * along;
        let outward = (self.slope[0] + self.slope[1] * square) * 2.0;
        [
            self.value[0] + self.value[1] * square,
            (outward + self.value[1] * 2.0) * along,
            outward * across,
        ]
    }
}

/// The point kernel at the distance `r`.
pub(crate) fn radial(r: f64) -> Radial {
    let x = KAPPA * r;
    let mut h = hankel(portable::polar(1.0, x), x.recip().into());
    if x < 0.5 {
        // The upward recurrence loses the real part to cancellation. That part is the radiation, so a
        // series replaces it.
        h.iter_mut().enumerate().for_each(|(order, h)| h.re = bessel_series(order, x));
    }
    combine(h, x.recip().into())
}

/// The field of a point element polarized along the first axis, times the taper e^{-(σκ sin θ)²/2},
/// along the conjugated polarization `psi`; and its derivatives by the offset's first two coordinates.
pub(crate) fn field(d: [f64; 3], psi: [C64; 3], sigma: f64) -> [C64; 3] {
    let planar = d[0] * d[0] + d[1] * d[1];
    let square = planar + d[2] * d[2];
    let Radial { value: [p, q], slope: [dp, dq] } = radial(square.sqrt());
    let along_ray = psi[0] * d[0] + psi[1] * d[1] + psi[2] * d[2];
    let field = p * psi[0] + q * along_ray * d[0];
    let width = 0.5 * (sigma * KAPPA).powi(2);
    let taper = libm::exp(-width * planar / square);
    let outward =
        (dp * psi[0] + dq * along_ray * d[0] - field * (width * (d[2] / square).powi(2))) * 2.0;
    [field, outward * d[0] + q * (along_ray + psi[0] * d[0]), outward * d[1] + q * psi[1] * d[0]]
        .map(|v| v * taper)
}

/// The point kernel continued to a complex distance.
pub(super) fn radial_continued(r: C64) -> Radial {
    let x = r * KAPPA;
    combine(hankel(portable::exp(I * x), x.inv()), x.inv())
}

/// h₀ to h₃ of the first kind, from e^{ix} and 1/x.
fn hankel(wave: C64, inverse: C64) -> [C64; 4] {
    let h0 = -I * wave * inverse;
    let h1 = h0 * (inverse - I);
    let h2 = h1 * inverse * 3.0 - h0;
    [h0, h1, h2, h2 * inverse * 5.0 - h1]
}

fn bessel_series(order: usize, x: f64) -> f64 {
    let mut term = (1..=order).map(|k| x / (2 * k + 1) as f64).product::<f64>();
    let mut sum = 0.0;
    for k in 1..=8 {
        sum += term;
        term *= -x * x / (2 * k * (2 * (order + k) + 1)) as f64;
    }
    sum
}

fn combine([h0, h1, h2, h3]: [C64; 4], inverse: C64) -> Radial {
    let square = KAPPA * KAPPA;
    let inverse_square = inverse * inverse * square;
    let by_s = inverse * (0.75 * square);
    Radial {
        value: [(h0 - h1 * inverse) * 1.5, h2 * inverse_square * 1.5],
        slope: [(h2 * inverse - h1) * by_s, -h3 * inverse_square * by_s],
    }
}
