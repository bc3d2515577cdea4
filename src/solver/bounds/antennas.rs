//! The weighted sum capacity for users with several antennas, through the dual uplink
//! (Vishwanath, Jindal and Goldsmith, 2003).
//!
//! Each user has a covariance Q_k in place of a power. The value is concave in them, so with the
//! gradients G_k it is at most its value at any Q plus max_k λ_max(G_k) − Σ tr(G_k Q_k).

use super::capacity::Capacity;
use crate::C64;
use crate::linalg::{adjoint, eigen, energy, hermitian_part, inner, ln_det_1p, product, solve};
use crate::solver::receivers::Receivers;
use ndarray::{Array1, Array2, ArrayRef2, s};
use std::f64::consts::LN_2;

/// The bound holds wherever the iteration stops; stopping early only widens its gap.
const MOST_STEPS: usize = 200;

/// Bounds the weighted sum capacity, or gives `None` if the channel is not finite.
pub(super) fn sum_capacity(gram: &ArrayRef2<C64>, receivers: &Receivers) -> Option<Capacity> {
    let Receivers { weights, antennas, .. } = receivers;
    let size = gram.nrows();
    let mut levels = weights.clone();
    levels.sort_by(|a, b| b.total_cmp(a));
    levels.push(0.0);
    // Q = F Fᴴ, with a block for each user.
    let mut root = Array2::<C64>::eye(size) / (size as f64).sqrt();
    let (mut reached, mut bound) = (0.0_f64, f64::INFINITY);
    for _ in 0..MOST_STEPS {
        let (mut value, mut gradient) = (0.0, Array2::<C64>::zeros((size, size)));
        for pair in levels.windows(2).filter(|pair| pair[0] > pair[1]) {
            let (step, mut heard) = ((pair[0] - pair[1]) / LN_2, gram.to_owned());
            for (rows, _) in antennas.iter().zip(weights).filter(|(_, weight)| **weight < pair[0]) {
                heard.slice_mut(s![rows.clone(), ..]).fill(C64::default());
                heard.slice_mut(s![.., rows.clone()]).fill(C64::default());
            }
            let spread = product(&heard, &root);
            value += step * ln_det_1p(product(&adjoint(&root), &spread));
            gradient +=
                &(solve(&(product(&spread, &adjoint(&root)) + Array2::<C64>::eye(size)), &heard)?
                    * step);
        }
        let (mut steepest, mut mean) = (0.0_f64, 0.0);
        for rows in antennas {
            let block = s![rows.clone(), rows.clone()];
            let (user_gradient, user_root) =
                (hermitian_part(&gradient.slice(block)), root.slice(block).to_owned());
            let (values, vectors) = eigen(&user_gradient);
            steepest = steepest.max(values[0]);
            mean += inner(&user_root, &product(&user_gradient, &user_root));
            // Q ← G^½ Q G^½ moves power to the directions in which the gradient is large.
            let roots =
                Array1::from_iter(values.iter().map(|value| C64::from(value.max(0.0).sqrt())));
            root.slice_mut(block)
                .assign(&product(&(&vectors * &roots), &product(&adjoint(&vectors), &user_root)));
        }
        (reached, bound) = (reached.max(value), bound.min(value + (steepest - mean).max(0.0)));
        if bound - reached <= 1e-6 * reached {
            break;
        }
        root /= C64::from(energy(&root).sqrt());
    }
    Some(Capacity { bound, gap: (bound - reached).max(0.0), powers: Vec::new() })
}
