//! `append`, `import` and `export`.

use std::io::Write;
use std::slice;

use canon_json::Node;
use serde::Serialize;
use tc_envelope::{AccountId, Chain, Head, PayloadType, Store, StoreError, Unverified};

use super::file::{ChainFile, Link};
use super::report::Report;
use super::{AppendArgs, ExportArgs, ImportArgs, check, only_account, open};
use crate::commands::chain::{Source, despite_closed_pipe};
use crate::commands::sign;
use crate::failure::{Failure, Result};
use crate::input::Input;
use crate::limits::Limits;
use crate::output::{self, Sink};
use crate::{escape, fields, keys};

/// Says that a link is on disk.
#[derive(Serialize)]
struct Receipt {
    status: &'static str,
    account: String,
    head: String,
}

fn acknowledge(status: &'static str, account: AccountId, head: Head, json: bool) -> Result {
    despite_closed_pipe(match json {
        true => output::print_json(&Receipt {
            status,
            account: account.to_string(),
            head: head.to_string(),
        }),
        false => output::print(format!("{status} {head}\n")),
    })
}

pub(super) fn append(args: &AppendArgs, limits: Limits) -> Result {
    let mut trust = args.check.roots.load(limits)?;
    let key = args.key.as_deref().map(keys::secret).transpose()?;
    let text = Input::open(args.input.as_deref())?.read_text(limits)?;
    let document = fields::parse(&text, limits)?;
    let account = match args.check.account.or_else(|| own_account(document.root())) {
        Some(account) => account,
        None if args.database.exists() => only_account(
            None,
            &open(&args.database, Store::open_read_only)?.accounts()?,
        )?,
        None => only_account(None, &[])?,
    };
    trust.subject(account)?;
    let mut store = open(&args.database, Store::open)?;
    trust.apply_to(&mut store)?;

    let refused = |error: StoreError| -> Result {
        if !args.check.json {
            return Err(error.into());
        }
        despite_closed_pipe(output::print_json(&Report::refusal(
            account, error, None, &trust,
        )?))?;
        Err(Failure::InvalidReported)
    };
    let chain = store.chain(&account).and_then(|chain| {
        args.head
            .iter()
            .try_for_each(|head| chain.check_head(head))?;
        Ok(chain)
    });
    let link = match (chain, &key) {
        (Err(error), _) => return refused(error),
        (Ok(chain), Some(key)) => {
            let unsigned = filled_in(document.root(), chain);
            sign::tc::read(&unsigned, false, key.public_key(), limits)?.sign(key)?
        }
        (Ok(_), None) => text.clone(),
    };
    match store.append(&account, link.as_bytes()) {
        Ok(head) => acknowledge("added", account, head, args.check.json),
        Err(error) => refused(error),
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

pub(super) fn import(args: &ImportArgs, limits: Limits) -> Result {
    let mut trust = args.check.roots.load(limits)?;
    let file = match Source::open(args.source.as_deref())? {
        Source::Lines(input) => ChainFile::read(input, args.check.account, limits)?,
        Source::Database(path) => {
            let source = open(path, Store::open_read_only)?;
            ChainFile::from_store(
                &source,
                path,
                only_account(args.check.account, &source.accounts()?)?,
            )?
        }
    };
    let account = file.account;
    trust.subject(account)?;
    let mut store = open(&args.database, Store::open)?;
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
    for batch in file.links.chunks(args.batch.get()) {
        let stored_before = store.chain(&account)?.head().map_or(0, |head| head.seqno());
        let (stored, refusal) = match store.import(&account, batch) {
            Ok(_) => (batch, None),
            Err(StoreError::Refused(_)) => first_refused(&mut store, account, batch),
            Err(failure) => return Err(within_database(failure)),
        };
        let chain = store.chain(&account)?;
        for link in stored {
            let head = stored_as(chain, link)?;
            let status = if head.seqno() > stored_before {
                "added"
            } else {
                "present"
            };
            acknowledge(status, account, head, args.check.json)?;
        }
        if let Some((line, error)) = refusal {
            return Err(Failure::from(error).within(format_args!("{}: line {line}", file.name)));
        }
    }
    for caution in check::cautions(&mut store, account)? {
        output::coded_warning(caution.code(), caution);
    }
    Ok(())
}

/// Goes through a refused batch one link at a time. Gives those that are stored, and the line of
/// the one that is not.
fn first_refused<'b>(
    store: &mut Store,
    account: AccountId,
    batch: &'b [Link],
) -> (&'b [Link], Option<(u64, StoreError)>) {
    for (index, link) in batch.iter().enumerate() {
        if let Err(error) = store.import(&account, slice::from_ref(link)) {
            return (&batch[..index], Some((link.line, error)));
        }
    }
    (batch, None)
}

fn stored_as(chain: &Chain, link: &Link) -> Result<Head> {
    let hash = Unverified::parse(link.as_ref())?.claimed_hash();
    let seqno = chain
        .seqno(&hash)
        .ok_or_else(|| Failure::usage("a stored link has gone"))?;
    Ok(Head::new(seqno, hash))
}

pub(super) fn export(args: &ExportArgs) -> Result {
    let store = open(&args.database, Store::open_read_only)?;
    let stored = store.accounts()?;
    if stored.is_empty() && args.account.is_none() {
        return Sink::open(args.output.as_deref(), &[Some(&args.database)])?.finish();
    }
    let account = only_account(args.account, &stored)?;
    if !stored.contains(&account) {
        return Err(Failure::usage(format_args!(
            "the database has no account {account}"
        )));
    }
    let mut sink = Sink::open(args.output.as_deref(), &[Some(&args.database)])?;
    store.export(&account, |line| -> Result {
        Ok(sink.write_all(format!("{}\n", escape::json(line)).as_bytes())?)
    })?;
    sink.finish()
}
