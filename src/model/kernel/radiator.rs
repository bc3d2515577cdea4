//! All that the rest of sfm asks of an element, and the answers of the simplest one.

use super::point::{self, Radial};
use super::table::Table;
use crate::C64;
use crate::model::layers::{self, Form, Layers, Part, Passage};
use std::cell::RefCell;
use std::collections::HashMap;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

/// One kind of element, with its current along the first axis.
pub(crate) trait Radiator: Send + Sync + RefUnwindSafe {
    /// The kernel between two planes `h` apart.
    fn across(&self, h: f64) -> Coupling;

    /// Its field at `offset` along the conjugated polarization `psi`, and the derivatives of that
    /// by the offset's first two coordinates.
    fn field(&self, offset: [f64; 3], psi: [C64; 3]) -> [C64; 3];

    /// Its far field along the unit vector `direction`, over that of a point.
    fn pattern(&self, direction: [f64; 3]) -> C64;

    /// The same as [`field`](Self::field), where a point has the field `point`.
    fn spread(&self, offset: [f64; 3], point: PointField) -> [C64; 3];

    /// Its coupling through one part of the layers.
    fn through(&self, passage: &Passage) -> Coupling {
        let table = layers::Table::shared(passage, Form::Field(self.taper().unwrap_or(0.0)));
        Coupling::computed(move |offset| {
            Radial::of_field(table.at(offset[0] * offset[0] + offset[1] * offset[1])).at(offset)
        })
    }

    /// What `layers` add to the kernel between two heights.
    fn change(&self, layers: &Arc<Layers>, heights: [f64; 2]) -> Coupling {
        let image = layers.above_image(heights).map(|h| (-1.0, self.across(h)));
        let slabs = (!layers.slabs.is_empty()).then(|| {
            (1.0, self.through(&Passage { layers: layers.clone(), part: Part::Change, heights }))
        });
        Coupling::sum(image.into_iter().chain(slabs).collect())
    }

    /// The kernel with that change.
    fn among(&self, layers: &Arc<Layers>, heights: [f64; 2]) -> Coupling {
        Coupling::sum(vec![
            (1.0, self.across(heights[0] - heights[1])),
            (1.0, self.change(layers, heights)),
        ])
    }

    /// What they add to the self-impedance of a lone element.
    fn own_change(&self, layers: &Arc<Layers>, z: f64) -> C64 {
        self.change(layers, [z; 2]).at::<false>([0.0; 2])[0]
    }

    /// The parts of its current, if their proportions depend on its neighbours.
    fn modes(&self) -> Option<Modes> {
        None
    }

    /// The radiating part of its self-impedance.
    fn self_resistance(&self) -> f64 {
        1.0
    }

    /// R_r in ohms and ζ_A, if its shape fixes them.
    fn own_impedance(&self) -> Option<(f64, f64)> {
        None
    }

    /// The reactance of its own current, which a point lacks.
    fn own_reactance(&self) -> Option<f64> {
        Some(self.own_impedance()?.1)
    }

    /// σ, if its spectrum is that of a point under a Gaussian taper.
    fn taper(&self) -> Option<f64> {
        None
    }

    fn footprint(&self) -> Footprint {
        Footprint::default()
    }

    /// The range of its model, if it is outside that.
    fn broken_rule(&self) -> Option<&'static str> {
        None
    }
}

/// A value and its two derivatives, at an offset.
pub(super) type PointField<'f> = &'f dyn Fn([f64; 3]) -> [C64; 3];

/// Equal radiators in a row. The middle one has the port, and the others are shorted.
pub(crate) struct Modes {
    pub(super) radiator: Arc<dyn Radiator>,
    /// Along the current.
    pub offsets: Vec<f64>,
    /// The root of a mode's R_r over the element's.
    pub scale: f64,
}

/// The room that an element takes: a segment along its current, and a margin around that.
#[derive(Clone, Copy, Default)]
pub(crate) struct Footprint {
    pub length: f64,
    /// How far the segment stays from the edge of an aperture.
    pub margin: f64,
    /// How far it stays from any other.
    pub thickness: f64,
    /// Whether two may touch end to end all the same, since no current flows there.
    pub may_touch: bool,
}

/// The kernel at one axial offset, as a function of the offset along and across the polarization.
pub(crate) enum Coupling {
    /// Inlined into the loops that fill Z.
    Tabulated(Arc<Table>),
    /// The value and its two derivatives.
    Computed(Box<dyn Fn([f64; 2]) -> [C64; 3] + Send>),
}

impl Coupling {
    pub(crate) fn computed(at: impl Fn([f64; 2]) -> [C64; 3] + Send + 'static) -> Self {
        Self::Computed(Box::new(at))
    }

    /// For an `at` that is slow. On a lattice, and among a wire's modes, few offsets differ. They are rounded
    /// first, so that no value depends on which came before.
    pub(super) fn remembered(at: impl Fn([f64; 2]) -> [C64; 3] + Send + 'static) -> Self {
        const STEPS: f64 = (1u64 << 44) as f64;
        const MOST: usize = 1 << 18;
        let known = RefCell::new(HashMap::new());
        Self::computed(move |offset| {
            let (offset, mut known) =
                (offset.map(|part| (part * STEPS).round() / STEPS), known.borrow_mut());
            if known.len() >= MOST {
                known.clear();
            }
            // The kernel is even along both axes.
            let size = offset.map(f64::abs);
            let [value, along, across] =
                *known.entry(size.map(f64::to_bits)).or_insert_with(|| at(size));
            [value, along * offset[0].signum(), across * offset[1].signum()]
        })
    }

    /// Each times its factor.
    fn sum(terms: Vec<(f64, Self)>) -> Self {
        Self::computed(move |offset| {
            weighted(
                terms.iter().map(|(factor, term)| (C64::from(factor), term.at::<true>(offset))),
            )
        })
    }

    /// The value and, if `SLOPES` is set, its two derivatives.
    #[inline(always)]
    pub(crate) fn at<const SLOPES: bool>(&self, offset: [f64; 2]) -> [C64; 3] {
        match self {
            Self::Tabulated(table) => {
                table.radial::<SLOPES>(offset[0] * offset[0] + offset[1] * offset[1]).at(offset)
            }
            Self::Computed(at) => at(offset),
        }
    }
}

/// The sum of values with their derivatives, each times its factor.
pub(super) fn weighted(terms: impl IntoIterator<Item = (C64, [C64; 3])>) -> [C64; 3] {
    terms
        .into_iter()
        .fold([C64::ZERO; 3], |sum, (factor, term)| [0, 1, 2].map(|i| sum[i] + term[i] * factor))
}

/// A Hertzian dipole.
pub(super) struct Point;

impl Radiator for Point {
    fn across(&self, h: f64) -> Coupling {
        Coupling::computed(move |[along, across]| {
            point::radial((along * along + across * across + h * h).sqrt()).at([along, across])
        })
    }

    fn field(&self, offset: [f64; 3], psi: [C64; 3]) -> [C64; 3] {
        point::field(offset, psi, 0.0)
    }

    fn pattern(&self, _: [f64; 3]) -> C64 {
        C64::ONE
    }

    fn spread(&self, offset: [f64; 3], point: PointField) -> [C64; 3] {
        point(offset)
    }

    fn taper(&self) -> Option<f64> {
        Some(0.0)
    }
}
