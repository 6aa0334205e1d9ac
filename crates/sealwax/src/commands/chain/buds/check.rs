//! `verify`, `show` and `audit`.

use std::collections::HashMap;

use buds_receipt::{Cid, Error, ErrorKind, History, Store, Verified};
use sealwax_core::Limits;
use serde::Serialize;

use super::reader::Reader;
use super::tree::Chain;
use super::{DatabaseArgs, ReadArgs};
use crate::commands::chain::Source;
use crate::commands::chain::placed::{Place, Placed};
use crate::commands::chain::report::{Detail, Findings, Printer};
use crate::failure::Result;
use crate::output::Palette;

#[derive(Serialize)]
struct Report<'a> {
    receipts: u64,
    signatures_checked: bool,
    chains: Vec<Chain<'a>>,
    missing: Vec<String>,
}

/// A history that remembers where each receipt came from.
#[derive(Default)]
struct Replay {
    history: History,
    places: HashMap<Cid, Place>,
}

pub(super) fn verify(args: &ReadArgs, detail: Detail, printer: Printer, limits: Limits) -> Result {
    let mut reader = Reader::new(args.check.trust.load(limits)?, limits)?;
    let mut replay = Replay::default();
    let source = Source::open(args.source.as_deref())?;
    reader.read_all(source, |place, receipt| replay.insert(place, receipt))?;
    replay
        .report(reader.receipts, detail)
        .print(&replay, reader.findings, printer)
}

pub(super) fn audit(args: &DatabaseArgs, printer: Printer, limits: Limits) -> Result {
    let keys = args.check.trust.load(limits)?;
    let mut reader = keys
        .map(|keys| Reader::new(Some(keys), limits))
        .transpose()?;
    let (mut replay, mut rows, mut errors) = (Replay::default(), 0, Vec::new());
    super::open(&args.database, Store::open_read_only)?.for_each_row(|row| -> Result {
        rows += 1;
        let (place, faults) = (Place::Row(row.number()), row.audit());
        errors.extend(faults.iter().map(|fault| Placed::new(fault.clone(), place)));
        // A row that cannot be read has just been reported.
        let readable = faults.is_empty() || row.receipt().is_ok_and(|it| it.parse().is_ok());
        if let Some(reader) = reader.as_mut().filter(|_| readable) {
            reader.read_row(row, |place, receipt| replay.insert(place, receipt));
        }
        Ok(())
    })?;
    let signatures_checked = reader.is_some();
    let mut findings = reader.map(|reader| reader.findings).unwrap_or_default();
    findings.errors.extend(errors);
    let mut report = replay.report(rows, Detail::Summary);
    report.signatures_checked = signatures_checked;
    report.print(&replay, findings, printer)
}

impl Replay {
    fn insert(&mut self, place: Place, receipt: &Verified<'_>) -> Result<(), Error> {
        self.places.entry(receipt.cid()).or_insert(place);
        match self.history.insert(receipt) {
            Err(error) if *error.kind() == ErrorKind::NotAVersion => Err(error),
            // The history keeps every other refusal, and lists it once all have arrived.
            _ => Ok(()),
        }
    }

    fn report(&self, receipts: u64, detail: Detail) -> Report<'_> {
        let history = &self.history;
        Report {
            receipts,
            signatures_checked: true,
            chains: history
                .roots()
                .map(|root| Chain::new(history, root, detail))
                .collect(),
            missing: history
                .missing_parents()
                .map(|cid| cid.to_string())
                .collect(),
        }
    }
}

impl Report<'_> {
    fn print(&self, replay: &Replay, mut findings: Findings, printer: Printer) -> Result {
        findings
            .errors
            .extend(replay.history.problems().map(|(version, error)| {
                Placed::new(error, replay.places.get(&version.cid()).copied())
            }));
        printer.report(self, &self.text(&findings, Palette::stdout()), findings)
    }

    fn text(&self, findings: &Findings, palette: Palette) -> String {
        let mut text: String = self
            .chains
            .iter()
            .map(|chain| chain.tree(palette))
            .collect();
        text.extend(self.missing.iter().map(|cid| format!("missing {cid}\n")));
        let verdict = findings.status(self.signatures_checked).word(palette);
        let mut facts = vec![count(self.receipts, "receipt")];
        if self.signatures_checked {
            let forks = self
                .chains
                .iter()
                .map(|chain| chain.forks.len() as u64)
                .sum();
            facts.extend([
                count(self.chains.len() as u64, "chain"),
                count(forks, "fork"),
            ]);
        }
        facts.push(count(findings.errors.len() as u64, "error"));
        facts.push(match self.signatures_checked {
            true => count(findings.warnings.len() as u64, "warning"),
            false => "signatures and links not checked (give --keyring or --pubkey)".into(),
        });
        format!("{text}{verdict}: {}\n", facts.join(", "))
    }
}

fn count(number: u64, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
