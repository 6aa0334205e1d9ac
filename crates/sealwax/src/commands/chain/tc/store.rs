//! `append`, `import` and `export`.

use std::{fmt, fs};

use canon_json::Node;
use sealwax_core::{Limits, Options};
use serde::Serialize;
use tc_envelope::{AccountId, ErrorKind, Import, PayloadType, Status, Store, StoreError};

use super::file::ChainFile;
use super::report::{refusal, warning};
use super::trust::Trust;
use super::{AppendArgs, ExportArgs, ImportArgs, only_account, open};
use crate::commands::chain::report::{Findings, Printer, Stored};
use crate::commands::chain::{SIGN_IT, Source, parse_json};
use crate::failure::{Failure, Result};
use crate::input::Input;
use crate::{escape, keys, output};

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

/// The cautions about the account's links from number `first` on.
fn warnings(store: &mut Store, account: AccountId, first: u64, trust: &Trust) -> Result<Findings> {
    let cautions = store.cautions(&account, trust.head(account))?.into_iter();
    let cautions = cautions.filter(|caution| caution.seqno() >= first);
    Ok(Findings {
        errors: Vec::new(),
        warnings: cautions
            .map(|caution| warning(caution, trust).into())
            .collect(),
    })
}

pub(super) fn append(args: &AppendArgs, printer: Printer, limits: Limits) -> Result {
    let mut trust = args.check.roots.load(limits)?;
    let key = args.key.as_deref().map(keys::secret).transpose()?;
    let text = Input::open(args.input.as_deref())?.read_text(limits)?;
    let document = parse_json(&text, limits)?;
    if key.is_none() && document.root().get("sig").is_none() {
        return Err(Failure::coded(
            "missing-field",
            format_args!("the link has no sig; {SIGN_IT}"),
        ));
    }
    let account = args.check.account.or_else(|| own_account(document.root()));
    drop(document);
    let account = match account {
        Some(account) => account,
        None if args.database.exists() => only_account(
            None,
            &open(&args.database, Store::open_read_only, limits)?.accounts()?,
        )?,
        None => only_account(None, &[])?,
    };
    trust.subject(account)?;
    let mut store = open(&args.database, Store::open, limits)?;
    trust.apply_to(&mut store)?;

    let refused = |error: StoreError, link: &str| {
        let mut stored = Stored::default();
        if let StoreError::Refused(error) = &error
            && let ErrorKind::StalePrevHash { head, .. } = error.kind()
            && error.link().is_some_and(|link| link.0 == account)
        {
            stored.heads.extend(head.map(|head| head.to_string()));
        }
        let diagnosis = trust.diagnose(link.as_bytes(), limits);
        printer.report(
            stored,
            "",
            Findings::of(refusal(error, None, &trust)?.with_hint(diagnosis)),
        )
    };
    let remembered = trust
        .heads()
        .try_for_each(|(of, head)| store.check_head(&of, &head));
    let chain = remembered.and_then(|()| store.stored_chain(&account));
    let link = match (chain, &key) {
        (Err(error), _) => return refused(error, ""),
        (Ok(chain), Some(key)) => {
            let (options, text) = (Options::new().with_limits(limits), text);
            sealwax_core::draft::tc(text.as_bytes(), Some(chain), key.public_key(), &options)?
                .sign(key)?
        }
        (Ok(_), None) => text,
    };
    match store.offer(&account, link.as_bytes()) {
        Ok(link) => {
            let mut stored = Stored::default();
            acknowledge(&mut stored, account, link, printer)?;
            let findings = warnings(&mut store, account, link.head().seqno(), &trust)?;
            printer.report(stored, "", findings)
        }
        Err(error) => refused(error, &link),
    }
}

/// The account whose chain a link is for, if it says. An approval names the helper's.
fn own_account(link: Node<'_, '_>) -> Option<AccountId> {
    let payload_type = PayloadType::from_name(&link.get("payload_type")?.as_str()?);
    let account = link
        .get("signer")?
        .get("account_id")?
        .as_str()?
        .parse()
        .ok();
    account.filter(|_| payload_type != Some(PayloadType::RecoveryApproval))
}

pub(super) fn import(args: &ImportArgs, printer: Printer, limits: Limits) -> Result {
    let mut trust = args.check.roots.load(limits)?;
    let file = match Source::open(args.source.as_deref())? {
        Source::Lines(input) => ChainFile::read(input, args.check.account, limits)?,
        Source::Database(path) => {
            let source = open(path, Store::open_read_only, limits)?;
            ChainFile::from_store(
                &source,
                path,
                stored_account(args.check.account, &source.accounts()?)?,
                limits,
            )?
        }
    };
    let account = file.account;
    trust.subject(account)?;
    file.offer_keys(&mut trust.keys)?;
    let mut store = open(&args.database, Store::open, limits)?;
    trust.apply_to(&mut store)?;

    let mut import = Import::new(&file.links).with_certificates(&file.certificates);
    if args.as_history {
        import = import.as_history();
    }
    for (of, head) in trust.heads() {
        match of == account {
            true => import = import.with_head(head),
            false => store.check_head(&of, &head)?,
        }
    }
    let (mut stored, mut printed) = (Stored::default(), Ok(()));
    let imported = store.import_with(&account, &import, |link| {
        if printed.is_ok() {
            printed = acknowledge(&mut stored, account, link, printer);
        }
    });
    printed?;
    let Err(stop) = imported else {
        return printer.report(stored, "", warnings(&mut store, account, 0, &trust)?);
    };
    if let Some(kid) = stop.certificate() {
        let place = format!("{}: the certificate of {kid}", file.name);
        return Err(Failure::from(stop.into_cause()).within(place));
    }
    let (index, hint) = (
        stop.index(),
        stop.passes_as_history()
            .then_some(("as-history", AS_HISTORY)),
    );
    let error = stop.into_cause();
    let finding = match (&error, index.and_then(|index| file.links.get(index))) {
        (StoreError::Refused(cause), Some(link)) => file
            .finding(cause, link, &trust)
            .with_hint(super::advice(&error)),
        _ if error.is_verdict() => refusal(error, None, &trust)?,
        _ => return Err(Failure::from(error).within(args.database.display())),
    };
    let finding = finding.with_hint(hint);
    printer.report(stored, "", Findings::of(finding))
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
