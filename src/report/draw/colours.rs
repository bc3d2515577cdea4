//! Numbers as colours, and the bar that reads them back.

use plotters::style::RGBColor;

use super::ruler::Ruler;
use super::{Anchor, Canvas, FONT, Frame, INK, LINE_HEIGHT, blend};

/// The number of different colours in a colour bar, and in the picture that it explains.
pub(in crate::report) const SHADES: usize = 48;

/// The colour for a share from 0 to 1. Darker is more, so that the order survives grey print.
pub(in crate::report) fn ramp(share: f64) -> RGBColor {
    const RAMP: [RGBColor; 5] = [
        RGBColor(0xf6, 0xef, 0xb4),
        RGBColor(0xa4, 0xd6, 0x98),
        RGBColor(0x3c, 0xa8, 0xae),
        RGBColor(0x22, 0x62, 0xa5),
        RGBColor(0x14, 0x1a, 0x52),
    ];
    along(&RAMP, share)
}

/// The colour for a share of a full turn. Both ends have the same colour, and the middle is the darkest.
pub(in crate::report) fn wheel(share: f64) -> RGBColor {
    const PALE: RGBColor = RGBColor(0xe6, 0xde, 0xe4);
    const WHEEL: [RGBColor; 5] = [
        PALE,
        RGBColor(0x4f, 0x86, 0xc6),
        RGBColor(0x33, 0x15, 0x3d),
        RGBColor(0xcb, 0x62, 0x42),
        PALE,
    ];
    along(&WHEEL, share)
}

fn along(stops: &[RGBColor; 5], share: f64) -> RGBColor {
    let below = ((4.0 * share) as usize).min(3);
    blend(stops[below], stops[below + 1], 4.0 * share - below as f64)
}

/// A horizontal bar of colours over a ruler, with a title below.
pub(in crate::report) struct ColourBar {
    ruler: Ruler,
    colours: fn(f64) -> RGBColor,
    title: Vec<String>,
}

impl ColourBar {
    pub const LENGTH: f64 = 160.0;

    pub fn new(ruler: Ruler, colours: fn(f64) -> RGBColor, title: &str) -> Self {
        Self { ruler, colours, title: FONT.wrap(title, Self::LENGTH + 50.0) }
    }

    pub fn height(&self) -> f64 {
        26.0 + self.title.len() as f64 * LINE_HEIGHT
    }

    pub fn shade(&self, value: f64) -> usize {
        ((self.ruler.fraction(value) * SHADES as f64) as usize).min(SHADES - 1)
    }

    pub fn colour(&self, shade: usize) -> RGBColor {
        (self.colours)((shade as f64 + 0.5) / SHADES as f64)
    }

    pub fn draw(&self, canvas: &Canvas, centre: f64, top: f64) {
        let bar = Frame::new((centre - Self::LENGTH / 2.0, top + 3.0), Self::LENGTH, 7.0);
        for shade in 0..SHADES {
            let left = bar.at(shade as f64 / SHADES as f64, 0.0).0;
            canvas.fill(&Frame { left, ..bar }.corners(), self.colour(shade));
        }
        canvas.outline(&bar.corners(), INK, 0.5);
        for (value, _) in &self.ruler.ticks {
            let (x, y) = bar.at(self.ruler.fraction(*value), 0.0);
            canvas.line(&[(x, y), (x, y + 2.0)], INK, 0.5);
        }
        self.ruler.label_below(canvas, bar);
        canvas.lines(&self.title, (centre, bar.bottom + 20.0), Anchor::Middle, INK);
    }
}
