//! The mathematical functions of one number, each with its rule of units and its value.
//! The scenario and the report both call them from this table.

use super::operators::conversion;
use super::ruling::Flaw;
use super::{Arguments, Checked, Converted, Mismatch, Operand, Place, Ruling, Study, Unit, Value};
use crate::C64;
use crate::linalg::portable;

#[derive(Debug)]
pub(crate) struct Function {
    pub name: &'static str,
    /// How a study calls it.
    pub usage: &'static str,
    rule: UnitRule,
    /// At a number that is in this unit.
    value: fn(C64, Unit) -> C64,
    /// Whether it is smooth and monotonic on each side of 0. Only then does it turn a confidence
    /// interval into one, and so take results.
    pub takes_results: bool,
}

/// What a function takes, and the unit that it gives.
#[derive(Clone, Copy, Debug, PartialEq)]
enum UnitRule {
    /// Any number, whose unit stays.
    Keeps,
    /// Any number, and gives an angle.
    Phase,
    /// A plain number, which may be complex.
    Plain,
    /// A plain real number, and gives this unit.
    Logarithm(Unit),
    /// An angle, or a plain number of radians.
    Angle,
    /// A power in any unit, and gives its number of watts.
    Power,
    /// A level in dB, and gives a plain ratio.
    Level,
}

macro_rules! function {
    ($name:literal $arguments:literal, $rule:expr, $takes_results:literal, $value:expr) => {
        Function {
            name: $name,
            usage: concat!($name, $arguments),
            rule: $rule,
            value: $value,
            takes_results: $takes_results,
        }
    };
}

const FUNCTIONS: &[Function] = {
    use UnitRule::*;
    &[
        function!("abs" "(x)", Keeps, true, |z, _| portable::norm(z).into()),
        function!("real" "(z)", Keeps, false, |z, _| z.re.into()),
        function!("imag" "(z)", Keeps, false, |z, _| z.im.into()),
        function!("phase" "(z)", Phase, false, |z, _| portable::arg(z).to_degrees().into()),
        // Adding 0 turns −0 into 0, which keeps a negative number on the upper side of the cut.
        function!("sqrt" "(x)", Plain, true, |z, _| portable::sqrt(z + C64::ZERO)),
        function!("exp" "(x)", Plain, true, |z, _| portable::exp(z)),
        function!("ln" "(x)", Logarithm(Unit::One), true, |z, _| libm::log(z.re).into()),
        function!("log2" "(x)", Logarithm(Unit::One), true, |z, _| libm::log2(z.re).into()),
        function!("log10" "(x)", Logarithm(Unit::One), true, |z, _| libm::log10(z.re).into()),
        function!("db" "(power_ratio)", Logarithm(Unit::Decibel), true, |z, _| (10.0 * libm::log10(z.re)).into()),
        function!("linear" "(level_in_dB)", Level, true, |z, unit| unit.to_linear(z.re).into()),
        function!("watts" "(power)", Power, true, |z, unit| unit.to_linear(z.re).into()),
        function!("round" "(x)", Keeps, false, |z, _| C64::new(z.re.round(), z.im.round())),
        function!("sin" "(angle)", Angle, false, |z, unit| phasor(z, unit).im.into()),
        function!("cos" "(angle)", Angle, false, |z, unit| phasor(z, unit).re.into()),
        function!("tan" "(angle)", Angle, false, |z, unit| (phasor(z, unit).im / phasor(z, unit).re).into()),
    ]
};

/// cos + i sin of an angle, or of a plain number of radians.
fn phasor(angle: C64, unit: Unit) -> C64 {
    portable::polar(1.0, if unit == Unit::Angle { angle.re.to_radians() } else { angle.re })
}

impl Function {
    pub(crate) fn all() -> impl Iterator<Item = &'static Self> {
        FUNCTIONS.iter()
    }

    pub(crate) fn named(name: &str) -> Option<&'static Self> {
        Self::all().find(|function| function.name == name)
    }

    /// Whether its value depends on the unit of its argument, so that a bare number will not do.
    pub(crate) fn converts(&self) -> bool {
        matches!(self.rule, UnitRule::Power | UnitRule::Level)
    }

    /// The units of a call with a real argument that is not yet known.
    pub(crate) fn rule(&self, argument: Operand) -> Ruling {
        let example = Value::Number(argument.value.unwrap_or(C64::ONE), argument.unit);
        // `10 * log10(rate)` is a level without its unit.
        let is_result = argument.is_result && self.name != "log10";
        self.ruling(&example, is_result)
    }

    fn ruling(&self, argument: &Value, is_result: bool) -> Ruling {
        let mismatch = match self.unit_of(argument) {
            Ok(unit) => {
                let flaw =
                    self.degrees_as_radians(argument).map(|warning| (Flaw::Misleading, warning));
                return Ruling { outcome: Operand { is_result, ..Operand::varying(unit) }, flaw };
            }
            Err(mismatch) => mismatch,
        };
        let flaw = match *argument {
            Value::Number(_, unit) if unit.is_level() => {
                let flaw = if self.converts() { Flaw::Meaningless } else { Flaw::Mismatched };
                (flaw, mismatch.hint(conversion(unit)))
            }
            Value::Number(_, Unit::One) if self.converts() && is_result => (
                Flaw::Meaningless,
                mismatch.hint(format!("this is no level, so leave `{}` out", self.name)),
            ),
            _ if self.converts() => (Flaw::Meaningless, mismatch),
            _ => (Flaw::Unnamed, mismatch),
        };
        Ruling { outcome: Operand::varying(Unit::One), flaw: Some(flaw) }
    }

    /// The warning for `sin(30)`. Nobody writes more than a turn as a round number of radians.
    fn degrees_as_radians(&self, argument: &Value) -> Option<Mismatch> {
        let (UnitRule::Angle, Value::Number(angle, Unit::One)) = (self.rule, argument) else {
            return None;
        };
        (angle.re.abs() > std::f64::consts::TAU && (2.0 * angle.re).fract() == 0.0).then(|| {
            let message = format!(
                "`{}` takes this plain {argument} as radians, and not as degrees",
                self.name
            );
            Mismatch::new(message, Some(format!("write `{argument} deg` or `{argument} rad`")))
        })
    }

    /// The unit of its value at `argument`, or why it does not take that.
    fn unit_of(&self, argument: &Value) -> Converted<Unit> {
        match (self.rule, argument) {
            (UnitRule::Keeps, Value::Number(_, unit)) => Ok(*unit),
            (UnitRule::Phase, Value::Number(..)) => Ok(Unit::Angle),
            (UnitRule::Keeps | UnitRule::Phase, _) => Err(argument.mismatch("a number", None)),
            (UnitRule::Plain, _) => argument.complex().map(|_| Unit::One),
            (UnitRule::Logarithm(unit), _) => argument.quantity(Unit::One).map(|_| unit),
            (UnitRule::Angle, _) => {
                argument.quantity(Unit::One).or_else(|_| argument.quantity(Unit::Angle))?;
                Ok(Unit::One)
            }
            (
                UnitRule::Power,
                &Value::Number(_, unit @ (Unit::Dbw | Unit::Watt | Unit::NumberOfWatts)),
            ) => argument.quantity(unit).map(|_| Unit::NumberOfWatts),
            (UnitRule::Power, _) => argument.quantity(Unit::Dbm).map(|_| Unit::NumberOfWatts),
            (UnitRule::Level, _) => argument.quantity(Unit::Decibel).map(|_| Unit::One),
        }
    }

    /// Its value at a real number in `unit`; NaN where that value is not real.
    pub(crate) fn real(&self, number: f64, unit: Unit) -> f64 {
        let value = (self.value)(number.into(), unit);
        if value.im.abs() > 0.0 { f64::NAN } else { value.re }
    }

    pub(super) fn call(&self, study: &Study, arguments: &mut Arguments) -> Checked<Value> {
        let name = if self.rule == UnitRule::Angle { "angle" } else { "x" };
        let span = arguments.span;
        arguments.take(name, |argument| {
            let (outcome, warning) = self.ruling(argument, false).at(Place::Scenario)?;
            warning.into_iter().for_each(|warning| study.warn(warning.at(span)));
            let &Value::Number(number, unit) = argument else {
                return Err(argument.mismatch("a number", None));
            };
            Ok(Value::Number((self.value)(number, unit), outcome.unit))
        })
    }
}
