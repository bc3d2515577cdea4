//! Pictures that explain one design. Lengths are in wavelengths.

mod beams;
mod contour;
mod field;
mod panels;
mod sheets;
mod stack;
#[cfg(test)]
mod tests;

use plotters::style::RGBColor;

use super::document::{Drawing, Width};
use super::draw::legend::Swatch;
use super::draw::marker::{Marker, Shape};
use super::draw::path::distance;
use super::draw::{GREY, Xy, extent};

const PORT_COLOUR: RGBColor = RGBColor(0x00, 0x45, 0x85);
const ACCENT: RGBColor = RGBColor(0xd5, 0x4e, 0x00);

/// All that the pictures show of a design.
#[derive(Clone, Debug, Default)]
pub(crate) struct DesignPicture {
    /// The planes in order of z, the feed first.
    pub planes: Vec<Plane>,
    /// The slabs and the ground.
    pub layers: Vec<Layer>,
    /// The network's links. There may be any number, since only the strongest are drawn.
    pub links: Vec<Link>,
    pub users: Vec<[f64; 3]>,
    /// The symbol and the size of the unit in which the users' positions are listed, if that is not the wavelength.
    pub user_unit: Option<(&'static str, f64)>,
    /// One beam for each stream.
    pub beams: Vec<Beam>,
    /// The name of the model, if it is not the exact one. The pictures of the stack, the phases and the
    /// field show it.
    pub model: Option<&'static str>,
    /// If this is `None`, each picture takes a column unless it needs the page.
    pub width: Option<Width>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Plane {
    pub name: String,
    pub z: f64,
    /// How the study writes z.
    pub height: Option<String>,
    /// The aperture's width and height.
    pub size: [f64; 2],
    pub centre: [f64; 2],
    pub ports: Vec<Port>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Layer {
    /// The heights of the lower and the upper face.
    pub z: [f64; 2],
    /// A slab's permittivity, or `None` for the ground.
    pub permittivity: Option<f64>,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Port {
    /// Where the study put the port.
    pub placed: [f64; 2],
    /// Where the design left the port.
    pub position: [f64; 2],
    /// The rms current over all streams, in any one unit.
    pub current: f64,
    /// An atom's phase, from −π to π.
    pub phase: f64,
    pub open: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Link {
    /// The plane and the port in that plane, of each end.
    pub ends: [(usize, usize); 2],
    /// The link's strength is the magnitude of this.
    pub weight: f64,
}

/// The far field of one stream.
#[derive(Clone, Debug, Default)]
pub(crate) struct Beam {
    /// The number of samples of each direction sine, from −1 to 1 with both ends. 41 to 61 is enough.
    pub side: usize,
    /// Gain in dBi at `[iv * side + iu]`. Samples outside the unit disc are ignored.
    /// Empty for a stream that is off.
    pub gain: Vec<f64>,
    /// The direction sines (u, v) of the stream's user.
    pub user: [f64; 2],
    /// Whether the map is of the half space towards −z.
    pub backward: bool,
}

/// The field over a square of x and z.
pub(crate) struct Cut {
    pub centre: [f64; 2],
    /// The length of the square's edges.
    pub length: f64,
    /// The number of samples along an edge, with both ends.
    pub side: usize,
    /// The field in dB at `[iz * side + ix]`. A level above 0 takes the colour of 0.
    pub levels: Vec<f64>,
}

/// A picture at one width.
struct Drawn {
    drawing: Drawing,
    /// Whether the picture's parts are large enough, and its labels easy to read.
    has_room: bool,
}

impl DesignPicture {
    /// The planes pulled apart in an oblique view, with their ports, links and users.
    pub fn stack(&self) -> Drawing {
        Width::choose(self.width, |width| stack::draw(self, width), |drawn| drawn.has_room).drawing
    }

    /// Where ports were placed and where they ended, on each plane where any moved.
    pub fn moves(&self) -> Option<Drawing> {
        self.fitted(|width| sheets::moves(self, width))
    }

    /// The current of every port, in dB below the strongest, if any port carries one.
    pub fn currents(&self) -> Option<Drawing> {
        self.fitted(|width| sheets::currents(self, width))
    }

    /// The gain of each stream over a half-space, if any stream has a gain to show.
    pub fn beam_maps(&self) -> Option<Drawing> {
        self.fitted(|width| beams::draw(&self.beams, width))
    }

    /// The phase of every atom, if there is one.
    pub fn phases(&self) -> Option<Drawing> {
        self.fitted(|width| sheets::phases(self, width))
    }

    /// The field in a cut, with the planes marked.
    pub fn field(&self, cut: &Cut) -> Drawing {
        field::draw(self, cut, self.width.unwrap_or(Width::Column))
    }

    /// The title of a colour bar.
    fn titled(&self, quantity: &str) -> String {
        self.model.map_or(quantity.into(), |model| format!("{quantity}, {model}"))
    }

    fn fitted(&self, draw: impl Fn(Width) -> Option<Drawn>) -> Option<Drawing> {
        let fits = |drawn: &Option<Drawn>| drawn.as_ref().is_none_or(|drawn| drawn.has_room);
        Some(Width::choose(self.width, draw, fits)?.drawing)
    }
}

impl Plane {
    /// The aperture's corners. An unbounded aperture has none.
    fn corners(&self) -> Vec<[f64; 2]> {
        let corner =
            |signs: [f64; 2]| [0, 1].map(|i| self.centre[i] + signs[i] * self.size[i] / 2.0);
        let corners = [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]].map(corner);
        corners.into_iter().filter(is_finite).collect()
    }

    fn drawable_ports(&self) -> impl Iterator<Item = &Port> {
        self.ports.iter().filter(|port| is_finite(&port.position) && is_finite(&port.placed))
    }
}

fn is_finite<const N: usize>(point: &[f64; N]) -> bool {
    point.iter().all(|value| value.is_finite())
}

/// The centre and the side of the least square that holds these planes' apertures and ports.
fn bounding_square<'a>(planes: impl IntoIterator<Item = &'a Plane>) -> ([f64; 2], f64) {
    let mut points = Vec::new();
    for plane in planes {
        points.extend(plane.corners());
        points.extend(plane.drawable_ports().flat_map(|port| [port.placed, port.position]));
    }
    let ranges = [0, 1].map(|i| extent(points.iter().map(|point| point[i])).unwrap_or_default());
    let side = ranges.iter().map(|range| range.1 - range.0).fold(0.0, f64::max);
    (ranges.map(|range| (range.0 + range.1) / 2.0), if side > 1e-9 { side } else { 1.0 })
}

/// The median distance from a point to its nearest neighbour, which sets the size of markers.
fn typical_spacing(points: &[Xy]) -> f64 {
    let nearest = |(index, &point): (usize, &Xy)| {
        let others = points[..index].iter().chain(&points[index + 1..]);
        others.map(|&other| distance(point, other)).fold(f64::INFINITY, f64::min)
    };
    let sample = points.iter().enumerate().step_by(points.len() / 50 + 1);
    let mut spacings: Vec<f64> = sample.map(nearest).collect();
    spacings.sort_by(f64::total_cmp);
    spacings.get(spacings.len() / 2).copied().unwrap_or(f64::INFINITY)
}

fn open_marker(radius: f64) -> Marker {
    Marker::solid(Shape::CROSS, GREY, radius)
}

fn marker_swatch(marker: Marker) -> Swatch<'static> {
    Box::new(move |canvas, frame| marker.draw(canvas, &[frame.at(0.5, 0.5)]))
}
