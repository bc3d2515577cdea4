//! Seeded random numbers, with one independent stream for each drop and purpose.

use crate::C64;
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};

/// What a stream is for. The numbers are part of every stored result: never reorder them.
#[derive(Clone, Copy)]
pub(crate) enum Purpose {
    Users,
    FeedStart,
    Starts,
    Tolerance,
    Loads,
    Noise,
    Jumps,
    /// The load settings under which pilots are sent. `Pilots` is the noise on what is received.
    Settings,
    Pilots,
    /// The places over which a line of sight is averaged.
    Region,
    /// The ports of the plane with this index.
    Ports(usize),
    /// One part of the fading of one user, or of the link if `user` is `None`.
    Fading {
        user: Option<u16>,
        part: u32,
    },
}

pub(crate) struct Random(ChaCha8Rng);

impl Random {
    pub(crate) fn new(seed: u64, drop: usize, purpose: Purpose) -> Self {
        let mut key = [0; 32];
        key[..8].copy_from_slice(&seed.to_le_bytes());
        key[8..16].copy_from_slice(&(drop as u64).to_le_bytes());
        let mut generator = ChaCha8Rng::from_seed(key);
        generator.set_stream(match purpose {
            Purpose::Users => 0,
            Purpose::FeedStart => 1,
            Purpose::Starts => 2,
            Purpose::Tolerance => 3,
            Purpose::Loads => 4,
            Purpose::Noise => 5,
            Purpose::Jumps => 6,
            Purpose::Settings => 7,
            Purpose::Pilots => 8,
            Purpose::Region => 9,
            Purpose::Ports(plane) => 16 + plane as u64,
            Purpose::Fading { user, part } => {
                (user.map_or(1, |user| 2 + u64::from(user)) << 32) + u64::from(part)
            }
        });
        Self(generator)
    }

    /// Uniform on [`low`, `high`).
    pub(crate) fn uniform(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * ((self.0.next_u64() >> 11) as f64 / (1u64 << 53) as f64)
    }

    /// Two independent standard normals, by the Box–Muller transform.
    pub(crate) fn complex_normal(&mut self) -> C64 {
        let radius = (-2.0 * libm::log(1.0 - self.uniform(0.0, 1.0))).sqrt();
        let (sin, cos) = libm::sincos(self.uniform(0.0, std::f64::consts::TAU));
        C64::new(radius * cos, radius * sin)
    }

    pub(crate) fn normal(&mut self) -> f64 {
        self.complex_normal().re
    }
}
