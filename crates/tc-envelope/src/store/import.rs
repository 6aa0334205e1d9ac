//! Storing many links, and saying what became of each.

use alloc::collections::BTreeSet;
use alloc::vec::Vec;

use super::write::Writer;
use super::{Store, StoreError};
use crate::certificate::Certificate;
use crate::chain::Mode;
use crate::error::Error;
use crate::ids::{AccountId, Head, Kid};

/// One account's certificates and links, for [`Store::import_with`].
#[derive(Clone, Debug)]
pub struct Import<'a, L> {
    pub(super) certificates: &'a [Certificate],
    pub(super) links: &'a [L],
    pub(super) is_history: bool,
    pub(super) remembered: Option<Head>,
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

/// Why an import stopped, and at what.
#[derive(Debug, thiserror::Error)]
#[error("{cause}")]
pub struct ImportError {
    cause: StoreError,
    item: Option<Item>,
}

#[derive(Clone, Copy, Debug)]
enum Item {
    Certificate(Kid),
    Link { index: usize, is_history: bool },
}

impl ImportError {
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

    /// Which of the import's links was refused, if one was, counted from 0.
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

/// How an import's links are shared out among transactions.
#[derive(Clone, Copy)]
pub(super) enum Batches {
    One,
    /// They double up to 256 links, so that the first is soon acknowledged.
    Growing,
}

impl Store {
    pub(super) fn run_import(
        &mut self,
        account: AccountId,
        import: &Import<'_, impl AsRef<[u8]>>,
        batches: Batches,
        mut acknowledge: impl FnMut(Stored),
    ) -> Result<(), ImportError> {
        let (restored, outcome) = self.restore(account, import);
        if let Err(fault) = outcome {
            for head in restored {
                acknowledge(Stored::new(head, Status::Restored));
            }
            return Err(fault.into());
        }
        let restored: BTreeSet<_> = restored.iter().map(Head::seqno).collect();

        let mut writer = self.lock(account)?;
        // Decided once and under the lock: the import's own first batch makes no account held.
        let mode = match import.is_history || writer.chain()?.head().is_none() {
            true => Mode::Replay,
            false => Mode::Append,
        };
        let mut is_certifying = false;
        for certificate in import.certificates {
            is_certifying |= writer.admit(certificate, mode).map_err(|cause| {
                let item = Some(Item::Certificate(certificate.claimed_kid()));
                ImportError { cause, item }
            })?;
        }
        // Certificates are final once link 1 is stored, and any later link may show one wrong.
        let may_commit = |writer: &Writer<'_>| {
            writer.may_commit()
                && writer.chain().is_ok_and(|chain| {
                    (!is_certifying || chain.listed_certificates().is_some())
                        && import
                            .remembered
                            .is_none_or(|it| chain.check_head(&it).is_ok())
                })
        };
        let mut commit = |writer: Writer<'_>, batch: &mut Vec<Stored>| {
            writer.commit()?;
            for mut stored in batch.drain(..) {
                if restored.contains(&stored.head.seqno()) {
                    stored.status = Status::Restored;
                }
                acknowledge(stored);
            }
            Ok::<(), StoreError>(())
        };

        let (mut batch, mut size) = (Vec::new(), 1);
        for (index, link) in import.links.iter().map(AsRef::as_ref).enumerate() {
            if matches!(batches, Batches::Growing) && batch.len() >= size && may_commit(&writer) {
                commit(writer, &mut batch)?;
                writer = self.lock(account)?;
                size = (size * 2).min(256);
            }
            match writer.offer(link, mode) {
                Ok(stored) => batch.push(stored),
                Err(cause) if cause.is_verdict() => {
                    let is_history = mode == Mode::Append && writer.would_replay(link).is_ok();
                    if may_commit(&writer) {
                        commit(writer, &mut batch)?;
                    }
                    let item = Some(Item::Link { index, is_history });
                    return Err(ImportError { cause, item });
                }
                Err(failure) => return Err(failure.into()),
            }
            if let Err((seqno, cause)) = writer.confirm(index + 1 == import.links.len()) {
                let back = batch.iter().rev().position(|it| it.head.seqno() == seqno);
                let item = back.filter(|_| cause.is_verdict()).map(|back| Item::Link {
                    index: index - back,
                    is_history: true,
                });
                return Err(ImportError { cause, item });
            }
        }
        if let Some(remembered) = &import.remembered {
            writer.chain()?.check_head(remembered)?;
        }
        Ok(commit(writer, &mut batch)?)
    }
}
