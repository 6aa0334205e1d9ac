//! The records that a chain keeps about devices and approvals.

use sig_core::PublicKey;

use crate::ids::{AccountId, Kid};
use crate::key::NamedKey;

/// A device of an account.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Device {
    pub(super) key: NamedKey,
    pub(super) added_at: Option<u64>,
    pub(super) revoked_at: Option<u64>,
}

impl Device {
    /// Its kid.
    pub fn kid(&self) -> Kid {
        self.key.kid
    }

    /// Its public key.
    pub fn key(&self) -> &PublicKey {
        &self.key.key
    }

    /// The link that delegated it; none for a device admitted by certificate.
    pub fn added_at(&self) -> Option<u64> {
        self.added_at
    }

    /// The revocation or rotation that ended it.
    pub fn revoked_at(&self) -> Option<u64> {
        self.revoked_at
    }

    /// Whether it may sign now.
    pub fn is_active(&self) -> bool {
        self.revoked_at.is_none()
    }
}

/// A helper's approval of a new root key.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Approval {
    pub(super) seqno: u64,
    pub(super) helper: AccountId,
    pub(super) device: Kid,
    pub(super) new_root: Kid,
}

impl Approval {
    /// The number of its link.
    pub fn seqno(&self) -> u64 {
        self.seqno
    }

    /// The helper's account.
    pub fn helper(&self) -> AccountId {
        self.helper
    }

    /// The helper's device that signed.
    pub fn device(&self) -> Kid {
        self.device
    }

    /// The key that it approves.
    pub fn new_root(&self) -> Kid {
        self.new_root
    }
}
