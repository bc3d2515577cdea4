//! What a set of currents radiates.

use super::emitters::Emitters;

use super::KAPPA;
use crate::C64;
use ndarray::Array1;

/// 4π times the power that each stream sends into a unit solid angle around each unit vector of `directions`.
/// Over the power drawn, that is the gain.
pub(crate) fn pattern(
    Emitters { kernel, stack, currents }: &Emitters,
    directions: &[[f64; 3]],
) -> Vec<Vec<f64>> {
    let far_fields = Vec::from_iter(stack.planes.iter().map(|plane| kernel.far_field_at(plane.z)));
    let (spans, streams) = (stack.spans(), currents.ncols());
    let mut pattern = vec![Vec::with_capacity(directions.len()); streams];
    for &[u, v, w] in directions {
        let (sin, cos) = v.atan2(u).sin_cos();
        let polarizations =
            [[w * cos, w * sin, -u.hypot(v)], [-sin, cos, 0.0]].map(|unit| unit.map(C64::from));
        let mut fields = [(); 2].map(|()| Array1::<C64>::zeros(streams));
        for ((plane, span), far_field) in stack.planes.iter().zip(&spans).zip(&far_fields) {
            let mut sum = Array1::<C64>::zeros(streams);
            for (port, [x, y]) in span.clone().zip(&plane.ports) {
                sum.scaled_add(
                    C64::cis(-KAPPA * (u * x + v * y + w * plane.z)),
                    &currents.row(port),
                );
            }
            fields
                .iter_mut()
                .zip(&polarizations)
                .for_each(|(field, unit)| field.scaled_add(far_field([u, v, w], unit), &sum));
        }
        for (stream, samples) in pattern.iter_mut().enumerate() {
            samples.push(1.5 * (fields[0][stream].norm_sqr() + fields[1][stream].norm_sqr()));
        }
    }
    pattern
}
