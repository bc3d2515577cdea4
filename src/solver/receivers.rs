//! Which antennas belong to one user, and which streams are meant for it.

use crate::model::User;
use crate::model::geometry::spans;

use std::ops::Range;

/// The users of a scenario, as the signals see them.
#[derive(Clone)]
pub(crate) struct Receivers {
    pub weights: Vec<f64>,
    /// Each user's rows of the channel, and columns of the precoder.
    pub antennas: Vec<Range<usize>>,
    pub streams: Vec<Range<usize>>,
}

impl Receivers {
    pub(crate) fn new(users: &[User]) -> Self {
        Self {
            weights: users.iter().map(|user| user.weight).collect(),
            antennas: spans(users.iter().map(|user| user.antennas.len())),
            streams: spans(users.iter().map(|user| user.streams)),
        }
    }

    pub(crate) fn single(weights: Vec<f64>) -> Self {
        let each = spans(weights.iter().map(|_| 1));
        Self { weights, antennas: each.clone(), streams: each }
    }

    /// Whether every user has one antenna, so that its matrices are numbers.
    pub(crate) fn are_single(&self) -> bool {
        self.antennas.last().is_none_or(|rows| rows.end == self.weights.len())
    }

    /// The user of each stream.
    pub(crate) fn of_streams(&self) -> Vec<usize> {
        self.streams
            .iter()
            .enumerate()
            .flat_map(|(user, streams)| streams.clone().map(move |_| user))
            .collect()
    }
}
