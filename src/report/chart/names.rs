//! Writes the names of points beside them, clear of each other and of the markers. A name that has to
//! stand apart, or could be taken for another point's, gets a leader: a thin line to its point.

use indexmap::IndexMap;

use super::Chart;
use super::axes::Axes;
use super::curves::{Curve, error_bar};
use crate::report::draw::path::{between, cross, distance, off_segment};
use crate::report::draw::{Anchor, Canvas, FONT, Frame, GREY, INK, LINE_HEIGHT, Xy};

/// No plot has room for more names than this, so no more are tried.
const MOST_NAMES: usize = 80;
const LONGEST_LINE: f64 = 70.0;
/// The distances from its point at which a name is tried. At the first one it needs no leader.
const REACHES: [f64; 6] = [4.5, 9.0, 15.0, 22.0, 31.0, 42.0];
const DIRECTIONS: u32 = 16;
/// A marker's radius, with a small margin.
const MARKER: f64 = 3.2;

/// The penalties for the faults of a placement. Each is the length of leader that is worth drawing to
/// avoid the fault.
const OVER_A_LINE: f64 = 60.0;
const PAST_A_MARKER: f64 = 30.0;
const ACROSS_A_LEADER: f64 = 30.0;
const ACROSS_A_LINE: f64 = 8.0;
const SIDEWAYS: f64 = 0.3;

struct Name {
    lines: Vec<String>,
    /// The point of each series that has this name at this x.
    points: Vec<Xy>,
    place: Option<Placement>,
}

#[derive(Clone, Copy)]
struct Placement {
    frame: Frame,
    leader: Option<[Xy; 2]>,
}

/// The plot's frame, and the markers and lines that names must avoid.
struct Obstacles {
    frame: Frame,
    markers: Vec<Xy>,
    lines: Vec<[Xy; 2]>,
}

pub(super) struct Names(Vec<Name>);

impl Names {
    pub fn new(chart: &Chart, curves: &[Curve], axes: &Axes) -> Self {
        let mut shared: IndexMap<(&str, u64), Vec<Xy>> = IndexMap::new();
        for (series, curve) in chart.series.iter().zip(curves) {
            for point in curve.points() {
                let name = series.point_names.get(point.index).filter(|name| !name.is_empty());
                if let Some(name) = name {
                    let x = series.points[point.index].x + 0.0;
                    shared.entry((name, x.to_bits())).or_default().push(point.at);
                }
            }
        }
        let name = |((text, _), points): ((&str, u64), Vec<Xy>)| {
            let room = FONT.widest(text.split(' ')).clamp(LONGEST_LINE, 2.0 * LONGEST_LINE);
            Name { lines: FONT.wrap(text, room), points, place: None }
        };
        let mut names = Self(shared.into_iter().map(name).collect());
        if !names.0.is_empty() {
            names.settle(&Obstacles::new(chart, curves, axes));
        }
        names
    }

    /// Chooses a placement for each name. The first name to choose may take the only good place of another. So if
    /// there are few names, each gets a turn at choosing first, and the cheapest outcome is kept.
    fn settle(&mut self, obstacles: &Obstacles) {
        let count = self.0.len().min(MOST_NAMES);
        let choices: Vec<_> = self.0[..count].iter().map(|name| obstacles.places(name)).collect();
        let outcome = |first: usize| {
            let mut chosen: Vec<Option<(f64, Placement)>> = vec![None; count];
            for index in (first..first + 3 * count).map(|turn| turn % count) {
                chosen[index] = None;
                chosen[index] = cheapest(&choices[index], &chosen);
            }
            (chosen.iter().map(|choice| choice.map_or(1e6, |c| c.0)).sum::<f64>(), chosen)
        };
        let outcomes = (0..if count <= 16 { count } else { 1 }).map(outcome);
        let best = outcomes.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default().1;
        for (name, choice) in self.0.iter_mut().zip(best) {
            name.place = choice.map(|(_, place)| place);
        }
    }

    /// The number of names that found no place.
    pub fn left_out(&self) -> usize {
        self.0.iter().filter(|name| name.place.is_none()).count()
    }

    pub fn draw(&self, canvas: &Canvas) {
        let placed = || self.0.iter().filter_map(|name| Some((&name.lines, name.place?)));
        for leader in placed().filter_map(|(_, place)| place.leader) {
            canvas.line(&leader, GREY, 0.4);
        }
        for (lines, Placement { frame, .. }) in placed() {
            let at = (frame.at(0.5, 0.0).0, frame.top + LINE_HEIGHT / 2.0 - 1.0);
            canvas.lines(lines, at, Anchor::Middle, INK);
        }
    }
}

/// The cheapest of `places` that does not clash with those already `taken`, with its cost.
fn cheapest(
    places: &[(f64, Placement)],
    taken: &[Option<(f64, Placement)>],
) -> Option<(f64, Placement)> {
    let beside = |&(cost, place): &(f64, Placement)| {
        let mut others = taken.iter().flatten();
        let more = others.try_fold(0.0, |sum, (_, other)| Some(sum + place.cost_beside(other)?));
        Some((cost + more?, place))
    };
    places.iter().filter_map(beside).min_by(|a, b| a.0.total_cmp(&b.0))
}

impl Placement {
    /// The extra cost of this placement beside `other`, or `None` if one would cover the other's text.
    fn cost_beside(&self, other: &Self) -> Option<f64> {
        let strikes =
            |a: &Self, b: &Self| a.leader.is_some_and(|line| cuts(line, b.frame.grown(1.0)));
        if self.frame.grown(1.5).overlaps(other.frame)
            || strikes(self, other)
            || strikes(other, self)
        {
            return None;
        }
        let tangled = self.leader.zip(other.leader).is_some_and(|(a, b)| cross(a, b));
        Some(if tangled { ACROSS_A_LEADER } else { 0.0 })
    }
}

impl Obstacles {
    fn new(chart: &Chart, curves: &[Curve], axes: &Axes) -> Self {
        let points = || curves.iter().flat_map(Curve::points);
        let mut lines: Vec<[Xy; 2]> = Vec::new();
        for line in curves.iter().flat_map(Curve::lines) {
            lines.extend(line.windows(2).map(|pair| [pair[0], pair[1]]));
        }
        lines
            .extend(points().filter_map(|point| Some(error_bar(point.at.0, point.bar?))).flatten());
        let levels = chart.shown_references().map(|(_, reference)| axes.level(reference.y));
        lines.extend(levels.map(|y| [(axes.frame.left, y), (axes.frame.right, y)]));
        Self { frame: axes.frame.grown(-3.0), markers: points().map(|p| p.at).collect(), lines }
    }

    /// Every place for this name that hides no marker, with its cost.
    fn places(&self, name: &Name) -> Vec<(f64, Placement)> {
        let size = (FONT.widest(&name.lines), name.lines.len() as f64 * LINE_HEIGHT - 1.5);
        let mut places = Vec::new();
        for &point in &name.points {
            for (reach, turn) in REACHES.iter().flat_map(|r| (0..DIRECTIONS).map(move |t| (r, t))) {
                let angle = std::f64::consts::TAU * f64::from(turn) / f64::from(DIRECTIONS);
                let (dy, dx) = angle.sin_cos();
                let end = (point.0 + reach * dx, point.1 + reach * dy);
                // The name touches the end of the line with the side or the corner that faces it.
                let behind = |along: f64| 0.5 - 0.5 * (3.0 * along).clamp(-1.0, 1.0);
                let corner = (end.0 - size.0 * behind(dx), end.1 - size.1 * behind(dy));
                // The name slides sideways to stay inside the plot.
                let left = corner.0.min(self.frame.right - size.0).max(self.frame.left);
                places.extend(self.judge(
                    name,
                    point,
                    Frame::new((left, corner.1), size.0, size.1),
                    end,
                ));
            }
        }
        places
    }

    fn judge(&self, name: &Name, point: Xy, frame: Frame, end: Xy) -> Option<(f64, Placement)> {
        let from_name = |marker: Xy| distance(marker, frame.nearest(marker));
        let is_inside = frame.corners().iter().all(|&corner| self.frame.grown(0.1).holds(corner));
        if !is_inside || self.markers.iter().any(|&marker| from_name(marker) < MARKER) {
            return None;
        }
        let end = frame.grown(0.5).nearest(self.frame.grown(-3.0).nearest(end));
        let reach = distance(point, end);
        let others = || self.markers.iter().filter(|marker| !name.points.contains(marker));
        let is_near = reach <= REACHES[0];
        if is_near && others().any(|&marker| from_name(marker) < 2.0 * REACHES[0]) {
            return None;
        }
        let leader = (!is_near).then(|| [between(point, end, MARKER / reach), end]);
        let count = |is_fault: &dyn Fn([Xy; 2]) -> bool| {
            self.lines.iter().filter(|&&line| is_fault(line)).count() as f64
        };
        let mut cost = reach + SIDEWAYS * (frame.at(0.5, 0.5).0 - point.0).abs();
        cost += OVER_A_LINE * count(&|line| cuts(line, frame.grown(0.8)));
        if let Some(leader) = leader {
            let passed = others().filter(|&&at| off_segment(at, leader[0], leader[1]) < MARKER);
            cost += PAST_A_MARKER * passed.count() as f64;
            // A leader that runs along a line is hidden by it, which costs as much as crossing it.
            let middle = between(leader[0], leader[1], 0.3);
            let hides = |line: [Xy; 2]| off_segment(middle, line[0], line[1]) < 1.2;
            cost += ACROSS_A_LINE * count(&|line| cross(line, leader) || hides(line));
        }
        Some((cost, Placement { frame, leader }))
    }
}

/// Whether any of the line is in the frame.
fn cuts(line: [Xy; 2], frame: Frame) -> bool {
    let corners = frame.corners();
    frame.holds(line[0]) || (0..4).any(|side| cross(line, [corners[side], corners[(side + 1) % 4]]))
}
