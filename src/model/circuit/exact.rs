//! The exact model, by one dense LDLᵀ.

use super::System;
use crate::linalg::{Bordered, Symmetric};
use crate::model::{Loads, Multiport};

impl System for Symmetric {
    fn solve(&mut self, multiport: &Multiport, loads: &[&Loads]) -> bool {
        let (z, g, feed) = (&multiport.impedance, &multiport.channel, multiport.feed_ports);
        let ports = z.nrows();
        let [z, g] = [z, g].map(|matrix| matrix.as_standard_layout());
        let [z, g] = [&z, &g].map(|matrix| matrix.as_slice().expect("the layout is standard"));
        self.factorize(|cells, stride| {
            let rows = z.chunks_exact(ports).skip(feed);
            for (atom, (column, row)) in cells.chunks_exact_mut(stride).zip(rows).enumerate() {
                let (stack, border) = column.split_at_mut(ports - feed);
                stack[atom..].copy_from_slice(&row[feed + atom..]);
                let outputs = row[..feed].iter().chain(g.iter().skip(feed + atom).step_by(ports));
                border.iter_mut().zip(outputs).for_each(|(cell, entry)| *cell = *entry);
            }
            for loads in loads {
                for entry in &loads.entries {
                    cells[entry.column as usize * stride + entry.row as usize] += entry.impedance;
                }
            }
        })
    }

    fn solved(&self) -> &dyn Bordered {
        self.factors()
    }
}
