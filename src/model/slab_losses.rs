//! Where the power goes that leaves the elements and does not reach the far field.

use super::emitters::Emitters;
use super::layers::{Layers, Part, Passage};
use crate::C64;
use std::sync::Arc;

pub(crate) struct SlabLosses {
    /// What the same currents would send along lossless slabs. Lossy ones absorb it on its way.
    pub surface_waves: f64,
    /// The rest of the loss, which heats the slabs near the elements.
    pub dielectric: f64,
}

/// Splits the loss of `emitters`, which give off the power `emitted`, into surface waves and heat.
pub(crate) fn split(emitters: &Emitters, layers: &Layers, emitted: f64) -> SlabLosses {
    let lossless = layers.lossless();
    let guided = power(emitters, &lossless, Part::Guided).max(0.0).min(emitted);
    let lost = if lossless == *layers {
        guided
    } else {
        (emitted - power(emitters, layers, Part::Radiated)).max(0.0)
    };
    SlabLosses { surface_waves: guided.min(lost), dielectric: (lost - guided).max(0.0) }
}

/// Σ conj(ι_a) M_ab ι_b over all streams, where M is the matrix of one `part` of the coupling.
pub(super) fn power(
    Emitters { kernel, stack, currents }: &Emitters,
    layers: &Layers,
    part: Part,
) -> f64 {
    let (layers, spans, mut sum) = (Arc::new(layers.clone()), stack.spans(), 0.0);
    let aligned = Vec::from_iter(stack.sites().into_iter().map(|site| kernel.rotation.enter(site)));
    for (to, from) in (0..spans.len()).flat_map(|to| (0..=to).map(move |from| (to, from))) {
        let coupling = kernel.through(&Passage {
            layers: layers.clone(),
            part,
            heights: [to, from].map(|plane| stack.planes[plane].z),
        });
        for (a, b) in spans[to]
            .clone()
            .flat_map(|a| spans[from].clone().take_while(move |&b| b <= a).map(move |b| (a, b)))
        {
            let entry =
                coupling.at::<false>([0, 1].map(|axis| aligned[a][axis] - aligned[b][axis]))[0];
            let overlap: C64 =
                currents.row(a).iter().zip(currents.row(b)).map(|(a, b)| a.conj() * b).sum();
            sum += (overlap * if part == Part::Guided { entry.re.into() } else { entry }).re
                * if a == b { 1.0 } else { 2.0 };
        }
    }
    sum
}
