//! Each way to be refused, with its stable code.

use alloc::string::String;
use core::fmt;

use canon_json::Kind;
use sig_core::{Algorithm, SignError};

use super::excerpt;
use crate::ids::{AccountId, Head, Kid, LinkHash};

/// What went wrong.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The text is not JSON that can be canonicalised. The codec's code is kept.
    #[error(transparent)]
    Json(canon_json::Error),
    /// `v` is not the literal `1`.
    #[error("found version {found:?}; wanted 1")]
    #[non_exhaustive]
    UnsupportedVersion {
        /// The text of `v`.
        found: String,
    },
    /// A required member or header is absent.
    #[error("a required field is missing")]
    MissingField,
    /// A member that has no place here.
    #[error("found an unknown field; wanted only {}", .known.join(", "))]
    #[non_exhaustive]
    UnknownField {
        /// Its name.
        name: String,
        /// The names that are allowed.
        known: &'static [&'static str],
    },
    /// A member has the wrong JSON type.
    #[error("found {found}; wanted {wanted}")]
    #[non_exhaustive]
    WrongType {
        /// Its type.
        found: Kind,
        /// The type it needs.
        wanted: Kind,
    },
    /// A kid, hash, key or signature has the wrong length.
    #[error("found {found} characters of base64url; wanted {wanted}")]
    #[non_exhaustive]
    WrongLength {
        /// Its length in characters.
        found: usize,
        /// The length it needs.
        wanted: usize,
    },
    /// Binary data is not in its one spelling.
    #[error("found {found:?}; wanted base64url with no padding and no leftover bits")]
    #[non_exhaustive]
    InvalidBase64 {
        /// The start of the text.
        found: String,
    },
    /// An id is not a UUID.
    #[error("found {found:?}; wanted a UUID with hyphens")]
    #[non_exhaustive]
    InvalidUuid {
        /// The start of the text.
        found: String,
    },
    /// A key in a payload or a certificate is not on the curve.
    #[error("found 32 bytes that are no point of the curve; wanted an Ed25519 public key")]
    InvalidKey,
    /// A value of the right type is not one of those allowed.
    #[error("found {found:?}; wanted {wanted}")]
    #[non_exhaustive]
    OutOfRange {
        /// The start of the value.
        found: String,
        /// What is allowed.
        wanted: &'static str,
    },
    /// A kid is not that of the key that goes with it.
    #[error("found the key {claimed}; wanted {derived}")]
    #[non_exhaustive]
    KeyMismatch {
        /// The kid in the message.
        claimed: Kid,
        /// The kid of the key.
        derived: Kid,
    },
    /// The lookup has no key for the signer.
    #[error("no key is known for kid {kid}")]
    #[non_exhaustive]
    UnknownSigner {
        /// The signer.
        kid: Kid,
    },
    /// A key is not Ed25519.
    #[error("found a {found} key; wanted ed25519")]
    #[non_exhaustive]
    WrongKeyAlgorithm {
        /// Its algorithm.
        found: Algorithm,
    },
    /// The signature is not that key's over these bytes.
    #[error("the signature does not match this key and message (kid {kid})")]
    #[non_exhaustive]
    BadSignature {
        /// The key that was tried.
        kid: Kid,
    },
    /// The signer gave no signature.
    #[error("the signer failed: {0}")]
    SignerFailed(SignError),
    /// A payload of an unknown type has no typed form and cannot enter a chain.
    #[error("found {found:?}; wanted one of the seven payload types")]
    #[non_exhaustive]
    UnknownPayloadType {
        /// The start of the type's name.
        found: String,
    },
    /// The caller has not supplied the account's first root key.
    #[error("no root key is trusted for account {account}")]
    #[non_exhaustive]
    UnknownAccount {
        /// The account.
        account: AccountId,
    },
    /// The link belongs to another account.
    #[error("found account {found}; wanted {wanted}")]
    #[non_exhaustive]
    WrongAccount {
        /// The account that the link names.
        found: AccountId,
        /// The chain's account.
        wanted: AccountId,
    },
    /// The link does not follow the head.
    #[error("found {}; wanted the head, {}", OrNull(.found), OrNull(.head))]
    #[non_exhaustive]
    StalePrevHash {
        /// The link's `prev_hash`.
        found: Option<LinkHash>,
        /// The head to build on; none if the chain is empty.
        head: Option<Head>,
    },
    /// The key does not have the role that this link needs.
    #[error("found the signer {kid}; wanted {wanted}")]
    #[non_exhaustive]
    WrongSigner {
        /// The signer.
        kid: Kid,
        /// The role.
        wanted: &'static str,
    },
    /// The signer was the root until a rotation.
    #[error("signed by {kid}, the root that link {rotated_at} replaced")]
    #[non_exhaustive]
    RetiredRoot {
        /// The old root.
        kid: Kid,
        /// The rotation's link.
        rotated_at: u64,
    },
    /// A revoked device signed, or is revoked again.
    #[error("device {kid} was revoked by link {revoked_at} of its account")]
    #[non_exhaustive]
    RevokedDevice {
        /// The device.
        kid: Kid,
        /// The link that revoked it.
        revoked_at: u64,
    },
    /// The device to revoke was never added.
    #[error("the account has no device {kid}")]
    #[non_exhaustive]
    UnknownDevice {
        /// The device.
        kid: Kid,
    },
    /// A delegation has no `device_pubkey`, and the caller supplied none.
    #[error("no key is known for device {kid}, and the delegation has none")]
    #[non_exhaustive]
    UnknownDeviceKey {
        /// The device.
        kid: Kid,
    },
    /// A new device or root is, or once was, a key of the account.
    #[error("{kid} is or was a key of this account; wanted a new key")]
    #[non_exhaustive]
    KidReused {
        /// The key.
        kid: Kid,
    },
    /// The endorsement to revoke is not on the chain, or is revoked already.
    #[error("the account has no standing endorsement {id}")]
    #[non_exhaustive]
    UnknownEndorsement {
        /// The endorsement.
        id: LinkHash,
    },
    /// A policy lists one helper twice.
    #[error("helper {helper} is listed twice")]
    #[non_exhaustive]
    DuplicateHelper {
        /// The helper.
        helper: AccountId,
    },
    /// An approval or a rotation comes before any policy.
    #[error("the account has no recovery policy")]
    NoPolicy,
    /// The link names a policy that is not the current one, or needs approvals given under one.
    #[error("found policy {found}; wanted the current policy, {current}")]
    #[non_exhaustive]
    StalePolicy {
        /// The policy relied on.
        found: LinkHash,
        /// The current policy.
        current: LinkHash,
    },
    /// The policy does not list the approving account.
    #[error("the policy does not list {account} as a helper")]
    #[non_exhaustive]
    NotAHelper {
        /// The account.
        account: AccountId,
    },
    /// The caller did not supply the helper's chain.
    #[error("the chain of helper {helper} is needed, and was not supplied")]
    #[non_exhaustive]
    UnknownHelperChain {
        /// The helper.
        helper: AccountId,
    },
    /// The chain supplied for a helper is another account's.
    #[error("found the chain of account {found}; wanted that of helper {helper}")]
    #[non_exhaustive]
    WrongHelperChain {
        /// The helper.
        helper: AccountId,
        /// The account of the chain.
        found: AccountId,
    },
    /// The head that an approval names is not on the helper's chain.
    #[error("the chain of helper {helper} has no link {head}")]
    #[non_exhaustive]
    UnknownHelperHead {
        /// The helper.
        helper: AccountId,
        /// The head that was named.
        head: LinkHash,
    },
    /// The helper's root is not the one that the policy pins.
    #[error("found the helper's root {found}; wanted {pinned}, which the policy pins")]
    #[non_exhaustive]
    HelperRootChanged {
        /// The helper's root.
        found: Kid,
        /// The policy's `helper_root_kid`.
        pinned: Kid,
    },
    /// A helper approves the same key a second time.
    #[error("helper {helper} has already approved this key")]
    #[non_exhaustive]
    DuplicateApproval {
        /// The helper.
        helper: AccountId,
    },
    /// Too few helpers have approved.
    #[error("found {found} approvals of the new root; wanted {threshold}")]
    #[non_exhaustive]
    TooFewApprovals {
        /// Approvals of this key.
        found: usize,
        /// The policy's threshold.
        threshold: usize,
    },
    /// Enough helpers have approved, but not this key.
    #[error(
        "found {found} approvals of the new root; wanted {threshold}, and the others name another key"
    )]
    #[non_exhaustive]
    ApprovalsForAnotherKey {
        /// Approvals of this key.
        found: usize,
        /// The policy's threshold.
        threshold: usize,
    },
    /// An earlier rotation used up the approvals of this key.
    #[error("the approvals of the new root were used up by link {rotated_at}")]
    #[non_exhaustive]
    ApprovalsUsed {
        /// That rotation's link.
        rotated_at: u64,
    },
    /// A certificate comes after the first link.
    #[error("the chain has begun; add the device with a delegation")]
    LateCertificate,
    /// The chain has another link where the remembered head was.
    #[error("found the link {found}; wanted the remembered head {remembered}")]
    #[non_exhaustive]
    ChainForked {
        /// The remembered head.
        remembered: Head,
        /// The link with that number.
        found: LinkHash,
    },
    /// The chain ends before the remembered head.
    #[error("found {links} links; wanted the remembered head {remembered}")]
    #[non_exhaustive]
    ChainTruncated {
        /// The remembered head.
        remembered: Head,
        /// The chain's length.
        links: u64,
    },
    /// The method or the target is not what HTTP can carry.
    #[error("found {found:?}; wanted {wanted}")]
    #[non_exhaustive]
    InvalidRequestLine {
        /// The start of the text.
        found: String,
        /// What is allowed.
        wanted: &'static str,
    },
    /// One of the four headers comes twice.
    #[error("found twice; wanted once")]
    DuplicateHeader,
    /// A timestamp is not in its one spelling.
    #[error("found {found:?}; wanted Unix seconds with no plus sign or leading zero")]
    #[non_exhaustive]
    InvalidTimestamp {
        /// The start of the text.
        found: String,
    },
    /// A nonce is empty, too long or not printable.
    #[error(
        "found {found:?}; wanted 1 to 64 printable ASCII characters with no space at either end"
    )]
    #[non_exhaustive]
    InvalidNonce {
        /// The start of the text.
        found: String,
    },
    /// A request's body is past the limit.
    #[error("found a body of {found} bytes; wanted at most {limit}")]
    #[non_exhaustive]
    BodyTooLarge {
        /// Its length.
        found: usize,
        /// The limit.
        limit: usize,
    },
    /// A request or a login certificate is too old or too far ahead.
    #[error("found {found}; wanted {earliest} to {latest}")]
    #[non_exhaustive]
    StaleTimestamp {
        /// Its Unix time.
        found: i64,
        /// The earliest fresh time.
        earliest: i64,
        /// The latest fresh time.
        latest: i64,
    },
    /// A request or a login certificate has been accepted before.
    #[error("key {kid} has already used this nonce")]
    #[non_exhaustive]
    ReplayedNonce {
        /// The signer.
        kid: Kid,
    },
    /// There is no room to remember the nonce, so the request is not accepted.
    #[error("the limit of {limit} remembered nonces {scope} is reached; try again later")]
    #[non_exhaustive]
    NonceGuardFull {
        /// The limit.
        limit: usize,
        /// Whether it is the limit in all or for one key.
        scope: &'static str,
    },
    /// The nonce file failed, so the request is not accepted. The code is the cause's own.
    #[error("{0}")]
    State(sig_core::StateError),
    /// A new device or root is a key of small order.
    #[error("{kid} is a key of small order, which is nobody's own; wanted a key made from a seed")]
    #[non_exhaustive]
    WeakKey {
        /// The key.
        kid: Kid,
    },
    /// An approval names an earlier head of its helper than another did before it.
    #[error(
        "found the helper's link {found}; wanted none before {earlier}, which an earlier approval names"
    )]
    #[non_exhaustive]
    HelperHeadMovedBack {
        /// The head that this approval names.
        found: Head,
        /// The furthest head named before.
        earlier: Head,
    },
    /// Link 1 lists the account's certificates, and another has been admitted.
    #[error("a certificate admits device {kid}, which is not on this list")]
    #[non_exhaustive]
    UnlistedCertificate {
        /// The device.
        kid: Kid,
    },
    /// Link 1 lists a certificate that the store lacks, and could not take later.
    #[error("lists device {kid}, whose certificate must be stored first")]
    #[non_exhaustive]
    MissingCertificate {
        /// The device.
        kid: Kid,
    },
    /// The store holds the helper, and an approval needs what only another copy of them has.
    #[error(
        "relies on a link or a certificate that was supplied for helper {helper}, and is not in \
         the database's own chain of that account"
    )]
    #[non_exhaustive]
    HelperNotStored {
        /// The helper.
        helper: AccountId,
    },
    /// A chain comes with a certificate that the caller's own copy of that chain lacks.
    #[error(
        "device {kid} has a certificate here, and none in your own copy of this chain; whoever once saw a certificate can add it"
    )]
    #[non_exhaustive]
    DisputedCertificate {
        /// The device.
        kid: Kid,
    },
    /// A link relies on a helper whose own links were refused in the same write.
    #[error("the link relies on helper {helper}, whose own chain was refused")]
    #[non_exhaustive]
    HelperRefused {
        /// The helper.
        helper: AccountId,
    },
    /// A helper's chain is new to the store, and lacks what a stored approval relies on.
    #[error(
        "link {seqno} of account {account} is a stored approval by device {device} at link {head} \
         of this account; wanted a chain that has both"
    )]
    #[non_exhaustive]
    ApprovalStranded {
        /// The account that was helped.
        account: AccountId,
        /// The approval's link.
        seqno: u64,
        /// The device that signed it.
        device: Kid,
        /// The head that it names.
        head: LinkHash,
    },
    /// A kid, hash, id, key or signature that is given as bytes has the wrong length.
    #[error("found {found} bytes; wanted {wanted}")]
    #[non_exhaustive]
    WrongByteLength {
        /// Its length.
        found: usize,
        /// The length it needs.
        wanted: usize,
    },
    /// Several accounts have the signer's key, and none was named.
    #[error("found the key {kid} in several accounts; wanted the account to be named")]
    #[non_exhaustive]
    AmbiguousSigner {
        /// The signer.
        kid: Kid,
    },
    /// A backup cannot be opened or made. The cause's code is kept.
    #[error(transparent)]
    Backup(sig_core::KeyError),
}

impl ErrorKind {
    /// The stable kebab-case code.
    pub fn code(&self) -> &'static str {
        match self {
            Self::Json(error) => error.code(),
            Self::UnsupportedVersion { .. } => "unsupported-version",
            Self::MissingField => "missing-field",
            Self::UnknownField { .. } => "unknown-field",
            Self::WrongType { .. } => "wrong-type",
            Self::WrongLength { .. } | Self::WrongByteLength { .. } => "wrong-length",
            Self::InvalidBase64 { .. } => "invalid-base64",
            Self::InvalidUuid { .. } => "invalid-uuid",
            Self::InvalidKey => "invalid-key",
            Self::OutOfRange { .. } => "out-of-range",
            Self::KeyMismatch { .. } => "key-mismatch",
            Self::UnknownSigner { .. } => "unknown-signer",
            Self::WrongKeyAlgorithm { .. } => "wrong-key-algorithm",
            Self::BadSignature { .. } => "bad-signature",
            Self::SignerFailed(_) => "signer-failed",
            Self::UnknownPayloadType { .. } => "unknown-payload-type",
            Self::UnknownAccount { .. } => "unknown-account",
            Self::WrongAccount { .. } => "wrong-account",
            Self::StalePrevHash { .. } => "stale-prev-hash",
            Self::WrongSigner { .. } => "wrong-signer",
            Self::RetiredRoot { .. } => "retired-root",
            Self::RevokedDevice { .. } => "revoked-device",
            Self::UnknownDevice { .. } => "unknown-device",
            Self::UnknownDeviceKey { .. } => "unknown-device-key",
            Self::KidReused { .. } => "kid-reused",
            Self::UnknownEndorsement { .. } => "unknown-endorsement",
            Self::DuplicateHelper { .. } => "duplicate-helper",
            Self::NoPolicy => "no-policy",
            Self::StalePolicy { .. } => "stale-policy",
            Self::NotAHelper { .. } => "not-a-helper",
            Self::UnknownHelperChain { .. } => "unknown-helper-chain",
            Self::WrongHelperChain { .. } => "wrong-helper-chain",
            Self::UnknownHelperHead { .. } => "unknown-helper-head",
            Self::HelperRootChanged { .. } => "helper-root-changed",
            Self::DuplicateApproval { .. } => "duplicate-approval",
            Self::TooFewApprovals { .. } => "too-few-approvals",
            Self::ApprovalsForAnotherKey { .. } => "approvals-for-another-key",
            Self::ApprovalsUsed { .. } => "approvals-used",
            Self::LateCertificate => "late-certificate",
            Self::ChainForked { .. } => "chain-forked",
            Self::Backup(cause) => cause.code(),
            Self::ChainTruncated { .. } => "chain-truncated",
            Self::InvalidRequestLine { .. } => "invalid-request-line",
            Self::DuplicateHeader => "duplicate-header",
            Self::InvalidTimestamp { .. } => "invalid-timestamp",
            Self::InvalidNonce { .. } => "invalid-nonce",
            Self::BodyTooLarge { .. } => "body-too-large",
            Self::StaleTimestamp { .. } => "stale-timestamp",
            Self::ReplayedNonce { .. } => "replayed-nonce",
            Self::NonceGuardFull { .. } => "nonce-guard-full",
            Self::State(error) => error.code(),
            Self::WeakKey { .. } => "weak-key",
            Self::HelperHeadMovedBack { .. } => "helper-head-moved-back",
            Self::UnlistedCertificate { .. } => "unlisted-certificate",
            Self::MissingCertificate { .. } => "missing-certificate",
            Self::HelperNotStored { .. } => "helper-not-stored",
            Self::HelperRefused { .. } => "helper-refused",
            Self::DisputedCertificate { .. } => "disputed-certificate",
            Self::ApprovalStranded { .. } => "approval-stranded",
            Self::AmbiguousSigner { .. } => "ambiguous-signer",
        }
    }

    pub(crate) fn out_of_range(found: &str, wanted: &'static str) -> Self {
        Self::OutOfRange {
            found: excerpt(found),
            wanted,
        }
    }
}

/// Shows `null` for a hash or a head that is absent.
struct OrNull<'a, T>(&'a Option<T>);

impl<T: fmt::Display> fmt::Display for OrNull<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Some(value) => value.fmt(f),
            None => f.write_str("null"),
        }
    }
}
