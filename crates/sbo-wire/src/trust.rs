//! Whose signatures to accept across many messages.

use alloc::{sync::Arc, vec::Vec};

use sig_core::{KeyCache, PublicKey};

use crate::error::Error;
use crate::head::Head;
use crate::signed::Signed;
use crate::value::RawKey;

/// A parsed key is quicker to verify with, and takes six times the room of its bytes.
const MOST_PARSED: usize = 1024;

/// The keys that may sign, with a cache that speeds up those that sign often.
///
/// A clone is cheap, and shares the keys and the cache, so each thread can have one.
#[derive(Clone, Debug)]
pub struct Trust {
    /// `None` allows every key.
    allowed: Option<Arc<Allowed>>,
    cache: Arc<KeyCache>,
}

/// The first keys as they were given, and the rest as bytes. Each list is sorted.
#[derive(Debug)]
struct Allowed {
    parsed: Vec<PublicKey>,
    raw: Vec<RawKey>,
}

impl Trust {
    /// Only these keys may sign. Given none, no one may.
    pub fn only(keys: impl IntoIterator<Item = PublicKey>) -> Self {
        let mut keys = keys.into_iter().fuse();
        let mut parsed: Vec<_> = keys.by_ref().take(MOST_PARSED).collect();
        parsed.sort_unstable();
        parsed.dedup();
        let mut raw = Vec::with_capacity(keys.size_hint().0);
        let others = keys.filter(|key| parsed.binary_search(key).is_err());
        raw.extend(others.filter_map(|key| RawKey::of(&key)));
        raw.sort_unstable();
        raw.dedup();
        raw.shrink_to_fit();
        Self {
            allowed: Some(Arc::new(Allowed { parsed, raw })),
            cache: Arc::default(),
        }
    }

    /// Each message is checked under the key it carries, so anyone could have signed it.
    pub fn anyone() -> Self {
        Self {
            allowed: None,
            cache: Arc::default(),
        }
    }

    /// Uses `cache` in place of the default one, [`KeyCache::default`].
    #[must_use]
    pub fn with_cache(self, cache: KeyCache) -> Self {
        self.sharing_cache(Arc::new(cache))
    }

    /// Uses a cache that serves other protocols too, so that one bound holds for all.
    #[must_use]
    pub fn sharing_cache(self, cache: Arc<KeyCache>) -> Self {
        Self { cache, ..self }
    }

    #[cfg(feature = "proof")]
    pub(crate) fn allows_anyone(&self) -> bool {
        self.allowed.is_none()
    }

    pub(crate) fn verify<'a>(&self, head: &Head<'a>) -> Result<Signed<'a>, Error> {
        let (algorithm, bytes) = head.key.parts();
        let parsed = match self.allowed.as_deref() {
            None => None,
            // Verifying under the one key words any other as a mismatch.
            Some(Allowed { parsed, raw }) if parsed.len() == 1 && raw.is_empty() => parsed.first(),
            Some(Allowed { parsed, raw }) => {
                match parsed.binary_search_by(|key| key.as_bytes().cmp(bytes)) {
                    Ok(at) => parsed.get(at),
                    Err(_) if raw.binary_search(&head.key).is_ok() => None,
                    Err(_) => return Err(head.unknown_signer()),
                }
            }
        };
        let key = match parsed {
            Some(key) => self.cache.get(key),
            None => {
                (self.cache.parse(algorithm, bytes)).map_err(|cause| head.invalid_key(cause))?
            }
        };
        Signed::verify(head, &key)
    }
}
