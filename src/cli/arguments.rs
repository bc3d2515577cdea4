//! The commands and their flags.

use crate::run::Shard;
use clap::{Args, Parser, Subcommand};
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

/// Design stacked metasurfaces under exact mutual coupling.
#[derive(Parser)]
#[command(
    name = "sfm",
    version,
    after_help = "\
Examples:
  sfm new first                 write first.sfm, a commented starter study
  sfm report first.sfm          solve it, and write reports/first.html and .pdf
  sfm run first.sfm --drops 2   a quick look in the terminal
  sfm test                      compare every study here with its snapshot

Exit status: 0 done, 1 a failed check or run, 2 bad input."
)]
pub(super) struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// Solve a study, and write its report as HTML and PDF with its figures, tables and data
    #[command(
        after_help = "Examples:\n  sfm report wiring.sfm\n  sfm report wiring.sfm --watch --drops 2\n  sfm report wiring.sfm --set gap=lambda/8 --out draft"
    )]
    Report(Report),
    /// Solve a study, and print its results
    #[command(
        after_help = "Examples:\n  sfm run wiring.sfm\n  sfm run wiring.sfm --json --designs > wiring.json\n  sfm run wiring.sfm --shard 2/8"
    )]
    Run(Run),
    /// Check a study without solving it, and say how much work it is
    #[command(after_help = "Example:\n  sfm check wiring.sfm --drops 1000")]
    Check(Input),
    /// Solve a study, and write one file whose extension gives its format
    #[command(after_help = "\
Formats:
  .csv           one row for each job; with --network, the parts of one design
  .json, .yaml   the same with every design; a study can load a design from the JSON
  .tex           the report's tables, for booktabs
  .npz, .mat     Z, X, W, channels and positions of one design, and the metrics of all
  .nec           one design of wires as a NEC-2 deck
  .sNp, .ts      the bare multiport as Touchstone 1 or 2, which needs no solving

Examples:
  sfm export wiring.sfm wiring.mat --row 8
  sfm export wiring.sfm parts.csv --network
  sfm export wiring.sfm stack.ts
  sfm export wiring.sfm loads.ts --network")]
    Export(Export),
    /// Solve studies afresh, and check their snapshots and `expect` conditions
    #[command(after_help = "Examples:\n  sfm test\n  sfm test studies/wiring.sfm")]
    Test(Test),
    /// Accept or reject the snapshots that `sfm test` left pending
    #[command(
        after_help = "Examples:\n  sfm review\n  sfm review --html changes.html\n  sfm review --accept wiring"
    )]
    Review(Review),
    /// Write a commented starter study, or a copy of a shipped one
    #[command(after_help = "Examples:\n  sfm new first\n  sfm new mine --like wiring")]
    New {
        /// The study's name or path; .sfm is added if it is missing
        name: PathBuf,
        /// Start from this shipped study, and write the files that it reads beside it
        #[arg(long, value_name = "STUDY")]
        like: Option<String>,
    },
    /// Print the meaning, the default and an example of a block or a setting
    #[command(
        after_help = "Examples:\n  sfm explain\n  sfm explain network\n  sfm explain users.range\n  sfm explain metrics\n  sfm explain conflicts"
    )]
    Explain {
        /// A block, a setting, a metric or a function [default: list the blocks]
        name: Option<String>,
    },
    /// Show, prune or clear the cache of finished jobs
    #[command(
        after_help = "Examples:\n  sfm cache\n  sfm cache prune\n  sfm cache prune --older-than 30d --max-size 2G\n  sfm cache clear"
    )]
    Cache(CacheCommand),
    /// Send a study to Slurm, as a job array and a report job that waits for it
    #[command(
        after_help = "Examples:\n  sfm submit wiring.sfm --drops 1000 --partition batch --time 1:00:00 --mem 2G\n  sfm submit wiring.sfm --dry-run --sbatch=--account=radio"
    )]
    Submit(Submit),
    /// Print a completion script for a shell
    #[command(
        after_help = "Example:\n  sfm completions bash > ~/.local/share/bash-completion/completions/sfm"
    )]
    Completions { shell: clap_complete::Shell },
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub(super) enum CacheAction {
    /// Print its size
    Show,
    /// Remove the results of other solver versions, and temporary files that were left over
    Prune,
    /// Remove every result
    Clear,
}

#[derive(Args)]
pub(super) struct CacheCommand {
    #[arg(value_enum, default_value = "show")]
    pub action: CacheAction,
    /// Also prune the results that were not used for this long, as in 12h, 30d or 8w
    #[arg(long, value_name = "AGE", value_parser = age)]
    pub older_than: Option<Duration>,
    /// Also prune the results that were used longest ago, down to this size, as in 500M or 2G
    #[arg(long, value_name = "SIZE", value_parser = size)]
    pub max_size: Option<u64>,
    /// Say what pruning would remove, and remove nothing
    #[arg(long)]
    pub dry_run: bool,
    #[command(flatten)]
    pub place: CachePlace,
}

/// A number that is not negative, times what `scale` makes of the unit after it.
fn measure(text: &str, scale: fn(&str) -> Option<f64>) -> Option<u64> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let number = number.trim().parse::<f64>().ok().filter(|number| *number >= 0.0)?;
    Some((number * scale(&unit.trim().to_lowercase())?) as u64)
}

fn age(text: &str) -> Result<Duration, &'static str> {
    let seconds = measure(text, |unit| match unit {
        "h" | "hour" | "hours" => Some(3600.0),
        "d" | "day" | "days" => Some(24.0 * 3600.0),
        "w" | "week" | "weeks" => Some(7.0 * 24.0 * 3600.0),
        _ => None,
    });
    seconds.map(Duration::from_secs).ok_or("write hours, days or weeks, as in 12h, 30d or 8w")
}

fn size(text: &str) -> Result<u64, &'static str> {
    let bytes = measure(text, |unit| {
        let power = "kmgt".find(unit.chars().next()?)? as u32 + 1;
        match &unit[1..] {
            "" | "b" => Some(1000_u64.pow(power) as f64),
            "ib" => Some(1024_u64.pow(power) as f64),
            _ => None,
        }
    });
    bytes.ok_or("write a size with its unit, as in 500M, 2GB or 1.5GiB")
}

#[derive(Args)]
pub(super) struct CachePlace {
    /// Where finished jobs are kept
    #[arg(long, value_name = "DIR", env = "SFM_CACHE_DIR", default_value = ".sfm-cache")]
    pub cache_dir: PathBuf,
}

/// The flags of every command that solves.
#[derive(Args)]
pub(super) struct Solving {
    /// Replace a `let`, or a setting such as solver.rounds; a swept `let` gets only this value or list
    #[arg(long, value_name = "NAME=VALUE")]
    pub set: Vec<String>,
    /// Use this many drops in every sweep
    #[arg(long, value_name = "N")]
    pub drops: Option<NonZeroUsize>,
    /// The number of threads [default: one for each core]
    #[arg(long, short, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub jobs: Option<u16>,
    /// Neither read nor write the cache
    #[arg(long)]
    pub no_cache: bool,
    #[command(flatten)]
    pub cache: CachePlace,
}

#[derive(Args)]
pub(super) struct Input {
    /// The study's file
    pub study: PathBuf,
    #[command(flatten)]
    pub solving: Solving,
}

#[derive(Args)]
pub(super) struct Report {
    #[command(flatten)]
    pub input: Input,
    /// The folder to write to
    #[arg(long, value_name = "DIR", default_value = "reports")]
    pub out: PathBuf,
    /// Write the report again whenever the study or a file that it reads changes
    #[arg(long)]
    pub watch: bool,
}

#[derive(Args)]
pub(super) struct Run {
    #[command(flatten)]
    pub input: Input,
    /// Print JSON in place of tables
    #[arg(long)]
    pub json: bool,
    /// Put each row's design in the JSON
    #[arg(long, requires = "json")]
    pub designs: bool,
    /// Solve only share I of N, into the cache; count from 1 to N, or from 0 to N − 1
    #[arg(long, value_name = "I/N", value_parser = shard, conflicts_with_all = ["json", "no_cache"])]
    pub shard: Option<Shard>,
}

fn shard(text: &str) -> Result<Shard, String> {
    let numbers = text.split_once('/').and_then(|(index, count)| {
        index.trim().parse::<u32>().ok().zip(count.trim().parse::<u32>().ok())
    });
    let shard = numbers
        .filter(|&(index, count)| count > 0 && index <= count)
        .map(|(index, count)| Shard { index: index as usize, count: count as usize });
    shard.ok_or_else(|| "write I/N with I at most N, as in 2/8".into())
}

#[derive(Args)]
pub(super) struct Export {
    #[command(flatten)]
    pub input: Input,
    /// The file to write
    pub file: PathBuf,
    /// The row of the results whose design or multiport is written, from 0 as in the JSON
    #[arg(long, value_name = "N")]
    pub row: Option<usize>,
    /// Write the designed network: as Touchstone in place of the bare multiport, or as a CSV list of parts
    #[arg(long)]
    pub network: bool,
}

#[derive(Args)]
pub(super) struct SnapshotPlace {
    /// The folder of the snapshots
    #[arg(long, value_name = "DIR", default_value = "snapshots")]
    pub snapshots: PathBuf,
}

#[derive(Args)]
pub(super) struct Test {
    /// Study files, or folders of them [default: this folder and studies/]
    pub studies: Vec<PathBuf>,
    #[command(flatten)]
    pub place: SnapshotPlace,
    #[command(flatten)]
    pub solving: Solving,
}

#[derive(Args)]
pub(super) struct Review {
    /// Only the snapshots of these studies
    pub studies: Vec<PathBuf>,
    #[command(flatten)]
    pub place: SnapshotPlace,
    /// Accept without asking
    #[arg(long, conflicts_with = "reject")]
    pub accept: bool,
    /// Reject without asking
    #[arg(long)]
    pub reject: bool,
    /// Write a page of old against new curves; alone, this decides nothing
    #[arg(long, value_name = "FILE")]
    pub html: Option<PathBuf>,
}

#[derive(Args)]
pub(super) struct Submit {
    #[command(flatten)]
    pub input: Input,
    /// The folder of the report and of the logs
    #[arg(long, value_name = "DIR", default_value = "reports")]
    pub out: PathBuf,
    /// The number of array tasks [default: 64, or as many as the study and Slurm allow]
    #[arg(long, value_name = "N")]
    pub shards: Option<NonZeroUsize>,
    /// Slurm's partition
    #[arg(long, short)]
    pub partition: Option<String>,
    /// Slurm's time limit for each task, as in 1:00:00
    #[arg(long, short)]
    pub time: Option<String>,
    /// Slurm's memory for each task, as in 2G
    #[arg(long, visible_alias = "memory")]
    pub mem: Option<String>,
    /// Any other option for sbatch, as in --sbatch=--account=radio
    #[arg(long, value_name = "OPTION", allow_hyphen_values = true)]
    pub sbatch: Vec<String>,
    /// Print the calls of sbatch, and send nothing
    #[arg(long)]
    pub dry_run: bool,
}
