//! The planes seen face on: where their ports moved, and their currents and phases.

use plotters::style::RGBColor;

use super::panels::{ColourScale, Panels};
use super::{ACCENT, DesignPicture, Drawn, PORT_COLOUR, Plane, Port};
use super::{bounding_square, marker_swatch, open_marker, typical_spacing};
use crate::report::document::Width;
use crate::report::draw::colours::{ColourBar, SHADES, wheel};
use crate::report::draw::legend::Legend;
use crate::report::draw::marker::{Marker, Shape};
use crate::report::draw::ruler::{Ruler, decimal};
use crate::report::draw::{Canvas, GREY, Xy, drawing, extent};

const APERTURE: RGBColor = RGBColor(0xf1, 0xf3, 0xf6);

/// One panel for each of some planes, under a legend.
struct Sheets<'a> {
    planes: Vec<&'a Plane>,
    panels: Panels,
    legend: Legend<'a>,
}

impl<'a> Sheets<'a> {
    fn new(planes: Vec<&'a Plane>, mut keys: Vec<(&str, Marker)>, width: Width) -> Self {
        if planes.iter().flat_map(|plane| &plane.ports).any(|port| port.open) {
            keys.push(("open circuit", open_marker(2.0)));
        }
        let entries = keys.into_iter().map(|(name, marker)| (name, marker_swatch(marker)));
        let legend = Legend::new(entries.collect(), 6.0, width);
        let square = bounding_square(planes.iter().copied());
        let titles: Vec<String> = planes.iter().map(|plane| plane.name.clone()).collect();
        Self { panels: Panels::new(&titles, square, legend.height() + 2.0, width), planes, legend }
    }

    fn positions(&self, panel: usize, wanted: impl Fn(&Port) -> bool) -> Vec<Xy> {
        let ports = self.planes[panel].drawable_ports().filter(|port| wanted(port));
        ports.map(|port| self.panels.place(panel, port.position)).collect()
    }

    /// Draws all but the ports.
    fn draw(&self, canvas: &Canvas) {
        self.legend.draw(canvas, self.panels.block().at(0.5, 0.0).0, 2.0);
        for (panel, plane) in self.planes.iter().enumerate() {
            let corners = plane.corners().into_iter().map(|c| self.panels.place(panel, c));
            canvas.fill(&corners.collect::<Vec<_>>(), APERTURE);
        }

        self.panels.draw(canvas, ["x (λ)", "y (λ)"]);
    }

    /// Draws each port in the colour whose index in `colours` is the port's `shade`.
    fn draw_shaded(
        &self,
        canvas: &Canvas,
        shade: impl Fn(&Port) -> usize,
        colours: impl Iterator<Item = RGBColor> + Clone,
    ) {
        for panel in 0..self.planes.len() {
            let spacing = typical_spacing(&self.positions(panel, |_| true));
            let radius = (0.44 * spacing).clamp(0.7, 4.5);
            // A rim keeps the palest ports visible, where there is room for one.
            if radius > 1.8 {
                let closed = self.positions(panel, |port| !port.open);
                Marker::solid(Shape::Circle, GREY, radius + 0.25).draw(canvas, &closed);
            }
            for (index, colour) in colours.clone().enumerate() {
                let centres = self.positions(panel, |port| !port.open && shade(port) == index);
                Marker::solid(Shape::Circle, colour, radius).draw(canvas, &centres);
            }
            open_marker(0.75 * radius).draw(canvas, &self.positions(panel, |port| port.open));
        }
    }
}

fn has_moved(port: &Port) -> bool {
    (port.position[0] - port.placed[0]).hypot(port.position[1] - port.placed[1]) > 1e-6
}

pub(super) fn moves(picture: &DesignPicture, width: Width) -> Option<Drawn> {
    let moved = |plane: &&Plane| plane.drawable_ports().any(has_moved);
    let planes: Vec<&Plane> = picture.planes.iter().filter(moved).collect();
    if planes.is_empty() {
        return None;
    }
    let placed = |radius| Marker::hollow(Shape::Circle, GREY, radius);
    let ended = |radius| Marker::solid(Shape::Circle, PORT_COLOUR, radius);
    let sheets =
        Sheets::new(planes, vec![("as placed", placed(2.0)), ("as designed", ended(2.0))], width);
    let drawing = drawing(width, sheets.panels.bottom(), |canvas| {
        sheets.draw(canvas);
        for (panel, plane) in sheets.planes.iter().enumerate() {
            let place = |point| sheets.panels.place(panel, point);
            let starts: Vec<Xy> = plane.drawable_ports().map(|port| place(port.placed)).collect();
            let radius = (0.16 * typical_spacing(&starts)).clamp(0.55, 2.0);
            placed(radius).draw(canvas, &starts);
            for port in plane.drawable_ports().filter(|port| has_moved(port)) {
                canvas.line(&[place(port.placed), place(port.position)], ACCENT, 0.45 * radius);
            }
            ended(radius).draw(canvas, &sheets.positions(panel, |port| !port.open));
            open_marker(radius).draw(canvas, &sheets.positions(panel, |port| port.open));
        }
    });
    Some(Drawn { drawing, has_room: sheets.panels.has_room() })
}

pub(super) fn currents(picture: &DesignPicture, width: Width) -> Option<Drawn> {
    let ports = picture.planes.iter().flat_map(Plane::drawable_ports).filter(|port| !port.open);
    let (_, strongest) = extent(ports.map(|port| port.current).filter(|&current| current > 0.0))?;
    let scale = ColourScale { top: 0.0, step: 2.5, steps: 12 };
    let level = |port: &Port| scale.level(20.0 * (port.current / strongest).log10());
    let sheets = Sheets::new(picture.planes.iter().collect(), Vec::new(), width);
    let drawing = drawing(width, sheets.panels.bottom() + ColourScale::HEIGHT, |canvas| {
        sheets.draw(canvas);
        sheets.draw_shaded(canvas, level, (0..=scale.steps).map(|level| scale.colour(level)));
        scale.draw(canvas, &sheets.panels, "RMS current (dB relative to the strongest)");
    });
    Some(Drawn { drawing, has_room: sheets.panels.has_room() })
}

pub(super) fn phases(picture: &DesignPicture, width: Width) -> Option<Drawn> {
    let planes: Vec<&Plane> = picture.planes.iter().skip(1).collect();
    planes.iter().find(|plane| !plane.ports.is_empty())?;
    let ticks = [-180.0, -90.0, 0.0, 90.0, 180.0].map(|angle| (angle, decimal(angle, 0)));
    let ruler = Ruler { ends: (-180.0, 180.0), ticks: ticks.into(), ..Ruler::default() };
    let bar = ColourBar::new(ruler, wheel, &picture.titled("Phase (degrees)"));
    let sheets = Sheets::new(planes, Vec::new(), width);
    let drawing = drawing(width, sheets.panels.bottom() + bar.height(), |canvas| {
        sheets.draw(canvas);
        let shade = |port: &Port| bar.shade(port.phase.to_degrees());
        sheets.draw_shaded(canvas, shade, (0..SHADES).map(|shade| bar.colour(shade)));
        bar.draw(canvas, sheets.panels.block().at(0.5, 0.0).0, sheets.panels.bottom());
    });
    Some(Drawn { drawing, has_room: sheets.panels.has_room() })
}
