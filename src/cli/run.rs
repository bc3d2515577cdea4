//! `sfm run` and `sfm check`.

use super::arguments::{Input, Run};
use super::{Done, Failure, print, require_success};
use crate::number::counted;
use crate::plan::Plan;
use crate::report::{compose, plain};
use crate::results::export::tree;
use crate::run::cache::Cache;
use crate::run::{self, Shard, memory};

pub(super) fn run(arguments: &Run) -> Done {
    let Input { study, solving } = &arguments.input;
    let plan = solving.plan(study)?;
    if let Some(shard) = arguments.shard {
        return run_shard(&arguments.input, &plan, shard);
    }
    let results = solving.solve(&plan, &|_| arguments.designs)?;
    print(|out| match arguments.json {
        true => tree::json(&results, arguments.designs, out),
        false => write!(
            out,
            "{}",
            compose::summary(&results).iter().map(plain::table).collect::<Vec<_>>().join("\n")
        ),
    })?;
    require_success(&plan, results.failures())
}

fn run_shard(input: &Input, plan: &Plan, shard: Shard) -> Done {
    let cache = input.solving.cache();
    let failures = input.solving.supervise(plan, cache.as_ref(), &|_| false, |options| {
        run::solve_shard(plan, shard, options)
    })?;
    // The cache is all that a shard produces.
    if let Some(error) = cache.as_ref().and_then(|cache| cache.write_error()) {
        return Err(Failure::Run(error.to_owned()));
    }
    require_success(plan, failures.iter().map(|(slot, why)| (*slot, why.as_str())))
}

pub(super) fn check(Input { study, solving }: &Input) -> Done {
    let plan = solving.plan(study)?;
    let cache = solving.cache().filter(Cache::is_begun);
    let cached: usize = cache
        .map_or(0, |cache| run::census(&plan, Some(&cache)).iter().map(|(_, cached)| cached).sum());
    let forecast = memory::Forecast::new(&plan);
    print(|out| {
        writeln!(out, "{} is valid", study.display())?;
        for reading in &plan.readings {
            writeln!(out, "  read {reading}")?;
        }
        for sweep in &plan.sweeps {
            let schemes =
                sweep.grid.dimensions.last().map_or(1, |dimension| dimension.labels.len());
            let stacks =
                (0..sweep.grid.cells()).map(|cell| &sweep.case(cell).0.scenario.scene.stack);
            let ports = stacks.map(|stack| stack.ports()).max().unwrap_or(0);
            let size = [
                (sweep.grid.cells() / schemes, "point"),
                (schemes, "scheme"),
                (sweep.drops, "drop"),
            ]
            .map(|(count, noun)| counted(count, noun));
            writeln!(
                out,
                "  sweep {}: {}, up to {}",
                sweep.grid.name,
                size.join(" × "),
                counted(ports, "port")
            )?;
        }
        for curve in &plan.curves {
            writeln!(out, "  curve {}: {}", curve.grid.name, counted(curve.grid.cells(), "point"))?;
        }
        writeln!(
            out,
            "{}, {cached} cached, {} to solve",
            counted(plan.job_count(), "job"),
            plan.job_count() - cached
        )?;
        let threads = solving.threads();
        writeln!(
            out,
            "expected memory: up to {}, with {} at once",
            memory::size(forecast.peak(threads)),
            counted(forecast.workers(threads), "job")
        )
    })
}
