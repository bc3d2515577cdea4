//! Reads the expressions of plots, tables and claims as quantities.

use super::quantity::{Pin, Quantity, Reduction};
use super::vocabulary::Vocabulary;
use crate::lang::ast::{Argument, Expr, ExprKind, Name, Operator};
use crate::lang::{Checked, Diagnostic, Value};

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
