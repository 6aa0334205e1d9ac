//! The three sets of rules that make an encoding canonical.

use core::{fmt, str::FromStr};

/// Which canonical form is meant.
///
/// All have shortest heads, definite lengths, map keys in the bytewise order of their encodings,
/// no duplicate keys, valid UTF-8 and no trailing bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Profile {
    /// RFC 8949 §4.2.1: each float has the shortest width that keeps its value.
    #[default]
    Core,
    /// [`Profile::Core`] without floats.
    NoFloat,
    /// DAG-CBOR: text keys, finite 64-bit floats, no negative zero, no tag but 42, and no simple
    /// value but `false`, `true` and `null`.
    DagCbor,
}

impl Profile {
    /// The profile's name: `core`, `no-float` or `dag-cbor`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Core => "core",
            Self::NoFloat => "no-float",
            Self::DagCbor => "dag-cbor",
        }
    }
}

impl fmt::Display for Profile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl FromStr for Profile {
    type Err = ProfileError;

    fn from_str(name: &str) -> Result<Self, ProfileError> {
        [Self::Core, Self::NoFloat, Self::DagCbor]
            .into_iter()
            .find(|profile| profile.name() == name)
            .ok_or(ProfileError)
    }
}

/// The text is not the name of a [`Profile`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("unknown CBOR profile; wanted core, no-float or dag-cbor")]
#[non_exhaustive]
pub struct ProfileError;
