//! The exact model, and the reduced models that drop parts of it.

use serde::{Deserialize, Serialize};

/// Which couplings a model keeps. Every reduced model drops the blocks that lead back towards the
/// feed, so its power matrix is Re Z₀₀.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Model {
    /// All of them.
    #[default]
    Exact,
    /// Every block but the backward ones: the paper's A2⁻.
    Forward,
    /// The cascade, and the blocks from the feed to every sheet.
    CascadeDirect,
    /// Each sheet's own block and the one from the plane before it: the paper's A2.
    Cascade,
    /// The cascade without coupling inside a sheet.
    UncoupledCascade,
    /// Unit-modulus phase masks between Rayleigh–Sommerfeld propagators.
    PhaseMask,
    /// `Forward` without coupling inside any plane, the feed's included.
    Uncoupled,
    /// The cascade of the literature on stacked metasurfaces: free phases between Rayleigh–Sommerfeld hops, of
    /// which only the last sheet radiates. No loads realize it, so its designs have no exact score.
    IdealMask,
    /// Every coupling, as it would be without the slabs and the ground.
    FreeSpace,
    /// H_d + H_r Θ G of the literature on reconfigurable surfaces, with G = Z/2. It has no coupling, no loss and no
    /// structural scattering, and so no exact score either.
    IdealSurface,
}

impl Model {
    pub(crate) const WORDS: &[(&str, Self)] = &[
        ("exact", Self::Exact),
        ("forward", Self::Forward),
        ("cascade_direct", Self::CascadeDirect),
        ("cascade", Self::Cascade),
        ("uncoupled_cascade", Self::UncoupledCascade),
        ("phase_mask", Self::PhaseMask),
        ("uncoupled", Self::Uncoupled),
        ("ideal_mask", Self::IdealMask),
        ("ideal_surface", Self::IdealSurface),
        ("free_space", Self::FreeSpace),
    ];

    /// Whether ports on the plane `from` drive other ports on the plane `to`.
    pub(crate) fn keeps(self, to: usize, from: usize) -> bool {
        match self {
            Self::Exact | Self::FreeSpace => true,
            Self::Forward => to >= from,
            Self::CascadeDirect => from == 0 || Self::Cascade.keeps(to, from),
            Self::Cascade => to == from || to == from + 1,
            Self::UncoupledCascade | Self::PhaseMask => to == from + 1 || (to == 0 && from == 0),
            Self::Uncoupled | Self::IdealSurface => to > from,
            Self::IdealMask => to == from + 1,
        }
    }

    /// Whether it describes no hardware, and so is no multiport.
    pub(crate) fn is_textbook(self) -> bool {
        matches!(self, Self::IdealMask | Self::IdealSurface)
    }

    /// Whether it keeps every block, so that Z is symmetric.
    pub(crate) fn is_whole(self) -> bool {
        matches!(self, Self::Exact | Self::FreeSpace)
    }
}
