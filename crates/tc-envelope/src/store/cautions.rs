//! The last step of a write: the cautions about what it has stored.

use alloc::collections::BTreeSet;
use alloc::vec::Vec;

use super::error::verdict;
use super::gather::Offer;
use super::submission::Submission;
use super::write::{Writer, Written};
use super::{StoreError, reliance};
use crate::chain::{Caution, Mode};
use crate::ids::AccountId;

impl Writer<'_> {
    pub(super) fn cautions(
        &mut self,
        written: &Written,
        submission: &Submission,
    ) -> Result<Vec<(AccountId, Caution)>, StoreError> {
        self.settle(&BTreeSet::new());
        self.views.refresh(self.db)?;
        let offers = written.offers.iter();
        let offers: Vec<_> = offers
            .filter(|it| written.accounts.contains(&it.account))
            .collect();
        let affected = self.affected_by(&offers)?;
        let unconfirmed = self.unconfirmed(&offers, submission);

        let mut cautions = Vec::new();
        for offer in &offers {
            let account = offer.account;
            // A head excuses only what was stored before.
            let heads = submission.heads.iter().filter(|it| it.0 == account);
            let judged = heads.map(|it| it.1).find(|it| it.seqno() <= offer.held);
            let Ok(mut own) = verdict(self.views.cautions(self.db, account, judged))? else {
                continue;
            };
            if submission.appended_to().is_some() && !affected.contains(&account) {
                let first = self.first_reported(offer, submission)?;
                own.retain(|caution| caution.seqno() >= first);
            }
            own.extend(self.vouched_for(offer, &unconfirmed));
            cautions.extend(own.into_iter().map(|caution| (account, caution)));
        }
        for &account in affected.difference(&written.accounts) {
            let own = verdict(self.views.cautions(self.db, account, None))?;
            cautions.extend(own.into_iter().flatten().map(|caution| (account, caution)));
        }
        Ok(cautions)
    }

    /// The first link whose cautions an append gives. A link that is sent again has its own again.
    fn first_reported(&self, offer: &Offer, submission: &Submission) -> Result<u64, StoreError> {
        let first_new = if offer.held == 0 { 0 } else { offer.held + 1 };
        let appended = offer.copies.last().and_then(|(copy, _)| copy.links.last());
        let Some(link) = appended.filter(|_| submission.appended_to() == Some(offer.account))
        else {
            return Ok(first_new);
        };
        let chain = self.chain(offer.account)?;
        let seqno = chain.seqno(&chain.parse(link)?.claimed_hash());
        Ok(first_new.min(seqno.unwrap_or(first_new)))
    }

    /// The stored accounts that rely, directly or not, on one that has begun or revoked a device.
    fn affected_by(&mut self, offers: &[&Offer]) -> Result<BTreeSet<AccountId>, StoreError> {
        let mut changed = Vec::new();
        for &&Offer { account, held, .. } in offers {
            let chain = verdict(self.views.stored.chain(self.db, account))?;
            let revokes = chain.is_ok_and(|it| it.devices().any(|it| it.revoked_at() > Some(held)));
            changed.extend((held == 0 || revokes).then_some(account));
        }
        let mut affected = BTreeSet::new();
        while let Some(helper) = changed.pop() {
            let helped = reliance::on(self.db, helper)?
                .into_iter()
                .map(|it| it.account);
            changed.extend(helped.filter(|&it| it != helper && affected.insert(it)));
        }
        Ok(affected)
    }

    /// The accounts of which nothing is known but the chain in the submission.
    fn unconfirmed(&self, offers: &[&Offer], submission: &Submission) -> BTreeSet<AccountId> {
        let new = offers.iter().filter(|it| it.held == 0).map(|it| it.account);
        let has_head = |account| submission.heads.iter().any(|it| it.0 == account);
        new.filter(|&it| !self.views.is_supplied(it) && !has_head(it))
            .collect()
    }

    /// A caution for each approval that was appended on the word of its approver alone.
    fn vouched_for(&self, offer: &Offer, unconfirmed: &BTreeSet<AccountId>) -> Vec<Caution> {
        let is_appended = offer.copies.iter().any(|(_, mode)| *mode == Mode::Append);
        let chain = self.chain(offer.account).ok().filter(|_| is_appended);
        let approvals = chain.into_iter().flat_map(|it| it.approvals_by_others());
        approvals
            .filter(|it| it.seqno() > offer.held && unconfirmed.contains(&it.helper()))
            .map(|it| Caution::HelperUnconfirmed {
                seqno: it.seqno(),
                helper: it.helper(),
            })
            .collect()
    }
}
