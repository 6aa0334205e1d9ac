//! What a caller may choose, for signing, verifying and inspecting alike.

use myco_envelope::Variant;
use sbo_wire::{Dialect, HashAlgorithm};

use crate::finding::{Finding, Remedy, Result};

/// Choices that are not in the message. Each format heeds only its own.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub(crate) limits: Limits,
    pub(crate) aad: Vec<u8>,
    pub(crate) variant: Option<Variant>,
    pub(crate) dialect: Dialect,
    pub(crate) hash: HashAlgorithm,
    pub(crate) allows_near_miss: bool,
}

impl Options {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Replaces the default limits.
    #[must_use]
    pub fn with_limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// THREAD: the external AAD, where its SDKs put the region's name.
    #[must_use]
    pub fn with_aad(self, aad: impl Into<Vec<u8>>) -> Self {
        let aad = aad.into();
        Self { aad, ..self }
    }

    /// Myco: how messages are hashed and signed. With none it is `blake2b`, except that
    /// inspecting tells it from the hash.
    #[must_use]
    pub fn with_variant(self, variant: impl Into<Option<Variant>>) -> Self {
        let variant = variant.into();
        Self { variant, ..self }
    }

    /// SBO: the name of the key header to sign with.
    #[must_use]
    pub fn with_dialect(self, dialect: Dialect) -> Self {
        Self { dialect, ..self }
    }

    /// SBO: the payload's hash to sign with.
    #[must_use]
    pub fn with_hash(self, hash: HashAlgorithm) -> Self {
        Self { hash, ..self }
    }

    /// TinyCongress: whether to sign a payload member or type that looks misspelt.
    #[must_use]
    pub fn allowing_near_miss(self, allows_near_miss: bool) -> Self {
        Self {
            allows_near_miss,
            ..self
        }
    }
}

/// The limits on input. They convert into each library's own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    pub(crate) max_size: usize,
    pub(crate) max_depth: usize,
    pub(crate) max_header_size: usize,
    max_payload_size: u64,
}

impl Limits {
    /// 64 MiB of input, 128 levels, 1 MiB of SBO headers, and any SBO payload that a file could hold.
    pub const fn new() -> Self {
        Self {
            max_size: 64 << 20,
            max_depth: 128,
            max_header_size: 1 << 20,
            // A longer payload cannot be real, so it is refused at once rather than waited for.
            max_payload_size: u64::MAX / 2,
        }
    }

    /// The most bytes of a message, document, keyring or line that is held in memory.
    #[must_use]
    pub const fn with_max_size(self, max_size: usize) -> Self {
        Self { max_size, ..self }
    }

    /// The deepest nesting of CBOR and JSON, up to 1,024.
    #[must_use]
    pub fn with_max_depth(self, levels: usize) -> Self {
        let max_depth = levels.min(canon_cbor::Limits::DEPTH_CEILING);
        Self { max_depth, ..self }
    }

    /// The most bytes of an SBO header block.
    #[must_use]
    pub const fn with_max_header_size(self, max_header_size: usize) -> Self {
        Self {
            max_header_size,
            ..self
        }
    }

    /// The most bytes of an SBO payload to verify.
    #[must_use]
    pub const fn with_max_payload_size(self, max_payload_size: u64) -> Self {
        Self {
            max_payload_size,
            ..self
        }
    }

    /// The most bytes of an input that is held in memory.
    pub const fn max_size(self) -> usize {
        self.max_size
    }

    /// Lets a caller refuse an input of this many bytes before reading it.
    ///
    /// # Errors
    /// `input-too-large`.
    pub fn check_size(self, size: u64) -> Result<()> {
        let limit = self.max_size;
        if size <= limit as u64 {
            return Ok(());
        }
        let message = format!("the input is larger than the limit of {limit} bytes");
        Err(Finding::new("input-too-large", message).because(Remedy::MaxSize))
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self::new()
    }
}

impl From<Limits> for canon_cbor::Limits {
    fn from(limits: Limits) -> Self {
        Self::new().with_max_depth(limits.max_depth)
    }
}

impl From<Limits> for canon_json::Limits {
    fn from(limits: Limits) -> Self {
        Self::new().with_max_depth(limits.max_depth)
    }
}

impl From<Limits> for sbo_wire::Limits {
    fn from(limits: Limits) -> Self {
        Self::new()
            .with_max_header_size(limits.max_header_size)
            .with_max_payload_size(limits.max_payload_size)
    }
}

impl From<Limits> for tc_envelope::Limits {
    fn from(limits: Limits) -> Self {
        Self::new()
            .with_max_depth(limits.max_depth)
            .with_max_body_size(limits.max_size)
    }
}
