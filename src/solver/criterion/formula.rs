//! MRT, zero forcing and its regularized form, whitened by the power: W ∝ C⁻¹ Hᴴ (H C⁻¹ Hᴴ + Λ)⁻¹, with
//! equal or water-filled powers on the columns. For C ∝ I these are the textbook's (Peel, Hochwald and Swindlehurst, 2005).

use super::filling::Filling;
use crate::C64;
use crate::linalg::{Cholesky, adjoint, conjugate, orthonormal_rows, overlaps, product};
use crate::model::{ByOutputs, Sensitivity, Transfer};
use ndarray::{Array1, Array2, ArrayRef2};

/// The share of its diagonal that G gets more where it is singular to that share, as for users that cannot be told apart.
const LEAST_LOADING: f64 = 1e-9;

pub(super) struct Formula {
    /// With tr(Wᴴ C W) = 1.
    pub precoder: Array2<C64>,
    /// If the powers are not equal: how they were split, and the precoder before that.
    filling: Option<(Filling, Array2<C64>)>,
    power_matrix: Array2<C64>,
    power_factor: Cholesky,
    /// A = C⁻¹ Hᴴ.
    matched: Array2<C64>,
    /// Of G = H A + Λ; `None` for MRT.
    gram: Option<Cholesky>,
    /// The share of its diagonal that G got more.
    floor: f64,
    /// What each column of A G⁻¹ was divided by.
    norms: Array1<C64>,
}

impl Formula {
    /// With the same `loading` for every stream.
    pub(super) fn loaded(
        channel: &ArrayRef2<C64>,
        power_matrix: &ArrayRef2<C64>,
        loading: Option<f64>,
    ) -> Option<Self> {
        Self::new(channel, power_matrix, loading.map(|loading| vec![loading; channel.nrows()]))
    }

    /// The same beams, with the power split by water-filling under each stream's weight.
    pub(super) fn filled(mut self, channel: &ArrayRef2<C64>, weights: &[f64]) -> Self {
        if let Some(filling) = Filling::new(channel, &self.precoder, weights) {
            let equal = self.precoder.clone();
            self.precoder *= &filling.amplitudes;
            self.filling = Some((filling, equal));
        }
        self
    }

    /// `loadings` is the diagonal of Λ, and MRT has none. `None` if `power_matrix` is not definite.
    pub(super) fn new(
        channel: &ArrayRef2<C64>,
        power_matrix: &ArrayRef2<C64>,
        loadings: Option<Vec<f64>>,
    ) -> Option<Self> {
        let power_factor = Cholesky::new(power_matrix)?;
        let matched = power_factor.solve(&adjoint(channel));
        let (mut floor, mut of_span) = (0.0, None);
        let gram = match loadings {
            Some(loadings) => {
                let mut gram = product(channel, &matched);
                gram.diag_mut()
                    .iter_mut()
                    .zip(&loadings)
                    .for_each(|(entry, loading)| *entry += loading);
                let least =
                    Array2::from_diag(&gram.diag().mapv(|entry| entry * LEAST_LOADING + 1e-100));
                let mut loadings = Array1::from_iter(loadings.into_iter().map(C64::from));
                if Cholesky::new(&(&gram - &least)).is_none() {
                    loadings += &least.diag();
                    (gram, floor) = (gram + least, LEAST_LOADING);
                }
                if floor > 0.0 || channel.nrows() > channel.ncols() {
                    of_span = beams_in_span(channel, &power_factor, &loadings);
                }
                Some(Cholesky::new(&gram)?)
            }
            None => None,
        };
        let mut beams = of_span.unwrap_or_else(|| divided(&matched, gram.as_ref()));
        for mut beam in
            beams.columns_mut().into_iter().filter(|beam| beam.iter().all(|w| *w == C64::ZERO))
        {
            // Its user hears nothing, and one beam is as good as another.
            beam[0] = C64::ONE;
        }
        let streams = beams.ncols() as f64;
        let norms = overlaps(&beams, &product(power_matrix, &beams))
            .mapv_into(|power| (power.re * streams).sqrt().into());
        Some(Self {
            precoder: beams / &norms,
            filling: None,
            power_matrix: power_matrix.to_owned(),
            power_factor,
            matched,
            gram,
            floor,
            norms,
        })
    }

    /// Carries the gradient by W back to those by H and C, each as dF = Re tr(gᴴ dX).
    fn pull_back(&self, channel: &ArrayRef2<C64>, by_precoder: &Array2<C64>) -> [Array2<C64>; 2] {
        let Some((filling, equal)) = &self.filling else {
            return self.pull_back_equal(channel, &self.precoder, by_precoder);
        };
        let [by_equal, through_gains] = filling.pull_back(channel, equal, by_precoder);
        let [by_channel, by_power] = self.pull_back_equal(channel, equal, &by_equal);
        [by_channel + through_gains, by_power]
    }

    /// The same for the `precoder` with equal powers.
    fn pull_back_equal(
        &self,
        channel: &ArrayRef2<C64>,
        precoder: &Array2<C64>,
        by_precoder: &Array2<C64>,
    ) -> [Array2<C64>; 2] {
        let along = precoder * &overlaps(by_precoder, precoder) * precoder.ncols() as f64;
        let by_beams = (by_precoder - product(&self.power_matrix, &along)) / &self.norms;
        let mut by_matched = divided(&by_beams, self.gram.as_ref());
        let mut by_channel = Array2::zeros(channel.dim());
        if self.gram.is_some() {
            let mut by_gram = -product(&adjoint(&(precoder * &self.norms)), &by_matched);
            by_gram.diag_mut().mapv_inplace(|entry| entry * (1.0 + self.floor));
            by_channel = product(&by_gram, &adjoint(&self.matched));
            by_matched += &product(&adjoint(channel), &by_gram);
        }
        let solved = self.power_factor.solve(&by_matched);
        let by_power =
            product(&along, &adjoint(precoder)) * -0.5 - product(&solved, &adjoint(&self.matched));
        [by_channel + adjoint(&solved), by_power]
    }

    /// The sensitivity of a function with these `seeds` and `by_precoder` at this precoder, which follows the
    /// transfer. C is `by_resistance` times Re Z_in, or else constant.
    pub(super) fn sensitivity(
        &self,
        transfer: &dyn Transfer,
        by_outputs: ByOutputs,
        by_precoder: Array2<C64>,
        by_resistance: f64,
    ) -> Sensitivity {
        let ByOutputs { by_signal, by_voltage, by_current } = by_outputs;
        // The precoder sees the whole of H and C, so each feed port is driven in turn.
        let (precoder, ports) = (&self.precoder, Array2::eye(self.precoder.nrows()));
        let induced = transfer.induced(&ports);
        let mut weights = product(&transfer.channel().t(), &by_signal)
            + product(&transfer.input_impedance().t(), &by_voltage)
            + by_precoder;
        if let Some(by_current) = &by_current {
            weights += &product(&induced, &by_current.t());
        }
        let [by_channel, by_power] = self.pull_back(transfer.channel(), &conjugate(&weights));
        let by_outputs = ByOutputs {
            by_signal: product(&by_signal, &precoder.t()) + conjugate(&by_channel),
            by_voltage: product(&by_voltage, &precoder.t())
                + by_power.mapv(|g| C64::from(g.re * by_resistance)),
            by_current: by_current.map(|by_current| product(precoder, &by_current)),
        };
        transfer.sensitivity(&ports, &induced, by_outputs)
    }
}

/// A G⁻¹ from the span of the channels, if that has fewer dimensions than there are antennas. G is then singular but for Λ,
/// and would lose digits. With the whitened Hᴴ = Q R and orthonormal columns in Q, it is Q (1 + R Λ⁻¹ Rᴴ)⁻¹ R Λ⁻¹.
fn beams_in_span(
    channel: &ArrayRef2<C64>,
    power_factor: &Cholesky,
    loadings: &Array1<C64>,
) -> Option<Array2<C64>> {
    let whitened = power_factor.whiten(&adjoint(channel));
    let basis = orthonormal_rows(&whitened.t());
    (basis.nrows() < channel.nrows() && loadings.iter().all(|loading| loading.re.is_normal()))
        .then_some(())?;
    let reduced = product(&conjugate(&basis), &whitened);
    let weighted = &reduced * &loadings.mapv(|loading| C64::from(loading.re.recip()));
    let beams = Cholesky::shifted(&product(&weighted, &adjoint(&reduced)), 1.0)?.solve(&weighted);
    Some(power_factor.unwhiten(&product(&basis.t(), &beams)))
}

/// X G⁻¹.
fn divided(x: &Array2<C64>, gram: Option<&Cholesky>) -> Array2<C64> {
    gram.map_or_else(|| x.clone(), |gram| adjoint(&gram.solve(&adjoint(x))))
}
