//! The kernel and an element's field at given heights. In free space only the difference of the heights
//! matters, but among layers both do.

use super::Kernel;
use super::radiator::{Coupling, weighted};
use crate::C64;
use crate::model::layers::{Exit, Form, Layers, Part, Passage, Table};
use std::sync::Arc;

impl Kernel {
    pub(crate) fn among(self, layers: &Layers) -> Self {
        Self { layers: (!layers.is_empty()).then(|| Arc::new(layers.clone())), ..self }
    }

    pub(crate) fn is_layered(&self) -> bool {
        self.layers.is_some()
    }

    /// The kernel between the planes at two heights.
    pub(crate) fn between(&self, heights: [f64; 2]) -> Coupling {
        match &self.layers {
            Some(layers) => self.radiator.among(layers, heights),
            None => self.across(heights[0] - heights[1]),
        }
    }

    /// What the layers add to the self-impedance of a lone element at the height `z`.
    pub(crate) fn self_impedance_change(&self, z: f64) -> Option<C64> {
        Some(self.radiator.self_impedance_change(self.layers.as_ref()?, z))
    }

    pub(crate) fn through(&self, passage: &Passage) -> Coupling {
        self.radiator.through(passage)
    }

    /// The field ψᴴ Θ p at the first height from an element at the second, by the planar offset and the
    /// polarization ψ, with its derivatives by the offset's x and y.
    pub(crate) fn field_between(
        &self,
        heights @ [to, from]: [f64; 2],
    ) -> impl Fn([f64; 2], &[C64; 3]) -> [C64; 3] + use<> {
        let (kernel, layers) = (self.clone(), self.layers.as_ref());
        let image = layers.and_then(|layers| layers.above_image(heights));
        let is_hidden = layers
            .and_then(|layers| layers.ground)
            .is_some_and(|ground| ground.clearance(to) <= 0.0);
        let slabs = layers.filter(|layers| !layers.slabs.is_empty());
        let slabs = slabs.map(|layers| {
            Table::shared(
                &Passage { layers: layers.clone(), part: Part::Change, heights },
                Form::Field(0.0),
            )
        });
        move |[x, y], polarization| {
            if is_hidden {
                return [C64::ZERO; 3];
            }
            kernel.aligned_field(
                [x, y, to - from],
                polarization,
                |offset @ [along, across, _], psi| {
                    let direct = kernel.radiator.field(offset, psi);
                    let image =
                        image.map(|h| (-C64::ONE, kernel.radiator.field([along, across, h], psi)));
                    let change = slabs.as_ref().map(|table| {
                        (
                            C64::ONE,
                            kernel.radiator.spread(offset, &|offset| of_point(table, offset, psi)),
                        )
                    });
                    if kernel.layers.is_none() {
                        direct
                    } else {
                        weighted([(C64::ONE, direct)].into_iter().chain(image).chain(change))
                    }
                },
            )
        }
    }

    /// [`far_field`](Self::far_field) of an element at the height `z`.
    pub(crate) fn far_field_at(&self, z: f64) -> impl Fn([f64; 3], &[C64; 3]) -> C64 + '_ {
        let exit = self.layers.as_ref().map(|layers| Exit::new(layers, z));
        move |direction @ [x, y, cosine], field| {
            let Some([te, tm]) = exit.as_ref().map(|exit| exit.factors(cosine)) else {
                return self.far_field(direction, field);
            };
            // The part of the field along the planar wavevector travels as the TM wave, and the rest as
            // the TE wave.
            let extra = (field[0] * x + field[1] * y) * (tm - te) / (x * x + y * y).max(1e-30);
            self.far_field(
                direction,
                &[field[0] * te + extra * x, field[1] * te + extra * y, C64::ZERO],
            )
        }
    }
}

/// The tabulated field of a point along `psi`, and its derivatives by the offset's first two coordinates.
fn of_point(table: &Table, [x, y, _]: [f64; 3], psi: [C64; 3]) -> [C64; 3] {
    let ([values @ [_, q, u], slopes], planar) = (table.at(x * x + y * y), psi[0] * x + psi[1] * y);
    let [field, by_square] =
        [values, slopes].map(|[p, q, u]| p * psi[0] + (q * planar + u * psi[2]) * x);
    [
        field,
        by_square * (2.0 * x) + q * (planar + psi[0] * x) + u * psi[2],
        by_square * (2.0 * y) + q * psi[1] * x,
    ]
}
