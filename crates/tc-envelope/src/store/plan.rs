//! The third step of a write: deciding which of the links that passed may be stored.

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::vec::Vec;

use super::error::verdict;
use super::import::ImportError;
use super::judge::Case;
use super::submission::{Outcome, Submission};
use super::write::Writer;
use super::{Status, StoreError, Stored, reliance, rows};
use crate::certificate::Certificate;
use crate::error::{Error, ErrorKind};
use crate::ids::{AccountId, Head};

/// What is to be written and acknowledged.
#[derive(Default)]
pub(super) struct Plan<'a> {
    pub(super) certificates: Vec<(AccountId, &'a Certificate)>,
    pub(super) links: Vec<Planned<'a>>,
    /// How many of the links must be in the first transaction, to stand if no other follows.
    pub(super) inseparable: usize,
    /// The accounts whose chains in memory are as they will be stored.
    pub(super) whole: BTreeSet<AccountId>,
    pub(super) outcome: Outcome,
}

#[derive(Clone, Copy)]
pub(super) struct Planned<'a> {
    pub(super) account: AccountId,
    pub(super) stored: Stored,
    pub(super) text: &'a [u8],
}

impl Writer<'_> {
    pub(super) fn plan<'a>(
        &mut self,
        mut cases: Vec<Case<'a>>,
        submission: &Submission,
    ) -> Result<Plan<'a>, StoreError> {
        let mut least = Vec::new();
        for case in &mut cases {
            least.push(self.least_that_stands(case)?);
        }
        self.stop_dependants(&mut cases)?;
        for (case, &least) in cases.iter_mut().zip(&least) {
            if case.refusal.is_some() && case.passed.len() < least {
                case.passed.clear();
                case.new_certificates.clear();
            }
        }
        for &(account, head) in &submission.heads {
            let case = cases.iter_mut().find(|case| case.account == account);
            if let Err(cause) =
                verdict(self.check_head(account, head, case.as_deref(), submission))?
            {
                // An import misses its own head because of the link that was refused before it.
                let is_import = submission.appended_to().is_none();
                let own = case.filter(|it| is_import || it.base.is_none());
                let refusal = own.and_then(|it| it.refusal.take());
                let mut plan = Plan::refused(account, refusal.unwrap_or(cause.into()));
                plan.outcome.misses_head = true;
                return Ok(plan);
            }
        }
        if submission.appended_to().is_some() {
            let refused = cases
                .iter_mut()
                .filter_map(|it| Some((it.account, it.refusal.take()?)));
            let is_consequence = |(_, it): &(_, ImportError)| {
                matches!(it.cause.kind(), Some(ErrorKind::HelperRefused { .. }))
            };
            if let Some((account, refusal)) = refused.min_by_key(is_consequence) {
                return Ok(Plan::refused(account, refusal));
            }
        }

        let inseparable = match (&cases[..], &least[..]) {
            ([only], &[least]) => (submission.heads.iter())
                .filter(|(account, _)| *account == only.account)
                .filter_map(|(_, head)| only.index_of(head.seqno()))
                .fold(least, |least, index| least.max(index + 1)),
            _ => usize::MAX,
        };
        let mut plan = Plan {
            inseparable,
            ..Plan::default()
        };
        for case in cases {
            plan.add(case, self);
        }
        Ok(plan)
    }

    /// How many of the offered links must be stored if anything new is. Refuses a new helper's
    /// chain that lacks what stored approvals rely on.
    fn least_that_stands(&self, case: &mut Case<'_>) -> Result<usize, StoreError> {
        if case.base != Some(0) {
            return Ok(0);
        }
        let chain = self.chain(case.account)?;
        let mut least = match chain.listed_certificates() {
            // Link 1 makes the certificates final, and any later link may show one to be wrong.
            None if !case.new_certificates.is_empty() => case.links.len().max(1),
            _ => 1,
        };
        if case.added.is_empty() {
            return Ok(least);
        }
        for reliance in reliance::on(self.db, case.account)? {
            match reliance.met_at(chain) {
                Ok(seqno) => least = least.max(case.index_of(seqno).map_or(0, |it| it + 1)),
                Err(stranded) => {
                    case.refusal.get_or_insert(stranded.into());
                    return Ok(usize::MAX);
                }
            }
        }
        Ok(least)
    }

    /// Stops each account at its first new link that relies on a refused one: an approval by it,
    /// or a rotation that counts such an approval.
    fn stop_dependants(&self, cases: &mut [Case<'_>]) -> Result<(), Error> {
        let refused = cases.iter().filter(|case| case.refusal.is_some());
        let mut refused: Vec<_> = refused.map(|case| case.account).collect();
        if refused.is_empty() || cases.len() == 1 {
            return Ok(());
        }
        // For each helper, the cases that rely on them, and by which link.
        let mut dependants = BTreeMap::<_, Vec<_>>::new();
        for (place, case) in cases.iter().enumerate() {
            let Some(base) = case.base else { continue };
            let chain = self.chain(case.account)?;
            for approval in chain.approvals_by_others() {
                let uses = [Some(approval.seqno()), chain.counted_at(approval)];
                let first_new = uses.into_iter().flatten().find(|&seqno| seqno > base);
                let reliance = first_new.and_then(|it| Some((place, it, case.index_of(it)?)));
                dependants
                    .entry(approval.helper())
                    .or_default()
                    .extend(reliance);
            }
            if let Some(helper) = case.refusal.as_ref().and_then(unstored_helper) {
                let reliance = (place, chain.length() + 1, case.passed.len());
                dependants.entry(helper).or_default().push(reliance);
            }
        }
        while let Some(helper) = refused.pop() {
            for (place, seqno, index) in dependants.remove(&helper).unwrap_or_default() {
                let Some(case) = cases.get_mut(place).filter(|it| index <= it.passed.len()) else {
                    continue;
                };
                let error = Error::from(ErrorKind::HelperRefused { helper });
                let cause = error.in_link(case.account, seqno).into();
                case.passed.truncate(index);
                case.refusal = Some(ImportError::of_link(cause, index));
                refused.push(case.account);
            }
        }
        Ok(())
    }

    /// A chain that the write adds to must hold the head as it will be stored. Any other may be
    /// borne out by the caller's own copy.
    fn check_head(
        &mut self,
        account: AccountId,
        remembered: Head,
        case: Option<&Case<'_>>,
        submission: &Submission,
    ) -> Result<(), StoreError> {
        // A link that is offered now is no part of what was seen earlier.
        let appended = usize::from(submission.appended_to() == Some(account));
        let offered = case.and_then(|it| {
            Some((
                it.base?,
                it.length_with(it.links.len().saturating_sub(appended))?,
            ))
        });
        let is_decisive = |&(base, length): &_| length > base || !self.views.is_supplied(account);
        let decisive = offered.filter(is_decisive);
        let links = match decisive {
            Some((_, length)) => length,
            None => {
                let (merged, mut rows) = self.views.merged.over(self.db);
                merged.reach(account, remembered, &mut rows)?;
                // What is only evidence bears nothing out.
                rows::length(self.db, account)?.max(self.views.supplied_length(account))
            }
        };
        if links < remembered.seqno() {
            return Err(Error::from(ErrorKind::ChainTruncated { remembered, links }).into());
        }
        Ok(decisive.map_or(Ok(()), |_| self.chain(account)?.check_head(&remembered))?)
    }
}

/// The helper for want of whose links an approval was refused.
fn unstored_helper(refusal: &ImportError) -> Option<AccountId> {
    match refusal.cause.kind()? {
        &ErrorKind::HelperNotStored { helper } => Some(helper),
        _ => None,
    }
}

impl Case<'_> {
    /// The length that the stored chain will have with the first `count` links, as far as they pass.
    fn length_with(&self, count: usize) -> Option<u64> {
        let end = count.min(self.passed.len());
        Some(self.base? + self.added.partition_point(|&index| index < end) as u64)
    }
}

impl<'a> Plan<'a> {
    fn refused(account: AccountId, refusal: ImportError) -> Self {
        let mut plan = Self::default();
        plan.outcome.refusals.push((account, refusal));
        plan
    }

    fn add(&mut self, case: Case<'a>, writer: &Writer<'_>) {
        let account = case.account;
        let is_whole =
            |length| length > 0 && writer.chain(account).is_ok_and(|it| it.length() == length);
        if case.refusal.is_none() || case.length_with(usize::MAX).is_some_and(is_whole) {
            self.whole.insert(account);
        }
        self.certificates
            .extend(case.new_certificates.iter().map(|it| (account, *it)));
        let mut restored: BTreeMap<_, _> =
            case.restored.iter().map(|it| (it.seqno(), *it)).collect();
        for (&stored, &(text, _)) in case.passed.iter().zip(&case.links) {
            let stored = match restored.remove(&stored.head().seqno()) {
                Some(head) => Stored::new(head, Status::Restored),
                None => stored,
            };
            self.links.push(Planned {
                account,
                stored,
                text,
            });
        }
        self.links
            .extend(restored.into_values().map(|head| Planned {
                account,
                stored: Stored::new(head, Status::Restored),
                text: &[],
            }));
        self.outcome
            .refusals
            .extend(case.refusal.map(|it| (account, it)));
    }
}
