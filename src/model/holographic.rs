//! The feed relaxed to any current on its aperture's Fourier modes, with finite-aperture blocks.

use super::circuit::Circuit;
use super::quadrature::panels;
use super::rotation::Rotation;
use super::sources::Port;
use super::wavenumber::{Modes, Spectrum};
use super::{Kernel, Loads, Model, Profile, Scene, Site};
use crate::C64;
use crate::linalg::{conjugate, hermitian_part, product};
use ndarray::{Array2, ArrayRef2, Axis, s};
use std::f64::consts::{FRAC_PI_2, PI, TAU};

/// Modes are kept up to this multiple of κ, as in the paper.
pub(crate) const MODE_REACH: f64 = 2.5;

/// What the modes of the feed's aperture see through a terminated stack: the paper's equation (gm).
pub(crate) struct ModalFeed {
    modes: Modes,
    /// ξ̂ at each mode.
    taper: Vec<f64>,
    /// K × modes.
    pub channel: Array2<C64>,
    /// C_in on the modes, which is Hermitian and no longer real.
    pub power: Array2<C64>,
}

impl ModalFeed {
    /// For modal elements, and sources that follow the ports; `None` if the stack is singular.
    pub(crate) fn new(scene: &Scene, loads: &Loads) -> Option<Self> {
        let stack = &scene.stack;
        let (element, feed) = (stack.element, &stack.planes[0]);
        let modes = Modes::new(&feed.aperture, MODE_REACH);
        let taper: Vec<f64> =
            modes.wavevectors().map(|k| Spectrum::new(&element).taper(k)).collect();
        // A mode has no profile of its own, so only one of the two tapers remains.
        let sigma = element.profile.sigma() / 2f64.sqrt();
        let tapered_once = Kernel::new(
            if sigma > 0.0 { Profile::Gaussian { sigma } } else { Profile::Point },
            element.polarization,
        );
        let bare = Kernel::new(Profile::Point, element.polarization);

        let is_open = |port: usize| loads.open().binary_search(&(port - feed.ports.len())).is_ok();
        let mut mixed = Array2::zeros((0, modes.indices.len()));
        for (sheet, ports) in stack.planes.iter().zip(stack.spans()).skip(1) {
            let h = sheet.z - feed.z;
            let (coupling, rule) =
                (tapered_once.across(h), Rule::new(&modes, h.hypot(3.0 * sigma)));
            for (&[x, y], _) in sheet.ports.iter().zip(ports).filter(|(_, port)| !is_open(*port)) {
                let row = rule.transform(&modes, |[u, v]| {
                    coupling.at::<false>(tapered_once.rotation.enter([x - u, y - v]))[0]
                });
                mixed.push_row((&row).into()).expect("one entry for each mode");
            }
        }
        let mut channel = Array2::zeros((0, modes.indices.len()));
        for antenna in scene.antennas() {
            let rule = Rule::new(&modes, (antenna.position[2] - feed.z).abs());
            let field = antenna.field(&bare, stack);
            let row = rule.transform(&modes, |[x, y]| {
                field(Port { index: 0, plane: 0, position: [x, y, feed.z] })[0] * antenna.gain
            });
            channel.push_row((&row).into()).expect("one entry for each mode");
        }

        let multiport = scene.assembler(Model::Exact, loads.open()).assemble(&stack.sites());
        let induction = Circuit::terminated(&multiport, &loads.without_open())?.solve_stack(&mixed);
        channel -= &product(&multiport.channel.slice(s![.., feed.ports.len()..]), &induction);
        // The block that reaches the feed tests with the conjugate mode, which is the opposite one.
        let opposite: Vec<usize> = (0..modes.indices.len()).rev().collect();
        let mut power = -product(&mixed.select(Axis(1), &opposite).t(), &induction);
        power.zip_mut_with(&modes.radiation(Rotation::new(element.polarization)), |c, r| *c += r);
        let ohmic =
            element.loss * modes.size[0] * modes.size[1] / taper.iter().map(|t| t * t).sum::<f64>();
        power.diag_mut().mapv_inplace(|c| c + ohmic);
        Some(Self { modes, taper, channel, power: hermitian_part(&power) })
    }

    /// F = Ξ Φ: the modal coefficients of a unit current at each site, modes × sites.
    pub(crate) fn codewords(&self, sites: &[Site]) -> Array2<C64> {
        let modes = &self.modes;
        let [along_x, along_y] = [0, 1]
            .map(|axis| conjugate(&modes.waves(axis, sites.iter().map(|site| (site[axis], 1.0)))));
        Array2::from_shape_fn((modes.indices.len(), sites.len()), |(mode, n)| {
            let [a, b] = modes.slot(mode);
            along_x[[n, a]] * along_y[[n, b]] * self.taper[mode]
        })
    }
}

impl Modes {
    /// A mode's indices, counted from the most negative.
    fn slot(&self, mode: usize) -> [usize; 2] {
        [0, 1].map(|axis| (self.indices[mode][axis] + self.top[axis]) as usize)
    }

    /// One axis's factor of the orthonormal modes at weighted points, points × indices.
    fn waves(&self, axis: usize, points: impl Iterator<Item = (f64, f64)>) -> Array2<C64> {
        let (side, top) = (self.size[axis], self.top[axis]);
        let points: Vec<_> = points.collect();
        Array2::from_shape_fn((points.len(), 2 * top as usize + 1), |(n, i)| {
            let (u, weight) = points[n];
            C64::from_polar(
                weight / side.sqrt(),
                TAU * (i as i64 - top) as f64 * (u - self.center[axis]) / side,
            )
        })
    }

    /// The radiation Gram: the visible disc's weight against two Dirichlet kernels.
    ///
    /// For a ≠ a′, sinc(x−a) sinc(x−a′) = (−1)^{a+a′} (f_a − f_a′) / π(a−a′) with
    /// f_a = π(x−a) sinc²(x−a). So four integrals for each mode give every pair of modes.
    fn radiation(&self, rotation: Rotation) -> Array2<f64> {
        let widest = self.size[0].hypot(self.size[1]);
        let turns = 32 + 8 * widest.ceil() as usize;
        let mut nodes = Vec::new();
        for (theta, weight) in panels(0.0, FRAC_PI_2, 1 + (widest / 3.0).ceil() as usize) {
            for turn in 0..turns {
                let (sin, cos) = (TAU * turn as f64 / turns as f64).sin_cos();
                let k = [cos, sin].map(|part| part * theta.sin());
                let pattern = 1.0 - rotation.enter(k)[0].powi(2);
                nodes.push((
                    k,
                    weight * theta.sin() * pattern * 1.5 / turns as f64
                        * self.size[0]
                        * self.size[1],
                ));
            }
        }
        let [along_x, along_y] = [0, 1].map(|axis| {
            Array2::from_shape_fn(
                (nodes.len(), 2 * (2 * self.top[axis] as usize + 1)),
                |(n, column)| {
                    let x = PI
                        * (nodes[n].0[axis] * self.size[axis]
                            - ((column / 2) as i64 - self.top[axis]) as f64);
                    let square = if x == 0.0 { 1.0 } else { (x.sin() / x).powi(2) };
                    (if axis == 0 { nodes[n].1 } else { 1.0 })
                        * if column % 2 == 0 { square } else { x * square }
                },
            )
        });
        let integrals = product(&along_x.t(), &along_y);
        let terms = |a: usize, b: usize| {
            let factor =
                if (a + b).is_multiple_of(2) { 1.0 } else { -1.0 } / (PI * (a as f64 - b as f64));
            if a == b {
                [(2 * a, 1.0), (0, 0.0)]
            } else {
                [(2 * a + 1, factor), (2 * b + 1, -factor)]
            }
        };
        Array2::from_shape_fn((self.indices.len(), self.indices.len()), |(i, j)| {
            let [by_x, by_y] = [0, 1].map(|axis| terms(self.slot(i)[axis], self.slot(j)[axis]));
            by_x.iter().flat_map(|&(a, p)| by_y.map(|(b, q)| p * q * integrals[[a, b]])).sum()
        })
    }
}

/// A product Gauss rule over the aperture.
struct Rule {
    points: [Vec<f64>; 2],
    waves: [Array2<C64>; 2],
}

impl Rule {
    /// Resolves the modes, and a field whose finest detail is `detail` wide.
    fn new(modes: &Modes, detail: f64) -> Self {
        let panel = (2.5 * detail).clamp(0.1, 0.8);
        let nodes = [0, 1].map(|axis| {
            let (middle, half) = (modes.center[axis], modes.size[axis] / 2.0);
            panels(middle - half, middle + half, (2.0 * half / panel).ceil() as usize)
                .collect::<Vec<_>>()
        });
        Self {
            waves: [0, 1].map(|axis| modes.waves(axis, nodes[axis].iter().copied())),
            points: nodes.map(|nodes| nodes.into_iter().map(|(u, _)| u).collect()),
        }
    }

    /// ∫ field · φ_i over the aperture, for every mode.
    fn transform(&self, modes: &Modes, field: impl Fn(Site) -> C64) -> Vec<C64> {
        let [xs, ys] = &self.points;
        let samples = Array2::from_shape_fn((xs.len(), ys.len()), |(i, j)| field([xs[i], ys[j]]));
        let spectrum: &ArrayRef2<C64> =
            &product(&self.waves[0].t(), &product(&samples, &self.waves[1]));
        (0..modes.indices.len()).map(|mode| spectrum[modes.slot(mode)]).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Aperture, Element};

    #[test]
    fn the_radiation_gram_equals_the_kernel_integrated_against_two_modes() {
        let aperture = Aperture { size: [0.9, 0.5], ..Aperture::default() };
        let element = Element { polarization: 0.4, ..Element::default() };
        let modes = Modes::new(&aperture, MODE_REACH);
        let kernel = Kernel::new(Profile::Point, element.polarization);
        let rule = Rule::new(&modes, 1.0);
        let gram = modes.radiation(kernel.rotation);
        for j in [0, 4, 7] {
            let resistance = |a: Site, b: Site| {
                if a == b { 1.0 } else { kernel.mutual(a[0] - b[0], a[1] - b[1], 0.0).re }
            };
            let column = rule.transform(&modes, |a| {
                rule.transform(&modes, |b| resistance(a, b).into())[j].conj()
            });
            assert!(
                column
                    .iter()
                    .zip(gram.column(j))
                    .all(|(direct, gram)| (direct - gram).norm() < 1e-10)
            );
        }
    }
}
