//! Verifying the receipts of a file or a database, one by one.

use buds_receipt::{Error, Receipt, Row, Store, Verified};
use sealwax_core::{Format, Keyring, Limits};
use sig_core::{KeyCache, PublicKey};

use crate::commands::chain::Source;
use crate::commands::chain::placed::{Place, Placed};
use crate::commands::chain::report::Findings;
use crate::failure::{Failure, Result};

/// A diagnosis costs about twenty verifications, and a broken file repeats one mistake.
const MOST_HINTS: usize = 100;

pub(super) struct Reader {
    pub(super) keys: Keyring,
    cache: KeyCache,
    limits: Limits,
    pub(super) receipts: u64,
    pub(super) findings: Findings,
}

impl Reader {
    pub(super) fn new(keys: Option<Keyring>, limits: Limits) -> Result<Self> {
        let missing = "a Buds DID holds no key; give --keyring or --pubkey";
        Ok(Self {
            keys: keys.ok_or_else(|| Failure::usage(missing))?,
            cache: KeyCache::default(),
            limits,
            receipts: 0,
            findings: Findings::default(),
        })
    }

    /// Hands each receipt that verifies to `accept`. What fails, there or here, is a finding.
    pub(super) fn read_all(
        &mut self,
        source: Source<'_>,
        mut accept: impl FnMut(Place, &Verified<'_>) -> Result<(), Error>,
    ) -> Result {
        match source {
            Source::Lines(input) => input.for_each_line(self.limits, |number, line| {
                let place = Place::Line(number);
                match line {
                    Ok(json) => _ = self.read_json(Some(place), json, |it| accept(place, it)),
                    Err(error) => {
                        self.receipts += 1;
                        self.findings.errors.push(Placed::new(error, place));
                    }
                }
                Ok(())
            }),
            Source::Database(path) => {
                super::open(path, Store::open_read_only)?.for_each_row(|row| {
                    self.read_row(row, &mut accept);
                    Ok(())
                })
            }
        }?;
        match self.receipts {
            0 => Err(Failure::coded("empty-input", "there are no receipts")),
            _ => Ok(()),
        }
    }

    pub(super) fn read_row(
        &mut self,
        row: &Row,
        accept: impl FnOnce(Place, &Verified<'_>) -> Result<(), Error>,
    ) {
        let place = Place::Row(row.number());
        let receipt = row.receipt().map(|it| it.with_limits(self.limits.into()));
        if let Err(error) = self.verify(Some(place), &receipt, |it| accept(place, it)) {
            let hint = receipt.ok().filter(|_| self.wants_hint()).and_then(|it| {
                let (keys, limits) = (self.keys_of(&it), self.limits.into());
                buds_receipt::diagnose_within(it.preimage(), &it.signature(), keys, limits)
            });
            self.findings
                .errors
                .push(Placed::new(error, place).with_hint(hint.map(|it| (it.id(), it))));
        }
    }

    pub(super) fn read_json<T>(
        &mut self,
        place: Option<Place>,
        json: &str,
        accept: impl FnOnce(&Verified<'_>) -> Result<T, Error>,
    ) -> Option<T> {
        let (json, limits) = (json.as_bytes(), self.limits.into());
        let error = match self.verify(place, &Receipt::from_json_with(json, limits), accept) {
            Ok(accepted) => return Some(accepted),
            Err(error) => error,
        };
        let hint = self.wants_hint().then(|| {
            let receipt = Receipt::from_json_ignoring_header(json, limits).ok()?;
            buds_receipt::diagnose_json_within(json, self.keys_of(&receipt), limits)
        });
        self.findings
            .errors
            .push(Placed::new(error, place).with_hint(hint.flatten().map(|it| (it.id(), it))));
        None
    }

    fn verify<T>(
        &mut self,
        place: Option<Place>,
        receipt: &Result<Receipt, Error>,
        accept: impl FnOnce(&Verified<'_>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        self.receipts += 1;
        let unverified = receipt.as_ref().map_err(Error::clone)?.parse()?;
        let verified = unverified.verify_cached(&self.keys.lookup(Format::Buds), &self.cache)?;
        let warnings = verified.warnings().iter();
        self.findings
            .warnings
            .extend(warnings.map(|it| Placed::new(it, place)));
        accept(&verified)
    }

    fn wants_hint(&self) -> bool {
        self.findings.errors.len() < MOST_HINTS
    }

    fn keys_of(&self, receipt: &Receipt) -> impl Iterator<Item = &PublicKey> + use<'_> {
        let keys = receipt
            .parse()
            .map(|it| self.keys.keys(Format::Buds, Some(it.claimed_did())));
        keys.into_iter().flatten()
    }
}
