//! `sfm explain`.

use super::{Done, Failure, print};
use crate::lang::blocks::{KINDS, Kind, Setting};
use crate::lang::{name_in, suggest, usages};
use crate::solver::{Metric, compatibility};

const TOPICS: [&str; 3] = ["metrics", "functions", "conflicts"];

pub(super) fn explain(name: Option<&str>) -> Done {
    let entries: Vec<String> = match name {
        None => {
            let blocks = KINDS.iter().map(|kind| format!("{:<11}{}\n", kind.name(), kind.meaning));
            vec![
                blocks.collect(),
                format!(
                    "Name a block, a setting, a metric or a function, or one of {}.\n",
                    TOPICS.join(", ")
                ),
            ]
        }
        Some("metrics") => Metric::ALL.iter().copied().map(metric).collect(),
        Some("functions") => vec![usages().map(|usage| format!("{usage}\n")).collect()],
        Some("conflicts") => compatibility::pairs()
            .map(|[a, b, reason]| format!("{a}, with {b}\n  {reason}\n"))
            .collect(),
        Some(name) => entries(name),
    };
    if let Some(name) = name.filter(|_| entries.is_empty()) {
        let of_blocks = KINDS.iter().flat_map(|kind| kind.settings).map(|setting| setting.name);
        let known = KINDS
            .iter()
            .map(Kind::name)
            .chain(TOPICS)
            .chain(of_blocks)
            .chain(Metric::ALL.iter().map(|metric| metric.name()));
        let hint = suggest(name.rsplit('.').next().unwrap_or(name), known);
        return Err(Failure::Input(format!("nothing is named `{}`; {hint}", name.escape_debug())));
    }
    print(|out| write!(out, "{}", entries.join("\n")))
}

/// The text for each block, setting, metric or function of this name. `block.setting` names one setting.
fn entries(name: &str) -> Vec<String> {
    let mut entries = Vec::new();
    for kind in KINDS {
        let is_named = kind.name() == name;
        entries.extend(is_named.then(|| format!("{}\n  {}\n", kind.head, kind.meaning)));
        let is_meant = |setting: &&Setting| match name.split_once('.') {
            Some((block, key)) => {
                setting.name == key
                    && [block, crate::lang::schema::lender(block)].contains(&kind.name())
            }
            None => is_named || setting.name == name,
        };
        entries.extend(kind.settings.iter().filter(is_meant).map(|entry| setting(kind, entry)));
    }
    entries.extend(Metric::named(name).map(metric));
    entries.extend(usages().find(|usage| name_in(usage) == name).map(|usage| format!("{usage}\n")));
    entries
}

fn setting(kind: &Kind, Setting { name, default, meaning, example }: &Setting) -> String {
    let default =
        if default.is_empty() { String::new() } else { format!("  default: {default}\n") };
    format!(
        "{}.{name}\n  {meaning}\n{default}  example: {} {{ {example} }}\n",
        kind.name(),
        kind.head
    )
}

fn metric(metric: Metric) -> String {
    let unit =
        if metric.unit().is_empty() { String::new() } else { format!(" in {}", metric.unit()) };
    format!("{}, a metric{unit}\n  {}\n", metric.name(), metric.meaning())
}
