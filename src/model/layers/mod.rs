//! Dielectric slabs and a ground plane, all infinite across.
//!
//! Each planar wavenumber sees them as a TE and a TM transmission line, and a field is a Sommerfeld integral
//! over those (Michalski and Mosig, 1997). What they change is added to the element's free-space coupling:
//! the ground as an image, and the slabs as a table.

mod bessel;
mod line;
mod sommerfeld;
mod table;
#[cfg(test)]
mod tests;

pub(crate) use line::{EquivalentLine, Exit};
pub(crate) use sommerfeld::{Form, Part, Passage};
pub(crate) use table::Table;

use crate::C64;
use crate::limits;
use serde::Serialize;

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub(crate) struct Layers {
    /// The slabs from the bottom up. They do not overlap.
    pub slabs: Vec<Slab>,
    pub ground: Option<Ground>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(crate) struct Slab {
    /// The heights of the lower and the upper face.
    pub z: [f64; 2],
    pub permittivity: f64,
    pub loss_tangent: f64,
}

/// A perfect conductor.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(crate) struct Ground {
    pub z: f64,
    /// Whether the ground lies above everything else.
    pub is_above: bool,
}

impl Slab {
    pub(crate) const PERMITTIVITIES: [f64; 2] = [1.0, 100.0];
    pub(crate) const LOSS_TANGENTS: [f64; 2] = [0.0, 1.0];

    fn complex_permittivity(&self) -> C64 {
        C64::new(1.0, self.loss_tangent) * self.permittivity
    }

    /// The distance from the height `z` to the slab, which is 0 on a face or inside.
    pub(crate) fn distance(&self, z: f64) -> f64 {
        (self.z[0] - z).max(z - self.z[1]).max(0.0)
    }
}

impl Ground {
    /// The distance from the ground to the height `z`, which is negative behind the ground.
    pub(crate) fn clearance(&self, z: f64) -> f64 {
        if self.is_above { self.z - z } else { z - self.z }
    }
}

impl Layers {
    pub(crate) fn is_empty(&self) -> bool {
        self.slabs.is_empty() && self.ground.is_none()
    }

    /// Whether the numbers are within what the integrals are made for.
    pub(crate) fn is_sound(&self) -> bool {
        let within = |value: f64, [low, high]: [f64; 2]| (low..=high).contains(&value);
        let is_sound = |slab: &Slab| {
            slab.z[0] < slab.z[1]
                && within(slab.permittivity, Slab::PERMITTIVITIES)
                && within(slab.loss_tangent, Slab::LOSS_TANGENTS)
        };
        self.slabs.len() <= limits::SLABS && self.slabs.iter().all(is_sound)
    }

    pub(crate) fn lossless(&self) -> Self {
        Self {
            slabs: self.slabs.iter().map(|slab| Slab { loss_tangent: 0.0, ..*slab }).collect(),
            ground: self.ground,
        }
    }

    /// The layers with every length multiplied by `ratio`.
    pub(crate) fn scaled(&self, ratio: f64) -> Self {
        Self {
            slabs: self
                .slabs
                .iter()
                .map(|slab| Slab { z: slab.z.map(|z| z * ratio), ..*slab })
                .collect(),
            ground: self.ground.map(|ground| Ground { z: ground.z * ratio, ..ground }),
        }
    }

    /// The heights at which the medium changes.
    pub(crate) fn faces(&self) -> impl Iterator<Item = f64> + Clone + '_ {
        self.slabs.iter().flat_map(|slab| slab.z).chain(self.ground.map(|ground| ground.z))
    }

    /// The complex permittivity just above the height `z`.
    pub(crate) fn permittivity(&self, z: f64) -> C64 {
        self.slabs
            .iter()
            .find(|slab| (slab.z[0]..slab.z[1]).contains(&z))
            .map_or(C64::ONE, Slab::complex_permittivity)
    }

    /// The greatest refractive index.
    pub(crate) fn index(&self) -> f64 {
        self.slabs.iter().map(|slab| slab.complex_permittivity().norm().sqrt()).fold(1.0, f64::max)
    }

    /// How far the height `to` is above the ground's image of the height `from`.
    pub(crate) fn above_image(&self, [to, from]: [f64; 2]) -> Option<f64> {
        self.ground.map(|ground| to + from - 2.0 * ground.z)
    }

    /// The numbers that identify these layers, as a key for shared tables.
    pub(crate) fn key(&self) -> impl Iterator<Item = f64> + '_ {
        let slabs = self
            .slabs
            .iter()
            .flat_map(|slab| [slab.z[0], slab.z[1], slab.permittivity, slab.loss_tangent]);
        slabs.chain(self.ground.into_iter().flat_map(|ground| [ground.z, ground.is_above.into()]))
    }
}
