//! The user's keys, indexed for each format, and the cache that makes the busy ones faster.

use std::collections::HashMap;
use std::sync::{Mutex, MutexGuard, PoisonError};

use sig_core::{CachedKey, KeyCache, PublicKey, SecretKey};
use tc_envelope::Kid;

use super::verdict::Refusal;
use crate::format::Format;
use crate::keys::Keyring;

pub(super) struct Trust {
    pub(super) keyring: Keyring,
    thread: HashMap<[u8; 32], PublicKey>,
    tc: HashMap<Kid, PublicKey>,
}

impl Trust {
    pub(super) fn new(keyring: Keyring) -> Self {
        let thread = keyring
            .for_format(Format::Thread)
            .filter_map(|key| Some((*key.as_ed25519()?, *key)))
            .collect();
        let tc = keyring
            .for_format(Format::Tc)
            .filter_map(|key| Some((Kid::of(key).ok()?, *key)))
            .collect();
        Self {
            keyring,
            thread,
            tc,
        }
    }

    /// The trusted key that a THREAD message carries.
    pub(super) fn carried(&self, key: &[u8; 32]) -> Result<&PublicKey, Refusal> {
        self.thread
            .get(key)
            .ok_or_else(|| Refusal::key_mismatch(&data_encoding::HEXLOWER.encode(key)))
    }

    /// The key with this kid; or else the only key there is, for the library to refuse.
    pub(super) fn by_kid(&self, kid: Kid) -> Option<&PublicKey> {
        self.tc.get(&kid).or_else(|| self.only(Format::Tc))
    }

    pub(super) fn only(&self, format: Format) -> Option<&PublicKey> {
        let mut keys = self.keyring.for_format(format);
        keys.next().filter(|_| keys.next().is_none())
    }

    /// What the only key's public half would be, were it really a secret seed. Nothing tells 32
    /// bytes of one from 32 bytes of the other.
    pub(super) fn if_it_is_a_seed(&self, format: Format) -> Option<PublicKey> {
        Some(*SecretKey::ed25519(self.only(format)?.as_ed25519()?).public_key())
    }
}

/// One cache of prepared keys for all threads.
#[derive(Default)]
pub(super) struct SharedCache(Mutex<KeyCache>);

impl SharedCache {
    pub(super) fn get(&self, key: &PublicKey) -> CachedKey {
        self.lock().get(key)
    }

    /// A key that came with a message. It is parsed outside the lock, and only if it is new.
    pub(super) fn parse(&self, raw: &[u8; 32]) -> Option<CachedKey> {
        let prepared = self.lock().prepared(raw);
        prepared.or_else(|| Some(self.get(&PublicKey::ed25519(raw).ok()?)))
    }

    fn lock(&self) -> MutexGuard<'_, KeyCache> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
