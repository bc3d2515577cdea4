//! Where a stored design's impedance matrix and channels come from.

use super::plain::{BandRecord, GroundRecord, SlabRecord, WaveRecord, converted};
use crate::C64;
use crate::model::Scene;
use crate::model::band::Band;
use crate::model::layers::Layers;
use crate::model::sources::{Channel, Fading, Hop, Measured, Scattering, Subcarrier, onwards};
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

impl SourcesRecord {
    pub(super) fn new(scene: &Scene, band: Option<Band>) -> Self {
        let Scene { hops, matrix, layers, stack: _, users: _, detuning: _ } = scene;
        let is_plain = scene.channels().all(|channel| *channel == Channel::LineOfSight);
        Self {
            impedance: matrix
                .as_deref()
                .map_or(ImpedanceRecord::Kernel, |matrix| ImpedanceRecord::Measured(matrix.into())),
            // A study has no other hop than that of its one `link`.
            link: hops.first().map(|hop| LinkRecord {
                plane: hop.to.start,
                direct: hop.direct,
                scattered: hop.scattered.map(|(fading, factor)| (fading.into(), factor)),
            }),
            channels: converted(scene.channels().filter(|_| !is_plain)),
            layers: (!layers.is_empty()).then(|| layers.into()),
            band: band.as_ref().map(Into::into),
        }
    }

    /// Gives `scene` these sources; `false` if it has too few antennas for them.
    pub(super) fn give_to(&self, scene: &mut Scene) -> bool {
        if let ImpedanceRecord::Measured(matrix) = &self.impedance {
            scene.matrix = Some(Arc::new(matrix.into()));
        }
        scene.hops.extend(self.link.map(|LinkRecord { plane, direct, scattered }| Hop {
            from: 0..plane,
            to: onwards(plane),
            direct,
            scattered: scattered.map(|(fading, factor)| (fading.into(), factor)),
        }));
        scene.layers = self.layers.as_ref().map(Into::into).unwrap_or_default();
        scene
            .antennas_mut()
            .zip(&self.channels)
            .for_each(|(antenna, channel)| antenna.channel = channel.into());
        self.channels.len() <= scene.antenna_count()
    }

    pub(super) fn band(&self) -> Option<Band> {
        self.band.as_ref().map(Into::into)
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
            Channel::Through(planes, inner) => {
                let inner = Box::new((&**inner).into());
                match (planes.start, planes.end) {
                    (start, usize::MAX) => Self::FromPlane(start, inner),
                    (0, end) => Self::BelowPlane(end, inner),
                    (start, end) => Self::FromPlane(start, Box::new(Self::BelowPlane(end, inner))),
                }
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
                Self::Through(onwards(*plane), Box::new((&**inner).into()))
            }
            ChannelRecord::BelowPlane(plane, inner) => {
                Self::Through(0..*plane, Box::new((&**inner).into()))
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
