//! The ideal mask, as a chain of products. Fields are rows, one for each feed port or stream.

use super::System;
use crate::C64;
use crate::linalg::{Bordered, product, relative_error};
use crate::model::{Loads, Multiport};
use ndarray::{Array2, ArrayRef2, ArrayView2, s};
use std::ops::Range;
use std::sync::Arc;

pub(super) struct Chain {
    /// The atoms of each sheet.
    sheets: Vec<Range<usize>>,
    /// From each sheet to the next, and back. A mask's atoms do not move, so these are read once.
    hops: Vec<[Arc<Array2<C64>>; 2]>,
    /// The e^{iφ} of each atom.
    factors: Vec<C64>,
    /// What leaves each atom.
    fields: Array2<C64>,
    /// From the last sheet to the users.
    channel: Array2<C64>,
}

impl Chain {
    pub(super) fn new(multiport: &Multiport) -> Self {
        let (feed, planes) = (multiport.feed_ports, &multiport.planes[1..]);
        // Equal hops share their memory, and so stay in the processor's cache.
        let mut known: Vec<Arc<Array2<C64>>> = Vec::new();
        let mut share = |hop: ArrayView2<C64>| {
            let is_equal = |other: &&Arc<Array2<C64>>| {
                other.dim() == hop.dim() && relative_error(other, &hop) < 1e-13
            };
            known.iter().find(is_equal).cloned().unwrap_or_else(|| {
                known.push(Arc::new(hop.as_standard_layout().into_owned()));
                known[known.len() - 1].clone()
            })
        };
        let hops = planes.windows(2).map(|pair| {
            let hop = multiport.impedance.slice(s![pair[1].clone(), pair[0].clone()]);
            [share(hop.t()), share(hop)]
        });
        let atoms = multiport.impedance.nrows() - feed;
        Self {
            hops: hops.collect(),
            sheets: planes.iter().map(|plane| plane.start - feed..plane.end - feed).collect(),
            factors: vec![C64::ZERO; atoms],
            fields: Array2::zeros((feed, atoms)),
            channel: Array2::zeros((0, 0)),
        }
    }

    fn last(&self) -> Range<usize> {
        self.sheets.last().cloned().unwrap_or_default()
    }
}

/// Passes `rows` through the `factors` of one sheet, and writes them to its columns of `all`.
fn shift(rows: &mut Array2<C64>, factors: &[C64], sheet: &Range<usize>, all: &mut Array2<C64>) {
    for (row, copy) in rows.rows_mut().into_iter().zip(all.rows_mut()) {
        let [row, copy] = [row, copy].map(|row| row.into_slice().expect("rows are contiguous"));
        row.iter_mut().zip(&factors[sheet.clone()]).for_each(|(field, factor)| *field *= factor);
        copy[sheet.clone()].copy_from_slice(row);
    }
}

impl System for Chain {
    fn solve(&mut self, multiport: &Multiport, loads: &[&Loads]) -> bool {
        self.factors.fill(C64::ZERO);
        for entry in
            loads.iter().flat_map(|loads| &loads.entries).filter(|own| own.row == own.column)
        {
            self.factors[entry.row as usize] += entry.impedance;
        }
        self.factors.iter_mut().for_each(|load| *load = -load.inv());
        let (feed, first) = (multiport.feed_ports, self.sheets.first().map_or(0, Range::len));
        let mut rows = multiport
            .impedance
            .slice(s![feed..feed + first, ..feed])
            .t()
            .as_standard_layout()
            .into_owned();
        for (index, sheet) in self.sheets.iter().enumerate() {
            if index > 0 {
                rows = product(&rows, &self.hops[index - 1][0]);
            }
            shift(&mut rows, &self.factors, sheet, &mut self.fields);
        }
        self.channel = multiport.channel.slice(s![.., feed + self.last().start..]).to_owned();
        true
    }

    fn solved(&self) -> &dyn Bordered {
        self
    }
}

impl Bordered for Chain {
    fn transfer(&self) -> Array2<C64> {
        let feed = self.fields.nrows();
        let mut transfer = Array2::zeros((feed + self.channel.nrows(), feed));
        let heard = product(&self.channel, &self.fields.slice(s![.., self.last()]).t());
        transfer.slice_mut(s![feed.., ..]).assign(&-heard);
        transfer
    }

    fn respond(&self, weights: &ArrayRef2<C64>) -> Array2<C64> {
        product(&-&weights.t(), &self.fields)
    }

    fn respond_adjoint(&self, weights: &ArrayRef2<C64>, extra: Option<Array2<C64>>) -> Array2<C64> {
        let mut adjoint = Array2::zeros((weights.ncols(), self.factors.len()));
        let mut rows = product(&-&weights.slice(s![self.fields.nrows().., ..]).t(), &self.channel);
        for (index, sheet) in self.sheets.iter().enumerate().rev() {
            if let Some([_, back]) = self.hops.get(index) {
                rows = product(&rows, back);
            }
            if let Some(extra) = &extra {
                rows -= &extra.slice(s![.., sheet.clone()]);
            }
            shift(&mut rows, &self.factors, sheet, &mut adjoint);
        }
        adjoint
    }
}
