//! Adding and revoking devices.

use alloc::vec;

use sig_core::PublicKey;

use super::{Members, key_of};
use crate::error::Error;
use crate::ids::Kid;
use crate::json::{Object, quoted};
use crate::key::NamedKey;

/// Adds a device to the account.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DeviceDelegation {
    kid: Kid,
    pub(crate) key: Option<NamedKey>,
}

impl DeviceDelegation {
    pub(super) const NAMES: &[&str] = &["device_kid", "device_pubkey", "prev_hash"];

    /// Delegates to `device`.
    ///
    /// # Errors
    ///
    /// `wrong-key-algorithm` unless it is an Ed25519 key.
    pub fn new(device: &PublicKey) -> Result<Self, Error> {
        let key = NamedKey::new(device)?;
        Ok(Self {
            kid: key.kid,
            key: Some(key),
        })
    }

    /// Delegates by kid alone. Whoever verifies the chain must get the key elsewhere.
    pub fn by_kid(kid: Kid) -> Self {
        Self { kid, key: None }
    }

    /// The device's kid.
    pub fn device_kid(&self) -> Kid {
        self.kid
    }

    /// The device's key, if the payload has it.
    pub fn device_pubkey(&self) -> Option<&PublicKey> {
        self.key.as_ref().map(|named| &named.key)
    }

    pub(super) fn read(payload: Object<'_, '_>) -> Result<Self, Error> {
        let kid = payload.required("device_kid")?.parse()?;
        let key = payload
            .optional("device_pubkey")
            .map(|key| key_of(kid, key))
            .transpose()?;
        Ok(Self { kid, key })
    }

    pub(super) fn members(&self) -> Members {
        let mut members = vec![("device_kid", quoted(self.kid))];
        members.extend(
            self.key
                .map(|key| ("device_pubkey", quoted(key.base64url()))),
        );
        members
    }
}

/// Revokes a device for good.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DeviceRevocation {
    kid: Kid,
}

impl DeviceRevocation {
    pub(super) const NAMES: &[&str] = &["device_kid", "prev_hash"];

    /// Revokes the device with this kid.
    pub fn new(device: Kid) -> Self {
        Self { kid: device }
    }

    /// The device's kid.
    pub fn device_kid(&self) -> Kid {
        self.kid
    }

    pub(super) fn read(payload: Object<'_, '_>) -> Result<Self, Error> {
        payload.required("device_kid")?.parse().map(Self::new)
    }

    pub(super) fn members(&self) -> Members {
        vec![("device_kid", quoted(self.kid))]
    }
}
