//! Reads a drawing back through usvg, as a second route to where its text ended up.

use usvg::{Group, Node, Rect};

use crate::report::document::Drawing;
use crate::report::pdf::figure_tree;

/// Every piece of text with the corners of its box, in the drawing's own units.
fn boxes(group: &Group, found: &mut Vec<(String, [(f32, f32); 4])>) {
    for node in group.children() {
        match node {
            Node::Group(inner) => boxes(inner, found),
            Node::Text(text) => {
                let ink: Rect = text.flattened().bounding_box();
                let (l, t, r, b) = (ink.left(), ink.top(), ink.right(), ink.bottom());
                let m = text.abs_transform();
                let corners = [(l, t), (r, t), (r, b), (l, b)]
                    .map(|(x, y)| (m.sx * x + m.kx * y + m.tx, m.ky * x + m.sy * y + m.ty));
                found.push((text.chunks().iter().map(|chunk| chunk.text()).collect(), corners));
            }
            _ => {}
        }
    }
}

/// Whether an edge of the first box has the whole of the second outside it.
fn separates(a: &[(f32, f32); 4], b: &[(f32, f32); 4]) -> bool {
    (0..4).any(|edge| {
        let (p, q) = (a[edge], a[(edge + 1) % 4]);
        b.iter().all(|c| (q.0 - p.0) * (c.1 - p.1) - (q.1 - p.1) * (c.0 - p.0) <= 0.0)
    })
}

/// The drawing's labels, having asserted that each lies within it and that no two overlap.
pub(in crate::report) fn clear_labels(drawing: &Drawing) -> Vec<String> {
    let tree = figure_tree(drawing).unwrap();
    let mut found = Vec::new();
    boxes(tree.root(), &mut found);
    let (width, height) = (tree.size().width(), tree.size().height());
    for (index, (text, corners)) in found.iter().enumerate() {
        let inside = |c: &(f32, f32)| (0.0..=width).contains(&c.0) && (0.0..=height).contains(&c.1);
        assert!(corners.iter().all(inside), "{text:?} leaves the figure: {corners:?}");
        assert!(!text.contains("NaN") && !text.contains("inf"), "{text:?} is no number");
        for (other, others) in &found[..index] {
            let apart = separates(corners, others) || separates(others, corners);
            assert!(apart, "{text:?} overlaps {other:?}");
        }
    }
    found.into_iter().map(|(text, _)| text).collect()
}
