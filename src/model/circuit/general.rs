//! Any Z under any law A v = B i, by LU. It serves the reduced models, whose Z is not symmetric.
//!
//! The network sees v = −(Z_ss ι + Z_s0 w), so the atoms' currents solve (A Z_ss + B) ι = −A Z_s0 w.

use super::System;
use crate::C64;
use crate::linalg::{Bordered, I, Pivoted, product};
use crate::model::loads::OPEN;
use crate::model::{Law, Loads, Model, Multiport};
use ndarray::{Array2, ArrayRef2, Axis, concatenate, s};

#[derive(Default)]
pub(super) struct General {
    factors: Option<Pivoted>,
    on_voltages: Option<Array2<C64>>,
    /// Z_nn + M_nn of each atom under the phase mask, which keeps only its phase.
    unmasked: Option<Vec<C64>>,
}

/// An open atom carries no current, and so has no phase that a mask could keep.
fn is_open(impedance: C64) -> bool {
    impedance.im > OPEN.im / 2.0
}

impl General {
    /// `false` if the circuit is singular.
    fn solve_under(
        &mut self,
        multiport: &Multiport,
        Law { on_voltages, mut on_currents }: Law,
    ) -> bool {
        let &Multiport { impedance: ref z, channel: ref g, feed_ports: feed, model, .. } =
            multiport;
        let rows = z.slice(s![feed.., ..]);
        let weighted = on_voltages.as_ref().map(|a| product(a, &rows));
        let rows = weighted.as_ref().map_or(rows, |weighted| weighted.view());
        if model == Model::PhaseMask {
            on_currents = Array2::from_diag(&on_currents.diag());
        }
        let mut matrix = on_currents + rows.slice(s![.., feed..]);
        if model == Model::PhaseMask {
            self.unmasked = Some(matrix.diag().to_vec());
            matrix.diag_mut().mapv_inplace(|d| if is_open(d) { d } else { d / d.norm() });
        }
        let outputs = concatenate![Axis(0), z.slice(s![..feed, feed..]), g.slice(s![.., feed..])];
        self.factors = Pivoted::new(&matrix, &rows.slice(s![.., ..feed]), outputs.reversed_axes());
        self.on_voltages = on_voltages;
        self.factors.is_some()
    }

    fn factors(&self) -> &Pivoted {
        self.factors.as_ref().expect("the system is solved before it is used")
    }
}

impl System for General {
    fn solve(&mut self, multiport: &Multiport, loads: &[&Loads]) -> bool {
        self.solve_under(
            multiport,
            Law::of(loads, multiport.impedance.nrows() - multiport.feed_ports),
        )
    }

    fn solved(&self) -> &dyn Bordered {
        self
    }

    fn pull_back(&self, loads: &Loads, weights: &mut [C64]) {
        let Some(unmasked) = &self.unmasked else { return };
        for (weight, entry) in weights.iter_mut().zip(&loads.entries) {
            let d = unmasked[entry.row as usize];
            if is_open(d) {
                continue;
            }
            let by_phase =
                if entry.row == entry.column { (*weight * I * d / d.norm()).re } else { 0.0 };
            *weight = -I * by_phase / d;
        }
    }
}

/// With (A Z_ss + B)⁻¹ A in the place of (Z_ss + M)⁻¹.
impl Bordered for General {
    fn transfer(&self) -> Array2<C64> {
        self.factors().transfer()
    }

    fn respond(&self, weights: &ArrayRef2<C64>) -> Array2<C64> {
        self.factors().respond(weights)
    }

    fn respond_adjoint(&self, weights: &ArrayRef2<C64>, extra: Option<Array2<C64>>) -> Array2<C64> {
        let adjoint = self.factors().respond_adjoint(weights, extra);
        self.on_voltages.as_ref().map(|a| product(&adjoint, a)).unwrap_or(adjoint)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::relative_error;
    use crate::model::{Aperture, Element, Plane, Scene, Stack, grid};
    use ndarray::array;

    /// One feed port, and two atoms.
    fn multiport() -> Multiport {
        let planes = vec![
            Plane::level(0.0, Aperture::default(), vec![[0.1, 0.2]]),
            Plane::level(0.4, Aperture::default(), grid([2, 1], [0.3; 2])),
        ];
        let scene = Scene::new(Stack { element: Element::default(), planes }, Vec::new());
        scene.multiport(&scene.stack.sites(), Model::Exact)
    }

    /// The circuit is reciprocal, so its adjoint for the feed's voltage is its response to the feed's current.
    fn assert_induces(law: Law, expected: Array2<C64>) {
        let (mut system, unit) = (General::default(), Array2::eye(1));
        assert!(system.solve_under(&multiport(), law));
        for found in [system.respond(&unit), system.respond_adjoint(&unit, None)] {
            assert!(relative_error(&found, &expected) < 1e-12, "{found} against {expected}");
        }
    }

    #[test]
    fn an_open_atom_is_as_if_it_were_not_there() {
        let (z, loads) = (multiport().impedance, Loads::uniform(2, I * 0.7).with_open([0]));
        assert_induces(
            Law::of(&[&loads], 2),
            array![[C64::ZERO, z[[2, 0]] / (z[[2, 2]] + I * 0.7)]],
        );
    }

    #[test]
    fn a_through_connection_makes_two_atoms_one_loop() {
        let [on_voltages, on_currents] =
            [array![[1.0, -1.0], [0.0, 0.0]], array![[0.0, 0.0], [1.0, 1.0]]]
                .map(|matrix| matrix.mapv(C64::from));
        let (z, through) =
            (multiport().impedance, Law { on_voltages: Some(on_voltages), on_currents });
        assert!(
            relative_error(
                &through.scattering(1.3).unwrap(),
                &array![[0.0, 1.0], [1.0, 0.0]].mapv(C64::from)
            ) < 1e-15
        );
        let current = (z[[1, 0]] - z[[2, 0]]) / (z[[1, 1]] - 2.0 * z[[1, 2]] + z[[2, 2]]);
        assert_induces(through, array![[current, -current]]);
    }
}
