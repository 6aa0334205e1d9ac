//! `append`, `import` and `export`.

use std::collections::HashSet;
use std::io::BufWriter;
use std::time::SystemTime;
use std::{fmt, slice};

use buds_receipt::{Cid, Error, ErrorKind, Record, Store, StoreError, Warning};
use sealwax_core::{Format, Keyring, Limits, Options};
use serde::Serialize;

use super::reader::Reader;
use super::{AppendArgs, ImportArgs, WriteArgs};
use crate::commands::chain::placed::{Place, Placed};
use crate::commands::chain::report::{Findings, Printer, Stored};
use crate::commands::chain::{ExportFiles, SIGN_IT, Source, parse_json};
use crate::escape;
use crate::failure::{Failure, Result};
use crate::input::Input;
use crate::keys;

#[derive(Serialize)]
struct Item {
    cid: String,
}

impl fmt::Display for Item {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.cid)
    }
}

fn acknowledge(
    stored: &mut Stored,
    record: &Record,
    status: buds_receipt::Stored,
    printer: Printer,
) -> Result {
    let cid = record.version().cid().to_string();
    stored.acknowledge(
        Item { cid },
        matches!(status, buds_receipt::Stored::Added),
        printer,
    )
}

impl WriteArgs {
    /// Tells the store which stored signatures are as good as the record's own.
    fn complete(&self, record: Record, keys: &Keyring) -> Record {
        let did = record.version().did().to_owned();
        let record = record.with_trusted_keys(keys.keys(Format::Buds, Some(&did)));
        match self.replace_signature {
            true => record.replacing_signature(),
            false => record,
        }
    }
}

fn refusal(error: Error, place: Option<Place>) -> Placed {
    let hint = "if another of the author's keys signed it, give that key too; if the stored signature is wrong, give --replace-signature";
    let is_conflict = matches!(error.kind(), ErrorKind::SignatureConflict { .. });
    Placed::new(error, place).with_hint(is_conflict.then_some(("stored-signature", hint)))
}

fn parent_warning(warning: &Warning, place: Option<Place>) -> Placed {
    let hint = "give all of the author's keys with --keyring or --pubkey";
    Placed::new(warning, place).with_hint(Some(("give-authors-keys", hint)))
}

pub(super) fn append(args: &AppendArgs, printer: Printer, limits: Limits) -> Result {
    let mut trusted = args.write.check.trust.load(limits)?;
    let key = args
        .key
        .as_deref()
        .map(|path| keys::secret(path, &args.password, limits))
        .transpose()?;
    if let Some(key) = &key {
        trusted.get_or_insert_with(|| Keyring::from_iter([*key.public_key()]));
    }
    let mut reader = Reader::new(trusted, limits)?;
    let mut json = Input::open(args.input.as_deref())?.read_text(limits)?;
    if let Some(key) = &key {
        let options = Options::new()
            .with_limits(limits)
            .allowing_unknown(args.allow_unknown);
        let unsigned = sealwax_core::draft::buds(json.as_bytes(), &options)?;
        // The other warnings come from verifying the result.
        for warning in unsigned.warnings(key.public_key())? {
            if matches!(
                warning,
                Warning::TimeInSeconds { .. }
                    | Warning::TimeTooFine { .. }
                    | Warning::MaybeUnscaled { .. }
            ) {
                reader.findings.warnings.push(Placed::new(&warning, None));
            }
        }
        json = unsigned.sign(key)?.to_json()?;
    } else if parse_json(&json, limits)?.root().get("signature").is_none() {
        return Err(Failure::coded(
            "missing-field",
            format_args!("the receipt has no signature; {SIGN_IT}"),
        ));
    }
    let record = reader.read_json(None, &json, |receipt| Record::new(receipt, now()));
    let (mut stored, mut findings) = (Stored::default(), reader.findings);
    let Some(record) = record.filter(|_| findings.pass(printer.strict)) else {
        return printer.report(stored, "", findings);
    };
    let record = args.write.complete(record, &reader.keys);
    let mut store = super::open(&args.database, Store::open)?;
    for (_, warning) in store.warnings(slice::from_ref(&record))? {
        findings.warnings.push(parent_warning(&warning, None));
    }
    if findings.pass(printer.strict) {
        match store.append(&record) {
            Ok(status) => acknowledge(&mut stored, &record, status, printer)?,
            Err(StoreError::Refused(error)) => {
                if let ErrorKind::StaleParent { heads, .. } = error.kind() {
                    stored.heads = heads.iter().map(Cid::to_string).collect();
                }
                findings.errors.push(refusal(error, None));
            }
            Err(failure) => return Err(failure.into()),
        }
    }
    printer.report(stored, "", findings)
}

pub(super) fn import(args: &ImportArgs, printer: Printer, limits: Limits) -> Result {
    let mut reader = Reader::new(args.write.check.trust.load(limits)?, limits)?;
    let source = Source::open(args.source.as_deref())?;
    let (mut records, mut places, received_at) = (Vec::new(), Vec::new(), now());
    reader.read_all(source, |place, receipt| {
        if receipt.warnings().is_empty() || !printer.strict {
            records.push(Record::new(receipt, received_at)?);
            places.push(place);
        }
        Ok(())
    })?;
    if records.is_empty() {
        return printer.report(Stored::default(), "", reader.findings);
    }
    let (mut stored, mut findings, mut printed) = (Stored::default(), reader.findings, Ok(()));
    let mut records: Vec<_> = (records.into_iter())
        .map(|record| args.write.complete(record, &reader.keys))
        .collect();
    let mut store = super::open(&args.database, Store::open)?;
    let mut withheld = HashSet::new();
    for (index, warning) in store.warnings(&records)? {
        findings
            .warnings
            .push(parent_warning(&warning, Some(places[index])));
        withheld.extend(printer.strict.then_some(index));
    }
    (records, places) = (records.into_iter().zip(places).enumerate())
        .filter_map(|(index, entry)| (!withheld.contains(&index)).then_some(entry))
        .unzip();
    store.import(&records, |index, outcome| match outcome {
        Ok(status) if printed.is_ok() => {
            printed = acknowledge(&mut stored, &records[index], status, printer);
        }
        Ok(_) => {}
        Err(error) => findings.errors.push(refusal(error, Some(places[index]))),
    })?;
    printed.and_then(|()| printer.report(stored, "", findings))
}

pub(super) fn export(args: &ExportFiles, limits: Limits) -> Result {
    let store = super::open(&args.database, Store::open_read_only)?;
    let (mut lines, mut findings) = (BufWriter::new(args.sink()?), Findings::default());
    store.for_each_row(|row| -> Result {
        match row
            .receipt()
            .and_then(|it| it.with_limits(limits.into()).to_json())
        {
            Ok(json) => escape::write_json_line(&mut lines, &json)?,
            Err(error) => findings
                .errors
                .push(Placed::new(error, Place::Row(row.number()))),
        }
        Ok(())
    })?;
    lines
        .into_inner()
        .map_err(|error| error.into_error())?
        .finish()?;
    let printer = Printer {
        format: Format::Buds,
        json: false,
        strict: false,
    };
    printer.report((), "", findings)
}

/// Unix seconds, as `received_at` holds them.
fn now() -> f64 {
    SystemTime::UNIX_EPOCH
        .elapsed()
        .unwrap_or_default()
        .as_secs_f64()
}
