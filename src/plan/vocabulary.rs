//! What the names in a plot, a table or a claim stand for.

use super::grid::Grid;
use super::quantity::{Along, Column, Pin};
use super::variables::Variables;
use crate::lang::ast::{Expr, ExprKind};
use crate::lang::{Checked, Diagnostic, Mismatch, Scope, Unit, Value, schema, suggest};
use crate::solver::Metric;
use std::cell::RefCell;

/// The names that one sweep or curve gives to expressions.
pub(super) struct Vocabulary<'v> {
    pub grid: &'v Grid,
    pub variables: &'v Variables<'v>,
    /// A curve's outputs; `None` for a sweep, which has the metrics.
    pub outputs: Option<&'v [String]>,
    /// The unit of each metric or output; `None` if that depends on a budget that has errors.
    pub unit_of_result: &'v dyn Fn(Column) -> Option<Unit>,
    pub warnings: RefCell<Vec<Diagnostic>>,
}

const USER_RATES: &str = "user_rates";

impl Vocabulary<'_> {
    pub(super) fn dimension(&self, name: &str) -> Option<usize> {
        self.grid.dimensions.iter().position(|dimension| dimension.name == name)
    }

    pub(super) fn dimension_names(&self) -> impl Iterator<Item = &str> {
        self.grid.dimensions.iter().map(|dimension| dimension.name.as_str())
    }

    pub(super) fn no_axis(&self, name: &str, span: crate::lang::Span) -> Diagnostic {
        Diagnostic::new(span, format!("`{}` has no axis `{name}`", self.grid.name))
            .hint(suggest(name, self.dimension_names()))
    }

    /// The dimensions that a name or a list of names stands for.
    pub(super) fn dimensions(&self, expr: &Expr) -> Checked<Vec<usize>> {
        let one = |expr: &Expr| match &expr.kind {
            ExprKind::Name(name) => {
                self.dimension(name).ok_or_else(|| self.no_axis(name, expr.span))
            }
            _ => Err(Diagnostic::new(expr.span, "expected the name of an axis")
                .hint(suggest("", self.dimension_names()))),
        };
        if let ExprKind::List(items) = &expr.kind {
            items.iter().map(one).collect()
        } else {
            Ok(vec![one(expr)?])
        }
    }

    /// The index of one value of an axis, or the indices of a list or a range of them.
    pub(super) fn pin(&self, scope: &Scope, dimension: usize, expr: &Expr) -> Checked<Pin> {
        let (values, axis) = (&self.variables.axes[dimension].1, &self.grid.dimensions[dimension]);
        // `--set` can narrow an axis; what then cannot be shown is left out, and is no error.
        let narrowed = scope.study.overridden.contains(&axis.name);
        scope.convert(expr, |wanted| {
            let find = |wanted: &Value| values.iter().position(|value| value.matches(wanted));
            let absent = |wanted: &Value| {
                let hint = self.how_to_run(dimension, wanted).unwrap_or_else(|| {
                    suggest("", axis.labels.iter().map(|label| label.text.as_str()))
                });
                Mismatch::new(
                    format!("`{}` never has {} = {wanted}", self.grid.name, axis.name),
                    Some(hint),
                )
            };
            match (find(wanted), wanted) {
                (Some(index), _) => Ok(Pin::At(index)),
                (None, Value::Range(..)) => {
                    let [low, high] = wanted.interval(axis.unit)?;
                    let inside = |index: &usize| {
                        axis.labels[*index].number.is_some_and(|x| {
                            x >= low - 1e-9 * low.abs() && x <= high + 1e-9 * high.abs()
                        })
                    };
                    let indices: Vec<usize> = (0..values.len()).filter(inside).collect();
                    if indices.is_empty() && !narrowed {
                        Err(absent(wanted))
                    } else {
                        Ok(Pin::Among(indices))
                    }
                }
                (None, _) => {
                    let found = wanted
                        .one_or_more()?
                        .iter()
                        .map(|one| find(one).ok_or_else(|| absent(one)))
                        .collect::<Vec<_>>();
                    found
                        .into_iter()
                        .filter(|index| index.is_ok() || !narrowed)
                        .collect::<Result<_, _>>()
                        .map(Pin::Among)
                }
            }
        })
    }

    /// The indices that a filter keeps.
    pub(super) fn indices(
        &self,
        scope: &Scope,
        dimension: usize,
        expr: &Expr,
    ) -> Checked<Vec<usize>> {
        Ok(match self.pin(scope, dimension, expr)? {
            Pin::Among(indices) => indices,
            one => one.index(dimension, &[]).into_iter().collect(),
        })
    }

    /// What to write, if `wanted` is a scheme that this sweep does not run.
    fn how_to_run(&self, dimension: usize, wanted: &Value) -> Option<String> {
        let (axis, Value::Word(name)) = (&self.grid.dimensions[dimension], wanted) else {
            return None;
        };
        let exists = schema::SCHEMES.contains(&&**name)
            || self.variables.study.block("scheme", name).is_some();
        let listed: Vec<&str> = axis.labels.iter().map(|label| label.text.as_str()).collect();
        let setting = format!("schemes = [{}, {name}]", listed.join(", "));
        (axis.is_scheme() && exists).then(|| match self.variables.block {
            Some(_) => format!("run it too, with `{setting}` in the sweep"),
            None => format!("run it too, with `sweep main {{ {setting} }}`"),
        })
    }

    /// `read` at each combination of the axes that `expr` depends on. Where it fails, `otherwise`
    /// stands in; if it fails everywhere, that is an error.
    pub(super) fn along<T>(
        &self,
        expr: &Expr,
        read: impl Fn(&Scope) -> Checked<T>,
        otherwise: impl Fn(&[usize]) -> T,
    ) -> Checked<Along<T>> {
        let (axes, everything) = (self.variables.axes_of(expr), self.grid.everything());
        let cells = Grid::combinations(&vec![0; everything.len()], &axes, &everything);
        let found: Vec<Checked<T>> =
            cells.iter().map(|at| read(&self.variables.at(|d| Some(at[d])))).collect();
        if let Some(Err(error)) = found.first().filter(|_| found.iter().all(Result::is_err)) {
            return Err(error.clone());
        }
        let values = found
            .into_iter()
            .zip(&cells)
            .map(|(value, at)| value.unwrap_or_else(|_| otherwise(at)));
        Ok(Along {
            dimensions: axes.iter().map(|&d| (d, everything[d].len())).collect(),
            values: values.collect(),
        })
    }

    /// The place along `dimension` that `rate(axis = expr)` reads.
    pub(super) fn place(&self, dimension: usize, expr: &Expr) -> Checked<Pin> {
        let axis = self.grid.dimensions[dimension].name.as_str();
        if expr.name() == Some(axis) {
            let message = format!("`{axis}` is each point's own value, so this changes nothing");
            self.warn(Diagnostic::new(expr.span, message).hint("write the value to compare with"));
        }
        let pins =
            self.along(expr, |scope| self.pin(scope, dimension, expr), |_| Pin::Among(Vec::new()))?;
        Ok(if pins.values.len() == 1 { pins.values[0].clone() } else { Pin::Moving(pins) })
    }

    pub(super) fn warn(&self, warning: Diagnostic) {
        self.warnings.borrow_mut().push(warning.warning());
    }

    /// The output or the metric of this name. A metric that came after the first release gives way
    /// to an axis of its name, and also to a `let` if it `is_bare`, that is, has no brackets.
    pub(super) fn result(&self, name: &str, is_bare: bool) -> Option<Column> {
        let Some(outputs) = self.outputs else {
            let is_taken = self.dimension(name).is_some() || (is_bare && self.is_let(name));
            return Metric::named(name)
                .filter(|metric| !(metric.is_later() && is_taken))
                .map(Column::Metric);
        };
        outputs.iter().position(|output| output == name).map(Column::Output)
    }

    /// Whether `expr` stands for the rate of each user. Its name gives way as a later metric's does.
    pub(super) fn is_user_rates(&self, expr: &Expr) -> bool {
        let is_named = match &expr.kind {
            ExprKind::Name(name) => name == USER_RATES && !self.is_let(name),
            ExprKind::Call(name, arguments) => name.text == USER_RATES && arguments.is_empty(),
            _ => false,
        };
        is_named && self.dimension(USER_RATES).is_none()
    }

    fn is_let(&self, name: &str) -> bool {
        self.variables.study.lets.contains_key(name)
    }

    pub(super) fn column(&self, name: &str, is_bare: bool) -> Option<Column> {
        self.result(name, is_bare).or_else(|| {
            self.dimension(name).filter(|&d| self.grid.dimensions[d].is_numeric()).map(Column::Axis)
        })
    }

    /// Warns if `expr` is a name of both a result and a variable, and says which it `means`.
    pub(super) fn warn_if_twofold(&self, expr: &Expr, means: &str) {
        let is_twofold = |name: &&str| self.is_let(name) && self.result(name, true).is_some();
        if let Some(name) = expr.name().filter(is_twofold) {
            let message =
                format!("`{name}` is both a result and a `let`, and here it is the {means}");
            self.warn(Diagnostic::new(expr.span, message).hint("give the `let` another name"));
        }
    }

    pub(super) fn unknown(&self, name: &str, span: crate::lang::Span) -> Diagnostic {
        if name == USER_RATES && self.outputs.is_none() && !self.is_let(name) {
            return Diagnostic::new(
                span,
                "`user_rates` is a number for each user, which only a CDF shows, and only as it is",
            )
            .hint("plot it with `style = cdf, x = user_rates`");
        }
        let results: Vec<&str> = match self.outputs {
            Some(outputs) => outputs.iter().map(String::as_str).collect(),
            None => Metric::ALL.iter().map(|metric| metric.name()).collect(),
        };
        let hint = suggest(
            name,
            results.into_iter().chain(self.dimension_names().filter(|axis| *axis != name)),
        );
        Diagnostic::new(span, format!("`{name}` is not a number that `{}` gives", self.grid.name))
            .hint(hint)
    }
}
