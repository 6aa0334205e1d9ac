//! The user's keys, indexed for each format, and the cache that makes the busy ones faster.

use std::collections::HashMap;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use cose_thread::AgentId;
use sig_core::{CachedKey, KeyCache, PublicKey};
use tc_envelope::{AccountId, Kid};

use super::verdict::Refusal;
use crate::format::Format;
use crate::keys::Keyring;

pub(super) struct Trust {
    pub(super) keyring: Keyring,
    thread: HashMap<[u8; 32], PublicKey>,
    /// Built when a hint first needs it.
    by_agent_id: OnceLock<HashMap<[u8; 32], PublicKey>>,
    tc: sig_core::Keyring<Kid>,
    tc_roots: HashMap<Kid, Vec<(AccountId, PublicKey)>>,
}

impl Trust {
    pub(super) fn new(keyring: Keyring) -> Self {
        let thread = keyring
            .for_format(Format::Thread)
            .filter_map(|key| Some((*key.as_ed25519()?, *key)))
            .collect();
        let mut tc_roots = HashMap::<_, Vec<_>>::new();
        for (account, key) in keyring.tc_roots() {
            if let Ok(kid) = Kid::of(key) {
                tc_roots.entry(kid).or_default().push((account, *key));
            }
        }
        Self {
            thread,
            by_agent_id: OnceLock::new(),
            tc: keyring.by_kid(),
            tc_roots,
            keyring,
        }
    }

    /// The trusted key that a THREAD message carries.
    pub(super) fn carried(&self, key: &[u8; 32]) -> Result<&PublicKey, Refusal> {
        self.thread
            .get(key)
            .ok_or_else(|| Refusal::key_mismatch(&data_encoding::HEXLOWER.encode(key)))
    }

    /// The trusted key that a THREAD `kid` is, or is the agent id of.
    pub(super) fn meant_by(&self, kid: &[u8; 32]) -> Option<&PublicKey> {
        let index = || {
            let keys = self.thread.values();
            keys.map(|key| (*AgentId::of(key).as_bytes(), *key))
                .collect()
        };
        self.thread
            .get(kid)
            .or_else(|| self.by_agent_id.get_or_init(index).get(kid))
    }

    /// The key with this kid, unless it is trusted only as the root of other accounts. If there is
    /// none, the only key there is, for the library to refuse.
    pub(super) fn by_kid(
        &self,
        kid: Kid,
        account: Option<AccountId>,
    ) -> Result<&PublicKey, Refusal> {
        let mut roots = self.tc_roots.get(&kid).into_iter().flatten();
        let root = roots.find(|(own, _)| account.is_none_or(|named| named == *own));
        let key = self.tc.get(&kid).first().or(root.map(|(_, key)| key));
        match (key, account.filter(|_| self.tc_roots.contains_key(&kid))) {
            (Some(key), _) => Ok(key),
            (None, Some(account)) => Err(Refusal::new(
                "unknown-signer",
                format_args!("the keyring has the key {kid} for another account than {account}"),
            )),
            (None, None) => self
                .only(Format::Tc)
                .ok_or_else(|| Refusal::unknown_signer(Format::Tc, &kid.to_string())),
        }
    }

    pub(super) fn only(&self, format: Format) -> Option<&PublicKey> {
        let mut keys = self.keyring.for_format(format);
        keys.next().filter(|_| keys.next().is_none())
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
