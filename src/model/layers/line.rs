//! The layers as the TE and the TM transmission line that one planar wavenumber sees. Admittances are
//! in units of that of free space.

use super::Layers;
use crate::C64;
use crate::model::KAPPA;

/// The principal square root, without the trigonometry that num-complex uses.
pub(super) fn root(z: C64) -> C64 {
    let large = ((z.norm_sqr().sqrt() + z.re.abs()) / 2.0).sqrt();
    let small = z.im.abs() / (2.0 * large).max(f64::MIN_POSITIVE);
    if z.re >= 0.0 {
        C64::new(large, small.copysign(z.im))
    } else {
        C64::new(small, large.copysign(z.im))
    }
}

/// k_z from its square, on the branch that leaves or decays. An exact 0 would make a line's admittance infinite.
pub(super) fn axial(square: C64) -> C64 {
    let axial = root(if square.norm_sqr() < 1e-30 { 1e-15.into() } else { square });
    if axial.im < 0.0 { -axial } else { axial }
}

/// The characteristic admittances of the TE and the TM wave.
fn admittances(axial: C64, permittivity: C64) -> [C64; 2] {
    [axial / KAPPA, permittivity * KAPPA / axial]
}

/// The TE and the TM line from a unit shunt current at one height to an observer at another.
pub(crate) struct EquivalentLine {
    /// The thickness and the permittivity of each section, from the bottom up. Sections end at the
    /// layers' faces, at the source and at the observer.
    sections: Vec<(f64, C64)>,
    /// The number of sections below the lower of source and observer, and the number below the upper one.
    ends: [usize; 2],
    /// Whether the ground shorts the line's lower end, and whether it shorts the upper end.
    is_shorted: [bool; 2],
    /// How far the observer is above the source. `image` is how far it is above the source's image in the ground.
    rise: f64,
    image: Option<f64>,
    observed_permittivity: C64,
}

/// The voltages and the current at the observer's height.
#[derive(Clone, Copy)]
pub(crate) struct Wave {
    /// The voltages of the TE and the TM line, which are the fields along the planes.
    pub voltages: [C64; 2],
    /// The TM line's upward current over the permittivity, which gives the field along z.
    pub normal: C64,
}

impl EquivalentLine {
    pub(crate) fn new(layers: &Layers, [to, from]: [f64; 2]) -> Self {
        let mut nodes = Vec::from_iter(layers.faces().chain([to, from]));
        nodes.sort_by(f64::total_cmp);
        nodes.dedup();
        Self {
            sections: nodes
                .windows(2)
                .map(|pair| (pair[1] - pair[0], layers.permittivity(pair[0])))
                .collect(),
            ends: [to.min(from), to.max(from)].map(|z| nodes.partition_point(|&node| node < z)),
            is_shorted: [false, true]
                .map(|above| layers.ground.is_some_and(|ground| ground.is_above == above)),
            rise: to - from,
            image: layers.above_image([to, from]),
            observed_permittivity: layers.permittivity(to),
        }
    }

    /// The wave at the observer, for the wavenumber whose k_z in free space has this `square`.
    ///
    /// One solution meets the lower end and another the upper one. Each is carried inwards as a voltage and
    /// a current, without the factor by which it grows, so that evanescent waves cannot overflow.
    pub(crate) fn whole(&self, square: C64) -> Wave {
        let outside = admittances(axial(square), C64::ONE);
        let start = |is_shorted: bool| {
            outside.map(
                |admittance| {
                    if is_shorted { [C64::ZERO, C64::ONE] } else { [C64::ONE, admittance] }
                },
            )
        };
        let cross = |states: &mut [[C64; 2]; 2], &(thickness, permittivity): &(f64, C64)| {
            let axial = axial(square + (permittivity - 1.0) * KAPPA * KAPPA);
            let delay = (C64::I * axial * thickness).exp();
            let [even, odd] = [1.0 + delay * delay, 1.0 - delay * delay].map(|part| part / 2.0);
            for ([voltage, current], admittance) in
                states.iter_mut().zip(admittances(axial, permittivity))
            {
                (*voltage, *current) = (
                    *voltage * even + *current * odd / admittance,
                    *current * even + *voltage * odd * admittance,
                );
            }
            delay
        };
        let ([low, high], [mut below, mut above]) = (self.ends, self.is_shorted.map(start));
        self.sections[..low].iter().for_each(|section| _ = cross(&mut below, section));
        self.sections[high..].iter().rev().for_each(|section| _ = cross(&mut above, section));
        let mut carried = above;
        let delay: C64 = self.sections[low..high]
            .iter()
            .rev()
            .map(|section| cross(&mut carried, section))
            .product();
        let scale = [0, 1].map(|mode| {
            delay / (below[mode][0] * carried[mode][1] + carried[mode][0] * below[mode][1])
        });
        let current =
            if self.rise >= 0.0 { below[1][0] * above[1][1] } else { -below[1][1] * above[1][0] };
        Wave {
            voltages: [0, 1].map(|mode| below[mode][0] * above[mode][0] * scale[mode]),
            normal: current * scale[1] / self.observed_permittivity,
        }
    }

    /// The [`whole`](Self::whole) wave, less the free-space waves of the source and of its image.
    pub(super) fn change(&self, square: C64) -> Wave {
        let (mut wave, axial) = (self.whole(square), axial(square));
        for (rise, sign) in
            [(self.rise, 0.5)].into_iter().chain(self.image.map(|rise| (rise, -0.5)))
        {
            let half = (C64::I * axial * rise.abs()).exp() * sign;
            wave.voltages
                .iter_mut()
                .zip(admittances(axial, C64::ONE))
                .for_each(|(voltage, admittance)| *voltage -= half / admittance);
            wave.normal -= if rise >= 0.0 { half } else { -half };
        }
        wave
    }

    /// Divides `voltages` by those that the source would give alone in free space, for a wave with this real k_z.
    pub(super) fn relative(&self, voltages: [C64; 2], axial: f64) -> [C64; 2] {
        let (free, admittance) =
            (C64::from_polar(2.0, -axial * self.rise.abs()), admittances(axial.into(), C64::ONE));
        [0, 1].map(|mode| voltages[mode] * admittance[mode] * free)
    }
}

/// The lines from one height to the far field, downwards and upwards. There is none on the side of a ground.
pub(crate) struct Exit([Option<EquivalentLine>; 2]);

impl Exit {
    pub(crate) fn new(layers: &Layers, z: f64) -> Self {
        Self([false, true].map(|upward| {
            let outside = layers.faces().fold(z, if upward { f64::max } else { f64::min });
            layers
                .ground
                .is_none_or(|ground| ground.is_above != upward)
                .then(|| EquivalentLine::new(layers, [outside, z]))
        }))
    }

    /// The factors on the TE and the TM wave that leave at an angle from +z with this `cosine`.
    pub(crate) fn factors(&self, cosine: f64) -> [C64; 2] {
        let axial = KAPPA * cosine.abs().max(1e-7);
        let line = self.0[usize::from(cosine >= 0.0)].as_ref();
        line.map_or([C64::ZERO; 2], |line| {
            line.relative(line.whole((axial * axial).into()).voltages, axial)
        })
    }
}
