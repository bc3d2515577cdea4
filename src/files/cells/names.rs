//! What a column's name says that it holds. A name counts as a value only if every word of it is known.

use crate::files::frequencies;
use std::f64::consts::PI;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Quantity {
    Impedance,
    Reflection,
}

/// One entry of a network's matrices, such as S11.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Entry {
    /// `None` for what is no state of a load, such as a transmission or an admittance.
    pub quantity: Option<Quantity>,
    /// The port that it belongs to, in lower case.
    pub port: String,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Part {
    Whole,
    Real,
    Imaginary,
    Magnitude,
    /// The square of the magnitude.
    Power,
    /// The magnitude in dB.
    Level,
    /// The magnitude in dB, with the other sign.
    Loss,
    Phase,
    /// The magnitude and the phase in degrees in one cell, which ADS writes as `0.97 / 151`.
    Polar,
    Frequency,
    /// The real part of the impedance that a reflection is referred to.
    Reference,
    ReferenceReactance,
    Inductance,
    Capacitance,
    ParallelResistance,
    ParallelCapacitance,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Dimension {
    Frequency,
    Resistance,
    Inductance,
    Capacitance,
    Angle,
    Level,
    Ratio,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Role {
    /// A bare `magnitude` or `phase` has no entry. `unit` is in hertz, ohms, henries, farads or radians.
    Value {
        entry: Option<Entry>,
        part: Part,
        unit: Option<f64>,
    },
    /// A voltage, a length, a state's number or the like.
    Control,
    /// It has the words of a value, or a value's unit, among words that are not known.
    UnclearValue,
    UnclearFrequency,
    Unknown,
}

/// The variables that a solver ran with, each with its value as written.
pub(super) type Variation = Vec<(String, String)>;

const FILLERS: &str = "of the in cell unit atom element diode varactor load input series equivalent effective \
    average complex value part coefficient coeff coef ratio response shift difference relative wrapped unwrapped \
    measured meas simulated sim lin linear u te tm operating carrier centre center beta β φ ϕ θ";
const CONTROLS: &str = "state states bit bits code index no number id name label mode bias control voltage \
    current length width size gap rotation capacitance cap cv v vb vbias vdc vr mv kv volt volts ma ua µa cm mm um \
    µm nm mil";
const LOSSES: &str = "attenuation att absorption absorptance gain efficiency vswr swr esr q rl il";

fn is_among(words: &str, word: &str) -> bool {
    words.split(' ').any(|known| known == word)
}

/// The dimension of a unit, and its size in hertz, ohms, henries, farads or radians.
pub(super) fn unit(symbol: &str) -> Option<(Dimension, f64)> {
    let lower = symbol.to_lowercase();
    let prefixed = |bases: &[&str]| {
        Some(match bases.iter().find_map(|base| lower.strip_suffix(base))? {
            "" => 1.0,
            "k" | "kilo" => 1e3,
            "m" if symbol.starts_with('m') => 1e-3,
            // In capitals, `MOHM` could be either.
            "m" if symbol != "MOHM" => 1e6,
            "u" | "µ" => 1e-6,
            "n" => 1e-9,
            "p" => 1e-12,
            "f" => 1e-15,
            _ => return None,
        })
    };
    Some(match &*lower {
        "deg" | "degs" | "degree" | "degrees" | "°" => (Dimension::Angle, PI / 180.0),
        "rad" | "radian" | "radians" => (Dimension::Angle, 1.0),
        "db" | "db20" => (Dimension::Level, 1.0),
        "%" => (Dimension::Ratio, 0.01),
        _ if let Some(size) = frequencies::unit(&lower) => (Dimension::Frequency, size),
        _ if let Some(size) = prefixed(&["ohms", "ohm", "ω"]) => (Dimension::Resistance, size),
        _ if let Some(size) = prefixed(&["h"]) => (Dimension::Inductance, size),
        _ => (Dimension::Capacitance, prefixed(&["f"])?),
    })
}

impl Part {
    /// Whether a number of this part can have a unit of this dimension.
    pub(super) fn takes(self, dimension: Dimension, is_impedance: bool) -> bool {
        dimension
            == match self {
                Self::Level | Self::Loss => Dimension::Level,
                Self::Phase => Dimension::Angle,
                Self::Frequency => Dimension::Frequency,
                Self::Inductance => Dimension::Inductance,
                Self::Capacitance | Self::ParallelCapacitance => Dimension::Capacitance,
                Self::Reference | Self::ReferenceReactance | Self::ParallelResistance => {
                    Dimension::Resistance
                }
                _ if is_impedance => Dimension::Resistance,
                _ => Dimension::Ratio,
            }
    }
}

/// Reads `a=1; b=2` as CST writes it, or `a='1mm' b='2mm'` as HFSS does.
pub(super) fn variation(text: &str) -> Variation {
    let pairs = text.split([';', ',']).flat_map(|piece| piece.split("' "));
    let trimmed = |text: &str| text.trim_matches([' ', '\t', '\'', '"', '{', '}']).to_owned();
    pairs.filter_map(|pair| pair.split_once('=')).map(|(a, b)| (trimmed(a), trimmed(b))).collect()
}

/// Splits off the variation that HFSS puts after a dash, and CST in round brackets.
pub(super) fn split_variation(name: &str) -> (String, Variation) {
    if let Some((head, tail)) = name.split_once(" - ")
        && (tail.contains('=') || head.ends_with(']'))
    {
        return (head.into(), variation(tail));
    }
    let bracketed = name.split_once('=').and_then(|(before, after)| {
        let (start, end) = (before.rfind('(')?, before.len() + 1 + after.find(')')?);
        Some((format!("{}{}", &name[..start], &name[end + 1..]), variation(&name[start + 1..end])))
    });
    bracketed.unwrap_or((name.into(), Vec::new()))
}

fn entry(matrix: &str, to: &str, from: &str) -> Option<Entry> {
    let quantity = match matrix {
        "s" | "st" => Some(Quantity::Reflection),
        "z" | "zt" => Some(Quantity::Impedance),
        "y" | "yt" => None,
        _ => return None,
    };
    let [to, from] = [to, from].map(str::trim);
    Some(Entry { quantity: quantity.filter(|_| to == from), port: to.into() })
}

/// The port that `text` starts with in CST's names: `1`, or with a mode `1(2)` or `Zmax(1)`.
fn cst_port(text: &str) -> Option<(&str, &str)> {
    let after_digits = |text: &'_ str| text.trim_start_matches(|c: char| c.is_ascii_digit()).len();
    let side = text.strip_prefix("zmax").or(text.strip_prefix("zmin"));
    let mut rest = side.unwrap_or(&text[text.len() - after_digits(text)..]);
    if rest.len() == text.len() {
        return None;
    }
    if let Some(mode) = rest.strip_prefix('(') {
        rest = mode[mode.len() - after_digits(mode)..].strip_prefix(')')?;
    }
    Some(text.split_at(text.len() - rest.len()))
}

/// The entry that `text` starts with, and what follows it: `s(1,1)` from HFSS or ADS, `s1,1 (3)` from CST with
/// the number of its run, or `s11`.
fn leading_entry(text: &str) -> Option<(Entry, &str)> {
    let called = || {
        let (matrix, rest) = text.split_once('(')?;
        let (ports, rest) = rest.split_once(')')?;
        let (to, from) = ports.split_once(',')?;
        Some((entry(matrix, to, from)?, rest))
    };
    let (matrix, rest) = text.split_at_checked(1)?;
    let of_cst = || {
        let (to, rest) = cst_port(rest)?;
        let (from, rest) = cst_port(rest.strip_prefix(',')?)?;
        let run = rest.strip_prefix(" (").and_then(|rest| rest.split_once(')'));
        let run = run.filter(|(number, _)| number.parse::<u32>().is_ok());
        Some((entry(matrix, to, from)?, run.map_or(rest, |(_, rest)| rest)))
    };
    let numbered = || {
        let (ports, rest) = rest.trim_start_matches(['_', '{']).split_at_checked(2)?;
        let is_pair = ports.bytes().all(|byte| byte.is_ascii_digit())
            && !rest.starts_with(|c: char| c.is_ascii_digit());
        Some((is_pair.then(|| entry(matrix, &ports[..1], &ports[1..]))??, rest))
    };
    called().or_else(of_cst).or_else(numbered)
}

/// The entry that a name spells with its ports, and the other words. Signs such as `|` become words.
fn split_words(name: &str) -> (Option<Entry>, Vec<String>) {
    let signs = [("₁", "1"), ("₂", "2"), ("°", " deg "), ("∠", " phase "), ("%", " % ")];
    let signs = signs.into_iter().chain([("^2", " power "), ("²", " power "), ("|", " abs ")]);
    let signs = signs.chain([
        ("20*log10", " dB "),
        ("20log10", " dB "),
        ("20log", " dB "),
        ("a.u.", ""),
        ("V/V", ""),
    ]);
    // Rohde & Schwarz's analysers write `reTrc1_S11`.
    let name =
        signs.chain([("Trc", " Trc")]).fold(name.to_owned(), |name, (a, b)| name.replace(a, b));
    let lower = name.to_ascii_lowercase();
    let starts = lower.char_indices().map(|(at, _)| at);
    let found = starts
        .filter(|&at| !lower[..at].ends_with(char::is_alphanumeric))
        .find_map(|at| Some((at, leading_entry(&lower[at..])?)));
    let rest = match &found {
        Some((at, (_, after))) => format!("{} {}", &name[..*at], &name[name.len() - after.len()..]),
        None => name.clone(),
    };
    let words =
        rest.split(|c: char| !c.is_alphanumeric() && c != '%').filter(|word| !word.is_empty());
    (found.map(|(_, (entry, _))| entry), words.map(str::to_owned).collect())
}

/// The one word that stands for all of these spellings.
fn meaning(word: &str) -> Option<&'static str> {
    const SPELLINGS: &[&str] = &[
        "frequency freq f stimulus",
        "reflection refl reflected gamma γ return rxx ryy",
        "reflectance reflectivity",
        "impedance z zin zl zs zload imp",
        "transmission transmittance insertion t τ tau admittance y",
        "resistance r rs",
        "reactance x xs",
        "inductance l ls",
        "capacitance c cs cj ct cv",
        "rp",
        "cp",
        "reference ref z0 zref",
        "real re",
        "imaginary im imag",
        "magnitude mag amplitude amp abs",
        "logmag log",
        "power",
        "loss",
        "normalized normalised",
        "phase ang cang arg",
        "angle",
        "pi π",
    ];
    SPELLINGS.iter().find(|spellings| is_among(spellings, word))?.split(' ').next()
}

/// Reads `Freq [GHz]`, `R (ohm)`, `im(Z)`, `dB(S(1,1))`, `S1,1/abs,dB`, `|Γ|`, `S11 phase (deg)` and the like.
pub(super) fn role(name: &str) -> Role {
    // No value has so long a name, and the search for an entry is quadratic in it.
    if name.len() > 400 {
        return Role::UnclearValue;
    }
    let (entry, words) = split_words(name);
    let (mut meanings, mut units, mut is_known) = (Vec::new(), Vec::new(), true);
    let lower = Vec::from_iter(words.iter().map(|word| word.to_lowercase()));
    for (index, (word, lower)) in words.iter().zip(&lower).enumerate() {
        let is_trace =
            lower.strip_prefix("trc").is_some_and(|number| number.parse::<u32>().is_ok());
        // The L of `Z_L` and the s of `R_s` are subscripts.
        if is_among("l s", lower)
            && index > 0
            && is_among("r x z γ gamma", &words[index - 1].to_lowercase())
        {
            continue;
        }
        // A lone `f` or `h` is in farads or henries only in a name such as `C (F)`.
        let may_be_unit = !is_among("f h", lower) || index == 1 && meanings != ["frequency"];
        match (unit(word).filter(|_| may_be_unit), meaning(lower)) {
            (Some(unit), _) => units.push(unit),
            (None, Some(meaning)) => meanings.push(meaning),
            (None, None) => is_known &= is_trace || is_among(FILLERS, lower),
        }
    }
    meanings.sort_unstable();
    meanings.dedup();
    units.dedup();
    let has_unit = |wanted| units.iter().any(|(dimension, _)| *dimension == wanted);
    let is_lone_letter = matches!(&lower[..], [word] if is_among("t y", word));
    if let Some(value) =
        value(entry.clone(), &meanings, &units).filter(|_| is_known && !is_lone_letter)
    {
        return value;
    }
    // Single letters and `amp` name lengths and currents as often as values.
    let is_of_value = |word: &String| {
        is_among(LOSSES, word)
            || word.len() > 1
                && meaning(word).is_some_and(|meaning| !is_among(CONTROL_MEANINGS, meaning))
                && word != "amp"
    };
    if has_unit(Dimension::Frequency) || lower.iter().any(|word| word.starts_with("freq")) {
        Role::UnclearFrequency
    } else if entry.is_some()
        || has_unit(Dimension::Level)
        || has_unit(Dimension::Resistance)
        || name.contains('|')
        || lower.iter().any(is_of_value)
    {
        Role::UnclearValue
    } else if !units.is_empty() && !has_unit(Dimension::Ratio)
        || lower.iter().any(|word| is_among(CONTROLS, word))
        // Alone, `A` and `M` could be an amplitude and a magnitude.
        || lower.iter().skip(1).any(|word| is_among("a m", word))
    {
        Role::Control
    } else {
        Role::Unknown
    }
}

/// The unit that a name gives, if it gives just one: its symbol, its dimension and its size.
pub(super) fn unit_in(name: &str) -> Option<(String, (Dimension, f64))> {
    // A lone `f` or `h` is more often a variable.
    let words = split_words(name).1.into_iter().filter(|word| !is_among("f h F H", word));
    let units = Vec::from_iter(words.filter_map(|word| Some((word.clone(), unit(&word)?))));
    units.first().filter(|first| units.iter().all(|other| other.1 == first.1)).cloned()
}

/// Whether a name has the unit of an inductance or a capacitance.
pub(super) fn has_unit_of_component(name: &str) -> bool {
    let mut units = split_words(name).1.into_iter().skip(1).filter_map(|word| unit(&word));
    units.any(|(dimension, _)| matches!(dimension, Dimension::Inductance | Dimension::Capacitance))
}

const CONTROL_MEANINGS: &str = "capacitance inductance cp angle";

/// The value that these words make together, if they make exactly one. `meanings` are sorted.
fn value(named: Option<Entry>, meanings: &[&str], units: &[(Dimension, f64)]) -> Option<Role> {
    let of = |quantity| Some(Entry { quantity, port: "1".into() });
    let (mut entry, mut parts) = (named, Vec::new());
    let mut belongs_to =
        |quantity| (entry.get_or_insert(of(quantity)?).quantity == quantity).then_some(());
    for &meaning in meanings {
        match meaning {
            "reflection" | "reflectance" => belongs_to(Some(Quantity::Reflection))?,
            "impedance" | "resistance" | "reactance" => belongs_to(Some(Quantity::Impedance))?,
            "transmission" => belongs_to(None)?,
            _ => {}
        }
        if !is_among("reflection impedance transmission", meaning) {
            parts.push(if meaning == "reflectance" { "power" } else { meaning });
        }
    }
    let unit = match *units {
        [] => None,
        [unit] => Some(unit),
        _ => return None,
    };
    let dimension = unit.map(|(dimension, _)| dimension);
    let mut size = unit.map(|(_, size)| size);
    let part = match (&parts[..], dimension) {
        (["loss"], Some(Dimension::Level)) => Part::Loss,
        (["logmag"] | ["logmag", "magnitude"], _) => Part::Level,
        ([] | ["magnitude"] | ["power"] | ["magnitude", "power"], Some(Dimension::Level)) => {
            Part::Level
        }
        (["phase"] | ["angle", "phase"], _) => Part::Phase,
        (["phase", "pi"], _) if size.is_none_or(|size| size == 1.0) => {
            size = Some(PI);
            Part::Phase
        }
        // Alone, `angle` is as often that of the incident wave.
        (["angle"], _) | ([], Some(Dimension::Angle)) if entry.is_some() => Part::Phase,
        (["real"] | ["resistance"], _) => Part::Real,
        (["imaginary"] | ["reactance"], _) => Part::Imaginary,
        (["magnitude"], _) => Part::Magnitude,
        (["magnitude", "normalized"], None)
            if entry.as_ref().is_none_or(|entry| entry.quantity != Some(Quantity::Impedance)) =>
        {
            Part::Magnitude
        }
        (["power"] | ["magnitude", "power"], _) if entry.is_some() => Part::Power,
        ([], _) if entry.is_some() => Part::Whole,
        (["reference"] | ["real", "reference"], _) => Part::Reference,
        (["imaginary", "reference"], _) => Part::ReferenceReactance,
        _ if entry.is_some() => return None,
        (["frequency"], _) => Part::Frequency,
        (["inductance"], Some(_)) => Part::Inductance,
        (["capacitance"], Some(_)) => Part::Capacitance,
        (["cp"], Some(_)) => Part::ParallelCapacitance,
        (["rp"], Some(_)) => Part::ParallelResistance,
        _ => return None,
    };
    if dimension == Some(Dimension::Resistance) && part != Part::ParallelResistance {
        entry = entry.or(of(Some(Quantity::Impedance)));
    }
    let is_impedance =
        entry.as_ref().is_some_and(|entry| entry.quantity == Some(Quantity::Impedance));
    if matches!(part, Part::Reference | Part::ReferenceReactance) {
        entry.take().filter(|_| is_impedance)?;
    }
    let fits = dimension.is_none_or(|dimension| part.takes(dimension, is_impedance));
    fits.then_some(Role::Value { entry, part, unit: size })
}
