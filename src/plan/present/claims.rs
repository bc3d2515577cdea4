//! Reads `published` and `expect`.

use super::reader::ItemReader;
use super::{Claim, Origin, Published, Statement};
use crate::lang::ast::{Expr, ExprKind};
use crate::lang::{Checked, Diagnostic, Operand, Scope, ShownUnit, Unit, Value};
use crate::plan::expressions::Term;
use crate::plan::quantity::Quantity;

pub(super) fn read(item: &mut ItemReader) -> Checked<Claim> {
    let block = item.block;
    let is_expectation = block.kind.text == "expect";
    let [that, value, paper, within] = ["that", "value", "paper", "within"]
        .map(|name| block.setting(name).map(|setting| &setting.value));
    let (statement, expr) = match (that, value, paper) {
        (Some(that), None, None) if within.is_none() => (order(item, that)?, that),
        (None, Some(value), Some(paper)) => (number(item, value, paper)?, spelled_out(item, paper)),
        _ if is_expectation => {
            return Err(Diagnostic::new(block.span(), "`expect` needs a condition")
                .hint("as in `that = rate(scheme = MA) >= rate(scheme = MIMO)`"));
        }
        _ => {
            return Err(Diagnostic::new(
                block.span(),
                "`published` needs either `value` and `paper`, or an ordering in `that`",
            )
            .hint("as in `value = rate(scheme = MIMO), paper = 9.12`"));
        }
    };
    let written = item.reader.scope.study.written(expr.span);
    let title = if block.label_text().trim().is_empty() { written.clone() } else { item.title() };
    Ok(Claim {
        title,
        note: item.reader.stated("note", Value::text),
        view: item.view.clone(),
        is_expectation,
        written,
        statement,
        width: item.width(),
    })
}

fn order(item: &mut ItemReader, that: &Expr) -> Checked<Statement> {
    let ExprKind::Compare(first, rest) = &that.kind else {
        return Err(Diagnostic::new(that.span, "expected a comparison")
            .hint("use <, <=, >= or >; for equality, `abs(a - b) < 1e-6`"));
    };
    if let Some(setting) = item.block.setting("paper_drops") {
        return Err(Diagnostic::new(setting.name.span, "an ordering is judged on our drops alone")
            .hint("remove `paper_drops`, which belongs with `value` and `paper`"));
    }
    let (mut left, mut start, mut margins) = (item.words.term(first)?, first.span, Vec::new());
    for (comparison, side) in rest {
        let right = item.words.term(side)?;
        item.words.compare(&left, &right, start.to(side.span))?;
        margins.push((*comparison, left.quantity.minus(right.quantity.clone())));
        (left, start) = (right, side.span);
    }
    Ok(Statement::Order { margins, every_drop: item.reader.flag("every_drop", false) })
}

fn number(item: &mut ItemReader, value: &Expr, paper: &Expr) -> Checked<Statement> {
    let named = item.named(value)?;
    if let Some(&d) = named.quantity.varying(&item.view.selection).first() {
        let dimension = &item.words.grid.dimensions[d];
        let hint = format!(
            "fix it, as in `{} = {}`, or take a `max`, `min` or `mean`",
            dimension.name, dimension.labels[0].shown
        );
        return Err(Diagnostic::new(
            value.span,
            format!("this is not one number: it changes with `{}`", dimension.name),
        )
        .hint(hint));
    }
    let real = |value: &Value| match *value {
        Value::Number(number, _) if number.im == 0.0 => Ok(number.re),
        _ => Err(value.mismatch("a number", None)),
    };
    let scope = item.reader.scope;
    let (ends, unit) = scope.convert(paper, |value| match *value {
        Value::Range(_, unit) => Ok((value.interval(unit)?, unit)),
        Value::Number(_, unit) => Ok(([real(value)?; 2], unit)),
        _ => Err(value.mismatch("a number", None)),
    })?;
    let written = spelled_out(item, paper);
    let within =
        item.reader.stated("within", real).map_or_else(|| rounding(scope, written), f64::abs);
    let drops = item.reader.stated("paper_drops", |value| value.whole(1, usize::MAX));
    if let (Some(_), Origin::Curve(_)) = (drops, item.view.origin) {
        let warning =
            Diagnostic::new(item.reader.span("paper_drops"), "`paper_drops` has no effect here");
        item.reader.diagnostics.push(warning.hint("a curve has no drops").warning());
    }
    let ours = item.words.term(if let ExprKind::Labelled(_, inner) = &value.kind {
        inner
    } else {
        value
    })?;
    let theirs =
        Term { quantity: Quantity::Constant(ends[0]), operand: Operand::known(ends[0], unit) };
    item.words.compare(&ours, &theirs, paper.span)?;
    let is_level = unit.is_level() || ours.operand.unit.is_level();
    let is_plain = unit == Unit::One && !scope.study.written(written.span).contains('%');
    let unit = if is_plain { ShownUnit::NONE } else { scope.notation(written).unit(unit) };
    Ok(Statement::Value { value: named, paper: Published { ends, within, drops, unit, is_level } })
}

/// The number that a variable stands for, so that `paper = known` reads as the number would.
fn spelled_out<'e>(item: &ItemReader<'e>, expr: &'e Expr) -> &'e Expr {
    let scope = item.reader.scope;
    if !item.words.variables.axes_of(expr).is_empty() {
        return expr;
    }
    let definitions = std::iter::successors(Some(expr), |expr| scope.definition(expr.name()?));
    let is_number = |expr: &&Expr| {
        expr.parts().all(|part| {
            matches!(part.kind, ExprKind::Number(..) | ExprKind::Negate(_) | ExprKind::Range(_))
        })
    };
    definitions.take(scope.study.lets.len() + 1).find(is_number).unwrap_or(expr)
}

/// Half a unit in the last written digit: "9.12" stands for anything from 9.115 to 9.125.
fn rounding(scope: &Scope, paper: &Expr) -> f64 {
    match &paper.kind {
        ExprKind::Negate(inner) => rounding(scope, inner),
        ExprKind::Range(ends) => rounding(scope, &ends[1]),
        ExprKind::Number(_, unit) => {
            let written = scope.study.written(paper.span);
            let digits = written.trim_end_matches(|c: char| !c.is_ascii_digit());
            let (mantissa, exponent) = digits.split_once(['e', 'E']).unwrap_or((digits, "0"));
            let decimals = mantissa
                .split_once('.')
                .map_or(0, |(_, rest)| rest.chars().take_while(char::is_ascii_digit).count());
            let size = unit
                .as_ref()
                .and_then(|unit| scope.shown_unit(unit))
                .map_or(1.0, |(_, shown)| shown.size);
            0.5 * size * 10f64.powf(exponent.parse().unwrap_or(0.0) - decimals as f64)
        }
        _ => 0.0,
    }
}
