//! Whose fault an error is, in the terms of HTTP.

use super::ErrorKind;

/// The class of an error, for a service that must choose a status.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Category {
    /// 400: the input is not what the format allows, whatever the state.
    Malformed,
    /// 401: nothing shows that a key which may act signed this, and signed it just now.
    Unauthenticated,
    /// 403: the signer's key or account does not have the role that this needs.
    Forbidden,
    /// 404: no root key is trusted for the account.
    NotFound,
    /// 409: the chain has moved on, or has this already. Read it again.
    Conflict,
    /// 413: the input is past a limit of size.
    TooLarge,
    /// 422: the link relies on something that the chain, or its keeper, does not have.
    Unsatisfied,
    /// 429: there is no room for another nonce yet.
    TooManyRequests,
    /// 500: the fault is the service's own. Log the message, and do not send it.
    Internal,
    /// 503: another writer held the database for too long. Try again.
    Unavailable,
}

impl Category {
    /// The HTTP status code.
    pub fn http_status(self) -> u16 {
        match self {
            Self::Malformed => 400,
            Self::Unauthenticated => 401,
            Self::Forbidden => 403,
            Self::NotFound => 404,
            Self::Conflict => 409,
            Self::TooLarge => 413,
            Self::Unsatisfied => 422,
            Self::TooManyRequests => 429,
            Self::Internal => 500,
            Self::Unavailable => 503,
        }
    }
}

impl ErrorKind {
    pub(super) fn category(&self) -> Category {
        match self {
            Self::Json(error) if matches!(error.kind(), canon_json::ErrorKind::TooLarge { .. }) => {
                Category::TooLarge
            }
            Self::Json(_)
            | Self::UnsupportedVersion { .. }
            | Self::MissingField
            | Self::UnknownField { .. }
            | Self::WrongType { .. }
            | Self::WrongLength { .. }
            | Self::WrongByteLength { .. }
            | Self::InvalidBase64 { .. }
            | Self::InvalidUuid { .. }
            | Self::InvalidKey
            | Self::OutOfRange { .. }
            | Self::WrongKeyAlgorithm { .. }
            | Self::UnknownPayloadType { .. }
            | Self::WrongAccount { .. }
            | Self::DuplicateHelper { .. }
            | Self::WeakKey { .. }
            | Self::Backup(_)
            | Self::InvalidRequestLine { .. } => Category::Malformed,
            Self::KeyMismatch { .. }
            | Self::UnknownSigner { .. }
            | Self::AmbiguousSigner { .. }
            | Self::BadSignature { .. }
            | Self::RetiredRoot { .. }
            | Self::RevokedDevice { .. }
            | Self::DuplicateHeader
            | Self::InvalidTimestamp { .. }
            | Self::InvalidNonce { .. }
            | Self::StaleTimestamp { .. }
            | Self::ReplayedNonce { .. } => Category::Unauthenticated,
            Self::WrongSigner { .. } | Self::NotAHelper { .. } | Self::HelperRootChanged { .. } => {
                Category::Forbidden
            }
            Self::UnknownAccount { .. } => Category::NotFound,
            Self::StalePrevHash { .. }
            | Self::StalePolicy { .. }
            | Self::KidReused { .. }
            | Self::DuplicateApproval { .. }
            | Self::ApprovalsUsed { .. }
            | Self::LateCertificate
            | Self::ChainForked { .. }
            | Self::ChainTruncated { .. }
            | Self::HelperHeadMovedBack { .. }
            | Self::UnlistedCertificate { .. }
            | Self::ApprovalStranded { .. } => Category::Conflict,
            Self::BodyTooLarge { .. } => Category::TooLarge,
            Self::UnknownDevice { .. }
            | Self::UnknownDeviceKey { .. }
            | Self::UnknownEndorsement { .. }
            | Self::NoPolicy
            | Self::UnknownHelperChain { .. }
            | Self::UnknownHelperHead { .. }
            | Self::TooFewApprovals { .. }
            | Self::ApprovalsForAnotherKey { .. }
            | Self::MissingCertificate { .. }
            | Self::DisputedCertificate { .. }
            | Self::HelperRefused { .. }
            | Self::HelperNotStored { .. } => Category::Unsatisfied,
            Self::NonceGuardFull { .. } => Category::TooManyRequests,
            Self::SignerFailed(_) | Self::State(_) | Self::WrongHelperChain { .. } => {
                Category::Internal
            }
        }
    }
}
