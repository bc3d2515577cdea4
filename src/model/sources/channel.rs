//! The sources of a user's channel.

use super::fading::{End, Fading, Scattering};
use super::waves::{Wave, Waves};
use crate::C64;
use crate::model::{Kernel, Site, Stack};
use serde::Serialize;
use std::ops::Range;

/// What reaches one antenna from each port, before its user's gain.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) enum Channel {
    /// The element's field where the user stands.
    LineOfSight,
    /// One value for each port, wherever that is.
    Listed(Vec<C64>),
    /// The same, from the antenna's own port in a measured matrix.
    Measured(Vec<C64>),
    /// A ray tracer's paths.
    Traced(Vec<Wave>),
    Fading {
        fading: Fading,
        /// Whether the paths leave towards +z.
        upward: bool,
        /// The antenna's number among its user's, and its offset from that user.
        antenna: (usize, Site),
    },
    /// Each of these times its factor.
    Sum(Vec<(f64, Channel)>),
    /// A channel that only these planes have.
    Through(Range<usize>, Box<Channel>),
}

/// A port as a channel sees it.
#[derive(Clone, Copy)]
pub(crate) struct Port {
    /// Among all ports of the stack.
    pub index: usize,
    pub plane: usize,
    /// Along the axes of its plane.
    pub position: [f64; 3],
}

/// The channel from a port, and its derivatives by the port's x and y.
pub(crate) type Field = Box<dyn Fn(Port) -> [C64; 3] + Send>;

fn listed(values: Vec<C64>) -> Field {
    Box::new(move |port| [values[port.index], C64::ZERO, C64::ZERO])
}

impl Channel {
    /// From the ports of `stack`, whose element is that of `kernel`, to an antenna with this position and polarization.
    pub(crate) fn field(
        &self,
        kernel: &Kernel,
        stack: &Stack,
        antenna: ([f64; 3], [C64; 3]),
    ) -> Field {
        match self {
            Self::LineOfSight => {
                let fields = Vec::from_iter(stack.planes.iter().map(|plane| {
                    let position = plane.axes.enter(antenna.0);
                    (
                        kernel.field_between([position[2], plane.z]),
                        position,
                        plane.axes.enter(antenna.1),
                    )
                }));
                Box::new(move |port| {
                    let (field, position, polarization) = &fields[port.plane];
                    let offset = [0, 1].map(|axis| position[axis] - port.position[axis]);
                    let [value, by_x, by_y] = field(offset, polarization);
                    [value, -by_x, -by_y]
                })
            }
            Self::Listed(values) | Self::Measured(values) => listed(values.clone()),
            Self::Traced(waves) => {
                let are_alike = stack.is_parallel() && !kernel.is_layered();
                let planes = &stack.planes[..if are_alike { 1 } else { stack.planes.len() }];
                let waves = Vec::from_iter(
                    planes.iter().map(|plane| Waves::of_element(kernel, plane, waves)),
                );
                Box::new(move |port| waves[port.plane % waves.len()].at(port.position))
            }
            Self::Fading { fading, antenna: (number, _), .. }
                if fading.scattering == Scattering::Independent =>
            {
                let planes = stack.planes.iter().enumerate();
                listed(
                    planes
                        .flat_map(|(index, plane)| {
                            fading.independent([index, *number], plane.ports.len())
                        })
                        .collect(),
                )
            }
            Self::Fading { fading, upward, antenna: (_, offset) } => {
                let count = if fading.scattering.is_physical() && !kernel.is_layered() {
                    1
                } else {
                    stack.planes.len()
                };
                let side = if *upward { 1.0 } else { -1.0 };
                let of_plane = |plane: usize| {
                    fading.end(
                        kernel.far_field_at(stack.planes[plane].z),
                        End::Near,
                        side,
                        [plane, 0],
                        fading.arrivals(*offset, [plane, 0]),
                    )
                };
                let waves: Vec<Waves> = (0..count).map(of_plane).collect();
                Box::new(move |port| waves[port.plane % count].at(port.position))
            }
            Self::Sum(terms) => {
                let terms: Vec<_> = terms
                    .iter()
                    .map(|(factor, term)| (*factor, term.field(kernel, stack, antenna)))
                    .collect();
                Box::new(move |port| {
                    terms.iter().fold([C64::ZERO; 3], |sum, (factor, field)| {
                        let term = field(port);
                        [0, 1, 2].map(|part| sum[part] + term[part] * factor)
                    })
                })
            }
            Self::Through(planes, channel) => {
                let (planes, field) = (planes.clone(), channel.field(kernel, stack, antenna));
                Box::new(
                    move |port| {
                        if planes.contains(&port.plane) { field(port) } else { [C64::ZERO; 3] }
                    },
                )
            }
        }
    }

    /// With each channel that has no parts replaced by what `leaf` makes of it.
    pub(crate) fn rewritten(&self, leaf: &dyn Fn(&Self) -> Self) -> Self {
        match self {
            Self::Sum(terms) => Self::Sum(
                terms.iter().map(|(factor, term)| (*factor, term.rewritten(leaf))).collect(),
            ),
            Self::Through(planes, channel) => {
                Self::Through(planes.clone(), Box::new(channel.rewritten(leaf)))
            }
            _ => leaf(self),
        }
    }

    /// Its fading, if it has one.
    pub(crate) fn scattering(&self) -> Option<Scattering> {
        match self {
            Self::Fading { fading, .. } => Some(fading.scattering),
            Self::Sum(terms) => terms.iter().find_map(|(_, term)| term.scattering()),
            Self::Through(_, channel) => channel.scattering(),
            _ => None,
        }
    }

    /// The channel without its fading, if anything is left.
    pub(crate) fn without_fading(&self) -> Option<Self> {
        let fades = |channel: &Self| matches!(channel, Self::Fading { .. });
        (!self.all(&fades)).then(|| {
            self.rewritten(&|leaf| if fades(leaf) { Self::Sum(Vec::new()) } else { leaf.clone() })
        })
    }

    fn all(&self, holds: &impl Fn(&Self) -> bool) -> bool {
        match self {
            Self::Sum(terms) => terms.iter().all(|(_, term)| term.all(holds)),
            Self::Through(_, channel) => channel.all(holds),
            _ => holds(self),
        }
    }

    /// Whether any part of it is a line of sight.
    pub(crate) fn has_sight(&self) -> bool {
        !self.all(&|channel| *channel != Self::LineOfSight)
    }

    /// Whether it is a function of position, so that ports may move.
    pub(crate) fn follows_ports(&self) -> bool {
        self.all(&|channel| match channel {
            Self::Listed(_) | Self::Measured(_) => false,
            Self::Fading { fading, .. } => fading.scattering.is_physical(),
            _ => true,
        })
    }

    /// Whether it is of one geometry, so that ports cannot even be drawn.
    pub(crate) fn is_listed(&self) -> bool {
        !self.all(&|channel| !matches!(channel, Self::Listed(_) | Self::Measured(_)))
    }

    /// If its antenna is a port of a measured matrix, that channel from every plane.
    pub(crate) fn measured(&self) -> Option<&Self> {
        match self {
            Self::Measured(_) => Some(self),
            Self::Through(_, channel) => channel.measured(),
            _ => None,
        }
    }

    /// The first plane that reaches the user.
    pub(crate) fn first_plane(&self) -> usize {
        if let Self::Through(planes, _) = self { planes.start } else { 0 }
    }

    pub(in crate::model) fn fits(&self, ports: usize) -> bool {
        self.all(&|channel| match channel {
            Self::Listed(values) | Self::Measured(values) => values.len() == ports,
            Self::Fading { fading, antenna, .. } => {
                fading.is_sound() && antenna.0 < crate::limits::USERS
            }
            _ => true,
        })
    }
}
