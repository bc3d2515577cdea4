use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::report::draw::inspect::clear_labels;

fn series(name: &str, points: &[(f64, f64, f64)]) -> Series {
    let points = points.iter().map(|&(x, y, error)| DataPoint { x, y, error }).collect();
    Series { name: name.into(), points, ..Series::default() }
}

fn chart(series: Vec<Series>) -> Chart {
    let axis = |label: &str| Axis { label: label.into(), scale: Scale::Linear };
    Chart { x: axis("Gap (λ)"), y: axis("Sum rate (bit/s/Hz)"), series, ..Chart::default() }
}

/// The path data of the first series' line.
fn line_of(drawing: &Drawing) -> &str {
    let line = drawing.svg.split("stroke=\"#00559E\" stroke-width=\"20\" d=\"").nth(1).unwrap();
    line.split('"').next().unwrap()
}

#[test]
fn a_chart_with_no_data_says_so() {
    let labels = clear_labels(&chart(vec![series("", &[(1.0, f64::NAN, 0.0)])]).draw());
    assert_eq!(labels, ["Gap (λ)", "Sum rate (bit/s/Hz)", "no data"]);
}

#[test]
fn a_missing_point_breaks_the_line() {
    let with = |y| [1.0, 3.0, y, 2.0, 5.0].into_iter().zip(0..).map(|(y, x)| (x.into(), y, 0.0));
    let pieces = |y| {
        let drawing = chart(vec![series("", &with(y).collect::<Vec<_>>())]).draw();
        line_of(&drawing).matches('m').count()
    };
    assert_eq!((pieces(4.0), pieces(f64::NAN)), (1, 2));
}

#[test]
fn series_are_dodged_only_when_their_error_bars_overlap() {
    let start = |other: f64| {
        let curve = |y: f64| series("", &[(0.0, y, 0.5), (1.0, y + 1.0, 0.5)]);
        let frame = series("", &[(0.0, 0.0, 0.0), (1.0, 9.0, 0.0)]);
        let drawing = chart(vec![curve(2.0), curve(other), frame]).draw();
        line_of(&drawing)[1..].split(' ').next().unwrap().parse::<i32>().unwrap()
    };
    assert_eq!(start(5.0), start(6.0));
    assert!(start(2.3) < start(5.0));
}

#[test]
fn a_locus_has_one_scale_on_both_axes() {
    let points =
        [DataPoint { x: -40.0, y: 0.1, error: 0.0 }, DataPoint { x: 3.0, y: 0.7, error: 0.0 }];
    let axes =
        Axes::new(&Chart { kind: Kind::Locus, ..chart(Vec::new()) }, &points, 0.0, Width::Column);
    let (origin, unit) = (axes.place(0.0, 0.0), axes.place(1.0, 1.0));
    assert!(((unit.0 - origin.0) / (origin.1 - unit.1) - 1.0).abs() < 1e-9);
}

#[test]
fn bars_pile_up_from_zero_by_sign() {
    let parts = [0.5, -0.25, 0.25].map(|y| series("", &[(0.0, y, 0.0)]));
    let segments = bars::stack(&chart(parts.into()));
    let spans: Vec<_> = segments.iter().map(|segment| (segment.start, segment.end.y)).collect();
    assert_eq!(spans, [(0.0, 0.5), (0.0, -0.25), (0.5, 0.75)]);
}

#[test]
fn thirty_six_series_differ_without_colour() {
    let pens = Pen::for_series(&vec![Series::default(); 36]);
    let looks: Vec<_> = pens.iter().map(|pen| (pen.dashes, pen.marker.map(|m| m.shape))).collect();
    assert!(looks.iter().enumerate().all(|(index, look)| !looks[..index].contains(look)));
}

#[test]
fn a_dense_curve_stays_small() {
    let points: Vec<_> =
        (0..20_000).map(|i| f64::from(i) / 1e3).map(|x| (x, x.sin(), 0.1)).collect();
    let bytes = chart(vec![series("sine", &points)]).draw().svg.len();
    assert!(bytes < 10_000, "{bytes} bytes");
}

/// The seven wirings of four sheets at two gaps, against their freedoms.
fn wirings() -> (Chart, [&'static str; 7]) {
    let names =
        ["diagonal", "group(2)", "vertical", "tree", "vertical_full", "full_layer", "stackwide"];
    let freedoms = [100.0, 148.0, 175.0, 196.0, 250.0, 1300.0, 5050.0];
    let curve = |rates: [f64; 7]| {
        let points: Vec<_> = freedoms.into_iter().zip(rates).map(|(x, y)| (x, y, 0.6)).collect();
        Series { point_names: names.map(String::from).into(), ..series("gap", &points) }
    };
    let rates = [[8.3, 8.6, 8.8, 9.1, 9.5, 11.5, 12.5], [11.9, 12.3, 12.4, 13.0, 13.4, 14.3, 15.6]];
    let mut chart = chart(rates.map(curve).into());
    chart.x.scale = Scale::Log;
    (chart, names)
}

#[test]
fn crowded_points_are_each_named_once_in_a_column() {
    let (mut chart, names) = wirings();
    let counts = |chart: &Chart| {
        let labels = clear_labels(&chart.draw());
        names.map(|name| labels.iter().filter(|label| *label == name).count())
    };
    assert_eq!((counts(&chart), chart.draw().width), ([1; 7], Width::Column));
    // A name at another x is written again, and that of a missing point is not written.
    chart.series[1].points[6].x = 3000.0;
    chart.series.iter_mut().for_each(|series| series.points[1].y = f64::NAN);
    assert_eq!(counts(&chart), [1, 0, 1, 1, 1, 1, 2]);
}

#[test]
fn names_with_no_room_are_counted() {
    let points: Vec<_> = (0..200).map(|i| (f64::from(i), f64::from(i % 7), 0.0)).collect();
    let point_names = (0..200).map(|i| format!("point {i}")).collect();
    let drawing = chart(vec![Series { point_names, ..series("", &points) }]).draw();
    let labels = clear_labels(&drawing);
    let named = labels.iter().filter(|label| label.starts_with("point")).count();
    assert!(named > 10 && drawing.width == Width::Page);
    assert!(labels.contains(&format!("Names left out for lack of room: {}.", 200 - named)));
}

#[test]
fn a_chart_takes_the_page_if_it_needs_it_or_is_told_to() {
    let width = |count: usize, width| {
        let curve =
            |i| series(&format!("a rather long name of series number {i}"), &[(0.0, 1.0, 0.0)]);
        Chart { width, ..chart((0..count).map(curve).collect()) }.draw().size.0
    };
    assert_eq!([width(3, None), width(12, None)], [251.0, 514.0]);
    assert_eq!([width(3, Some(Width::Page)), width(12, Some(Width::Column))], [514.0, 251.0]);
}

fn any_value() -> impl Strategy<Value = f64> {
    let odd = vec![0.0, 1.0, 1.0 + 1e-9, 1.0 + 1e-15, 5e-324, f64::MAX, f64::MIN, f64::NAN];
    let scaled =
        (-9.0..9.0, -300..300).prop_map(|(m, exponent): (f64, _)| m * 10f64.powi(exponent));
    prop_oneof![4 => (-1..9).prop_map(f64::from), 1 => prop::sample::select(odd), 1 => scaled]
}

fn any_name() -> impl Strategy<Value = String> {
    let words = vec!["gap", "λ/8", "<b>&", "vertical_full", "WWWWWWWWWWWWWWWWWWWWWWWW", "漢\0"];
    prop::collection::vec(prop::sample::select(words), 0..9).prop_map(|words| words.join(" "))
}

fn any_axis() -> impl Strategy<Value = Axis> {
    let names = prop::collection::vec(any_name(), 0..24).prop_map(Scale::Category);
    let scale = prop_oneof![2 => Just(Scale::Linear), 1 => Just(Scale::Log), 1 => names];
    (any_name(), scale).prop_map(|(label, scale)| Axis { label, scale })
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 200, rng_seed: RngSeed::Fixed(1), failure_persistence: None, max_shrink_iters: 200,
        ..ProptestConfig::default()
    })]

    #[test]
    fn labels_stay_whole_inside_and_apart_whatever_the_data(
        x in any_axis(),
        y in any_axis().prop_filter("names are for x", |y| !matches!(y.scale, Scale::Category(_))),
        width in prop::sample::select(vec![None, Some(Width::Column), Some(Width::Page)]),
        kind in prop::sample::select(vec![Kind::Curves, Kind::Locus, Kind::StackedBars]),
        data in prop::collection::vec(
            (any_name(), prop::collection::vec((any_value(), any_value(), any_value()), 0..4)), 0..4),
        level in prop::option::of(any_value()),
    ) {
        let named = |(name, points): &(String, Vec<_>)| {
            Series { point_names: vec![name.clone(); 2], ..series(name, points) }
        };
        let series = data.iter().map(named).collect();
        let references = level.map(|y| Reference { name: "flat".into(), y, error: 0.1 });
        let chart = Chart { x, y, series, references: references.into_iter().collect(), kind, width };
        let drawing = chart.draw();
        prop_assert!(drawing.size.1 < 650.0, "taller than a page");
        let letters = |text: &str| text.matches(|c: char| c.is_ascii_graphic()).collect::<String>();
        let written = letters(&clear_labels(&drawing).concat());
        let first = match &chart.x.scale { Scale::Category(names) => names.first(), _ => None };
        let texts = [&chart.x.label, &chart.y.label].into_iter().chain(first);
        for text in texts.chain(data.iter().map(|(name, _)| name)) {
            prop_assert!(written.contains(&letters(text)), "{text:?} is not whole");
        }
    }
}
