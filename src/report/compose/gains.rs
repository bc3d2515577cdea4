//! How each user's level is set, and its gain.

use crate::plan::{Grid, Slot};
use crate::report::document::{Block, Cell, Column, Table};
use crate::results::Results;

const MOST_ROWS: usize = 32;
const MOST_DROPS: usize = 100;

const NORMALIZATION: &str = "A normalized user has a gain of its own, which makes the mean square of its channel 1: over the ports of the first plane that it \
sees, or under fading over the drops. The SNR is then the same for every such user. So its distance and any polarization mismatch are removed, \
and a user who is far away or cross-polarized does as well as any other. A link budget, with power and noise, keeps them.";
const LINK_BUDGET: &str = "Under a link budget the power is what the feed draws, and a user is a matched antenna behind its path loss. Its gain below is that antenna's, \
less the path loss from the last plane. Under fading that gain sets the mean square of the channel, whatever the user's polarization.";

pub(super) fn blocks(results: &Results) -> Vec<Block> {
    let plan = results.plan;
    let (mut rows, mut known) = (Vec::<Vec<Cell>>::new(), Vec::new());
    for (index, sweep) in plan.sweeps.iter().enumerate() {
        let (grid, everything) = (&sweep.grid, sweep.grid.everything());
        for at in Grid::combinations(&vec![0; everything.len()], &sweep.conditions, &everything) {
            if rows.len() > MOST_ROWS {
                break;
            }
            let cell = grid.cell(&at);
            let jobs = (0..sweep.drops.min(MOST_DROPS))
                .filter_map(|drop| plan.problem(Slot { sweep: index, cell, drop }).ok());
            let gains: Vec<Vec<f64>> = jobs
                .map(|job| {
                    let users = 0..job.receivers().weights.len();
                    users.map(|user| 10.0 * sweep.case(cell).0.level(user, &job).log10()).collect()
                })
                .collect();
            if known.contains(&gains) {
                continue;
            }
            let place = [grid.name.clone(), grid.show_along(&at, sweep.conditions.iter().copied())]
                .join(": ");
            for user in 0..gains.first().map_or(0, Vec::len) {
                let ends = [f64::min, f64::max].map(|extreme| {
                    gains.iter().map(|drop| drop[user]).reduce(extreme).unwrap_or(0.0)
                });
                let [least, greatest] = ends.map(|level| {
                    format!("{:.1}", (10.0 * level).round() / 10.0 + 0.0).replace('-', "−")
                });
                let gain = if least == greatest { least } else { format!("{least} to {greatest}") };
                let origin = sweep.case(cell).0.gain_origin(user);
                rows.push(vec![
                    place.trim_end_matches(": ").into(),
                    (user + 1).to_string().into(),
                    origin.into(),
                    gain.into(),
                ]);
            }
            known.push(gains);
        }
    }
    let setups = || {
        plan.sweeps.iter().flat_map(|sweep| (0..sweep.grid.cells()).map(|cell| sweep.case(cell).0))
    };
    let texts = [
        (setups().any(|setup| setup.normalizes()), NORMALIZATION),
        (setups().any(|setup| setup.scenario.criterion.budget.noise.is_some()), LINK_BUDGET),
    ];
    let footnotes = Vec::from_iter(
        (rows.len() > MOST_ROWS)
            .then(|| "The first are shown; every saved design has its users' gains.".to_owned()),
    );
    rows.truncate(MOST_ROWS);
    let table = Table {
        caption: format!(
            "The gain on each user's channel, with its range over up to {MOST_DROPS} drops. Axes that are not named are at their first value, and points that repeat an earlier one are left out."
        ),
        columns: vec![
            Column::left("Sweep"),
            Column::left("User"),
            Column::left("Set by"),
            Column::right("Gain (dB)"),
        ],
        rows,
        footnotes,
        width: None,
    };
    let texts = texts
        .into_iter()
        .filter(|(applies, _)| *applies)
        .map(|(_, text)| Block::Paragraph(text.into()));
    texts.chain((!plan.sweeps.is_empty()).then_some(Block::Table(table))).collect()
}
