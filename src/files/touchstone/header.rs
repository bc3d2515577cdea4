//! The option line, and the keywords of version 2.

use super::{TouchstoneLine, Version};
use crate::C64;
use crate::files::parameters::Parameter;
use crate::files::table::complex;
use crate::files::{FileError, frequencies, quoted};

/// How two numbers make a complex one. Angles are in degrees.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Format {
    RealImaginary,
    MagnitudeAngle,
    DecibelAngle,
}

/// The order of a matrix's entries. The triangles go by rows.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Order {
    Rows,
    Columns,
    Lower,
    Upper,
}

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Options {
    pub(super) hertz_per_unit: f64,
    pub(super) parameter: Parameter,
    pub(super) format: Format,
    /// None, one for all ports, or one for each.
    resistances: Vec<C64>,
}

#[derive(Debug, Clone)]
pub(super) struct Header {
    pub(super) version: Version,
    pub(super) options: Options,
    pub(super) ports: usize,
    pub(super) order: Order,
    /// The stated number of frequencies, and the line that states it.
    pub(super) frequency_count: Option<(usize, usize)>,

    /// From `[Reference]` or else the option line: none, one for all ports, or one for each.
    pub(super) references: Vec<C64>,
}

const OPTION_HINT: &str = "an option line reads like `# GHz S RI R 50`";

impl Options {
    pub(super) fn read(line: &TouchstoneLine) -> Result<Self, FileError> {
        let (mut unit, mut parameter, mut format, mut resistances) = (None, None, None, None);
        let fault = |message: String| FileError::at(line.number, message).hint(OPTION_HINT);
        let mut words = line.code.trim_start_matches('#').split_whitespace().peekable();
        while let Some(word) = words.next() {
            let is_repeated = match word.to_ascii_lowercase().as_str() {
                name if let Some(size) = frequencies::unit(name) => unit.replace(size).is_some(),
                "s" => parameter.replace(Parameter::S).is_some(),
                "y" => parameter.replace(Parameter::Y).is_some(),
                "z" => parameter.replace(Parameter::Z).is_some(),
                "ri" => format.replace(Format::RealImaginary).is_some(),
                "ma" => format.replace(Format::MagnitudeAngle).is_some(),
                "db" => format.replace(Format::DecibelAngle).is_some(),
                "r" => {
                    let values = std::iter::from_fn(|| {
                        words.next_if(|word| !word.starts_with(char::is_alphabetic))
                    });
                    let values = values
                        .map(|value| resistance(value, line))
                        .collect::<Result<Vec<_>, _>>()?;
                    resistances.replace(values).is_some()
                }
                "g" | "h" => {
                    return Err(FileError::at(
                        line.number,
                        "hybrid (G and H) parameters are not supported",
                    )
                    .hint("export S, Y or Z parameters"));
                }
                _ => return Err(fault(format!("{} is not a Touchstone option", quoted(word)))),
            };
            if is_repeated {
                return Err(fault(format!("{} sets an option for the second time", quoted(word))));
            }
        }
        Ok(Self {
            hertz_per_unit: unit.unwrap_or(1e9),
            parameter: parameter.unwrap_or(Parameter::S),
            format: format.unwrap_or(Format::MagnitudeAngle),
            resistances: resistances.unwrap_or_default(),
        })
    }

    /// The format ignores every option line but the first; one that differs is surely a mistake.
    pub(super) fn check_repeat(&self, line: &TouchstoneLine) -> Result<(), FileError> {
        if Self::read(line)? == *self {
            return Ok(());
        }
        Err(FileError::at(line.number, "this option line differs from the first")
            .hint("keep only the right one"))
    }
}

/// The format has only real ones, but scikit-rf writes `(50+0j)`.
fn resistance(word: &str, line: &TouchstoneLine) -> Result<C64, FileError> {
    complex::parse(word).filter(|ohms| ohms.re > 0.0 && !word.contains(',')).ok_or_else(|| {
        FileError::at(
            line.number,
            format!(
                "the reference resistance {} is not a number with a positive real part",
                quoted(word)
            ),
        )
        .hint("export the data renormalized to a resistance, such as 50 ohms")
    })
}

/// `[Number of Ports] 4` as `("number of ports", "4")`.
pub(super) fn keyword(code: &str) -> Option<(String, &str)> {
    let (name, value) = code.strip_prefix('[')?.split_once(']')?;
    let words: Vec<_> = name.split([' ', '\t', '-', '_']).filter(|word| !word.is_empty()).collect();
    Some((words.join(" ").to_ascii_lowercase(), value.trim()))
}

/// What the keywords have said so far. Counts and lists come with their lines.
#[derive(Default)]
struct Keywords {
    seen: Vec<String>,
    ports: Option<(usize, usize)>,
    frequency_count: Option<(usize, usize)>,
    two_port_order: Option<Order>,
    triangle: Option<Order>,
    references: Option<(Vec<C64>, usize)>,
}

impl Keywords {
    fn has(&self, name: &str) -> bool {
        self.seen.iter().any(|seen| seen == name)
    }

    fn read(&mut self, name: String, value: &str, line: &TouchstoneLine) -> Result<(), FileError> {
        let fault =
            |problem: &str| FileError::at(line.number, format!("{} {problem}", quoted(&line.code)));
        let count = || match value.parse() {
            Ok(count) => Ok(Some((count, line.number))),
            Err(_) => Err(fault("needs a whole number")),
        };
        if self.has(&name) {
            return Err(fault("repeats a keyword"));
        }
        match (name.as_str(), value.to_ascii_lowercase().as_str()) {
            ("version", "2.0" | "2.1" | "2") => {}
            ("version", _) => return Err(fault("is not supported: the versions are 2.0 and 2.1")),
            _ if !self.has("version") => {
                return Err(
                    fault("is a keyword of version 2").hint("start the file with `[Version] 2.0`")
                );
            }
            ("number of ports", _) => self.ports = count()?,
            ("number of frequencies", _) => self.frequency_count = count()?,
            ("two port data order", "12_21") => self.two_port_order = Some(Order::Rows),
            ("two port data order", "21_12") => self.two_port_order = Some(Order::Columns),
            ("two port data order", _) => return Err(fault("needs 12_21 or 21_12")),
            ("matrix format", "full") => {}
            ("matrix format", "lower") => self.triangle = Some(Order::Lower),
            ("matrix format", "upper") => self.triangle = Some(Order::Upper),
            ("matrix format", _) => return Err(fault("needs Full, Lower or Upper")),
            ("reference", _) => {
                self.references = Some((Vec::new(), line.number));
                self.add_references(value, line)?;
            }
            ("mixed mode order", _) => {
                return Err(FileError::at(line.number, "mixed-mode data is not supported")
                    .hint("export single-ended data, with one port for each element"));
            }
            ("number of noise frequencies", _) | ("network data", "") => {}
            ("network data", _) => return Err(fault("needs its numbers on the next line")),
            _ => return Err(fault("is not a supported keyword before [Network Data]")),
        }
        self.seen.push(name);
        Ok(())
    }

    fn add_references(&mut self, words: &str, line: &TouchstoneLine) -> Result<(), FileError> {
        let follows_keyword = self.seen.last().is_some_and(|name| name == "reference");
        match &mut self.references {
            Some((values, first_line)) if follows_keyword || *first_line == line.number => {
                for word in words.split_whitespace() {
                    values.push(resistance(word, line)?);
                }
                Ok(())
            }
            _ => Err(FileError::at(
                line.number,
                format!("{} comes before [Network Data]", quoted(words)),
            )
            .hint("put the line `[Network Data]` above the numbers, and `!` before a comment")),
        }
    }

    fn port_count(
        &self,
        from_extension: Option<usize>,
        max_ports: usize,
    ) -> Result<usize, FileError> {
        let ports = match (self.ports, from_extension) {
            (Some((stated, line)), Some(named)) if stated != named => {
                let message =
                    format!("the file states {stated} ports, but its extension says {named}");
                return Err(FileError::at(line, message)
                    .hint(format!("end its name in .ts or .s{stated}p")));
            }
            (Some((ports, _)), _) | (None, Some(ports)) => ports,
            (None, None) if self.has("version") => {
                return Err(FileError::new("[Number of Ports] is missing"));
            }
            (None, None) => {
                return Err(FileError::new(
                    "a version 1 file gives its number of ports only in its extension",
                )
                .hint("end its name in .s4p for four ports, and so on"));
            }
        };
        let message = match ports {
            0 => "the file has no ports".to_owned(),
            _ if ports > max_ports => {
                format!("the file has {ports} ports, more than the limit of {max_ports}")
            }
            _ => return Ok(ports),
        };
        Err(FileError {
            line: self.ports.map(|(_, line)| line),
            message,
            hint: None,
            is_limit: ports > 0,
        })
    }
}

impl Header {
    /// With the first line of the data, if it had to be read.
    pub(super) fn read(
        lines: &mut impl Iterator<Item = TouchstoneLine>,
        ports_from_extension: Option<usize>,
        max_ports: usize,
    ) -> Result<(Self, Option<TouchstoneLine>), FileError> {
        let mut keywords = Keywords::default();
        let mut options: Option<(Options, usize)> = None;
        let (data_line, first) = loop {
            let line = lines.next().ok_or_else(no_data)?;
            match keyword(&line.code) {
                Some((name, _)) if name == "begin information" => {
                    let ends = |line: &TouchstoneLine| {
                        keyword(&line.code).is_some_and(|(name, _)| name == "end information")
                    };
                    lines.find(ends).ok_or_else(|| {
                        FileError::at(line.number, "[End Information] is missing")
                    })?;
                }
                Some((name, value)) => keywords.read(name, value, &line)?,
                None if line.code.starts_with('#') => match &options {
                    Some((first, _)) => first.check_repeat(&line)?,
                    None => options = Some((Options::read(&line)?, line.number)),
                },
                None if keywords.has("version") => keywords.add_references(&line.code, &line)?,
                None => break (line.number, Some(line)),
            }
            if keywords.has("network data") {
                break (line.number + 1, None);
            }
        };
        let (options, option_line) = options.ok_or_else(|| {
            FileError::at(data_line, "there is no option line above this one").hint(OPTION_HINT)
        })?;
        let version = if keywords.has("version") { Version::Two } else { Version::One };
        let ports = keywords.port_count(ports_from_extension, max_ports)?;

        let order = match (keywords.triangle, ports, version) {
            (Some(triangle), ..) => triangle,
            (None, 2, Version::One) => Order::Columns,
            (None, 2, Version::Two) => keywords.two_port_order.ok_or_else(|| {
                FileError::new("[Two-Port Data Order] is missing").hint(
                    "add `[Two-Port Data Order] 21_12` if S21 comes before S12, or else `12_21`",
                )
            })?,
            _ => Order::Rows,
        };

        let may_be_shared = keywords.references.is_none();
        let (references, line) =
            keywords.references.unwrap_or((options.resistances.clone(), option_line));
        if references.len() != ports && !(may_be_shared && references.len() <= 1) {
            let message = format!(
                "{ports} ports need as many reference resistances, not {}",
                references.len()
            );
            return Err(FileError::at(line, message));
        }
        let is_normalized = version == Version::One && options.parameter != Parameter::S;
        if is_normalized && references.iter().any(|&ohms| ohms != references[0].re.into()) {
            return Err(FileError::at(
                line,
                "version 1 Y and Z data needs one reference resistance for all ports",
            )
            .hint("export S parameters, or version 2"));
        }
        let frequency_count = keywords.frequency_count;
        Ok((Self { version, options, ports, order, frequency_count, references }, first))
    }

    /// A port's reference in ohms.
    pub(super) fn reference(&self, port: usize) -> C64 {
        self.references.get(port).or(self.references.first()).copied().unwrap_or(50.0.into())
    }
}

pub(super) fn no_data() -> FileError {
    FileError::new("the file holds no network data")
}
