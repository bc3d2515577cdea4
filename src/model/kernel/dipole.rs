//! Centre-fed thin wires with sinusoidal currents, by the induced-EMF method.
//!
//! The wire lies along the first axis. Everything is referred to the feed current and to the
//! wire's own radiation resistance, so the radiation self-resistance is 1.

use super::point;
use super::radiator::{Coupling, Footprint, PointField, Radiator};
use crate::C64;
use crate::linalg::portable;
use crate::model::KAPPA;
use crate::model::layers::{Form, Passage, Table};
use crate::model::quadrature::{legendre, panels};
use libm::{cos, sin};
use std::f64::consts::PI;
use std::sync::LazyLock;

/// The impedance of free space, in ohms.
const VACUUM: f64 = 376.730_313_412;
/// The limit on halving a panel of the quadrature, which would never end for wires that touch.
const MOST_HALVINGS: u32 = 40;

#[derive(Clone, Copy)]
pub(super) struct Dipole {
    half: f64,
    radius: f64,
    /// The radiation resistance at the current's maximum, in units of Z₀/4π.
    radiation: f64,
    /// Whether this dipole is one mode of a longer wire, and so overlaps the other modes.
    pub is_mode: bool,
}

impl Dipole {
    pub(super) fn new(length: f64, radius: f64) -> Self {
        let phase = KAPPA * length / 2.0;
        // 2 (cos(κl cos θ) − cos κl)² / sin θ, as a product that does not cancel for a short wire.
        let intensity = |theta: f64| {
            8.0 * (sin(phase * cos(theta / 2.0).powi(2)) * sin(phase * sin(theta / 2.0).powi(2)))
                .powi(2)
                / sin(theta)
        };
        Self {
            half: length / 2.0,
            radius,
            is_mode: false,
            radiation: panels(0.0, PI, 2).map(|(theta, weight)| weight * intensity(theta)).sum(),
        }
    }

    /// The length of the point element that radiates as much.
    fn equivalent_length(&self) -> f64 {
        (1.5 * self.radiation).sqrt() / KAPPA
    }

    /// R_r in ohms: 73.1 for half a wavelength.
    fn radiation_resistance(&self) -> f64 {
        VACUUM / (4.0 * PI) * self.radiation / sin(KAPPA * self.half).powi(2)
    }

    /// ζ_A: the reactance between the wire's axis and its surface.
    fn surface_reactance(&self) -> f64 {
        self.mutual(0.0, self.radius * self.radius)[0].im
    }

    /// The mutual impedance of two parallel wires, and its derivatives by `along` and by the
    /// squared sideways offset. The field along a wire is three spherical waves, from its tips and its feed.
    fn mutual(&self, along: f64, across_squared: f64) -> [C64; 3] {
        let sources = [(-self.half, 1.0), (0.0, -2.0 * cos(KAPPA * self.half)), (self.half, 1.0)];
        let field = |z: f64| {
            let mut sum = [C64::default(); 3];
            for (source, strength) in sources {
                let t = along + z - source;
                let square = t * t + across_squared;
                let wave = portable::polar(strength / square.sqrt(), KAPPA * square.sqrt());
                let by_square = wave * C64::new(-1.0, KAPPA * square.sqrt()) / (2.0 * square);
                sum = [sum[0] + wave, sum[1] + by_square * (2.0 * t), sum[2] + by_square];
            }
            sum
        };
        let peaks = sources.map(|(source, _)| source - along);
        self.along_wire(&peaks, across_squared, &field)
            .map(|sum| sum * C64::new(0.0, -1.0 / self.radiation))
    }

    /// ∫ sin κ(l − |z|) f(z) dz, for an f that is smooth except near `peaks`, √`across_squared` off the wire.
    fn along_wire(
        &self,
        peaks: &[f64],
        across_squared: f64,
        f: &dyn Fn(f64) -> [C64; 3],
    ) -> [C64; 3] {
        graded(&[-self.half, 0.0, self.half], peaks, across_squared, &|z| {
            (sin(KAPPA * (self.half - z.abs())), f(z))
        })
    }

    /// The [`mutual`](Self::mutual) impedance of two modes. If they lie on one wire, the reactance is
    /// taken between the wire's axis and its surface. The resistance is still taken on the axis, so
    /// that it matches the far field's power.
    fn of_modes(&self, along: f64, across_squared: f64) -> [C64; 3] {
        if across_squared >= self.radius * self.radius {
            return self.mutual(along, across_squared);
        }
        let [axes, surface] = [across_squared + 1e-14, self.radius * self.radius]
            .map(|square| self.mutual(along, square));
        [
            C64::new(axes[0].re, surface[0].im),
            C64::new(axes[1].re, surface[1].im),
            axes[2].re.into(),
        ]
    }

    /// The correlations of two currents that are shifted by `shift`, and of their derivatives.
    fn correlations(&self, shift: f64) -> [f64; 2] {
        let term = |overlap: f64| {
            let phase = KAPPA * overlap.max(0.0);
            let (sin, cos) = libm::sincos(phase);
            [(sin - phase * cos) / (2.0 * KAPPA), -KAPPA * (sin + phase * cos) / 2.0]
        };
        let [outer, inner] = [2.0, 1.0].map(|halves| term(halves * self.half - shift.abs()));
        [0, 1].map(|i| outer[i] - 4.0 * cos(KAPPA * self.half) * inner[i])
    }
}

/// The integral of the product of the factor and the values that `f` gives. The panels start at
/// `edges`, and are halved near `peaks`.
fn graded(
    edges: &[f64],
    peaks: &[f64],
    across_squared: f64,
    f: &dyn Fn(f64) -> (f64, [C64; 3]),
) -> [C64; 3] {
    static RULE: LazyLock<Vec<(f64, f64)>> = LazyLock::new(|| legendre(8));
    let mut sum = [C64::default(); 3];
    let mut pieces = Vec::from_iter(edges.windows(2).map(|ends| (ends[0], ends[1], 0)));
    while let Some((from, to, halvings)) = pieces.pop() {
        let (middle, width) = ((from + to) / 2.0, to - from);
        let is_near = |peak: &f64| {
            (peak - peak.clamp(from, to)).powi(2) + across_squared < 2.0 * width * width
        };
        if halvings < MOST_HALVINGS && (width > 0.3 || peaks.iter().any(is_near)) {
            pieces.extend([(from, middle, halvings + 1), (middle, to, halvings + 1)]);
            continue;
        }
        for (node, weight) in RULE.iter() {
            let (factor, values) = f(middle + node * width / 2.0);
            sum.iter_mut()
                .zip(values)
                .for_each(|(sum, value)| *sum += value * (weight * width / 2.0 * factor));
        }
    }
    sum
}

impl Radiator for Dipole {
    fn across(&self, h: f64) -> Coupling {
        let wire = *self;
        let at = move |[along, across]: [f64; 2]| {
            let mutual = if wire.is_mode { Self::of_modes } else { Self::mutual };
            let [value, by_along, by_square] = mutual(&wire, along, across * across + h * h);
            [value, by_along, by_square * (2.0 * across)]
        };
        if self.is_mode { Coupling::remembered(at) } else { Coupling::computed(at) }
    }

    /// The currents couple through the vector potential A, and their charges through the scalar potential Φ. A wire
    /// on a slab is kept one radius away from its own charge, which makes it a printed strip four radii wide.
    fn through(&self, passage: &Passage) -> Coupling {
        let (wire, table, depth) =
            (*self, Table::shared(passage, Form::Potentials), passage.depth());
        Coupling::remembered(move |[along, across]| {
            let square = (across * across).max(wire.radius.powi(2) - depth * depth);
            let by_across = if square > across * across { 0.0 } else { 2.0 * across };
            let edges = [-2.0, -1.0, 0.0, 1.0, 2.0].map(|halves| halves * wire.half);
            let scale = wire.equivalent_length().powi(-2);
            graded(&edges, &[-along], square + depth * depth, &|shift| {
                let (x, [currents, charges]) = (along + shift, wire.correlations(shift));
                let [value, slope] =
                    table.at(x * x + square).map(|[a, phi, _]| a * currents + phi * charges);
                (scale, [value, slope * (2.0 * x), slope * by_across])
            })
        })
    }

    /// The field of point elements along the wire, weighted by its current.
    fn field(&self, offset: [f64; 3], psi: [C64; 3]) -> [C64; 3] {
        self.spread(offset, &|offset| point::field(offset, psi, 0.0))
    }

    fn spread(&self, [x, y, z]: [f64; 3], point: PointField) -> [C64; 3] {
        let equivalent = self.equivalent_length();
        self.along_wire(&[x], y * y + z * z, &|source| point([x - source, y, z]))
            .map(|sum| sum / equivalent)
    }

    /// 2 (cos κlc − cos κl) / κ(1 − c²) for the direction cosine c, as a product that has no pole along the wire.
    fn pattern(&self, [along, ..]: [f64; 3]) -> C64 {
        let sinc = |x: f64| if x == 0.0 { 1.0 } else { libm::sin(x) / x };
        let phase = KAPPA * self.half / 2.0;
        C64::from(KAPPA * self.half.powi(2))
            * sinc(phase * (1.0 + along))
            * sinc(phase * (1.0 - along))
            / self.equivalent_length()
    }

    fn self_impedance(&self) -> Option<(f64, f64)> {
        Some((self.radiation_resistance(), self.surface_reactance()))
    }

    fn footprint(&self) -> Footprint {
        Footprint {
            length: 2.0 * self.half,
            margin: self.radius,
            thickness: 2.0 * self.radius,
            may_touch: true,
        }
    }

    fn broken_rule(&self) -> Option<&'static str> {
        let length = 2.0 * self.half;
        let fits = (0.01..=0.9).contains(&length) && (1e-7..=length / 20.0).contains(&self.radius);
        (!fits).then_some("a dipole must be 0.01λ to 0.9λ long, with a radius from 1e-7λ to a twentieth of its length")
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Kernel, Profile};

    /// Converts an impedance to ohms, and to the e^{+jωt} convention of the textbooks.
    fn textbook(dipole: &Dipole, ours: C64) -> C64 {
        ours.conj() * dipole.radiation_resistance()
    }

    #[test]
    fn a_half_wave_dipole_has_the_textbook_impedances() {
        let dipole = Dipole::new(0.5, 1e-6);
        let self_impedance = textbook(&dipole, C64::new(1.0, dipole.surface_reactance()));
        assert!(
            (self_impedance.re - 73.1).abs() < 0.05 && (self_impedance.im - 42.5).abs() < 0.05,
            "{self_impedance}"
        );
        let beside = textbook(&dipole, dipole.mutual(0.0, 0.25)[0]);
        assert!((beside.re + 12.5).abs() < 0.05 && (beside.im + 29.9).abs() < 0.05, "{beside}");
    }

    #[test]
    fn the_near_field_gives_the_resistance_of_the_far_field() {
        for length in [0.01, 0.3, 0.5, 0.9] {
            assert!(
                (Dipole::new(length, 1e-6).mutual(0.0, 1e-12)[0].re - 1.0).abs() < 1e-8,
                "{length}"
            );
        }
    }

    #[test]
    fn the_mutual_impedance_is_the_point_kernel_integrated_over_both_wires() {
        let dipole = Dipole::new(0.47, 0.002);
        let psi = [1.0, 0.0, 0.0].map(C64::from);
        for (along, across) in [(0.0, 0.05), (0.3, 0.1), (0.52, 0.0), (1.7, 2.2)] {
            let halves = panels(-0.235, 0.0, 12).chain(panels(0.0, 0.235, 12));
            let sum: C64 = halves
                .map(|(z, w)| {
                    dipole.field([along + z, across, 0.0], psi)[0]
                        * w
                        * (KAPPA * (0.235 - z.abs())).sin()
                })
                .sum();
            let expected = sum * KAPPA / (1.5 * dipole.radiation).sqrt();
            assert!(
                (dipole.mutual(along, across * across)[0] - expected).norm() < 1e-8,
                "{along}, {across}"
            );
        }
    }

    #[test]
    fn a_short_dipole_is_a_point() {
        let [short, point] = [Profile::Dipole { length: 0.01, radius: 1e-5 }, Profile::Point]
            .map(|profile| Kernel::new(profile, 0.7));
        assert!((short.mutual(0.3, -0.2, 0.25) - point.mutual(0.3, -0.2, 0.25)).norm() < 2e-4);
    }
}
