//! What one part of a problem can count on in another.

/// The kinds of parts.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Aspect {
    /// What the planes couple through.
    Coupling,
    /// What reaches a user.
    Channel,
    Element,
    Model,
    Network,
    Motion,
    Samples,
    Objective,
    Users,
}

macro_rules! properties {
    ($($name:ident of $($aspect:ident),+: $reason:literal)*) => {
        #[derive(Clone, Copy, PartialEq)]
        pub(super) enum Property { $($name),* }

        impl Property {
            /// The kinds of parts that it is asked of.
            pub(super) fn aspects(self) -> &'static [Aspect] {
                match self { $(Self::$name => &[$(Aspect::$aspect),+]),* }
            }

            /// What goes wrong with a part that lacks it.
            pub(super) fn reason(self) -> &'static str {
                match self { $(Self::$name => $reason),* }
            }
        }
    };
}

properties! {
    FollowsPorts of Coupling, Channel: "that has a value for each port and not for each place, so ports cannot leave theirs"
    AnyGeometry of Coupling, Channel: "a file holds one geometry"
    Computed of Coupling: "the file holds every coupling, so nothing can replace some"
    Kernel of Coupling: "all planes must couple through the kernel of parallel planes"
    FreeSpace of Coupling: "the planes must couple through free space"
    Field of Coupling, Channel: "layers have no edge, and only a field that sfm computes in all of space can pass through them"
    EveryMode of Coupling: "that has a value for each pair of ports, and none for a wire's further modes"
    Conducting of Coupling: "NEC has wires and a ground, and no dielectrics and no links"
    Covariance of Channel: "a file gives a channel, and not the covariance that the estimator needs"

    Modal of Element: "the feed is expanded in modes, which describe point and Gaussian elements but not wires"
    Wire of Element: "a NEC deck is made of wires"
    OneMode of Element: "each port must have one current"
    Lossy of Element: "superdirective currents cost lossless elements nothing, so no bound is finite"
    FeedApart of Element: "wires that touch end to end would overlap if they moved, and NEC would join them into one"
    AtomsApart of Element: "wires that touch end to end would overlap if they moved, and NEC would join them into one"
    Detunes of Element: "a point has no reactance of its own, so nothing says how fast it detunes"

    Circuit of Model: "that model has phases on a fixed lattice, and no loads, voltages or currents"
    Phases of Model: "no loads realize those phases"
    BetweenSheets of Model: "that model passes the wave through one sheet at a time, and such a link carries current back"

    Admittances of Network: "a line runs between the ports of a circuit, which a matrix of reactances is not"
    Components of Network: "given reactances have no susceptance components that could have a loss"
    Unlinked of Network: "a state is the load of one atom, and gives a link no value"
    OwnPhase of Network: "a phase belongs to one atom, and gives a link no value"
    AnyLoad of Network: "the states say all that a load can be, and what it loses"

    FixedFeed of Motion: "that is known for the ports where they are placed, so ports cannot move"
    FixedAtoms of Motion: "that is known for the atoms where they are placed, so atoms cannot move"
    OneFrequency of Samples: "that is worked out for one frequency"

    SumRate of Objective: "the anchor compares sum rates"
    MaySilence of Objective: "water-filling raises the sum rate, and may give a user no power at all"
    Smooth of Objective: "Algorithm 1 holds the precoder while the loads move, and so stalls where the users are level"
    AtTheBudget of Objective: "the least power is sought with no other limit, which could bind at any power"
    JointReception of Objective: "such a user has no single SINR"

    StreamForEachAntenna of Users: "these precoders aim one stream at each antenna"
    PortForEachStream of Users: "this precoder needs a feed port for each stream"
}
