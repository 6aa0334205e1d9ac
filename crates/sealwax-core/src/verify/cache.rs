//! The cache that makes busy keys faster.

use std::sync::{Mutex, MutexGuard, PoisonError};

use sig_core::{CachedKey, KeyCache, PublicKey};

/// One cache of prepared keys for all threads.
#[derive(Debug, Default)]
pub(crate) struct SharedCache(Mutex<KeyCache>);

impl SharedCache {
    pub(crate) fn get(&self, key: &PublicKey) -> CachedKey {
        self.lock().get(key)
    }

    /// A key that came with a message. It is parsed outside the lock, and only if it is new.
    pub(crate) fn parse(&self, raw: &[u8; 32]) -> Option<CachedKey> {
        let prepared = self.lock().prepared(raw);
        prepared.or_else(|| Some(self.get(&PublicKey::ed25519(raw).ok()?)))
    }

    fn lock(&self) -> MutexGuard<'_, KeyCache> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
