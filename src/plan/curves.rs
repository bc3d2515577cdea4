//! Deterministic curves: expressions over axes, which need no drops and no solving.

use super::grid::Grid;
use super::variables::Variables;
use super::{Lowering, formulas, planes};
use crate::lang::ast::Block;
use crate::lang::{Arguments, Diagnostic, Unit, Value};
use crate::limits;
use crate::number::counted;

pub(crate) struct Curve {
    pub grid: Grid,
    pub outputs: Vec<String>,
    /// Of each output.
    pub units: Vec<Unit>,
    /// By cell and output; `None` at a singular point.
    pub values: Vec<Vec<Option<f64>>>,
}

pub(super) fn lower<'s>(lowering: &mut Lowering<'s>) -> Vec<(Curve, Variables<'s>)> {
    let mut points = 0.0;
    lowering.study.all("curve").map(|block| read(lowering, block, &mut points)).collect()
}

/// `points` counts those of all curves so far.
fn read<'s>(
    lowering: &mut Lowering<'s>,
    block: &'s Block,
    points: &mut f64,
) -> (Curve, Variables<'s>) {
    let (study, errors) = (lowering.study, lowering.diagnostics.errors());
    let outputs: Vec<_> = block.settings.iter().filter(|setting| !setting.is_axis).collect();
    let (variables, dimensions) = Variables::read(lowering, Some(block));
    *points += variables.axes.iter().map(|(_, values)| values.len() as f64).product::<f64>();
    for output in &outputs {
        for part in output.value.parts() {
            let is_twofold = |name: &&str| {
                *name != output.name.text
                    && study.lets.contains_key(*name)
                    && block.setting(name).is_some_and(|other| !other.is_axis)
            };
            if let Some(name) = part.name().filter(is_twofold) {
                let message = format!("`{name}` is the `let` here, and not this curve's output");
                let warning = Diagnostic::new(part.span, message).hint("rename one of the two");
                lowering.diagnostics.push(warning.warning());
            }
        }
    }
    let faults = [
        (*points > limits::CASES as f64).then(|| {
            Diagnostic::limit(
                block.span(),
                format!("the curves have more than the limit of {} points", limits::CASES),
            )
        }),
        outputs.is_empty().then(|| {
            Diagnostic::new(block.span(), "this curve computes nothing")
                .hint("add a line such as `reactance = imag(kernel(0, 0, h))`")
        }),
        study.block("sweep", block.label_text()).map(|_| {
            Diagnostic::new(block.span(), "a sweep has this name too").hint("rename one of the two")
        }),
    ];
    faults.into_iter().flatten().for_each(|fault| lowering.diagnostics.push(fault));
    let names = outputs.iter().map(|setting| setting.name.text.clone()).collect();
    let mut curve = Curve {
        grid: Grid { name: block.label_text().to_owned(), dimensions },
        outputs: names,
        units: vec![Unit::One; outputs.len()],
        values: Vec::new(),
    };

    while lowering.diagnostics.errors() == errors && curve.values.len() < curve.grid.cells() {
        let at = curve.grid.coordinates(curve.values.len());
        let Some(placed) = planes::read(lowering, &variables.at(|d| Some(at[d])), None) else {
            break;
        };
        let call = |name: &str, arguments: &mut Arguments| formulas::call(&placed, name, arguments);
        let mut scope = variables.at(|d| Some(at[d]));
        scope.extension = Some((formulas::USAGES, &call));
        let real = |value: &Value| match *value {
            Value::Number(number, _) if !number.is_finite() => Ok(None),
            Value::Number(number, unit) if number.im == 0.0 => Ok(Some((number.re + 0.0, unit))),
            _ => Err(value.mismatch(
                "a real number",
                "take `real`, `imag`, `abs` or `phase` of a complex one".to_owned(),
            )),
        };
        let values = outputs.iter().zip(&mut curve.units).map(|(output, known_unit)| {
            let (number, unit) =
                lowering.diagnostics.keep(scope.convert(&output.value, real))??;
            *known_unit = known_unit.or(unit);
            Some(number)
        });
        curve.values.push(values.collect());
    }
    for (index, output) in outputs
        .iter()
        .enumerate()
        .filter(|_| lowering.diagnostics.errors() == errors)
        .collect::<Vec<_>>()
    {
        let singular = curve.values.iter().filter(|values| values[index].is_none()).count();
        if singular > 0 {
            let message = format!(
                "`{}` is singular at {}, where the curve has a gap",
                output.name.text,
                counted(singular, "point")
            );
            lowering.diagnostics.push(Diagnostic::new(output.name.span, message).warning());
        }
    }
    (curve, variables)
}
