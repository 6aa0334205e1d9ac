//! What a caller may choose, for signing, verifying and inspecting alike.

use cose_thread::ledger::Registration;
use myco_envelope::Variant;
use sbo_wire::proof::{Layout, StateRoot};
use sbo_wire::{Dialect, HashAlgorithm};
use sig_core::password::CostLimit;

use crate::finding::{Finding, Remedy, Result};

/// Choices that are not in the message. Each format heeds only its own.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub(crate) limits: Limits,
    pub(crate) field: Option<String>,
    pub(crate) aad: Vec<u8>,
    pub(crate) thread_version: Option<(u64, u64)>,
    thread_majors: Vec<u64>,
    pub(crate) variant: Option<Variant>,
    pub(crate) buds_dialect: Option<buds_receipt::Dialect>,
    pub(crate) allows_unknown: bool,
    pub(crate) is_for_relay: bool,
    pub(crate) dialect: Option<Dialect>,
    pub(crate) hash: HashAlgorithm,
    pub(crate) state_root: Option<StateRoot>,
    pub(crate) proof_layout: Layout,
    pub(crate) skips_object_hash: bool,
    pub(crate) allows_near_miss: bool,
}

impl Options {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Replaces the default limits.
    #[must_use]
    pub fn with_limits(mut self, limits: Limits) -> Self {
        self.limits = limits;
        self
    }

    /// Reads the message, or an array of them, from this member of JSON input. The rest of that
    /// JSON is unsigned, and is dropped.
    ///
    /// The path is names and array positions between dots, with `\.` for a dot in a name. If the
    /// input is an array and the path starts with a name, it applies to each item.
    #[must_use]
    pub fn with_field(mut self, path: Option<&str>) -> Self {
        self.field = path.map(String::from);
        self
    }

    /// THREAD: the external AAD, where its SDKs put the region's name.
    #[must_use]
    pub fn with_aad(mut self, aad: impl Into<Vec<u8>>) -> Self {
        self.aad = aad.into();
        self
    }

    /// THREAD: the major and minor version to sign as. With none it is 0.7.
    #[must_use]
    pub fn with_thread_version(mut self, version: impl Into<Option<(u64, u64)>>) -> Self {
        self.thread_version = version.into();
        self
    }

    /// THREAD: the major versions to accept. With none it is 0.
    #[must_use]
    pub fn with_thread_majors(mut self, majors: impl Into<Vec<u64>>) -> Self {
        self.thread_majors = majors.into();
        self
    }

    pub(crate) fn thread_majors(&self) -> &[u64] {
        if self.thread_majors.is_empty() {
            &[0]
        } else {
            &self.thread_majors
        }
    }

    /// Myco: how messages are hashed and signed. With none it is `blake2b`, except that
    /// inspecting tells it from the hash.
    #[must_use]
    pub fn with_variant(mut self, variant: impl Into<Option<Variant>>) -> Self {
        self.variant = variant.into();
        self
    }

    /// Buds: the dialect to sign in. With none it is `spec`.
    #[must_use]
    pub fn with_buds_dialect(mut self, dialect: impl Into<Option<buds_receipt::Dialect>>) -> Self {
        self.buds_dialect = dialect.into();
        self
    }

    /// Buds: whether to sign a type or field that the dialect does not know. THREAD's ledger:
    /// whether to sign an unknown variant that is too short to hold a party and a nonce.
    #[must_use]
    pub fn allowing_unknown(mut self, allows_unknown: bool) -> Self {
        self.allows_unknown = allows_unknown;
        self
    }

    /// Buds: whether signing gives the body of an upload to the relay, in place of a header.
    #[must_use]
    pub fn for_relay(mut self, is_for_relay: bool) -> Self {
        self.is_for_relay = is_for_relay;
        self
    }

    /// SBO: the name of the key header to sign with. With none it is the specification's, with a
    /// warning that upstream's node refuses that.
    #[must_use]
    pub fn with_dialect(mut self, dialect: impl Into<Option<Dialect>>) -> Self {
        self.dialect = dialect.into();
        self
    }

    /// SBO: accepts only proofs, and only for this state.
    #[must_use]
    pub fn with_state_root(mut self, state_root: impl Into<Option<StateRoot>>) -> Self {
        self.state_root = state_root.into();
        self
    }

    /// SBO: the layout of the state that proofs are about. Take it from the source of the state root.
    #[must_use]
    pub fn with_proof_layout(mut self, proof_layout: Layout) -> Self {
        self.proof_layout = proof_layout;
        self
    }

    /// SBO: whether to leave `object_hash` out of a verdict, which spares hashing each payload twice.
    #[must_use]
    pub fn skipping_object_hash(mut self, skips_object_hash: bool) -> Self {
        self.skips_object_hash = skips_object_hash;
        self
    }

    /// SBO: the payload's hash to sign with.
    #[must_use]
    pub fn with_hash(mut self, hash: HashAlgorithm) -> Self {
        self.hash = hash;
        self
    }

    /// TinyCongress: whether to sign a payload member or type that looks misspelt.
    #[must_use]
    pub fn allowing_near_miss(mut self, allows_near_miss: bool) -> Self {
        self.allows_near_miss = allows_near_miss;
        self
    }
}

/// The limits on input. They convert into each library's own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    pub(crate) max_size: usize,
    pub(crate) max_depth: usize,
    pub(crate) max_header_size: usize,
    max_payload_size: u64,
    pub(crate) max_challenge_size: usize,
    pub(crate) password_cost: CostLimit,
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
            max_challenge_size: Registration::DEFAULT_MAX_CHALLENGE,
            password_cost: CostLimit::DEFAULT,
        }
    }

    /// The most bytes of a message, document, keyring or line that is held in memory.
    #[must_use]
    pub const fn with_max_size(mut self, max_size: usize) -> Self {
        self.max_size = max_size;
        self
    }

    /// The deepest nesting of CBOR and JSON, up to 1,024.
    #[must_use]
    pub fn with_max_depth(mut self, levels: usize) -> Self {
        self.max_depth = levels.min(canon_cbor::Limits::DEPTH_CEILING);
        self
    }

    /// The most bytes of an SBO header block.
    #[must_use]
    pub const fn with_max_header_size(mut self, max_header_size: usize) -> Self {
        self.max_header_size = max_header_size;
        self
    }

    /// The most bytes of an SBO payload to verify.
    #[must_use]
    pub const fn with_max_payload_size(mut self, max_payload_size: u64) -> Self {
        self.max_payload_size = max_payload_size;
        self
    }

    /// The most bytes of a THREAD registration challenge to sign; 64 by default.
    #[must_use]
    pub const fn with_max_challenge_size(mut self, max_challenge_size: usize) -> Self {
        self.max_challenge_size = max_challenge_size;
        self
    }

    /// What opening an encrypted key may cost, as a multiple of the usual; 16 by default.
    #[must_use]
    pub const fn with_max_password_cost(mut self, multiple: u32) -> Self {
        self.password_cost = CostLimit::new(multiple);
        self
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
