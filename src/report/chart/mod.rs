//! Charts as plain data, drawn to the width of a journal's column.

/// Curves or stacked bars on one pair of axes.
#[derive(Clone, Debug, Default)]
pub(crate) struct Chart {
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
    pub references: Vec<Reference>,
    pub kind: Kind,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Kind {
    #[default]
    Curves,
    /// Curves with one unit as long on x as on y, for the complex plane. The axes must be linear.
    Locus,
    /// One bar at each x, made of the series' y values from the first upwards.
    StackedBars,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Axis {
    /// The quantity with its unit: "Sum rate (bit/s/Hz)".
    pub label: String,
    pub scale: Scale,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Scale {
    #[default]
    Linear,
    /// Values that are not positive count as missing.
    Log,
    /// The coordinate of a name is its index.
    Category(Vec<String>),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Series {
    /// The legend's entry; an empty name has none.
    pub name: String,
    /// Joined in this order. A coordinate that is not finite leaves a gap.
    pub points: Vec<Point>,
    pub line: Line,
    /// Series of one group share a colour and a marker, as do computed and published values.
    /// Without a group, a series takes its own index.
    pub group: Option<usize>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Line {
    /// Solid, or dashed where that is needed to tell many series apart.
    #[default]
    Auto,
    /// Dashed, with hollow markers.
    Dashed,
    /// Hollow markers alone.
    None,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Point {
    pub x: f64,
    pub y: f64,
    /// Half the length of the error bar; 0 draws none.
    pub error: f64,
}

/// A flat line across the whole chart: a scheme that the x axis does not affect.
#[derive(Clone, Debug, Default)]
pub(crate) struct Reference {
    pub name: String,
    pub y: f64,
    /// Half the height of the band around the line; 0 draws none.
    pub error: f64,
}
