//! Faster forms of the keys that come back. This file locks and builds; `policy` decides.

mod key;
mod policy;

use alloc::sync::Arc;

pub use self::key::CachedKey;
use self::key::Form;
use self::policy::{Policy, ToBuild};
use crate::light::LightKey;
use crate::{Algorithm, KeyError, PreparedKey, PublicKey, sha256};

#[cfg(feature = "std")]
use std::sync::Mutex;

#[cfg(not(feature = "std"))]
use spin::mutex::SpinMutex as Mutex;

/// Speeds up the Ed25519 keys that keep coming back, within a memory bound. Threads can share one.
///
/// A key starts plain. At its third use it gets a light form, and at its 24th the tables of a
/// [`PreparedKey`], or later if earlier tables went unused. Nothing is built under the lock.
///
/// It affects speed only. It holds no trust: a key is in it because it was seen.
#[derive(Debug)]
pub struct KeyCache(Mutex<Policy>);

impl KeyCache {
    /// A cache that holds at most `max_bytes`. About five sixths go to tables, at 375 KiB a key,
    /// and the rest to light keys, at 600 bytes. The first table in a process also builds 3.6 MiB
    /// that every cache shares.
    pub const fn new(max_bytes: usize) -> Self {
        Self(Mutex::new(Policy::new(max_bytes)))
    }

    /// The fastest verifier that `key` has earned. Call it once for each signature.
    pub fn get(&self, key: &PublicKey) -> CachedKey {
        match key
            .as_ed25519()
            .and_then(|raw| self.with(|it| it.find(raw).or_else(|| it.admit(key))))
        {
            Some(found) => self.build(found),
            None => (*key).into(),
        }
    }

    /// As [`get`](Self::get), for the raw bytes of a key. A known key is not parsed again.
    ///
    /// # Errors
    /// As [`PublicKey::from_bytes`].
    pub fn parse(&self, algorithm: Algorithm, bytes: &[u8]) -> Result<CachedKey, KeyError> {
        if let (Algorithm::Ed25519, Ok(raw)) = (algorithm, bytes.try_into())
            && let Some(found) = self.with(|it| it.find(raw))
        {
            return Ok(self.build(found));
        }
        Ok(self.get(&PublicKey::from_bytes(algorithm, bytes)?))
    }

    /// The Ed25519 key with these bytes, if it has tables.
    pub fn prepared(&self, raw: &[u8; 32]) -> Option<CachedKey> {
        self.with(|it| it.table(raw))
    }

    /// Where among the keys of `name` the last signer was, by [`remember`](Self::remember); else 0.
    /// It may be forgotten or out of date, so it only says which of your own keys to try first.
    pub fn last_signer(&self, name: &str) -> usize {
        let found = self.with(|it| it.last_signer(|| digest(name)));
        found.unwrap_or(0)
    }

    /// Notes that the key at `position`, among those that may sign for `name`, did.
    pub fn remember(&self, name: &str, position: usize) {
        let name = digest(name);
        self.with(|it| it.remember(name, position));
    }

    fn build(&self, (key, due): (CachedKey, Option<ToBuild>)) -> CachedKey {
        let public = crate::Verifier::public_key(&key);
        let built = match due {
            None => return key,
            Some(ToBuild::Light) => LightKey::new(public).map(|it| Form::Light(Arc::new(it))),
            Some(ToBuild::Table(evicted)) => {
                drop(evicted);
                PreparedKey::new(public).map(|it| Form::Prepared(Arc::new(it)))
            }
        };
        let Some(built) = built.map(CachedKey) else {
            return key;
        };
        self.with(|it| it.store(&built));
        built
    }

    #[cfg(feature = "std")]
    fn with<T>(&self, work: impl FnOnce(&mut Policy) -> Option<T>) -> Option<T> {
        work(&mut *self.0.lock().ok()?)
    }

    /// An interrupt that waited for the lock would wait for ever, so it goes without the cache.
    #[cfg(not(feature = "std"))]
    fn with<T>(&self, work: impl FnOnce(&mut Policy) -> Option<T>) -> Option<T> {
        work(&mut *self.0.try_lock()?)
    }
}

/// A cache of 48 MiB, which has tables for 110 keys and knows 14,000 more. Without `std`, where
/// memory is usually scarce, it holds none.
impl Default for KeyCache {
    fn default() -> Self {
        Self::new(if cfg!(feature = "std") { 48 << 20 } else { 0 })
    }
}

// A panic under the lock could cost speed, and nothing else.
#[cfg(not(feature = "std"))]
impl core::panic::RefUnwindSafe for KeyCache {}

fn digest(name: &str) -> u64 {
    u64::from_le_bytes(
        sha256(name.as_bytes())
            .first_chunk()
            .copied()
            .unwrap_or_default(),
    )
}
