//! What is odd about a receipt whose signature holds.

use alloc::string::String;

use data_encoding::HEXLOWER;

use crate::{Cid, Error};

/// Something that does not stop a receipt from verifying, but that a reader should know.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Warning {
    /// The receipt breaks a rule of the registry, or has a type or field that the registry lacks.
    /// This is the error that signing it would have given, and the warning has its code.
    #[error(transparent)]
    BrokenRule(Error),
    /// An array that should be sorted is not, so the same content has a second CID.
    #[error("{path}: found items that are not sorted; wanted them in order of their UTF-8 bytes")]
    #[non_exhaustive]
    UnsortedArray {
        /// The array's name.
        field: &'static str,
        /// Where it is, such as `payload.effects`.
        path: String,
        /// Where it starts in the preimage.
        offset: usize,
    },
    /// `blobs` is empty, so the same content has a second CID.
    #[error("blobs: found an empty array; wanted the field left out")]
    EmptyBlobs,
    /// An app receipt has no parent, yet its root is not `SELF`. It counts as a first version.
    #[error("rootCID: found {found:?} in a first version; wanted \"SELF\"")]
    #[non_exhaustive]
    StrayRoot {
        /// The root that was signed.
        found: String,
    },
    /// The JSON header has a member that the preimage cannot vouch for. It was dropped.
    #[error("the header's {name:?} is not signed, and was ignored")]
    #[non_exhaustive]
    UnsignedField {
        /// The member's name.
        name: String,
        /// The same, escaped as a path is.
        path: String,
    },
    /// A double is `-0.0`, so the same content has a second CID. Only the first is reported.
    #[error("{path}: found -0.0, which strict DAG-CBOR readers refuse; wanted 0.0")]
    #[non_exhaustive]
    NegativeZero {
        /// Where it is, such as `payload.fuzzy_lon`.
        path: String,
        /// Where it starts in the preimage.
        offset: usize,
    },
    /// The DID is `did:buds:` and the base58 of a key's first 20 bytes, and another key signed.
    #[error(
        "{path}: found a signer's key that starts with {}; wanted one that starts with {}, as the DID says",
        HEXLOWER.encode(found),
        HEXLOWER.encode(named)
    )]
    #[non_exhaustive]
    DidKeyMismatch {
        /// The start of the signer's key.
        found: [u8; 20],
        /// The start of the key that the DID names.
        named: [u8; 20],
        /// The DID's field: `did`, or in a jar `sender_did`.
        path: &'static str,
    },
    /// A time that is about to be signed looks like Unix seconds. Verification takes any time.
    #[error("{path}: found {found}, which looks like seconds; wanted Unix milliseconds")]
    #[non_exhaustive]
    TimeInSeconds {
        /// The time's name.
        field: &'static str,
        /// Its value.
        found: i64,
        /// Where it is, such as `payload.expires_at`.
        path: String,
    },
    /// An edit that is about to be stored follows a version that no trusted key signed, so the
    /// chain will not verify under those keys alone.
    #[error(
        "the stored parent {parent} was signed by another key, which is not among those trusted"
    )]
    #[non_exhaustive]
    UntrustedParent {
        /// The parent that the edit names.
        parent: Cid,
    },
    /// A decimal that is about to be signed in the app's dialect is so small that it may not have
    /// been scaled.
    #[error(
        "{path}: found {found}, which the app will divide by {factor}; give it multiplied by that, unless it is already"
    )]
    #[non_exhaustive]
    MaybeUnscaled {
        /// Its value.
        found: i64,
        /// What the app multiplies by.
        factor: i64,
        /// Where it is, such as `payload.thc_percent`.
        path: String,
    },
    /// A time that is about to be signed looks like microseconds or nanoseconds.
    #[error(
        "{path}: found {found}, which looks like microseconds or nanoseconds; wanted Unix milliseconds"
    )]
    #[non_exhaustive]
    TimeTooFine {
        /// Its value.
        found: i64,
        /// Where it is, such as `payload.expires_at`.
        path: String,
    },
}

/// A hostile receipt could otherwise earn a warning for every few bytes.
pub(crate) const MAX_WARNINGS: usize = 32;

impl Warning {
    /// A stable, kebab-case name for this warning.
    pub fn code(&self) -> &'static str {
        match self {
            Self::BrokenRule(error) => error.code(),
            Self::UnsortedArray { .. } => "unsorted-array",
            Self::EmptyBlobs => "empty-blobs",
            Self::StrayRoot { .. } => "stray-root",
            Self::UnsignedField { .. } => "unsigned-field",
            Self::NegativeZero { .. } => "negative-zero",
            Self::DidKeyMismatch { .. } => "did-key-mismatch",
            Self::TimeInSeconds { .. } => "time-in-seconds",
            Self::TimeTooFine { .. } => "time-too-fine",
            Self::UntrustedParent { .. } => "untrusted-parent",
            Self::MaybeUnscaled { .. } => "maybe-unscaled",
        }
    }

    /// The field that this is about, spelt as in [`Error::path`].
    pub fn path(&self) -> Option<&str> {
        match self {
            Self::BrokenRule(error) => error.path(),
            Self::UnsortedArray { path, .. }
            | Self::UnsignedField { path, .. }
            | Self::NegativeZero { path, .. }
            | Self::MaybeUnscaled { path, .. }
            | Self::TimeTooFine { path, .. }
            | Self::TimeInSeconds { path, .. } => Some(path),
            Self::DidKeyMismatch { path, .. } => Some(path),
            Self::EmptyBlobs => Some("blobs"),
            Self::StrayRoot { .. } => Some("rootCID"),
            Self::UntrustedParent { .. } => Some("parentCID"),
        }
    }

    /// The byte of the preimage that this is about, where that is known.
    pub fn offset(&self) -> Option<usize> {
        match self {
            Self::BrokenRule(error) => error.offset(),
            Self::UnsortedArray { offset, .. } | Self::NegativeZero { offset, .. } => Some(*offset),
            _ => None,
        }
    }
}
