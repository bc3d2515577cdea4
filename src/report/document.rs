//! What a report says, with nothing of how it looks. Every string is plain text, never markup.

/// A whole report.
#[derive(Clone, Debug, Default)]
pub(crate) struct Document {
    pub title: String,
    /// Names and values under the title: the version, the seed, the study's hash.
    pub facts: Vec<(String, String)>,
    pub blocks: Vec<Block>,
}

/// One piece of a report. Figures and tables are each numbered from 1, in the order they come.
#[derive(Clone, Debug)]
pub(crate) enum Block {
    Heading(String),
    Subheading(String),
    Paragraph(String),
    Notice(Severity, String),
    Bullets(Vec<String>),
    Figure(Figure),
    Table(Table),
    /// Text in a fixed-width font, with numbered lines.
    Listing {
        name: String,
        text: String,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Severity {
    Warning,
    Failure,
}

/// How much of a two-column page a figure or a table takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Width {
    Column,
    Page,
}

#[derive(Clone, Debug)]
pub(crate) struct Figure {
    pub caption: String,
    pub drawing: Drawing,
}

/// A finished vector picture, from `Chart::draw` or from a `DesignPicture`.
#[derive(Clone, Debug)]
pub(crate) struct Drawing {
    /// A complete SVG file.
    pub svg: String,
    /// The width and the height, in points.
    pub size: (f32, f32),
    /// The width that the picture was laid out for.
    pub width: Width,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Table {
    pub caption: String,
    pub columns: Vec<Column>,
    /// One cell for each column. A short row ends in empty cells.
    pub rows: Vec<Vec<Cell>>,
    /// Lines under the table, each with its own mark: "† did not converge".
    pub footnotes: Vec<String>,
    /// The table's width in a paper. If this is `None`, the table takes a column if it fits one well.
    pub width: Option<Width>,
}

#[derive(Clone, Debug)]
pub(crate) struct Column {
    pub header: String,
    pub align: Align,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Align {
    Left,
    Right,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Cell {
    pub text: String,
    pub tone: Tone,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Tone {
    #[default]
    Plain,
    Good,
    Bad,
    Muted,
}

impl Column {
    pub fn left(header: impl Into<String>) -> Self {
        Self { header: header.into(), align: Align::Left }
    }

    pub fn right(header: impl Into<String>) -> Self {
        Self { header: header.into(), align: Align::Right }
    }
}

impl Cell {
    pub fn toned(text: impl Into<String>, tone: Tone) -> Self {
        Self { text: text.into(), tone }
    }
}

impl<T: Into<String>> From<T> for Cell {
    fn from(text: T) -> Self {
        Self::toned(text, Tone::Plain)
    }
}

impl Document {
    /// Each block with its number among the figures, the tables or the headings; others have 0.
    pub fn numbered(&self) -> impl Iterator<Item = (usize, &Block)> {
        let (mut figures, mut tables, mut headings) = (0, 0, 0);
        self.blocks.iter().map(move |block| {
            let count = match block {
                Block::Figure(_) => &mut figures,
                Block::Table(_) => &mut tables,
                Block::Heading(_) | Block::Subheading(_) => &mut headings,
                _ => return (0, block),
            };
            *count += 1;
            (*count, block)
        })
    }
}

impl Width {
    /// The width in IEEEtran, 21 or 43 picas, in TeX's points, of which an inch has 72.27.
    pub(super) const fn tex_points(self) -> f64 {
        match self {
            Self::Column => 252.0,
            Self::Page => 516.0,
        }
    }

    /// The width in the points of PDF and SVG, of which an inch has 72, rounded down.
    pub(super) const fn points(self) -> f64 {
        (self.tex_points() * 72.0 / 72.27) as u32 as f64
    }

    /// Lays something out at the stated width, or else in a column if it `fits` there and
    /// otherwise across the page.
    pub(super) fn choose<T>(
        stated: Option<Self>,
        lay_out: impl Fn(Self) -> T,
        fits: impl Fn(&T) -> bool,
    ) -> T {
        let first = lay_out(stated.unwrap_or(Self::Column));
        if stated.is_some() || fits(&first) { first } else { lay_out(Self::Page) }
    }
}

impl Severity {
    pub(super) fn label(self) -> &'static str {
        match self {
            Self::Warning => "Warning",
            Self::Failure => "Failure",
        }
    }
}

impl Table {
    /// Each column with its cell in this row.
    pub(super) fn cells<'a>(
        &'a self,
        row: &'a [Cell],
    ) -> impl Iterator<Item = (&'a Column, &'a Cell)> {
        static EMPTY: Cell = Cell { text: String::new(), tone: Tone::Plain };
        debug_assert!(
            row.len() <= self.columns.len(),
            "a row has more cells than the table has columns"
        );
        self.columns.iter().zip(row.iter().chain(std::iter::repeat(&EMPTY)))
    }
}
