//! The trait that every kind of element implements, and the point element.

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

    /// The element's field at `offset` along the conjugated polarization `psi`, and the derivatives of
    /// that field by the offset's first two coordinates.
    fn field(&self, offset: [f64; 3], psi: [C64; 3]) -> [C64; 3];

    /// The element's far field along the unit vector `direction`, divided by that of a point element.
    fn pattern(&self, direction: [f64; 3]) -> C64;

    /// The element's field at `offset` and its derivatives, in a medium where a point element has the
    /// field `point`.
    fn spread(&self, offset: [f64; 3], point: PointField) -> [C64; 3];

    /// The coupling of two elements through one part of the layers.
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

    /// The whole kernel between two heights: that of free space, plus what `layers` add.
    fn among(&self, layers: &Arc<Layers>, heights: [f64; 2]) -> Coupling {
        Coupling::sum(vec![
            (1.0, self.across(heights[0] - heights[1])),
            (1.0, self.change(layers, heights)),
        ])
    }

    /// What `layers` add to the self-impedance of a lone element at the height `z`.
    fn self_impedance_change(&self, layers: &Arc<Layers>, z: f64) -> C64 {
        self.change(layers, [z; 2]).at::<false>([0.0; 2])[0]
    }

    /// The modes of the element's current, if neighbours can change their proportions.
    fn modes(&self) -> Option<CurrentModes> {
        None
    }

    /// The radiating part of the self-impedance.
    fn self_resistance(&self) -> f64 {
        1.0
    }

    /// The radiation resistance R_r in ohms and the self-reactance ζ_A, if the element's shape fixes them.
    fn self_impedance(&self) -> Option<(f64, f64)> {
        None
    }

    /// The self-reactance that follows from the element's current. A point element has no finite one.
    fn self_reactance(&self) -> Option<f64> {
        Some(self.self_impedance()?.1)
    }

    /// The width σ, if the element's spectrum is that of a point under a Gaussian taper.
    fn taper(&self) -> Option<f64> {
        None
    }

    fn footprint(&self) -> Footprint {
        Footprint::default()
    }

    /// A message that states the model's valid range, if the element's dimensions are outside it.
    fn broken_rule(&self) -> Option<&'static str> {
        None
    }
}

/// The field of a point element at an offset, with its derivatives by the offset's x and y.
pub(super) type PointField<'f> = &'f dyn Fn([f64; 3]) -> [C64; 3];

/// The modes of an element's current, as equal radiators in a row. The middle one has the port, and the
/// others are shorted.
pub(crate) struct CurrentModes {
    pub(super) radiator: Arc<dyn Radiator>,
    /// The position of each mode along the current, from the element's centre.
    pub offsets: Vec<f64>,
    /// The square root of the ratio of a mode's R_r to the element's R_r.
    pub scale: f64,
}

/// The room that an element takes: a segment along its current, and a margin around that.
#[derive(Clone, Copy, Default)]
pub(crate) struct Footprint {
    pub length: f64,
    /// How far the segment stays from the edge of an aperture.
    pub margin: f64,
    /// How far the segment stays from the segment of any other element.
    pub thickness: f64,
    /// Whether two elements may still touch end to end, since no current flows at their tips.
    pub may_touch: bool,
}

/// The kernel at one axial offset, as a function of the offset along and across the polarization.
pub(crate) enum Coupling {
    /// A table of the Gaussian kernel, whose look-up is inlined into the loops that fill Z.
    Tabulated(Arc<Table>),
    /// A function that gives the kernel and its two derivatives.
    Computed(Box<dyn Fn([f64; 2]) -> [C64; 3] + Send>),
}

impl Coupling {
    pub(crate) fn computed(at: impl Fn([f64; 2]) -> [C64; 3] + Send + 'static) -> Self {
        Self::Computed(Box::new(at))
    }

    /// Caches the values of a slow `at`, since few offsets differ on a lattice or among a wire's modes.
    /// Offsets are rounded first, so that no value depends on the order of the calls.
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

    /// The sum of the couplings, each times its factor.
    fn sum(terms: Vec<(f64, Self)>) -> Self {
        Self::computed(move |offset| {
            weighted(
                terms.iter().map(|(factor, term)| (C64::from(factor), term.at::<true>(offset))),
            )
        })
    }

    /// The kernel at `offset` and, if `GRADIENT` is set, its derivatives along and across the polarization.
    #[inline(always)]
    pub(crate) fn at<const GRADIENT: bool>(&self, offset: [f64; 2]) -> [C64; 3] {
        match self {
            Self::Tabulated(table) => {
                table.radial::<GRADIENT>(offset[0] * offset[0] + offset[1] * offset[1]).at(offset)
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
pub(super) struct PointElement;

impl Radiator for PointElement {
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
