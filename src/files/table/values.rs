//! One cell of a table: a number, a unit or a column's name.

use crate::files::{FileError, quoted};

/// The unit of every length in a port table.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum LengthUnit {
    Wavelength,
    Metre,
    Centimetre,
    Millimetre,
    Micrometre,
    Nanometre,
    Inch,
    Mil,
}

impl LengthUnit {
    /// The unit's length in metres; `None` for a wavelength.
    pub(crate) fn metres(self) -> Option<f64> {
        match self {
            Self::Wavelength => None,
            Self::Metre => Some(1.0),
            Self::Centimetre => Some(1e-2),
            Self::Millimetre => Some(1e-3),
            Self::Micrometre => Some(1e-6),
            Self::Nanometre => Some(1e-9),
            Self::Inch => Some(25.4e-3),
            Self::Mil => Some(25.4e-6),
        }
    }

    pub(crate) fn symbol(self) -> &'static str {
        match self {
            Self::Wavelength => "λ",
            Self::Metre => "m",
            Self::Centimetre => "cm",
            Self::Millimetre => "mm",
            Self::Micrometre => "µm",
            Self::Nanometre => "nm",
            Self::Inch => "in",
            Self::Mil => "mil",
        }
    }

    /// Reads `mm`, `[mm]`, `Millimeters` and the like.
    pub(in crate::files) fn named(name: &str) -> Option<Self> {
        let name =
            name.trim_matches([' ', '(', ')', '[', ']']).to_lowercase().replace("meter", "metre");
        Some(match name.as_str() {
            "λ" | "λ0" | "λ₀" | "lambda" | "lambda0" | "lambdas" | "wavelength" | "wavelengths"
            | "wl" => Self::Wavelength,
            "m" | "metre" | "metres" => Self::Metre,
            "cm" | "centimetre" | "centimetres" => Self::Centimetre,
            "mm" | "millimetre" | "millimetres" => Self::Millimetre,
            "\u{B5}m" | "\u{3BC}m" | "um" | "micron" | "microns" | "micrometre" | "micrometres" => {
                Self::Micrometre
            }
            "nm" | "nanometre" | "nanometres" => Self::Nanometre,
            "in" | "inch" | "inches" => Self::Inch,
            "mil" | "mils" => Self::Mil,
            _ => return None,
        })
    }
}

pub(in crate::files) const KNOWN_UNITS: &str =
    "the units are λ (or lambda), m, cm, mm, µm, nm, in and mil";

/// A number as it was written.
pub(in crate::files) struct Number {
    pub(in crate::files) value: f64,
    pub(in crate::files) unit: Option<LengthUnit>,
    /// Whether its point or comma could as well group thousands, as in `1,250`.
    could_be_thousands: bool,
}

impl Number {
    pub(in crate::files) fn parse(cell: &str) -> Option<Self> {
        let (digits, suffix) = split_suffix(cell);
        let unit = if suffix.is_empty() { None } else { Some(LengthUnit::named(suffix)?) };
        let unsigned = digits.trim_start_matches(['+', '-']);
        let value: f64 = digits.replace(',', ".").parse().ok()?;
        let could_be_thousands = unsigned.split_once(['.', ',']).is_some_and(|(whole, part)| {
            (1..=3).contains(&whole.len())
                && !whole.starts_with('0')
                && part.len() == 3
                && part.bytes().all(|digit| digit.is_ascii_digit())
        });
        // Adding zero turns −0 into 0, so that equal tables hash alike.
        value.is_finite().then_some(Self { value: value + 0.0, unit, could_be_thousands })
    }

    /// As [`Self::parse`], explaining a failure.
    pub(in crate::files) fn read(cell: &str, axis: char, line: usize) -> Result<Self, FileError> {
        Self::parse(cell).ok_or_else(|| {
            if cell.is_empty() {
                return FileError::at(line, format!("{axis} is missing"))
                    .hint("fill it in, and separate the columns in the same way on every line");
            }
            let (digits, suffix) = split_suffix(cell);
            let grouping = ['.', ',', ' ', '\'', '_'];
            let (problem, hint) = if cell.parse::<f64>().is_ok() {
                ("is not a finite number", "give every port a position, or remove the row")
            } else if Self::parse(digits).is_some() && suffix.chars().all(char::is_alphabetic) {
                ("has an unknown unit", KNOWN_UNITS)
            } else if Self::parse(&cell.replace(grouping, "")).is_some() {
                (
                    "is not one plain number",
                    "remove thousands separators, and check what separates the columns",
                )
            } else {
                (
                    "is not a number",
                    "write a number such as -0.25, or start the line with # if it is a comment",
                )
            };
            FileError::at(line, format!("{axis} = {} {problem}", quoted(cell))).hint(hint)
        })
    }
}

/// Watches a table's numbers for a point or a comma that might be grouping thousands.
#[derive(Default)]
pub(in crate::files) struct DecimalMarks {
    /// The first cell that has a mark: its line, its text and the mark.
    first: Option<(usize, String, char)>,
    /// Whether some cell's mark is surely a decimal one, as in `0.25`.
    is_settled: bool,
}

impl DecimalMarks {
    pub(in crate::files) fn note(&mut self, cell: &str, line: usize) -> Result<(), FileError> {
        let Some(mark) = cell.chars().find(|c| matches!(c, '.' | ',')) else { return Ok(()) };
        let (first_line, first, first_mark) =
            self.first.get_or_insert_with(|| (line, cell.into(), mark));
        if mark != *first_mark {
            let message = format!(
                "{} and {} on line {first_line} mix points and commas",
                quoted(cell),
                quoted(first)
            );
            return Err(FileError::at(line, message)
                .hint("use one decimal mark throughout, and no thousands separators"));
        }
        self.is_settled =
            self.is_settled || !Number::parse(cell).is_some_and(|number| number.could_be_thousands);
        Ok(())
    }

    /// Refuses a table in which every mark could group thousands, unless it is the usual one beside `separator`.
    pub(in crate::files) fn check(&self, separator: char) -> Result<(), FileError> {
        let usual = if separator == ';' { ',' } else { '.' };
        let doubtful = self.first.as_ref().filter(|(.., mark)| *mark != usual && !self.is_settled);
        let Some((line, cell, _)) = doubtful else { return Ok(()) };
        let value = Number::parse(cell).map_or(0.0, |number| number.value);
        let (decimal, grouped) =
            (format!("{value:.3}").replace('.', &usual.to_string()), value * 1000.0);
        Err(FileError::at(*line, format!("{} could mean {value} or {grouped:.0}", quoted(cell)))
            .hint(format!("write {decimal} or {grouped:.0}, and likewise in the other rows")))
    }
}

/// Whether a cell labels a row that a spreadsheet worked out from the others.
pub(in crate::files) fn is_summary(cell: &str) -> bool {
    let cell = cell.trim_end_matches(':');
    ["total", "totals", "sum", "mean", "average"].iter().any(|word| cell.eq_ignore_ascii_case(word))
}

fn split_suffix(cell: &str) -> (&str, &str) {
    let end = cell
        .find(|c| !matches!(c, '0'..='9' | '+' | '-' | '.' | ',' | 'e' | 'E'))
        .unwrap_or(cell.len());
    (&cell[..end], cell[end..].trim_start())
}

/// A column's name that starts with an axis.
pub(in crate::files) enum Heading {
    Coordinate(Option<LengthUnit>),
    /// An unknown unit, or another quantity such as `x_error`.
    Other,
}

/// Reads `x`, `X (mm)`, `x_mm`, `x/λ`, `pos_x` or `x position in mm` as a heading for the axis `x`.
pub(in crate::files) fn heading(cell: &str, axis: char) -> Option<Heading> {
    const FILLERS: [&str; 10] = [
        "mid",
        "pos",
        "position",
        "coord",
        "coordinate",
        "location",
        "centre",
        "center",
        "port",
        "element",
    ];
    let cell = cell.to_lowercase();
    let mut words = cell
        .split([' ', '\n', '_', '-', ',', '/', '(', ')', '[', ']'])
        .filter(|word| !word.is_empty() && !FILLERS.contains(word));
    let first = words.next()?;
    let joined = first.strip_prefix(axis).or_else(|| first.strip_suffix(axis))?;
    if !joined.is_empty() && !FILLERS.contains(&joined) {
        return None;
    }
    let unit = match &words.collect::<Vec<_>>()[..] {
        [] => return Some(Heading::Coordinate(None)),
        ["in", rest @ ..] if !rest.is_empty() => rest.concat(),
        rest => rest.concat(),
    };
    Some(LengthUnit::named(&unit).map_or(Heading::Other, |unit| Heading::Coordinate(Some(unit))))
}

/// The unit that prose such as "positions in mm" gives. A quantity such as "λ = 10.7 mm" gives none.
pub(in crate::files) fn unit_in_prose(prose: &str) -> Option<LengthUnit> {
    let words: Vec<_> = prose
        .split(|c: char| !c.is_alphanumeric() && c != '-')
        .filter(|word| !word.is_empty())
        .take(200)
        .collect();
    words.windows(2).find_map(|pair| {
        let is_quantity = pair[0].ends_with(|c: char| c.is_ascii_digit());
        let is_ordinary_word = pair[1].eq_ignore_ascii_case("in") || pair[1] == "M";
        LengthUnit::named(pair[1])
            .filter(|unit| unit.metres().is_some() && !is_quantity && !is_ordinary_word)
    })
}
