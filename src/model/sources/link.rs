//! A channel in place of the kernel, between the lower planes of a stack and the upper ones.

use super::Block;
use super::fading::{End, Fading, Scattering};
use crate::C64;
use crate::model::kernel::Coupling;
use crate::model::{Kernel, Stack};
use serde::Serialize;
use std::cell::OnceCell;
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(crate) struct Link {
    /// The first of the upper planes.
    pub plane: usize,
    /// The factor on the kernel.
    pub direct: f64,
    /// A fading, and the factor on it.
    pub scattered: Option<(Fading, f64)>,
}

impl Link {
    pub(crate) fn joins(&self, to: usize, from: usize) -> bool {
        from < self.plane && self.plane <= to
    }

    pub(crate) fn follows_ports(&self) -> bool {
        self.scattered.is_none_or(|(fading, _)| fading.scattering.is_physical())
    }

    /// The terms of the block between two planes that it joins, times `share`.
    pub(super) fn blocks<'a>(
        &'a self,
        kernel: &'a Kernel,
        stack: &'a Stack,
        share: f64,
    ) -> impl Fn(usize, usize) -> Vec<Block> + 'a {
        let (shared, spans) = (OnceCell::new(), stack.spans());
        move |to, from| {
            let direct = (self.direct != 0.0).then(|| {
                let (coupling, factor) =
                    (kernel.across(stack.planes[to].z - stack.planes[from].z), self.direct * share);
                Block::Sampled(Coupling::computed(move |offset| {
                    coupling.at::<true>(offset).map(|part| part * factor)
                }))
            });
            let scattered = self.scattered.map(|(fading, factor)| {
                let factor = factor * share;
                let ends = || {
                    Arc::new([
                        fading.end(
                            kernel.far_field_at(stack.planes[to].z),
                            End::Far,
                            -1.0,
                            [to, from],
                            |_| C64::ONE,
                        ),
                        fading.end(
                            kernel.far_field_at(stack.planes[from].z),
                            End::Near,
                            1.0,
                            [to, from],
                            |_| factor.into(),
                        ),
                    ])
                };
                match fading.scattering {
                    Scattering::Independent => {
                        let (rows, columns) = (spans[to].clone(), spans[from].clone());
                        let values = fading.independent([to, from], rows.len() * columns.len());
                        Block::Listed(Box::new(move |a, b| {
                            values[(a - rows.start) * columns.len() + b - columns.start] * factor
                        }))
                    }
                    Scattering::Sinc => Block::Paths(ends()),
                    _ => Block::Paths(shared.get_or_init(ends).clone()),
                }
            });
            direct.into_iter().chain(scattered).collect()
        }
    }
}
