//! A file that a study names with `file(…)` or `csv(…)`, and what it says about reading it.

use crate::C64;
use crate::files::FileError;
use crate::files::order::Order;
use crate::files::parameters::Parameter;
use std::fmt;
use std::path::PathBuf;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct DataFile {
    /// As the study writes it.
    pub name: String,
    pub path: PathBuf,
    /// Whether time runs as e^{+jωt} in it.
    pub is_engineering: bool,
    pub variable: Option<String>,
    pub order: Option<Order>,
    pub axes: Option<String>,
    pub kind: Option<Parameter>,
    pub reference: Option<Reference>,
    pub frequencies: Option<Frequencies>,
    pub interpolates: Option<bool>,
    /// The names that replace a table's header.
    pub columns: Option<Vec<String>>,
}

/// What a reflection is referred to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Reference {
    Ohms(C64),
    /// The atom's self-impedance.
    Matched,
}

/// The frequencies along one axis of an array.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Frequencies {
    Hertz(Vec<f64>),
    /// Another array of the same file, in hertz.
    Variable(String),
}

impl fmt::Display for Reference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Ohms(ohms) if ohms.im == 0.0 => write!(f, "{} Ω", ohms.re),
            Self::Ohms(ohms) => write!(f, "{ohms} Ω"),
            Self::Matched => f.write_str("matched"),
        }
    }
}

impl DataFile {
    /// Each argument that the study states, but for the name and `time`, with its value as written.
    pub(super) fn arguments(&self) -> Vec<(&'static str, String)> {
        let text = |text: &String| format!("\"{text}\"");
        let frequencies = |frequencies: &Frequencies| match frequencies {
            Frequencies::Hertz(list) => format!("[{} items]", list.len()),
            Frequencies::Variable(name) => text(name),
        };
        let arguments = [
            ("variable", self.variable.as_ref().map(text)),
            ("order", self.order.map(|order| order.word().into())),
            ("axes", self.axes.as_ref().map(text)),
            ("kind", self.kind.map(|kind| kind.word().into())),
            ("reference", self.reference.map(|reference| reference.to_string())),
            ("frequencies", self.frequencies.as_ref().map(frequencies)),
            ("interpolate", self.interpolates.map(|flag| flag.to_string())),
            (
                "columns",
                self.columns.as_ref().map(|names| {
                    format!("[{}]", Vec::from_iter(names.iter().map(text)).join(", "))
                }),
            ),
        ];
        arguments.into_iter().filter_map(|(name, value)| Some((name, value?))).collect()
    }

    /// Refuses any argument but `time` and those that a file of this `content` `takes`.
    pub(crate) fn check_arguments(&self, content: &str, takes: &[&str]) -> Result<(), FileError> {
        match self.arguments().into_iter().find(|(name, _)| !takes.contains(name)) {
            Some((name, _)) => {
                Err(FileError::new(format!("`{name}` has no meaning for {content}"))
                    .hint(format!("leave out `{name}`")))
            }
            None => Ok(()),
        }
    }
}

impl fmt::Display for DataFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let time = if self.is_engineering { "engineering" } else { "physics" };
        write!(f, "file(\"{}\", time = {time}", self.name)?;
        self.arguments().iter().try_for_each(|(name, value)| write!(f, ", {name} = {value}"))?;
        f.write_str(")")
    }
}
