//! Reads the expressions of plots, tables and claims as quantities. Their operators, functions and
//! units are the language's. This adds the results, and the reductions along axes.

use super::quantity::{Along, Column, Pin, Quantity, Reduction};
use super::vocabulary::Vocabulary;
use crate::lang::ast::{Argument, Expr, ExprKind, Name, Operator};
use crate::lang::operators::{self, Operand};
use crate::lang::{Checked, Diagnostic, Function, Unit, Value};

const REDUCTIONS: &[(&str, Reduction)] = &[
    ("max", Reduction::Max),
    ("min", Reduction::Min),
    ("mean", Reduction::Mean),
    ("argmax", Reduction::ArgMax),
    ("argmin", Reduction::ArgMin),
];

/// A quantity, with what the rules of units know about it.
#[derive(Clone)]
pub(super) struct Term {
    pub quantity: Quantity,
    pub operand: Operand,
}

impl Vocabulary<'_> {
    pub(super) fn term(&self, expr: &Expr) -> Checked<Term> {
        match &expr.kind {
            ExprKind::Name(name) => match self.column(name, true) {
                Some(column) => {
                    self.warn_if_twofold(expr, "result");
                    Ok(self.measure(column, Vec::new()))
                }
                None => self.variable(expr).map_err(|_| self.unknown(name, expr.span)),
            },
            ExprKind::Negate(inner) => {
                let Term { quantity, operand } = self.term(inner)?;
                let operand = Operand { value: operand.value.map(|value| -value), ..operand };
                Ok(Term { quantity: Quantity::Constant(0.0).minus(quantity), operand })
            }
            ExprKind::Chain(first, rest)
                if rest.iter().all(|(operator, _)| *operator != Operator::Index) =>
            {
                self.chain(first, rest)
            }
            ExprKind::Call(name, arguments) => self.call(expr, name, arguments),
            _ => self.variable(expr),
        }
    }

    fn measure(&self, column: Column, pins: Vec<(usize, Pin)>) -> Term {
        let operand = match column {
            Column::Axis(d) => Operand::varying(self.grid.dimensions[d].unit),
            _ => Operand::varying((self.unit_of_result)(column)),
        };
        Term { quantity: Quantity::Measure { column, pins }, operand }
    }

    fn chain(&self, first: &Expr, rest: &[(Operator, Expr)]) -> Checked<Term> {
        let Term { quantity, mut operand } = self.term(first)?;
        let mut parts = Vec::new();
        for (operator, part) in rest {
            let right = self.term(part)?;
            // Where the language has no unit, as for a rate over a length, the bare numbers count.
            let unit = operators::unit_of(*operator, operand, right.operand);
            operand = Operand::varying(unit.unwrap_or(Unit::One));
            parts.push((*operator, right.quantity));
        }
        Ok(Term { quantity: Quantity::Chain(Box::new(quantity), parts), operand })
    }

    fn apply(&self, function: &'static Function, argument: &Expr) -> Checked<Term> {
        let Term { quantity, operand } = self.term(argument)?;
        let unit = function.unit_of(&Value::real(1.0, operand.unit)).unwrap_or(Unit::One);
        let quantity = Quantity::Apply(function, operand.unit, Box::new(quantity));
        Ok(Term { quantity, operand: Operand::varying(unit) })
    }

    /// An expression that reads no result, with the value that it has in the scenario.
    fn variable(&self, expr: &Expr) -> Checked<Term> {
        expr.parts().for_each(|part| self.warn_if_twofold(part, "`let`"));
        let real = |value: &Value| match *value {
            Value::Number(number, unit) if number.im == 0.0 => Ok(Some((number.re, unit))),
            _ => Err(value.mismatch("a result or a real number", None)),
        };
        // `2 * bits` does not apply where `bits` is `none`, but `1 / depth` fails at a depth of 0.
        let axes = self.variables.axes_of(expr);
        let otherwise = |at: &[usize]| {
            let is_number = |&d: &usize| self.grid.dimensions[d].labels[at[d]].number.is_some();
            axes.iter().all(is_number).then_some((f64::NAN, Unit::One))
        };
        let Along { dimensions, values } =
            self.along(expr, |scope| scope.convert(expr, real), otherwise)?;
        if let [Some((value, unit))] = *values {
            let operand = Operand::known(value, unit);
            return Ok(Term { quantity: Quantity::Constant(value), operand });
        }
        let unit = values.iter().flatten().map(|(_, unit)| *unit).fold(Unit::One, Unit::or);
        let values = values.iter().map(|value| value.map(|(number, _)| number)).collect();
        let quantity = Quantity::Variable(Along { dimensions, values });
        Ok(Term { quantity, operand: Operand::varying(unit) })
    }

    fn call(&self, expr: &Expr, name: &Name, arguments: &[Argument]) -> Checked<Term> {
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
            return Ok(self.measure(column, pins));
        }
        let how = REDUCTIONS.iter().find(|(own, _)| *own == name.text).map(|(_, how)| *how);
        match (how, arguments) {
            (None, [Argument { name: None, value }])
                if let Some(function) = Function::named(&name.text)
                    && function.takes_results =>
            {
                self.apply(function, value)
            }
            (Some(how), [Argument { name: None, value }, rest @ ..]) => {
                let Term { quantity: inner, operand } = self.term(value)?;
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
                let operand = match (how, &over[..]) {
                    (Reduction::Max | Reduction::Min | Reduction::Mean, _) => operand,
                    (_, &[d]) if self.grid.dimensions[d].is_numeric() => {
                        Operand::varying(self.grid.dimensions[d].unit)
                    }
                    _ => {
                        let message = format!("`{}` runs along one axis of numbers", name.text);
                        let hint = "name it with `over = …`";
                        return Err(Diagnostic::new(expr.span, message).hint(hint));
                    }
                };
                Ok(Term {
                    quantity: Quantity::Reduce { how, over, inner: Box::new(inner) },
                    operand,
                })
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
            let able = Function::all().filter(|other| other.takes_results).map(|other| other.name);
            let able = able.collect::<Vec<_>>().join(", ");
            Diagnostic::new(function.span, format!("`{}` does not take results", function.text))
                .hint(format!("{able}, min, max, mean, argmin and argmax do"))
        } else {
            error
        }
    }
}
