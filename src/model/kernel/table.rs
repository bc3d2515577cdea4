//! Tables of the Gaussian kernel, filled on demand and shared by every job.
//!
//! P and Q are smooth in the squared offset s, so they are fitted against s: no square root, and
//! no singular derivative at zero. The leading bits of the float 1 + s/s₀ index the pieces, which
//! therefore widen with distance as the kernel smooths out.

use super::hankel;
use super::point::Radial;
use crate::C64;
use crate::model::layers::Layers;
use crate::model::store::SharedTables;
use std::panic::RefUnwindSafe;
use std::sync::{Arc, OnceLock};

const TERMS: usize = 8;
/// The bits of a float below those that index its piece: 32 pieces to an octave.
const LOW_BITS: u32 = 47;
/// Past this squared offset the kernel is evaluated directly.
const REACH: f64 = 256.0;

/// Polynomial coefficients of Re P, Im P, Re Q and Im Q on t ∈ [-1, 1].
type Piece = [[f64; 4]; TERMS];

/// What layers add to the kernel, at a squared offset.
pub(super) type Addition = Box<dyn Fn(f64) -> Radial + Send + Sync + RefUnwindSafe>;

pub(crate) struct Table {
    sigma: f64,
    h: f64,
    addition: Option<Addition>,
    /// 1/s₀.
    scale: f64,
    pieces: Vec<OnceLock<Box<Piece>>>,
}

impl Table {
    /// The table for the axial offset `h`, rounded so that equal gaps share one whatever their last bits.
    pub(super) fn shared(sigma: f64, h: f64) -> Arc<Self> {
        static TABLES: SharedTables<Table> = SharedTables::new(2048);
        let h = (h.abs() * 1e13).round() / 1e13;
        TABLES.get([sigma, h], || Self::new(sigma, h, REACH, None))
    }

    /// The table between two heights among `layers`. Waves are shorter in slabs, so it covers smaller offsets.
    pub(super) fn among(
        sigma: f64,
        layers: &Layers,
        heights: [f64; 2],
        addition: impl FnOnce() -> Addition,
    ) -> Arc<Self> {
        static TABLES: SharedTables<Table> = SharedTables::new(2048);
        let key = [sigma].into_iter().chain(heights).chain(layers.key());
        TABLES.get(key, || {
            Self::new(
                sigma,
                (heights[0] - heights[1]).abs(),
                REACH / layers.index().powi(2),
                Some(addition()),
            )
        })
    }

    fn new(sigma: f64, h: f64, reach: f64, addition: Option<Addition>) -> Self {
        let scale = (64.0 * sigma * sigma).min(1.0).recip();
        let pieces = (0..=piece_index(1.0 + reach * scale)).map(|_| OnceLock::new()).collect();
        Self { sigma, h, addition, scale, pieces }
    }

    #[cold]
    fn beyond(&self, s: f64) -> Radial {
        match &self.addition {
            Some(addition) => {
                Self::shared(self.sigma, self.h).radial::<true>(s).plus(addition(s), 1.0)
            }
            None => hankel::apart(self.sigma, s, self.h),
        }
    }

    /// P and Q at the squared offset `s`, with their slopes if `GRADIENT` is set.
    #[inline(always)]
    pub(super) fn radial<const GRADIENT: bool>(&self, s: f64) -> Radial {
        let u = 1.0 + s * self.scale;
        let index = piece_index(u);
        let Some(slot) = self.pieces.get(index) else {
            return self.beyond(s);
        };
        let piece = slot.get_or_init(|| self.fit(index));
        let start = piece_start(index);
        // A piece is a power of two wide, so its reciprocal is a matter of exponent bits.
        let stretch = f64::from_bits((2046 + 53 - u64::from(LOW_BITS) - (u.to_bits() >> 52)) << 52);
        let t = (u - start) * stretch - 1.0;
        let (mut value, mut slope) = (piece[TERMS - 1], [0.0; 4]);
        for coefficients in piece[..TERMS - 1].iter().rev() {
            for i in 0..4 {
                if GRADIENT {
                    slope[i] = slope[i] * t + value[i];
                }
                value[i] = value[i] * t + coefficients[i];
            }
        }
        Radial {
            value: bytemuck::cast(value),
            slope: bytemuck::cast(slope.map(|d| d * (stretch * self.scale))),
        }
    }

    /// Interpolates at Chebyshev nodes, by divided differences expanded into powers.
    #[cold]
    fn fit(&self, index: usize) -> Box<Piece> {
        let (start, end) = (piece_start(index), piece_start(index + 1));
        let nodes: [f64; TERMS] =
            std::array::from_fn(|i| (std::f64::consts::PI * (i as f64 + 0.5) / TERMS as f64).cos());
        let mut terms: [[C64; 2]; TERMS] = nodes.map(|t| {
            let s = (start - 1.0 + (end - start) * (t + 1.0) / 2.0) / self.scale;
            match &self.addition {
                Some(_) => self.beyond(s).value,
                None => hankel::values(self.sigma, s, self.h),
            }
        });
        for order in 1..TERMS {
            for i in (order..TERMS).rev() {
                terms[i] =
                    [0, 1].map(|c| (terms[i][c] - terms[i - 1][c]) / (nodes[i] - nodes[i - order]));
            }
        }
        for node in (0..TERMS - 1).rev() {
            for i in node..TERMS - 1 {
                terms[i] = [0, 1].map(|c| terms[i][c] - terms[i + 1][c] * nodes[node]);
            }
        }
        Box::new(bytemuck::cast(terms))
    }
}

#[inline(always)]
fn piece_index(u: f64) -> usize {
    (u.to_bits().wrapping_sub(1f64.to_bits()) >> LOW_BITS) as usize
}

#[inline(always)]
fn piece_start(index: usize) -> f64 {
    f64::from_bits(1f64.to_bits() + ((index as u64) << LOW_BITS))
}
