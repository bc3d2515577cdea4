//! The global optimum of one port and one user over every lossless network.
//!
//! With a unit feed current, a lossless network can induce exactly those currents ι that it takes
//! no power from: Re ιᴴ(z + Z_ss ι) = 0, with z = Z_s0. Whitened by Re Z_ss, that is a sphere
//! ι = −z/2 + u with ‖u‖ = ‖z‖/2, on which the signal and the power drawn are both affine.

use super::Resistance;
use crate::C64;
use crate::linalg::energy;
use crate::model::Multiport;
use ndarray::{Array1, Axis, s, stack};

pub(crate) struct SingleLink {
    resistance: Resistance,
    /// The channel g_s from the atoms, whitened. `coupling` is z, whitened too.
    channel: Array1<C64>,
    coupling: Array1<C64>,
    /// The signal and the power drawn at the sphere's centre.
    signal: C64,
    power: f64,
}

impl SingleLink {
    pub(crate) fn new(multiport: &Multiport) -> Option<Self> {
        let (z, g) = (&multiport.impedance, &multiport.channel);
        let resistance = Resistance::new(
            &z.slice(s![1.., 1..]),
            &stack![Axis(0), g.slice(s![0, 1..]), z.slice(s![0, 1..])],
        )?;
        let whitened = resistance.whitened();
        let (channel, coupling) = (whitened.row(0).to_owned(), whitened.row(1).to_owned());
        let signal = g[[0, 0]] - channel.dot(&coupling) / 2.0;
        let power = (z[[0, 0]] - coupling.dot(&coupling) / 2.0).re;
        // This is the least power on the sphere. If it vanishes, the gain has no finite bound.
        (power - energy(&coupling) / 2.0 > 1e-9).then_some(Self {
            resistance,
            channel,
            coupling,
            signal,
            power,
        })
    }

    /// The greatest gain |s|²/P on the sphere, and the offset u that reaches it. For a ≥ 0,
    /// |s|²/P ≥ 2a Re(e^{-iφ} s) − a²P, with equality at the best a and φ. For each a and φ the best u
    /// has a closed form, so Dinkelbach's iteration with a search over φ is exact.
    fn best_offset(&self) -> (f64, Array1<C64>) {
        let radius = energy(&self.coupling).sqrt() / 2.0;
        let (gg, zz) = (energy(&self.channel), energy(&self.coupling));
        let gz: C64 = self.channel.iter().zip(&self.coupling).map(|(g, z)| g * z.conj()).sum();
        // u = p·g* + q·z* for the multiplier t = a·e^{iφ}, which settles at s/P.
        let step = |t: C64| {
            let (p, q) = (2.0 * t, C64::from(-t.norm_sqr()));
            let norm = (p.norm_sqr() * gg + q.norm_sqr() * zz + 2.0 * (p.conj() * q * gz).re)
                .max(0.0)
                .sqrt();
            let scale = if norm > 0.0 { radius / norm } else { 0.0 };
            let (p, q) = (p * scale, q * scale);
            let (signal, power) =
                (self.signal + p * gg + q * gz, self.power + (p * gz.conj() + q * zz).re);
            (signal.norm_sqr() / power, signal / power, [p, q])
        };
        let climb = |start: C64| {
            let mut state = step(start);
            for _ in 0..10_000 {
                let next = step(state.1);
                if next.0 <= state.0 {
                    break;
                }
                state = next;
            }
            state
        };
        let size = (self.signal.norm() + gg.sqrt() * radius) / self.power;
        let starts =
            (0..16).map(|i| C64::from_polar(size, f64::from(i) * std::f64::consts::PI / 8.0));
        let (gain, _, [p, q]) =
            starts.map(climb).max_by(|a, b| a.0.total_cmp(&b.0)).expect("there are starts");
        (gain, self.channel.mapv(|g| g.conj() * p) + self.coupling.mapv(|z| z.conj() * q))
    }

    /// The greatest |g̃|² / C_in.
    pub(crate) fn best_gain(&self) -> f64 {
        self.best_offset().0
    }

    /// The atoms' currents at the greatest gain. If `norm` is set, the power is the squared norm of the
    /// feed's current, so these are the currents at the greatest |g̃|.
    pub(crate) fn best_currents(&self, norm: bool) -> Array1<C64> {
        let offset = if norm {
            let scale = C64::from_polar(
                (energy(&self.coupling) / energy(&self.channel)).sqrt() / 2.0,
                self.signal.arg(),
            );
            self.channel.mapv(|g| g.conj() * scale)
        } else {
            self.best_offset().1
        };
        self.resistance.currents(offset - &self.coupling / 2.0)
    }
}
