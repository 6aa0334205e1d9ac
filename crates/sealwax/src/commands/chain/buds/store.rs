//! `append`, `import` and `export`.

use std::io::{BufWriter, Write};
use std::time::SystemTime;

use buds_receipt::{Cid, ErrorKind, Record, Store, StoreError, Stored};
use serde::Serialize;

use super::findings::{Finding, Findings, Place};
use super::reader::Reader;
use super::{AppendArgs, CheckArgs, ExportArgs, ImportArgs};
use crate::commands::chain::{Source, despite_closed_pipe};
use crate::commands::sign;
use crate::escape;
use crate::failure::{Failure, Result};
use crate::input::Input;
use crate::keys::{self, Entry, Keyring};
use crate::limits::Limits;
use crate::output::{self, Sink};

/// Printed only once the receipt is on disk.
#[derive(Serialize)]
struct Acknowledgement {
    status: &'static str,
    cid: String,
}

/// The last line of `--json`.
#[derive(Default, Serialize)]
struct Summary {
    valid: bool,
    added: u64,
    present: u64,
    /// After a `stale-parent`: the versions to edit instead.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    heads: Vec<String>,
    #[serde(flatten)]
    findings: Findings,
}

pub(super) fn append(args: &AppendArgs, limits: Limits) -> Result {
    let mut trusted = args.check.trust.load(limits)?;
    let key = args.key.as_deref().map(keys::secret).transpose()?;
    if let Some(key) = &key {
        trusted.get_or_insert_with(|| Keyring::new(vec![Entry::for_anything(*key.public_key())]));
    }
    let mut reader = Reader::new(trusted, limits)?;
    let mut json = Input::open(args.input.as_deref())?.read_text(limits)?;
    if let Some(key) = &key {
        json = sign::buds::read(&json, limits)?.sign(key)?.to_json()?;
    }
    let record = reader.read_json(None, &json, |receipt| Record::new(receipt, now()));
    let mut summary = Summary::new(reader.findings);
    if let Some(record) = record.filter(|_| summary.findings.is_valid(args.check.strict)) {
        match super::open(&args.database, Store::open)?.append(&record) {
            Ok(stored) => summary.acknowledge(&record, stored, &args.check)?,
            Err(StoreError::Refused(error)) => {
                if let ErrorKind::StaleParent { heads, .. } = error.kind() {
                    summary.heads = heads.iter().map(Cid::to_string).collect();
                }
                summary.findings.errors.push(Finding::error(None, &error));
            }
            Err(failure) => return Err(failure.into()),
        }
    }
    summary.finish(&args.check)
}

pub(super) fn import(args: &ImportArgs, limits: Limits) -> Result {
    let mut reader = Reader::new(args.check.trust.load(limits)?, limits)?;
    let source = Source::open(args.source.as_deref())?;
    let mut store = super::open(&args.database, Store::open)?;
    let (mut records, mut places, received_at) = (Vec::new(), Vec::new(), now());
    reader.read_all(source, |place, receipt| {
        if receipt.warnings().is_empty() || !args.check.strict {
            records.push(Record::new(receipt, received_at)?);
            places.push(place);
        }
        Ok(())
    })?;
    let (mut summary, mut printed) = (Summary::new(reader.findings), Ok(()));
    store.import(&records, |index, outcome| match outcome {
        Ok(stored) if printed.is_ok() => {
            printed = summary.acknowledge(&records[index], stored, &args.check);
        }
        Ok(_) => {}
        Err(error) => summary
            .findings
            .errors
            .push(Finding::error(places[index], &error)),
    })?;
    printed.and_then(|()| summary.finish(&args.check))
}

pub(super) fn export(args: &ExportArgs, limits: Limits) -> Result {
    let store = super::open(&args.database, Store::open_read_only)?;
    let mut lines = BufWriter::new(Sink::open(args.output.as_deref(), &[Some(&args.database)])?);
    let mut findings = Findings::default();
    store.for_each_row(|row| -> Result {
        match row
            .receipt()
            .and_then(|it| it.with_limits(limits.cbor()).to_json())
        {
            Ok(json) => writeln!(lines, "{}", escape::json(&json))?,
            Err(error) => {
                let place = Place::Row(row.number());
                findings.errors.push(Finding::error(place, &error));
            }
        }
        Ok(())
    })?;
    lines
        .into_inner()
        .map_err(|error| error.into_error())?
        .finish()?;
    findings.tell();
    findings
        .is_valid(false)
        .then_some(())
        .ok_or(Failure::InvalidReported)
}

impl Summary {
    fn new(findings: Findings) -> Self {
        Self {
            findings,
            ..Self::default()
        }
    }

    fn acknowledge(&mut self, record: &Record, stored: Stored, args: &CheckArgs) -> Result {
        let (status, count) = match stored {
            Stored::Added => ("added", &mut self.added),
            _ => ("present", &mut self.present),
        };
        *count += 1;
        let cid = record.version().cid().to_string();
        despite_closed_pipe(match args.json {
            true => output::print_json(&Acknowledgement { status, cid }),
            false => output::print(format!("{status} {cid}\n")),
        })
    }

    fn finish(mut self, args: &CheckArgs) -> Result {
        self.findings.sort();
        self.valid = self.findings.is_valid(args.strict);
        if args.json {
            despite_closed_pipe(output::print_json(&self))?;
        } else {
            self.findings.tell();
            if args.strict && !self.findings.warnings.is_empty() {
                output::error("with --strict, a receipt that has a warning is not stored");
            }
        }
        self.valid.then_some(()).ok_or(Failure::InvalidReported)
    }
}

/// Unix seconds, as `received_at` holds them.
fn now() -> f64 {
    SystemTime::UNIX_EPOCH
        .elapsed()
        .unwrap_or_default()
        .as_secs_f64()
}
