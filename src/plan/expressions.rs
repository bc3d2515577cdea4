//! Reads the expressions of plots, tables and claims as quantities. Their operators, functions and
//! units are the language's. This adds the results, and the reductions along axes.

use super::quantity::{Along, Column, Pin, Quantity, Reduction};
use super::vocabulary::Vocabulary;
use crate::lang::ast::{Argument, Expr, ExprKind, Name, Operator};
use crate::lang::operators;
use crate::lang::{Checked, Diagnostic, Function, Operand, Place, Ruling, Span, Unit, Value};
use crate::solver::Metric;

/// The topic of the warnings that the rules of units give.
const UNITS: &str = "units";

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
                // A scheme may have its own value in place of the axis's.
                Some(Column::Axis(_))
                    if self
                        .variables
                        .axes_of(expr)
                        .iter()
                        .any(|&d| self.grid.dimensions[d].is_scheme()) =>
                {
                    self.variable(expr)
                }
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
                self.chain(expr, first, rest)
            }
            ExprKind::Call(name, arguments) => self.call(expr, name, arguments),
            _ => self.variable(expr),
        }
    }

    fn measure(&self, column: Column, pins: Vec<(usize, Pin)>) -> Term {
        let operand = match column {
            Column::Axis(d) => Operand::varying(self.grid.dimensions[d].unit),
            _ => match (self.unit_of_result)(column) {
                Some(unit) => Operand { is_result: true, ..Operand::varying(unit) },
                None => Operand::varying(Unit::One),
            },
        };
        Term { quantity: Quantity::Measure { column, pins }, operand }
    }

    /// What an operation at `span` gives, once its warning is noted.
    fn follow(&self, ruling: Ruling, span: Span) -> Checked<Operand> {
        let (outcome, warning) = ruling.at(Place::Report).map_err(|error| error.at(span))?;
        warning.into_iter().for_each(|warning| self.warn(warning.at(span).about(UNITS)));
        Ok(outcome)
    }

    /// Checks the units of two sides that a claim compares at `span`.
    pub(super) fn compare(&self, left: &Term, right: &Term, span: Span) -> Checked<()> {
        self.refuse_other_scale([left, right], span)?;
        self.follow(operators::comparison(left.operand, right.operand), span).map(drop)
    }

    /// Papers give the power needed and the fit error on several scales, so a number on another
    /// scale beside one of them is an error, and not only a warning.
    fn refuse_other_scale(&self, [a, b]: [&Term; 2], span: Span) -> Checked<()> {
        let power_unit = (self.unit_of_result)(Column::Metric(Metric::PowerNeeded));
        for (result, other) in [(a, b), (b, a)] {
            let (unit, other) = (result.operand.unit, other.operand);
            let reads = |metrics: [Metric; 2]| {
                let columns = result.quantity.columns();
                metrics.into_iter().any(|metric| columns.contains(&Column::Metric(metric)))
            };
            let (message, hint) = match other.unit {
                Unit::Dbm | Unit::Dbw
                    if Some(unit) == power_unit
                        && unit != other.unit
                        && reads([Metric::PowerNeeded, Metric::PromisedPower]) =>
                {
                    (
                        format!(
                            "this has {}, and the power needed is in {}",
                            other.unit.noun(),
                            unit.symbol()
                        ),
                        format!("write it in {}", unit.symbol()),
                    )
                }
                Unit::Decibel
                    if unit == Unit::One
                        && result.operand.is_result
                        && !other.is_result
                        && reads([Metric::FitError, Metric::PromisedFitError]) =>
                {
                    (
                        "this has a level in dB, and the fit error is a ratio".into(),
                        "write `db(fit_error)`".into(),
                    )
                }
                _ => continue,
            };
            return Err(Diagnostic::new(span, message).hint(hint));
        }
        Ok(())
    }

    fn chain(&self, expr: &Expr, first: &Expr, rest: &[(Operator, Expr)]) -> Checked<Term> {
        let first = self.term(first)?;
        let mut operand = first.operand;
        let mut parts = Vec::new();
        for (operator, part) in rest {
            let right = match converts_level(operand, *operator, part) {
                true => self.exponent_of_ten(part)?,
                false => self.term(part)?,
            };
            let span = expr.span.to(part.span);
            if parts.is_empty() && matches!(operator, Operator::Add | Operator::Subtract) {
                self.refuse_other_scale([&first, &right], span)?;
            }
            operand = self.follow(operators::rule(*operator, operand, right.operand), span)?;
            parts.push((*operator, right.quantity));
        }
        Ok(Term { quantity: Quantity::Chain(Box::new(first.quantity), parts), operand })
    }

    /// The `level / 10` of `10^(level / 10)`, where a level is rightly taken as a number.
    fn exponent_of_ten(&self, exponent: &Expr) -> Checked<Term> {
        let term = self.term(exponent)?;
        let is_of_quotient = |warning: &Diagnostic| {
            warning.topic == UNITS
                && warning.span.is_some_and(|span| span.start == exponent.span.start)
        };
        self.warnings.borrow_mut().retain(|warning| !is_of_quotient(warning));
        Ok(Term { operand: Operand::varying(Unit::One), ..term })
    }

    fn apply(&self, expr: &Expr, function: &'static Function, argument: &Expr) -> Checked<Term> {
        // Only the scenario's values keep their unit point by point, as `[1 W, 20 dBm]` needs.
        if function.converts()
            && !argument.parts().any(|part| self.is_result(part))
            && let Ok(term) = self.variable(expr)
        {
            return Ok(term);
        }
        let Term { quantity, operand } = self.term(argument)?;
        let is_unknown = |column| (self.unit_of_result)(column).is_none();
        let outcome = match quantity.columns().into_iter().any(is_unknown) {
            true => operand,
            false => self.follow(function.rule(operand), argument.span)?,
        };
        let quantity = Quantity::Apply(function, operand.unit, Box::new(quantity));
        Ok(Term { quantity, operand: outcome })
    }

    fn is_result(&self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Name(name) => self.result(name, true).is_some(),
            ExprKind::Call(name, _) => self.result(&name.text, false).is_some(),
            _ => false,
        }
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
        let units =
            values.iter().flatten().map(|(_, unit)| *unit).filter(|unit| *unit != Unit::One);
        // Of several units a level counts, since the rules are strictest for it.
        let unit = units.clone().max_by_key(|unit| unit.is_level()).unwrap_or(Unit::One);
        if let Some(other) = units.clone().find(|other| !other.fits(unit)) {
            let message = format!(
                "this is {} at some points and {} at others, so its numbers lie on no common scale",
                unit.noun(),
                other.noun()
            );
            let hint = "write all its values in one unit, or take `watts(…)` of powers";
            self.warn(Diagnostic::new(expr.span, message).hint(hint));
        }
        let values = values.iter().map(|value| value.map(|(number, _)| number)).collect();
        let quantity = Quantity::Variable(Along { dimensions, values });
        Ok(Term { quantity, operand: Operand::varying(unit) })
    }

    fn call(&self, expr: &Expr, name: &Name, arguments: &[Argument]) -> Checked<Term> {
        if let (Some(function), [Argument { name: None, value }]) =
            (Function::named(&name.text), arguments)
            && function.takes_results
        {
            return self.apply(expr, function, value);
        }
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
        let how = REDUCTIONS.iter().find(|(known, _)| *known == name.text).map(|(_, how)| *how);
        match (how, arguments) {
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

/// Whether `base operator exponent` is `10^(… / 10)` or `10^(… / 20)`.
fn converts_level(base: Operand, operator: Operator, exponent: &Expr) -> bool {
    let ExprKind::Chain(_, rest) = &exponent.kind else { return false };
    let is_tenth = matches!(
        rest[..],
        [(Operator::Divide, Expr { kind: ExprKind::Number(10.0 | 20.0, None), .. })]
    );
    operator == Operator::Power && base.value == Some(10.0.into()) && is_tenth
}
