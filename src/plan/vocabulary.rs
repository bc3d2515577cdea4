//! What the names in a plot, a table or a claim stand for.

use super::grid::Grid;
use super::quantity::{Along, Column, Pin, Quantity, Reduction};
use super::variables::Variables;
use crate::lang::ast::{Argument, Expr, ExprKind, Name, Operator};
use crate::lang::{Checked, Diagnostic, Mismatch, Scope, Value, schema, suggest};
use crate::solver::Metric;
use std::cell::RefCell;

/// The names that one sweep or curve gives to expressions.
pub(super) struct Vocabulary<'v> {
    pub grid: &'v Grid,
    pub variables: &'v Variables<'v>,
    /// A curve's outputs; `None` for a sweep, which has the metrics.
    pub outputs: Option<&'v [String]>,
    pub warnings: RefCell<Vec<Diagnostic>>,
}

const USER_RATES: &str = "user_rates";

const REDUCTIONS: &[(&str, Reduction)] = &[
    ("max", Reduction::Max),
    ("min", Reduction::Min),
    ("mean", Reduction::Mean),
    ("argmax", Reduction::ArgMax),
    ("argmin", Reduction::ArgMin),
];

fn function(name: &str) -> Option<fn(f64) -> f64> {
    Some(match name {
        "abs" => f64::abs,
        "sqrt" => f64::sqrt,
        "exp" => f64::exp,
        "ln" => f64::ln,
        "log2" => f64::log2,
        "log10" => f64::log10,
        "db" => |ratio| 10.0 * ratio.log10(),
        _ => return None,
    })
}

impl Vocabulary<'_> {
    pub(super) fn dimension(&self, name: &str) -> Option<usize> {
        self.grid.dimensions.iter().position(|dimension| dimension.name == name)
    }

    pub(super) fn dimension_names(&self) -> impl Iterator<Item = &str> {
        self.grid.dimensions.iter().map(|dimension| dimension.name.as_str())
    }

    fn no_axis(&self, name: &str, span: crate::lang::Span) -> Diagnostic {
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
        let (values, own) = (&self.variables.axes[dimension].1, &self.grid.dimensions[dimension]);
        // `--set` can narrow an axis; what then cannot be shown is left out, and is no error.
        let narrowed = scope.study.overridden.contains(&own.name);
        scope.convert(expr, |wanted| {
            let find = |wanted: &Value| values.iter().position(|value| value.matches(wanted));
            let absent = |wanted: &Value| {
                let hint = self.how_to_run(dimension, wanted).unwrap_or_else(|| {
                    suggest("", own.labels.iter().map(|label| label.text.as_str()))
                });
                Mismatch::new(
                    format!("`{}` never has {} = {wanted}", self.grid.name, own.name),
                    Some(hint),
                )
            };
            match (find(wanted), wanted) {
                (Some(index), _) => Ok(Pin::At(index)),
                (None, Value::Range(..)) => {
                    let [low, high] = wanted.interval(own.unit)?;
                    let inside = |index: &usize| {
                        own.labels[*index].number.is_some_and(|x| {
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
        let (own, Value::Word(name)) = (&self.grid.dimensions[dimension], wanted) else {
            return None;
        };
        let exists = schema::SCHEMES.contains(&&**name)
            || self.variables.study.block("scheme", name).is_some();
        let listed: Vec<&str> = own.labels.iter().map(|label| label.text.as_str()).collect();
        let setting = format!("schemes = [{}, {name}]", listed.join(", "));
        (own.is_scheme() && exists).then(|| match self.variables.block {
            Some(_) => format!("run it too, with `{setting}` in the sweep"),
            None => format!("run it too, with `sweep main {{ {setting} }}`"),
        })
    }

    /// `read` at each combination of the axes that `expr` depends on. Where it fails, `otherwise`
    /// stands in; if it fails everywhere, that is an error.
    fn along<T>(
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
        let values =
            found.into_iter().zip(&cells).map(|(own, at)| own.unwrap_or_else(|_| otherwise(at)));
        Ok(Along {
            dimensions: axes.iter().map(|&d| (d, everything[d].len())).collect(),
            values: values.collect(),
        })
    }

    /// Where `rate(axis = expr)` looks.
    fn place(&self, dimension: usize, expr: &Expr) -> Checked<Pin> {
        let axis = self.grid.dimensions[dimension].name.as_str();
        if expr.name() == Some(axis) {
            let message = format!("`{axis}` is each point's own value, so this changes nothing");
            self.warn(Diagnostic::new(expr.span, message).hint("write the value to compare with"));
        }
        let pins =
            self.along(expr, |scope| self.pin(scope, dimension, expr), |_| Pin::Among(Vec::new()))?;
        Ok(if pins.values.len() == 1 { pins.values[0].clone() } else { Pin::Moving(pins) })
    }

    fn warn(&self, warning: Diagnostic) {
        self.warnings.borrow_mut().push(warning.warning());
    }

    /// An output or a metric. A bare name is a variable's before it is a later metric's, and
    /// with brackets it is an axis's.
    fn result(&self, name: &str, is_bare: bool) -> Option<Column> {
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

    fn column(&self, name: &str, is_bare: bool) -> Option<Column> {
        self.result(name, is_bare).or_else(|| {
            self.dimension(name).filter(|&d| self.grid.dimensions[d].is_numeric()).map(Column::Axis)
        })
    }

    /// Warns if `expr` is a name of both a result and a variable, and says which it `means`.
    fn warn_if_twofold(&self, expr: &Expr, means: &str) {
        let is_twofold = |name: &&str| self.is_let(name) && self.result(name, true).is_some();
        if let Some(name) = expr.name().filter(is_twofold) {
            let message =
                format!("`{name}` is both a result and a `let`, and here it is the {means}");
            self.warn(Diagnostic::new(expr.span, message).hint("give the `let` another name"));
        }
    }

    fn unknown(&self, name: &str, span: crate::lang::Span) -> Diagnostic {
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
            results.into_iter().chain(self.dimension_names().filter(|own| *own != name)),
        );
        Diagnostic::new(span, format!("`{name}` is not a number that `{}` gives", self.grid.name))
            .hint(hint)
    }

    pub(super) fn quantity(&self, expr: &Expr) -> Checked<Quantity> {
        let boxed = |expr| self.quantity(expr).map(Box::new);
        match &expr.kind {
            ExprKind::Name(name) => match self.column(name, true) {
                Some(column) => {
                    self.warn_if_twofold(expr, "result");
                    Ok(Quantity::of(column))
                }
                None => self.variable(expr).map_err(|_| self.unknown(name, expr.span)),
            },
            ExprKind::Negate(inner) => Ok(Quantity::Constant(0.0).minus(self.quantity(inner)?)),
            ExprKind::Chain(first, rest)
                if rest.iter().all(|(operator, _)| *operator != Operator::Index) =>
            {
                let rest =
                    rest.iter().map(|(operator, part)| Ok((*operator, self.quantity(part)?)));
                Ok(Quantity::Chain(boxed(first)?, rest.collect::<Checked<_>>()?))
            }
            ExprKind::Call(name, arguments) => self.call(expr, name, arguments),
            _ => self.variable(expr),
        }
    }

    /// An expression that reads no result, with the value that it has in the scenario.
    fn variable(&self, expr: &Expr) -> Checked<Quantity> {
        expr.parts().for_each(|part| self.warn_if_twofold(part, "`let`"));
        let real = |value: &Value| match *value {
            Value::Number(number, _) if number.im == 0.0 => Ok(Some(number.re)),
            _ => Err(value.mismatch("a result or a real number", None)),
        };
        // `2 * bits` does not apply where `bits` is `none`, but `1 / depth` fails at a depth of 0.
        let axes = self.variables.axes_of(expr);
        let otherwise = |at: &[usize]| {
            let is_number = |&d: &usize| self.grid.dimensions[d].labels[at[d]].number.is_some();
            axes.iter().all(is_number).then_some(f64::NAN)
        };
        let values = self.along(expr, |scope| scope.convert(expr, real), otherwise)?;
        Ok(match *values.values {
            [Some(value)] => Quantity::Constant(value),
            _ => Quantity::Variable(values),
        })
    }

    fn call(&self, expr: &Expr, name: &Name, arguments: &[Argument]) -> Checked<Quantity> {
        if let Some(column) = self.column(&name.text, false) {
            let mut pins: Vec<(usize, Pin)> = Vec::new();
            for Argument { name, value } in arguments {
                let axis = name.as_ref().ok_or_else(|| {
                    Diagnostic::new(value.span, "this value needs the name of its axis")
                        .hint("as in `rate(scheme = MIMO)`")
                })?;
                let dimension = self
                    .dimension(&axis.text)
                    .ok_or_else(|| self.no_axis(&axis.text, axis.span))?;
                if pins.iter().any(|(earlier, _)| *earlier == dimension) {
                    return Err(Diagnostic::new(
                        axis.span,
                        format!("`{}` is given twice", axis.text),
                    ));
                }
                pins.push((dimension, self.place(dimension, value)?));
            }
            return Ok(Quantity::Measure { column, pins });
        }
        let how = REDUCTIONS.iter().find(|(own, _)| *own == name.text).map(|(_, how)| *how);
        match (how, arguments) {
            (None, [Argument { name: None, value }])
                if let Some(function) = function(&name.text) =>
            {
                Ok(Quantity::Apply(function, Box::new(self.quantity(value)?)))
            }
            (Some(how), [Argument { name: None, value }, rest @ ..]) => {
                let inner = self.quantity(value)?;
                let over = match rest {
                    [] => inner.varying(&self.grid.everything()),
                    [Argument { name: Some(key), value }] if key.text == "over" => {
                        self.dimensions(value)?
                    }
                    _ => {
                        return Err(Diagnostic::new(expr.span, "this takes one quantity")
                            .hint(format!("write `{}(rate, over = gap)`", name.text)));
                    }
                };
                if matches!(how, Reduction::ArgMax | Reduction::ArgMin)
                    && !matches!(over[..], [d] if self.grid.dimensions[d].is_numeric())
                {
                    return Err(Diagnostic::new(
                        expr.span,
                        format!("`{}` runs along one axis of numbers", name.text),
                    )
                    .hint("name it with `over = …`"));
                }
                Ok(Quantity::Reduce { how, over, inner: Box::new(inner) })
            }
            _ => self.variable(expr).map_err(|error| self.explain(name, error)),
        }
    }

    /// The error of a call that the scenario's language could not evaluate, in a report's terms.
    fn explain(&self, function: &Name, error: Diagnostic) -> Diagnostic {
        let is_result = |span| self.result(&self.variables.study.written(span), true).is_some();
        if error.span == Some(function.span) {
            self.unknown(&function.text, function.span)
        } else if error.span.is_some_and(is_result) {
            Diagnostic::new(function.span, format!("`{}` does not take results", function.text))
                .hint("abs, sqrt, exp, ln, log2, log10, db, min, max, mean, argmin and argmax do")
        } else {
            error
        }
    }
}
