//! `import` and `export`.

use std::fs;
use std::path::Path;

use sealwax_core::Limits;
use tc_envelope::{AccountId, Store, StoreError, Submission};

use super::file::ChainFile;
use super::submit::Sources;
use super::trust::Trust;
use super::{ExportArgs, ImportArgs, only_account, open, owner};
use crate::commands::chain::Source;
use crate::commands::chain::report::Printer;
use crate::failure::{Failure, Result};
use crate::{escape, output};

pub(super) fn import(args: &ImportArgs, printer: Printer, limits: Limits) -> Result {
    let mut trust = args.check.roots.load(limits)?;
    let (files, evidence) = match Source::open(args.source.as_deref())? {
        Source::Lines(input) => (
            vec![ChainFile::read(input, args.check.account, limits)?],
            vec![],
        ),
        Source::Database(path) => read_database(path, args.check.account, &mut trust)?,
    };
    let mut submission = Submission::import();
    for file in &files {
        trust.subject(file.account)?;
        file.check_is_no_approval_file()?;
        file.offer_keys(&mut trust.keys)?;
        submission = match args.as_history {
            true => submission.with_history(file.to_copy()),
            false => submission.with_chain(file.to_copy()),
        };
    }
    for file in evidence {
        file.offer_keys(&mut trust.keys)?;
        submission = submission.with_evidence(file.to_copy());
    }
    let mut store = open(&args.database, Store::open, limits)?;
    trust.apply_to(&mut store)?;
    let sources = Sources {
        trust: &trust,
        files: &files,
        appended: None,
    };
    match sources.submit(&mut store, submission, printer) {
        Err(failure @ Failure::Usage(_)) => Err(failure.within(args.database.display())),
        reported => reported,
    }
}

/// The chains to import from a database and, if one account is `named`, those of its helpers.
fn read_database(
    path: &Path,
    named: Option<AccountId>,
    trust: &mut Trust,
) -> Result<(Vec<ChainFile>, Vec<ChainFile>)> {
    let source = open(path, Store::open_read_only, trust.limits)?;
    let mut accounts = source.accounts()?;
    let subject = match named.is_some()
        || accounts.is_empty()
        || trust.has_unnamed_root()
        || trust.has_unnamed_head()
    {
        true => Some(stored_account(named, &source)?),
        false => owner(&source)?,
    };
    let mut helpers = Vec::new();
    if let Some(subject) = subject {
        trust.subject(subject)?;
        let listed = source.helpers(&subject)?;
        for helper in accounts.into_iter().filter(|it| listed.contains(it)) {
            match trust.is_named(helper) {
                true => helpers.push(helper),
                false if named.is_some() => {}
                false => super::warn_not_kept(helper),
            }
        }
        accounts = vec![subject];
        if named.is_none() {
            accounts.append(&mut helpers);
        }
    }
    let first = source.first_account()?;
    accounts.sort_by_key(|it| Some(*it) != first);
    let read = |accounts: Vec<_>| {
        let read = |account| ChainFile::from_store(&source, path, account, trust.limits);
        accounts.into_iter().map(read).collect::<Result<_>>()
    };
    Ok((read(accounts)?, read(helpers)?))
}

pub(super) fn export(args: &ExportArgs, limits: Limits) -> Result {
    let store = open(&args.files.database, Store::open_read_only, limits)?;
    let is_empty = store.accounts()?.is_empty();
    let mut sink = args.files.sink()?;
    if is_empty && args.account.is_none() {
        return sink.finish();
    }
    let account = stored_account(args.account, &store)?;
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

/// The account to take out of a database.
fn stored_account(named: Option<AccountId>, store: &Store) -> Result<AccountId> {
    match only_account(named, store)? {
        account if store.accounts()?.contains(&account) => Ok(account),
        account => Err(Failure::usage(format_args!(
            "the database has no account {account}"
        ))),
    }
}
