//! The joint search's coordinates: loads, whitened precoders and positions in one vector.

use super::evaluator::{Evaluator, Gradient, Point, Wanted};
use super::lbfgs::Function;
use crate::C64;
use crate::linalg::{Cholesky, adjoint, energy, product};
use crate::model::Site;
use crate::solver::Mobility;
use crate::solver::wmmse::Effort;
use ndarray::{Array2, ArrayView2};

/// The scales of the coordinates, chosen so that the score is about as curved along each: the
/// norm of the whitened precoder, and the step of a link, of a phase, of a feed port and of an atom.
const PRECODER_NORM: f64 = 8.0;
/// With the greater norm, shallow masks end on lower peaks.
const MASK_PRECODER_NORM: f64 = 4.0;
const LINK_UNIT: f64 = 0.6;
const PHASE_UNIT: f64 = 0.8;
const FEED_UNIT: f64 = 0.1;
const ATOM_UNIT: f64 = 0.25;
/// The penalty for breaking the placement rule, in bit/s/Hz for a squared wavelength.
const STIFFNESS: f64 = 3000.0;
/// The penalty begins this far before the rule is broken, since the climb pushes about as far into it.
const CLEARANCE: f64 = 5e-4;

/// What a climb may change.
#[derive(Clone, Copy)]
pub(super) struct Freedom<'f> {
    /// Which of the values are held; all are free if this is empty.
    pub held: &'f [bool],
    /// Whether the ports of a plane with this mobility move.
    pub moves: fn(Mobility) -> bool,
}

/// How one coordinate sets one value.
enum Knob {
    Held(f64),
    Linear(f64),
    /// centre + width · tan(angle), so that an atom can pass through open circuit.
    Angle {
        centre: f64,
        width: f64,
    },
    /// The same, with the angle swinging as a sine between the ends of the tuning range.
    Bounded {
        centre: f64,
        width: f64,
        middle: f64,
        swing: f64,
    },
}

impl Knob {
    fn coordinate(&self, value: f64) -> f64 {
        match *self {
            Self::Held(_) => 0.0,
            Self::Linear(scale) => value / scale,
            Self::Angle { centre, width } => ((value - centre) / width).atan(),
            // The ends themselves are flat, and a knob that began there would never leave.
            Self::Bounded { centre, width, middle, swing } => {
                ((((value - centre) / width).atan() - middle) / swing)
                    .clamp(-0.999_999, 0.999_999)
                    .asin()
                    * swing
            }
        }
    }

    /// The value and its derivative.
    fn turn(&self, x: f64) -> (f64, f64) {
        let tangent = |angle: f64, centre: f64, width: f64, rate: f64| {
            let t = angle.tan();
            (centre + width * t, (1.0 + t * t) * width * rate)
        };
        match *self {
            Self::Held(value) => (value, 0.0),
            Self::Linear(scale) => (x * scale, scale),
            Self::Angle { centre, width } => tangent(x, centre, width, 1.0),
            Self::Bounded { centre, width, middle, swing } => {
                tangent(middle + swing * (x / swing).sin(), centre, width, (x / swing).cos())
            }
        }
    }
}

pub(super) struct Coordinates<'t, 'a> {
    pub evaluator: &'t mut Evaluator<'a>,
    knobs: Vec<Knob>,
    /// For each sample, takes its precoder's coordinates to W.
    colourings: Vec<Array2<C64>>,
    /// The planes that move, and the length of one unit of their coordinates.
    planes: Vec<(usize, f64)>,
    sharpness: i32,
    /// Of the penalty for breaking the placement rule.
    pub stiffness: f64,
    point: Point,
    gradient: Gradient,
}

impl<'t, 'a> Coordinates<'t, 'a> {
    /// Coordinates that suit the neighbourhood of `point`, and that point in them.
    pub(super) fn around(
        evaluator: &'t mut Evaluator<'a>,
        point: &Point,
        freedom: Freedom,
        sharpness: i32,
    ) -> Option<(Self, Vec<f64>)> {
        evaluator.visit(&point.sites, &point.values).then_some(())?;
        let knobs = knobs(evaluator, &point.values, freedom.held);
        let planes = (0..evaluator.planes.len())
            .filter(|&plane| (freedom.moves)(evaluator.planes[plane].mobility));
        let planes: Vec<_> =
            planes.map(|plane| (plane, if plane == 0 { FEED_UNIT } else { ATOM_UNIT })).collect();

        let mut x: Vec<f64> =
            knobs.iter().zip(&point.values).map(|(knob, &value)| knob.coordinate(value)).collect();
        // A sample has only its share in the score, and so takes longer steps.
        let norm = if evaluator.wiring.is_periodic { MASK_PRECODER_NORM } else { PRECODER_NORM };
        let (norm, mut colourings) = (norm / (point.precoders.len() as f64).sqrt(), Vec::new());
        for (sample, precoder) in evaluator.samples.iter().zip(&point.precoders) {
            let power_matrix = Cholesky::new(&evaluator.scorer.power_matrix(sample.transfer()))?;
            let whitened = product(&power_matrix.root(), precoder);
            x.extend(
                (&whitened * (norm / energy(&whitened).sqrt())).iter().flat_map(|w| [w.re, w.im]),
            );
            colourings.push(power_matrix.unwhiten(&Array2::eye(whitened.nrows())));
        }
        for &(plane, unit) in &planes {
            x.extend(
                point.sites[evaluator.planes[plane].ports.clone()]
                    .as_flattened()
                    .iter()
                    .map(|u| u / unit),
            );
        }
        Some((
            Self {
                evaluator,
                knobs,
                colourings,
                planes,
                sharpness,
                stiffness: STIFFNESS,
                point: point.clone(),
                gradient: Gradient::default(),
            },
            x,
        ))
    }

    /// Sets `self.point` from coordinates, and leaves each knob's derivative in `slopes`.
    fn decode(&mut self, x: &[f64], slopes: &mut [f64]) {
        let (loads, mut rest) = x.split_at(self.knobs.len());
        for ((knob, &x), (value, slope)) in
            self.knobs.iter().zip(loads).zip(self.point.values.iter_mut().zip(slopes))
        {
            (*value, *slope) = knob.turn(x);
        }
        for (precoder, colouring) in self.point.precoders.iter_mut().zip(&self.colourings) {
            let taken =
                rest.split_off(..2 * precoder.len()).expect("each entry has two coordinates");
            let whitened = ArrayView2::from_shape(precoder.dim(), bytemuck::cast_slice(taken));
            *precoder = self
                .evaluator
                .scorer
                .restricted(product(colouring, &whitened.expect("the precoder has this shape")));
        }
        for &(plane, unit) in &self.planes {
            let sites =
                self.point.sites[self.evaluator.planes[plane].ports.clone()].as_flattened_mut();
            let taken = rest.split_off(..sites.len()).expect("each port has two coordinates");
            sites.iter_mut().zip(taken).for_each(|(u, x)| *u = x * unit);
        }
    }

    /// The nearest point that meets the placement rule and the tuning range, with its true score.
    pub(super) fn feasible(&mut self, x: &[f64]) -> Option<Point> {
        self.decode(x, &mut vec![0.0; self.knobs.len()]);
        let mut point = self.point.clone();
        point.values.iter_mut().for_each(|value| *value = self.evaluator.wiring.clamp(*value));
        for &(plane, _) in &self.planes {
            let on_plane = &self.evaluator.planes[plane];
            on_plane.placement.push_out(&mut point.sites[on_plane.ports.clone()]).then_some(())?;
        }
        point.score = self.evaluator.score(&point.sites, &point.values, &point.precoders);
        if self.evaluator.scorer.utility.has_corners() {
            // The climb saw a rounded corner, and left the users a little unequal.
            self.evaluator.refresh(&mut point, Effort::Block);
        }
        Some(point)
    }

    /// The penalty for breaking the placement rule. Its gradient is subtracted from `self.gradient.sites`.
    fn crowding(&mut self) -> f64 {
        let (sites, gradient) = (&self.point.sites, &mut self.gradient.sites);
        let mut squares = 0.0;
        for on_plane in self.planes.iter().map(|&(plane, _)| &self.evaluator.planes[plane]) {
            let spacing = on_plane.placement.spacing + CLEARANCE;
            for n in on_plane.ports.clone() {
                let inside: Site = on_plane.placement.clamp(sites[n]);
                for axis in 0..2 {
                    let outside = sites[n][axis] - inside[axis];
                    squares += outside * outside;
                    gradient[n][axis] -= 2.0 * self.stiffness * outside;
                }
                for m in on_plane.ports.start..n {
                    let gap = on_plane.placement.gap(sites[n], sites[m]);
                    let square = gap[0] * gap[0] + gap[1] * gap[1];
                    if square < spacing * spacing {
                        let (distance, short) = (square.sqrt().max(1e-12), spacing - square.sqrt());
                        squares += short * short;
                        for axis in 0..2 {
                            let force = 2.0 * self.stiffness * short * gap[axis] / distance;
                            gradient[n][axis] += force;
                            gradient[m][axis] -= force;
                        }
                    }
                }
            }
        }
        self.stiffness * squares
    }
}

impl Function for Coordinates<'_, '_> {
    fn evaluate(&mut self, x: &[f64], gradient: &mut [f64]) -> f64 {
        self.decode(x, gradient);
        let is_refused = self.evaluator.is_spent()
            && !self.evaluator.stands_at(&self.point.sites, &self.point.values);
        if is_refused || !self.evaluator.visit(&self.point.sites, &self.point.values) {
            return f64::NAN;
        }
        let wanted = Wanted { values: true, precoder: true, sites: !self.planes.is_empty() };
        let score = self.evaluator.differentiate(
            &self.point.precoders,
            self.sharpness,
            wanted,
            &mut self.gradient,
        );
        let penalty = self.crowding();

        let (by_loads, rest) = gradient.split_at_mut(self.knobs.len());
        by_loads
            .iter_mut()
            .zip(&self.gradient.values)
            .for_each(|(slope, by_value)| *slope *= by_value);
        let by_precoders = Vec::from_iter(
            self.colourings
                .iter()
                .zip(&self.gradient.precoders)
                .map(|(colouring, by_precoder)| product(&adjoint(colouring), by_precoder)),
        );
        let by_positions = self.planes.iter().flat_map(|&(plane, unit)| {
            self.gradient.sites[self.evaluator.planes[plane].ports.clone()]
                .as_flattened()
                .iter()
                .map(move |g| g * unit)
        });
        let slopes = by_precoders.iter().flatten().flat_map(|g| [g.re, g.im]).chain(by_positions);
        rest.iter_mut().zip(slopes).for_each(|(slot, slope)| *slot = slope);
        score - penalty
    }
}

fn knobs(evaluator: &Evaluator, values: &[f64], held: &[bool]) -> Vec<Knob> {
    let wiring = &evaluator.wiring;
    let resonances = &evaluator.resonances;
    // An atom far from resonance answers weakly, so its links take longer steps.
    let detuning: Vec<f64> = wiring
        .diagonal
        .iter()
        .zip(resonances)
        .map(|(&i, x)| (1.0 + (values[i] + x).powi(2)).powf(0.25))
        .collect();
    // A phase moves one part in as many as its sheet has atoms.
    let phase_unit =
        PHASE_UNIT * (values.len() as f64 / (evaluator.planes.len() - 1) as f64).sqrt();
    let knob = |(i, &(row, column)): (usize, &(usize, usize))| {
        let (centre, width) = wiring.knob(i, resonances);
        match wiring.range {
            _ if held.get(i) == Some(&true) => Knob::Held(values[i]),
            _ if wiring.is_periodic => Knob::Linear(phase_unit),
            Some(range) => {
                let [low, high] = range.map(|end| ((end - centre) / width).atan());
                Knob::Bounded {
                    centre,
                    width,
                    middle: (low + high) / 2.0,
                    swing: ((high - low) / 2.0).max(1e-12),
                }
            }
            None if row == column || wiring.is_built => Knob::Angle { centre, width },
            None => Knob::Linear(LINK_UNIT * detuning[row] * detuning[column]),
        }
    };
    wiring.places.iter().enumerate().map(knob).collect()
}
