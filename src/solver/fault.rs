//! What is wrong with a problem, and where.

/// The part of a problem that a fault lies in.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Subject {
    Profile,
    Height(usize),
    Ports(usize),
    Slab(usize),
    Ground,
    User(usize),
    Weights,
    Pattern,
    Network,
    Band,
    Lines,
    Knowledge,
    States,
    Given,
    Feed,
    Atoms,
    Loads,
    Model,
    Start,
    Objective,
    Precoder,
    Link,
    Anchor,
    RandomPorts,
    /// The slabs and the ground together.
    Layers,
    /// The limits on voltage and current.
    Limits,
    /// The tolerance on positions.
    Displacement,
}

pub(crate) struct Fault {
    pub subject: Subject,
    pub message: String,
    pub hint: String,
}

impl Fault {
    pub(super) fn new(
        subject: Subject,
        message: impl Into<String>,
        hint: impl Into<String>,
    ) -> Self {
        Self { subject, message: message.into(), hint: hint.into() }
    }
}
