//! What a chain cannot know by itself.

use sig_core::{Keyring, PublicKey};

use super::Chain;
use crate::ids::{AccountId, Kid};

/// Supplies helpers' chains, and device keys that a delegation leaves out.
///
/// Pass `&()` for neither, `&[&bob, &carol]` for chains, a `Keyring<Kid>` for keys, or a pair of
/// those for both.
pub trait Directory {
    /// The chain of `account`, verified from a root key that you trust to be that account's.
    /// For an append it must be up to date, or a revoked device will pass for an active one.
    fn helper_chain(&self, account: &AccountId) -> Option<&Chain> {
        let _ = account;
        None
    }

    /// The key with this kid. It needs no trust, since the chain checks it against the kid.
    fn key(&self, kid: &Kid) -> Option<PublicKey> {
        let _ = kid;
        None
    }
}

impl Directory for () {}

impl<const N: usize> Directory for [&Chain; N] {
    fn helper_chain(&self, account: &AccountId) -> Option<&Chain> {
        self.iter().copied().find(|chain| chain.account == *account)
    }
}

impl Directory for Keyring<Kid> {
    fn key(&self, kid: &Kid) -> Option<PublicKey> {
        crate::key::choose(*kid, self.get(kid).iter()).ok().copied()
    }
}

impl<A: Directory, B: Directory> Directory for (&A, &B) {
    fn helper_chain(&self, account: &AccountId) -> Option<&Chain> {
        self.0
            .helper_chain(account)
            .or_else(|| self.1.helper_chain(account))
    }

    fn key(&self, kid: &Kid) -> Option<PublicKey> {
        self.0.key(kid).or_else(|| self.1.key(kid))
    }
}
