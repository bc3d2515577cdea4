//! The paper's element: a planar Gaussian patch of current.

use super::point::Radial;
use super::radiator::{Coupling, Footprint, PointField, Radiator};
use super::table::Table;
use super::{hankel, point};
use crate::C64;
use crate::model::KAPPA;
use crate::model::layers::{self, Form, Layers, Part, Passage};
use std::sync::Arc;

pub(super) struct Gaussian {
    pub sigma: f64,
}

impl Radiator for Gaussian {
    fn across(&self, h: f64) -> Coupling {
        Coupling::Tabulated(Table::shared(self.sigma, h))
    }

    fn field(&self, offset: [f64; 3], psi: [C64; 3]) -> [C64; 3] {
        point::field(offset, psi, self.sigma)
    }

    fn pattern(&self, [x, y, _]: [f64; 3]) -> C64 {
        libm::exp(-0.5 * (self.sigma * KAPPA).powi(2) * (x * x + y * y)).into()
    }

    fn spread(&self, offset @ [x, y, z]: [f64; 3], point: PointField) -> [C64; 3] {
        let (square, [value, by_x, by_y]) = (x * x + y * y + z * z, point(offset));
        let outward = value * -(self.sigma * KAPPA * z / square).powi(2);
        [value, by_x + outward * x, by_y + outward * y]
            .map(|part| part * self.pattern(offset.map(|part| part / square.sqrt())))
    }

    fn among(&self, layers: &Arc<Layers>, heights: [f64; 2]) -> Coupling {
        Coupling::Tabulated(Table::among(self.sigma, layers, heights, || {
            let image = layers.above_image(heights).map(|h| Table::shared(self.sigma, h));
            let passage = Passage { layers: layers.clone(), part: Part::Change, heights };
            let slabs = (!layers.slabs.is_empty())
                .then(|| layers::Table::shared(&passage, Form::Field(self.sigma)));
            Box::new(move |s| {
                let change =
                    slabs.as_ref().map_or(Radial::default(), |table| Radial::of_field(table.at(s)));
                image.as_ref().map_or(change, |image| change.plus(image.radial::<true>(s), -1.0))
            })
        }))
    }

    fn self_resistance(&self) -> f64 {
        hankel::spectral(self.sigma, 0.0, 0.0)[0].re
    }

    fn self_reactance(&self) -> Option<f64> {
        Some(hankel::spectral(self.sigma, 0.0, 0.0)[0].im)
    }

    fn taper(&self) -> Option<f64> {
        Some(self.sigma)
    }

    fn footprint(&self) -> Footprint {
        Footprint { margin: 3.0 * self.sigma, ..Footprint::default() }
    }

    fn broken_rule(&self) -> Option<&'static str> {
        (!(1e-4..=0.5).contains(&self.sigma)).then_some("σ must be between 0.0001λ and 0.5λ")
    }
}
