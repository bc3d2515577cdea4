//! From a value to what a setting needs, or to the reason why it does not suit.

use super::Target;
use super::{Converted, Layout, Mismatch, Propagation, Unit, Value};
use crate::C64;
use crate::model::Pattern;
use crate::model::path_loss::PathLoss;
use crate::model::sources::Scattering;
use crate::number::significant;
use std::rc::Rc;

impl Value {
    /// The time conventions, and whether each is e^{+jωt}.
    pub(crate) const TIMES: &[(&str, bool)] = &[("engineering", true), ("physics", false)];

    pub(crate) fn noun(&self) -> String {
        match self {
            Self::Number(number, Unit::One) if number.im != 0.0 => "a complex number".into(),
            Self::Number(_, unit) => unit.noun().into(),
            Self::Text(_) => "text".into(),
            Self::Word(word) => format!("`{word}`"),
            Self::List(list) => format!("a list of {}", list.items.len()),
            Self::Range(..) => "a range".into(),
            Self::Profile(_) => "a profile".into(),
            Self::Ports(_) => "a set of ports".into(),
            Self::Csv(_) => "a table".into(),
            Self::Circuit(_) => "a circuit".into(),
            Self::Phases(_) => "a set of states".into(),
            Self::Pattern(_) => "a pattern".into(),
            Self::Fluid(_) => "a fluid grid".into(),
            Self::Channel(_) => "a channel".into(),
            Self::Objective(_) => "an objective".into(),
            Self::Precoder(_) => "a precoder".into(),
            Self::Pilots(..) => "pilots".into(),
            Self::Target(_) => "a target".into(),
            Self::PathLoss { .. } => "a path loss".into(),
        }
    }

    pub(crate) fn mismatch(&self, expected: &str, hint: impl Into<Option<String>>) -> Mismatch {
        Mismatch::new(format!("expected {expected}, found {}", self.noun()), hint.into())
    }

    /// A real number of this unit. A bare 0 is any length or angle.
    pub(crate) fn quantity(&self, unit: Unit) -> Converted<f64> {
        match *self {
            Self::Number(number, found) if number.im == 0.0 && found.fits(unit) => {
                let limit = crate::limits::LENGTH;
                if unit == Unit::Length && number.re.abs() > limit {
                    return Err(Mismatch::limit(format!(
                        "this length is beyond the limit of {limit:e}λ"
                    )));
                }
                Ok(number.re)
            }
            Self::Number(number, Unit::One)
                if number == C64::default() && matches!(unit, Unit::Length | Unit::Angle) =>
            {
                Ok(0.0)
            }
            Self::Number(number, Unit::One) if number.im == 0.0 => {
                let suffix = match unit {
                    Unit::Length => "λ",
                    Unit::Frequency if number.re >= 1e4 => " Hz",
                    Unit::Frequency => " GHz",
                    Unit::Angle => " deg",
                    Unit::Resistance => " ohm",
                    Unit::Dbm => " dBm",
                    Unit::Dbw => " dBW",
                    Unit::Watt => " W",
                    _ => " dB",
                };
                Err(self.mismatch(
                    unit.noun(),
                    format!("add the unit, as in `{}{suffix}`", significant(number.re, 6)),
                ))
            }
            Self::Number(_, Unit::Resistance) if unit == Unit::One => Err(self.mismatch(
                unit.noun(),
                "impedances are in units of the radiation resistance: divide by it".to_owned(),
            )),
            _ => Err(self.mismatch(unit.noun(), None)),
        }
    }

    /// A quantity from `low` to `high`.
    pub(crate) fn within(&self, unit: Unit, low: f64, high: f64) -> Converted<f64> {
        let hint =
            || format!("it must be from {} to {}", Self::real(low, unit), Self::real(high, unit));
        let value = self.quantity(unit).map_err(|mismatch| match *self {
            // The number is out of range too, so the hint to add its unit would lead to another error.
            Self::Number(number, Unit::One)
                if !(low..=high).contains(&number.re) && unit != Unit::Frequency =>
            {
                self.mismatch(unit.noun(), hint())
            }
            Self::Number(_, found) if ![Unit::One, Unit::Resistance, unit].contains(&found) => {
                self.mismatch(unit.noun(), hint())
            }
            _ => mismatch,
        })?;
        if (low..=high).contains(&value) {
            Ok(value)
        } else {
            Err(Mismatch::new(format!("{self} is out of range"), Some(hint())))
        }
    }

    pub(crate) fn length(&self) -> Converted<f64> {
        self.quantity(Unit::Length)
    }

    pub(crate) fn positive_length(&self) -> Converted<f64> {
        self.within(Unit::Length, 1e-9, crate::limits::LENGTH)
    }

    pub(crate) fn whole(&self, low: usize, high: usize) -> Converted<usize> {
        let value = self.quantity(Unit::One).map_err(|_| self.mismatch("a whole number", None))?;
        if (value - value.round()).abs() > 1e-9 {
            let hint = "write one, or put the value in `round(…)`".to_owned();
            return Err(Mismatch::new(
                format!("expected a whole number, found {self}"),
                Some(hint),
            ));
        }
        match value.round() {
            value if value < low as f64 => Err(Mismatch::new(
                format!("{self} is too small"),
                Some(format!("it must be at least {low}")),
            )),
            value if value > high as f64 => {
                Err(Mismatch::limit(format!("{self} is more than the limit of {high}")))
            }
            value => Ok(value as usize),
        }
    }

    pub(crate) fn complex(&self) -> Converted<C64> {
        if let Self::Number(number, Unit::One | Unit::NumberOfWatts) = self {
            Ok(*number)
        } else {
            Err(self.mismatch("a plain number", None))
        }
    }

    /// The impedance of a passive load.
    pub(crate) fn ohms(&self) -> Converted<C64> {
        match *self {
            Self::Number(ohms, Unit::Resistance) if ohms.im != 0.0 => {
                Self::real(ohms.re, Unit::Resistance)
                    .within(Unit::Resistance, 0.0, 1e12)
                    .map(|_| ohms)
            }
            _ => self.within(Unit::Resistance, 0.0, 1e12).map(C64::from),
        }
    }

    /// The reference impedance of a reflection coefficient, in ohms.
    pub(crate) fn reference(&self) -> Converted<C64> {
        let ohms = self.ohms()?;
        Self::real(ohms.re, Unit::Resistance).within(Unit::Resistance, 1e-9, 1e9).map(|_| ohms)
    }

    pub(crate) fn text(&self) -> Converted<String> {
        if let Self::Text(text) = self {
            Ok(text.to_string())
        } else {
            Err(self.mismatch("text in double quotes", None))
        }
    }

    pub(crate) fn is_word(&self, word: &str) -> bool {
        matches!(self, Self::Word(written) if &**written == word)
    }

    /// What `choices` pairs with this word, which must be one of them.
    pub(crate) fn choice<T: Clone>(&self, choices: &[(&str, T)]) -> Converted<T> {
        let names = || choices.iter().map(|(name, _)| *name).collect::<Vec<_>>().join(", ");
        let chosen = choices.iter().find(|(name, _)| self.is_word(name));
        chosen
            .map(|(_, meaning)| meaning.clone())
            .ok_or_else(|| self.mismatch(&format!("one of {}", names()), None))
    }

    pub(crate) fn flag(&self) -> Converted<bool> {
        self.choice(&[("true", true), ("false", false)])
    }

    /// `None` for the word `none`, and otherwise the converted value.
    pub(crate) fn optional<T>(
        &self,
        convert: impl FnOnce(&Self) -> Converted<T>,
    ) -> Converted<Option<T>> {
        if self.is_word("none") { Ok(None) } else { convert(self).map(Some) }
    }

    /// The items of a list, or the whole numbers of a range.
    pub(crate) fn items(&self) -> Converted<Rc<[Self]>> {
        match *self {
            Self::List(ref list) => Ok(list.items.clone()),
            Self::Range([from, to], Unit::One) if from.fract() == 0.0 && to.fract() == 0.0 => {
                let count = (to - from + 1.0).max(0.0);
                Self::check_size(count)?;
                Ok((0..count as usize).map(|i| Self::real(from + i as f64, Unit::One)).collect())
            }
            Self::Range(..) => Err(Mismatch::new(
                "only a range of whole numbers can be listed".into(),
                Some("use `linspace(from, to, count)` or `steps(from, to, step)`".into()),
            )),
            _ => {
                Err(self
                    .mismatch("a list", format!("write it in square brackets, as in `[{self}]`")))
            }
        }
    }

    /// The items of a list or a range; any other value counts as a list of one.
    pub(crate) fn one_or_more(&self) -> Converted<Rc<[Self]>> {
        if matches!(self, Self::List(_) | Self::Range(..)) {
            self.items()
        } else {
            Ok([self.clone()].into())
        }
    }

    pub(crate) fn each<T>(&self, convert: impl FnMut(&Self) -> Converted<T>) -> Converted<Vec<T>> {
        self.items()?.iter().map(convert).collect()
    }

    pub(crate) fn tuple<T, const N: usize>(
        &self,
        convert: impl FnMut(&Self) -> Converted<T>,
    ) -> Converted<[T; N]> {
        let wrong = || self.mismatch(&format!("{N} values in brackets"), None);
        match self {
            Self::List(list) if list.items.len() == N => {
                self.each(convert)?.try_into().map_err(|_| wrong())
            }
            _ => Err(wrong()),
        }
    }

    /// One positive length for both axes, or a pair.
    pub(crate) fn extent(&self) -> Converted<[f64; 2]> {
        if let Self::List(_) = self {
            self.tuple(Self::positive_length)
        } else {
            Ok([self.positive_length()?; 2])
        }
    }

    /// The ends of a range of this unit.
    pub(crate) fn interval(&self, unit: Unit) -> Converted<[f64; 2]> {
        let Self::Range([from, to], found) = *self else {
            return Err(self.mismatch("a range such as `a..b`", None));
        };
        let ends = [Self::real(from, found).quantity(unit)?, Self::real(to, found).quantity(unit)?];
        if from <= to {
            Ok(ends)
        } else {
            Err(Mismatch::new(
                "this range runs backwards".into(),
                Some("write the lower end first".into()),
            ))
        }
    }

    /// In watts, from a power in W, dBm or dBW.
    pub(crate) fn watts(&self) -> Converted<f64> {
        let level = |unit: Unit, one_watt: f64| {
            Ok(unit.to_linear(self.within(unit, one_watt - 300.0, one_watt + 120.0)?))
        };
        match self {
            Self::Number(_, Unit::Watt | Unit::NumberOfWatts) => {
                self.within(Unit::Watt, 1e-30, 1e12)
            }
            Self::Number(number, Unit::One) if number.im == 0.0 && number.re > 0.0 => {
                let number = significant(number.re, 6);
                Err(self.mismatch(
                    "a power",
                    format!("add the unit, as in `{number} dBm` or `{number} W`"),
                ))
            }
            Self::Number(_, Unit::Dbw) => level(Unit::Dbw, 0.0),
            _ => level(Unit::Dbm, 30.0),
        }
    }

    pub(crate) fn layout(&self) -> Converted<Layout> {
        match self {
            Self::Ports(layout) => Ok(layout.clone()),
            Self::Csv(csv) if csv.has_arguments => Err(Mismatch::new(
                "a table of ports takes only its file's name".into(),
                Some("leave out the other arguments".into()),
            )),
            Self::Csv(csv) => {
                let ports = csv.as_ports()?;
                Ok(Layout::File(csv.file.name.clone(), ports.sites, ports.z))
            }
            _ => Err(self.mismatch(
                "a set of ports",
                "ports come from grid(…), central(…), at(…), random(…) or csv(…)".to_owned(),
            )),
        }
    }

    pub(crate) fn channel(&self) -> Converted<Propagation> {
        let hint =
            "the channels are line_of_sight, paths(6), rayleigh, rician(3 dB) and file(\"h.npy\")";
        match self {
            Self::Channel(channel) => Ok(channel.clone()),
            _ if self.is_word("line_of_sight") => Ok(Propagation::LineOfSight),
            _ if self.is_word("rayleigh") => {
                Ok(Propagation::Fading { scattering: Scattering::Rayleigh, rice: None })
            }
            _ => Err(self.mismatch("a channel", hint.to_owned())),
        }
    }

    pub(super) fn target(&self) -> Converted<Target> {
        let hint = "the targets are identity, dft(2, 2) and file(\"t.npy\")";
        match self {
            Self::Target(target) => Ok(target.clone()),
            Self::Channel(Propagation::File(file)) => Ok(Target::File(file.clone())),
            _ if self.is_word("identity") => Ok(Target::Identity),
            _ => Err(self.mismatch("a target", hint.to_owned())),
        }
    }

    pub(crate) fn path_loss(&self) -> Converted<PathLoss> {
        match *self {
            Self::PathLoss { exponent, metre } => Ok(PathLoss::Exponent { exponent, metre }),
            Self::Number(..) => self.within(Unit::Decibel, 0.0, 400.0).map(PathLoss::Level),
            _ if self.is_word("free_space") => Ok(PathLoss::FreeSpace),
            _ => Err(self.mismatch(
                "a path loss",
                "write free_space, exponent(3.5) or a level such as 95 dB".to_owned(),
            )),
        }
    }

    /// Pairs of atoms, counted from 1. Two ranges are joined atom by atom, and one atom is joined to all of a range.
    pub(crate) fn links(&self) -> Converted<Pattern> {
        let atom = |atom: &Self| Ok(atom.whole(1, crate::limits::LATTICE_PORTS)? - 1);
        let mut links = Vec::new();
        for pair in self.items()?.iter() {
            let [from, to]: [Vec<usize>; 2] =
                pair.tuple(|end| end.one_or_more()?.iter().map(atom).collect())?;
            let count = from.len().max(to.len());
            if [&from, &to].iter().any(|atoms| atoms.len() != 1 && atoms.len() != count) {
                let message =
                    format!("{} atoms cannot be joined one by one to {}", from.len(), to.len());
                return Err(Mismatch::new(
                    message,
                    Some("give both ends as many atoms, or one end a single atom".into()),
                ));
            }
            Self::check_size((links.len() + count) as f64)?;
            links.extend((0..count).map(|n| (from[n % from.len()], to[n % to.len()])));
        }
        Ok(Pattern::Links(links))
    }

    /// A pattern, a list of one for each sheet, or a list of links.
    pub(crate) fn pattern(&self) -> Converted<Pattern> {
        match self {
            Self::Pattern(pattern) => Ok(pattern.clone()),
            Self::List(list) if matches!(list.items.first(), Some(Self::List(_))) => self.links(),
            Self::List(_) => self.each(Self::pattern).map(Pattern::PerSheet),
            _ => {
                let named = if let Self::Word(word) = self { Pattern::named(word) } else { None };
                let hint = "the patterns are diagonal, group(n), forest(n), tree, vertical, vertical_full, full_layer, stackwide and links([…])";
                named.ok_or_else(|| self.mismatch("a pattern", hint.to_owned()))
            }
        }
    }
}
