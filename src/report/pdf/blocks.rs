//! Sets each kind of block as strips.

use std::rc::Rc;

use super::pages::{Bookmark, Colour, INK, Item, RED, SOFT, Shape, Strip, WASH};
use super::pages::{TEXT_HEIGHT, TEXT_WIDTH, line_height};
use super::paragraphs::{CAPTION, kept_with_next, labelled, paragraph, without_stray_lines};
use super::table;
use crate::report::document::{Block, Document, Figure, Severity};
use crate::report::text::{Face, Font, listing_lines};

const BODY: Font = Font { face: Face::Regular, size: 10.0 };
const RULE: Colour = [0xd0, 0xd5, 0xdb];
/// Figures are drawn for a narrow column, and enlarged until their text matches the captions.
const FIGURE_SCALE: f64 = 1.15;

pub(super) fn strips(document: &Document) -> Vec<Strip<'_>> {
    let mut strips = title(document);
    let mut after_float = false;
    for (number, block) in document.numbered() {
        let (space, mut set): (f64, _) = match block {
            Block::Heading(text) => (20.0, heading(text, false)),
            Block::Subheading(text) => (13.0, heading(text, true)),
            Block::Paragraph(text) => (6.0, paragraph(text, BODY, INK, 0.0)),
            Block::Notice(severity, text) => (8.0, notice(*severity, text)),
            Block::Bullets(items) => (6.0, items.iter().flat_map(|item| bullet(item)).collect()),
            Block::Figure(drawn) => (12.0, figure(number, drawn)),
            Block::Table(rows) => (12.0, table::strips(number, rows)),
            Block::Listing { name, text } => (10.0, listing(name, text)),
        };
        if let Some(first) = set.first_mut() {
            first.space_before = if after_float { space.max(14.0) } else { space };
        }
        after_float = matches!(block, Block::Figure(_) | Block::Table(_) | Block::Listing { .. });
        strips.extend(set);
    }
    strips
}

fn title(document: &Document) -> Vec<Strip<'_>> {
    let mut strips = paragraph(&document.title, Face::Bold.at(20.0), INK, 0.0);
    strips.push(Strip::new(3.0));
    let font = Face::Regular.at(8.5);
    let (mut line, mut x) = (Strip::new(line_height(font)), 0.0);
    for (name, value) in &document.facts {
        let name = font.shorten(name, TEXT_WIDTH / 2.0);
        let lead = font.width(&name) + 4.0;
        for (index, piece) in font.wrap(value, TEXT_WIDTH - lead).into_iter().enumerate() {
            let width = lead + font.width(&piece);
            if x > 0.0 && (index > 0 || x + width > TEXT_WIDTH) {
                strips.push(std::mem::replace(&mut line, Strip::new(line_height(font))));
                x = 0.0;
            }
            if index == 0 {
                line.text(x, 0.0, &name, font, SOFT);
            }
            line.text(x + lead, 0.0, piece, font, INK);
            x += width + 16.0;
        }
    }
    strips.extend([line, Strip::new(4.0)]);
    strips
}

fn heading(text: &str, nested: bool) -> Vec<Strip<'_>> {
    let mut strips = paragraph(text, Face::Bold.at(if nested { 10.5 } else { 13.5 }), INK, 0.0);
    strips[0].bookmark = Some(Bookmark { text, nested });
    if !nested {
        let mut rule = Strip::new(2.0);
        rule.fill((0.0, 1.0), TEXT_WIDTH, 0.6, RULE);
        strips.push(rule);
    }
    kept_with_next(strips)
}

fn bullet<'a>(text: &str) -> Vec<Strip<'a>> {
    let mut strips = paragraph(text, BODY, INK, 14.0);
    let line = std::mem::take(&mut strips[0].items);
    strips[0].text(3.0, 0.0, "•", BODY, INK);
    strips[0].items.extend(line);
    strips[0].space_before = 2.0;
    strips
}

/// Puts the strips on a tinted background, which reaches a little above and below them.
fn on_ground<'a>(mut strips: Vec<Strip<'a>>, colour: Colour) -> Vec<Strip<'a>> {
    if let Some(last) = strips.last_mut() {
        last.keep_with_next = true;
    }
    strips.insert(0, Strip { keep_with_next: true, ..Strip::new(4.0) });
    strips.push(Strip::new(4.0));
    for strip in &mut strips {
        let content = std::mem::take(&mut strip.items);
        // The overlap leaves no hairline between the backgrounds of two strips.
        strip.fill((0.0, 0.0), TEXT_WIDTH, strip.height + 0.5, colour);
        strip.items.extend(content);
    }
    strips
}

fn notice<'a>(severity: Severity, text: &str) -> Vec<Strip<'a>> {
    let (edge, ground) = match severity {
        Severity::Warning => ([0xb9, 0x7a, 0x00], [0xff, 0xf6, 0xe0]),
        Severity::Failure => (RED, [0xfd, 0xec, 0xea]),
    };
    let label = format!("{}.", severity.label());
    let mut strips = on_ground(labelled(&label, text, BODY, 10.0, false), ground);
    for strip in &mut strips {
        strip.fill((0.0, 0.0), 2.5, strip.height + 0.5, edge);
    }
    strips
}

fn figure(number: usize, figure: &Figure) -> Vec<Strip<'_>> {
    let drawing = &figure.drawing;
    let (width, height) = (f64::from(drawing.size.0), f64::from(drawing.size.1));
    // A tall figure leaves room on its page for a heading and the caption.
    let scale = FIGURE_SCALE.min(TEXT_WIDTH / width).min((TEXT_HEIGHT - 130.0) / height);
    let mut picture = Strip::new(scale * height + 4.0);
    let x = (TEXT_WIDTH - scale * width) / 2.0;
    picture.items.push(Item { x, y: 0.0, shape: Shape::Drawing { drawing, scale } });
    let caption = labelled(&format!("Figure {number}."), &figure.caption, CAPTION, 36.0, true);
    let mut strips = kept_with_next([vec![picture], caption].concat());
    strips.push(Strip::new(0.0));
    strips
}

fn listing<'a>(name: &str, text: &str) -> Vec<Strip<'a>> {
    const GUTTER: f64 = 30.0;
    let font = Face::Mono.at(8.0);
    let columns = ((TEXT_WIDTH - GUTTER - 6.0) / font.width("0")) as usize;
    let mut lines = Vec::new();
    for (index, line) in listing_lines(text).iter().enumerate() {
        for (piece, text) in fold(line, columns).into_iter().enumerate() {
            let mut strip = Strip::new(line_height(font));
            if piece == 0 {
                let number = (index + 1).to_string();
                strip.text(GUTTER - 8.0 - font.width(&number), 0.0, number, font, SOFT);
            }
            strip.text(GUTTER, 0.0, text, font, INK);
            lines.push(strip);
        }
    }
    let banner = |suffix: &str| {
        let font = Face::Bold.at(8.5);
        let mut strip = Strip { keep_with_next: true, ..Strip::new(17.0) };
        strip.fill((0.0, 0.0), TEXT_WIDTH, 17.5, [0xe8, 0xeb, 0xef]);
        strip.text(7.0, 2.5, font.shorten(name, TEXT_WIDTH - 80.0) + suffix, font, INK);
        strip
    };
    let mut strips = on_ground(without_stray_lines(lines), WASH);
    let continued = Rc::new(banner(" (continued)"));
    strips.iter_mut().for_each(|strip| strip.carry_over = Some(continued.clone()));
    strips.insert(0, banner(""));
    strips
}

/// Cuts a line of code into pieces of at most `columns` characters, after a space where it can.
fn fold(line: &str, columns: usize) -> Vec<String> {
    let characters: Vec<char> = line.trim_end().chars().collect();
    let (mut rest, mut pieces) = (&characters[..], Vec::new());
    while rest.len() > columns {
        let space = rest[..columns].iter().rposition(|&c| c == ' ').filter(|&at| at > columns / 2);
        let (piece, after) = rest.split_at(space.map_or(columns, |at| at + 1));
        pieces.push(piece.iter().collect());
        rest = after;
    }
    pieces.push(rest.iter().collect());
    pieces
}
