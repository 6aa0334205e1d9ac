//! The one way in which a link or a certificate gets into the database.

use alloc::vec::Vec;

use rusqlite::{Transaction, TransactionBehavior};
use sealwax_files::sqlite::Connection;

use super::error::OrStoreError;
use super::reliance::{self, Reliance};
use super::views::{View, Views, is_admitted};
use super::{Status, Store, StoreError, Stored, index, rows};
use crate::certificate::Certificate;
use crate::chain::{Chain, Mode};
use crate::error::{Error, ErrorKind};
use crate::ids::{AccountId, Head, Kid};
use crate::link::Link;

/// A transaction on one account. Dropped without a commit, it leaves no trace in the file or in
/// memory.
pub(super) struct Writer<'a> {
    pub(super) db: &'a Connection,
    pub(super) views: &'a mut Views,
    pub(super) account: AccountId,
    /// Whether the chain in memory may be ahead of what is committed.
    pub(super) is_dirty: bool,
    pub(super) has_certified: bool,
    transaction: Option<Transaction<'a>>,
    /// What stored approvals need of this account, and it does not have yet.
    unmet: Vec<Reliance>,
    /// Approvals whose helpers cannot be read to their end until this account has more links.
    unconfirmed: Vec<Unconfirmed>,
    /// A refusal that came too late to leave the chain as it was, and so forbids a commit.
    is_spoilt: bool,
}

struct Unconfirmed {
    seqno: u64,
    helper: AccountId,
    device: Kid,
}

impl Store {
    /// Takes the write lock, with the account's chain verified up to its last stored link.
    pub(super) fn lock(&mut self, account: AccountId) -> Result<Writer<'_>, StoreError> {
        // The long first replay is done before the lock is taken.
        if self.views.is_trusted(account) {
            self.stored_chain(&account)?;
        }
        let writer = self.lock_unread(account)?;
        writer.views.stored.chain(writer.db, account)?;
        Ok(writer)
    }

    pub(super) fn lock_unread(&mut self, account: AccountId) -> Result<Writer<'_>, StoreError> {
        if !self.views.is_trusted(account) {
            return Err(Error::from(ErrorKind::UnknownAccount { account }).into());
        }
        let db = &self.connection;
        let transaction = Transaction::new_unchecked(db, TransactionBehavior::Immediate);
        let transaction = Some(transaction.or_store_error()?);
        self.views.refresh(db)?;
        Ok(Writer {
            db,
            views: &mut self.views,
            account,
            is_dirty: false,
            has_certified: false,
            transaction,
            unmet: Vec::new(),
            unconfirmed: Vec::new(),
            is_spoilt: false,
        })
    }
}

impl Writer<'_> {
    pub(super) fn chain(&self) -> Result<&Chain, Error> {
        self.views.stored.accounts.chain(self.account)
    }

    /// Returns whether the certificate is new.
    pub(super) fn admit(
        &mut self,
        certificate: &Certificate,
        mode: Mode,
    ) -> Result<bool, StoreError> {
        let chain = self.views.stored.accounts.chain_mut(self.account)?;
        if is_admitted(chain, certificate) {
            certificate.verify(chain.first_root())?;
            return Ok(false);
        }
        chain.certify(certificate, mode)?;
        (self.is_dirty, self.has_certified) = (true, true);
        rows::write_certificate(self.db, rows::INSERT_CERTIFICATE, self.account, certificate)?;
        Ok(true)
    }

    /// Adds a link unless it is stored already, signature and all.
    pub(super) fn offer(&mut self, link: &[u8], mode: Mode) -> Result<Stored, StoreError> {
        let chain = self.chain()?;
        let link = chain.parse(link)?;
        let hash = link.claimed_hash();
        match chain.seqno(&hash) {
            Some(seqno) if rows::holds(self.db, self.account, seqno, &link)? => {
                Ok(Stored::new(Head::new(seqno, hash), Status::Present))
            }
            _ => Ok(Stored::new(self.add(&link, mode)?, Status::Added)),
        }
    }

    /// A link must pass twice: in `mode` by all that is known, and as a later reader will find it.
    pub(super) fn add(&mut self, link: &Link<'_>, mode: Mode) -> Result<Head, StoreError> {
        let (db, account) = (self.db, self.account);
        let waiting = link.claimed_helper().filter(|&helper| {
            mode == Mode::Append
                && self
                    .views
                    .widest()
                    .chain(db, helper)
                    .is_err_and(|it| waits_on(&it, account))
        });
        let mode = waiting.map_or(mode, |_| Mode::AppendSoFar);
        let vetted = self.vet_with_supplied(link, mode)?;
        let (accounts, mut source) = self.views.stored.over(db);
        let head = match vetted {
            None => accounts.push(account, link, mode, &mut source)?,
            Some(helper) => {
                let seqno = accounts.chain(account)?.length() + 1;
                let pushed = accounts.push(account, link, Mode::Replay, &mut source);
                pushed.map_err(|error| not_stored(error, helper, (account, seqno)))?
            }
        };
        self.is_dirty = true;
        self.unconfirmed.extend(waiting.map(|helper| Unconfirmed {
            seqno: head.seqno(),
            helper,
            device: link.claimed_kid(),
        }));
        if head.seqno() == 1 {
            self.begin_account()
                .inspect_err(|_| self.is_spoilt = true)?;
        }
        let accounts = &self.views.stored.accounts;
        rows::write_event(db, rows::INSERT, account, head, link, accounts.directory())?;
        let chain = accounts.chain(account)?;
        self.unmet.retain(|reliance| !reliance.is_met_by(chain));
        Ok(head)
    }

    /// Checks that the device of each unconfirmed approval is active now, as far as its helper can
    /// be read, or with `is_last` in any case. A refusal comes with the approval's number.
    pub(super) fn confirm(&mut self, is_last: bool) -> Result<(), (u64, StoreError)> {
        let account = self.account;
        for approval in core::mem::take(&mut self.unconfirmed) {
            let fault = match self.views.widest().chain(self.db, approval.helper) {
                Err(error) if !is_last && waits_on(&error, account) => {
                    self.unconfirmed.push(approval);
                    continue;
                }
                Err(error) => error,
                Ok(helper) => match helper.device_at(approval.device, helper.length()) {
                    Ok(_) => continue,
                    Err(error) => error.in_link(account, approval.seqno).into(),
                },
            };
            self.is_spoilt = true;
            return Err((approval.seqno, fault));
        }
        Ok(())
    }

    /// Whether `link` would be added as history.
    pub(super) fn would_replay(&mut self, link: &[u8]) -> Result<(), StoreError> {
        let link = self.chain()?.parse(link)?;
        self.vet_with_supplied(&link, Mode::Replay)?;
        let (accounts, mut source) = self.views.stored.over(self.db);
        accounts.vet(self.account, &link, Mode::Replay, &mut source)?;
        Ok(())
    }

    /// Judges an approval by the supplied helpers too, if there are any, and then names its helper.
    fn vet_with_supplied(
        &mut self,
        link: &Link<'_>,
        mode: Mode,
    ) -> Result<Option<AccountId>, StoreError> {
        let Some(helper) = link.claimed_helper().filter(|_| self.views.has_supplied()) else {
            return Ok(None);
        };
        let merged = &mut self.views.merged;
        merged.chain(self.db, self.account)?;
        check_no_fork(merged, self.db, helper)?;
        let (accounts, mut source) = merged.over(self.db);
        accounts.vet(self.account, link, mode, &mut source)?;
        Ok(Some(helper))
    }

    /// Link 1 makes the certificates final, and this the only chain of the account that counts.
    fn begin_account(&mut self) -> Result<(), StoreError> {
        let chain = self.chain()?;
        let is_certified = |kid: &_| chain.device(kid).is_some_and(|it| it.added_at().is_none());
        let mut listed = chain.listed_certificates().into_iter().flatten();
        if let Some(kid) = listed.find(|kid| !is_certified(kid)) {
            let error = Error::from(ErrorKind::MissingCertificate { kid });
            let error = error.in_field("payload.certificate_kids");
            return Err(error.in_link(self.account, 1).into());
        }
        drop(listed);
        self.unmet = reliance::on(self.db, self.account)?;
        Ok(())
    }

    pub(super) fn may_commit(&self) -> bool {
        self.unmet.is_empty() && self.unconfirmed.is_empty() && !self.is_spoilt
    }

    pub(super) fn commit(mut self) -> Result<(), StoreError> {
        self.confirm(true).map_err(|(_, error)| error)?;
        if let Some(reliance) = self.unmet.first() {
            return Err(reliance.refusal().into());
        }
        if self.has_certified {
            index::fill_in_kids(self.db)?;
        }
        if let Some(transaction) = self.transaction.take() {
            transaction.commit().or_store_error()?;
        }
        // Not before, so that a refusal leaves the file as it was.
        if core::mem::take(&mut self.is_dirty) {
            self.views.index_once(self.db);
        }
        Ok(())
    }
}

impl Drop for Writer<'_> {
    fn drop(&mut self) {
        if self.is_dirty {
            self.views.forget(self.account);
        }
    }
}

/// Whether a helper's chain stops at a link that `account` has yet to be given, as it does when
/// the two help each other.
fn waits_on(error: &StoreError, account: AccountId) -> bool {
    matches!(error, StoreError::Refused(error)
        if matches!(*error.kind(), ErrorKind::UnknownHelperHead { helper, .. } if helper == account))
}

/// Other faults past the named head cannot spoil history, but two chains of one helper do.
fn check_no_fork(view: &mut View, db: &Connection, helper: AccountId) -> Result<(), StoreError> {
    match view.chain(db, helper) {
        Err(StoreError::Refused(error))
            if matches!(error.kind(), ErrorKind::ChainForked { .. }) =>
        {
            Err(error.into())
        }
        Err(error) if !error.is_verdict() => Err(error),
        _ => Ok(()),
    }
}

/// Says why an approval that the supplied helpers bear out fails without them.
fn not_stored(error: StoreError, helper: AccountId, link: (AccountId, u64)) -> StoreError {
    let StoreError::Refused(cause) = &error else {
        return error;
    };
    let helper = match *cause.kind() {
        ErrorKind::UnknownHelperHead { helper, .. } => helper,
        ErrorKind::WrongSigner { .. } if cause.link() == Some(link) => helper,
        _ => return error,
    };
    let error = Error::from(ErrorKind::HelperNotStored { helper });
    error.in_link(link.0, link.1).into()
}
