//! What a chain's rules let pass, and whoever relies on it should know.

use alloc::string::String;
use core::fmt;

use crate::ids::{AccountId, Kid};

/// A reason to doubt a chain that is valid.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Caution {
    /// An approval's device has been revoked, so a thief may have signed it.
    #[error(
        "link {seqno} is an approval by device {device} of helper {helper}, which has since been \
         revoked; the chain cannot show that it was signed before that{}",
        UsedBy(*.rotated_at)
    )]
    #[non_exhaustive]
    DeviceSinceRevoked {
        /// The approval's link.
        seqno: u64,
        /// The helper.
        helper: AccountId,
        /// The helper's device.
        device: Kid,
        /// The rotation that counted the approval, if one has.
        rotated_at: Option<u64>,
    },
    /// A helper's chain cannot be read to its end, where there may be a revocation.
    #[error("the chain of helper {helper} fails after the links that this one needs: {cause}")]
    #[non_exhaustive]
    HelperChainInvalid {
        /// The last link that relies on the helper.
        seqno: u64,
        /// The helper.
        helper: AccountId,
        /// The refusal's message.
        cause: String,
    },
    /// An approval names an earlier head of its helper than another did before it.
    #[error("link {seqno} names an earlier head of helper {helper} than a link before it did")]
    #[non_exhaustive]
    HelperHeadMovedBack {
        /// The approval's link.
        seqno: u64,
        /// The helper.
        helper: AccountId,
    },
    /// A device, or an approved root, is a key of small order.
    #[error("{kid} is a key of small order, for which a lax verifier takes anyone's signature")]
    #[non_exhaustive]
    WeakKey {
        /// The link that names the key; 0 for a certificate.
        seqno: u64,
        /// The key.
        kid: Kid,
    },
    /// A device has only its certificate to show, which anyone who once saw it could have added.
    #[error(
        "device {device} of account {account} is admitted by a certificate, and link 1 of that \
         account has no list of certificates to show that it belongs"
    )]
    #[non_exhaustive]
    CertificatesNotListed {
        /// Link 1 or, for a helper's device, the last link that relies on its approval.
        seqno: u64,
        /// The device's account.
        account: AccountId,
        /// The device.
        device: Kid,
    },
    /// An approval's helper may have been taken over: their own root rests on a doubtful rotation.
    #[error(
        "link {seqno} is an approval by helper {helper}, whose root rests on the doubtful rotation \
         in link {helper_rotation} of their own chain; whoever gained by that may have signed it{}",
        UsedBy(*.rotated_at)
    )]
    #[non_exhaustive]
    HelperRootDoubtful {
        /// The approval's link.
        seqno: u64,
        /// The helper.
        helper: AccountId,
        /// The first doubtful rotation on the helper's chain.
        helper_rotation: u64,
        /// The rotation that counted the approval, if one has.
        rotated_at: Option<u64>,
    },
    /// All that a store knows of a helper came with their approval. It is given only then.
    #[error(
        "link {seqno} is an approval by helper {helper}, whose chain came with it and was not \
         known before; the approver alone vouches that it has not been cut short of a revocation"
    )]
    #[non_exhaustive]
    HelperUnconfirmed {
        /// The approval's link.
        seqno: u64,
        /// The helper.
        helper: AccountId,
    },
}

impl Caution {
    /// The stable kebab-case code.
    pub fn code(&self) -> &'static str {
        match self {
            Self::DeviceSinceRevoked { .. } => "helper-device-since-revoked",
            Self::HelperChainInvalid { .. } => "helper-chain-invalid",
            Self::HelperHeadMovedBack { .. } => "helper-head-moved-back",
            Self::WeakKey { .. } => "weak-key",
            Self::CertificatesNotListed { .. } => "certificates-not-listed",
            Self::HelperRootDoubtful { .. } => "helper-root-doubtful",
            Self::HelperUnconfirmed { .. } => "helper-chain-unconfirmed",
        }
    }

    /// The number of the last link that it is about. A rotation shares its approvals' cautions.
    pub fn seqno(&self) -> u64 {
        match *self {
            Self::DeviceSinceRevoked {
                seqno, rotated_at, ..
            }
            | Self::HelperRootDoubtful {
                seqno, rotated_at, ..
            } => rotated_at.unwrap_or(seqno),
            Self::HelperChainInvalid { seqno, .. }
            | Self::HelperHeadMovedBack { seqno, .. }
            | Self::HelperUnconfirmed { seqno, .. }
            | Self::WeakKey { seqno, .. }
            | Self::CertificatesNotListed { seqno, .. } => seqno,
        }
    }
}

struct UsedBy(Option<u64>);

impl fmt::Display for UsedBy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0
            .iter()
            .try_for_each(|seqno| write!(f, ", and the rotation in link {seqno} relies on it"))
    }
}
