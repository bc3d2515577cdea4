//! What a study can call for as a channel.

use super::DataFile;
use crate::model::sources::Scattering;
use crate::number::significant;
use std::fmt;
use std::sync::Arc;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Propagation {
    LineOfSight,
    /// With a line of sight that is `rice` dB stronger, if there is one.
    Fading {
        scattering: Scattering,
        rice: Option<f64>,
    },
    File(Arc<DataFile>),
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
