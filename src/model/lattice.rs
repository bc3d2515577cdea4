//! Sheets whose atoms lie on one rectangular lattice. A coupling then depends only on two sheets and an offset, so
//! Z_ss is block Toeplitz, and a product with it is a few FFTs (Goodman, Draine and Flatau, Opt. Lett. 16, 1991).

use super::Site;
use super::geometry::SLACK;
use crate::C64;
use crate::linalg::vectorized;
use ndarray::Array2;
use rayon::prelude::*;
use rustfft::{Fft, FftPlanner};
use std::sync::Arc;

/// The coarsest lattice that holds some sites.
pub(crate) struct SiteGrid {
    pub pitch: [f64; 2],
    pub counts: [usize; 2],
    /// The lattice cell of each site.
    pub cells: Vec<[usize; 2]>,
}

impl SiteGrid {
    pub(crate) fn of(sites: &[Site]) -> Option<Self> {
        let along = |axis: usize| {
            let mut sorted = Vec::from_iter(sites.iter().map(|site| site[axis]));
            sorted.sort_by(f64::total_cmp);
            let (low, extent) = (*sorted.first()?, sorted.last()? - sorted[0]);
            let least = sorted
                .windows(2)
                .map(|pair| pair[1] - pair[0])
                .filter(|step| *step > SLACK)
                .reduce(f64::min);
            let steps = least.map_or(0.0, |least| (extent / least).round());
            let pitch = if steps > 0.0 { extent / steps } else { 1.0 };
            let cell = |site: &Site| {
                let cell = ((site[axis] - low) / pitch).round();
                ((site[axis] - low - cell * pitch).abs() < 1e-12 * (1.0 + extent + low.abs()))
                    .then_some(cell as usize)
            };
            Some((pitch, steps as usize + 1, sites.iter().map(cell).collect::<Option<Vec<_>>>()?))
        };
        let (x, y) = (along(0)?, along(1)?);
        Some(Self {
            pitch: [x.0, y.0],
            counts: [x.1, y.1],
            cells: x.2.into_iter().zip(y.2).map(Into::into).collect(),
        })
    }
}

/// The atoms' impedance matrix Z_ss, self-impedances included, stored by sheets and offsets.
#[derive(Clone, Debug)]
pub(crate) struct Lattice {
    pub counts: [usize; 2],
    pub sheets: usize,
    /// A table for each [`pair`] of sheets, indexed by the offset in x and y, starting at the most
    /// negative. The kernel is even in that offset.
    pub tables: Arc<Vec<Array2<C64>>>,
    /// The sheet and the cell of each atom.
    pub atoms: Vec<(usize, [usize; 2])>,
}

/// The index of a pair of sheets. Pairs are ordered by their upper sheet, and then by their lower one.
pub(super) fn pair(a: usize, b: usize) -> usize {
    a.max(b) * (a.max(b) + 1) / 2 + a.min(b)
}

impl Lattice {
    pub(crate) fn entry(&self, a: usize, b: usize) -> C64 {
        let ((to, here), (from, there)) = (self.atoms[a], self.atoms[b]);
        self.tables[pair(to, from)]
            [[0, 1].map(|axis| self.counts[axis] - 1 + here[axis] - there[axis])]
    }

    pub(crate) fn map(&self, change: impl Fn(C64) -> C64) -> Self {
        Self {
            tables: Arc::new(self.tables.iter().map(|table| table.mapv(&change)).collect()),
            ..self.clone()
        }
    }
}

/// Multiplies by a lattice's Z_ss.
pub(crate) struct Convolution {
    counts: [usize; 2],
    /// The lengths of the transforms, which are long enough that no offset wraps round.
    padded: [usize; 2],
    /// The forward and the inverse FFT, each along x and along y.
    transforms: [[Arc<dyn Fft<f64>>; 2]; 2],
    spectra: Vec<Vec<C64>>,
    /// For each sheet, its atoms and their places in rows along x.
    places: Vec<Vec<(usize, usize)>>,
}

impl Convolution {
    pub(crate) fn new(lattice: &Lattice) -> Self {
        let counts = lattice.counts;
        let is_quick = |length: &usize| {
            (2_usize.pow(10) * 3_usize.pow(6) * 25).is_multiple_of(*length)
                || length.is_power_of_two()
        };
        let padded = counts.map(|count| {
            (2 * count - 1..)
                .filter(|n| n % 4 == 0 || count == 1)
                .find(is_quick)
                .expect("there are powers of two")
        });
        let mut planner = FftPlanner::new();
        let transforms = [
            padded.map(|n| planner.plan_fft_forward(n)),
            padded.map(|n| planner.plan_fft_inverse(n)),
        ];
        let mut places = vec![Vec::new(); lattice.sheets];
        for (atom, &(sheet, [x, y])) in lattice.atoms.iter().enumerate() {
            places[sheet].push((atom, y * padded[0] + x));
        }
        let mut convolution = Self { counts, padded, transforms, spectra: Vec::new(), places };
        let spectrum = |table: &Array2<C64>| {
            let mut rows = vec![C64::ZERO; padded[0] * padded[1]];
            for ((x, y), value) in table.indexed_iter() {
                let [x, y] = [(x, 0), (y, 1)]
                    .map(|(at, axis)| (at + padded[axis] + 1 - counts[axis]) % padded[axis]);
                rows[y * padded[0] + x] = value / (padded[0] * padded[1]) as f64;
            }
            convolution.forward(rows)
        };
        convolution.spectra = lattice.tables.iter().map(spectrum).collect();
        convolution
    }

    /// Transforms rows along x into a spectrum in rows along y. Rows that are missing at the end count as 0.
    fn forward(&self, mut rows: Vec<C64>) -> Vec<C64> {
        let [along_x, along_y] = &self.transforms[0];
        along_x.process(&mut rows);
        let mut spectrum = Vec::with_capacity(self.padded[0] * self.padded[1]);
        for x in 0..self.padded[0] {
            spectrum.extend(rows[x..].iter().step_by(self.padded[0]));
            spectrum.resize((x + 1) * self.padded[1], C64::ZERO);
        }
        along_y.process(&mut spectrum);
        spectrum
    }

    /// The inverse of [`forward`](Self::forward). It gives only the rows that hold atoms.
    fn backward(&self, mut spectrum: Vec<C64>) -> Vec<C64> {
        let [along_x, along_y] = &self.transforms[1];
        along_y.process(&mut spectrum);
        let mut rows = Vec::with_capacity(self.padded[0] * self.counts[1]);
        (0..self.counts[1]).for_each(|y| rows.extend(spectrum[y..].iter().step_by(self.padded[1])));
        along_x.process(&mut rows);
        rows
    }

    /// The voltages of each row of currents. Threads share the rows and the sheets.
    pub(crate) fn apply(&self, currents: &[&[C64]]) -> Vec<Vec<C64>> {
        let of_row = |currents: &&[C64]| {
            let spectrum = |places: &Vec<(usize, usize)>| {
                let mut rows = vec![C64::ZERO; self.padded[0] * self.counts[1]];
                places.iter().for_each(|&(atom, place)| rows[place] = currents[atom]);
                self.forward(rows)
            };
            let spectra: Vec<Vec<C64>> = self.places.par_iter().map(spectrum).collect();
            let on_sheet = |sheet: usize| {
                let mut sum = vec![C64::ZERO; spectra[0].len()];
                for (other, spectrum) in spectra.iter().enumerate() {
                    let terms = sum.iter_mut().zip(&self.spectra[pair(sheet, other)]).zip(spectrum);
                    vectorized(
                        #[inline(always)]
                        || {
                            for ((sum, a), b) in terms {
                                *sum += a * b;
                            }
                        },
                    );
                }
                let rows = self.backward(sum);
                Vec::from_iter(self.places[sheet].iter().map(|&(_, place)| rows[place]))
            };
            (0..spectra.len()).into_par_iter().map(on_sheet).collect::<Vec<_>>().concat()
        };
        currents.par_iter().map(of_row).collect()
    }
}
