//! Writing damaged rows again from a good copy.
//!
//! A row is only ever replaced by the link that it held. The database itself must show that: the
//! row still has the link's hash, or a later row that verifies builds on it.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;

use super::error::OrStoreError;
use super::gather::Offer;
use super::write::Writer;
use super::{StoreError, index, rows};
use crate::ids::{Head, LinkHash};
use crate::link::Link;

impl Writer<'_> {
    /// Gives the links that were restored. Unless the offer is shown to be of the stored chain, it
    /// fails with that chain's `first_fault`, and changes no row.
    pub(super) fn restore(
        &mut self,
        offer: &Offer,
        first_fault: StoreError,
    ) -> Result<Vec<Head>, StoreError> {
        self.db
            .execute_batch("SAVEPOINT restore")
            .or_store_error()?;
        let restored = self.rewrite(offer, first_fault);
        match restored {
            Ok(_) => self.views.begin_merged(offer.account),
            Err(_) => {
                self.views.forget(offer.account);
                self.db
                    .execute_batch("ROLLBACK TO restore")
                    .or_store_error()?;
            }
        }
        restored
    }

    fn rewrite(&mut self, offer: &Offer, first_fault: StoreError) -> Result<Vec<Head>, StoreError> {
        let (db, account, limits) = (self.db, offer.account, self.views.limits);
        let copies = || offer.copies.iter().map(|(copy, _)| copy);
        // Rows that were read before may have been restored by another writer.
        self.views.stored.accounts.unqueue(account);
        // How far the stored chain must verify, for the rows written so far to be borne out.
        let mut proof = 0;
        let root = *self.chain(account)?.first_root();
        if self.chain(account)?.head().is_none() && first_fault.link().is_none() {
            proof = 1;
            self.runs_ahead(account);
            let certificates = copies().flat_map(|copy| copy.certificates.iter());
            for certificate in certificates.filter(|it| it.verify(&root).is_ok()) {
                rows::write_certificate(db, rows::RESTORE_CERTIFICATE, account, certificate)?;
            }
            index::fill_in_kids(db)?;
        }
        let parse = |link| Link::parse(link, limits).ok();
        let links = copies().flat_map(|copy| copy.links.iter().map(Vec::as_slice));
        let by_prev_hash: BTreeMap<Option<LinkHash>, &[u8]> = links
            .filter_map(|link| Some((parse(link)?.index.prev_hash().ok()?, link)))
            .collect();

        let mut restored: Vec<Head> = Vec::new();
        while let Err(fault) = self.views.stored.chain(db, account) {
            if !fault.is_verdict() {
                return Err(fault);
            }
            let chain = self.chain(account)?;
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
            self.runs_ahead(account);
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
        if self.chain(account)?.length() < proof {
            return Err(first_fault);
        }
        Ok(restored)
    }
}
