//! Which of a table's other columns tell its states apart.

use indexmap::IndexSet;
use std::collections::HashMap;

/// A column that is no part of a value, or a variable of the solver that made the table.
#[derive(Default)]
pub(super) struct Candidate {
    /// Its different values, as written.
    pub values: IndexSet<String>,
    /// The index in `values` for each row.
    pub of_rows: Vec<u32>,
}

impl Candidate {
    /// Gives the row with this index its value. Rows that were left out get an empty one.
    pub(super) fn set(&mut self, row: usize, value: &str) {
        self.fill(row);
        if self.of_rows.len() == row {
            let index = self.values.get_index_of(value);
            let index = index.unwrap_or_else(|| self.values.insert_full(value.to_owned()).0);
            self.of_rows.push(index as u32);
        }
    }

    pub(super) fn fill(&mut self, rows: usize) {
        if self.of_rows.len() < rows {
            self.of_rows.resize(rows, self.values.insert_full(String::new()).0 as u32);
        }
    }

    /// Whether one of its values stands at two frequencies, which a row's number or a wavelength never does.
    fn spans_frequencies(&self, hertz: &[u64]) -> bool {
        let mut first = vec![None; self.values.len()];
        let mut rows = self.of_rows.iter().zip(hertz);
        rows.any(|(&value, &hertz)| *first[value as usize].get_or_insert(hertz) != hertz)
    }
}

/// Whether the frequencies of each of `count` states only rise or only fall, so that none has two rows at one.
fn is_one_sweep_each(states: &[u32], count: usize, hertz: &[u64]) -> bool {
    let mut sweeps = vec![(None, None); count];
    states.iter().zip(hertz).all(|(&state, &hertz)| {
        let (latest, direction) = &mut sweeps[state as usize];
        let step = latest.replace(hertz).map(|latest| hertz.cmp(&latest));
        step.is_none_or(|step| step.is_ne() && *direction.get_or_insert(step) == step)
    })
}

/// The indices of the candidates that are needed to tell the states apart, and the state of each row.
///
/// They are taken from the left until each state's rows are one sweep. `hertz` has each row's frequency, as bits.
pub(super) fn choose(candidates: &[&Candidate], hertz: &[u64]) -> (Vec<usize>, Vec<u32>) {
    let is_swept = hertz.iter().any(|other| *other != hertz[0]);
    let (mut chosen, mut states, mut count) = (Vec::new(), vec![0; hertz.len()], 1);
    for (index, candidate) in candidates.iter().enumerate() {
        if candidate.values.len() < 2 || is_swept && !candidate.spans_frequencies(hertz) {
            continue;
        }
        if !chosen.is_empty() && is_one_sweep_each(&states, count, hertz) {
            break;
        }
        let mut numbers = HashMap::new();
        let split =
            Vec::from_iter(states.iter().zip(&candidate.of_rows).map(|(&state, &value)| {
                let next = numbers.len() as u32;
                *numbers.entry((state, value)).or_insert(next)
            }));
        // A column of results splits the states into nearly single rows.
        let is_result = is_swept && !chosen.is_empty() && 2 * numbers.len() > hertz.len();
        if numbers.len() > count && !is_result {
            chosen.push(index);
            (states, count) = (split, numbers.len());
        }
    }
    if chosen.is_empty() && !is_swept {
        states = Vec::from_iter(0..hertz.len() as u32);
    }
    (chosen, states)
}
