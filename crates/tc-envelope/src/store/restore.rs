//! Writing damaged rows again from a good copy.
//!
//! A row is only ever replaced by the link that it held. The database itself must show that: the
//! row still has the link's hash, or a later row that verifies builds on it.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;

use super::write::Writer;
use super::{Import, Store, StoreError, rows};
use crate::ids::{AccountId, Head, LinkHash};
use crate::link::Link;

impl Store {
    /// Gives the links that were restored, and whether the stored chain verifies after that.
    pub(super) fn restore(
        &mut self,
        account: AccountId,
        copy: &Import<'_, impl AsRef<[u8]>>,
    ) -> (Vec<Head>, Result<(), StoreError>) {
        let fault = match self.stored_chain(&account) {
            Err(fault) if fault.is_verdict() => fault,
            read => return (Vec::new(), read.map(drop)),
        };
        match self
            .lock_unread(account)
            .and_then(|it| it.restore(copy, fault))
        {
            Ok(restored) => (restored, self.stored_chain(&account).map(drop)),
            Err(fault) => (Vec::new(), Err(fault)),
        }
    }
}

impl Writer<'_> {
    /// Fails with `first_fault` if the copy is not shown to be of the stored chain.
    fn restore(
        mut self,
        copy: &Import<'_, impl AsRef<[u8]>>,
        first_fault: StoreError,
    ) -> Result<Vec<Head>, StoreError> {
        let (db, account, limits) = (self.db, self.account, self.views.limits);
        // Rows that were read before may have been restored by another writer.
        self.views.stored.accounts.unqueue(account);
        // How far the stored chain must verify, for the rows written so far to be borne out.
        let mut proof = 0;
        let root = *self.chain()?.first_root();
        if self.chain()?.head().is_none() && first_fault.link().is_none() {
            (proof, self.is_dirty, self.has_certified) = (1, true, true);
            for certificate in copy
                .certificates
                .iter()
                .filter(|it| it.verify(&root).is_ok())
            {
                rows::write_certificate(db, rows::RESTORE_CERTIFICATE, account, certificate)?;
            }
        }
        let parse = |link| Link::parse(link, limits).ok();
        let links = copy.links.iter().map(AsRef::as_ref);
        let by_prev_hash: BTreeMap<Option<LinkHash>, &[u8]> = links
            .filter_map(|link| Some((parse(link)?.index.prev_hash().ok()?, link)))
            .collect();

        let mut restored: Vec<Head> = Vec::new();
        while let Err(fault) = self.views.stored.chain(db, account) {
            if !fault.is_verdict() {
                return Err(fault);
            }
            let chain = self.chain()?;
            let seqno = chain.length() + 1;
            let link = by_prev_hash.get(&chain.head().map(|head| head.hash()));
            let Some((text, link)) = link.and_then(|&link| Some((link, parse(link)?))) else {
                break;
            };
            let is_damaged = matches!(fault, StoreError::DamagedRow { .. })
                || !rows::holds(db, account, seqno, &link)?;
            let was_tried = restored.last().is_some_and(|head| head.seqno() == seqno);
            if fault.link() != Some((account, seqno)) || !is_damaged || was_tried {
                break;
            }
            let head = Head::new(seqno, link.claimed_hash());
            // The row is read too, and two large links must not be open at once.
            drop(link);
            proof = seqno + u64::from(!rows::remembers(db, account, head, limits)?);
            let link = Link::parse(text, limits)?;
            self.is_dirty = true;
            let accounts = &mut self.views.stored.accounts;
            rows::write_event(
                db,
                rows::REPLACE,
                account,
                head,
                &link,
                accounts.directory(),
            )?;
            accounts.unqueue(account);
            restored.push(head);
        }
        if self.chain()?.length() < proof {
            return Err(first_fault);
        }
        self.views.merged.accounts.unqueue(account);
        self.commit().map(|()| restored)
    }
}
