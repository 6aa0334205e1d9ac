//! What a store is asked to write, and what it answers.

use alloc::sync::Arc;
use alloc::vec::Vec;

use super::ImportError;
use crate::certificate::Certificate;
use crate::chain::{Caution, Mode};
use crate::ids::{AccountId, Head};

/// Somebody's copy of one account's certificates and links, not verified. It is cheap to clone.
#[derive(Clone, Debug)]
pub struct ChainCopy {
    pub(super) account: AccountId,
    pub(super) certificates: Arc<[Certificate]>,
    pub(super) links: Arc<[Vec<u8>]>,
}

impl ChainCopy {
    /// The certificates that come before link 1, and the links in order.
    pub fn new(
        account: AccountId,
        certificates: &[Certificate],
        links: impl IntoIterator<Item = impl AsRef<[u8]>>,
    ) -> Self {
        Self {
            account,
            certificates: certificates.into(),
            links: links.into_iter().map(|it| it.as_ref().into()).collect(),
        }
    }
}

/// One write for [`Store::submit`](super::Store::submit), with the evidence that came with it.
#[derive(Clone, Debug)]
pub struct Submission {
    pub(super) kind: Kind,
    /// What is to be stored. An appended link comes last.
    pub(super) parts: Vec<Part>,
    pub(super) evidence: Vec<ChainCopy>,
    pub(super) heads: Vec<(AccountId, Head)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// All or nothing.
    Append {
        account: AccountId,
        /// Whether a link that is stored already is present, and not stale.
        may_repeat: bool,
    },
    /// Each account goes as far as it can.
    Import {
        /// Whether a long chain may be spread over several transactions.
        in_batches: bool,
    },
}

#[derive(Clone, Debug)]
pub(super) struct Part {
    pub(super) copy: ChainCopy,
    /// Without one, a new account is history, and links that extend a stored one are appends.
    pub(super) mode: Option<Mode>,
}

impl Submission {
    /// A link that is offered now, to be judged by the rules of [`Chain::append`]. If anything in
    /// the submission is refused, nothing is stored.
    ///
    /// [`Chain::append`]: crate::Chain::append
    pub fn append(account: AccountId, link: &[u8]) -> Self {
        Self::of_new(ChainCopy::new(account, &[], [link]), true)
    }

    pub(super) fn of_new(copy: ChainCopy, may_repeat: bool) -> Self {
        let (account, mode) = (copy.account, Some(Mode::Append));
        Self {
            kind: Kind::Append {
                account,
                may_repeat,
            },
            parts: Vec::from([Part { copy, mode }]),
            ..Self::import()
        }
    }

    /// An import of the chains that [`with_chain`](Self::with_chain) adds. A refusal stops its own
    /// account, and any other at the first link that relies on that account.
    pub fn import() -> Self {
        Self {
            kind: Kind::Import { in_batches: true },
            parts: Vec::new(),
            evidence: Vec::new(),
            heads: Vec::new(),
        }
    }

    /// Adds a chain to be stored, such as the helper's chain that came with an approval. It need
    /// not start at link 1 if the earlier links are stored.
    ///
    /// An account with no stored link is taken as history, by the rules of [`Chain::replay`].
    /// Links that extend a stored account are judged as appends.
    ///
    /// [`Chain::replay`]: crate::Chain::replay
    #[must_use]
    pub fn with_chain(self, copy: ChainCopy) -> Self {
        self.with_part(Part { copy, mode: None })
    }

    /// As [`with_chain`](Self::with_chain), for links that someone you trust accepted in the past.
    /// An approval by a device that has since been revoked is then stored, with a caution.
    #[must_use]
    pub fn with_history(self, copy: ChainCopy) -> Self {
        let mode = Some(Mode::Replay);
        self.with_part(Part { copy, mode })
    }

    /// Adds a chain that is not to be stored. A revocation or a fork in it counts against the
    /// write, but no link may rely on it. One of an account with no trusted root is passed over.
    #[must_use]
    pub fn with_evidence(mut self, copy: ChainCopy) -> Self {
        self.evidence.push(copy);
        self
    }

    /// Stores nothing, of any account, unless the chain of `account` holds this head.
    #[must_use]
    pub fn with_head(mut self, account: AccountId, remembered: Head) -> Self {
        self.heads.push((account, remembered));
        self
    }

    pub(super) fn with_part(mut self, part: Part) -> Self {
        let appended = usize::from(self.appended_to().is_some());
        self.parts.insert(self.parts.len() - appended, part);
        self
    }

    pub(super) fn appended_to(&self) -> Option<AccountId> {
        match self.kind {
            Kind::Append { account, .. } => Some(account),
            Kind::Import { .. } => None,
        }
    }
}

/// What was refused of a [`Submission`], and what is doubtful about the rest.
#[derive(Debug, Default)]
#[must_use = "an account may have been refused"]
pub struct Outcome {
    pub(super) refusals: Vec<(AccountId, ImportError)>,
    pub(super) cautions: Vec<(AccountId, Caution)>,
    pub(super) misses_head: bool,
}

impl Outcome {
    /// The cautions to show, each after the account whose chain it is about.
    ///
    /// An append gives those about the links that it stored, and an import all those of its
    /// accounts. When a helper's chain begins or revokes a device, those of the stored accounts
    /// that rely on it are given too.
    pub fn cautions(&self) -> &[(AccountId, Caution)] {
        &self.cautions
    }

    /// Each account that was stopped, and why. There is none if all was stored.
    pub fn into_refusals(self) -> Vec<(AccountId, ImportError)> {
        self.refusals
    }
}
