//! `sfm export`.

use super::arguments::Export;
use super::{Done, Failure, require_success, save, save_with};
use crate::files::arrays::{mat, npz};
use crate::files::touchstone::{Version, ports_in_extension};
use crate::plan::{Plan, Slot};
use crate::report::{compose, latex};
use crate::results::export::{arrays, csv, deck, network, ohms, parts, tree};
use crate::solver::compatibility::NEC_DECK;
use crate::solver::{Design, Mobility};

pub(super) fn export(arguments: &Export) -> Done {
    let (file, solving) = (&arguments.file, &arguments.input.solving);
    let extension = file.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let is_touchstone = extension == "ts"
        || extension == "snp"
        || (extension.starts_with('s') && ports_in_extension(&extension).is_some());
    let is_parts = extension == "csv" && arguments.network;
    let is_table =
        !is_parts && matches!(extension.as_str(), "csv" | "json" | "yaml" | "yml" | "tex");
    if !(is_touchstone
        || is_table
        || is_parts
        || matches!(extension.as_str(), "npz" | "mat" | "nec"))
    {
        return Err(Failure::Input(format!(
            "{} has no known extension; use .csv, .json, .yaml, .tex, .npz, .mat, .nec, .sNp or .ts",
            file.display()
        )));
    }
    if (arguments.network && !is_touchstone && !is_parts) || (arguments.row.is_some() && is_table) {
        return Err(Failure::Input("--network is for Touchstone and .csv files, and --row for those, .nec, .npz and .mat; the other formats hold every row".into()));
    }
    let plan = solving.plan(&arguments.input.study)?;
    if is_table {
        let results = solving.solve(&plan, &|_| !matches!(extension.as_str(), "csv" | "tex"))?;
        save_with(file, |out| match extension.as_str() {
            "csv" => csv::write(&results, out),
            "json" => tree::json(&results, true, out),
            "tex" => std::io::Write::write_all(
                out,
                compose::summary(&results)
                    .iter()
                    .map(latex::latex)
                    .collect::<Vec<_>>()
                    .join("\n")
                    .as_bytes(),
            ),
            _ => tree::yaml(&results, true, out),
        })?;
        return require_success(&plan, results.failures());
    }
    let slot = choose_row(&plan, arguments.row)?;
    if (is_touchstone || extension == "nec")
        && plan.problem(slot).is_ok_and(|problem| problem.is_beyond_dense())
    {
        return Err(Failure::Input(format!(
            "this format holds up to the limit of {} ports; export a .json, .npz or .mat file",
            crate::limits::PORTS
        )));
    } else if is_touchstone {
        return touchstone(arguments, &plan, slot, &extension);
    } else if is_parts || extension == "nec" {
        return hardware(arguments, &plan, slot, is_parts);
    }
    let results = solving.solve(&plan, &|other| other == slot)?;
    let Some(arrays) = arrays::of_row(&results, slot) else {
        return require_success(&plan, results.failures()).and(Err(no_design(&plan, slot)));
    };
    let bytes = if extension == "npz" { npz(&arrays) } else { mat(&arrays) };
    save(
        file,
        &bytes.map_err(|error| Failure::Run(format!("cannot make {}: {error}", file.display())))?,
    )?;
    require_success(&plan, results.failures())
}

/// The row that was asked for, or the first that has a design.
fn choose_row(plan: &Plan, row: Option<usize>) -> Result<Slot, Failure> {
    let has_design = |slot: &Slot| !plan.sweeps[slot.sweep].case(slot.cell).1.bound;
    match row.map_or_else(|| plan.slots().find(has_design), |row| plan.slots().nth(row)) {
        Some(slot) if has_design(&slot) => Ok(slot),
        Some(slot) => Err(no_design(plan, slot)),
        None if row.is_some() => Err(Failure::Input(format!(
            "there is no such row: the study has {}, counted from 0",
            plan.job_count()
        ))),
        None => Err(Failure::Input("the study has no design to write".into())),
    }
}

fn no_design(plan: &Plan, slot: Slot) -> Failure {
    Failure::Input(format!("{} has no design; choose another --row", plan.describe(slot)))
}

/// Solves the study for the design of one row.
fn design(arguments: &Export, plan: &Plan, slot: Slot) -> Result<Design, Failure> {
    let results = arguments.input.solving.solve(plan, &|other| other == slot)?;
    require_success(plan, results.failures().filter(|(other, _)| *other == slot))?;
    Ok(results.design(slot).ok_or_else(|| no_design(plan, slot))?.1.clone())
}

fn warn(caution: Option<String>) {
    caution.iter().for_each(|caution| super::note(format!("warning: {caution}")));
}

/// The list of parts, or else the NEC deck.
fn hardware(arguments: &Export, plan: &Plan, slot: Slot, is_parts: bool) -> Done {
    let (problem, setup) =
        (plan.problem(slot).map_err(Failure::Run)?, plan.sweeps[slot.sweep].case(slot.cell).0);
    if is_parts { parts::check(&problem, setup) } else { NEC_DECK.check(&problem) }
        .map_err(Failure::Input)?;
    warn(ohms::caution(&problem, setup));
    let design = &design(arguments, plan, slot)?;
    let bytes = if is_parts {
        parts::table(&problem, setup, design)
    } else {
        warn(deck::caution(&problem));
        deck::write(plan, slot, design).map(String::into_bytes)
    };
    save(&arguments.file, &bytes.map_err(Failure::Run)?)
}

fn touchstone(arguments: &Export, plan: &Plan, slot: Slot, extension: &str) -> Done {
    network::check(plan, slot).map_err(Failure::Input)?;
    let (setup, choice) = plan.sweeps[slot.sweep].case(slot.cell);
    if arguments.network && choice.scheme.is_textbook() {
        let row = plan.describe(slot);
        return Err(Failure::Input(format!(
            "{row} is a textbook model, and has no network; choose another --row"
        )));
    }
    let stack = &setup.scenario.scene.stack;
    let ports = stack.atoms() + if arguments.network { 0 } else { stack.feed_ports() };
    if ports == 0 {
        return Err(Failure::Input("this stack has no atoms, and so no network".into()));
    }
    // Version 1 has its number of ports nowhere but in its name.
    if ports_in_extension(extension).is_some_and(|named| named != ports) {
        return Err(Failure::Input(format!(
            "the file will have {ports} ports: end its name in .s{ports}p, or in .sNp to have the number filled in"
        )));
    }
    let file = if extension == "snp" {
        arguments.file.with_extension(format!("s{ports}p"))
    } else {
        arguments.file.clone()
    };
    let version = if extension == "ts" { Version::Two } else { Version::One };
    let problem = plan.problem(slot).map_err(Failure::Run)?;
    warn(ohms::caution(&problem, setup));
    let text = if arguments.network {
        network::designed(plan, slot, &design(arguments, plan, slot)?, version)
    } else if problem.motion.feed != Mobility::Fixed || problem.moves_atoms() {
        network::bare(plan, slot, &design(arguments, plan, slot)?.sites, version)
    } else {
        network::bare(plan, slot, &problem.scene.stack.sites(), version)
    };
    save(&file, text.map_err(Failure::Run)?.as_bytes())?;
    super::print(|out| writeln!(out, "wrote {}", file.display()))
}
