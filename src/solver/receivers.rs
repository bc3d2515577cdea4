//! Which antennas belong to one user, and which streams are meant for it.

use crate::model::User;
use crate::model::geometry::spans;
use serde::{Deserialize, Serialize};
use std::ops::Range;

/// One user. Each of its antennas is a [`User`] of the scenario, with a row of the channel.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Receiver {
    pub antennas: usize,
    pub streams: usize,
}

/// The users of a scenario, as the signals see them.
#[derive(Clone)]
pub(crate) struct Receivers {
    pub weights: Vec<f64>,
    /// Each one's rows of the channel, and columns of the precoder.
    pub antennas: Vec<Range<usize>>,
    pub streams: Vec<Range<usize>>,
}

impl Receivers {
    /// With no `receivers`, each antenna is a user.
    pub(crate) fn new(antennas: &[User], receivers: &[Receiver]) -> Self {
        if receivers.is_empty() {
            return Self::single(antennas.iter().map(|user| user.weight).collect());
        }
        let rows = spans(receivers.iter().map(|receiver| receiver.antennas));
        Self {
            weights: rows.iter().map(|rows| antennas[rows.start].weight).collect(),
            antennas: rows,
            streams: spans(receivers.iter().map(|receiver| receiver.streams)),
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
