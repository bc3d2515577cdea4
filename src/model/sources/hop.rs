//! A channel in place of the kernel, between two runs of planes.

use super::Block;
use super::fading::{End, Fading, Scattering};
use crate::C64;
use crate::model::kernel::Coupling;
use crate::model::{Kernel, Stack};
use serde::Serialize;
use std::cell::OnceCell;
use std::ops::Range;
use std::sync::Arc;

/// This plane and every later one, however many a stack has.
pub(crate) fn onwards(plane: usize) -> Range<usize> {
    plane..usize::MAX
}

/// With no `direct` and no `scattered` part, the planes do not couple at all.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct Hop {
    pub from: Range<usize>,
    /// These planes come after those that it leads `from`.
    pub to: Range<usize>,
    /// The factor on the kernel.
    pub direct: f64,
    /// A fading, and the factor on it.
    pub scattered: Option<(Fading, f64)>,
}

impl Hop {
    pub(crate) fn joins(&self, to: usize, from: usize) -> bool {
        self.from.contains(&from) && self.to.contains(&to)
    }

    /// Whether it is sound in a stack of so many planes.
    pub(in crate::model) fn fits(&self, planes: usize) -> bool {
        !self.from.is_empty()
            && (self.from.end..planes).contains(&self.to.start)
            && self.scattered.iter().all(|(fading, _)| fading.is_sound())
    }

    pub(crate) fn follows_ports(&self) -> bool {
        self.scattered.is_none_or(|(fading, _)| fading.scattering.is_physical())
    }

    /// The terms of the block between two planes that it joins, times `share`.
    pub(in crate::model) fn blocks<'a>(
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
