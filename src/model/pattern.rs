//! Interconnection patterns: which entries of the network's matrix may be nonzero.

use super::geometry::spans;
use serde::{Deserialize, Serialize};
use std::fmt;

/// Which atoms are joined. Every atom also has its own load.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Pattern {
    /// No atoms are joined.
    Diagonal,
    /// Each sheet is cut into runs of this many atoms, and the atoms of a run are all joined.
    Group(usize),
    /// Each atom is joined to the next of its sheet.
    Tree,
    /// Each atom is joined to the one facing it on the next sheet.
    Vertical,
    /// The atoms at one site are all joined, across all sheets.
    VerticalFull,
    /// The atoms of a sheet are all joined.
    FullLayer,
    /// The atoms of the whole stack are all joined.
    Stackwide,
    /// One pattern for each sheet, and no link between sheets.
    PerSheet(Vec<Pattern>),
    /// These pairs are joined, with atoms counted from 0 through the stack.
    Links(Vec<(usize, usize)>),
    /// Each sheet is cut into runs of this many atoms, and each atom is joined to the next of its run.
    Forest(usize),
}

impl Pattern {
    /// The free entries (row, column) of the lower triangle, by columns, for sheets of these sizes.
    ///
    /// The vertical patterns need all sheets to have the same size.
    pub fn entries(&self, sheets: &[usize]) -> Vec<(usize, usize)> {
        let total: usize = sheets.iter().sum();
        if let Self::Links(links) = self {
            let joined = links.iter().map(|&(a, b)| (a.max(b), a.min(b)));
            let mut entries: Vec<_> = joined.chain((0..total).map(|n| (n, n))).collect();
            entries.sort_by_key(|&(row, column)| (column, row));
            entries.dedup();
            return entries;
        }
        self.columns(sheets).flat_map(|(column, rows)| rows.map(move |row| (row, column))).collect()
    }

    /// The number of free reactances, dim 𝒩.
    pub fn dimension(&self, sheets: &[usize]) -> usize {
        match self {
            Self::Links(_) => self.entries(sheets).len(),
            _ => self.columns(sheets).map(|(_, rows)| rows.len()).sum(),
        }
    }

    /// Each column of a named pattern, with its rows from the diagonal down.
    fn columns(
        &self,
        sheets: &[usize],
    ) -> impl Iterator<Item = (usize, impl ExactSizeIterator<Item = usize>)> {
        let total: usize = sheets.iter().sum();
        spans(sheets.iter().copied()).into_iter().enumerate().flat_map(move |(l, sheet)| {
            let pattern = match self {
                Self::PerSheet(patterns) => patterns.get(l).unwrap_or(&Self::Diagonal),
                pattern => pattern,
            };
            sheet.clone().map(move |n| {
                let end_of_run = |size: usize| {
                    let size = size.clamp(1, sheet.len());
                    (n + size - (n - sheet.start) % size).min(sheet.end)
                };
                let (end, step) = match *pattern {
                    Self::Group(size) => (end_of_run(size), 1),
                    Self::Forest(size) => (end_of_run(size).min(n + 2), 1),
                    Self::Tree => ((n + 2).min(sheet.end), 1),
                    Self::Vertical => ((n + sheet.len() + 1).min(total), sheet.len()),
                    Self::VerticalFull => (total, sheet.len()),
                    Self::FullLayer => (sheet.end, 1),
                    Self::Stackwide => (total, 1),
                    Self::Diagonal | Self::PerSheet(_) | Self::Links(_) => (n + 1, 1),
                };
                (n, (n..end).step_by(step))
            })
        })
    }

    /// Whether this pattern has every link of `other`.
    pub(crate) fn contains(&self, other: &Self, sheets: &[usize]) -> bool {
        includes(&self.entries(sheets), &other.entries(sheets))
    }

    /// Whether any link joins two sheets.
    pub(crate) fn joins_sheets(&self, sheets: &[usize]) -> bool {
        match self {
            Self::Vertical | Self::VerticalFull | Self::Stackwide => sheets.len() > 1,
            Self::Links(links) => links.iter().any(|&(a, b)| on_different_sheets(a, b, sheets)),
            _ => false,
        }
    }
}

/// Whether all of `few` are among `many`, both in the order of [`Pattern::entries`].
pub(crate) fn includes(many: &[(usize, usize)], few: &[(usize, usize)]) -> bool {
    let mut rest = many.iter();
    few.iter().all(|place| rest.any(|other| other == place))
}

pub(crate) fn on_different_sheets(a: usize, b: usize, sheets: &[usize]) -> bool {
    spans(sheets.iter().copied()).iter().any(|sheet| sheet.contains(&a) != sheet.contains(&b))
}

/// The connected sets of atoms, each ascending.
pub(crate) fn clusters(size: usize, places: &[(usize, usize)]) -> Vec<Vec<usize>> {
    let mut parent: Vec<usize> = (0..size).collect();
    let root = |parent: &mut Vec<usize>, mut atom: usize| {
        while parent[atom] != atom {
            parent[atom] = parent[parent[atom]];
            atom = parent[atom];
        }
        atom
    };
    for &(row, column) in places {
        let (a, b) = (root(&mut parent, row), root(&mut parent, column));
        parent[a.max(b)] = a.min(b);
    }
    let mut sets = vec![Vec::new(); size];
    (0..size).for_each(|atom| sets[root(&mut parent, atom)].push(atom));
    sets.retain(|set| !set.is_empty());
    sets
}

impl Pattern {
    /// The pattern that is displayed as `text`. A list of links is displayed without them, and so is not found.
    pub(crate) fn named(text: &str) -> Option<Self> {
        let of_sheet = |text: &str| {
            let size = |call: &str| {
                text.strip_prefix(call)?.strip_suffix(')')?.parse().ok().filter(|size| *size > 0)
            };
            let plain = [
                Self::Diagonal,
                Self::Tree,
                Self::Vertical,
                Self::VerticalFull,
                Self::FullLayer,
                Self::Stackwide,
            ];
            size("group(")
                .map(Self::Group)
                .or(size("forest(").map(Self::Forest))
                .or_else(|| plain.into_iter().find(|pattern| pattern.to_string() == text))
        };
        match text.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
            Some(list) => list.split(", ").map(of_sheet).collect::<Option<_>>().map(Self::PerSheet),
            None => of_sheet(text),
        }
    }
}

impl fmt::Display for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Diagonal => f.write_str("diagonal"),
            Self::Group(size) => write!(f, "group({size})"),
            Self::Forest(size) => write!(f, "forest({size})"),
            Self::Tree => f.write_str("tree"),
            Self::Vertical => f.write_str("vertical"),
            Self::VerticalFull => f.write_str("vertical_full"),
            Self::FullLayer => f.write_str("full_layer"),
            Self::Stackwide => f.write_str("stackwide"),
            Self::PerSheet(patterns) => {
                write!(
                    f,
                    "[{}]",
                    patterns.iter().map(Self::to_string).collect::<Vec<_>>().join(", ")
                )
            }
            Self::Links(links) => write!(f, "links({})", links.len()),
        }
    }
}
