//! Handing a write to the store, which judges it, and printing what became of it.

use std::collections::BTreeMap;
use std::fmt;

use serde::Serialize;
use tc_envelope::{AccountId, ErrorKind, ImportError, Status, Store, StoreError, Submission};

use super::file::ChainFile;
use super::report::{refusal, warning};
use super::trust::Trust;
use crate::commands::chain::placed::Placed;
use crate::commands::chain::report::{Findings, Printer, Stored};
use crate::failure::{Failure, Result};
use crate::output;

const AS_HISTORY: &str = "the database holds this account, so new links are judged as appends; \
                          if you know that this one was accepted in the past, import the chain \
                          with --as-history";

/// Where the links of a submission came from.
pub(super) struct Sources<'a> {
    pub(super) trust: &'a Trust,
    /// The chains of the input.
    pub(super) files: &'a [ChainFile],
    /// The account and the link of an append.
    pub(super) appended: Option<(AccountId, &'a str)>,
}

#[derive(Serialize)]
struct Item {
    account: String,
    head: String,
}

impl fmt::Display for Item {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.head)
    }
}

impl Sources<'_> {
    pub(super) fn submit(
        &self,
        store: &mut Store,
        submission: Submission,
        printer: Printer,
    ) -> Result {
        let with_head = |it: Submission, (account, head)| it.with_head(account, head);
        let submission = self.trust.heads().fold(submission, with_head);
        let mut inputs: BTreeMap<_, _> =
            self.files.iter().map(|it| (it.account, Some(it))).collect();
        let subject = match (self.appended, self.files) {
            (Some((account, _)), _) | (None, &[ChainFile { account, .. }]) => Some(account),
            _ => None,
        };
        subject
            .into_iter()
            .for_each(|it| _ = inputs.entry(it).or_default());

        let (mut tally, mut kept, mut printed) = (Stored::default(), BTreeMap::new(), Ok(()));
        let outcome = store.submit(&submission, |account, link| {
            if !inputs.contains_key(&account) {
                kept.extend((link.status() != Status::Present).then(|| (account, link.head())));
            } else if printed.is_ok() {
                printed = acknowledge(&mut tally, account, link, printer);
            }
        })?;
        printed?;
        for (helper, head) in kept {
            output::note(format_args!(
                "kept the chain of helper {helper}, up to link {head}"
            ));
        }

        let mut findings = Findings::default();
        let other = |account| Some(account).filter(|_| Some(account) != subject);
        for (account, caution) in outcome.cautions() {
            let caution = Placed::from(warning(caution.clone(), self.trust));
            findings.warnings.push(caution.about(other(*account)));
        }
        for (account, stop) in outcome.into_refusals() {
            let file = inputs.get(&account).copied().flatten();
            let error = self.explain(account, stop, file, &mut tally)?;
            findings.errors.push(error.about(other(account)));
        }
        printer.report(tally, "", findings)
    }

    /// Places a refusal in its file, and gives it any hint.
    fn explain(
        &self,
        account: AccountId,
        stop: ImportError,
        file: Option<&ChainFile>,
        tally: &mut Stored,
    ) -> Result<Placed> {
        let as_history = stop
            .passes_as_history()
            .then_some(("as-history", AS_HISTORY));
        let (certificate, index, error) = (stop.certificate(), stop.index(), stop.into_cause());
        if let Some((kid, file)) = certificate.zip(file) {
            let place = format!("{}: the certificate of {kid}", file.name);
            return match Failure::from(error).within(place) {
                Failure::Refused(finding) => Ok(finding.into()),
                failure => Err(failure),
            };
        }
        let StoreError::Refused(cause) = &error else {
            return refusal(error, None, self.trust);
        };
        // An approval may fail for a fault on its helper's chain.
        if let Some((helper, _)) = cause.link().filter(|(on, _)| *on != account) {
            let file = self.files.iter().find(|it| it.account == helper);
            return refusal(error, file, self.trust);
        }
        if let Some((file, link)) = file.and_then(|it| Some((it, it.links.get(index?)?))) {
            let finding = file.finding(cause, link, self.trust);
            return Ok(finding
                .with_hint(super::advice(&error))
                .with_hint(as_history));
        }
        let Some((_, link)) = self
            .appended
            .filter(|it| it.0 == account && index.is_some())
        else {
            return Ok(refusal(error, None, self.trust)?.with_hint(as_history));
        };
        if let ErrorKind::StalePrevHash { head, .. } = cause.kind() {
            tally.heads.extend(head.map(|head| head.to_string()));
        }
        let placed = Placed::new(cause.clone(), None).with_hint(super::advice(&error));
        Ok(placed.with_hint(self.trust.diagnose(link.as_bytes())))
    }
}

fn acknowledge(
    tally: &mut Stored,
    account: AccountId,
    link: tc_envelope::Stored,
    printer: Printer,
) -> Result {
    let item = Item {
        account: account.to_string(),
        head: link.head().to_string(),
    };
    match link.status() {
        Status::Restored => tally.acknowledge_restored(item, printer),
        status => tally.acknowledge(item, status == Status::Added, printer),
    }
}
