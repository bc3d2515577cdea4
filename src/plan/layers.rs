//! Reads the slabs and the ground.

use super::Lowering;
use crate::lang::ast::Block;
use crate::lang::{Diagnostic, Reader, Scope, Span, Unit, Value};
use crate::limits;
use crate::model::Stack;
use crate::model::geometry::SLACK;
use crate::model::layers::{Ground, Layers, Slab};
use crate::solver::fault::Subject;
use crate::solver::layer_faults;

/// Those of the study, if they fit `stack`. A `saved` design brings its slabs and its ground, each unless the study states its own.
pub(super) fn read(
    lowering: &mut Lowering,
    scope: &Scope,
    stack: &Stack,
    saved: Option<&Layers>,
) -> Layers {
    let (study, errors) = (lowering.study, lowering.diagnostics.errors());
    let (saved, design_span) =
        (saved.cloned().unwrap_or_default(), study.block("design", "").map(Block::span));
    let mut slabs = Vec::from_iter(
        saved
            .slabs
            .into_iter()
            .map(|slab| (slab, design_span))
            .filter(|_| study.all("slab").next().is_none()),
    );
    for (number, block) in (1..).zip(study.all("slab")) {
        for index in lowering.copies(scope, block, limits::SLABS) {
            let name = block.label.as_ref().map_or(number.to_string(), |label| label.text.clone());
            slabs.extend(scope.with_index(index, || {
                read_slab(lowering.reader(scope, format!("slab {name}"), [block]))
            }));
        }
        if slabs.len() > limits::SLABS {
            lowering.diagnostics.push(Diagnostic::limit(
                block.span(),
                format!("the study has more than the limit of {} slabs", limits::SLABS),
            ));
            return Layers::default();
        }
    }
    let mut reader = lowering.single(scope, "ground");
    let stated = study
        .block("ground", "")
        .and_then(|_| reader.required("z", "-λ/4", |value| value.optional(Value::length)));
    let ground =
        stated.map_or(saved.ground, |z| z.map(|z| Ground { z, is_above: z > stack.planes[0].z }));
    let ground_span = reader.span("z").or(design_span);

    // A face that rounding leaves beside a plane, the ground or another face is on it.
    let mut marks = Vec::from_iter(
        stack.planes.iter().map(|plane| plane.z).chain(ground.map(|ground| ground.z)),
    );
    for face in slabs.iter_mut().flat_map(|(slab, _)| &mut slab.z) {
        *face = marks.iter().copied().find(|mark| (mark - *face).abs() < SLACK).unwrap_or(*face);
        marks.push(*face);
    }
    // A sweep over the thickness may start from none.
    slabs.retain(|(slab, _)| slab.z[0] < slab.z[1]);
    slabs.sort_by(|a, b| a.0.z[0].total_cmp(&b.0.z[0]));
    let layers = Layers { slabs: slabs.iter().map(|slab| slab.0).collect(), ground };
    for fault in layer_faults::of_stack(&layers, stack) {
        lowering.report(
            if let Subject::Slab(index) = fault.subject { slabs[index].1 } else { ground_span },
            fault,
        );
    }
    if lowering.diagnostics.errors() == errors { layers } else { Layers::default() }
}

fn read_slab(mut reader: Reader) -> Option<(Slab, Option<Span>)> {
    let z = reader.required("z", "0.5λ..0.55λ", |value| value.interval(Unit::Length));
    let [low, high] = Slab::PERMITTIVITIES;
    let permittivity =
        reader.required("permittivity", "3.55", |value| value.within(Unit::One, low, high));
    let loss_tangent = reader.quantity("loss_tangent", 0.0, Unit::One, Slab::LOSS_TANGENTS);
    Some((Slab { z: z?, permittivity: permittivity?, loss_tangent }, reader.span("z")))
}
