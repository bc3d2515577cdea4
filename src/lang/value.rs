//! The values of the language.

use super::diagnostic::{Converted, Mismatch};
use super::{Csv, ObjectiveCall, Propagation, Target};
use crate::C64;
use crate::files::cells::Circuit;
use crate::linalg::portable;
use crate::model::{Pattern, Profile, Site, central, grid};
use crate::number::significant;
use crate::solver::Precoding;
use std::fmt;
use std::rc::Rc;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Unit {
    One,
    /// In wavelengths.
    Length,
    Decibel,
    /// In hertz.
    Frequency,
    /// In degrees.
    Angle,
    /// In ohms.
    Resistance,
    /// In picofarads.
    Capacitance,
    /// In nanohenries.
    Inductance,
    /// A power keeps the unit that it was written in, since `-3 dBW` and `2 * 1 W` need theirs.
    Dbm,
    Dbw,
    Watt,
    /// What `watts(…)` gives: a plain number, which may also stand where a power does.
    NumberOfWatts,
}

impl Unit {
    pub(crate) fn symbol(self) -> &'static str {
        match self {
            Self::One => "",
            Self::Length => "λ",
            Self::Decibel => "dB",
            Self::Frequency => "Hz",
            Self::Angle => "°",
            Self::Resistance => "Ω",
            Self::Capacitance => "pF",
            Self::Inductance => "nH",
            Self::Dbm => "dBm",
            Self::Dbw => "dBW",
            Self::Watt | Self::NumberOfWatts => "W",
        }
    }

    /// The unit with this symbol. Any other, such as bit/s/Hz, counts as a plain number.
    pub(crate) fn of_symbol(symbol: &str) -> Self {
        let units = [Self::Length, Self::Decibel, Self::Dbm];
        units.into_iter().find(|unit| unit.symbol() == symbol).unwrap_or(Self::One)
    }

    /// This unit, or `other` if this is a plain number.
    pub(crate) fn or(self, other: Self) -> Self {
        if self == Self::One { other } else { self }
    }

    /// Whether a number in this unit may stand where one in `other` is wanted.
    pub(crate) fn fits(self, other: Self) -> bool {
        match (self, other) {
            (Self::NumberOfWatts, Self::One | Self::Watt) => true,
            (Self::One | Self::Watt, Self::NumberOfWatts) => true,
            _ => self == other,
        }
    }

    /// Whether it is logarithmic: dB, dBm or dBW.
    pub(crate) fn is_level(self) -> bool {
        self == Self::Decibel || self.is_power_level()
    }

    pub(crate) fn is_power_level(self) -> bool {
        matches!(self, Self::Dbm | Self::Dbw)
    }

    /// The watts or the ratio that a level stands for. Any other number stays as it is.
    pub(super) fn to_linear(self, number: f64) -> f64 {
        match self {
            Self::Dbm => libm::pow(10.0, (number - 30.0) / 10.0),
            Self::Dbw | Self::Decibel => libm::pow(10.0, number / 10.0),
            _ => number,
        }
    }

    /// The unit of a difference of two of these.
    pub(super) fn step(self) -> Self {
        if self.is_power_level() { Self::Decibel } else { self }
    }

    pub(crate) fn noun(self) -> &'static str {
        match self {
            Self::One => "a plain number",
            Self::Length => "a length",
            Self::Decibel => "a level in dB",
            Self::Frequency => "a frequency",
            Self::Angle => "an angle",
            Self::Resistance => "a resistance in ohms",
            Self::Capacitance => "a capacitance",
            Self::Inductance => "an inductance",
            Self::Dbm => "a power in dBm",
            Self::Dbw => "a power in dBW",
            Self::Watt => "a power in watts",
            Self::NumberOfWatts => "a number of watts",
        }
    }
}

/// The ports of a plane, not yet generated, so that their number can be checked first.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Layout {
    Grid([usize; 2], [f64; 2]),
    Central(usize, [f64; 2]),
    Listed(Rc<[Site]>),
    /// From a CSV file: its name, the sites, and their z if the file states one.
    File(String, Rc<[Site]>, Option<f64>),
    Random(usize),
}

impl Layout {
    /// Its sites, with a lattice around `center`; none if they are random.
    pub(crate) fn sites(&self, center: Site) -> Vec<Site> {
        let centred = |sites: Vec<Site>| {
            sites.into_iter().map(|[x, y]| [x + center[0], y + center[1]]).collect()
        };
        match self {
            Self::Grid(counts, pitch) => centred(grid(*counts, *pitch)),
            Self::Central(count, pitch) => centred(central(*count, *pitch)),
            Self::Listed(sites) | Self::File(_, sites, _) => sites.to_vec(),
            Self::Random(_) => Vec::new(),
        }
    }

    pub(crate) fn count(&self) -> usize {
        match self {
            Self::Grid([nx, ny], _) => nx.saturating_mul(*ny),
            Self::Central(count, _) | Self::Random(count) => *count,
            Self::Listed(sites) | Self::File(_, sites, _) => sites.len(),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Value {
    /// Finite, except inside a curve.
    Number(C64, Unit),
    Text(Rc<str>),
    /// A name that stands for itself: a choice, a scheme or an aperture.
    Word(Rc<str>),
    List(List),
    Range([f64; 2], Unit),
    Profile(Profile),
    Ports(Layout),
    Csv(Rc<Csv>),
    Circuit(Rc<Circuit>),
    /// So many lossless states, whose reflections are evenly spaced in phase.
    Phases(usize),
    Pattern(Pattern),
    Fluid(f64),
    Channel(Propagation),
    Objective(ObjectiveCall),
    Precoder(Precoding),
    Target(Target),
    /// The number of pilots, and their SNR in dB.
    Pilots(usize, Option<f64>),
    PathLoss {
        exponent: f64,
        metre: f64,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct List {
    pub items: Rc<[Value]>,
    /// The number of items at all depths. It and the depth are kept to check the limits, since
    /// variables can nest lists without nesting brackets.
    size: usize,
    depth: usize,
}

impl Value {
    pub(crate) fn real(value: f64, unit: Unit) -> Self {
        Self::Number(value.into(), unit)
    }

    pub(crate) fn word(word: &str) -> Self {
        Self::Word(word.into())
    }

    pub(crate) fn pair(pair: [f64; 2], unit: Unit) -> Self {
        Self::List(List {
            items: pair.map(|value| Self::real(value, unit)).into(),
            size: 2,
            depth: 1,
        })
    }

    pub(crate) fn list(items: Vec<Self>) -> Converted<Self> {
        let inner = || {
            items
                .iter()
                .filter_map(|item| if let Self::List(list) = item { Some(list) } else { None })
        };
        let size = items.iter().map(Self::size).sum::<usize>();
        let depth = 1 + inner().map(|list| list.depth).max().unwrap_or(0);
        Self::check_size(size as f64)?;
        if depth > crate::limits::NESTING {
            return Err(Mismatch::limit(format!(
                "lists nest deeper than the limit of {}",
                crate::limits::NESTING
            )));
        }
        Ok(Self::List(List { items: items.into(), size, depth }))
    }

    /// How many values this one holds, itself included.
    pub(super) fn size(&self) -> usize {
        match self {
            Self::List(list) => list.size + 1,
            Self::Ports(Layout::Listed(sites)) => sites.len() + 1,
            Self::Pattern(Pattern::Links(links)) => links.len() + 1,
            _ => 1,
        }
    }

    pub(crate) fn check_size(size: f64) -> Converted<()> {
        let limit = crate::limits::LIST_ITEMS;
        if size > limit as f64 {
            Err(Mismatch::limit(format!("this list has more than the limit of {limit} items")))
        } else {
            Ok(())
        }
    }

    /// Whether two values are the same but for rounding, as `3 * 0.1λ` and `0.3λ` are.
    pub(crate) fn matches(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Number(a, unit), Self::Number(b, other)) => {
                (unit.fits(*other) || *b == C64::default())
                    && portable::norm(a - b) <= 1e-9 * portable::norm(*a).max(portable::norm(*b))
            }
            _ => self == other,
        }
    }
}

/// The unit of whichever of the two has one.
pub(super) fn common_unit(a: &Value, b: &Value) -> Unit {
    let unit = |value: &Value| if let Value::Number(_, unit) = value { *unit } else { Unit::One };
    unit(a).or(unit(b))
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(f, &|_, _| None)
    }
}

impl Value {
    /// Writes the value. A real number is written by `spell`, or in the unit that it is held in
    /// where `spell` gives `None`.
    pub(super) fn write(
        &self,
        f: &mut dyn fmt::Write,
        spell: &dyn Fn(f64, Unit) -> Option<String>,
    ) -> fmt::Result {
        let part = |value: &Self| {
            let mut text = String::new();
            let _ = value.write(&mut text, spell);
            text
        };
        let length = |value: f64| part(&Self::real(value, Unit::Length));
        let pitch = |[x, y]: [f64; 2]| {
            if x == y { length(x) } else { format!("({}, {})", length(x), length(y)) }
        };
        match self {
            Self::Number(number, unit) if number.im != 0.0 => {
                write!(
                    f,
                    "{}{}{}i{}",
                    significant(number.re, 6),
                    if number.im < 0.0 { "" } else { "+" },
                    significant(number.im, 6),
                    unit.symbol()
                )
            }
            Self::Number(number, unit) if let Some(text) = spell(number.re, *unit) => {
                f.write_str(&text)
            }
            Self::Number(number, Unit::Frequency) => {
                write!(f, "{} GHz", significant(number.re / 1e9, 9))
            }
            Self::Number(
                number,
                unit @ (Unit::Decibel
                | Unit::Resistance
                | Unit::Capacitance
                | Unit::Inductance
                | Unit::Dbm
                | Unit::Dbw
                | Unit::Watt
                | Unit::NumberOfWatts),
            ) => {
                write!(f, "{} {}", significant(number.re, 6), unit.symbol())
            }
            Self::Number(number, Unit::One)
                if number.re.fract() == 0.0 && number.re.abs() < 1e16 =>
            {
                write!(f, "{}", number.re + 0.0)
            }
            Self::Number(number, unit) => {
                write!(f, "{}{}", significant(number.re, 6), unit.symbol())
            }
            Self::Text(text) | Self::Word(text) => f.write_str(text),
            Self::List(list) if list.size > 16 => write!(f, "[{} items]", list.items.len()),
            Self::List(list) => {
                write!(f, "[{}]", list.items.iter().map(part).collect::<Vec<_>>().join(", "))
            }
            Self::Range([from, to], unit) => {
                write!(f, "{}..{}", part(&Self::real(*from, *unit)), part(&Self::real(*to, *unit)))
            }
            Self::Profile(profile) => match profile.written() {
                (name, lengths) if lengths.is_empty() => f.write_str(name),
                (name, lengths) => {
                    let lengths: Vec<String> =
                        lengths.into_iter().map(|x| length(x).to_string()).collect();
                    let modes = if let Profile::Wire { modes, .. } = profile {
                        format!(", modes = {modes}")
                    } else {
                        String::new()
                    };
                    write!(f, "{name}({}{modes})", lengths.join(", "))
                }
            },
            Self::Ports(Layout::Grid([nx, ny], step)) => {
                write!(f, "grid({nx}, {ny}, pitch = {})", pitch(*step))
            }
            Self::Ports(Layout::Central(count, step)) => {
                write!(f, "central({count}, pitch = {})", pitch(*step))
            }
            Self::Ports(Layout::Listed(sites)) => write!(f, "at({} ports)", sites.len()),
            Self::Ports(Layout::File(name, ..)) => write!(f, "csv(\"{name}\")"),
            Self::Ports(Layout::Random(count)) => write!(f, "random({count})"),
            Self::Csv(csv) => write!(f, "{csv:?}"),
            Self::Circuit(circuit) => write!(f, "{circuit}"),
            Self::Phases(count) => write!(f, "phases({count})"),
            Self::Pattern(pattern) => write!(f, "{pattern}"),
            Self::Objective(objective) => write!(f, "{objective}"),
            Self::Pilots(count, None) => write!(f, "pilots({count})"),
            Self::Pilots(count, Some(snr)) => {
                write!(f, "pilots({count}, snr = {} dB)", significant(*snr, 6))
            }
            Self::Precoder(precoding) => write!(f, "{precoding}"),
            Self::Target(target) => write!(f, "{target}"),
            Self::Channel(channel) => write!(f, "{channel}"),
            Self::PathLoss { exponent, .. } => write!(f, "exponent({})", significant(*exponent, 6)),
            Self::Fluid(step) => write!(f, "fluid({})", length(*step)),
        }
    }
}
