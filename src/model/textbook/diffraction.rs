//! How a wave crosses the gap between two planes of the ideal mask.

use crate::model::kernel::{Coupling, diffraction};

use crate::C64;
use crate::linalg::{adjoint, energy, product};
use crate::model::{KAPPA, Plane, Site};
use ndarray::Array2;

/// One cell of a plane's lattice: the median area that the steps from an atom to its nearest neighbour, and to the
/// nearest one off that line, span. A row alone has square cells, and a lone atom one of λ/2.
fn cell_area(plane: &Plane) -> f64 {
    let square = |[x, y]: &Site| x * x + y * y;
    let shorter = |a: &Site, b: &Site| square(a).total_cmp(&square(b));
    let area = |from: &Site| {
        let steps = plane
            .ports
            .iter()
            .filter(|to| *to != from)
            .map(|to| [to[0] - from[0], to[1] - from[1]]);
        let first = steps.clone().min_by(shorter)?;
        let spanned = |step: &Site| (first[0] * step[1] - first[1] * step[0]).abs();
        // A lattice's two shortest steps are 60° apart at least, and these are more than 30°.
        let across =
            steps.filter(|step| 4.0 * spanned(step).powi(2) > square(&first) * square(step));
        Some(across.min_by(shorter).map_or(square(&first), |second| spanned(&second)))
    };
    let mut areas: Vec<f64> = plane.ports.iter().filter_map(area).collect();
    areas.sort_by(f64::total_cmp);
    areas.get(areas.len() / 2).copied().unwrap_or(0.25)
}

/// The Rayleigh–Sommerfeld coefficient (A h/R²) (1/2πR − i) e^{iκR}, with the cell of `to` as the area A
/// (An, Di Renzo, Debbah and Yuen, ICC 2023).
pub(in crate::model) fn across(to: &Plane, from: &Plane) -> Coupling {
    let h = to.z - from.z;
    diffraction(h, (cell_area(to) * h / KAPPA).into())
}

/// The greatest power gain of the gap between two planes, by power iteration. A passive gap has at most 1.
pub(crate) fn greatest_gain(to: &Plane, from: &Plane) -> f64 {
    let coupling = across(to, from);
    let matrix = Array2::from_shape_fn((to.ports.len(), from.ports.len()), |(a, b)| {
        coupling.at::<false>([0, 1].map(|axis| to.ports[a][axis] - from.ports[b][axis]))[0]
    });
    let back = adjoint(&matrix);
    // A chirp has some of every mode.
    let mut field = Array2::from_shape_fn((from.ports.len(), 1), |(n, _)| C64::cis((n * n) as f64));
    let mut gain = 0.0;
    for _ in 0..100 {
        let beyond = product(&matrix, &(&field / energy(&field).sqrt()));
        (gain, field) = (energy(&beyond), product(&back, &beyond));
    }
    gain
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Aperture, grid};

    #[test]
    fn a_cell_has_its_area_however_the_lattice_lies() {
        let area = |sides, place: &dyn Fn(Site) -> Site| {
            let ports = grid(sides, [1.0; 2]).into_iter().map(place).collect();
            cell_area(&Plane::level(0.0, Aperture::default(), ports))
        };
        let cases = [
            (area([4, 4], &|[x, y]| [0.2 * x, 0.7 * y]), 0.14),
            (area([4, 4], &|[x, y]| [0.3 * x - 0.4 * y, 0.4 * x + 0.3 * y]), 0.25),
            (area([4, 4], &|[x, y]| [x + y / 2.0, 0.866 * y]), 0.866),
            (area([4, 4], &|[x, y]| [x + 1e-5 * y * y, y + 1e-5 * x * x]), 1.0),
            (area([5, 1], &|[x, _]| [0.3 * x, 0.0]), 0.09),
            (area([1, 1], &|site| site), 0.25),
        ];
        assert!(cases.iter().all(|(area, expected)| (area - expected).abs() < 1e-4), "{cases:?}");
    }
}
