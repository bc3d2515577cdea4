//! An infinite stack with the same L-port at every site, solved one incident wave at a time.

use super::{Ladder, Line, Spectrum};
use crate::C64;
use crate::linalg::solve;
use crate::model::layers::{self, Layers};
use crate::model::{Element, KAPPA, Kernel};
use ndarray::{Array1, Array2, Axis};

/// Sheets on one infinite rectangular lattice.
pub struct UniformStack {
    /// The element, whose profile must be a point or a Gaussian.
    pub element: Element,
    /// The lattice's spacing along x and along y.
    pub pitch: [f64; 2],
    /// The heights of the sheets, from the bottom up.
    pub heights: Vec<f64>,
    /// The impedance matrix of the L-port at each site.
    pub network: Array2<C64>,
}

/// The amplitudes of the wave that goes on and of the one that returns, both referred to the first sheet.
///
/// They are for the polarization that the atoms radiate in that direction; the other passes unseen.
#[derive(Clone, Copy, Debug)]
pub struct Scattering {
    /// The transmission coefficient t.
    pub transmission: C64,
    /// The reflection coefficient r.
    pub reflection: C64,
}

impl UniformStack {
    /// Scatters by the paper's approximation: the incident mode alone, with each atom's ε + iζ_A in its
    /// shunt. `k` lies inside the light circle. A network that joins only neighbours costs O(L).
    pub fn scatter_one_mode(&self, k: [f64; 2]) -> Option<Scattering> {
        let (line, weight) = self.incident(k)?;
        let added = C64::new(self.element.loss, self.element.reactance);
        let loads = (&self.network + Array2::from_diag_elem(self.heights.len(), added)) / weight;
        if loads.indexed_iter().any(|((l, m), load)| l.abs_diff(m) > 1 && *load != C64::default()) {
            return self.solve_dense(line, loads + self.line_matrix(line));
        }
        let links: Vec<C64> = (1..self.heights.len()).map(|l| loads[[l - 1, l]]).collect();
        let ladder =
            Ladder { heights: &self.heights, shunts: &loads.diag().to_vec(), links: &links };
        Some(self.waves(line, &ladder.currents(line, *self.heights.first()?)?))
    }

    /// Scatters by the port model on an infinite lattice, with every Floquet order that the Gaussian taper leaves.
    /// `None` for point elements, whose sum diverges, and where an order grazes the sheets.
    pub fn scatter(&self, k: [f64; 2]) -> Option<Scattering> {
        let (line, weight) = self.incident(k)?;
        let spectrum = Spectrum::new(&self.element);
        let [along_x, along_y] = self.floquet_orders()?.map(|orders| -orders..=orders);
        // The sum has each atom's coupling to itself, whose reactance the model replaces by ζ_A.
        let self_reactance = Kernel::new(self.element.profile, 0.0).mutual(0.0, 0.0, 0.0).im;
        let added = C64::new(self.element.loss, self.element.reactance - self_reactance);
        let mut matrix = &self.network + Array2::from_diag_elem(self.heights.len(), added);
        for order in along_x.flat_map(|a| along_y.clone().map(move |b| [a, b])) {
            let k = [0, 1].map(|axis| k[axis] + f64::from(order[axis]) / self.pitch[axis]);
            matrix += &(self.line_matrix(spectrum.line(k)?)
                * (spectrum.taper(k).powi(2) / (self.pitch[0] * self.pitch[1])));
        }
        self.solve_dense(line, matrix / weight)
    }

    /// Scatters among `layers`, with all Floquet orders if `higher_orders` is set and otherwise with one. The wave
    /// comes from below, or from above if the ground is below. Sheets of current outside all layers send and
    /// receive it, so t and r are still for the atoms' polarization, and relative to free space.
    pub(crate) fn scatter_among(
        &self,
        layers: &Layers,
        k: [f64; 2],
        higher_orders: bool,
    ) -> Option<Scattering> {
        let ((free, weight), spectrum, count) =
            (self.incident(k)?, Spectrum::new(&self.element), self.heights.len());
        let line = |heights| layers::EquivalentLine::new(layers, heights);
        let lines = Array2::from_shape_fn((count, count), |(l, m)| {
            line([self.heights[l], self.heights[m]])
        });
        let (reach, self_reactance) = match higher_orders {
            true => (
                self.floquet_orders()?,
                Kernel::new(self.element.profile, 0.0).mutual(0.0, 0.0, 0.0).im,
            ),
            false => ([0; 2], 0.0),
        };
        let added = C64::new(self.element.loss, self.element.reactance - self_reactance);
        let mut matrix = (&self.network + Array2::from_diag_elem(count, added)) / weight;
        for order in
            (-reach[0]..=reach[0]).flat_map(|a| (-reach[1]..=reach[1]).map(move |b| [a, b]))
        {
            let other = [0, 1].map(|axis| k[axis] + f64::from(order[axis]) / self.pitch[axis]);
            let share = (spectrum.taper(other) / spectrum.taper(k)).powi(2);
            for (entry, line) in matrix.iter_mut().zip(&lines) {
                *entry += spectrum.layered(other, line)? * share;
            }
        }
        let all = || layers.faces().chain(self.heights.iter().copied());
        let [bottom, top] = [all().fold(f64::MAX, f64::min), all().fold(f64::MIN, f64::max)];
        let [entrance, exit] = if layers.ground.is_some_and(|ground| !ground.is_above) {
            [top, bottom]
        } else {
            [bottom, top]
        };
        let to_sheets = |z: f64| {
            self.heights
                .iter()
                .map(|&height| spectrum.layered(k, &line([z, height])))
                .collect::<Option<Array1<C64>>>()
        };
        let currents = solve(&matrix, &-to_sheets(entrance)?.insert_axis(Axis(1)))?;
        let voltage = |z: f64| {
            Some(
                spectrum.layered(k, &line([z, entrance]))? + to_sheets(z)?.dot(&currents.column(0)),
            )
        };
        Some(Scattering {
            transmission: voltage(exit)? / free.mutual(top - bottom),
            reflection: (voltage(entrance)? - free.mutual(0.0))
                / free.mutual(2.0 * (entrance - self.heights[0])),
        })
    }

    /// How many Floquet orders matter to either side along each axis; `None` if they are too many to sum.
    pub(crate) fn floquet_orders(&self) -> Option<[i32; 2]> {
        let orders = self
            .pitch
            .map(|pitch| ((6.0 / (KAPPA * self.element.profile.sigma()) + 1.0) * pitch).ceil());
        orders.iter().all(|&orders| orders <= 300.0).then(|| orders.map(|orders| orders as i32))
    }

    /// The incident mode's line, and the factor ξ̂²/A_c that turns a modal impedance into a port's.
    fn incident(&self, k: [f64; 2]) -> Option<(Line, f64)> {
        let spectrum = Spectrum::new(&self.element);
        let line = spectrum.line(k).filter(|line| {
            line.wavenumber.im == 0.0
                && self.network.dim() == (self.heights.len(), self.heights.len())
        })?;
        Some((line, spectrum.taper(k).powi(2) / (self.pitch[0] * self.pitch[1])))
    }

    fn line_matrix(&self, line: Line) -> Array2<C64> {
        Array2::from_shape_fn(self.network.dim(), |(l, m)| {
            line.mutual(self.heights[l] - self.heights[m])
        })
    }

    fn solve_dense(&self, line: Line, matrix: Array2<C64>) -> Option<Scattering> {
        let driven = Array2::from_shape_fn((self.heights.len(), 1), |(l, _)| {
            -line.mutual(self.heights[l] - self.heights[0])
        });
        Some(self.waves(line, &solve(&matrix, &driven)?.column(0).to_vec()))
    }

    /// Each sheet sends the same amplitude both ways, which is why one sheet has t = 1 + r.
    fn waves(&self, line: Line, currents: &[C64]) -> Scattering {
        let sum = |sign: f64| {
            currents
                .iter()
                .zip(&self.heights)
                .map(|(q, z)| q * line.delay(sign * (z - self.heights[0])))
                .sum::<C64>()
        };
        Scattering { transmission: 1.0 + sum(-1.0), reflection: sum(1.0) }
    }
}
