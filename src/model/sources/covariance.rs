//! A fading's covariance, as fixed channels g_j whose g_j g_jᴴ add up to it.

use super::{Channel, Scattering, Wave};
use crate::C64;
use crate::linalg::portable;
use crate::model::quadrature::panels;
use crate::model::{KAPPA, Scene};
use std::f64::consts::{FRAC_PI_2, TAU};

/// The panels of the angle from z, and the steps around it, that resolve the widest side of any link.
fn grid(scene: &Scene) -> [usize; 2] {
    let (ports, split) = (
        scene.stack.positions(),
        scene.far_plane().map_or(0, |plane| scene.stack.spans()[plane].start),
    );
    let diameter = |ports: &[[f64; 3]]| {
        let extent = |axis: usize| {
            ports
                .iter()
                .map(|port| port[axis] - ports[0][axis])
                .fold([0.0_f64; 2], |[low, high], part| [low.min(part), high.max(part)])
        };
        (0..3).map(extent).map(|[low, high]| (high - low).powi(2)).sum::<f64>().sqrt()
    };
    let phase = KAPPA * (diameter(&ports[..split]).max(diameter(&ports[split..])) + 1.0);
    [1 + (phase / 16.0) as usize, 8 + phase as usize]
}

/// How many [`parts`] a channel has.
pub(crate) fn count(channel: &Channel, scene: &Scene) -> f64 {
    let directions = || grid(scene).iter().map(|&count| count as f64).product::<f64>() * 16.0;
    match channel.scattering() {
        None => 0.0,
        Some(Scattering::Independent) => scene.stack.ports() as f64,
        Some(Scattering::Sinc) => directions() * scene.stack.planes.len() as f64,
        Some(_) => 2.0 * directions(),
    }
}

/// Those of the fading in `channel`.
pub(crate) fn parts(channel: &Channel, scene: &Scene) -> Vec<Channel> {
    let Some(scattering) = channel.scattering() else { return Vec::new() };
    let with = |part: &dyn Fn(f64) -> Channel| {
        channel.rewritten(&|leaf| match leaf {
            Channel::Fading { upward, .. } => part(if *upward { 1.0 } else { -1.0 }),
            _ => Channel::Sum(Vec::new()),
        })
    };
    let ports = scene.stack.positions();
    let listed = |value: &dyn Fn(usize) -> C64| {
        with(&|_| {
            Channel::Listed((0..ports.len()).map(|port| value(port) * scene.level(port)).collect())
        })
    };
    if scattering == Scattering::Independent {
        return (0..ports.len()).map(|lit| listed(&|port| f64::from(port == lit).into())).collect();
    }
    let ([rings, turns], mut parts) = (grid(scene), Vec::new());
    for ((angle, weight), turn) in
        panels(0.0, FRAC_PI_2, rings).flat_map(|node| (0..turns).map(move |turn| (node, turn)))
    {
        let ((sin, cos), (y, x)) =
            (libm::sincos(angle), libm::sincos(TAU * turn as f64 / turns as f64));
        let size = (weight * sin / turns as f64).sqrt();
        if scattering == Scattering::Sinc {
            let wave = |port: usize| {
                portable::polar(size, -KAPPA * sin * (x * ports[port][0] + y * ports[port][1]))
            };
            parts.extend(scene.stack.spans().iter().map(|plane| {
                listed(&|port| if plane.contains(&port) { wave(port) } else { C64::ZERO })
            }));
            continue;
        }
        // Each of two polarizations takes 1.5 times its share, as a point's gain does.
        parts.extend([0, 1].map(|polarization| {
            with(&|side| {
                let field = [[cos * x, cos * y, -side * sin], [-y, x, 0.0]][polarization]
                    .map(|part| (part * size * 1.5f64.sqrt()).into());
                Channel::Traced(vec![Wave {
                    direction: [sin * x, sin * y, side * cos],
                    field,
                    delay: 0.0,
                }])
            })
        }));
    }
    parts
}
