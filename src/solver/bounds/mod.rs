//! Certificates: how far a design can be from the best.

mod antennas;
mod capacity;
pub(super) mod certificate;
pub(super) mod holographic;
mod linear;
pub(super) mod single_link;

use super::receivers::Receivers;
use super::{Job, Metric, Outcome, Withheld};
use crate::C64;
use crate::linalg::{Cholesky, Ldlt, hermitian_part, product};
use crate::model::circuit::Circuit;
use crate::model::{Loads, Multiport};
use ndarray::{Array1, Array2, ArrayRef2, Axis, concatenate, s};
use single_link::SingleLink;

/// Below this pivot the resistance matrix is singular to the accuracy of the kernel.
const LEAST_PIVOT: f64 = 1e-6;

/// A bound on the rate of every passive network at the ports of `multiport`.
/// `None` for lossless elements packed so closely that no finite bound can be computed.
pub(super) fn ceiling(job: &Job, mut multiport: Multiport) -> Option<f64> {
    let (feed, power) = (multiport.feed_ports, job.criterion.budget.power);
    if multiport.lattice.is_some() {
        multiport = condensed(job, multiport)?;
    } else {
        job.absorb_resistance(&mut multiport);
    }
    if let ([user], 1) = (&job.scene.users[..], feed * job.scene.antenna_count()) {
        return Some(
            user.weight * (power * SingleLink::new(&multiport)?.best_gain()).ln_1p()
                / std::f64::consts::LN_2,
        );
    }
    let whitened = Resistance::new(&multiport.impedance, &multiport.channel)?.whitened();
    let gram = hermitian_part(&product(&whitened, &crate::linalg::adjoint(&whitened))) * power;
    Some(sum_capacity(&gram, &job.receivers())?.bound)
}

/// A small multiport with the same ceiling as a lattice. That depends on the atoms only through the products of
/// Z_s0 and the channels under (Re Z_ss + R_M)⁻¹, which as many uncoupled atoms as there are real vectors can have too.
fn condensed(job: &Job, multiport: Multiport) -> Option<Multiport> {
    let (feed, z, g) = (multiport.feed_ports, &multiport.impedance, &multiport.channel);
    let rows = concatenate![Axis(0), z.slice(s![feed.., ..]).t(), g.slice(s![.., feed..])];
    let parts =
        concatenate![Axis(0), rows.mapv(|v| C64::from(v.re)), rows.mapv(|v| C64::from(v.im))];
    let resistive = Multiport {
        impedance: Array2::zeros(z.dim()),
        channel: Array2::zeros(g.dim()),
        lattice: multiport.lattice.as_ref().map(|lattice| lattice.map(|z| z.re.into())),
        ..multiport.clone()
    };
    let losses = job.network.with_resistance(Loads::from_entries(rows.ncols(), Vec::new()));
    (job.scene.stack.element.loss > LEAST_PIVOT).then_some(())?;
    let gram =
        product(&Circuit::terminated(&resistive, &losses)?.solve_stack(&parts.t()).t(), &parts.t());
    let gram = Array2::from_shape_fn(gram.dim(), |(a, b)| {
        C64::from(gram[[a, b]].re * if a == b { 1.0 + 1e-9 } else { 1.0 })
    });
    let root = Cholesky::shifted(&gram, 1e-300)?.root().reversed_axes();
    let whitened =
        &root.slice(s![..rows.nrows(), ..]) + &root.slice(s![rows.nrows().., ..]) * C64::I;
    let (coupling, channel) = whitened.view().split_at(Axis(0), feed);
    let (upper, lower) = (
        concatenate![Axis(1), z.slice(s![..feed, ..]), coupling],
        concatenate![Axis(1), coupling.t(), Array2::eye(parts.nrows())],
    );
    Some(Multiport {
        impedance: concatenate![Axis(0), upper, lower],
        channel: concatenate![Axis(1), g.slice(s![.., ..feed]), channel],
        lattice: None,
        ..multiport
    })
}

/// `gram` is H Hᴴ of the channel whitened to unit power and unit noise.
fn sum_capacity(gram: &ArrayRef2<C64>, receivers: &Receivers) -> Option<capacity::Capacity> {
    match receivers.are_single() {
        true => Some(capacity::sum_capacity(gram, &receivers.weights)),
        false => antennas::sum_capacity(gram, receivers),
    }
}

/// Sets the gaps from the outcome's final rate. A ceiling that rounding leaves just below the rate is
/// raised to it, and any lower one is withheld.
pub(super) fn settle(mut outcome: Outcome) -> Outcome {
    let (rate, metrics) = (outcome.rate(), &mut outcome.metrics);
    metrics.remove(&Metric::CeilingGap);
    let ceiling =
        metrics.remove(&Metric::Ceiling).filter(|ceiling| *ceiling >= rate * (1.0 - 1e-7));
    metrics.remove(&Metric::CertificateGap);
    let certificate =
        metrics.remove(&Metric::Certificate).filter(|own| *own >= rate * (1.0 - 1e-7));
    let certificate = certificate.zip(ceiling).map(|(own, ceiling)| own.min(ceiling));
    let anchor = metrics.remove(&Metric::AnchorRate);
    for (value, own, gap) in [
        (ceiling, Metric::Ceiling, Metric::CeilingGap),
        (certificate, Metric::Certificate, Metric::CertificateGap),
        (anchor, Metric::AnchorRate, Metric::AnchorGap),
    ] {
        if let Some(value) = value.map(|value| value.max(rate)) {
            metrics.extend([(own, value), (gap, value - rate)]);
        }
    }
    let unmet = (metrics.get(&Metric::TargetMet) == Some(&0.0)).then_some(Withheld::Power);
    let unbounded = ceiling.is_none() && metrics.contains_key(&Metric::Rate);
    Outcome { withheld: unmet.or(unbounded.then_some(Withheld::Ceiling)), ..outcome }
}

/// Re Z = C Cᵀ, with some row vectors carried through the elimination.
struct Resistance(Ldlt);

impl Resistance {
    fn new(impedance: &ArrayRef2<C64>, rows: &ArrayRef2<C64>) -> Option<Self> {
        let size = impedance.nrows();
        let mut factors = Ldlt::new(size, rows.nrows());
        let factorized = factors.factorize(|cells, stride| {
            for (j, column) in cells.chunks_exact_mut(stride).enumerate() {
                let real = impedance.row(j).into_iter().map(|z| C64::from(z.re));
                let entries = real.chain(rows.column(j).into_iter().copied());
                column.iter_mut().zip(entries).skip(j).for_each(|(cell, entry)| *cell = entry);
            }
        });
        (factorized && (0..size).all(|j| factors.pivot(j).re > LEAST_PIVOT))
            .then_some(Self(factors))
    }

    /// The rows times C⁻ᵀ: in these coordinates, power is the squared norm.
    fn whitened(&self) -> Array2<C64> {
        self.0.border().to_owned()
    }

    /// The currents that have these whitened coordinates.
    fn currents(&self, whitened: Array1<C64>) -> Array1<C64> {
        let mut rows = whitened.insert_axis(Axis(0));
        self.0.backward(&mut rows);
        rows.remove_axis(Axis(0))
    }
}
