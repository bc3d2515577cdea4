//! A centre-fed wire whose current is a sum of overlapping sinusoids, by Galerkin's method (Richmond, 1974).
//!
//! As a [`Radiator`], the wire has the current that it would carry alone. The assembler treats each
//! mode as an unknown, since neighbours change the modes' proportions.

use super::dipole::Dipole;
use super::point;
use super::radiator::{Coupling, CurrentModes, Footprint, PointField, Radiator, weighted};
use crate::C64;
use crate::limits;
use crate::linalg::portable;
use crate::model::KAPPA;
use crate::model::layers::{Layers, Passage};
use ndarray::Array2;
use std::sync::{Arc, OnceLock};

pub(super) struct Wire {
    /// A dipole of the same length and radius, with a single sinusoid.
    plain: Dipole,
    mode: Dipole,
    radius: f64,
    /// The distance from one mode to the next, which is half of a mode's length.
    step: f64,
    count: usize,
    alone: OnceLock<Alone>,
}

struct Alone {
    /// The input impedance of the lone wire, in units of a mode's R_r.
    impedance: C64,
    /// Each mode's offset and current, for a unit of radiated power.
    currents: Vec<(f64, C64)>,
}

impl Wire {
    pub(super) fn new(length: f64, radius: f64, count: usize) -> Self {
        let step = length / (count as f64 + 1.0);
        let mut mode = Dipole::new(2.0 * step, radius);
        mode.is_mode = true;
        Self {
            plain: Dipole::new(length, radius),
            mode,
            radius,
            step,
            count,
            alone: OnceLock::new(),
        }
    }

    fn solve(&self, coupling: &Coupling) -> Alone {
        let (count, middle) = (self.count, self.count / 2);
        let matrix = Array2::from_shape_fn((count, count), |(a, b)| {
            coupling.at::<false>([a.abs_diff(b) as f64 * self.step, 0.0])[0]
        });
        let admittance = portable::inverse(&matrix).unwrap_or_else(|| matrix * f64::NAN);
        let impedance = admittance[[middle, middle]].inv();
        let current = |mode: usize| {
            (
                (mode as f64 - middle as f64) * self.step,
                admittance[[mode, middle]] * impedance / impedance.re.sqrt(),
            )
        };
        Alone { impedance, currents: (0..count).map(current).collect() }
    }

    fn alone(&self) -> &Alone {
        self.alone.get_or_init(|| self.solve(&self.mode.across(0.0)))
    }

    /// Turns the coupling of two modes into that of two whole wires.
    fn combined(&self, coupling: Coupling) -> Coupling {
        let currents = self.alone().currents.clone();
        Coupling::computed(move |[along, across]| {
            let pairs = currents.iter().flat_map(|a| currents.iter().map(move |b| (a, b)));
            weighted(
                pairs.map(|(a, b)| (a.1 * b.1, coupling.at::<true>([along + a.0 - b.0, across]))),
            )
        })
    }
}

impl Radiator for Wire {
    fn across(&self, h: f64) -> Coupling {
        self.combined(self.mode.across(h))
    }

    fn through(&self, passage: &Passage) -> Coupling {
        self.combined(self.mode.through(passage))
    }

    fn self_impedance_change(&self, layers: &Arc<Layers>, z: f64) -> C64 {
        let free = self.alone().impedance;
        (self.solve(&self.mode.among(layers, [z; 2])).impedance - free) / free.re
    }

    fn field(&self, offset: [f64; 3], psi: [C64; 3]) -> [C64; 3] {
        self.spread(offset, &|offset| point::field(offset, psi, 0.0))
    }

    fn spread(&self, [x, y, z]: [f64; 3], point: PointField) -> [C64; 3] {
        weighted(
            self.alone()
                .currents
                .iter()
                .map(|&(offset, current)| (current, self.mode.spread([x - offset, y, z], point))),
        )
    }

    fn pattern(&self, direction: [f64; 3]) -> C64 {
        let terms = self.alone().currents.iter().map(|(offset, current)| {
            current * portable::polar(1.0, -KAPPA * offset * direction[0])
        });
        self.mode.pattern(direction) * terms.sum::<C64>()
    }

    fn modes(&self) -> Option<CurrentModes> {
        let Alone { impedance, currents } = self.alone();
        Some(CurrentModes {
            radiator: Arc::new(self.mode),
            offsets: currents.iter().map(|&(offset, _)| offset).collect(),
            scale: impedance.re.sqrt().recip(),
        })
    }

    fn self_impedance(&self) -> Option<(f64, f64)> {
        let impedance = self.alone().impedance;
        Some((self.mode.self_impedance()?.0 * impedance.re, impedance.im / impedance.re))
    }

    fn footprint(&self) -> Footprint {
        Footprint { may_touch: false, ..self.plain.footprint() }
    }

    fn broken_rule(&self) -> Option<&'static str> {
        let fits = self.count % 2 == 1
            && self.count <= limits::WIRE_MODES
            && self.step >= 3.0 * self.radius;
        self.plain.broken_rule().or((!fits).then_some("`modes` must be odd and at most 15, and leave three radii from one mode to the next; try `modes = 5`"))
    }
}
