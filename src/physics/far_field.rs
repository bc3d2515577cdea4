//! What a set of currents radiates.

use super::{KAPPA, Kernel, Stack};
use crate::C64;
use ndarray::ArrayRef2;

/// Far enough for an element's field to be radiation alone, to twelve digits.
const FAR: f64 = 1e5;

/// 4π times the power that each column of `currents` sends into a unit solid angle around each
/// unit vector of `directions`. Over the power drawn it is the gain, and its mean over the sphere
/// is the radiated power. `currents` has a row for every port.
pub fn radiation_pattern(
    stack: &Stack,
    currents: &ArrayRef2<C64>,
    directions: &[[f64; 3]],
) -> Vec<Vec<f64>> {
    let kernel = Kernel::new(stack.element.profile, stack.element.polarization);
    let ports: Vec<[f64; 3]> = stack.positions();
    let mut pattern = vec![Vec::with_capacity(directions.len()); currents.ncols()];
    for direction in directions {
        let component = |axis| {
            kernel.field(
                direction.map(|part| part * FAR),
                &std::array::from_fn(|i| f64::from(i == axis).into()),
            )[0]
        };
        let element: f64 = (0..3).map(|axis| component(axis).norm_sqr()).sum::<f64>()
            * (KAPPA * FAR).powi(2)
            / 1.5;
        let phases: Vec<C64> = ports
            .iter()
            .map(|port| C64::cis(-KAPPA * (0..3).map(|i| port[i] * direction[i]).sum::<f64>()))
            .collect();
        for (samples, stream) in pattern.iter_mut().zip(currents.columns()) {
            samples.push(
                element
                    * phases
                        .iter()
                        .zip(stream)
                        .map(|(phase, current)| phase * current)
                        .sum::<C64>()
                        .norm_sqr(),
            );
        }
    }
    pattern
}
