//! What a chain's rules let pass, and whoever relies on it should know.

use alloc::collections::BTreeMap;
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::fmt;

use super::{Approval, Chain, Device, Directory};
use crate::error::{Error, ErrorKind};
use crate::ids::{AccountId, Head, Kid};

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
        }
    }

    /// The number of the last link that it is about. A rotation shares its approvals' cautions.
    pub fn seqno(&self) -> u64 {
        match *self {
            Self::DeviceSinceRevoked {
                seqno, rotated_at, ..
            } => rotated_at.unwrap_or(seqno),
            Self::HelperChainInvalid { seqno, .. }
            | Self::HelperHeadMovedBack { seqno, .. }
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

impl Chain {
    /// What is doubtful about the chain, in the order of its links. `directory` should have each
    /// helper's chain up to date. Links up to a `remembered` head were judged when they were
    /// seen, and draw no caution about devices that have been revoked since.
    ///
    /// # Errors
    ///
    /// Those of [`check_head`](Self::check_head).
    pub fn cautions(
        &self,
        remembered: Option<Head>,
        directory: &impl Directory,
    ) -> Result<Vec<Caution>, Error> {
        self.cautions_given(remembered, directory, BTreeMap::new())
    }

    /// `faults` says why some helpers' chains end early in `directory`.
    pub(crate) fn cautions_given(
        &self,
        remembered: Option<Head>,
        directory: &impl Directory,
        mut faults: BTreeMap<AccountId, String>,
    ) -> Result<Vec<Caution>, Error> {
        remembered.iter().try_for_each(|it| self.check_head(it))?;
        let judged = remembered.map_or(0, |head| head.seqno());
        let mut cautions = self.cautions.clone();
        let unlisted = self.devices().filter(|device| self.is_unlisted(device));
        cautions.extend(unlisted.map(|device| Caution::CertificatesNotListed {
            seqno: 1,
            account: self.account,
            device: device.kid(),
        }));

        let mut last_use = BTreeMap::new();
        for approval in self.approval_history() {
            let &Approval {
                seqno,
                helper,
                device: kid,
                ..
            } = approval;
            let rotated_at = self.recovery.counted_at(seqno);
            let last = rotated_at.unwrap_or(seqno);
            let is_since_revoked = if helper == self.account {
                // Here the order is known, and only a rotation can come after the revocation.
                let revoked_at = self.device(&kid).and_then(Device::revoked_at);
                revoked_at.is_some_and(|revoked_at| revoked_at < last)
            } else {
                last_use.insert(helper, last);
                let chain = directory.helper_chain(&helper);
                let Some((chain, device)) = chain.and_then(|it| Some((it, it.device(&kid)?)))
                else {
                    let unknown = || ErrorKind::UnknownHelperChain { helper }.to_string();
                    faults.entry(helper).or_insert_with(unknown);
                    continue;
                };
                if chain.is_unlisted(device) {
                    cautions.push(Caution::CertificatesNotListed {
                        seqno: last,
                        account: helper,
                        device: kid,
                    });
                }
                !device.is_active()
            };
            if is_since_revoked && last > judged {
                cautions.push(Caution::DeviceSinceRevoked {
                    seqno,
                    helper,
                    device: kid,
                    rotated_at,
                });
            }
        }
        cautions.extend(faults.into_iter().filter_map(|(helper, cause)| {
            Some(Caution::HelperChainInvalid {
                seqno: *last_use.get(&helper)?,
                helper,
                cause,
            })
        }));
        cautions.sort_by_key(Caution::seqno);
        Ok(cautions)
    }

    fn is_unlisted(&self, device: &Device) -> bool {
        device.added_at.is_none() && self.head().is_some() && self.listed.is_none()
    }
}
