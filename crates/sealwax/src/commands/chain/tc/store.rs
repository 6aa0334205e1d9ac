//! `import` and `export`.

use std::collections::BTreeMap;
use std::{fmt, fs};

use sealwax_core::Limits;
use serde::Serialize;
use tc_envelope::{AccountId, Import, ImportError, Status, Store, StoreError};

use super::file::ChainFile;
use super::report::{refusal, warning};
use super::trust::Trust;
use super::{ExportArgs, ImportArgs, only_account, open};
use crate::commands::chain::Source;
use crate::commands::chain::placed::Placed;
use crate::commands::chain::report::{Findings, Printer, Stored};
use crate::failure::{Failure, Result};
use crate::{escape, output};

const AS_HISTORY: &str = "the database holds this account, so new links are judged as appends; \
                          if you know that this one was accepted in the past, give --as-history";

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

pub(super) fn acknowledge(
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

/// The cautions about the account's links from number `first` on.
pub(super) fn warnings(
    store: &mut Store,
    account: AccountId,
    first: u64,
    trust: &Trust,
) -> Result<Vec<Placed>> {
    let cautions = store.cautions(&account, trust.head(account))?.into_iter();
    let cautions = cautions.filter(|caution| caution.seqno() >= first);
    Ok(cautions
        .map(|caution| warning(caution, trust).into())
        .collect())
}

pub(super) fn import(args: &ImportArgs, printer: Printer, limits: Limits) -> Result {
    let mut trust = args.check.roots.load(limits)?;
    let files = match Source::open(args.source.as_deref())? {
        Source::Lines(input) => vec![ChainFile::read(input, args.check.account, limits)?],
        Source::Database(path) => {
            let source = open(path, Store::open_read_only, limits)?;
            let mut accounts = source.accounts()?;
            if accounts.len() < 2
                || args.check.account.is_some()
                || trust.has_unnamed_root()
                || trust.has_unnamed_head()
            {
                accounts = vec![stored_account(args.check.account, &accounts)?];
            }
            let read = |account| ChainFile::from_store(&source, path, account, limits);
            accounts.into_iter().map(read).collect::<Result<_>>()?
        }
    };
    for file in &files {
        if files.len() > 1 && trust.helpers.iter().any(|it| it.account == file.account) {
            return Err(Failure::usage(format_args!(
                "account {} is in both the source and --helper; give one copy",
                file.account
            )));
        }
        trust.subject(file.account)?;
        file.offer_keys(&mut trust.keys)?;
    }
    let (mut store, mut stored) = (
        open(&args.database, Store::open, limits)?,
        Stored::default(),
    );
    trust.apply_to(&mut store)?;
    match import_files(
        &mut store,
        &trust,
        &files,
        args.as_history,
        &mut stored,
        printer,
    ) {
        Err(failure @ Failure::Usage(_)) => Err(failure.within(args.database.display())),
        findings => printer.report(stored, "", findings?),
    }
}

pub(super) fn import_files(
    store: &mut Store,
    trust: &Trust,
    files: &[ChainFile],
    as_history: bool,
    stored: &mut Stored,
    printer: Printer,
) -> Result<Findings> {
    let mut imports = BTreeMap::new();
    for file in files {
        let import = Import::new(&file.links).with_certificates(&file.certificates);
        let import = trust
            .head(file.account)
            .into_iter()
            .fold(import, Import::with_head);
        imports.insert(
            file.account,
            if as_history {
                import.as_history()
            } else {
                import
            },
        );
    }
    for (of, head) in trust.heads().filter(|(of, _)| !imports.contains_key(of)) {
        store.check_head(&of, &head)?;
    }
    let mut printed = Ok(());
    let mut print = |account, link| {
        if printed.is_ok() {
            printed = acknowledge(stored, account, link, printer);
        }
    };
    let mut stopped = match files {
        [ChainFile { account, .. }] => {
            let imported =
                store.import_with(account, &imports[account], |link| print(*account, link));
            BTreeMap::from_iter(imported.err().map(|stop| (*account, stop)))
        }
        _ => store.import_all(&imports, print),
    };
    printed?;
    let mut findings = Findings::default();
    for file in files {
        match stopped.remove(&file.account) {
            Some(stop) => findings.errors.push(explain(stop, file, trust)?),
            None => findings
                .warnings
                .extend(warnings(store, file.account, 0, trust)?),
        }
    }
    Ok(findings)
}

fn explain(stop: ImportError, file: &ChainFile, trust: &Trust) -> Result<Placed> {
    let (certificate, index) = (stop.certificate(), stop.index());
    let hint = stop
        .passes_as_history()
        .then_some(("as-history", AS_HISTORY));
    let error = stop.into_cause();
    let finding = match (
        &error,
        certificate,
        index.and_then(|index| file.links.get(index)),
    ) {
        (StoreError::Refused(cause), None, Some(link)) => file
            .finding(cause, link, trust)
            .with_hint(super::advice(&error)),
        (_, None, _) => refusal(error, None, trust)?,
        (_, Some(kid), _) => match Failure::from(error)
            .within(format_args!("{}: the certificate of {kid}", file.name))
        {
            Failure::Refused(finding) => finding.into(),
            failure => return Err(failure),
        },
    };
    Ok(finding.with_hint(hint))
}

pub(super) fn export(args: &ExportArgs, limits: Limits) -> Result {
    let store = open(&args.files.database, Store::open_read_only, limits)?;
    let stored = store.accounts()?;
    let mut sink = args.files.sink()?;
    if stored.is_empty() && args.account.is_none() {
        return sink.finish();
    }
    let account = stored_account(args.account, &stored)?;
    let mut written = Ok(());
    let exported = store.export(&account, |line| {
        if written.is_ok() {
            written = escape::write_json_line(&mut sink, line);
        }
        Ok(())
    });
    written?;
    match exported {
        Err(damage @ StoreError::DamagedRow { .. }) => {
            // What is there may be the good copy.
            let existing = args
                .files
                .output
                .as_ref()
                .and_then(|it| fs::metadata(it).ok());
            match existing.is_some_and(|file| file.is_file() && file.len() > 0) {
                true => output::error("part of a chain replaces no file; give -o a new name"),
                false => sink.finish()?,
            }
            return Err(damage.into());
        }
        exported => exported?,
    }
    for key in store.outside_keys(&account)? {
        output::coded_warning(
            "device-key-not-exported",
            format_args!("a delegation has no device_pubkey; to read it, give --pubkey {key}"),
        );
    }
    sink.finish()
}

/// The account to take out of a database that holds `stored`.
fn stored_account(named: Option<AccountId>, stored: &[AccountId]) -> Result<AccountId> {
    match only_account(named, stored)? {
        account if stored.contains(&account) => Ok(account),
        account => Err(Failure::usage(format_args!(
            "the database has no account {account}"
        ))),
    }
}
