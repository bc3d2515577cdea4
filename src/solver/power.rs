//! Where the power of a design goes, and how large its voltages and currents are.

use super::{Metric, Problem};
use crate::C64;
use crate::linalg::{energy, product};
use crate::model::emitters::Emitters;
use crate::model::{Loads, Response, Site, slab_losses};
use ndarray::{Array2, ArrayRef2};

/// The metrics of one sample, whose exact `response` is that of `loads` with the ports at `sites`.
pub(super) fn balance(
    problem: &Problem,
    sites: &[Site],
    loads: &Loads,
    response: &Response,
    precoder: &Array2<C64>,
) -> Vec<(Metric, f64)> {
    let (scene, budget) = (&problem.scene, problem.criterion.budget);
    let balance = response.balance(precoder, scene.stack.element.loss, loads);
    let mut powers = vec![
        (Metric::FeedLoss, balance.feed_loss),
        (Metric::SheetLoss, balance.sheet_loss),
        (Metric::NetworkLoss, balance.network_loss),
    ];
    let mut radiated = balance.radiated;
    if !scene.layers.slabs.is_empty() {
        let emitters = Emitters::new(&scene.moved_to(sites), &response.currents(precoder));
        let lost = slab_losses::split(&emitters, &scene.layers, balance.radiated);
        radiated = radiated - lost.surface_waves - lost.dielectric;
        powers.extend([
            (Metric::SurfaceWaveLoss, lost.surface_waves),
            (Metric::DielectricLoss, lost.dielectric),
        ]);
    }
    powers.push((Metric::Efficiency, radiated));
    let peak = |rows: &ArrayRef2<_>| {
        rows.rows().into_iter().map(energy).fold(0.0, f64::max).sqrt() * budget.amplitude()
    };
    let shares = powers.into_iter().map(|(metric, power)| (metric, power / balance.drawn()));
    Vec::from_iter(shares.chain([
        (Metric::PowerUsed, balance.drawn() / budget.power),
        (Metric::PeakVoltage, peak(&product(&response.input_impedance, precoder))),
        (Metric::PeakCurrent, peak(&product(&response.induction, precoder))),
        (Metric::Induction, energy(&response.induction).sqrt()),
    ]))
}
