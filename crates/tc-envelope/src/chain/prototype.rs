//! Chains that upstream's prototype wrote.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;

use sig_core::PublicKey;

use super::{Directory, check_follows, check_head};
use crate::error::{Error, ErrorKind};
use crate::ids::{Head, Kid, LinkHash};
use crate::key::NamedKey;
use crate::limits::Limits;
use crate::link::Link;

/// A chain from upstream's prototype, checked for signatures and hash links **only**.
///
/// The prototype does not sign what a revocation or an approval refers to, so nothing shows that
/// a signer was allowed to act, and there is no account state.
#[derive(Clone, Debug)]
pub struct PrototypeChain {
    root: Kid,
    keys: BTreeMap<Kid, PublicKey>,
    hashes: Vec<LinkHash>,
    limits: Limits,
}

impl PrototypeChain {
    /// An empty chain, whose first link `root` must sign.
    ///
    /// # Errors
    ///
    /// `wrong-key-algorithm` unless `root` is an Ed25519 key.
    pub fn new(root: &PublicKey) -> Result<Self, Error> {
        let kid = Kid::of(root)?;
        Ok(Self {
            root: kid,
            keys: BTreeMap::from([(kid, *root)]),
            hashes: Vec::new(),
            limits: Limits::new(),
        })
    }

    /// Replaces the default limits, under which links are read.
    #[must_use]
    pub fn with_limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Adds a link. Its signer must be the root, a `device_pubkey` or `new_root_pubkey` of an
    /// earlier link, or a key that `directory` has; here, those keys are trusted.
    ///
    /// # Errors
    ///
    /// Those of an envelope, `stale-prev-hash`, and `wrong-signer` for link 1.
    pub fn push(&mut self, link: &[u8], directory: &impl Directory) -> Result<Head, Error> {
        let link = Link::parse(link, self.limits)?;
        link.check_exact()?;
        let payload = link.index.payload_object()?;
        let prev_hash = payload
            .optional("prev_hash")
            .map(|hash| hash.parse())
            .transpose()?;
        check_follows(prev_hash, self.head())?;
        let kid = link.claimed_kid();
        if self.hashes.is_empty() && kid != self.root {
            let wanted = "the root key, which signs link 1";
            return Err(ErrorKind::WrongSigner { kid, wanted }.into());
        }
        let key = self.keys.get(&kid).copied().or_else(|| directory.key(&kid));
        link.check_signature(&key.ok_or(ErrorKind::UnknownSigner { kid })?)?;

        for name in ["device_pubkey", "new_root_pubkey"] {
            let named = payload
                .optional(name)
                .and_then(|key| key.parse::<NamedKey>().ok());
            self.keys.extend(named.map(|named| (named.kid, named.key)));
        }
        let hash = link.claimed_hash();
        self.hashes.push(hash);
        Ok(Head::new(self.hashes.len() as u64, hash))
    }

    /// The last link, if there is one.
    pub fn head(&self) -> Option<Head> {
        Some(Head::new(self.hashes.len() as u64, *self.hashes.last()?))
    }

    /// Checks that this chain still holds a head seen earlier.
    ///
    /// # Errors
    ///
    /// `chain-truncated` if it is shorter, `chain-forked` if it has another link there.
    pub fn check_head(&self, remembered: &Head) -> Result<(), Error> {
        check_head(&self.hashes, *remembered)
    }
}
