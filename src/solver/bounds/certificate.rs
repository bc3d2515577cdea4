//! A bound on the sum rate of every passive network of a pattern, from the conservation of power.
//!
//! A connected part p of the network takes the power −Re i_pᴴ(Z i)_p ≥ 0. So for multipliers v_p ≥ −1, the power drawn
//! is at least iᴴQi with Q = Re Z + Herm(diag(v) Z), and the best rate under that power is a bound wherever Q is
//! positive definite, which implies v > −1. This is the Lagrangian dual of local conservation laws (Kuang and Miller,
//! Phys. Rev. Lett. 125, 2020). The sum capacity is convex in v, and Newton's method minimizes it behind a
//! log-determinant barrier (Boyd and Vandenberghe, Convex Optimization, §11.3).

use super::{capacity, linear, sum_capacity};
use crate::C64;
use crate::linalg::{Cholesky, adjoint, hermitian_part, inverse, product, solve};
use crate::model::Model;
use crate::model::loads::Entry;
use crate::model::pattern::clusters;
use crate::solver::{Design, Problem, Withheld};
use ndarray::{Array1, Array2, Axis};
use std::f64::consts::LN_2;

const BARRIERS: [f64; 5] = [1e-1, 5e-3, 3e-4, 2e-5, 1e-6];
const MOST_STEPS: usize = 40;

struct Dual {
    z: Array2<C64>,
    /// The channels at unit power.
    g: Array2<C64>,
    /// The rows of `g` whose users count.
    counted: Vec<usize>,
    /// The ports of each part.
    parts: Vec<Vec<usize>>,
}

/// One choice of the multipliers.
struct Trial {
    v: Array1<f64>,
    q: Array2<C64>,
    ln_det: f64,
    /// Q⁻¹gᴴ.
    beams: Array2<C64>,
    /// Of the counted antennas, each as a user of weight 1.
    capacity: capacity::Capacity,
}

/// In bit/s/Hz, for the design's positions.
pub(in crate::solver) fn certificate(problem: &Problem, design: &Design) -> Result<f64, Withheld> {
    let receivers = problem.receivers();
    let mut multiport = problem.scene.multiport(&design.sites, Model::Exact);
    problem.absorb_resistance(&mut multiport);
    let mut links = problem.network.pattern.entries(&problem.scene.stack.sheet_sizes());
    links.extend(design.tuning.loads().iter().flat_map(|loads| &loads.entries).map(Entry::place));
    let mut parts = clusters(problem.scene.stack.atoms(), &links);
    parts.iter_mut().flatten().for_each(|atom| *atom += multiport.feed_ports);
    let dual = Dual {
        z: multiport.impedance,
        g: multiport.channel * problem.criterion.budget.power.sqrt(),
        counted: receivers
            .antennas
            .iter()
            .zip(&receivers.weights)
            .filter(|(_, weight)| **weight > 0.0)
            .flat_map(|(rows, _)| rows.clone())
            .collect(),
        parts,
    };
    let least = dual.least().ok_or(Withheld::Certificate)?;
    let gram = hermitian_part(&product(&dual.g, &least.beams));
    let capacity = sum_capacity(&gram, &receivers)?.bound;
    let linear = receivers.are_single().then(|| linear::sum_rate(&gram, &receivers.weights));
    Ok(linear.flatten().map_or(capacity, |linear| linear.min(capacity)))
}

impl Dual {
    /// `None` where Q is not positive definite.
    fn trial(&self, v: Array1<f64>) -> Option<Trial> {
        let mut of_port = vec![0.0; self.z.nrows()];
        self.parts
            .iter()
            .zip(&v)
            .for_each(|(ports, v)| ports.iter().for_each(|&n| of_port[n] = *v));
        let q = Array2::from_shape_fn(self.z.dim(), |(a, b)| {
            let z = self.z[[a, b]];
            z.re + (z * of_port[a] + z.conj() * of_port[b]) / 2.0
        });
        let factor = Cholesky::new(&q)?;
        let beams = factor.solve(&adjoint(&self.g));
        let gram = self.gram(&beams);
        let capacity = capacity::sum_capacity(&gram, &vec![1.0; gram.nrows()]);
        Some(Trial { v, q, ln_det: factor.ln_det(), beams, capacity })
    }

    fn gram(&self, beams: &Array2<C64>) -> Array2<C64> {
        hermitian_part(&product(&self.g, beams))
            .select(Axis(0), &self.counted)
            .select(Axis(1), &self.counted)
    }

    /// The trial of the least capacity. `None` if Re Z is not definite.
    fn least(&self) -> Option<Trial> {
        let mut trial = self.trial(Array1::zeros(self.parts.len()))?;
        for share in BARRIERS.into_iter().filter(|_| !self.parts.is_empty()) {
            // At a low SNR the capacity itself is small.
            let barrier = share * trial.capacity.bound.min(1.0);
            let value = |trial: &Trial| trial.capacity.bound - barrier * trial.ln_det;
            for _ in 0..MOST_STEPS {
                let Some((step, fall)) =
                    self.newton(&trial, barrier).filter(|(_, fall)| *fall > barrier)
                else {
                    break;
                };
                let lower = (0..30).map(|halvings| 0.5f64.powi(halvings)).find_map(|length| {
                    self.trial(&trial.v + &step * length)
                        .filter(|next| value(next) <= value(&trial) - 1e-4 * length * fall)
                });
                let Some(lower) = lower else { break };
                trial = lower;
            }
        }
        Some(trial)
    }

    /// Newton's step, and the slope down it. With the users' powers P held, the capacity is
    /// log₂ det(Q + gᴴPg) − log₂ det Q, and the inverse of that first matrix is Q⁻¹ − Y.
    fn newton(&self, trial: &Trial, barrier: f64) -> Option<(Array1<f64>, f64)> {
        let roots = Array1::from_iter(trial.capacity.powers.iter().map(|p| C64::from(p.sqrt())));
        let beams = trial.beams.select(Axis(1), &self.counted) * &roots;
        let inner = self.gram(&trial.beams) * &roots * roots.view().insert_axis(Axis(1));
        let right = solve(&(inner + Array2::<C64>::eye(roots.len())), &adjoint(&beams))?;
        let (whole, seen, back) = (inverse(&trial.q)?, product(&self.z, &beams), adjoint(&self.z));
        let seen_whole = product(&self.z, &whole);
        // M, Z M and Z M Zᴴ, for Q⁻¹ and for Y.
        let full = [&whole, &seen_whole, &product(&seen_whole, &back)];
        let low = [
            product(&beams, &right),
            product(&seen, &right),
            product(&seen, &product(&right, &back)),
        ];

        let slope = |ports: &Vec<usize>| {
            ports
                .iter()
                .map(|&n| low[1][[n, n]].re / LN_2 + barrier * full[1][[n, n]].re)
                .sum::<f64>()
        };
        let curvature = |a: usize, b: usize| {
            let of = |m: &dyn Fn(usize, [usize; 2]) -> C64| {
                (m(1, [a, b]) * m(1, [b, a]) + m(2, [a, b]) * m(0, [b, a])).re / 2.0
            };
            of(&|i, at| full[i][at]) * (barrier + 1.0 / LN_2)
                - of(&|i, at| full[i][at] - low[i][at]) / LN_2
        };
        let hessian = Array2::from_shape_fn([self.parts.len(); 2], |(p, q)| {
            let pairs =
                self.parts[p].iter().flat_map(|&a| self.parts[q].iter().map(move |&b| (a, b)));
            C64::from(pairs.map(|(a, b)| curvature(a, b)).sum::<f64>())
        });
        let down = Array1::from_iter(self.parts.iter().map(slope));
        let step =
            solve(&hessian, &down.mapv(C64::from).insert_axis(Axis(1)))?.column(0).mapv(|v| v.re);
        let fall = down.dot(&step);
        Some((step, fall))
    }
}
