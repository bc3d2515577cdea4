//! How the numbers were made, and what they mean.

use super::objectives;
use crate::model::Model;
use crate::plan::Plan;
use crate::plan::Scheme;
use crate::plan::present::Item;
use crate::report::document::Block;
use crate::solver::{Metric, Objective};
use indexmap::IndexSet;
use std::collections::BTreeSet;

const UNITS: &str = "Where no unit is given, lengths are in wavelengths and impedances in units of the radiation resistance. Powers are in units of the noise, and a positive reactance is capacitive.";
const MEANS: &str = "Numbers are means over the drops, and ± gives the 95\u{a0}% confidence interval. A drop has the same random numbers at every sweep point and for \
every scheme, so differences are paired, and are known better than the intervals of their two sides suggest.";
const MASK: &str = "An ideal mask is a textbook model, and is scored under that model alone: free phases of unit size, Rayleigh–Sommerfeld hops from one sheet to the \
next, no coupling, reflection or loss, and the precoder's squared norm as the power. No loads realize it, so its numbers are not those of any hardware, and \
its rate is the promised one.";
const SURFACE: &str = "An ideal surface is a textbook model, and is scored under that model alone. Its channel is the direct one plus every path forward through the surfaces, \
each of which scatters by a symmetric unitary matrix. It has no coupling, no loss and no structural scattering, and the power is the precoder's squared norm. \
So its numbers are not those of any hardware, and its rate is the promised one.";
const BAND: &str = "Over a band, one set of loads and positions serves all subcarriers. Each has its own precoder and the same power, and a number is the mean over them. Pictures of a design show its centre.";
const PILOTS: &str = "A scheme with pilots is designed on estimated channels, and scored on the true ones. The time that the pilots take is not charged to its rate.";
const BOUND: &str = "The holographic bound (HUB) frees the feed to any current on its aperture, and keeps the atoms and loads of the port design. Its rate \
is WMMSE's local optimum, so it estimates the best linear precoder there and proves nothing; its sum capacity bounds every precoder \
on the retained modes. Neither bounds other loads or atom positions, and both hold for ports only to the accuracy that the residuals show.";

pub(super) fn blocks(plan: &Plan) -> Vec<Block> {
    let mut blocks = vec![Block::Paragraph(UNITS.into())];
    if plan.sweeps.is_empty() {
        return blocks;
    }
    let cells = || {
        plan.sweeps.iter().flat_map(|sweep| (0..sweep.grid.cells()).map(move |cell| (sweep, cell)))
    };
    let schemes: Vec<Scheme> = cells().map(|(sweep, cell)| sweep.scheme(cell)).collect();
    let textbook_schemes = schemes.iter().filter(|scheme| scheme.is_textbook()).count();
    let exact = "is scored under the exact coupled model, whatever model it was designed with.";
    blocks.push(Block::Paragraph(match textbook_schemes {
        0 => format!("Every design {exact} {MEANS}"),
        _ if textbook_schemes < schemes.len() => {
            format!("Every design of real loads {exact} {MEANS}")
        }
        _ => MEANS.into(),
    }));
    let has_band = cells().any(|(sweep, cell)| sweep.case(cell).0.scenario.samples.count() > 1);
    blocks.extend(has_band.then(|| Block::Paragraph(BAND.into())));
    blocks.extend(
        schemes
            .iter()
            .any(|scheme| scheme.belief.pilots.is_some())
            .then(|| Block::Paragraph(PILOTS.into())),
    );
    for (model, text) in [(Model::IdealMask, MASK), (Model::IdealSurface, SURFACE)] {
        let is_used = schemes.iter().any(|scheme| scheme.belief.model == model);
        blocks.extend(is_used.then(|| Block::Paragraph(text.into())));
    }
    if schemes.iter().any(|scheme| scheme.objective != Objective::SumRate) {
        let names = IndexSet::<String>::from_iter(
            schemes.iter().map(|scheme| objectives::name(&scheme.objective)),
        );
        blocks.push(Block::Paragraph(format!(
            "The schemes are designed for {}. Designs are ranked only against those of the same objective and target. Of a power and of a fit error, less is better.",
            Vec::from_iter(names).join("; ")
        )));
    }
    let mut shown = BTreeSet::from([Metric::Converged]);
    for scheme in &schemes {
        shown.insert(scheme.ranking_metric());
        shown.extend(match scheme.ranking_metric() {
            Metric::Rate => Some(Metric::Ceiling),
            Metric::PowerNeeded => Some(Metric::TargetMet),
            _ => None,
        });
    }
    shown.extend(plan.items.iter().flat_map(Item::metrics));
    let meaning =
        |metric: Metric| format!("{} ({}). {}", metric.label(), metric.name(), metric.meaning());
    blocks.push(Block::Bullets(shown.into_iter().map(meaning).collect()));
    if cells().any(|(sweep, cell)| sweep.case(cell).1.bound) {
        blocks.push(Block::Paragraph(BOUND.into()));
    }
    blocks
}
