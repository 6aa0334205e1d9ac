//! `append`, `import` and `export`.

use std::io::Write;
use std::{fmt, slice};

use canon_json::Node;
use serde::Serialize;
use tc_envelope::{AccountId, Chain, ErrorKind, Head, PayloadType, Store, StoreError, Unverified};

use super::file::{ChainFile, Link};
use super::report::refusal;
use super::{AppendArgs, ExportArgs, ImportArgs, check, only_account, open};
use crate::commands::chain::report::{Findings, Printer, Stored};
use crate::commands::chain::{SIGN_IT, Source};
use crate::commands::sign;
use crate::failure::{Failure, Result};
use crate::finding::Finding;
use crate::input::Input;
use crate::limits::Limits;
use crate::{escape, fields, keys};

/// An import's transactions double up to this many links, so that the first is soon acknowledged.
const MOST_PER_COMMIT: usize = 256;

#[derive(Serialize)]
struct Item {
    account: String,
    head: String,
}

impl Item {
    fn new(account: AccountId, head: Head) -> Self {
        Self {
            account: account.to_string(),
            head: head.to_string(),
        }
    }
}

impl fmt::Display for Item {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.head)
    }
}

pub(super) fn append(args: &AppendArgs, printer: Printer, limits: Limits) -> Result {
    let mut trust = args.check.roots.load(limits)?;
    let key = args.key.as_deref().map(keys::secret).transpose()?;
    let text = Input::open(args.input.as_deref())?.read_text(limits)?;
    let document = fields::parse(&text, limits)?;
    if key.is_none() && document.root().get("sig").is_none() {
        return Err(Failure::coded(
            "missing-field",
            format_args!("the link has no sig; {SIGN_IT}"),
        ));
    }
    let account = match args.check.account.or_else(|| own_account(document.root())) {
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
        let diagnosis = tc_envelope::diagnose(link.as_bytes(), trust.all_keys());
        printer.report(
            stored,
            "",
            Findings::of(refusal(error, None, &trust)?.with_hint(diagnosis)),
        )
    };
    let chain = store.chain(&account).and_then(|chain| {
        args.head
            .iter()
            .try_for_each(|head| chain.check_head(head))?;
        Ok(chain)
    });
    let link = match (chain, &key) {
        (Err(error), _) => return refused(error, ""),
        (Ok(chain), Some(key)) => {
            let unsigned = filled_in(document.root(), chain);
            sign::tc::read(&unsigned, false, key.public_key(), limits)?.sign(key)?
        }
        (Ok(_), None) => text.clone(),
    };
    match store.append(&account, link.as_bytes()) {
        Ok(head) => {
            let mut stored = Stored::default();
            stored.acknowledge(Item::new(account, head), true, printer)?;
            printer.report(stored, "", Findings::default())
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

/// The input with `payload.prev_hash` and `signer` added where it has none.
fn filled_in(input: Node<'_, '_>, chain: &Chain) -> String {
    let with_member = |object: Node<'_, '_>, text: &str, name: &str, value: String| match (
        object.members(),
        text.strip_suffix('}'),
    ) {
        (Some(mut members), Some(open)) if object.get(name).is_none() => {
            let comma = if members.next().is_some() { "," } else { "" };
            format!("{open}{comma}\"{name}\":{value}}}")
        }
        _ => text.to_owned(),
    };
    let mut text = input.text().to_owned();
    if let Some(payload) = input.get("payload") {
        let head = chain
            .head()
            .map_or("null".into(), |head| format!("\"{}\"", head.hash()));
        let start = payload.span().start - input.span().start;
        let filled = with_member(payload, payload.text(), "prev_hash", head);
        text.replace_range(start..start + payload.text().len(), &filled);
    }
    with_member(
        input,
        &text,
        "signer",
        format!(r#"{{"account_id":"{}"}}"#, chain.account()),
    )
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
    let mut store = open(&args.database, Store::open, limits)?;
    trust.apply_to(&mut store)?;
    let within_database = |error| Failure::from(error).within(args.database.display());
    store.chain(&account).map_err(within_database)?;

    for certificate in &file.certificates {
        let place = format!(
            "{}: the certificate of {}",
            file.name,
            certificate.claimed_kid()
        );
        store
            .admit(&account, certificate)
            .map_err(|error| Failure::from(error).within(place))?;
    }
    let (mut stored, mut findings) = (Stored::default(), Findings::default());
    let (mut rest, mut size) = (file.links.as_slice(), 1);
    while let Some(batch @ [_, ..]) = rest.split_off(..size.min(rest.len())) {
        size = MOST_PER_COMMIT.min(size * 2);
        let stored_before = store.chain(&account)?.head().map_or(0, |head| head.seqno());
        let (count, error) = match store.import(&account, batch) {
            Ok(_) => (batch.len(), None),
            Err(StoreError::Refused(_)) => first_refused(&mut store, account, batch),
            Err(failure) => return Err(within_database(failure)),
        };
        let chain = store.chain(&account)?;
        for link in &batch[..count] {
            let head = stored_as(chain, link, limits)?;
            stored.acknowledge(
                Item::new(account, head),
                head.seqno() > stored_before,
                printer,
            )?;
        }
        if let Some(error) = error {
            let StoreError::Refused(cause) = &error else {
                return Err(within_database(error));
            };
            let finding = file.finding(cause, &batch[count], &trust);
            return printer.report(
                stored,
                "",
                Findings::of(finding.with_hint(super::advice(&error))),
            );
        }
    }
    let cautions = check::cautions(&mut store, account)?;
    findings
        .warnings
        .extend(cautions.into_iter().map(Finding::from));
    printer.report(stored, "", findings)
}

/// Goes through a refused batch one link at a time. Gives how many are stored, and why the next
/// is not.
fn first_refused(
    store: &mut Store,
    account: AccountId,
    batch: &[Link],
) -> (usize, Option<StoreError>) {
    for (index, link) in batch.iter().enumerate() {
        if let Err(error) = store.import(&account, slice::from_ref(link)) {
            return (index, Some(error));
        }
    }
    (batch.len(), None)
}

fn stored_as(chain: &Chain, link: &Link, limits: Limits) -> Result<Head> {
    let hash = Unverified::parse_with(link.as_ref(), limits.tc())?.claimed_hash();
    let seqno = chain
        .seqno(&hash)
        .ok_or_else(|| Failure::usage("a stored link has gone"))?;
    Ok(Head::new(seqno, hash))
}

pub(super) fn export(args: &ExportArgs, limits: Limits) -> Result {
    let store = open(&args.files.database, Store::open_read_only, limits)?;
    let stored = store.accounts()?;
    let mut sink = args.files.sink()?;
    if !stored.is_empty() || args.account.is_some() {
        store.export(&stored_account(args.account, &stored)?, |line| -> Result {
            Ok(sink.write_all(format!("{}\n", escape::json(line)).as_bytes())?)
        })?;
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
