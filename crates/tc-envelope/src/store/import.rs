//! What became of each link of a write, and the imports that are short forms of one.

use alloc::collections::BTreeMap;

use super::submission::{ChainCopy, Kind, Part, Submission};
use super::{Store, StoreError};
use crate::certificate::Certificate;
use crate::chain::Mode;
use crate::error::Error;
use crate::ids::{AccountId, Head, Kid};

/// One account's certificates and links, for [`Store::import_with`].
#[derive(Clone, Debug)]
pub struct Import<'a, L> {
    certificates: &'a [Certificate],
    links: &'a [L],
    is_history: bool,
    remembered: Option<Head>,
}

impl<'a, L: AsRef<[u8]>> Import<'a, L> {
    /// These links, in order. They need not start at link 1 if the earlier ones are stored.
    pub fn new(links: &'a [L]) -> Self {
        Self {
            certificates: &[],
            links,
            is_history: false,
            remembered: None,
        }
    }

    /// Adds the certificates that come before link 1.
    #[must_use]
    pub fn with_certificates(mut self, certificates: &'a [Certificate]) -> Self {
        self.certificates = certificates;
        self
    }

    /// Says that the links were accepted in the past, by someone you trust. An approval by a
    /// device that has since been revoked is then stored, although a thief may have signed it.
    #[must_use]
    pub fn as_history(mut self) -> Self {
        self.is_history = true;
        self
    }

    /// Stores nothing unless the chain comes to hold this head, which was seen earlier.
    #[must_use]
    pub fn with_head(mut self, remembered: Head) -> Self {
        self.remembered = Some(remembered);
        self
    }

    fn add_to(&self, mut submission: Submission, account: AccountId) -> Submission {
        submission
            .heads
            .extend(self.remembered.map(|head| (account, head)));
        submission.with_part(Part {
            copy: ChainCopy::new(account, self.certificates, self.links),
            mode: self.is_history.then_some(Mode::Replay),
        })
    }
}

/// A link that is on disk.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stored {
    head: Head,
    status: Status,
}

impl Stored {
    pub(super) fn new(head: Head, status: Status) -> Self {
        Self { head, status }
    }

    /// Its number and hash.
    pub fn head(&self) -> Head {
        self.head
    }

    /// How it came to be there.
    pub fn status(&self) -> Status {
        self.status
    }
}

/// How a link came to be on disk.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// This call added it.
    Added,
    /// It was there already.
    Present,
    /// Its row was damaged, and this call wrote it again.
    Restored,
}

/// Why an account's write stopped, and at what.
#[derive(Debug, thiserror::Error)]
#[error("{cause}")]
pub struct ImportError {
    pub(super) cause: StoreError,
    pub(super) item: Option<Item>,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Item {
    Certificate(Kid),
    Link { index: usize, is_history: bool },
}

impl ImportError {
    pub(super) fn of_certificate(cause: Error, device: Kid) -> Self {
        Self {
            cause: cause.into(),
            item: Some(Item::Certificate(device)),
        }
    }

    pub(super) fn of_link(cause: StoreError, index: usize) -> Self {
        let is_history = false;
        Self {
            cause,
            item: Some(Item::Link { index, is_history }),
        }
    }

    /// What went wrong.
    pub fn into_cause(self) -> StoreError {
        self.cause
    }

    /// The device, if its certificate was refused.
    pub fn certificate(&self) -> Option<Kid> {
        match self.item? {
            Item::Certificate(kid) => Some(kid),
            Item::Link { .. } => None,
        }
    }

    /// Which of the links that were given for the account was refused, if one was, counted from 0.
    pub fn index(&self) -> Option<usize> {
        match self.item? {
            Item::Link { index, .. } => Some(index),
            Item::Certificate(_) => None,
        }
    }

    /// Whether [`Import::as_history`] would let that link in.
    pub fn passes_as_history(&self) -> bool {
        matches!(self.item, Some(Item::Link { is_history, .. }) if is_history)
    }
}

impl From<StoreError> for ImportError {
    fn from(cause: StoreError) -> Self {
        Self { cause, item: None }
    }
}

impl From<Error> for ImportError {
    fn from(error: Error) -> Self {
        StoreError::from(error).into()
    }
}

impl Store {
    /// Stores links in one transaction, as [`import_with`](Self::import_with) judges them. Those
    /// already stored are skipped, so an import can be run again. Returns how many were added.
    ///
    /// # Errors
    ///
    /// Those of [`append`](Self::append). The links before a refused one are stored.
    pub fn import(
        &mut self,
        account: &AccountId,
        links: &[impl AsRef<[u8]>],
    ) -> Result<usize, StoreError> {
        let mut submission = Import::new(links).add_to(Submission::import(), *account);
        submission.kind = Kind::Import { in_batches: false };
        let mut added = 0;
        self.submit_one(&submission, |it| {
            added += usize::from(it.status == Status::Added)
        })
        .map_err(ImportError::into_cause)?;
        Ok(added)
    }

    /// Stores an account's certificates and links, and gives each link to `acknowledge` once it is
    /// on disk. Transactions grow from one link to 256.
    ///
    /// An account with no stored link is taken as history, by the rules of
    /// [`Chain::replay`](crate::Chain::replay). Links that extend one are judged as appends, unless
    /// [`Import::as_history`] says otherwise. [`submit`](Self::submit) gives the cautions too.
    ///
    /// # Errors
    ///
    /// Those of [`append`](Self::append). The links before a refused one are stored if they can
    /// stand without it. New certificates that link 1 does not list cannot, since they may be what
    /// is wrong.
    pub fn import_with(
        &mut self,
        account: &AccountId,
        import: &Import<'_, impl AsRef<[u8]>>,
        acknowledge: impl FnMut(Stored),
    ) -> Result<(), ImportError> {
        self.submit_one(&import.add_to(Submission::import(), *account), acknowledge)
    }

    /// [`import_with`](Self::import_with) for several accounts, such as those of another database,
    /// who may have helped each other. Gives each account that stopped, and why.
    ///
    /// A revocation anywhere in `imports` counts against every link that is judged as an append. A
    /// refusal stops its own account and the links that rely on it. A remembered head that is
    /// missed stops them all.
    #[must_use = "an account may have been refused"]
    pub fn import_all<L: AsRef<[u8]>>(
        &mut self,
        imports: &BTreeMap<AccountId, Import<'_, L>>,
        acknowledge: impl FnMut(AccountId, Stored),
    ) -> BTreeMap<AccountId, ImportError> {
        let add = |all, (account, import): (&_, &Import<'_, L>)| import.add_to(all, *account);
        let submission = imports.iter().fold(Submission::import(), add);
        let all_for = |cause: &StoreError| -> BTreeMap<_, _> {
            imports
                .keys()
                .map(|it| (*it, cause.again().into()))
                .collect()
        };
        match self.submit_without_cautions(&submission, acknowledge) {
            Ok(outcome) => {
                let missed = outcome.refusals.first().filter(|_| outcome.misses_head);
                let mut stopped = missed.map(|it| all_for(&it.1.cause)).unwrap_or_default();
                stopped.extend(outcome.refusals);
                stopped
            }
            Err(failure) => {
                let mut stopped = all_for(&failure);
                stopped.extend(imports.keys().next().map(|it| (*it, failure.into())));
                stopped
            }
        }
    }

    pub(super) fn submit_one(
        &mut self,
        submission: &Submission,
        mut acknowledge: impl FnMut(Stored),
    ) -> Result<(), ImportError> {
        let subject = submission.parts.last().map(|part| part.copy.account);
        let mut outcome = self.submit_without_cautions(submission, |account, stored| {
            if Some(account) == subject {
                acknowledge(stored);
            }
        })?;
        outcome
            .refusals
            .sort_by_key(|(account, _)| Some(*account) == subject);
        outcome
            .refusals
            .pop()
            .map_or(Ok(()), |(_, refusal)| Err(refusal))
    }
}
