//! Closed contour lines of a sampled function, by marching squares.

use std::collections::BTreeMap;

use super::panels::ColourScale;
use crate::report::draw::path::{between, simplify};
use crate::report::draw::{Canvas, Xy};

/// A sample's column and row. Nodes just outside the grid count as low, which closes every line.
type Node = (isize, isize);

/// Paints the levels of `map` on a background that already has the lowest level's colour. `place` maps
/// a column and a row to the canvas.
pub(super) fn fill(
    canvas: &Canvas,
    map: &[f64],
    side: usize,
    scale: &ColourScale,
    place: impl Fn(&Xy) -> Xy,
) {
    let floor = scale.threshold(1) - 4.0 * scale.step;
    let map: Vec<f64> = map.iter().map(|value| value.max(floor).min(scale.top)).collect();
    let at_level = |level| {
        let lines = loops(&map, side, scale.threshold(level), floor);
        lines.into_iter().map(move |line| (signed_area(&line), level, line))
    };
    // Contours never cross, so painting from the largest to the smallest nests them rightly.
    let mut patches: Vec<_> = (1..=scale.steps).flat_map(at_level).collect();
    patches.sort_by(|a, b| b.0.abs().total_cmp(&a.0.abs()));
    for (area, level, line) in patches {
        let mut outline: Vec<Xy> = line.iter().map(&place).collect();
        let hollow = area < 0.0;
        if hollow {
            // Shapes of one colour are merged, and would cancel if they ran opposite ways.
            outline.reverse();
        }
        if signed_area(&outline).abs() > 0.2 {
            canvas.fill(&simplify(&outline, 0.12), scale.colour(level - usize::from(hollow)));
        }
    }
}

/// The lines where `values[row * side + column]` crosses `level`, in units of the grid.
/// Each runs anticlockwise round what is higher, with rows counted upwards.
fn loops(values: &[f64], side: usize, level: f64, outside: f64) -> Vec<Vec<Xy>> {
    let grid = 0..side as isize;
    let value = |(column, row): Node| {
        let within = grid.contains(&column) && grid.contains(&row);
        if within { values[row as usize * side + column as usize] } else { outside }
    };
    let high = |node| value(node) >= level;

    // A crossing is named by its edge's high end and low end, and leads to the next crossing.
    let mut next: BTreeMap<(Node, Node), (Node, Node)> = BTreeMap::new();
    for row in -1..grid.end {
        for column in -1..grid.end {
            let cell = [(column, row), (column + 1, row), (column + 1, row + 1), (column, row + 1)];
            let edge = |index: usize| (cell[index % 4], cell[(index + 1) % 4]);
            for start in (0..4).filter(|&index| high(edge(index).0) && !high(edge(index).1)) {
                if let Some((low, up)) = (start + 1..start + 4).map(edge).find(|e| high(e.1)) {
                    next.insert(edge(start), (up, low));
                }
            }
        }
    }

    let point = |(column, row): Node| (column as f64, row as f64);
    let crossing = |(up, low): (Node, Node)| {
        between(point(up), point(low), (value(up) - level) / (value(up) - value(low)))
    };
    let mut loops = Vec::new();
    while let Some((first, mut edge)) = next.pop_first() {
        let mut line = vec![crossing(first)];
        while let Some(following) = next.remove(&edge) {
            line.push(crossing(edge));
            edge = following;
        }
        loops.push(line);
    }
    loops
}

/// Positive for a line that runs anticlockwise.
fn signed_area(line: &[Xy]) -> f64 {
    let edges = line.iter().zip(line.iter().cycle().skip(1));
    edges.map(|(a, b)| a.0 * b.1 - a.1 * b.0).sum::<f64>() / 2.0
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;

    #[test]
    fn a_ring_gives_two_circles_of_opposite_sense() {
        let radius = |index: i32| f64::from(index % 41 - 20).hypot(f64::from(index / 41 - 20));
        let ridge: Vec<f64> = (0..41 * 41).map(|index| -(radius(index) - 12.0).abs()).collect();
        let mut areas: Vec<f64> =
            loops(&ridge, 41, -3.0, -99.0).iter().map(|l| signed_area(l)).collect();
        areas.sort_by(f64::total_cmp);
        assert_eq!(areas.len(), 2);
        assert!((areas[0] / (-PI * 81.0) - 1.0).abs() < 0.01, "{areas:?}");
        assert!((areas[1] / (PI * 225.0) - 1.0).abs() < 0.01, "{areas:?}");
    }
}
