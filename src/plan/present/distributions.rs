//! Reads a plot with `style = cdf`.

use super::reader::ItemReader;
use super::{Distribution, Named};
use crate::lang::ast::{Expr, ExprKind};
use crate::lang::{Checked, Diagnostic};
use crate::plan::quantity::Column;

pub(super) fn read(item: &mut ItemReader) -> Checked<Distribution> {
    if item.words.outputs.is_some() {
        return Err(Diagnostic::new(
            item.reader.span("style"),
            "a curve has no drops, and so no distribution",
        )
        .hint("use `style = lines`"));
    }
    if let Some(y) = item.block.setting("y") {
        let hint =
            if item.expr("x").is_some() { "leave it out" } else { "give the quantity as `x`" };
        return Err(
            Diagnostic::new(y.name.span, "the y of a CDF is the share at or below x").hint(hint)
        );
    }
    item.refuse(&["intervals"], "a CDF shows every drop, and has no error bars")?;
    let x = match item.expr("x") {
        Some(Expr { kind: ExprKind::List(items), .. }) if !items.is_empty() => {
            items.iter().map(|expr| sampled(item, expr)).collect::<Checked<_>>()?
        }
        Some(expr) => vec![sampled(item, expr)?],
        None => item.values("x")?,
    };
    Ok(Distribution { figure: item.figure()?, x, logarithmic: item.scales(false) })
}

/// Something that each drop has, or each user of a drop.
fn sampled(item: &ItemReader, expr: &Expr) -> Checked<Named> {
    if let ExprKind::Labelled(label, inner) = &expr.kind
        && item.words.is_user_rates(inner)
    {
        return Ok(Named { label: label.clone(), ..item.name_column(Column::UserRates) });
    }
    if item.words.is_user_rates(expr) {
        return Ok(item.name_column(Column::UserRates));
    }
    let named = item.named(expr)?;
    if named
        .quantity
        .columns()
        .iter()
        .any(|column| matches!(column, Column::Metric(_) | Column::ScoredRate))
    {
        return Ok(named);
    }
    Err(Diagnostic::new(expr.span, "this is the same in every drop, and so has no distribution")
        .hint("use a result, as in `x = min_rate`; the axes split the curves by themselves"))
}
