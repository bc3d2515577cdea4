//! The reduced models, whose Z is not symmetric, by LU.

use super::System;
use crate::C64;
use crate::linalg::{Bordered, I, Pivoted};
use crate::model::{Loads, Model, Multiport};
use ndarray::{Axis, concatenate, s};

#[derive(Default)]
pub(super) struct Reduced {
    factors: Option<Pivoted>,
    /// Z_nn + M_nn of each atom under the phase mask, which keeps only its phase.
    unmasked: Option<Vec<C64>>,
}

impl System for Reduced {
    fn solve(&mut self, multiport: &Multiport, loads: &[&Loads]) -> bool {
        let Multiport { impedance: z, channel: g, feed_ports: feed, model, .. } = multiport;
        let feed = *feed;
        let mut a = z.slice(s![feed.., feed..]).to_owned();
        let masked = *model == Model::PhaseMask;
        for entry in loads.iter().flat_map(|loads| &loads.entries) {
            let (row, column) = entry.place();
            if row == column {
                a[[row, row]] += entry.impedance;
            } else if !masked {
                a[[row, column]] += entry.impedance;
                a[[column, row]] += entry.impedance;
            }
        }
        if masked {
            self.unmasked = Some(a.diag().to_vec());
            a.diag_mut().mapv_inplace(|d| d / d.norm());
        }
        let outputs = concatenate![Axis(0), z.slice(s![..feed, feed..]), g.slice(s![.., feed..])];
        self.factors = Pivoted::new(&a, &z.slice(s![feed.., ..feed]), outputs.reversed_axes());
        self.factors.is_some()
    }

    fn solved(&self) -> &dyn Bordered {
        self.factors.as_ref().expect("the system is solved before it is used")
    }

    fn pull_back(&self, loads: &Loads, weights: &mut [C64]) {
        let Some(unmasked) = &self.unmasked else { return };
        for (weight, entry) in weights.iter_mut().zip(&loads.entries) {
            let d = unmasked[entry.row as usize];
            let by_phase =
                if entry.row == entry.column { (*weight * I * d / d.norm()).re } else { 0.0 };
            *weight = -I * by_phase / d;
        }
    }
}
