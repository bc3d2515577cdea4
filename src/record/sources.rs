//! Where a stored design's impedance matrix and channels come from.

use super::plain::{BandRecord, GroundRecord, SlabRecord, WaveRecord, converted};
use crate::C64;
use crate::model::layers::Layers;
use crate::model::sources::{
    Channel, Fading, Impedance, Link, Measured, Scattering, Sources, Subcarrier,
};
use serde::{Deserialize, Serialize};
use std::sync::Arc;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct SourcesRecord {
    impedance: ImpedanceRecord,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    link: Option<LinkRecord>,
    /// The channels of the first antennas. The others have a line of sight.
    channels: Vec<ChannelRecord>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    layers: Option<LayersRecord>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    band: Option<BandRecord>,
}

impl From<&Sources> for SourcesRecord {
    fn from(Sources { impedance, link, channels, layers, band, .. }: &Sources) -> Self {
        Self {
            impedance: impedance.measured().map_or(ImpedanceRecord::Kernel, |matrix| {
                ImpedanceRecord::Measured((&**matrix).into())
            }),
            link: link.map(|Link { plane, direct, scattered }| LinkRecord {
                plane,
                direct,
                scattered: scattered.map(|(fading, factor)| (fading.into(), factor)),
            }),
            channels: converted(channels),
            layers: (!layers.is_empty()).then(|| layers.into()),
            band: band.as_ref().map(Into::into),
        }
    }
}

impl From<&SourcesRecord> for Sources {
    fn from(SourcesRecord { impedance, link, channels, layers, band }: &SourcesRecord) -> Self {
        Self {
            impedance: match impedance {
                ImpedanceRecord::Kernel => Impedance::Kernel,
                ImpedanceRecord::Measured(matrix) => Impedance::Measured(Arc::new(matrix.into())),
            },
            link: link.map(|LinkRecord { plane, direct, scattered }| Link {
                plane,
                direct,
                scattered: scattered.map(|(fading, factor)| (fading.into(), factor)),
            }),
            channels: converted(channels),
            layers: layers.as_ref().map(Into::into).unwrap_or_default(),
            band: band.as_ref().map(Into::into),
            detuning: None,
        }
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum ImpedanceRecord {
    #[default]
    Kernel,
    Measured(MatrixRecord),
}

/// The fields of [`Measured`].
#[derive(Clone, Debug, Serialize, Deserialize)]
struct MatrixRecord {
    matrix: Vec<Vec<C64>>,
    least_resistance: f64,
    #[serde(default)]
    first: usize,
    #[serde(default)]
    levels: Vec<f64>,
    #[serde(default)]
    noise: f64,
    #[serde(default)]
    lift: f64,
    #[serde(default)]
    subcarriers: Vec<SubcarrierRecord>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct SubcarrierRecord {
    ratio: f64,
    matrix: MatrixRecord,
    users: Vec<Vec<C64>>,
}

impl From<&Measured> for MatrixRecord {
    fn from(measured: &Measured) -> Self {
        let Measured { matrix, least_resistance, first, levels, noise, lift, subcarriers } =
            measured.clone();
        let stored = |Subcarrier { ratio, matrix, users }| SubcarrierRecord {
            ratio,
            matrix: (&*matrix).into(),
            users,
        };
        let subcarriers = subcarriers.into_iter().map(stored).collect();
        Self { matrix, least_resistance, first, levels, noise, lift, subcarriers }
    }
}

impl From<&MatrixRecord> for Measured {
    fn from(record: &MatrixRecord) -> Self {
        let MatrixRecord { matrix, least_resistance, first, levels, noise, lift, subcarriers } =
            record.clone();
        let working = |SubcarrierRecord { ratio, matrix, users }| Subcarrier {
            ratio,
            matrix: Arc::new((&matrix).into()),
            users,
        };
        let subcarriers = subcarriers.into_iter().map(working).collect();
        Self { matrix, least_resistance, first, levels, noise, lift, subcarriers }
    }
}

/// A hop from all planes below `plane` to all others.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct LinkRecord {
    plane: usize,
    direct: f64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    scattered: Option<(FadingRecord, f64)>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct LayersRecord {
    slabs: Vec<SlabRecord>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    ground: Option<GroundRecord>,
}

impl From<&Layers> for LayersRecord {
    fn from(Layers { slabs, ground }: &Layers) -> Self {
        Self { slabs: converted(slabs), ground: ground.as_ref().map(Into::into) }
    }
}

impl From<&LayersRecord> for Layers {
    fn from(LayersRecord { slabs, ground }: &LayersRecord) -> Self {
        Self { slabs: converted(slabs), ground: ground.as_ref().map(Into::into) }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum ChannelRecord {
    LineOfSight,
    Listed(Vec<C64>),
    Measured(Vec<C64>),
    Traced(Vec<WaveRecord>),
    Fading {
        fading: FadingRecord,
        upward: bool,
        antenna: (usize, [f64; 2]),
    },
    Sum(Vec<(f64, ChannelRecord)>),
    /// Only this plane and the later ones have the channel.
    FromPlane(usize, Box<ChannelRecord>),
    /// Only the planes before this one have the channel.
    BelowPlane(usize, Box<ChannelRecord>),
}

impl From<&Channel> for ChannelRecord {
    fn from(channel: &Channel) -> Self {
        match channel {
            Channel::LineOfSight => Self::LineOfSight,
            Channel::Listed(values) => Self::Listed(values.clone()),
            Channel::Measured(values) => Self::Measured(values.clone()),
            Channel::Traced(waves) => Self::Traced(converted(waves)),
            &Channel::Fading { fading, upward, antenna } => {
                Self::Fading { fading: fading.into(), upward, antenna }
            }
            Channel::Sum(terms) => {
                Self::Sum(terms.iter().map(|(factor, term)| (*factor, term.into())).collect())
            }
            Channel::FromPlane(plane, inner) => {
                Self::FromPlane(*plane, Box::new((&**inner).into()))
            }
            Channel::BelowPlane(plane, inner) => {
                Self::BelowPlane(*plane, Box::new((&**inner).into()))
            }
        }
    }
}

impl From<&ChannelRecord> for Channel {
    fn from(record: &ChannelRecord) -> Self {
        match record {
            ChannelRecord::LineOfSight => Self::LineOfSight,
            ChannelRecord::Listed(values) => Self::Listed(values.clone()),
            ChannelRecord::Measured(values) => Self::Measured(values.clone()),
            ChannelRecord::Traced(waves) => Self::Traced(converted(waves)),
            &ChannelRecord::Fading { fading, upward, antenna } => {
                Self::Fading { fading: fading.into(), upward, antenna }
            }
            ChannelRecord::Sum(terms) => {
                Self::Sum(terms.iter().map(|(factor, term)| (*factor, term.into())).collect())
            }
            ChannelRecord::FromPlane(plane, inner) => {
                Self::FromPlane(*plane, Box::new((&**inner).into()))
            }
            ChannelRecord::BelowPlane(plane, inner) => {
                Self::BelowPlane(*plane, Box::new((&**inner).into()))
            }
        }
    }
}

/// A fading is stored as its seed, and is drawn again when it is read.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct FadingRecord {
    scattering: ScatteringRecord,
    seed: u64,
    drop: usize,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    user: Option<u16>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum ScatteringRecord {
    Paths(usize),
    Rayleigh,
    Sinc,
    Independent,
}

impl From<Fading> for FadingRecord {
    fn from(Fading { scattering, seed, drop, user, lag: _ }: Fading) -> Self {
        let scattering = match scattering {
            Scattering::Paths(count) => ScatteringRecord::Paths(count),
            Scattering::Rayleigh => ScatteringRecord::Rayleigh,
            Scattering::Sinc => ScatteringRecord::Sinc,
            Scattering::Independent => ScatteringRecord::Independent,
        };
        Self { scattering, seed, drop, user }
    }
}

impl From<FadingRecord> for Fading {
    fn from(FadingRecord { scattering, seed, drop, user }: FadingRecord) -> Self {
        let scattering = match scattering {
            ScatteringRecord::Paths(count) => Scattering::Paths(count),
            ScatteringRecord::Rayleigh => Scattering::Rayleigh,
            ScatteringRecord::Sinc => Scattering::Sinc,
            ScatteringRecord::Independent => Scattering::Independent,
        };
        Self { scattering, seed, drop, user, lag: 0.0 }
    }
}
