//! Shows values as the study wrote them: 20 m as 20 m, and λ/8 as λ/8. What is stored does not
//! change with it.

use super::ast::{Expr, ExprKind, Name, Operator};
use super::{Scope, Unit, Value};
use crate::number::significant;
use std::collections::{BTreeSet, HashMap};

/// The units that a study may write and a report shows, besides those that values are held in.
const SYMBOLS: &[&str] = &[
    "m", "cm", "mm", "µm", "um", "nm", "ns", "ps", "Hz", "kHz", "MHz", "GHz", "THz", "rad", "%",
    "kW", "mW", "µW", "uW", "nW", "pW",
];

/// A unit to show numbers in.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ShownUnit {
    pub symbol: &'static str,
    /// One of this unit, in the unit that values are held in: 1e9 for GHz.
    pub size: f64,
}

impl ShownUnit {
    pub(crate) const NONE: Self = Self::plain("");

    pub(crate) const fn plain(symbol: &'static str) -> Self {
        Self { symbol, size: 1.0 }
    }

    fn show(self, number: f64) -> Option<String> {
        let space = if self.symbol == "%" { "" } else { " " };
        let digits = if self.symbol.ends_with("Hz") { 9 } else { 6 };
        let text = format!("{}{space}{}", significant(number / self.size, digits), self.symbol);
        SYMBOLS.contains(&self.symbol).then_some(text)
    }
}

/// How one expression, and the variables behind it, write their numbers.
#[derive(Default)]
pub(crate) struct Notation {
    /// The unit that each literal number was written in, or `None` for a fraction of λ. The key is
    /// the number's kind and the bits of its magnitude.
    written: HashMap<(Unit, u64), Option<ShownUnit>>,
    /// For numbers that are computed, the first unit from [`SYMBOLS`] of each kind.
    usual: HashMap<Unit, ShownUnit>,
    denominators: BTreeSet<u32>,
}

impl Scope<'_> {
    pub(crate) fn notation(&self, expr: &Expr) -> Notation {
        let mut notation = Notation::default();
        for part in self.reach(expr) {
            if let ExprKind::Number(_, Some(name)) = &part.kind
                && let Some((unit, shown)) = self.shown_unit(name)
                && let Ok(Value::Number(number, _)) = self.eval(part)
            {
                notation.written.entry((unit, number.re.abs().to_bits())).or_insert(Some(shown));
                if SYMBOLS.contains(&shown.symbol) {
                    notation.usual.entry(unit).or_insert(shown);
                }
            } else if let Some(denominator) = denominator(part)
                && let Ok(Value::Number(number, Unit::Length)) = self.eval(part)
            {
                notation.written.entry((Unit::Length, number.re.abs().to_bits())).or_insert(None);
                notation.denominators.insert(denominator);
            }
        }
        notation
    }

    /// What a written unit measures, and its size.
    pub(crate) fn shown_unit(&self, name: &Name) -> Option<(Unit, ShownUnit)> {
        let Value::Number(size, unit) = self.with_unit(1.0, name).ok()? else { return None };
        let symbol =
            SYMBOLS.iter().find(|symbol| symbol.to_lowercase() == name.text.to_lowercase());
        let held = ShownUnit::plain(unit.symbol());
        Some((unit, symbol.map_or(held, |symbol| ShownUnit { symbol, size: size.re })))
    }
}

/// The 8 of `3λ/8`.
fn denominator(expr: &Expr) -> Option<u32> {
    let ExprKind::Chain(_, rest) = &expr.kind else { return None };
    let (Operator::Divide, Expr { kind: ExprKind::Number(by, None), .. }) = rest.last()? else {
        return None;
    };
    let is_wavelength = |name: &str| matches!(name, "λ" | "lambda");
    let is_literal = expr.parts().all(|part| match &part.kind {
        ExprKind::Name(name) => is_wavelength(name),
        ExprKind::Number(_, unit) => unit.as_ref().is_none_or(|unit| is_wavelength(&unit.text)),
        kind => matches!(kind, ExprKind::Chain(..) | ExprKind::Negate(_)),
    });
    (is_literal && by.fract() == 0.0 && (2.0..=1000.0).contains(by)).then_some(*by as u32)
}

impl Notation {
    /// The one unit for a whole axis or column of this kind.
    pub(crate) fn unit(&self, unit: Unit) -> ShownUnit {
        self.usual.get(&unit).copied().unwrap_or(ShownUnit::plain(unit.symbol()))
    }

    pub(crate) fn show(&self, value: &Value) -> String {
        let mut text = String::new();
        let _ = value.write(&mut text, &|number, unit| self.number(number, unit));
        text
    }

    /// `None` where the number reads as it is held.
    fn number(&self, number: f64, unit: Unit) -> Option<String> {
        match (self.written.get(&(unit, number.abs().to_bits())), self.usual.get(&unit)) {
            (Some(Some(shown)), _) => shown.show(number),
            (Some(None), _) => self.fraction(number),
            (None, Some(shown)) if unit != Unit::One => shown.show(number),
            // Only short lengths read well as fractions: 100.5λ is better than 201λ/2.
            _ => self.fraction(number).filter(|_| unit == Unit::Length && number.abs() < 2.0),
        }
    }

    /// A length as a fraction of λ in lowest terms, if a denominator that the study wrote fits it.
    fn fraction(&self, length: f64) -> Option<String> {
        let fits = |by: &u32| {
            let count = length * f64::from(*by);
            (count - count.round()).abs() <= 1e-12 * count.abs()
        };
        let written = self.denominators.iter().copied().find(fits)?;
        let by = (1..=written).find(fits).filter(|&by| by > 1)?;
        Some(match (length * f64::from(by)).round() {
            1.0 => format!("λ/{by}"),
            -1.0 => format!("-λ/{by}"),
            count => format!("{count}λ/{by}"),
        })
    }
}
