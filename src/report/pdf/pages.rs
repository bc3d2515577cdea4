//! Deals strips of content onto pages. Positions count from the top left corner of the text area.

use std::rc::Rc;

use crate::report::document::Drawing;
use crate::report::text::{Face, Font};

pub(super) const PAGE_SIZE: (f64, f64) = (595.276, 841.89);
pub(super) const MARGIN: f64 = 57.0;
pub(super) const TEXT_WIDTH: f64 = PAGE_SIZE.0 - 2.0 * MARGIN;
pub(super) const TEXT_HEIGHT: f64 = PAGE_SIZE.1 - 2.0 * MARGIN - 6.0;

pub(super) type Colour = [u8; 3];
pub(super) const INK: Colour = [0x1a, 0x1a, 0x1a];
pub(super) const SOFT: Colour = [0x5f, 0x66, 0x70];
pub(super) const WASH: Colour = [0xf5, 0xf6, 0xf8];
pub(super) const RED: Colour = [0xb3, 0x26, 0x1e];

/// A shape at its top left corner, or text at the start of its baseline.
#[derive(Clone, Debug)]
pub(super) struct Item<'a> {
    pub x: f64,
    pub y: f64,
    pub shape: Shape<'a>,
}

#[derive(Clone, Debug)]
pub(super) enum Shape<'a> {
    Text { text: String, font: Font, colour: Colour },
    Box { width: f64, height: f64, colour: Colour },
    Drawing { drawing: &'a Drawing, scale: f64 },
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Bookmark<'a> {
    pub text: &'a str,
    pub nested: bool,
}

/// Content that no page break may cut: a line of text, a row of a table, a figure.
#[derive(Clone, Debug, Default)]
pub(super) struct Strip<'a> {
    pub items: Vec<Item<'a>>,
    pub height: f64,
    /// The space above the strip, which is dropped at the top of a page.
    pub space_before: f64,
    pub keep_with_next: bool,
    /// What goes above this strip if it starts a page: a table's header.
    pub carry_over: Option<Rc<Strip<'a>>>,
    pub bookmark: Option<Bookmark<'a>>,
}

impl<'a> Strip<'a> {
    pub fn new(height: f64) -> Self {
        Self { height, ..Self::default() }
    }

    /// Adds text on the line whose top is `top`.
    pub fn text(&mut self, x: f64, top: f64, text: impl Into<String>, font: Font, colour: Colour) {
        let shape = Shape::Text { text: text.into(), font, colour };
        self.items.push(Item { x, y: top + 1.05 * font.size, shape });
    }

    pub fn fill(&mut self, (x, y): (f64, f64), width: f64, height: f64, colour: Colour) {
        self.items.push(Item { x, y, shape: Shape::Box { width, height, colour } });
    }

    /// Joins another strip on below.
    pub fn append(&mut self, other: &Self) {
        let lowered = |item: &Item<'a>| Item { y: item.y + self.height, ..item.clone() };
        self.items.extend(other.items.iter().map(lowered));
        self.height += other.height;
    }
}

pub(super) fn line_height(font: Font) -> f64 {
    1.4 * font.size
}

#[derive(Default)]
pub(super) struct Page<'a> {
    pub items: Vec<Item<'a>>,
    pub bookmarks: Vec<(Bookmark<'a>, f64)>,
}

pub(super) fn paginate<'a>(strips: Vec<Strip<'a>>, title: &str) -> Vec<Page<'a>> {
    let mut pages = Vec::new();
    let (mut body, mut bookmarks) = (Strip::default(), Vec::new());
    for group in strips.chunk_by(|strip, _| strip.keep_with_next) {
        let whole: f64 = group.iter().map(|strip| strip.space_before + strip.height).sum();
        for (index, strip) in group.iter().enumerate() {
            // A group that no page can hold is broken wherever it must be.
            let together = index == 0 && whole <= TEXT_HEIGHT;
            let needed = if together { whole } else { strip.space_before + strip.height };
            if body.height > 0.0 && body.height + needed > TEXT_HEIGHT {
                let items = std::mem::take(&mut body).items;
                pages.push(Page { items, bookmarks: std::mem::take(&mut bookmarks) });
                if let Some(header) = &strip.carry_over {
                    body.append(header);
                }
            } else if body.height > 0.0 {
                body.height += strip.space_before;
            }
            bookmarks.extend(strip.bookmark.map(|bookmark| (bookmark, body.height)));
            body.append(strip);
        }
    }
    pages.push(Page { items: body.items, bookmarks });

    let count = pages.len();
    let font = Face::Regular.at(8.0);
    let title = font.shorten(title, TEXT_WIDTH - 90.0);
    for (index, page) in pages.iter_mut().enumerate() {
        let number = format!("Page {} of {count}", index + 1);
        let mut footer = Strip::default();
        footer.text(0.0, TEXT_HEIGHT + 20.0, &title, font, SOFT);
        footer.text(TEXT_WIDTH - font.width(&number), TEXT_HEIGHT + 20.0, number, font, SOFT);
        page.items.extend(footer.items);
    }
    pages
}
