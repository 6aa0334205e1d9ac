//! What a format may use to check a message.

use std::sync::Arc;

use sig_core::{CachedKey, KeyCache};

use super::{KeptTrust, unknown_signer};
use crate::finding::Result;
use crate::identity::Format;
use crate::keys::Keyring;
use crate::options::Options;

#[derive(Debug)]
pub(crate) struct Context {
    /// `None` trusts the key that a message carries.
    pub(crate) keyring: Option<Keyring>,
    pub(crate) options: Options,
    pub(crate) cache: Arc<KeyCache>,
    pub(super) trust: KeptTrust,
}

impl Context {
    pub(crate) fn new(keyring: Option<Keyring>, options: Options) -> Self {
        Self {
            keyring,
            options,
            cache: Arc::default(),
            trust: KeptTrust::default(),
        }
    }

    pub(crate) fn set_cache(&mut self, cache: KeyCache) {
        (self.cache, self.trust) = (Arc::new(cache), KeptTrust::default());
    }

    /// The keyring, for a format whose messages carry no key.
    pub(super) fn keyring(&self, format: Format) -> Result<&Keyring> {
        self.keyring.as_ref().ok_or_else(|| format.no_key())
    }

    /// The key that last signed for the signer `id`, or else the first that may.
    pub(super) fn likely_key(&self, format: Format, id: &str) -> Result<CachedKey> {
        let mut keys = self
            .keyring(format)?
            .keys_from(format, id, self.cache.last_signer(id));
        let (_, key) = keys.next().ok_or_else(|| unknown_signer(format, id))?;
        Ok(self.cache.get(key))
    }
}
