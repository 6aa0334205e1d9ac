//! What a key is to an account.

use sig_core::PublicKey;

use super::{Chain, Device};
use crate::error::{Error, ErrorKind};
use crate::ids::{AccountId, Kid};
use crate::key::NamedKey;

/// A key that an account has or had, by its verified chain.
///
/// An account can delegate to any public key, so this does not show that the key's holder agreed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct AccountKey {
    account: AccountId,
    key: NamedKey,
    role: Role,
    ended_at: Option<u64>,
}

/// What a key is for. It has one role in an account, for good.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Role {
    /// The first root, or one that a rotation brought in.
    Root,
    /// A device, delegated or certified.
    Device,
}

impl Chain {
    /// The root or the device with this kid, whether or not it is still active.
    pub fn account_key(&self, kid: &Kid) -> Option<AccountKey> {
        if let Some(device) = self.device(kid) {
            return Some(AccountKey::of_device(self.account, device));
        }
        let ended_at = self.retired_at.get(kid).copied();
        let key = *ended_at.map_or(Some(&self.root), |at| self.retired_roots.get(&at))?;
        (key.kid == *kid).then_some(AccountKey {
            account: self.account,
            key,
            role: Role::Root,
            ended_at,
        })
    }
}

impl AccountKey {
    pub(crate) fn of_device(account: AccountId, device: &Device) -> Self {
        Self {
            account,
            key: device.key,
            role: Role::Device,
            ended_at: device.revoked_at,
        }
    }

    /// The account.
    pub fn account(&self) -> AccountId {
        self.account
    }

    /// The public key.
    pub fn key(&self) -> &PublicKey {
        &self.key.key
    }

    /// Whether it is a root or a device.
    pub fn role(&self) -> Role {
        self.role
    }

    /// The link that revoked or replaced it; none while it is active.
    pub fn ended_at(&self) -> Option<u64> {
        self.ended_at
    }

    pub(crate) fn check_active_device(&self) -> Result<(), Error> {
        let (kid, wanted) = (self.key.kid, "an active device");
        Err(Error::from(match (self.role, self.ended_at) {
            (Role::Device, None) => return Ok(()),
            (Role::Device, Some(revoked_at)) => ErrorKind::RevokedDevice { kid, revoked_at },
            (Role::Root, Some(rotated_at)) => ErrorKind::RetiredRoot { kid, rotated_at },
            (Role::Root, None) => ErrorKind::WrongSigner { kid, wanted },
        }))
    }
}
