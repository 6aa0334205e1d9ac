//! Finding a chain's cautions, among them those that it inherits from its helpers.

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::string::{String, ToString};
use alloc::vec::Vec;

use super::{Approval, Caution, Chain, Device, Directory};
use crate::error::{Error, ErrorKind};
use crate::ids::{AccountId, Head, Kid};

/// Why some helpers' chains end early in a directory.
pub(crate) type Faults = BTreeMap<AccountId, String>;

impl Chain {
    /// What is doubtful about the chain, in the order of its links. `directory` should have each
    /// helper's chain up to date, and the chains of those who helped a helper to a new root.
    ///
    /// Links up to a `remembered` head were judged when they were seen. They draw no caution about
    /// devices that have been revoked since, and inherit none.
    ///
    /// # Errors
    ///
    /// Those of [`check_head`](Self::check_head).
    pub fn cautions(
        &self,
        remembered: Option<Head>,
        directory: &impl Directory,
    ) -> Result<Vec<Caution>, Error> {
        self.cautions_given(remembered, directory, &Faults::new())
    }

    pub(crate) fn cautions_given(
        &self,
        remembered: Option<Head>,
        directory: &impl Directory,
        faults: &Faults,
    ) -> Result<Vec<Caution>, Error> {
        remembered.iter().try_for_each(|it| self.check_head(it))?;
        let judged = remembered.map_or(0, |head| head.seqno());
        let mut cautions = self.cautions.clone();
        let unlisted = self.devices().filter(|device| self.is_unlisted(device));
        cautions.extend(unlisted.map(|device| Caution::CertificatesNotListed {
            seqno: 1,
            account: self.account,
            device: device.kid(),
        }));

        let doubtful = self.doubtful_rotations(&(directory, &[self]), faults);
        let mut unreadable = BTreeMap::new();
        for approval in self.approval_history() {
            let (seqno, helper) = (approval.seqno, approval.helper);
            let rotated_at = self.counted_at(approval);
            let last = rotated_at.unwrap_or(seqno);
            let is_own = helper == self.account;
            let signer = self.approver(approval, directory);
            if !is_own && (signer.is_none() || faults.contains_key(&helper)) {
                unreadable.insert(helper, last);
            }
            let Some((chain, device)) = signer else {
                continue;
            };
            if !is_own && chain.is_unlisted(device) {
                cautions.push(Caution::CertificatesNotListed {
                    seqno: last,
                    account: helper,
                    device: device.kid(),
                });
            }
            if last <= judged {
                continue;
            }
            if self.is_since_revoked(approval, device) {
                cautions.push(Caution::DeviceSinceRevoked {
                    seqno,
                    helper,
                    device: device.kid(),
                    rotated_at,
                });
            }
            if let Some(&helper_rotation) = doubtful.get(&helper)
                && !is_own
                && Some(helper_rotation) < device.added_at
            {
                cautions.push(Caution::HelperRootDoubtful {
                    seqno,
                    helper,
                    helper_rotation,
                    rotated_at,
                });
            }
        }
        cautions.extend(unreadable.into_iter().map(|(helper, seqno)| {
            let unknown = || ErrorKind::UnknownHelperChain { helper }.to_string();
            Caution::HelperChainInvalid {
                seqno,
                helper,
                cause: faults.get(&helper).cloned().unwrap_or_else(unknown),
            }
        }));
        cautions.sort_by_key(Caution::seqno);
        Ok(cautions)
    }

    /// The first doubtful rotation of each account that this one's approvals rest on, directly or
    /// not. A line of helpers may be long or circular, so nothing here recurses.
    fn doubtful_rotations(
        &self,
        directory: &impl Directory,
        faults: &Faults,
    ) -> BTreeMap<AccountId, u64> {
        let recovered = |chain: &Self, approval: &Approval| {
            let (helper, _) = chain.approver(approval, directory)?;
            helper.added_after_rotation(approval.device)
        };
        let mut unread: BTreeSet<_> = (self.approvals_by_others())
            .filter(|approval| recovered(self, approval).is_some())
            .map(Approval::helper)
            .collect();
        let (mut read, mut found) = (BTreeSet::new(), Vec::new());
        // For each helper, the rotations that rest on a device of theirs, and when it was added.
        let mut heirs = BTreeMap::<_, Vec<_>>::new();
        while let Some(account) = unread.pop_first() {
            let chain = directory.helper_chain(&account);
            let Some(chain) = chain.filter(|_| read.insert(account)) else {
                continue;
            };
            for (approval, rotated_at) in chain.counted_approvals() {
                if chain.is_doubtful_in_itself(approval, directory, faults) {
                    found.push((account, rotated_at));
                } else if let Some(added_at) = recovered(chain, approval) {
                    let heir = (added_at, (account, rotated_at));
                    heirs.entry(approval.helper).or_default().push(heir);
                    unread.insert(approval.helper);
                }
            }
        }

        let mut first = BTreeMap::new();
        while let Some((account, rotated_at)) = found.pop() {
            let earliest = first.entry(account).or_insert(rotated_at);
            *earliest = rotated_at.min(*earliest);
            if let Some(heirs) = heirs.get_mut(&account) {
                let later = heirs.extract_if(.., |(added_at, _)| rotated_at < *added_at);
                found.extend(later.map(|(_, heir)| heir));
            }
        }
        first
    }

    /// Whether `approval` draws a caution that is not inherited.
    fn is_doubtful_in_itself(
        &self,
        approval: &Approval,
        directory: &impl Directory,
        faults: &Faults,
    ) -> bool {
        let excused = self
            .cautions
            .binary_search_by_key(&approval.seqno, Caution::seqno);
        excused.is_ok()
            || (approval.helper != self.account && faults.contains_key(&approval.helper))
            || self
                .approver(approval, directory)
                .is_none_or(|(helper, device)| {
                    helper.is_unlisted(device) || self.is_since_revoked(approval, device)
                })
    }

    /// The helper's chain, and the device on it that signed `approval`.
    fn approver<'a>(
        &'a self,
        approval: &Approval,
        directory: &'a impl Directory,
    ) -> Option<(&'a Self, &'a Device)> {
        let helper = match approval.helper == self.account {
            true => self,
            false => directory.helper_chain(&approval.helper)?,
        };
        Some((helper, helper.device(&approval.device)?))
    }

    fn is_since_revoked(&self, approval: &Approval, device: &Device) -> bool {
        if approval.helper != self.account {
            return !device.is_active();
        }
        // Here the order is known, and only a rotation can come after the revocation.
        let events = device.revoked_at.zip(self.counted_at(approval));
        events.is_some_and(|(revoked_at, rotated_at)| revoked_at < rotated_at)
    }

    fn is_unlisted(&self, device: &Device) -> bool {
        device.added_at.is_none() && self.head().is_some() && self.listed.is_none()
    }

    /// The link that added a device, if a root later than the first signed it.
    pub(super) fn added_after_rotation(&self, device: Kid) -> Option<u64> {
        let (&first_rotation, _) = self.retired_roots.first_key_value()?;
        let added_at = self.device(&device)?.added_at;
        added_at.filter(|&added_at| added_at > first_rotation)
    }

    /// The approvals that a rotation counted, each with that rotation's link.
    pub(super) fn counted_approvals(&self) -> impl Iterator<Item = (&Approval, u64)> {
        let approvals = self.approval_history();
        approvals.filter_map(|approval| Some((approval, self.counted_at(approval)?)))
    }

    pub(crate) fn approvals_by_others(&self) -> impl Iterator<Item = &Approval> {
        let approvals = self.approval_history();
        approvals.filter(|approval| approval.helper != self.account)
    }
}
