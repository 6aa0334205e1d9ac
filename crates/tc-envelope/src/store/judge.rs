//! The second step of a write: judging each link, in memory.
//!
//! A link must pass twice: by all that is known, and as a later reader of the database will find it.

use alloc::collections::{BTreeMap, VecDeque};
use alloc::vec::Vec;

use super::error::verdict;
use super::gather::Offer;
use super::import::{ImportError, Item};
use super::view::is_admitted;
use super::write::Writer;
use super::{Status, StoreError, Stored, rows};
use crate::certificate::Certificate;
use crate::chain::{Mode, Step};
use crate::error::{Error, ErrorKind};
use crate::ids::{AccountId, Head, Kid};
use crate::link::Link;

/// How far one account's offer has passed.
pub(super) struct Case<'a> {
    pub(super) account: AccountId,
    pub(super) offer: &'a Offer,
    pub(super) links: Vec<(&'a [u8], Mode)>,
    /// The length of the stored chain, once it has been verified.
    pub(super) base: Option<u64>,
    pub(super) restored: Vec<Head>,
    pub(super) new_certificates: Vec<&'a Certificate>,
    /// What becomes of each of `links`, as far as they pass.
    pub(super) passed: Vec<Stored>,
    /// Where in `links` the new ones are.
    pub(super) added: Vec<usize>,
    pub(super) refusal: Option<ImportError>,
    /// A certificate that came after link 1. It is refused last, so that it holds back no revocation.
    late: Option<Kid>,
}

impl<'a> Case<'a> {
    fn new(offer: &'a Offer) -> Self {
        let links = offer
            .copies
            .iter()
            .flat_map(|(copy, mode)| copy.links.iter().map(move |link| (link.as_slice(), *mode)));
        Self {
            account: offer.account,
            offer,
            links: links.collect(),
            base: None,
            restored: Vec::new(),
            new_certificates: Vec::new(),
            passed: Vec::new(),
            added: Vec::new(),
            refusal: None,
            late: None,
        }
    }

    /// Where in `links` link `seqno` is, if it is new.
    pub(super) fn index_of(&self, seqno: u64) -> Option<usize> {
        let position = usize::try_from(seqno.checked_sub(self.base? + 1)?).ok()?;
        self.added.get(position).copied()
    }

    fn progress(&self) -> usize {
        self.restored.len() + self.added.len()
    }
}

impl Writer<'_> {
    /// Takes each offer as far as it goes. One that is stopped by another account is tried again
    /// whenever that account gets further, so accounts may have helped each other in any order.
    pub(super) fn judge<'a>(&mut self, offers: &'a [Offer]) -> Result<Vec<Case<'a>>, StoreError> {
        let mut cases: Vec<_> = offers.iter().map(Case::new).collect();
        let mut turns = VecDeque::from_iter(0..cases.len());
        let mut waiting = BTreeMap::<_, Vec<_>>::new();
        while let Some((turn, case)) = turns
            .pop_front()
            .and_then(|it| Some((it, cases.get_mut(it)?)))
        {
            let before = case.progress();
            case.refusal = match self.advance(case) {
                Err(stop) if !stop.cause.is_verdict() => return Err(stop.cause),
                advanced => advanced.err(),
            };
            if case.progress() > before {
                turns.extend(waiting.remove(&case.account).unwrap_or_default());
            }
            if let Some(other) = case
                .refusal
                .as_ref()
                .and_then(|it| awaited(&it.cause, case.account))
            {
                waiting.entry(other).or_default().push(turn);
            }
        }
        for case in &mut cases {
            self.note_if_history(case)?;
        }
        Ok(cases)
    }

    fn advance(&mut self, case: &mut Case<'_>) -> Result<(), ImportError> {
        if case.base.is_none() {
            self.open(case)?;
        }
        while let Some(&(link, mode)) = case.links.get(case.passed.len()) {
            let index = case.passed.len();
            let stored = self
                .pass(case, link, mode)
                .map_err(|cause| match case.late {
                    Some(kid) if cause.is_verdict() => late(kid),
                    _ => ImportError::of_link(cause, index),
                })?;
            case.added
                .extend((stored.status() == Status::Added).then_some(index));
            case.passed.push(stored);
        }
        case.late.map_or(Ok(()), |kid| Err(late(kid)))
    }

    /// Verifies the stored chain, restoring what the offer can, and admits the certificates.
    fn open(&mut self, case: &mut Case<'_>) -> Result<(), ImportError> {
        let account = case.account;
        if !self.views.is_trusted(account) {
            return Err(Error::from(ErrorKind::UnknownAccount { account }).into());
        }
        if let Err(fault) = verdict(self.views.stored.chain(self.db, account))? {
            let restored = self.restore(case.offer, fault)?;
            case.restored.extend(restored);
        }
        case.base = Some(self.views.stored.chain(self.db, account)?.length());
        for (copy, mode) in &case.offer.copies {
            for certificate in copy.certificates.iter() {
                let kid = certificate.claimed_kid();
                match self.admit(account, certificate, *mode) {
                    Ok(is_new) => case.new_certificates.extend(is_new.then_some(certificate)),
                    Err(error) if matches!(error.kind(), ErrorKind::LateCertificate) => {
                        _ = case.late.get_or_insert(kid)
                    }
                    Err(error) => return Err(ImportError::of_certificate(error, kid)),
                }
            }
        }
        Ok(())
    }

    /// Returns whether the certificate is new.
    fn admit(&mut self, account: AccountId, it: &Certificate, mode: Mode) -> Result<bool, Error> {
        let kid = it.claimed_kid();
        let is_disputed = self.views.lacks_certificate(account, kid);
        let chain = self.views.stored.accounts.chain_mut(account)?;
        if is_admitted(chain, it) {
            return it.verify(chain.first_root()).map(|_| false);
        }
        if is_disputed && chain.head().is_none() {
            return Err(ErrorKind::DisputedCertificate { kid }.into());
        }
        chain.certify(it, mode)?;
        self.runs_ahead(account);
        Ok(true)
    }

    /// Adds a link to the chain in memory, unless that has it already, signature and all.
    fn pass(&mut self, case: &Case<'_>, link: &[u8], mode: Mode) -> Result<Stored, StoreError> {
        let chain = self.chain(case.account)?;
        let link = chain.parse(link)?;
        let hash = link.claimed_hash();
        if let Some(seqno) = chain.seqno(&hash).filter(|_| self.may_repeat) {
            let is_same = match case.index_of(seqno).and_then(|it| case.links.get(it)) {
                Some((first, _)) => chain.parse(first)?.signature == link.signature,
                None => rows::holds(self.db, case.account, seqno, &link)?,
            };
            if is_same {
                return Ok(Stored::new(Head::new(seqno, hash), Status::Present));
            }
        }
        let step = self.vet(case.account, &link, mode)?;
        self.runs_ahead(case.account);
        let head = self
            .views
            .stored
            .accounts
            .chain_mut(case.account)?
            .commit(step);
        if head.seqno() == 1 {
            self.check_certificates(case.account)?;
        }
        Ok(Stored::new(head, Status::Added))
    }

    fn vet(&mut self, account: AccountId, link: &Link<'_>, mode: Mode) -> Result<Step, StoreError> {
        let helper = link.claimed_helper().filter(|&helper| helper != account);
        if let Some(helper) = helper {
            self.check_approval(account, helper, link, mode)?;
        }
        let place = (account, self.chain(account)?.length() + 1);
        let (stored, mut rows) = self.views.stored.over(self.db);
        let step = match helper {
            None => stored.vet(account, link, mode, &mut rows)?,
            // Whether the device is active now has just been judged, by more than is stored.
            Some(helper) => (stored.vet(account, link, Mode::Replay, &mut rows))
                .map_err(|error| self.not_stored(error, helper, place))?,
        };
        self.check_no_fork(account, Head::new(place.1, link.claimed_hash()))?;
        Ok(step)
    }

    /// Judges an approval by every copy of its helper's chain, read to the end.
    fn check_approval(
        &mut self,
        account: AccountId,
        helper: AccountId,
        link: &Link<'_>,
        mode: Mode,
    ) -> Result<(), StoreError> {
        let fault = verdict(self.views.merged.chain(self.db, helper))?.err();
        let checked = self
            .views
            .merged
            .accounts
            .check_for(self.chain(account)?, link, mode);
        let misses_head = matches!(
            checked.as_ref().map_err(Error::kind),
            Err(ErrorKind::UnknownHelperHead { .. })
        );
        // A fault past the named head cannot spoil history, but two chains of one helper do.
        let matters = |fault: &StoreError| match fault.kind() {
            Some(ErrorKind::UnknownAccount { .. }) => false,
            Some(ErrorKind::ChainForked { .. }) => true,
            _ => mode == Mode::Append || misses_head,
        };
        fault.filter(matters).map_or(Ok(checked?), Err)
    }

    /// Fails if another copy of the account has a different link, there or before.
    fn check_no_fork(&mut self, account: AccountId, new: Head) -> Result<(), StoreError> {
        if !self.views.has_other_copy(account) {
            return Ok(());
        }
        let read = verdict(self.views.merged.chain(self.db, account).map(drop))?;
        let held = self.views.merged.accounts.chain(account)?.check_head(&new);
        let held = held.map_err(|error| error.in_link(account, new.seqno()).into());
        let mut faults = [read, held].into_iter().filter_map(Result::err);
        let fork = faults.find(|it| matches!(it.kind(), Some(ErrorKind::ChainForked { .. })));
        fork.map_or(Ok(()), Err)
    }

    /// Link 1 makes the certificates final, so those that it lists must be there.
    fn check_certificates(&self, account: AccountId) -> Result<(), Error> {
        let chain = self.chain(account)?;
        let is_certified = |kid: &_| chain.device(kid).is_some_and(|it| it.added_at().is_none());
        let mut listed = chain.listed_certificates().into_iter().flatten();
        listed.find(|kid| !is_certified(kid)).map_or(Ok(()), |kid| {
            let error = Error::from(ErrorKind::MissingCertificate { kid });
            Err(error
                .in_field("payload.certificate_kids")
                .in_link(account, 1))
        })
    }

    /// Says why an approval that all the copies bear out fails by the stored ones.
    fn not_stored(
        &self,
        error: StoreError,
        helper: AccountId,
        place: (AccountId, u64),
    ) -> StoreError {
        let helper = match error.kind() {
            Some(&ErrorKind::UnknownHelperHead { helper, .. }) => helper,
            Some(ErrorKind::WrongSigner { .. }) if error.link() == Some(place) => helper,
            _ => return error,
        };
        // Mere evidence must not change a refusal, or a database and its export would differ.
        if !self.views.is_supplied(helper) && !self.views.is_offered(helper) {
            return error;
        }
        let error = Error::from(ErrorKind::HelperNotStored { helper });
        error.in_link(place.0, place.1).into()
    }

    /// Notes whether a link that was refused as an append would pass as history.
    fn note_if_history(&mut self, case: &mut Case<'_>) -> Result<(), StoreError> {
        let item = case.refusal.as_mut().and_then(|it| it.item.as_mut());
        if let Some(Item::Link { index, is_history }) = item
            && let Some(&(link, Mode::Append)) = case.links.get(*index)
            && let Ok(link) = self.chain(case.account)?.parse(link)
        {
            *is_history = verdict(self.vet(case.account, &link, Mode::Replay))?.is_ok();
        }
        Ok(())
    }
}

fn late(certificate: Kid) -> ImportError {
    ImportError::of_certificate(ErrorKind::LateCertificate.into(), certificate)
}

/// The other account whose chain has stopped `account`, by a fault or for want of a link.
fn awaited(error: &StoreError, account: AccountId) -> Option<AccountId> {
    let other = match error.kind() {
        Some(
            &ErrorKind::UnknownHelperHead { helper, .. } | &ErrorKind::HelperNotStored { helper },
        ) => helper,
        _ => error.link()?.0,
    };
    (other != account).then_some(other)
}
