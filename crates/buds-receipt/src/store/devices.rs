//! The keys that the app keeps in its `devices` table.

use std::format;
use std::string::String;
use std::vec::Vec;

use sig_core::{Algorithm, PublicKey};

use super::Store;
use super::error::{OrStoreError, StoreError};
use crate::error::excerpt;
use crate::schema::decode_base64;

/// A device that the app knows: the phone itself, or one of a jar's members.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DeviceKey {
    did: String,
    device_id: String,
    key: PublicKey,
    is_active: bool,
}

impl DeviceKey {
    /// Whose device it is.
    pub fn did(&self) -> &str {
        &self.did
    }

    /// The device's id.
    pub fn device_id(&self) -> &str {
        &self.device_id
    }

    /// Its signing key.
    pub fn key(&self) -> &PublicKey {
        &self.key
    }

    /// Whether its status is `active`. Do not trust one that is not.
    pub fn is_active(&self) -> bool {
        self.is_active
    }
}

impl Store {
    /// The devices in the app's database. Its receipts verify under these keys if the file is
    /// consistent, which does not show that it is genuine.
    ///
    /// # Errors
    /// `store-failed` if there is no such table, as in our own databases, or a row has no key.
    pub fn device_keys(&self) -> Result<Vec<DeviceKey>, StoreError> {
        let sql = "SELECT owner_did, device_id, pubkey_ed25519, status IS 'active' FROM devices ORDER BY 1, 2";
        let mut statement = self.connection.prepare(sql).or_store_error()?;
        let rows = statement
            .query_map([], |row| row.try_into())
            .or_store_error()?;
        let devices = rows.map(|row| {
            let (did, device_id, key, is_active): (String, String, String, bool) =
                row.or_store_error()?;
            let key = decode_base64(&key)
                .and_then(|it| PublicKey::from_bytes(Algorithm::Ed25519, &it).ok());
            let key = key.ok_or_else(|| {
                StoreError::database(format!(
                    "the device {:?} has no Ed25519 key in base64",
                    excerpt(&device_id)
                ))
            })?;
            Ok(DeviceKey {
                did,
                device_id,
                key,
                is_active,
            })
        });
        let devices = devices.collect();
        self.connection.check_unchanged().or_store_error()?;
        devices
    }
}
