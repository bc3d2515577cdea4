//! The symbols that mark points.

use std::f64::consts::TAU;

use plotters::style::RGBColor;

use super::{Canvas, PAPER, Xy};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::report) enum Shape {
    Circle,
    /// A regular polygon, with its first corner turned from the top by this many degrees.
    Polygon {
        corners: u8,
        turn: f64,
    },
    Star {
        spikes: u8,
        turn: f64,
    },
    Hourglass,
}

impl Shape {
    pub const STAR: Self = Self::Star { spikes: 5, turn: 0.0 };
    pub const CROSS: Self = Self::Star { spikes: 4, turn: 45.0 };

    /// The corners about the origin, sized to look as heavy as a circle of radius 1.
    fn corners(self) -> Vec<Xy> {
        let round = |count: u8, turn: f64, radius: &dyn Fn(u8) -> f64| {
            let corner = |index| {
                let angle = turn.to_radians() + TAU * f64::from(index) / f64::from(count);
                (radius(index) * angle.sin(), -radius(index) * angle.cos())
            };
            (0..count).map(corner).collect()
        };
        match self {
            Self::Circle => Vec::new(),
            Self::Polygon { corners, turn } => {
                round(corners, turn, &|_| 0.75 + 2.0 / f64::from(corners))
            }
            Self::Star { spikes, turn } => {
                round(2 * spikes, turn, &|index| if index % 2 == 0 { 1.55 } else { 0.6 })
            }
            Self::Hourglass => vec![(-1.0, -1.1), (1.0, -1.1), (-1.0, 1.1), (1.0, 1.1)],
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::report) struct Marker {
    pub shape: Shape,
    pub colour: RGBColor,
    pub radius: f64,
    pub hollow: bool,
}

impl Marker {
    pub const fn solid(shape: Shape, colour: RGBColor, radius: f64) -> Self {
        Self { shape, colour, radius, hollow: false }
    }

    pub const fn hollow(shape: Shape, colour: RGBColor, radius: f64) -> Self {
        Self { shape, colour, radius, hollow: true }
    }

    pub fn draw(self, canvas: &Canvas, centres: &[Xy]) {
        let Self { colour, radius, .. } = self;
        let corners = self.shape.corners();
        let about = |(x, y): Xy| -> Vec<Xy> {
            corners.iter().map(|corner| (x + radius * corner.0, y + radius * corner.1)).collect()
        };
        let (inside, edge) = (if self.hollow { PAPER } else { colour }, (radius / 3.0).min(0.7));
        for &centre in centres {
            match self.shape {
                Shape::Circle => canvas.dot(centre, radius, inside),
                _ => canvas.fill(&about(centre), inside),
            }
        }
        for &centre in centres.iter().filter(|_| self.hollow) {
            match self.shape {
                Shape::Circle => canvas.ring(centre, radius, colour, edge),
                _ => canvas.outline(&about(centre), colour, edge),
            }
        }
    }
}
