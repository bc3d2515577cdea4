//! From the layers' lines to functions of distance, by Hankel transforms.

use super::Layers;
use super::bessel::first_three;
use super::line::{EquivalentLine, Exit, Wave, axial};
use crate::C64;
use crate::model::KAPPA;
use crate::model::quadrature::legendre;
use std::f64::consts::FRAC_PI_2;
use std::sync::{Arc, LazyLock};

/// Beyond this many wavelengths, the field is taken as that of the plane wave along the ray, with a relative error
/// of about 1/R. That leaves out waves along the slabs, so a grazing ray must be ten times as long.
const FAR: f64 = 500.0;
const GRAZING: f64 = 0.05;
/// The integrand is dropped once it has decayed by e to this power.
const DECAYED: f64 = 36.0;
const NODES: usize = 16;
const MOST_HALVINGS: u32 = 24;

/// A part of the coupling between two heights.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Part {
    /// What the slabs add to the coupling through free space and through the ground's image.
    Change,
    /// The Hermitian part that gives the power which leaves for the far field.
    Radiated,
    /// The part whose real part is the power of the surface waves, if the slabs are lossless.
    Guided,
}

/// Which three functions of the squared planar distance are computed, for a current along x.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Form {
    /// P, Q and U of the field (P + Q x², Q x y, U x), under the taper e^{−σ²ϱ²} for this σ.
    Field(f64),
    /// The potentials A and Φ of the field A − ∂²Φ/∂x² along x. They are far less singular than the
    /// field, which a wire on a slab needs.
    Potentials,
}

/// One [`Part`] of the coupling from a source at the second height to an observer at the first.
#[derive(Clone)]
pub(crate) struct Passage {
    pub layers: Arc<Layers>,
    pub part: Part,
    pub heights: [f64; 2],
}

/// A point on the path of integration: ϱ, the square of k_z in free space, and the weight of dϱ.
type Node = [C64; 3];

impl Passage {
    /// The least distance along z that any wave of this part travels, which is the size of its finest detail.
    pub(crate) fn depth(&self) -> f64 {
        let [to, from] = self.heights;
        let via_slab =
            |slab: &super::Slab| slab.z.map(|face| (to - face).abs() + (from - face).abs());
        match self.part {
            Part::Change
                if self
                    .layers
                    .slabs
                    .iter()
                    .any(|slab| slab.distance(to).min(slab.distance(from)) == 0.0) =>
            {
                (to - from).abs()
            }
            Part::Change => {
                self.layers.slabs.iter().flat_map(via_slab).fold(f64::INFINITY, f64::min)
            }
            _ => f64::INFINITY,
        }
    }

    /// The three functions of `form` at each of `distances`, which lie from `near` to `far`.
    pub(super) fn transform<const N: usize>(
        &self,
        form: Form,
        [near, far]: [f64; 2],
        distances: [f64; N],
    ) -> [[C64; 3]; N] {
        let line = EquivalentLine::new(&self.layers, self.heights);
        if let Form::Field(sigma) = form
            && self.is_far(near)
        {
            return distances.map(|distance| self.along_ray(&line, sigma, distance));
        }
        let sigma = if let Form::Field(sigma) = form { sigma } else { 0.0 };
        let mut sums = [[C64::ZERO; 3]; N];
        self.sample(
            &line,
            sigma,
            [near, far],
            &mut |[rho, _, weight], Wave { voltages: [te, tm], normal }| {
                let (square, weight) = (
                    rho * rho,
                    weight * rho * (-rho * rho * sigma * sigma).exp() * 1.5 / (KAPPA * KAPPA),
                );
                for (sum, distance) in sums.iter_mut().zip(distances) {
                    let [j0, j1, j2] = first_three(rho * distance);
                    let terms = match form {
                        Form::Field(_) => {
                            let skew = (te - tm) * square * j2;
                            [
                                (te + tm) * j0 - skew * distance * distance,
                                2.0 * skew,
                                normal * square * j1 * C64::new(0.0, -2.0 / KAPPA),
                            ]
                        }
                        Form::Potentials => {
                            [2.0 * te * j0, 2.0 * (tm - te) / square * j0, C64::ZERO]
                        }
                    };
                    (0..3).for_each(|i| sum[i] += weight * terms[i]);
                }
            },
        );
        sums
    }

    pub(super) fn is_far(&self, distance: f64) -> bool {
        let rise = (self.heights[0] - self.heights[1]).abs();
        self.part == Part::Change
            && distance.hypot(rise) > if rise > GRAZING * distance { FAR } else { 10.0 * FAR }
    }

    /// The field far away, from the integral's point of stationary phase: the plane wave along the ray.
    fn along_ray(&self, line: &EquivalentLine, sigma: f64, distance: f64) -> [C64; 3] {
        let rise = self.heights[0] - self.heights[1];
        let ray = distance.hypot(rise);
        let cosine = (rise.abs() / ray).max(1e-7);
        let [te, tm] =
            line.relative(line.change((KAPPA * cosine).powi(2).into()).voltages, KAPPA * cosine);
        let taper = (-(sigma * KAPPA * distance / ray).powi(2)).exp();
        let free = -C64::I * C64::from_polar(1.5 * taper / (KAPPA * ray), KAPPA * ray);
        [te, (tm * cosine * cosine - te) / (distance * distance), -tm * rise / (ray * ray)]
            .map(|part| part * free)
    }

    /// Calls `visit` at each quadrature node on this part's path of integration.
    fn sample(
        &self,
        line: &EquivalentLine,
        sigma: f64,
        [near, far]: [f64; 2],
        visit: &mut dyn FnMut(Node, Wave),
    ) {
        // Poles and the branch point lie on or above the real axis, below `past`. The path passes under
        // them, as deep as the growth of the Bessel functions allows.
        let (past, dip, panel) =
            (KAPPA * (self.layers.index() + 0.5), (3.0 / far).min(1.0), 10.0 / far);
        let node = |rho: C64, slope: C64| [rho, KAPPA * KAPPA - rho * rho, slope];
        let level = |t: f64| node(C64::new(t, -dip), C64::ONE);
        let mut leg = |path: &dyn Fn(f64) -> Node,
                       wave: &dyn Fn(C64) -> Wave,
                       [from, to]: [f64; 2],
                       widest: f64| {
            let count = ((to - from) / widest).ceil().max(1.0);
            let edge = |i: usize| from + (to - from) * i as f64 / count;
            (0..count as usize).for_each(|i| refine(path, wave, [edge(i), edge(i + 1)], 0, visit));
        };
        match self.part {
            Part::Change => {
                let change = |square| line.change(square);
                leg(&|t| node(C64::new(t, -t), C64::new(1.0, -1.0)), &change, [0.0, dip], panel);
                // Beyond `past` the spectrum is smooth, so a window of several oscillations can end it early.
                let width = 11.0 / near;
                let windowed = |t: f64| {
                    let [rho, square, _] = level(t);
                    [rho, square, (libm::erfc((t - past) / width - 6.0) / 2.0).into()]
                };
                let mut t = dip;
                while t < past + 12.0 * width
                    && self.decay(level(t)[1]) + (sigma * t).powi(2) < DECAYED
                {
                    let next = t + panel.min(t.max(KAPPA) / 2.0);
                    leg(&windowed, &change, [t, next], f64::INFINITY);
                    t = next;
                }
            }
            Part::Guided => {
                let (whole, down) = (|square| line.whole(square), C64::new(1.0, -1.0));
                // This leg is parametrized by t², which removes the square-root singularity of k_z at ϱ = κ.
                let start = |t: f64| {
                    [
                        KAPPA + down * t * t,
                        -down * t * t * (2.0 * KAPPA + down * t * t),
                        2.0 * down * t,
                    ]
                };
                leg(&start, &whole, [0.0, dip.sqrt()], f64::INFINITY);
                leg(&level, &whole, [KAPPA + dip, past], panel);
                leg(&|t| node(C64::new(past + t, t - dip), down.conj()), &whole, [0.0, dip], panel);
            }
            Part::Radiated => {
                let exits = self.heights.map(|z| Exit::new(&self.layers, z));
                let flux = |square: C64| {
                    let cosine = square.re.sqrt() / KAPPA;
                    let [down, up] = [-cosine, cosine].map(|cosine| {
                        let [to, from] = exits.each_ref().map(|exit| exit.factors(cosine));
                        let lag = C64::cis(KAPPA * cosine * (self.heights[0] - self.heights[1]));
                        [0, 1].map(|mode| to[mode].conj() * from[mode] * lag / 4.0)
                    });
                    Wave {
                        voltages: [(down[0] + up[0]) / cosine, (down[1] + up[1]) * cosine],
                        normal: C64::ZERO,
                    }
                };
                let disc = |angle: f64| {
                    [KAPPA * angle.sin(), (KAPPA * angle.cos()).powi(2), KAPPA * angle.cos()]
                        .map(C64::from)
                };
                leg(&disc, &flux, [0.0, FRAC_PI_2], panel / KAPPA);
            }
        }
    }

    /// The least exponent by which a wave of [`Part::Change`] decays between the two heights.
    fn decay(&self, square: C64) -> f64 {
        let [low, high] =
            [self.heights[0].min(self.heights[1]), self.heights[0].max(self.heights[1])];
        let in_slabs: f64 = self
            .layers
            .slabs
            .iter()
            .map(|slab| (slab.z[1].min(high) - slab.z[0].max(low)).max(0.0))
            .sum();
        let densest = square + (self.layers.index().powi(2) - 1.0) * KAPPA * KAPPA;
        axial(square).im * (self.depth() - in_slabs) + axial(densest).im * in_slabs
    }
}

/// Visits the Gauss nodes of a panel, or of its halves if the spectrum's last Legendre coefficients are not small.
fn refine(
    path: &dyn Fn(f64) -> Node,
    wave: &dyn Fn(C64) -> Wave,
    [from, to]: [f64; 2],
    halvings: u32,
    visit: &mut dyn FnMut(Node, Wave),
) {
    /// Each Gauss node with its weight, and the two highest Legendre polynomials at that node.
    static RULE: LazyLock<Vec<(f64, f64, [f64; 2])>> = LazyLock::new(|| {
        let last_two = |x: f64| {
            (2..NODES).map(|k| k as f64).fold([1.0, x], |[before, last], k| {
                [last, ((2.0 * k - 1.0) * x * last - (k - 1.0) * before) / k]
            })
        };
        legendre(NODES).into_iter().map(|(x, weight)| (x, weight, last_two(x))).collect()
    });
    let (middle, half) = ((from + to) / 2.0, (to - from) / 2.0);
    let samples: [(Node, Wave); NODES] = std::array::from_fn(|i| {
        let [rho, square, slope] = path(middle + half * RULE[i].0);
        ([rho, square, slope * RULE[i].1], wave(square))
    });
    let (mut tails, mut size) = ([[C64::ZERO; 2]; 2], 0.0);
    for (([_, _, weight], wave), (.., polynomials)) in samples.iter().zip(RULE.iter()) {
        for (tail, voltage) in tails.iter_mut().zip(wave.voltages) {
            (0..2).for_each(|order| tail[order] += weight * voltage * polynomials[order]);
            size += (weight * voltage).l1_norm();
        }
    }
    // The second term allows for rounding, where the wave is a small difference of large terms.
    let allowed = 1e-7 * size + 1e-12 * (1.0 + samples[0].0[0].re);
    if halvings < MOST_HALVINGS && tails.as_flattened().iter().any(|tail| tail.l1_norm() > allowed)
    {
        return [[from, middle], [middle, to]]
            .into_iter()
            .for_each(|ends| refine(path, wave, ends, halvings + 1, visit));
    }
    samples
        .into_iter()
        .for_each(|([rho, square, weight], wave)| visit([rho, square, weight * half], wave));
}
