//! Certificates: how far a design can be from the best.

mod antennas;
mod capacity;
pub(super) mod certificate;
pub(super) mod holographic;
mod linear;
pub(super) mod single_link;

use super::receivers::Receivers;
use super::{DesignError, Metric, Outcome, Problem, Withheld};
use crate::C64;
use crate::linalg::{Cholesky, Ldlt, hermitian_part, inverse, product};
use crate::model::circuit::Circuit;
use crate::model::{Loads, Multiport};
use ndarray::{Array1, Array2, ArrayRef2, Axis, concatenate, s};
use single_link::SingleLink;
use std::f64::consts::LN_2;

/// Below this pivot the resistance matrix is singular to the accuracy of the kernel.
const LEAST_PIVOT: f64 = 1e-6;
/// The share of a rate by which rounding may leave it above its bound.
const SLACK: f64 = 1e-7;
/// A capacity is withheld if rounding could change it by more than this, in nats for each user.
const MOST_ROUNDING: f64 = 1e-2;

/// A bound on the rate of every passive network at the ports of `multiport`.
pub(super) fn ceiling(problem: &Problem, mut multiport: Multiport) -> Result<f64, Withheld> {
    let (feed, power) = (multiport.feed_ports, problem.criterion.budget.power);
    if multiport.lattice.is_some() {
        multiport = condensed(problem, multiport).ok_or(Withheld::Ceiling)?;
    } else {
        problem.absorb_resistance(&mut multiport);
    }
    if let ([user], 1) = (&problem.scene.users[..], feed * problem.scene.antenna_count()) {
        let gain = SingleLink::new(&multiport).ok_or(Withheld::Ceiling)?.best_gain();
        return Ok(user.weight * (power * gain).ln_1p() / LN_2);
    }
    let resistance = Resistance::new(&multiport.impedance, &multiport.channel);
    let whitened = resistance.ok_or(Withheld::Ceiling)?.whitened();
    let gram = hermitian_part(&product(&whitened, &crate::linalg::adjoint(&whitened))) * power;
    Ok(sum_capacity(&gram, &problem.receivers())?.bound)
}

/// A small multiport with the same ceiling as a lattice. That depends on the atoms only through the products of
/// Z_s0 and the channels under (Re Z_ss + R_M)⁻¹, which as many uncoupled atoms as there are real vectors can have too.
fn condensed(problem: &Problem, multiport: Multiport) -> Option<Multiport> {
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
    let losses = problem.network.with_resistance(Loads::from_entries(rows.ncols(), Vec::new()));
    (problem.scene.stack.element.loss > LEAST_PIVOT).then_some(())?;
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
fn sum_capacity(
    gram: &ArrayRef2<C64>,
    receivers: &Receivers,
) -> Result<capacity::Capacity, Withheld> {
    let nats = rounding(gram).filter(|nats| *nats <= MOST_ROUNDING).ok_or(Withheld::Rounding)?;
    let mut capacity = match receivers.are_single() {
        true => capacity::sum_capacity(gram, &receivers.weights),
        false => antennas::sum_capacity(gram, receivers).ok_or(Withheld::Rounding)?,
    };
    let margin = nats * receivers.weights.iter().sum::<f64>() / LN_2;
    if margin > SLACK * capacity.bound {
        capacity.bound += margin;
        capacity.gap += margin;
    }
    Ok(capacity)
}

/// How far ln det(I + G) can move when each entry of G is rounded. Its derivative is (I + G)⁻¹, so this is large
/// only where the SNR is high and some users' channels are almost a combination of the others'.
fn rounding(gram: &ArrayRef2<C64>) -> Option<f64> {
    let derivative = inverse(&(gram.to_owned() + Array2::<C64>::eye(gram.nrows())))?;
    let terms = gram.diag().into_iter().zip(derivative.diag()).map(|(g, d)| (g * d).norm());
    Some(4.0 * f64::EPSILON * terms.sum::<f64>())
}

/// Fails unless `value` bounds `rate`, to within rounding.
fn require_above(bound: Metric, value: f64, rate: f64) -> Result<(), DesignError> {
    let error = DesignError::BoundBelowRate { bound: bound.name(), value, rate };
    if value >= rate * (1.0 - SLACK) { Ok(()) } else { Err(error) }
}

/// Sets the gaps from the outcome's final rate. A bound that rounding leaves just below the rate is
/// raised to it. A lower one shows that the bound or the rate is wrong, and is an error.
pub(super) fn settle(mut outcome: Outcome) -> Result<Outcome, DesignError> {
    let (rate, metrics) = (outcome.rate(), &mut outcome.metrics);
    let mut least = f64::INFINITY;
    for (bound, gap) in
        [(Metric::Ceiling, Metric::CeilingGap), (Metric::Certificate, Metric::CertificateGap)]
    {
        if let Some(&value) = metrics.get(&bound) {
            require_above(bound, value, rate)?;
            least = least.min(value.max(rate));
            metrics.extend([(bound, least), (gap, least - rate)]);
        }
    }
    // The anchor is a search and no bound, and it can always keep the design that it starts from.
    if let Some(anchor) = metrics.get(&Metric::AnchorRate).map(|anchor| anchor.max(rate)) {
        metrics.extend([(Metric::AnchorRate, anchor), (Metric::AnchorGap, anchor - rate)]);
    }
    if metrics.get(&Metric::TargetMet) == Some(&0.0) {
        outcome.withheld.insert(Withheld::Power);
    }
    Ok(outcome)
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

#[cfg(test)]
mod tests {
    use super::*;
    use ndarray::array;

    fn settled(bounds: &[(Metric, f64)]) -> Result<Outcome, DesignError> {
        let metrics = [(Metric::Rate, 5.0)].iter().chain(bounds).copied().collect();
        settle(Outcome::new(metrics, Vec::new()))
    }

    #[test]
    fn a_bound_below_the_rate_is_an_error() {
        let error = |bound| Err(DesignError::BoundBelowRate { bound, value: 4.999, rate: 5.0 });
        assert_eq!(settled(&[(Metric::Ceiling, 4.999)]), error("ceiling"));
        assert_eq!(
            settled(&[(Metric::Ceiling, 6.0), (Metric::Certificate, 4.999)]),
            error("certificate")
        );
        assert!(settled(&[(Metric::Ceiling, f64::NAN)]).is_err());
    }

    #[test]
    fn a_bound_within_rounding_of_the_rate_is_raised_to_it() {
        let metrics = settled(&[(Metric::Ceiling, 5.0 - 1e-9)]).unwrap().metrics;
        assert_eq!([metrics[&Metric::Ceiling], metrics[&Metric::CeilingGap]], [5.0, 0.0]);
    }

    #[test]
    fn only_users_that_are_alike_lose_a_high_snr_to_rounding() {
        let at = |snr: f64, overlap: f64| {
            rounding(&array![[1.0, overlap], [overlap, 1.0]].mapv(|g| C64::from(g * snr)))
        };
        assert!(at(1e20, 0.5).unwrap() < 1e-14 && at(1e6, 1.0).unwrap() < 1e-9);
        assert!(at(1e14, 1.0).unwrap() > MOST_ROUNDING);
    }
}
