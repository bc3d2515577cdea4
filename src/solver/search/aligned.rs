//! The optimum of one user with one antenna, on one ideal surface.
//!
//! For the precoder w, each set c of joined atoms can turn its incident field T_c w onto the user's channel, in phase with the direct
//! signal. The user then gets |h_d w| + Σ ‖h_c‖ ‖T_c w‖, and a tree is enough for that (Nerini, Shen, Li and Clerckx, IEEE Trans.
//! Wireless Commun. 23, 2024). This sum is convex in w, so each step to its gradient raises it. With one feed port there is no w to find.

use super::evaluator::{Evaluator, Point};
use super::synthesis::{solve_on_forest, spanning_forest};
use crate::C64;
use crate::linalg::{adjoint, energy, product};
use crate::model::Model;
use crate::model::pattern::clusters;
use crate::model::textbook::Cascade;
use crate::solver::wmmse::Effort;
use ndarray::{Array1, Array2, Axis, s};

const STEPS: usize = 200;

/// At the ports of `near`.
pub(super) fn point(evaluator: &mut Evaluator, near: &Point) -> Option<Point> {
    let (problem, wiring) = (evaluator.problem, evaluator.wiring.clone());
    let (scene, feed) = (&problem.scene, problem.scene.stack.feed_ports());
    let applies = problem.belief.model == Model::IdealSurface
        && (scene.stack.planes.len(), scene.antenna_count(), problem.samples.count()) == (2, 1, 1);
    (applies && !near.values.is_empty()).then_some(())?;
    let cascade = Cascade::new(scene, &near.sites, Model::IdealSurface);
    let (channel, (_, gap)) = (cascade.bare_channel(), cascade.gaps().next()?);
    let (direct, reflected) = (channel.slice(s![.., ..feed]), channel.slice(s![0, feed..]));
    let sets = clusters(gap.nrows(), &wiring.places);
    let size = |field: &Array1<C64>, atoms: &[usize]| energy(&field.select(Axis(0), atoms)).sqrt();
    let reflected = reflected.to_owned();

    // What should leave each atom for the precoder w, and what reaches it.
    let aligned = |w: &Array2<C64>| {
        let (incident, phase) =
            (product(gap, w).remove_axis(Axis(1)), product(&direct, w)[[0, 0]].arg());
        let mut leaving = incident.clone();
        for atoms in &sets {
            let factor = C64::from_polar(size(&incident, atoms) / size(&reflected, atoms), phase);
            atoms
                .iter()
                .filter(|_| factor.is_finite())
                .for_each(|&n| leaving[n] = reflected[n].conj() * factor);
        }
        (leaving, incident, phase)
    };
    let climb = |mut w: Array2<C64>| {
        let mut heard = 0.0;
        for _ in 0..STEPS {
            let (_, mut incident, phase) = aligned(&w);
            for atoms in &sets {
                let factor =
                    size(&reflected, atoms) / size(&incident, atoms).max(f64::MIN_POSITIVE);
                atoms.iter().for_each(|&n| incident[n] *= factor);
            }
            let slope = adjoint(&direct) * C64::cis(phase)
                + product(&adjoint(gap), &incident.insert_axis(Axis(1)));
            let before = std::mem::replace(&mut heard, energy(&slope).sqrt());
            w = slope / heard;
            if heard - before <= 1e-12 * heard {
                break;
            }
        }
        (heard, w)
    };
    let each_port = (0..feed.min(8)).map(|port| Array2::eye(feed).slice_move(s![.., port..=port]));
    let ends = each_port.map(climb).filter(|(heard, _)| heard.is_normal());
    let (_, w) = ends.max_by(|a, b| a.0.total_cmp(&b.0))?;

    let (leaving, incident, _) = aligned(&w);
    let values = match wiring.is_periodic {
        true => Vec::from_iter(
            leaving.iter().zip(&incident).map(|(v, u)| wiring.clamp(v.arg() - u.arg())),
        ),
        // Θu = v is B(u + v) = i(v − u).
        false => solve_on_forest(
            &wiring,
            &spanning_forest(&wiring.places, gap.nrows()),
            (&incident + &leaving).as_slice()?,
            ((&leaving - &incident) * C64::I).to_vec(),
        ),
    };
    evaluator.precoded(near.sites.clone(), values, None, Effort::Block)
}
