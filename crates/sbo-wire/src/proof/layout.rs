//! Where a state keeps an object.

use core::fmt;
use core::str::FromStr;

use crate::error::{Error, ErrorKind, excerpt};

/// The names that lead from a state's root to an object.
///
/// A state has one layout, and nothing in a proof shows which: the same steps lead to
/// `/art/sold/dusk` in one, and to the `/art/dusk` that `sold` created in the other. So take it from
/// whoever gave you the state root, and never try both.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Layout {
    /// The parts of the path, then the id.
    #[default]
    Path,
    /// The parts of the path, the creator, then the id, as nodes had it until 16 July 2026. It
    /// cannot prove an absence, since another creator may hold the same id.
    Creator,
}

impl Layout {
    /// Every layout.
    pub const ALL: &[Self] = &[Self::Path, Self::Creator];

    /// The name in lower case, which [`FromStr`] reads.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Path => "path",
            Self::Creator => "creator",
        }
    }
}

impl fmt::Display for Layout {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Layout {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let known = Self::ALL.iter().find(|layout| layout.name() == name);
        known.copied().ok_or_else(|| {
            let found = excerpt(name);
            Error::new(ErrorKind::UnknownLayout { found })
        })
    }
}
