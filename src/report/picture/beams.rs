//! Each stream's gain over the direction sines, as filled contours.

use super::contour::fill;
use super::panels::{ColourScale, Panels};
use super::{ACCENT, Beam, Drawn, is_finite, marker_swatch};
use crate::report::document::Width;
use crate::report::draw::legend::Legend;
use crate::report::draw::marker::{Marker, Shape};
use crate::report::draw::path::distance;
use crate::report::draw::{Canvas, GREY, INK, PAPER, Xy, drawing, extent};

const STEP_DB: f64 = 3.0;
const SERVED_USER: Marker = Marker::solid(Shape::STAR, ACCENT, 2.4);
const OTHER_USER: Marker = Marker::hollow(Shape::Circle, INK, 1.7);

pub(super) fn draw(beams: &[Beam], width: Width) -> Option<Drawn> {
    let maps: Vec<Vec<f64>> = beams.iter().map(over_the_square).collect();
    let (_, peak) = extent(maps.iter().flatten().copied())?;
    let top = (peak.clamp(-300.0, 300.0) / STEP_DB).ceil() * STEP_DB;
    let scale = ColourScale { top, step: STEP_DB, steps: 8 };
    let mut keys = vec![("the stream's user", marker_swatch(SERVED_USER))];
    if beams.len() > 1 {
        keys.push(("other users", marker_swatch(OTHER_USER)));
    }
    let title = |(k, beam): (usize, &Beam)| match (beam.gain.is_empty(), beam.backward) {
        (true, _) => format!("{k} is off"),
        (_, true) => format!("{k}, to −z"),
        _ => format!("stream {k}"),
    };
    let titles: Vec<String> = (1..).zip(beams).map(title).collect();
    let legend = Legend::new(keys, 6.0, width);
    let panels = Panels::new(&titles, ([0.0, 0.0], 2.0), legend.height() + 2.0, width);
    let drawing = drawing(width, panels.bottom() + ColourScale::HEIGHT, |canvas| {
        legend.draw(canvas, panels.block().at(0.5, 0.0).0, 2.0);
        for (panel, (beam, map)) in beams.iter().zip(&maps).enumerate() {
            draw_map(canvas, map, beam.side, &scale, |point| panels.place(panel, point));
            let users = |is_served: bool| -> Vec<Xy> {
                let chosen =
                    beams.iter().enumerate().filter(|(index, _)| (*index == panel) == is_served);
                // A user on the other side of the stack has no place on this map.
                let here = chosen.filter(|(_, other)| other.backward == beam.backward);
                let directions = here.map(|(_, beam)| beam.user).filter(is_finite);
                directions.map(|direction| panels.place(panel, direction)).collect()
            };
            let shrink = (panels.frames[panel].width() / 90.0).min(1.0);
            Marker { radius: shrink * OTHER_USER.radius, ..OTHER_USER }.draw(canvas, &users(false));
            let radius = shrink.max(0.8) * SERVED_USER.radius;
            Marker { colour: PAPER, radius: radius + 1.0, ..SERVED_USER }
                .draw(canvas, &users(true));
            Marker { radius, ..SERVED_USER }.draw(canvas, &users(true));
        }
        panels.draw(canvas, ["u = sin θ cos φ", "v = sin θ sin φ"]);
        scale.draw(canvas, &panels, "Gain (dBi)");
    });
    Some(Drawn { drawing, has_room: panels.has_room() })
}

fn sine(index: f64, side: usize) -> f64 {
    2.0 * index / (side - 1) as f64 - 1.0
}

/// The gains, with the corners of the square filled from the rim of the disc, so that contours
/// run right up to the rim. A beam without a whole grid gives none.
fn over_the_square(beam: &Beam) -> Vec<f64> {
    let side = beam.side;
    if side < 3 || beam.gain.len() != side * side {
        return Vec::new();
    }
    let middle = (side - 1) as f64 / 2.0;
    let sample = |index: usize| {
        let offset = [index % side, index / side].map(|i| i as f64 - middle);
        let radius = offset[0].hypot(offset[1]);
        // Rounding can move a sample by up to 0.71 of a step, so aim that far inside.
        let pull = if radius < middle - 1e-9 { 1.0 } else { (middle - 0.72) / radius };
        let [column, row] = offset.map(|offset| (middle + pull * offset).round() as usize);
        beam.gain[row * side + column]
    };
    (0..side * side).map(sample).collect()
}

fn draw_map(
    canvas: &Canvas,
    map: &[f64],
    side: usize,
    scale: &ColourScale,
    place: impl Fn([f64; 2]) -> Xy,
) {
    let centre = place([0.0, 0.0]);
    let radius = distance(centre, place([1.0, 0.0]));
    if !map.is_empty() {
        canvas.dot(centre, radius, scale.colour(0));
        let in_disc = |&(column, row): &Xy| {
            let (u, v) = (sine(column, side), sine(row, side));
            let excess = u.hypot(v).max(1.0);
            place([u / excess, v / excess])
        };
        fill(canvas, map, side, scale, in_disc);
    }
    canvas.ring(centre, radius, GREY, 0.4);
}
