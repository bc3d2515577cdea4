//! What all blocks of a report read alike.

use super::{Figure, Named, View, Width};
use crate::lang::ast::{Block, Expr, ExprKind};
use crate::lang::{Checked, Diagnostic, Reader, ShownUnit, Unit, Value};
use crate::plan::quantity::{Column, Quantity, Reduction};
use crate::plan::vocabulary::Vocabulary;
use crate::plan::{Scheme, Sweep};
use crate::solver::Metric;

/// One block of the report while it is read.
pub(super) struct ItemReader<'a> {
    pub block: &'a Block,
    pub reader: Reader<'a>,
    pub words: Vocabulary<'a>,
    pub view: View,
    /// `None` for a curve, and for a sweep with errors.
    pub sweep: Option<&'a Sweep>,
}

impl ItemReader<'_> {
    pub(super) fn title(&self) -> String {
        let label = self.block.label_text();
        if label.trim().is_empty() { self.words.grid.name.clone() } else { label.to_owned() }
    }

    pub(super) fn expr(&self, name: &str) -> Option<&Expr> {
        self.block.setting(name).map(|setting| &setting.value)
    }

    /// The axes that a setting lists.
    pub(super) fn dimensions(&self, setting: &str) -> Checked<Vec<usize>> {
        self.expr(setting).map_or(Ok(Vec::new()), |expr| self.words.dimensions(expr))
    }

    pub(super) fn named(&self, expr: &Expr) -> Checked<Named> {
        if let ExprKind::Labelled(label, inner) = &expr.kind {
            return Ok(Named { label: label.clone(), unit: ShownUnit::NONE, ..self.named(inner)? });
        }
        let quantity = self.words.term(expr)?.quantity;
        let named = match (&expr.kind, &quantity) {
            (ExprKind::Name(_), Quantity::Measure { column, .. }) => self.name_column(*column),
            _ => Named {
                unit: self.unit(expr, &quantity).unwrap_or(ShownUnit::NONE),
                label: self.reader.scope.study.written(expr.span),
                quantity,
            },
        };
        Ok(match self.shows_textbook_rates() {
            true => Named { quantity: named.quantity.with_textbook_rates(), ..named },
            false => named,
        })
    }

    /// A plot of `rate` shows textbook schemes too, unless it sets the rate beside the promised one.
    fn shows_textbook_rates(&self) -> bool {
        let mut parts = self.block.settings.iter().flat_map(|setting| setting.value.parts());
        let is_promise = |part: &Expr| match &part.kind {
            ExprKind::Call(name, _) => name.text == Metric::PromisedRate.name(),
            _ => part.name() == Some(Metric::PromisedRate.name()),
        };
        self.block.kind.text == "plot"
            && self.sweep.is_some_and(|sweep| {
                sweep.schemes(&self.view.selection).iter().any(Scheme::is_textbook)
            })
            && !parts.any(is_promise)
    }

    pub(super) fn name_column(&self, column: Column) -> Named {
        let (label, unit) = match column {
            Column::Metric(metric) if let Some(sweep) = self.sweep => return sweep.named(metric),
            Column::Metric(metric) => (metric.label().to_owned(), ShownUnit::plain(metric.unit())),
            Column::ScoredRate => return self.name_column(Column::Metric(Metric::Rate)),
            Column::UserRates => ("Rate of a user".into(), ShownUnit::plain(Metric::Rate.unit())),
            Column::Output(index) => return output(index, self.words.outputs.unwrap_or_default()),
            Column::Axis(d) => {
                let dimension = &self.words.grid.dimensions[d];
                (dimension.name.clone(), dimension.shown_unit)
            }
        };
        Named { quantity: Quantity::of(column), label, unit }
    }

    /// The unit to show for an `argmax`, an `argmin` or a variable; `None` for any other quantity.
    fn unit(&self, expr: &Expr, quantity: &Quantity) -> Option<ShownUnit> {
        let (variables, scope) = (self.words.variables, self.reader.scope);
        if let Quantity::Reduce { how: Reduction::ArgMax | Reduction::ArgMin, over, .. } = quantity
        {
            return Some(self.words.grid.dimensions[over[0]].shown_unit);
        }
        expr.name()?;
        let Value::Number(_, unit) = variables.at(|_| Some(0)).eval(expr).ok()? else {
            return None;
        };
        // Under a swept frequency, no one factor turns wavelengths into metres.
        let is_swept =
            scope.frequency().is_some_and(|frequency| !variables.axes_of(frequency).is_empty());
        match unit {
            Unit::One => None,
            Unit::Length if is_swept => Some(ShownUnit::plain(unit.symbol())),
            _ => Some(scope.notation(expr).unit(unit)),
        }
    }

    pub(super) fn width(&mut self) -> Option<Width> {
        let widths = [("column", Width::Column), ("page", Width::Page)];
        self.reader.stated("width", |value| value.choice(&widths))
    }

    pub(super) fn figure(&mut self) -> Checked<Figure> {
        Ok(Figure {
            title: self.title(),
            caption: self.reader.stated("caption", Value::text),
            view: self.view.clone(),
            series: self.dimensions("series")?,
            labels: ["x_label", "y_label"].map(|name| self.reader.stated(name, Value::text)),
            width: self.width(),
        })
    }

    /// Whether x and y have a log scale, where that of x is `usual` unless stated.
    pub(super) fn scales(&mut self, usual: bool) -> [bool; 2] {
        let scales = [("linear", false), ("log", true)];
        [
            self.reader.choice("x_scale", usual, &scales),
            self.reader.choice("y_scale", false, &scales),
        ]
    }

    /// An error if the block has one of these settings, for which there is no use.
    pub(super) fn refuse(&self, settings: &[&str], why: &str) -> Checked<()> {
        let Some(setting) = settings.iter().find_map(|name| self.block.setting(name)) else {
            return Ok(());
        };
        let name = &setting.name.text;
        Err(Diagnostic::new(setting.name.span, format!("`{name}` has no use here: {why}"))
            .hint("leave it out"))
    }

    /// One quantity or a list of them; by default the objective, or all outputs of a curve.
    pub(super) fn values(&self, setting: &str) -> Checked<Vec<Named>> {
        match self.expr(setting) {
            Some(Expr { kind: ExprKind::List(items), .. }) if !items.is_empty() => {
                items.iter().map(|item| self.named(item)).collect()
            }
            Some(expr) => Ok(vec![self.named(expr)?]),
            None => Ok(match (self.words.outputs, self.sweep) {
                (Some(names), _) => outputs(names),
                (_, Some(sweep)) => vec![sweep.usual_value(&self.view.selection)],
                _ => vec![self.name_column(Column::ScoredRate)],
            }),
        }
    }
}

fn output(index: usize, names: &[String]) -> Named {
    let quantity = Quantity::of(Column::Output(index));
    Named { quantity, label: names[index].replace('_', " "), unit: ShownUnit::NONE }
}

/// All outputs of a curve.
pub(super) fn outputs(names: &[String]) -> Vec<Named> {
    (0..names.len()).map(|index| output(index, names)).collect()
}
