//! The field in and around a stack. Each result is the sum of |E|² over the columns of `currents`,
//! which has a row for every port.

use super::emitters::Emitters;
use super::textbook::diffraction;
use super::{Plane, Site, Stack};
use crate::C64;
use ndarray::{Array1, ArrayRef2};

/// A field is singular at its source, so no height is taken nearer to a plane than this.
const NEAREST: f64 = 1e-4;

/// At some `sites` of the height `z`, from the element's own field in all three components.
pub(crate) fn of_elements(
    Emitters { kernel, stack, currents }: &Emitters,
    z: f64,
    sites: &[Site],
) -> Vec<f64> {
    let apart =
        |from: f64| if (z - from).abs() < NEAREST { from + NEAREST.copysign(z - from) } else { z };
    let fields = Vec::from_iter(
        stack.planes.iter().map(|plane| kernel.field_between([apart(plane.z), plane.z])),
    );
    let component = |[x, y]: Site, axis: usize| {
        let along = std::array::from_fn(|i| f64::from(i == axis).into());
        let ports = stack
            .planes
            .iter()
            .zip(&fields)
            .flat_map(|(plane, field)| plane.ports.iter().map(move |port| (port, field)));
        intensity(ports.map(|(port, field)| field([x - port[0], y - port[1]], &along)[0]), currents)
    };
    sites.iter().map(|&site| (0..3).map(|axis| component(site, axis)).sum()).collect()
}

/// The same for an ideal mask, where only the plane below radiates, by the coefficient of its hop.
/// Nothing goes backwards, so there is no field behind the feed.
pub(crate) fn of_mask(
    stack: &Stack,
    currents: &ArrayRef2<C64>,
    z: f64,
    sites: &[Site],
) -> Vec<f64> {
    let Some(below) = stack.planes.iter().rposition(|plane| plane.z < z) else {
        return vec![0.0; sites.len()];
    };
    let from = &stack.planes[below];
    let to = stack.planes.get(below + 1).unwrap_or(from);
    let coupling = diffraction::across(&Plane { z: z.max(from.z + NEAREST), ..to.clone() }, from);
    let currents = currents.slice(ndarray::s![stack.spans()[below].clone(), ..]);
    let at = |&[x, y]: &Site| {
        let field = |port: &Site| coupling.at::<false>([x - port[0], y - port[1]])[0];
        intensity(from.ports.iter().map(field), &currents)
    };
    sites.iter().map(at).collect()
}

fn intensity(fields: impl Iterator<Item = C64>, currents: &ArrayRef2<C64>) -> f64 {
    let mut sums = Array1::<C64>::zeros(currents.ncols());
    fields.zip(currents.rows()).for_each(|(field, row)| sums.scaled_add(field, &row));
    sums.iter().map(C64::norm_sqr).sum()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::textbook::Cascade;
    use crate::model::{Aperture, Element, KAPPA, Profile, Scene, Transfer, grid};
    use ndarray::Array2;

    fn stack() -> Stack {
        let plane =
            |z, side, pitch| Plane::level(z, Aperture::default(), grid([side; 2], [pitch; 2]));
        let element = Element { profile: Profile::Point, polarization: 0.4, ..Element::default() };
        Stack { element, planes: vec![plane(0.0, 2, 0.5), plane(0.6, 3, 0.4), plane(1.5, 4, 0.3)] }
    }

    fn scattered(shape: (usize, usize)) -> Array2<C64> {
        Array2::from_shape_fn(shape, |(n, k)| {
            C64::from_polar(1.0 + k as f64, (n * n + 3 * k * n) as f64)
        })
    }

    #[test]
    fn the_field_of_points_is_that_of_the_textbooks_hertzian_dipoles() {
        let (stack, currents) = (stack(), scattered((29, 2)));
        let moment = [0.4_f64.cos(), 0.4_f64.sin(), 0.0];
        for [x, y, z] in [[0.1, 0.2, 0.3], [-0.7, 0.05, 0.61], [0.3, -1.0, -0.4], [2.0, 1.0, 9.0]] {
            let mut fields = [[C64::ZERO; 3]; 2];
            for (port, currents) in stack.positions().iter().zip(currents.rows()) {
                let ray = [x - port[0], y - port[1], z - port[2]];
                let r = ray.iter().map(|part| part * part).sum::<f64>().sqrt();
                let (cosine, u) = ((ray[0] * moment[0] + ray[1] * moment[1]) / r, KAPPA * r);
                for axis in 0..3 {
                    let radial = cosine * ray[axis] / r;
                    let near = (3.0 * radial - moment[axis]) * C64::new(u.powi(-3), -u.powi(-2));
                    let field = 1.5 * C64::cis(u) * ((moment[axis] - radial) / u + near);
                    (0..2).for_each(|k| fields[k][axis] += field * currents[k]);
                }
            }
            let expected: f64 = fields.iter().flatten().map(C64::norm_sqr).sum();
            let found = of_elements(
                &Emitters::new(&Scene::new(stack.clone(), Vec::new()), &currents),
                z,
                &[[x, y]],
            )[0];
            assert!((found / expected - 1.0).abs() < 1e-9, "{found} and {expected} at {z}");
        }
        assert!(
            of_elements(
                &Emitters::new(&Scene::new(stack.clone(), Vec::new()), &currents),
                0.6,
                &[[0.0, 0.0]]
            )[0]
            .is_finite()
        );
    }

    #[test]
    fn the_field_that_reaches_a_masks_atom_is_as_strong_as_that_which_leaves_it() {
        let stack = stack();
        let mut cascade = Cascade::new(
            &Scene::new(stack.clone(), Vec::new()),
            &stack.sites(),
            crate::model::Model::IdealMask,
        );
        cascade.set(crate::model::textbook::Theta::of_phases(&Vec::from_iter(
            (0..25).map(|n| f64::from(n * n)),
        )));
        let precoder = scattered((4, 2));
        let currents =
            ndarray::concatenate![ndarray::Axis(0), precoder, cascade.induced(&precoder).t()];
        for (plane, span) in stack.planes.iter().zip(stack.spans()).skip(1) {
            for (found, port) in
                of_mask(&stack, &currents, plane.z, &plane.ports).into_iter().zip(span)
            {
                let expected = crate::linalg::energy(currents.row(port));
                assert!((found / expected - 1.0).abs() < 1e-9, "{found} and {expected}");
            }
        }
        assert_eq!(of_mask(&stack, &currents, -0.1, &[[0.0; 2]]), [0.0]);
    }
}
