//! A bound on the weighted sum rate of every linear precoder, for users with one antenna.
//!
//! By the duality of uplink and downlink (Viswanath and Tse, IEEE Trans. Inf. Theory 49, 2003), that rate is the
//! maximum over powers p ≥ 0, Σ p = 1, of Σ_k α_k (L(p) − L_k(p)), where L = log₂ det(I + diag(p) G) and L_k leaves out
//! user k. Both are concave. So on a simplex L is below its tangent, and L_k above its chords, and halving the
//! highest simplex closes in on the maximum (Horst and Tuy, Global Optimization, 1996, ch. X).

use crate::C64;
use crate::linalg::{inverse, ln_det_1p, product};
use ndarray::{Array1, Array2};
use std::collections::BTreeMap;
use std::f64::consts::LN_2;
use std::rc::Rc;

/// With more users than this, the bound never comes below the sum capacity.
const MOST_USERS: usize = 6;
/// The bound holds wherever the halving stops.
const MOST_HALVINGS: usize = 2000;
const CLOSE: f64 = 2e-4;

struct Vertex {
    powers: Array1<f64>,
    /// Σ α_k L. `gradient` is its gradient by the powers, and `others` is Σ α_k L_k.
    whole: f64,
    gradient: Array1<f64>,
    others: f64,
}

/// Bounds the weighted sum rate, or gives `None` for many users or a very high SNR. `gram` is H Hᴴ of
/// the channel whitened to unit power and unit noise.
pub(super) fn sum_rate(gram: &Array2<C64>, weights: &[f64]) -> Option<f64> {
    let (users, total) = (weights.len(), weights.iter().sum::<f64>());
    let vertex = |powers: Array1<f64>| {
        let roots = Array2::from_diag(&powers.mapv(|p| C64::from(p.sqrt())));
        let heard = product(&roots, gram);
        let received = product(&heard, &roots);
        // The MMSE error matrix, whose diagonal is 1/(1 + SINR).
        let errors = inverse(&(&received + Array2::<C64>::eye(users)))?;
        let (whole, known) = (total * ln_det_1p(received.clone()) / LN_2, product(&errors, &heard));
        let derivative =
            |k: usize| (gram[[k, k]] - heard.column(k).mapv(|h| h.conj()).dot(&known.column(k))).re;
        // At a low SNR that diagonal is nearly 1, so SINR/(1 + SINR) is not taken as a difference from it.
        let nats = |k: usize| match errors[[k, k]].re {
            error if error < 0.5 => -error.ln(),
            _ => -(-errors.row(k).dot(&received.column(k)).re).ln_1p(),
        };
        let rate = (0..users).map(|k| weights[k] * nats(k)).sum::<f64>() / LN_2;
        let gradient = Array1::from_shape_fn(users, |k| total * derivative(k) / LN_2);
        rate.is_finite().then(|| Rc::new(Vertex { powers, whole, gradient, others: whole - rate }))
    };
    // The simplices are sorted by the bits of their bounds, since positive floats have the same order
    // as their bits.
    let mut simplices = BTreeMap::new();
    let enter = |simplices: &mut BTreeMap<_, _>, corners: Vec<Rc<Vertex>>, serial: usize| {
        let sum = corners.iter().fold(Array1::zeros(users), |sum, corner| sum + &corner.powers);
        let middle = vertex(sum / users as f64)?;
        let above = |corner: &Rc<Vertex>| {
            middle.whole + middle.gradient.dot(&(&corner.powers - &middle.powers)) - corner.others
        };
        simplices.insert(
            (corners.iter().map(above).fold(0.0, f64::max).abs().to_bits(), serial),
            corners,
        );
        Some(middle.whole - middle.others)
    };
    // At a very high SNR the gradient is lost to cancellation.
    (users <= MOST_USERS && gram.diag().iter().all(|gain| gain.re < 1e9)).then_some(())?;
    let alone = Array2::<f64>::eye(users)
        .outer_iter()
        .map(|powers| vertex(powers.to_owned()))
        .collect::<Option<_>>()?;
    let mut reached = enter(&mut simplices, alone, 0)?;
    for halving in 1.. {
        let ((bits, _), corners) = simplices.pop_last()?;
        let bound = f64::from_bits(bits);
        if bound <= reached * (1.0 + CLOSE) || halving > MOST_HALVINGS {
            return Some(bound.max(reached));
        }
        let length =
            |&(a, b): &(usize, usize)| (&corners[a].powers - &corners[b].powers).pow2().sum();
        let edges = (0..users).flat_map(|b| (0..b).map(move |a| (a, b)));
        let (a, b) = edges.max_by(|one, other| length(one).total_cmp(&length(other)))?;
        let middle = vertex((&corners[a].powers + &corners[b].powers) / 2.0)?;
        for (side, end) in [a, b].into_iter().enumerate() {
            let mut half = corners.clone();
            half[end] = middle.clone();
            reached = reached.max(enter(&mut simplices, half, 2 * halving + side)?);
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::adjoint;
    use ndarray::array;

    #[test]
    fn two_users_get_the_best_of_all_downlink_beams() {
        let (h, weights) = (array![[5.0, 1.0], [3.0, 4.0]], [1.0, 1.3]);
        let rate = |[a, b, share]: [f64; 3]| {
            let beams = array![[a.cos(), b.cos()], [a.sin(), b.sin()]];
            let heard = h.dot(&beams).pow2() * array![share, 1.0 - share];
            (0..2)
                .map(|k| weights[k] * (1.0 + heard[[k, k]] / (1.0 + heard[[k, 1 - k]])).log2())
                .sum::<f64>()
        };
        let angle = |i: usize| std::f64::consts::PI * (i % 100) as f64 / 100.0;
        let best = (0..210_000)
            .map(|i| rate([angle(i), angle(i / 100), (i / 10_000) as f64 / 20.0]))
            .fold(0.0, f64::max);
        let h = h.mapv(C64::from);
        let bound = sum_rate(&h.dot(&adjoint(&h)), &weights).unwrap();
        assert!((best..best + 0.02).contains(&bound), "{bound} against {best}");
    }
}
