//! Chooses a chart's ranges and ticks, and leaves room round the plot for their labels.

use plotters::style::RGBColor;

use super::{Chart, DataPoint, Kind, Scale, interval};
use crate::report::document::Width;
use crate::report::draw::ruler::{Ruler, draw_box, short_decimal};
use crate::report::draw::{Anchor, Canvas, FONT, Frame, INK, LINE_HEIGHT, SLANT, Xy, extent};

/// A name wider than this is not slanted, since it would push the plot aside.
const LONGEST_SLANTED: f64 = 100.0;
/// The shortest line onto which a long name is wrapped.
const SHORTEST_LINE: f64 = 70.0;
const GRID: RGBColor = RGBColor(0xe0, 0xe0, 0xe0);

pub(super) struct Axes {
    pub frame: Frame,
    pub x: Ruler,
    pub y: Ruler,
    pub figure_height: f64,
    x_labels: Labels,
    x_title: Vec<String>,
    y_title: Vec<String>,
    vertical_grid: bool,
}

/// How the labels of the x ticks are set.
enum Labels {
    Numbers,
    Wrapped(Vec<Vec<String>>),
    Slanted,
    /// The names read from the bottom up, with their lines side by side.
    Upright(Vec<Vec<String>>),
}

impl Axes {
    /// `points` are those that will be drawn, and `top` is where the plot starts.
    pub fn new(chart: &Chart, points: &[DataPoint], top: f64, width: Width) -> Self {
        let linear = chart.x.scale == Scale::Linear && chart.y.scale == Scale::Linear;
        let locus = chart.kind == Kind::Locus && linear && !points.is_empty();
        let usual: f64 = match width {
            _ if locus => 190.0,
            Width::Column => 140.0,
            Width::Page => 170.0,
        };
        // A long title on y makes the plot taller, since more lines of title would make the plot narrow.
        let mut heights = (0..).map(|step| usual + 20.0 * f64::from(step));
        let fits = |height: &f64| title(&chart.y.label, *height).len() <= 5;
        let height = heights.find(fits).unwrap_or(usual);
        let y_title = title(&chart.y.label, height);
        let xs = distinct(points.iter().map(|point| point.x));
        let (mut x, mut y) = (x_range(chart, &xs), y_range(chart, points));
        let mut frame = Frame { left: 0.0, top, right: width.points() - 6.0, bottom: top + height };
        let whole = |value: f64| value.fract() == 0.0 && !locus;
        let whole_y = points.iter().all(|point| whole(point.y)) && y.span() >= 3.0;
        let whole_x = xs.iter().all(|&x| whole(x));

        // The margins depend on the labels, and the labels on the room that the margins leave, so
        // repeat a few times.
        let (data_x, data_y) = (x.clone(), y.clone());
        let mut x_labels = Labels::Numbers;
        for _ in 0..3 {
            (x, y) = (data_x.clone(), data_y.clone());
            if locus {
                equalize(&mut x, &mut y, frame);
            }
            if !points.is_empty() || chart.shown_references().next().is_some() {
                y = y.with_ticks(8, whole_y);
            }
            let y_room = y_title.len() as f64 * LINE_HEIGHT + y.widest_label() + 8.0;
            frame.left = frame.left.max(y_room);
            match &chart.x.scale {
                Scale::Category(names) => x_labels = set_names(&mut x, names, frame.width()),
                _ if xs.is_empty() => {}
                _ => x = number_ticks(x, if locus { &[] } else { &xs }, frame.width(), whole_x),
            }
            make_room(&mut frame, &x, &x_labels, width);
        }
        if locus {
            // The last round may have narrowed the frame once more.
            frame.bottom = top + frame.width() * y.span() / x.span();
        }

        let x_title = title(&chart.x.label, frame.width());
        let labels_height = match &x_labels {
            Labels::Numbers => LINE_HEIGHT,
            Labels::Wrapped(all) => {
                all.iter().map(Vec::len).max().unwrap_or(0) as f64 * LINE_HEIGHT
            }
            Labels::Slanted => x.widest_label() * SLANT.to_radians().sin() + 7.0,
            Labels::Upright(all) => FONT.widest(all.iter().flatten()) + 4.0,
        };
        let figure_height = frame.bottom + labels_height + x_title.len() as f64 * LINE_HEIGHT + 7.0;
        let vertical_grid = matches!(x_labels, Labels::Numbers) && chart.kind != Kind::StackedBars;
        Self { frame, x, y, figure_height, x_labels, x_title, y_title, vertical_grid }
    }

    /// Whether every category is labelled, and no label has to stand upright.
    pub fn has_room(&self, chart: &Chart) -> bool {
        let Scale::Category(names) = &chart.x.scale else { return true };
        self.x.ticks.len() == names.len() && !matches!(self.x_labels, Labels::Upright(_))
    }

    pub fn place(&self, x: f64, y: f64) -> Xy {
        self.frame.at(self.x.fraction(x), self.y.fraction(y))
    }

    /// The vertical position of a y value.
    pub fn level(&self, y: f64) -> f64 {
        self.frame.at(0.0, self.y.fraction(y)).1
    }

    /// The least horizontal distance between different x values.
    pub fn pitch(&self, xs: impl Iterator<Item = f64>) -> f64 {
        let fractions = distinct(xs.map(|x| self.x.fraction(x)));
        self.frame.width() * fractions.windows(2).map(|pair| pair[1] - pair[0]).fold(1.0, f64::min)
    }

    pub fn draw_grid(&self, canvas: &Canvas) {
        for (value, _) in self.x.ticks.iter().filter(|_| self.vertical_grid) {
            let x = self.x.fraction(*value);
            canvas.line(&[self.frame.at(x, 0.0), self.frame.at(x, 1.0)], GRID, 0.4);
        }
        for (value, _) in &self.y.ticks {
            let y = self.y.fraction(*value);
            canvas.line(&[self.frame.at(0.0, y), self.frame.at(1.0, y)], GRID, 0.4);
        }
    }

    pub fn draw(&self, canvas: &Canvas) {
        draw_box(canvas, self.frame, &self.x, &self.y);
        self.y.label_left(canvas, self.frame);
        let below = |x: f64, drop: f64| {
            (self.frame.at(self.x.fraction(x), 0.0).0, self.frame.bottom + drop)
        };
        match &self.x_labels {
            Labels::Numbers => self.x.label_below(canvas, self.frame),
            Labels::Wrapped(all) => {
                for ((x, _), lines) in self.x.ticks.iter().zip(all) {
                    canvas.lines(lines, below(*x, 8.0), Anchor::Middle, INK);
                }
            }
            Labels::Slanted => {
                for (x, name) in &self.x.ticks {
                    canvas.text(name, below(*x, 5.5), Anchor::Slanted, INK);
                }
            }
            Labels::Upright(all) => {
                for ((x, _), lines) in self.x.ticks.iter().zip(all) {
                    let (x, y) = below(*x, 4.0 + FONT.widest(lines) / 2.0);
                    let first = x - (lines.len() - 1) as f64 * LINE_HEIGHT / 2.0;
                    canvas.lines(lines, (first, y), Anchor::Upright, INK);
                }
            }
        }
        let (centre, middle) = self.frame.at(0.5, 0.5);
        let first_line = self.figure_height + 3.5 - self.x_title.len() as f64 * LINE_HEIGHT;
        canvas.lines(&self.x_title, (centre, first_line), Anchor::Middle, INK);
        let y_room = self.y_title.len() as f64 * LINE_HEIGHT + self.y.widest_label();
        canvas.lines(&self.y_title, (self.frame.left - y_room - 2.0, middle), Anchor::Upright, INK);
    }
}

fn title(label: &str, length: f64) -> Vec<String> {
    if label.is_empty() { Vec::new() } else { FONT.wrap(label, length) }
}

fn distinct(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values.dedup();
    values
}

fn range(scale: &Scale, values: impl Iterator<Item = f64>, margin: f64) -> Ruler {
    let bare = |ends| Ruler { ends, ..Ruler::default() };
    match (scale, extent(values.filter(|&value| scale.shows(value)))) {
        (Scale::Category(names), _) => bare((-0.5, names.len().max(1) as f64 - 0.5)),
        (_, Some(range)) => Ruler::covering(range, *scale == Scale::Log, margin),
        (_, None) => bare((0.0, 1.0)),
    }
}

fn x_range(chart: &Chart, xs: &[f64]) -> Ruler {
    let half_a_bar = 0.6 / (xs.len().max(2) - 1) as f64;
    let margin = if chart.kind == Kind::StackedBars { half_a_bar } else { 0.05 };
    range(&chart.x.scale, xs.iter().copied(), margin)
}

fn y_range(chart: &Chart, points: &[DataPoint]) -> Ruler {
    let references = chart.shown_references().map(|(_, line)| (line.y, line.error));
    let centres = points.iter().map(|point| (point.y, point.error)).chain(references);
    let reach = |(y, error)| interval(y, error).map_or([y; 3], |(low, high)| [low, y, high]);
    let mut values: Vec<f64> = centres.flat_map(reach).collect();
    let from_zero = chart.kind == Kind::StackedBars && chart.y.scale == Scale::Linear;
    if from_zero && !points.is_empty() {
        values.push(0.0);
    }
    if chart.kind == Kind::Distribution {
        values.extend([0.0, 1.0]);
    }
    // The names of the highest and the lowest points need room too.
    let margin = if chart.names_points() { 0.14 } else { 0.06 };
    let mut ruler = range(&chart.y.scale, values.iter().copied(), margin);
    if from_zero && values.iter().all(|&value| value >= 0.0) {
        ruler.ends.0 = 0.0;
    }
    ruler
}

/// Widens one range about its centre, until a unit is as long on both axes.
fn equalize(x: &mut Ruler, y: &mut Ruler, frame: Frame) {
    let per_point = (x.span() / frame.width()).max(y.span() / frame.height());
    for (ruler, length) in [(x, frame.width()), (y, frame.height())] {
        let more = (per_point * length - ruler.span()) / 2.0;
        ruler.ends = (ruler.ends.0 - more, ruler.ends.1 + more);
    }
}

/// Ticks at the swept values where those are few, short and evenly spread, or else at round ones.
fn number_ticks(ruler: Ruler, xs: &[f64], length: f64, whole: bool) -> Ruler {
    let steps: Vec<f64> =
        xs.windows(2).map(|x| ruler.fraction(x[1]) - ruler.fraction(x[0])).collect();
    let even = steps.iter().all(|step| (step - steps[0]).abs() < 1e-6);
    let short = |&x: &f64| {
        let size = x.abs();
        x == 0.0 || (0.01..1e4).contains(&size) && ((size * 1e4).round() - size * 1e4).abs() < 1e-6
    };
    let ticks = xs.iter().map(|&x| (x, short_decimal(x)));
    if (1..=10).contains(&xs.len()) && even && xs.iter().all(short) {
        let swept = Ruler { ticks: ticks.collect(), ..ruler.clone() };
        if swept.labels_fit(length) {
            return swept;
        }
    }
    ruler.with_ticks_along(length, 8, whole)
}

/// A tick for each name, or for every so many if there are more than `room`.
fn name_ticks(names: &[String], room: f64) -> Vec<(f64, String)> {
    let stride = (names.len() as f64 / room).ceil().max(1.0) as usize;
    let tick = |(index, name): (usize, &String)| (index as f64, name.clone());
    names.iter().enumerate().step_by(stride).map(tick).collect()
}

/// Names stand level if they fit under their ticks, slant if they are short, and stand upright
/// otherwise.
fn set_names(ruler: &mut Ruler, names: &[String], length: f64) -> Labels {
    let slot = length / names.len().max(1) as f64 - 3.0;
    let is_roomy = slot >= SHORTEST_LINE;
    if is_roomy || FONT.widest(names.iter().flat_map(|name| name.split(' '))) <= slot {
        let wrapped: Vec<_> = names.iter().map(|name| FONT.wrap(name, slot)).collect();
        if wrapped.iter().all(|lines| lines.len() <= if is_roomy { 8 } else { 3 }) {
            ruler.ticks = name_ticks(names, f64::INFINITY);
            return Labels::Wrapped(wrapped);
        }
    }
    if FONT.widest(names) <= LONGEST_SLANTED {
        ruler.ticks = name_ticks(names, length * SLANT.to_radians().sin() / LINE_HEIGHT);
        return Labels::Slanted;
    }
    let room = |height: f64| {
        let lines = names.iter().map(|name| FONT.wrap(name, height).len()).max().unwrap_or(1);
        length / (lines as f64 * LINE_HEIGHT + 2.0)
    };
    let fits = |&height: &f64| room(height) >= names.len() as f64;
    let height = [SHORTEST_LINE, 100.0, 140.0].into_iter().find(fits).unwrap_or(180.0);
    ruler.ticks = name_ticks(names, room(height));
    Labels::Upright(ruler.ticks.iter().map(|tick| FONT.wrap(&tick.1, height)).collect())
}

/// Narrows the frame by as much as the x labels would stick out of the figure.
fn make_room(frame: &mut Frame, x: &Ruler, labels: &Labels, figure: Width) {
    for (index, (value, label)) in x.ticks.iter().enumerate() {
        let width = FONT.width(label);
        let (before, after) = match labels {
            Labels::Numbers => (width / 2.0, width / 2.0),
            Labels::Wrapped(_) => return,
            Labels::Upright(all) => [all[index].len() as f64 * LINE_HEIGHT / 2.0; 2].into(),
            Labels::Slanted => (width * SLANT.to_radians().cos() + 3.0, 3.0),
        };
        let at = frame.at(x.fraction(*value), 0.0).0;
        frame.left += (2.0 + before - at).max(0.0);
        frame.right -= (at + after + 2.0 - figure.points()).max(0.0);
    }
}
