use super::*;
use crate::random::{Purpose, Random};
use ndarray::{array, s};

fn random(rows: usize, columns: usize, seed: u64) -> Array2<C64> {
    let mut random = Random::new(seed, 0, Purpose::Starts);
    Array2::from_shape_simple_fn((rows, columns), || random.complex_normal())
}

fn bordered(a: &Array2<C64>, outputs: &Array2<C64>, inputs: usize) -> Option<Symmetric> {
    let n = a.nrows();
    let mut system = Symmetric::new(n, inputs, outputs.ncols());
    let fill = |cells: &mut [C64], stride: usize| {
        for (j, column) in cells.chunks_exact_mut(stride).enumerate() {
            let entries = a.row(j).into_iter().chain(outputs.row(j));
            column.iter_mut().zip(entries).skip(j).for_each(|(cell, entry)| *cell = *entry);
        }
    };
    system.factorize(fill).then_some(system)
}

#[test]
fn symmetric_elimination_leaves_small_residuals_at_every_blocking() {
    for n in [0, 1, 7, 8, 9, 50, 100, 225, 288, 301] {
        let half = random(n, n, n as u64);
        let a = &half + &half.t() + Array2::<C64>::eye(n) * C64::from(4.0 * (n as f64).sqrt());
        let (outputs, weights, extra) = (random(n, 5, 1), random(5, 3, 2), random(3, n, 3));
        let symmetric = bordered(&a, &outputs, 2).unwrap();
        let system = symmetric.factors();

        let inputs = outputs.slice(s![.., ..2]);
        let solved = system.respond(&Array2::eye(2));
        assert!(relative_error(&a.dot(&solved.t()), &inputs) < 1e-12, "n = {n}");
        assert!(relative_error(&system.transfer(), &outputs.t().dot(&solved.t())) < 1e-12);
        let back = system.respond_adjoint(&weights, Some(extra.clone()));
        assert!(relative_error(&a.dot(&back.t()), &(outputs.dot(&weights) + extra.t())) < 1e-12);
    }
}

#[test]
fn a_tiny_pivot_falls_back_to_pivoting_and_a_singular_matrix_is_refused() {
    let a = array![[C64::from(1e-14), ONE], [ONE, I]];
    let outputs = random(2, 1, 4);
    let solved = bordered(&a, &outputs, 1).unwrap().factors().respond(&Array2::eye(1));
    assert!(relative_error(&a.dot(&solved.t()), &outputs) < 1e-14);
    assert!(bordered(&array![[ONE, ONE], [ONE, ONE]], &outputs, 1).is_none());
}

#[test]
fn the_adjoint_of_an_unsymmetric_system_uses_its_transpose() {
    let (a, inputs, outputs) = (random(6, 6, 5), random(6, 2, 6), random(6, 3, 7));
    let system = Pivoted::new(&a, &inputs, outputs.clone()).unwrap();
    assert!(relative_error(&a.dot(&system.respond(&Array2::eye(2)).t()), &inputs) < 1e-12);
    let back = system.respond_adjoint(&Array2::eye(3), None);
    assert!(relative_error(&back.dot(&a), &outputs.t()) < 1e-12);
}

#[test]
fn cholesky_whitens() {
    let a = array![[C64::from(2.0), I], [-I, C64::from(2.0)]];
    let factor = Cholesky::new(&a).unwrap();
    assert!(relative_error(&adjoint(&factor.root()).dot(&factor.root()), &a) < 1e-15);
    assert!(relative_error(&factor.unwhiten(&factor.whiten(&a)), &Array2::eye(2)) < 1e-15);
}

#[test]
fn eigenvectors_diagonalize_and_their_values_give_the_determinant() {
    let root = random(5, 3, 9);
    let a = root.dot(&adjoint(&root));
    let (values, vectors) = eigen(&a);
    let scaled = &vectors * &ndarray::Array1::from_iter(values.iter().map(C64::from));
    assert!(
        relative_error(&scaled.dot(&adjoint(&vectors)), &a) < 1e-14
            && values.is_sorted_by(|a, b| a >= b)
    );
    assert!(relative_error(&adjoint(&vectors).dot(&vectors), &Array2::eye(5)) < 1e-14);
    for scale in [1.0, 1e-20] {
        let expected: f64 = values.iter().map(|value| (scale * value).ln_1p()).sum();
        assert!((ln_det_1p(&a * scale) / expected - 1.0).abs() < 1e-12);
    }
}
