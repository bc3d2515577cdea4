//! A passage's three functions as Chebyshev series in the squared distance, fitted where they are asked for.

use super::sommerfeld::{Form, Passage};
use crate::C64;
use crate::linalg::vectorized;
use crate::model::KAPPA;
use crate::model::store::SharedTables;
use std::f64::consts::PI;
use std::sync::{Arc, OnceLock};

const TERMS: usize = 16;
/// A length in wavelengths that exceeds any planar distance. `WIDEST` is the widest piece that is fitted.
const WHOLE: f64 = (1 << 26) as f64;
const WIDEST: f64 = 4.0;
/// The pieces within this distance have a separate, shallower tree, so that they are found quickly.
const NEAR: f64 = 16.0;
/// If the two heights differ by more than this, the ray's phase is divided out before fitting.
const RISE: f64 = 2.0;

pub(crate) struct Table {
    passage: Passage,
    form: Form,
    /// The tree of pieces up to [`NEAR`], and the tree up to [`WHOLE`].
    roots: [OnceLock<Piece>; 2],
}

enum Piece {
    Fitted(Box<[[C64; 3]; TERMS]>),
    Halved(Box<[OnceLock<Piece>; 2]>),
}

impl Table {
    pub(crate) fn shared(passage: &Passage, form: Form) -> Arc<Self> {
        static TABLES: SharedTables<Table> = SharedTables::new(4096);
        let sigma = if let Form::Field(sigma) = form { sigma } else { -1.0 };
        let key = [sigma, (passage.part as u8).into()]
            .into_iter()
            .chain(passage.heights)
            .chain(passage.layers.key());
        TABLES.get(key, || Self { passage: passage.clone(), form, roots: Default::default() })
    }

    /// The three functions at the squared distance `s`, and their derivatives by it.
    pub(crate) fn at(&self, s: f64) -> [[C64; 3]; 2] {
        let root = usize::from(s >= NEAR * NEAR);
        let (mut slot, [mut near, mut far]) = (&self.roots[root], [0.0, [NEAR, WHOLE][root]]);
        let terms = loop {
            let middle = (near + far) / 2.0;
            match slot.get_or_init(|| self.fit([near, far])) {
                Piece::Fitted(terms) => break terms,
                Piece::Halved(halves) if s < middle * middle => (slot, far) = (&halves[0], middle),
                Piece::Halved(halves) => (slot, near) = (&halves[1], middle),
            }
        };
        let stretch = 2.0 / (far * far - near * near);
        let t = (s - near * near) * stretch - 1.0;
        // Clenshaw's recurrence and its derivative, on the real and imaginary parts alike.
        let sums: [[C64; 3]; 2] = vectorized(
            #[inline(always)]
            || {
                let (mut last, mut before) = ([[0.0; 6]; 2], [[0.0; 6]; 2]);
                for (order, term) in terms.iter().enumerate().rev() {
                    let (term, twice): ([f64; 6], _) =
                        (bytemuck::cast(*term), if order == 0 { 1.0 } else { 2.0 });
                    for i in 0..6 {
                        before[0][i] = term[i] - before[0][i] + twice * t * last[0][i];
                        before[1][i] =
                            twice * stretch * last[0][i] - before[1][i] + twice * t * last[1][i];
                    }
                    (last, before) = (before, last);
                }
                bytemuck::cast(last)
            },
        );
        let Some(ray) = self.ray(s) else { return sums };
        let (wave, rate) = (C64::cis(KAPPA * ray), C64::new(0.0, KAPPA / (2.0 * ray)));
        [
            sums[0].map(|value| value * wave),
            [0, 1, 2].map(|i| (sums[1][i] + sums[0][i] * rate) * wave),
        ]
    }

    fn ray(&self, s: f64) -> Option<f64> {
        let rise = self.passage.heights[0] - self.passage.heights[1];
        (rise.abs() > RISE && self.passage.depth().is_finite()).then(|| (s + rise * rise).sqrt())
    }

    #[cold]
    fn fit(&self, [near, far]: [f64; 2]) -> Piece {
        let halved = || Piece::Halved(Box::default());
        let detail = self.passage.depth().max(if let Form::Field(sigma) = self.form {
            2.0 * sigma
        } else {
            0.0
        });
        if far - near > WIDEST || near == 0.0 && far > 4.0 * detail && far > 1e-9 {
            return halved();
        } else if near == 0.0 && far > 4.0 * detail {
            // The field is infinite here: a point element on a slab coincides with its image charge.
            return Piece::Fitted(Box::new([[f64::NAN.into(); 3]; TERMS]));
        }
        let angle = |node: usize| PI * (node as f64 + 0.5) / TERMS as f64;
        let squares: [f64; TERMS] = std::array::from_fn(|node| {
            near * near + (far * far - near * near) * (1.0 + angle(node).cos()) / 2.0
        });
        let mut values = self.passage.transform(self.form, [near, far], squares.map(f64::sqrt));
        for (value, ray) in values.iter_mut().zip(squares.map(|s| self.ray(s))) {
            *value = value.map(|part| part * C64::cis(-KAPPA * ray.unwrap_or(0.0)));
        }
        let terms: [[C64; 3]; TERMS] = std::array::from_fn(|order| {
            let weight = |node| {
                (order as f64 * angle(node)).cos() * if order == 0 { 1.0 } else { 2.0 }
                    / TERMS as f64
            };
            [0, 1, 2].map(|i| (0..TERMS).map(|node| values[node][i] * weight(node)).sum())
        });
        // The error of each function is weighted by how much that function adds to the field.
        let scales = if self.form == Form::Potentials {
            [1.0, KAPPA * KAPPA, 0.0]
        } else {
            [1.0, far * far, far]
        };
        let size = |terms: &[[C64; 3]]| {
            terms.iter().flat_map(|term| (0..3).map(|i| term[i].l1_norm() * scales[i])).sum::<f64>()
        };
        let is_settled = size(&terms[TERMS - 2..]) < 1e-8 * size(&terms) + 1e-11
            || far - near < (near / 16.0).min(0.05);
        let is_ray =
            self.form != Form::Potentials && self.passage.is_far(near) && self.ray(0.0).is_some();
        if is_settled || is_ray || far < 1e-9 { Piece::Fitted(Box::new(terms)) } else { halved() }
    }
}
