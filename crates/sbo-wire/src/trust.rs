//! Whose signatures to accept across many messages.

use alloc::vec::Vec;

use sig_core::{KeyCache, PublicKey};

use crate::error::{Error, ErrorKind};
use crate::head::Head;
use crate::verify::Signed;

/// The keys that may sign, with a cache that speeds up those that sign often.
#[derive(Debug)]
pub struct Trust {
    /// In order of their bytes; `None` allows every key.
    allowed: Option<Vec<PublicKey>>,
    cache: KeyCache,
}

impl Trust {
    /// Only these keys may sign. Given none, no one may.
    pub fn only(keys: impl IntoIterator<Item = PublicKey>) -> Self {
        let mut keys: Vec<_> = keys.into_iter().collect();
        keys.sort_unstable_by(|a, b| a.as_bytes().cmp(b.as_bytes()));
        keys.dedup();
        Self {
            allowed: Some(keys),
            cache: KeyCache::default(),
        }
    }

    /// Each message is checked under the key it carries, so anyone could have signed it.
    pub fn anyone() -> Self {
        Self {
            allowed: None,
            cache: KeyCache::default(),
        }
    }

    /// Uses `cache` in place of the default one, [`KeyCache::default`].
    #[must_use]
    pub fn with_cache(self, cache: KeyCache) -> Self {
        Self { cache, ..self }
    }

    pub(crate) fn verify<'a>(&mut self, head: &Head<'a>) -> Result<Signed<'a>, Error> {
        let (algorithm, bytes) = head.key.parts();
        let key =
            match self.allowed.as_deref() {
                None => self
                    .cache
                    .parse(algorithm, bytes)
                    .map_err(|cause| head.invalid_key(cause))?,
                Some([only]) => self.cache.get(only),
                Some(keys) => {
                    let found = keys
                        .binary_search_by(|key| key.as_bytes().cmp(bytes))
                        .ok()
                        .and_then(|at| keys.get(at));
                    self.cache.get(found.ok_or_else(|| {
                        head.key_error(|found| ErrorKind::UnknownSigner { found })
                    })?)
                }
            };
        head.verify(&key)
    }
}
