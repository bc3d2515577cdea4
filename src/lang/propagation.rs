//! What a study can call for as a channel.

use crate::model::sources::Scattering;
use crate::number::significant;
use std::fmt;
use std::path::PathBuf;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Propagation {
    LineOfSight,
    /// With a line of sight that is `rice` dB stronger, if there is one.
    Fading {
        scattering: Scattering,
        rice: Option<f64>,
    },
    File(ChannelFile),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ChannelFile {
    /// The file's name, as the study writes it.
    pub name: String,
    pub path: PathBuf,
    /// Whether time runs as e^{+jωt} in the file.
    pub is_engineering: bool,
    pub variable: Option<String>,
}

pub(super) const CORRELATIONS: &[(&str, Scattering)] =
    &[("sinc", Scattering::Sinc), ("none", Scattering::Independent)];

impl fmt::Display for Propagation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::LineOfSight => f.write_str("line_of_sight"),
            Self::Fading { scattering: Scattering::Paths(count), .. } => {
                write!(f, "paths({count})")
            }
            Self::Fading { scattering, rice } => {
                let correlation = CORRELATIONS.iter().find(|(_, known)| known == scattering);
                let arguments = [
                    rice.map(|level| significant(level, 6) + " dB"),
                    correlation.map(|(word, _)| format!("correlation = {word}")),
                ];
                let arguments = arguments.into_iter().flatten().collect::<Vec<_>>().join(", ");
                f.write_str(if rice.is_some() { "rician" } else { "rayleigh" })?;
                if arguments.is_empty() { Ok(()) } else { write!(f, "({arguments})") }
            }
            Self::File(file) => write!(f, "{file}"),
        }
    }
}

impl fmt::Display for ChannelFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let time = if self.is_engineering { "engineering" } else { "physics" };
        let variable =
            self.variable.as_ref().map_or(String::new(), |name| format!(", variable = \"{name}\""));
        write!(f, "file(\"{}\", time = {time}{variable})", self.name)
    }
}
