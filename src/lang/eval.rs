//! Evaluates expressions, with units, at one point of a sweep.

use super::ast::{Argument, Block, Expr, ExprKind, Name};
use super::builtins::{self, Surroundings};
use super::diagnostic::{Converted, Mismatch};
use super::operators::{negate, operate};
use super::value::common_unit;
use super::{Arguments, Checked, Diagnostic, Span, Study, Unit, Value, nearest, schema, suggest};
use crate::C64;
use crate::model::SPEED_OF_LIGHT;
use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::f64::consts::PI;

/// How deep an evaluation may nest, counting both brackets and variables that refer to variables.
const DEPTH: usize = 256;

/// Each unit's spelling in lower case, and its size in the unit that values are held in.
const UNITS: &[(&str, f64, Unit)] = &[
    ("λ", 1.0, Unit::Length),
    ("lambda", 1.0, Unit::Length),
    ("db", 1.0, Unit::Decibel),
    ("dbi", 1.0, Unit::Decibel),
    ("dbm", 1.0, Unit::Dbm),
    ("dbw", 1.0, Unit::Dbw),
    ("kw", 1e3, Unit::Watt),
    ("w", 1.0, Unit::Watt),
    ("mw", 1e-3, Unit::Watt),
    ("µw", 1e-6, Unit::Watt),
    ("uw", 1e-6, Unit::Watt),
    ("nw", 1e-9, Unit::Watt),
    ("pw", 1e-12, Unit::Watt),
    ("hz", 1.0, Unit::Frequency),
    ("khz", 1e3, Unit::Frequency),
    ("mhz", 1e6, Unit::Frequency),
    ("ghz", 1e9, Unit::Frequency),
    ("thz", 1e12, Unit::Frequency),
    ("deg", 1.0, Unit::Angle),
    ("°", 1.0, Unit::Angle),
    ("rad", 180.0 / PI, Unit::Angle),
    ("ohm", 1.0, Unit::Resistance),
    ("ohms", 1.0, Unit::Resistance),
    ("ω", 1.0, Unit::Resistance),
    ("kohm", 1e3, Unit::Resistance),
    ("kω", 1e3, Unit::Resistance),
    ("nf", 1e3, Unit::Capacitance),
    ("pf", 1.0, Unit::Capacitance),
    ("ff", 1e-3, Unit::Capacitance),
    ("nh", 1.0, Unit::Inductance),
    ("ph", 1e-3, Unit::Inductance),
    ("%", 0.01, Unit::One),
    ("pi", PI, Unit::One),
    ("π", PI, Unit::One),
];
/// The metric lengths, in metres. A time stands for the distance that light travels in it.
pub(super) const METRIC: &[(&str, f64)] = &[
    ("m", 1.0),
    ("cm", 1e-2),
    ("mm", 1e-3),
    ("µm", 1e-6),
    ("um", 1e-6),
    ("nm", 1e-9),
    ("ns", 1e-9 * SPEED_OF_LIGHT),
    ("ps", 1e-12 * SPEED_OF_LIGHT),
];

/// Functions that exist only in some places: their names, and how to call one.
pub(crate) type Extension<'a> = (&'a [&'a str], &'a dyn Fn(&str, &mut Arguments) -> Checked<Value>);

/// The variables as one sweep point binds them. Each `let` is evaluated when it is first read.
pub(crate) struct Scope<'a> {
    pub study: &'a Study,
    pub extension: Option<Extension<'a>>,
    /// The sweep or curve that the point belongs to.
    pub block: Option<&'a Block>,
    /// The scheme whose own `let`s hold here.
    pub scheme: Option<&'a Block>,
    /// Set while the plan tries another value for one setting.
    pub probe: Option<super::Probe>,
    /// `None` marks a variable that is being evaluated.
    values: RefCell<HashMap<String, Option<Value>>>,
    /// The index of a repeated block, which a `let` cannot see.
    index: RefCell<Option<(String, Value)>>,
    depth: Cell<usize>,
}

impl<'a> Scope<'a> {
    pub(crate) fn new(study: &'a Study, bound: &[(String, Value)]) -> Self {
        let values =
            bound.iter().map(|(name, value)| (name.clone(), Some(value.clone()))).collect();
        Self {
            study,
            extension: None,
            block: None,
            scheme: None,
            probe: None,
            values: RefCell::new(values),
            index: RefCell::default(),
            depth: Cell::new(0),
        }
    }

    /// Runs `read` with the index of a repeated block bound, or with none.
    pub(crate) fn with_index<T>(
        &self,
        index: Option<(String, Value)>,
        read: impl FnOnce() -> T,
    ) -> T {
        let outer = self.index.replace(index);
        let result = read();
        self.index.replace(outer);
        result
    }

    pub(crate) fn convert<T>(
        &self,
        expr: &Expr,
        convert: impl FnOnce(&Value) -> Converted<T>,
    ) -> Checked<T> {
        convert(&self.eval(expr)?).map_err(|mismatch| mismatch.at(expr.span))
    }

    pub(crate) fn eval(&self, expr: &Expr) -> Checked<Value> {
        if self.depth.get() >= DEPTH {
            return Err(Diagnostic::limit(
                expr.span,
                format!("variables and brackets nest deeper than the limit of {DEPTH}"),
            ));
        }
        self.depth.update(|depth| depth + 1);
        let value = self.eval_kind(expr);
        self.depth.update(|depth| depth - 1);
        match value? {
            // A curve may pass through a singular point, and shows a gap there.
            Value::Number(number, _) if !number.is_finite() && self.extension.is_none() => {
                Err(Diagnostic::new(expr.span, "this is not a finite number")
                    .hint("look for a division by zero, or a number that is too large"))
            }
            value => Ok(value),
        }
    }

    fn eval_kind(&self, expr: &Expr) -> Checked<Value> {
        let here = |mismatch: Mismatch| mismatch.at(expr.span);
        match &expr.kind {
            ExprKind::Number(number, None) => Ok(Value::real(*number, Unit::One)),
            ExprKind::Number(number, Some(unit)) => self.with_unit(*number, unit),
            ExprKind::Text(text) => Ok(Value::Text(text.as_str().into())),
            ExprKind::Name(name) => self.lookup(name, expr.span),
            ExprKind::Call(name, arguments) => self.call(name, arguments, expr.span),
            ExprKind::List(items) => {
                let mut size = 0;
                let counted = |item| {
                    let value = self.eval(item)?;
                    size += value.size();
                    Value::check_size(size as f64).map_err(here).map(|()| value)
                };
                Value::list(items.iter().map(counted).collect::<Checked<_>>()?).map_err(here)
            }
            ExprKind::Range(ends) => {
                let (from, to) = (self.eval(&ends[0])?, self.eval(&ends[1])?);
                let unit = common_unit(&from, &to);
                let end = |value: &Value, expr: &Expr| {
                    value.quantity(unit).map_err(|mismatch| mismatch.at(expr.span))
                };
                Ok(Value::Range([end(&from, &ends[0])?, end(&to, &ends[1])?], unit))
            }
            ExprKind::Negate(operand) => negate(&self.eval(operand)?).map_err(here),
            ExprKind::Chain(first, rest) => {
                rest.iter().try_fold(self.eval(first)?, |left, (operator, right)| {
                    let span = expr.span.to(right.span);
                    let warn = |warning: Mismatch| self.study.warn(warning.at(span));
                    operate(*operator, &left, &self.eval(right)?, &warn)
                        .map_err(|error| error.at(span))
                })
            }
            ExprKind::Labelled(..) => {
                Err(Diagnostic::new(expr.span, "a label has no meaning here")
                    .hint("labels belong in a plot's `y` or a table's `value`"))
            }
            ExprKind::Compare(..) => Err(Diagnostic::new(expr.span, "a comparison is not a value")
                .hint("comparisons belong in `that` of `expect` or `published`")),
        }
    }

    fn call(&self, name: &Name, arguments: &[Argument], span: Span) -> Checked<Value> {
        let extra = self.extension.map_or(&[][..], |(usages, _)| usages);
        let usages = || builtins::usages().chain(extra.iter().copied());
        let Some(usage) = usages().find(|usage| builtins::name_in(usage) == name.text) else {
            let hint = suggest(&name.text, usages().map(builtins::name_in));
            return Err(
                Diagnostic::new(name.span, format!("unknown function `{}`", name.text)).hint(hint)
            );
        };
        let evaluated = arguments.iter().map(|argument| {
            Ok((argument.name.clone(), self.eval(&argument.value)?, argument.value.span))
        });
        let mut arguments =
            Arguments { rest: evaluated.collect::<Checked<_>>()?, usage: usage.to_owned(), span };
        let around = Surroundings { study: self.study, wavelength: &|span| self.wavelength(span) };
        let value = match self.extension {
            Some((usages, call)) if usages.contains(&usage) => call(&name.text, &mut arguments)?,
            _ => builtins::call(&around, &name.text, &mut arguments)?,
        };
        arguments.finish().map(|()| value)
    }

    pub(super) fn with_unit(&self, number: f64, unit: &Name) -> Checked<Value> {
        let spelling = unit.text.to_lowercase();
        if spelling == "i" {
            return Ok(Value::Number(C64::new(0.0, number), Unit::One));
        }
        if unit.text == "MW" {
            return Err(Diagnostic::new(unit.span, "`MW` could be megawatts or milliwatts")
                .hint("write `mW`, or the power in `W`"));
        }
        if let Some(&(_, size, unit)) = UNITS.iter().find(|(name, ..)| *name == spelling) {
            return Ok(Value::real(number * size, unit));
        }
        if let Some((_, metres)) = METRIC.iter().find(|(name, _)| *name == spelling) {
            return Ok(Value::real(number * metres / self.wavelength(unit.span)?, Unit::Length));
        }
        let hint = if self.is_variable(&unit.text) {
            format!("a product needs its sign: `{number} * {}`", unit.text)
        } else if spelling == "j" {
            "write `i`; time runs as e^{-iωt} here, so a value from an RF tool also changes sign"
                .into()
        } else {
            suggest(
                &unit.text,
                [
                    "λ", "lambda", "m", "cm", "mm", "µm", "dB", "dBm", "W", "mW", "Hz", "MHz",
                    "GHz", "deg", "rad", "ohm", "%", "i",
                ],
            )
        };
        Err(Diagnostic::new(unit.span, format!("unknown unit `{}`", unit.text)).hint(hint))
    }

    /// The wavelength in metres. `span` is the metric length that needs it, for the error.
    fn wavelength(&self, span: Span) -> Checked<f64> {
        let Some(frequency) = self.frequency() else {
            if let Some(hertz) = self.study.saved_frequency.get() {
                return Ok(SPEED_OF_LIGHT / hertz);
            }
            let example = match self.study.block("study", "") {
                Some(_) => "`frequency = 28 GHz` in the `study` block",
                None => "`study { frequency = 28 GHz }`",
            };
            return Err(Diagnostic::new(span, "a metric length needs the study's frequency")
                .hint(format!("state yours, as with {example}, or write the length in λ")));
        };
        let frequency = self
            .memoized("study.frequency", frequency, span)?
            .within(Unit::Frequency, 1.0, 1e18)
            .map_err(|m| m.at(frequency.span))?;
        Ok(SPEED_OF_LIGHT / frequency)
    }

    fn is_variable(&self, name: &str) -> bool {
        self.study.lets.contains_key(name)
            || self.values.borrow().contains_key(name)
            || self.index.borrow().as_ref().is_some_and(|(index, _)| index == name)
    }

    fn lookup(&self, name: &str, span: Span) -> Checked<Value> {
        if let Some((_, value)) = self.index.borrow().as_ref().filter(|(index, _)| index == name) {
            return Ok(value.clone());
        }
        if let Some(binding) = self.study.lets.get(name) {
            if !self.study.read.borrow().contains(name) {
                self.study.read.borrow_mut().insert(name.to_owned());
            }
            return self.memoized(name, &binding.value, span);
        }
        if let Some(Some(value)) = self.values.borrow().get(name) {
            return Ok(value.clone());
        }
        let words = schema::WORDS
            .iter()
            .chain(schema::PATTERNS)
            .chain(schema::SCHEMES)
            .copied()
            .chain(crate::solver::Objective::WORDS.iter().map(|(word, _)| *word));
        let declared = || {
            self.study
                .all("scheme")
                .chain(self.study.all("aperture"))
                .map(|block| block.label_text())
        };
        match name {
            "λ" | "lambda" => Ok(Value::real(1.0, Unit::Length)),
            "pi" | "π" => Ok(Value::real(PI, Unit::One)),
            _ if words.clone().any(|word| word == name) || declared().any(|word| word == name) => {
                Ok(Value::word(name))
            }
            _ => {
                let hint = match builtins::usage(name) {
                    Some(usage) => format!("it is a function: `{usage}`"),
                    None => {
                        let lets = self.study.lets.keys().map(String::as_str);
                        // The nearest word may be of no use in this place.
                        let guess =
                            nearest(name, lets.chain(declared()).chain(words).chain(["lambda"]))
                                .map_or(String::new(), |guess| guess + " If not, ");
                        format!(
                            "{guess}declare it with `let {name} = …`, or as a `scheme` or an `aperture`"
                        )
                    }
                };
                Err(Diagnostic::new(span, format!("unknown name `{name}`")).hint(hint))
            }
        }
    }

    fn memoized(&self, name: &str, expr: &Expr, read_at: Span) -> Checked<Value> {
        if let Some(known) = self.values.borrow().get(name) {
            return known.clone().ok_or_else(|| {
                Diagnostic::new(read_at, format!("`{name}` depends on itself"))
                    .hint("give it a value that does not lead back here")
            });
        }
        self.values.borrow_mut().insert(name.to_owned(), None);
        let value = self.with_index(None, || self.eval(expr));
        match &value {
            Ok(value) => self.values.borrow_mut().insert(name.to_owned(), Some(value.clone())),
            Err(_) => self.values.borrow_mut().remove(name),
        };
        value
    }
}
