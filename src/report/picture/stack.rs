//! The stack in an oblique view, with z upwards. Real gaps are too small to see into, so the planes
//! are drawn evenly apart and labelled with their true z.

use plotters::style::{Color, RGBColor};

use super::{ACCENT, DesignPicture, Drawn, Layer, Link, PORT_COLOUR, Plane};
use super::{bounding_square, is_finite, marker_swatch, open_marker, typical_spacing};
use crate::report::document::Width;
use crate::report::draw::legend::{Legend, Swatch};
use crate::report::draw::marker::{Marker, Shape};
use crate::report::draw::path::{between, distance};
use crate::report::draw::ruler::{decimal, short_decimal};
use crate::report::draw::{Anchor, Canvas, FONT, GREY, INK, LINE_HEIGHT, TALLEST, Xy, drawing};

pub(super) const MOST_LINKS: usize = 200;
const MOST_LISTED_USERS: usize = 16;

/// The least and the most of a figure's width that the labels beside the planes take.
const LABEL_SHARES: (f64, f64) = (0.29, 0.42);
/// The most of a plane's outline that lies to the right of its front edge.
const SHEAR_SHARE: f64 = 0.26;

const SHEET: RGBColor = RGBColor(0xd9, 0xe4, 0xf0);
const SLAB: RGBColor = RGBColor(0xe3, 0xcf, 0x9a);
const GROUND: RGBColor = RGBColor(0x8a, 0x8f, 0x96);
const USER: Marker = Marker::solid(Shape::STAR, RGBColor(0x00, 0x7a, 0x58), 2.3);

struct View {
    /// The middle and the side of the square that fills a plane's outline.
    square: ([f64; 2], f64),
    /// The length of a plane's front edge, and how far its back edge lies to the right of that.
    front: f64,
    shear: f64,
    /// How far a plane's back edge lies above its front edge.
    depth: f64,
    /// The vertical position of the middle of each plane, and then of each layer.
    levels: Vec<f64>,
}

impl View {
    fn centre(&self) -> f64 {
        3.0 + (self.front + self.shear) / 2.0
    }

    /// Where the labels start.
    fn labels(&self) -> f64 {
        self.front + self.shear + 9.0
    }

    fn place(&self, plane: usize, point: [f64; 2]) -> Xy {
        let [x, y] = [0, 1].map(|i| (point[i] - self.square.0[i]) / self.square.1);
        (self.centre() + self.front * x + self.shear * y, self.levels[plane] - self.depth * y)
    }
}

pub(super) fn draw(picture: &DesignPicture, width: Width) -> Drawn {
    let planes = &picture.planes;
    let users: Vec<(usize, [f64; 3])> =
        (1..).zip(picture.users.iter().copied()).filter(|user| is_finite(&user.1)).collect();
    let (links, all_links) = strongest_links(picture);

    // The planes make room for their labels, and what is still too long is wrapped.
    let list = list_users(&users, picture.user_unit.unwrap_or(("λ", 1.0)));
    let height = |plane: &Plane| plane.height.clone().unwrap_or(short_decimal(plane.z) + "λ");
    let labels: Vec<[String; 2]> = planes
        .iter()
        .map(|plane| [plane.name.clone(), format!("z = {}", height(plane).replace('-', "−"))])
        .chain(picture.layers.iter().map(label))
        .collect();
    let heights = Vec::from_iter(
        planes
            .iter()
            .map(|plane| plane.z)
            .chain(picture.layers.iter().map(|layer| (layer.z[0] + layer.z[1]) / 2.0)),
    );
    let count = heights.len();
    let room = FONT.widest(list.iter().chain(labels.iter().flatten()));
    let room = room.clamp(LABEL_SHARES.0 * width.points(), LABEL_SHARES.1 * width.points());
    let list: Vec<Vec<String>> = list.iter().map(|text| FONT.wrap(text, room)).collect();
    let labels: Vec<_> =
        labels.iter().map(|both| both.each_ref().map(|text| FONT.wrap(text, room))).collect();
    let label_lines = labels.iter().map(|[name, z]| name.len() + z.len()).max().unwrap_or(0);

    let list_height = list.iter().map(Vec::len).sum::<usize>() as f64 * LINE_HEIGHT;
    let sky = if users.is_empty() { 8.0 } else { (list_height + 8.0).max(56.0) };
    let outline = width.points() - room - 11.0;
    let usual = if count > 6 { 0.18 * outline } else { 0.24 * outline };
    let most = (TALLEST - sky - 60.0) / count.max(1) as f64 - 5.0;
    let depth = usual.min(most).max(label_lines as f64 * LINE_HEIGHT - 2.0);
    let above = |index: usize| {
        (0..count).filter(|&other| (heights[other], other) > (heights[index], index)).count()
    };
    let levels: Vec<f64> =
        (0..count).map(|index| sky + depth / 2.0 + above(index) as f64 * (depth + 5.0)).collect();
    let bottom = levels.iter().map(|level| level + depth / 2.0).fold(sky, f64::max) + 8.0;
    let shear = (SHEAR_SHARE * outline).min(1.5 * depth);
    let front = outline - shear;
    let view = View { square: bounding_square(planes), front, shear, depth, levels };

    let legend = legend(picture, !links.is_empty(), width);
    let mut note = vec![String::from("Gaps and the users' distance are not to scale.")];
    if users.iter().any(|(_, user)| planes.last().is_some_and(|last| user[2] <= last.z)) {
        note.push("Users below the top plane are only listed.".into());
    }
    if links.len() < all_links {
        note.push(format!("The {} strongest of {all_links} links are drawn.", links.len()));
    }
    note.extend(picture.model.map(|model| format!("Designed in the {model}.")));
    let note_top = bottom + legend.height();
    let drawing = drawing(width, note_top + note.len() as f64 * LINE_HEIGHT + 3.0, |canvas| {
        for (index, [name, z]) in labels.iter().enumerate() {
            match planes.get(index) {
                Some(plane) => draw_plane(canvas, &view, index, plane),
                None => draw_layer(canvas, &view, index, &picture.layers[index - planes.len()]),
            }
            let middle = view.levels[index] - 4.0;
            let top = middle - (name.len() + z.len() - 1) as f64 * LINE_HEIGHT / 2.0;
            draw_label(canvas, (view.labels(), top), name, z);
        }
        draw_links(canvas, &view, planes, &links);
        for (index, plane) in planes.iter().enumerate() {
            draw_ports(canvas, &view, index, plane);
        }
        if let Some(last) = planes.last() {
            draw_users(canvas, &view, (planes.len() - 1, last), &users);
            draw_directions(canvas, &view, bottom - 8.0);
        }
        if let Some((title, rest)) = list.split_first() {
            draw_label(canvas, (view.labels(), 6.0), title, &rest.concat());
        }
        legend.draw(canvas, width.points() / 2.0, bottom);
        canvas.lines(&note, (width.points() / 2.0, note_top + 6.0), Anchor::Middle, GREY);
    });
    Drawn { drawing, has_room: label_lines <= 3 && list.iter().all(|lines| lines.len() <= 2) }
}

/// Draws the lines of `head` in black, and those of `rest` below them in grey.
fn draw_label(canvas: &Canvas, (x, y): Xy, head: &[String], rest: &[String]) {
    canvas.lines(head, (x, y), Anchor::Start, INK);
    canvas.lines(rest, (x, y + head.len() as f64 * LINE_HEIGHT), Anchor::Start, GREY);
}

/// The links to draw, the strongest first, and the number that there are.
pub(super) fn strongest_links(picture: &DesignPicture) -> (Vec<&Link>, usize) {
    let exists = |&(plane, port): &(usize, usize)| {
        let port = picture.planes.get(plane).and_then(|plane| plane.ports.get(port));
        port.is_some_and(|port| is_finite(&port.position))
    };
    let joins = |link: &&Link| {
        link.weight.abs() > 0.0 && link.ends[0] != link.ends[1] && link.ends.iter().all(exists)
    };
    let mut links: Vec<&Link> = picture.links.iter().filter(joins).collect();
    let count = links.len();
    let order = |a: &&Link, b: &&Link| {
        b.weight.abs().total_cmp(&a.weight.abs()).then_with(|| a.ends.cmp(&b.ends))
    };
    if count > MOST_LINKS {
        links.select_nth_unstable_by(MOST_LINKS, order);
        links.truncate(MOST_LINKS);
    }
    links.sort_by(order);
    (links, count)
}

fn legend(picture: &DesignPicture, linked: bool, width: Width) -> Legend<'static> {
    let mut keys = vec![("port", marker_swatch(Marker::solid(Shape::Circle, PORT_COLOUR, 1.6)))];
    if picture.planes.iter().flat_map(|plane| &plane.ports).any(|port| port.open) {
        keys.push(("open circuit", marker_swatch(open_marker(1.8))));
    }
    if linked {
        let line: Swatch = Box::new(|canvas, frame| {
            canvas.line(&[frame.at(0.0, 0.5), frame.at(1.0, 0.5)], ACCENT, 0.8);
        });
        keys.push(("link (bold if strong)", line));
    }
    if !picture.users.is_empty() {
        keys.push(("user", marker_swatch(USER)));
    }
    Legend::new(keys, 8.0, width)
}

fn draw_plane(canvas: &Canvas, view: &View, index: usize, plane: &Plane) {
    let corners: Vec<Xy> = plane.corners().into_iter().map(|c| view.place(index, c)).collect();
    canvas.fill(&corners, SHEET.mix(if index == 0 { 1.0 } else { 0.45 }));
    canvas.outline(&corners, GREY, 0.5);
}

/// A layer has no edge, so it fills the view. A slab shows a front face.
fn draw_layer(canvas: &Canvas, view: &View, index: usize, layer: &Layer) {
    let ((centre, side), signs) =
        (view.square, [[-0.5, -0.5], [0.5, -0.5], [0.5, 0.5], [-0.5, 0.5]]);
    let corners =
        signs.map(|signs| view.place(index, [0, 1].map(|axis| centre[axis] + signs[axis] * side)));
    canvas.fill(&corners, if layer.permittivity.is_some() { SLAB } else { GROUND }.mix(0.6));
    if layer.permittivity.is_some() {
        let [left, right] = [corners[0], corners[1]];
        canvas
            .fill(&[left, right, (right.0, right.1 + 2.5), (left.0, left.1 + 2.5)], SLAB.mix(1.0));
    }
}

fn label(layer: &Layer) -> [String; 2] {
    let [low, high] = layer.z.map(short_decimal);
    match layer.permittivity {
        Some(permittivity) => {
            [format!("slab, ε = {}", short_decimal(permittivity)), format!("{low} to {high}λ")]
        }
        None => ["ground".into(), format!("z = {low}λ")],
    }
}

fn draw_ports(canvas: &Canvas, view: &View, index: usize, plane: &Plane) {
    let centres = |open: bool| -> Vec<Xy> {
        let ports = plane.drawable_ports().filter(|port| port.open == open);
        ports.map(|port| view.place(index, port.position)).collect()
    };
    let (closed, open) = (centres(false), centres(true));
    let radius = (0.24 * typical_spacing(&[&closed[..], &open].concat())).clamp(0.5, 1.6);
    Marker::solid(Shape::Circle, PORT_COLOUR, radius).draw(canvas, &closed);
    open_marker(radius).draw(canvas, &open);
}

fn draw_links(canvas: &Canvas, view: &View, planes: &[Plane], links: &[&Link]) {
    let strongest = links.first().map_or(1.0, |link| link.weight.abs());
    for link in links.iter().rev() {
        let [a, b] =
            link.ends.map(|(plane, port)| view.place(plane, planes[plane].ports[port].position));
        // A bow keeps a link off the ports, or the planes, that lie between its ends.
        let middle = between(a, b, 0.5);
        let control = match link.ends[0].0.abs_diff(link.ends[1].0) {
            0 => (middle.0, middle.1 - (0.3 * distance(a, b)).min(12.0)),
            apart => (middle.0 + 2.5 * (apart - 1) as f64, middle.1),
        };
        let pieces = if control == middle { 1 } else { 8 };
        let along = |t: f64| between(between(a, control, t), between(control, b, t), t);
        let bow: Vec<Xy> = (0..=pieces).map(|i| along(f64::from(i) / f64::from(pieces))).collect();
        let (opacity, width) = match link.weight.abs() / strongest {
            share if share > 0.6 => (0.8, 0.65),
            share if share > 0.2 => (0.6, 0.4),
            _ => (0.45, 0.25),
        };
        canvas.line(&bow, ACCENT.mix(opacity), width);
    }
}

/// Draws the users in their true directions from the last plane, with their distances scaled to fit.
fn draw_users(
    canvas: &Canvas,
    view: &View,
    (index, last): (usize, &Plane),
    users: &[(usize, [f64; 3])],
) {
    let origin = view.place(index, view.square.0);
    let offset = |user: &[f64; 3]| {
        let (x, y) = (user[0] - view.square.0[0], user[1] - view.square.0[1]);
        (x + y * view.shear / view.front, -(user[2] - last.z) - y * view.depth / view.front)
    };
    // A user behind the last plane has no place in this view, and is only listed.
    let ahead = users.iter().filter(|(_, user)| user[2] > last.z);
    let offsets: Vec<(usize, Xy)> = ahead.map(|(number, user)| (*number, offset(user))).collect();
    let limit = |(_, (x, y)): &(usize, Xy)| {
        let headroom = if *y < 0.0 { origin.1 - 8.0 } else { view.depth / 2.0 };
        ((view.centre() - 16.0) / x.abs()).min(headroom / y.abs())
    };
    let scale = offsets.iter().map(limit).fold(1e6, f64::min);
    let place = |(_, (x, y)): &(usize, Xy)| (origin.0 + scale * x, origin.1 + scale * y);
    let centres: Vec<Xy> = offsets.iter().map(place).collect();
    for &centre in &centres {
        canvas.dashed(&[origin, centre], GREY, 0.35, &[2.0, 2.0]);
    }
    USER.draw(canvas, &centres);

    // Each number takes the first side of its star that is free, and is left out if none is.
    let mut taken: Vec<(Xy, f64)> = centres.iter().map(|&centre| (centre, 2.5)).collect();
    for ((number, _), centre) in offsets.iter().zip(&centres).take(MOST_LISTED_USERS) {
        let label = number.to_string();
        let half = FONT.width(&label) / 2.0;
        let outward = (half + 4.0).copysign(centre.0 - origin.0);
        let sides = [(outward, 0.0), (-outward, 0.0), (0.0, -7.5), (0.0, 7.5)];
        let free = |at: &Xy| {
            let clear = |(other, reach): &(Xy, f64)| {
                (at.0 - other.0).abs() > half + reach + 1.0 || (at.1 - other.1).abs() > 7.0
            };
            at.1 > 4.0 && taken.iter().all(clear)
        };
        if let Some(at) =
            sides.map(|side| (centre.0 + side.0, centre.1 + side.1)).into_iter().find(free)
        {
            canvas.text(&label, at, Anchor::Middle, INK);
            taken.push((at, half));
        }
    }
}

/// A title and a line for each user, or nothing if there are none.
fn list_users(users: &[(usize, [f64; 3])], (symbol, size): (&str, f64)) -> Vec<String> {
    if users.is_empty() {
        return Vec::new();
    }
    let line = |(number, user): &(usize, [f64; 3])| {
        let place = user
            .map(|length| length / size)
            .map(|value| {
                decimal(
                    value,
                    usize::from(value.abs() < 100.0) + usize::from(size > 1.0 && value.abs() < 1.0),
                )
            })
            .join(", ");
        format!("{number}: {place}")
    };
    let mut lines: Vec<String> = users.iter().take(MOST_LISTED_USERS).map(line).collect();
    if users.len() > lines.len() {
        lines.push(format!("and {} more", users.len() - lines.len()));
    }
    lines.insert(0, format!("users: x, y, z ({symbol})"));
    lines
}

/// Short x and y axes, in the corner that the lowest plane leaves free.
fn draw_directions(canvas: &Canvas, view: &View, level: f64) {
    let slope = view.shear.hypot(view.depth);
    let origin = (view.front + 0.39 * view.shear, level);
    for (name, (dx, dy)) in [("x", (1.0, 0.0)), ("y", (view.shear / slope, -view.depth / slope))] {
        let at = |along: f64, across: f64| {
            (origin.0 + along * dx - across * dy, origin.1 + along * dy + across * dx)
        };
        canvas.line(&[origin, at(11.0, 0.0)], GREY, 0.5);
        canvas.fill(&[at(13.5, 0.0), at(10.0, 1.3), at(10.0, -1.3)], GREY);
        canvas.text(name, (at(17.5, 0.0).0, at(17.5, 0.0).1 - 0.8), Anchor::Middle, GREY);
    }
}
