//! Why saved state is refused.

use alloc::format;
use alloc::string::String;
use core::fmt::Display;

/// A guard's saved state cannot be read or written. The guard and the state are as they were.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum StateError {
    /// The state is cut short or altered.
    #[error("the saved state is damaged: {reason}")]
    #[non_exhaustive]
    Damaged {
        /// What is wrong with it.
        reason: &'static str,
    },
    /// It is another guard's state, or no state at all.
    #[error("found {found}; wanted saved state of kind `{}`", .wanted.escape_ascii())]
    #[non_exhaustive]
    Foreign {
        /// What it is instead.
        found: String,
        /// The kind that this guard reads.
        wanted: [u8; 8],
    },
    /// A later release wrote it.
    #[error(
        "the saved state has version {found}, and this release reads {}",
        super::VERSION
    )]
    #[non_exhaustive]
    NewerVersion {
        /// Its version.
        found: u8,
    },
    /// The file system failed.
    #[error("cannot {action} the state file: {cause}")]
    #[non_exhaustive]
    Io {
        /// What was tried, such as `write`.
        action: &'static str,
        /// The operating system's words.
        cause: String,
    },
}

impl StateError {
    pub(super) const CUT_SHORT: Self = Self::damaged("it is cut short");

    /// State that no guard could have saved.
    pub const fn damaged(reason: &'static str) -> Self {
        Self::Damaged { reason }
    }

    pub(super) fn foreign(found: impl Display, wanted: &[u8; 8]) -> Self {
        Self::Foreign {
            found: format!("{found}"),
            wanted: *wanted,
        }
    }

    /// A stable, kebab-case name for this error.
    pub const fn code(&self) -> &'static str {
        match self {
            Self::Damaged { .. } => "state-damaged",
            Self::Foreign { .. } => "state-foreign",
            Self::NewerVersion { .. } => "state-newer-version",
            Self::Io { .. } => "state-io-failed",
        }
    }
}
