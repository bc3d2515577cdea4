//! The field in a cut through the stack, as filled contours with the planes seen edge on.

use super::contour::fill;
use super::panels::{ColourScale, Panels};
use super::{ACCENT, Cut, DesignPicture};
use crate::report::document::{Drawing, Width};
use crate::report::draw::{GREY, Xy, drawing, extent};

pub(super) fn draw(picture: &DesignPicture, cut: &Cut, width: Width) -> Drawing {
    let scale = ColourScale { top: 0.0, step: 3.0, steps: 12 };
    let panels = Panels::new(&[String::new()], (cut.centre, cut.length), -8.0, width);
    let last = (cut.side - 1) as f64;
    let place = |&(column, row): &Xy| {
        let shares = [column, row].map(|index| index.clamp(0.0, last) / last - 0.5);
        panels.place(0, [0, 1].map(|axis| cut.centre[axis] + cut.length * shares[axis]))
    };
    drawing(width, panels.bottom() + ColourScale::HEIGHT, |canvas| {
        let corners = [(0.0, 0.0), (last, 0.0), (last, last), (0.0, last)];
        canvas.fill(&corners.each_ref().map(place), scale.colour(0));
        fill(canvas, &cut.levels, cut.side, &scale, place);
        let is_shown = |z: &f64| (z - cut.centre[1]).abs() <= cut.length / 2.0;
        for z in picture.layers.iter().flat_map(|layer| layer.z).filter(is_shown) {
            canvas.line(
                &[-0.5, 0.5].map(|side| panels.place(0, [cut.centre[0] + side * cut.length, z])),
                GREY,
                0.4,
            );
        }
        for plane in &picture.planes {
            let Some((left, right)) = extent(plane.drawable_ports().map(|port| port.position[0]))
            else {
                continue;
            };
            let [from, to] = [left, right].map(|x| panels.place(0, [x, plane.z]));
            canvas.line(&[(from.0 - 2.0, from.1), (to.0 + 2.0, to.1)], ACCENT, 0.6);
        }
        panels.draw(canvas, ["x (λ)", "z (λ)"]);
        scale.draw(canvas, &panels, &picture.titled("Field (dB)"));
    })
}
