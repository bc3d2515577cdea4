//! Pinned numbers, in insta's file format, compared within tolerances.
//!
//! A candidate that matches its snapshot is that snapshot, so insta's plain comparison of the two
//! texts passes. One that differs still keeps each tightly pinned number that it matches, so a diff
//! shows no rounding noise. It keeps none from a chaotic search, whose wide tolerance would let an
//! older search's numbers pass for today's.

mod take;

use super::export::yaml::{self, quoted};
use indexmap::IndexMap;
use serde::Deserialize;
use std::fmt::Write;

const FORMAT: u32 = 1;

/// By sweep or curve, by series, by place along the last axis, and by name.
type Numbers<T> = IndexMap<String, IndexMap<String, IndexMap<String, IndexMap<String, T>>>>;

#[derive(Clone, Debug, Default, Deserialize, PartialEq)]
pub(crate) struct Snapshot {
    /// The generation of the joint search, if the study has one. The first release did not say.
    pub search: Option<u32>,
    pub results: Numbers<f64>,
}

/// Fresh numbers, each with how far it may be from its pinned one.
pub(crate) struct Candidate {
    numbers: Numbers<Fresh>,
    search: Option<u32>,
}

#[derive(Clone, Copy)]
struct Fresh {
    value: f64,
    /// The share of its size by which it may move.
    share: f64,
    /// Anything smaller is rounding noise about zero.
    noise: f64,
    /// Whether sfm chose to pin it, as it does a metric, and not the study, as with a curve's output.
    is_metric: bool,
    /// Whether it comes from a chaotic search.
    is_chaotic: bool,
}

impl Fresh {
    fn tolerance(self) -> f64 {
        (self.share * self.value.abs()).max(self.noise)
    }

    fn rounded(self) -> f64 {
        let (value, decimals) = (self.value, decimals(self.tolerance()));
        format!("{value:.decimals$}").parse().unwrap_or(value) + 0.0
    }

    /// How far it may be from `pinned`, which was rounded. The first release took tolerances as a
    /// share of at least 1, so it rounded the most; a number with more digits was rounded less.
    fn tolerance_from(self, pinned: f64) -> f64 {
        let written = pinned.to_string().split_once('.').map_or(0, |(_, decimals)| decimals.len());
        let coarsest = decimals(self.share * pinned.abs().max(1.0));
        self.tolerance() + 0.5 * 0.1f64.powi(written.max(coarsest) as i32)
    }
}

/// Digits far below the tolerance would only be noise to a reviewer.
fn decimals(tolerance: f64) -> usize {
    (2.0 - tolerance.log10()).ceil().clamp(0.0, 40.0) as usize
}

/// A number that moved, came or went.
pub(crate) struct Change {
    pub place: String,
    pub old: Option<f64>,
    pub new: Option<f64>,
    pub tolerance: Option<f64>,
    /// Whether it is one more metric at a pinned point. A later sfm may pin more, so that fails no test.
    pub is_addition: bool,
}

fn entries<T>(numbers: &Numbers<T>) -> impl Iterator<Item = ([&String; 4], &T)> {
    numbers.iter().flat_map(|(group, all)| {
        all.iter().flat_map(move |(series, points)| {
            points.iter().flat_map(move |(x, named)| {
                named.iter().map(move |(name, value)| ([group, series, x, name], value))
            })
        })
    })
}

fn at_point<'n, T>(
    numbers: &'n Numbers<T>,
    [group, series, x, _]: [&String; 4],
) -> Option<&'n IndexMap<String, T>> {
    numbers.get(group)?.get(series)?.get(x)
}

fn find<'n, T>(numbers: &'n Numbers<T>, path: [&String; 4]) -> Option<&'n T> {
    at_point(numbers, path)?.get(path[3])
}

fn insert<T>(numbers: &mut Numbers<T>, [group, series, x, name]: [&str; 4], value: T) {
    numbers
        .entry(group.into())
        .or_default()
        .entry(series.into())
        .or_default()
        .entry(x.into())
        .or_default()
        .insert(name.into(), value);
}

impl Snapshot {
    /// Reads a snapshot file, with or without insta's header.
    pub(crate) fn parse(file: &str) -> Result<Self, String> {
        #[derive(Deserialize)]
        struct Version {
            format: u32,
        }
        let body = file
            .strip_prefix("---\n")
            .and_then(|rest| rest.split_once("---\n"))
            .map_or(file, |(_, body)| body);
        let unreadable = |error: serde_yaml::Error| format!("it is not a snapshot of sfm: {error}");
        match serde_yaml::from_str(body).map_err(unreadable)? {
            Version { format: FORMAT } => serde_yaml::from_str(body).map_err(unreadable),
            Version { format } => {
                Err(format!("it has format {format}, and this sfm reads format {FORMAT}"))
            }
        }
    }

    /// The text that insta compares: YAML with one line for each point.
    pub(crate) fn body(&self) -> String {
        let mut body = format!(
            "format: {FORMAT}\n{}results:{}\n",
            self.search.map_or(String::new(), |search| format!("search: {search}\n")),
            if self.results.is_empty() { " {}" } else { "" }
        );
        for (group, all) in &self.results {
            let _ = writeln!(body, "  {}:", quoted(group));
            for (series, points) in all {
                let _ = writeln!(body, "    {}:", quoted(series));
                for (x, named) in points {
                    let pairs: Vec<String> = named
                        .iter()
                        .map(|(name, value)| {
                            format!("{}: {}", yaml::text(name), yaml::number(*value))
                        })
                        .collect();
                    let _ = writeln!(body, "      {}: {{{}}}", quoted(x), pairs.join(", "));
                }
            }
        }
        body
    }

    /// The whole file, for the study at `source`.
    pub(crate) fn file(&self, source: &str) -> String {
        format!("---\nsource: {}\n---\n{}", serde_json::Value::from(source), self.body())
    }

    /// How `new` differs from this one.
    pub(crate) fn changes(&self, new: &Self) -> Vec<Change> {
        let gone = entries(&self.results).filter(|(path, _)| find(&new.results, *path).is_none());
        let change = |(path, _): ([&String; 4], _)| Change {
            place: describe(path),
            old: find(&self.results, path).copied(),
            new: find(&new.results, path).copied(),
            tolerance: None,
            is_addition: false,
        };
        entries(&new.results)
            .chain(gone)
            .map(change)
            .filter(|change| change.old != change.new)
            .collect()
    }
}

fn describe([group, series, x, name]: [&String; 4]) -> String {
    let place: Vec<&str> =
        [x, series].into_iter().map(String::as_str).filter(|part| !part.is_empty()).collect();
    format!("{group}: {}: {name}", place.join(", "))
}

impl Candidate {
    /// The snapshot to store in place of `pinned`, and the changes from it that exceed their tolerances.
    pub(crate) fn settle(&self, pinned: &Snapshot) -> (Snapshot, Vec<Change>) {
        let (mut settled, mut known) = (Snapshot::default(), IndexMap::new());
        for (path, &fresh) in entries(&self.numbers) {
            let Fresh { value, is_metric, .. } = fresh;
            let old = find(&pinned.results, path).copied();
            let tolerance = old.map_or(fresh.tolerance(), |old| fresh.tolerance_from(old));
            let kept = old.filter(|old| (old - value).abs() <= tolerance);
            insert(&mut settled.results, path.map(String::as_str), kept.unwrap_or(fresh.rounded()));
            let is_addition = is_metric
                && at_point(&pinned.results, path)
                    .is_some_and(|named| !named.contains_key(path[3]));
            known.insert(describe(path), (tolerance, is_addition));
        }
        let mut changes = pinned.changes(&settled);
        for change in &mut changes {
            if let Some(&(tolerance, is_addition)) = known.get(&change.place) {
                (change.tolerance, change.is_addition) = (Some(tolerance), is_addition);
            }
        }
        if changes.is_empty() && pinned.search == self.search {
            return (pinned.clone(), changes);
        }
        for (path, fresh) in entries(&self.numbers).filter(|(_, fresh)| fresh.is_chaotic) {
            insert(&mut settled.results, path.map(String::as_str), fresh.rounded());
        }
        (Snapshot { search: self.search, ..settled }, changes)
    }
}

impl std::fmt::Display for Change {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let [old, new] = [self.old, self.new].map(|value| {
            value.map_or("absent".into(), |value| crate::number::significant(value, 12))
        });
        write!(f, "{}: old {old}, new {new}", self.place)?;
        self.tolerance.filter(|_| self.old.is_some()).map_or(Ok(()), |tolerance| {
            write!(f, ", tolerance {}", crate::number::significant(tolerance, 2))
        })
    }
}
