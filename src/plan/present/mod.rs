//! What a study asks its report to show.

mod absent;
mod claims;
mod distributions;
mod filters;
mod heat_maps;
mod objectives;
mod pictures;
mod plots;
mod reader;
mod tables;
mod usual;

use super::quantity::{Column, Quantity};
use super::variables::Variables;
use super::vocabulary::Vocabulary;
use super::{Curve, Grid, Lowering, Plan, Selection, Slot, Sweep};
use crate::lang::ast::{Block, Comparison, Expr, ExprKind};
use crate::lang::{Checked, Diagnostic, Reader, Scope, ShownUnit, Unit, Used, Value, suggest};
use crate::solver::Metric;
use reader::ItemReader;

pub(crate) enum Item {
    Section(String),
    Text(String),
    Plot(Plot),
    Distribution(Distribution),
    HeatMap(HeatMap),
    Table(Table),
    Picture(Picture),
    Claim(Claim),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Origin {
    Sweep(usize),
    Curve(usize),
}

/// The part of one sweep or curve that an item is about.
#[derive(Clone)]
pub(crate) struct View {
    pub origin: Origin,
    pub selection: Selection,
}

/// A quantity, and what to call it.
#[derive(Clone)]
pub(crate) struct Named {
    pub quantity: Quantity,
    pub label: String,
    pub unit: ShownUnit,
}

pub(crate) struct Plot {
    pub title: String,
    pub caption: Option<String>,
    pub view: View,
    pub x: Abscissa,
    pub y: Vec<Named>,
    /// The dimensions that lead each series' name.
    pub series: Vec<usize>,
    /// For x and for y.
    pub labels: [Option<String>; 2],
    pub logarithmic: [bool; 2],
    pub intervals: Intervals,
    pub style: Style,
    pub width: Option<Width>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Intervals {
    Hidden,
    /// Intervals for comparing the points, if the drops that they share make those narrower.
    Paired,
    /// The interval of each point by itself.
    Separate,
}

/// The width of a figure or a table in a paper of two columns.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Width {
    Column,
    Page,
}

pub(crate) enum Abscissa {
    Dimension(usize),
    /// The rounds of the search.
    Round,
    /// A result, with the points of a series running along some dimensions.
    Quantity(Named, Vec<usize>),
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Style {
    Lines,
    Bars,
    Locus,
}

/// What every kind of plot says about itself.
pub(crate) struct Figure {
    pub title: String,
    pub caption: Option<String>,
    pub view: View,
    /// The dimensions that lead the name of each series or panel.
    pub series: Vec<usize>,
    /// For x and for y.
    pub labels: [Option<String>; 2],
    pub width: Option<Width>,
}

/// Cumulative distributions over the drops.
pub(crate) struct Distribution {
    pub figure: Figure,
    pub x: Vec<Named>,
    /// For x and for y.
    pub logarithmic: [bool; 2],
}

/// One quantity over two dimensions.
pub(crate) struct HeatMap {
    pub figure: Figure,
    /// Along x and along y.
    pub axes: [usize; 2],
    pub value: Named,
}

pub(crate) struct Table {
    pub title: String,
    pub caption: Option<String>,
    pub view: View,
    pub rows: Vec<usize>,
    pub columns: Vec<usize>,
    pub values: Vec<Named>,
    pub digits: Option<usize>,
    pub width: Option<Width>,
}

/// Drawings of one design.
pub(crate) struct Picture {
    pub title: Option<String>,
    pub slot: Slot,
    pub show: Vec<Drawing>,
    pub width: Option<Width>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Drawing {
    Stack,
    Ports,
    Currents,
    Beams,
    Power,
    Convergence,
    Phases,
    Field,
    Band,
}

/// A published result, or a condition that `sfm test` enforces.
pub(crate) struct Claim {
    pub title: String,
    pub note: Option<String>,
    pub view: View,
    pub is_expectation: bool,
    /// The condition or the published value, as the study writes it.
    pub written: String,
    pub statement: Statement,
    pub width: Option<Width>,
}

pub(crate) struct Published {
    /// The ends of a published range, or a single value twice.
    pub ends: [f64; 2],
    /// How far the true value may lie from the published one, as by rounding.
    pub within: f64,
    /// The drops that it is a mean of; `None` if it is exact.
    pub drops: Option<usize>,
    pub unit: ShownUnit,
    /// Whether it is in dB, dBm or dBW.
    pub is_level: bool,
}

pub(crate) enum Statement {
    Value {
        value: Named,
        paper: Published,
    },
    /// Each quantity is the left side less the right.
    Order {
        margins: Vec<(Comparison, Quantity)>,
        every_drop: bool,
    },
}

impl Claim {
    pub(crate) fn quantities(&self) -> Vec<&Quantity> {
        match &self.statement {
            Statement::Value { value, .. } => vec![&value.quantity],
            Statement::Order { margins, .. } => margins.iter().map(|(_, margin)| margin).collect(),
        }
    }
}

impl Item {
    /// Every metric that it reads.
    pub(crate) fn metrics(&self) -> Vec<Metric> {
        let quantities: Vec<&Quantity> = match self {
            Self::Plot(plot) => {
                let x = if let Abscissa::Quantity(named, _) = &plot.x { Some(named) } else { None };
                plot.y.iter().chain(x).map(|named| &named.quantity).collect()
            }
            Self::Distribution(distribution) => {
                distribution.x.iter().map(|named| &named.quantity).collect()
            }
            Self::HeatMap(map) => vec![&map.value.quantity],
            Self::Table(table) => table.values.iter().map(|named| &named.quantity).collect(),
            Self::Claim(claim) => claim.quantities(),
            _ => Vec::new(),
        };
        let columns = quantities.into_iter().flat_map(Quantity::columns);
        columns
            .filter_map(
                |column| if let Column::Metric(metric) = column { Some(metric) } else { None },
            )
            .collect()
    }
}

impl Plan {
    pub(crate) fn grid(&self, origin: Origin) -> &Grid {
        match origin {
            Origin::Sweep(index) => &self.sweeps[index].grid,
            Origin::Curve(index) => &self.curves[index].grid,
        }
    }

    /// The rows whose designs the report draws.
    pub(crate) fn pictured(&self) -> impl Iterator<Item = Slot> + '_ {
        self.items.iter().filter_map(|item| {
            if let Item::Picture(picture) = item { Some(picture.slot) } else { None }
        })
    }
}

/// A sweep or a curve that an item can show.
struct Offer<'a> {
    origin: Origin,
    grid: &'a Grid,
    variables: &'a Variables<'a>,
    outputs: Option<&'a [String]>,
    /// The unit of each of those outputs.
    units: &'a [Unit],
    /// `None` for a curve, and after errors, which leave a sweep without some of its points.
    sweep: Option<&'a Sweep>,
}

impl Offer<'_> {
    fn unit_of_result(&self, column: Column) -> Option<Unit> {
        Some(match (column, self.sweep) {
            (Column::Metric(metric), Some(sweep)) => Unit::of_symbol(sweep.unit(metric).symbol),
            (Column::Metric(Metric::PowerNeeded | Metric::PromisedPower), None) => return None,
            (Column::Metric(metric), None) => Unit::of_symbol(metric.unit()),
            (Column::Output(index), _) => self.units[index],
            _ => Unit::One,
        })
    }
}

pub(super) fn lower(
    lowering: &mut Lowering,
    sweeps: &[(Sweep, Variables)],
    curves: &[(Curve, Variables)],
) -> Vec<Item> {
    let study = lowering.study;
    let is_sound = lowering.diagnostics.errors() == 0;
    let of_sweeps = sweeps.iter().enumerate().map(|(i, (sweep, variables))| Offer {
        origin: Origin::Sweep(i),
        grid: &sweep.grid,
        variables,
        outputs: None,
        units: &[],
        sweep: is_sound.then_some(sweep),
    });
    let of_curves = curves.iter().enumerate().map(|(i, (curve, variables))| Offer {
        origin: Origin::Curve(i),
        grid: &curve.grid,
        variables,
        outputs: Some(&curve.outputs),
        units: &curve.units,
        sweep: None,
    });
    let offers: Vec<Offer> = of_sweeps.chain(of_curves).collect();
    let scope = Scope::new(study, &[]);
    let mut items = Vec::new();
    for block in &study.blocks {
        let kind = block.kind.text.as_str();
        match kind {
            "section" => items.push(Item::Section(block.label_text().to_owned())),
            "text" => items.push(Item::Text(block.label_text().to_owned())),
            "plot" | "table" | "picture" | "published" | "expect" => {
                let item = read_item(lowering, block, &offers, sweeps);
                items.extend(lowering.diagnostics.keep(item).flatten());
            }
            _ => {}
        }
    }
    if lowering.diagnostics.errors() > 0 {
        return items;
    }
    // No result goes unseen: whatever the study does not show itself gets a plot and a table.
    for offer in &offers {
        let about = |view: &View| view.origin == offer.origin;
        let shown = |item: &Item| match item {
            Item::Plot(Plot { view, .. }) | Item::Table(Table { view, .. }) => about(view),
            Item::Distribution(Distribution { figure, .. })
            | Item::HeatMap(HeatMap { figure, .. }) => about(&figure.view),
            Item::Claim(claim) => about(&claim.view) && offer.outputs.is_some(),
            _ => false,
        };
        if !items.iter().any(shown) {
            items.extend(usual::items(offer));
        }
    }
    let wants_pictures =
        lowering.single(&scope, "study").stated("pictures", Value::flag).unwrap_or(true);
    if wants_pictures && !items.iter().any(|item| matches!(item, Item::Picture(_))) {
        let usual = sweeps.first().and_then(|(sweep, _)| pictures::usual(sweep));
        items.extend(
            usual
                .into_iter()
                .flat_map(|picture| [Item::Section("One design".into()), Item::Picture(picture)]),
        );
    }
    items
}

/// `None` where an earlier error or `--set` leaves nothing to show.
fn read_item(
    lowering: &mut Lowering,
    block: &Block,
    offers: &[Offer],
    sweeps: &[(Sweep, Variables)],
) -> Checked<Option<Item>> {
    let kind = block.kind.text.as_str();
    let Some(offer) = find_offer(lowering, block, offers)? else { return Ok(None) };
    let Offer { grid, variables, outputs, sweep, .. } = *offer;
    let unit_of_result = &|column| offer.unit_of_result(column);
    let words =
        Vocabulary { grid, variables, outputs, unit_of_result, warnings: Default::default() };
    let (selection, block) = &filters::apply(&words, block)?;
    let (scope, selection) = (&filters::scope(&words, selection), selection.clone());
    let mut unlisted = Used::default();
    let reader = Reader {
        scope,
        diagnostics: &mut lowering.diagnostics,
        used: &mut unlisted,
        title: String::new(),
        blocks: vec![block],
    };
    let reader = &mut ItemReader {
        block,
        reader,
        words,
        sweep,
        view: View { origin: offer.origin, selection },
    };
    let is_empty = Grid::first(&reader.view.selection).is_none();
    let item = match kind {
        "plot" => Some(plots::read(reader)?).filter(|_| !is_empty),
        "table" => Some(Item::Table(tables::read(reader)?)).filter(|_| !is_empty),
        "picture" => pictures::read(reader, sweeps)?.map(Item::Picture),
        _ => Some(Item::Claim(claims::read(reader)?)),
    };
    for warning in reader.words.warnings.take() {
        lowering.diagnostics.push(warning);
    }
    if let (Origin::Sweep(sweep), Some(item)) = (offer.origin, &item) {
        absent::warn(lowering, &sweeps[sweep].0, &item.metrics(), block);
    }
    Ok(item)
}

fn find_offer<'o>(
    lowering: &Lowering,
    block: &Block,
    offers: &'o [Offer<'o>],
) -> Checked<Option<&'o Offer<'o>>> {
    let names = || offers.iter().map(|offer| offer.grid.name.as_str());
    let offer = match (block.setting("from").map(|setting| &setting.value), offers) {
        (_, []) => return Ok(None),
        (Some(Expr { kind: ExprKind::Name(name) | ExprKind::Text(name), span }), _) => {
            let found = offers.iter().find(|offer| offer.grid.name == *name);
            found.ok_or_else(|| {
                Diagnostic::new(*span, format!("there is no sweep or curve `{name}`"))
                    .hint(suggest(name, names()))
            })?
        }
        (None, [only]) => only,
        (from, _) => {
            let span = from.map_or(block.span(), |expr| expr.span);
            return Err(Diagnostic::new(
                span,
                "say which sweep or curve this is about, with `from = NAME`",
            )
            .hint(suggest("", names())));
        }
    };
    // An axis that could not be read is missing from the grid, and naming it is no second error.
    let declared = ["sweep", "curve"]
        .into_iter()
        .filter_map(|kind| lowering.study.block(kind, &offer.grid.name));
    let is_whole = declared
        .flat_map(|block| &block.settings)
        .filter(|setting| setting.is_axis)
        .all(|axis| offer.grid.dimensions.iter().any(|d| d.name == axis.name.text));
    Ok((is_whole || lowering.diagnostics.errors() == 0).then_some(offer))
}
