//! `sealwax request verify`

use std::path::PathBuf;

use canon_json::{Document, Node};
use sealwax_core::Limits;
use serde::Serialize;
use tc_envelope::request::{NonceFile, NonceGuard, Unverified};
use tc_envelope::{AccountId, ErrorKind, Kid};

use super::RequestArgs;
use crate::commands::chain::{RootArgs, signers_chain};
use crate::failure::{Failure, Result};
use crate::input::Input;
use crate::system::unix_seconds;
use crate::verdict::{Accepted, VerdictArgs};

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    request: RequestArgs,

    /// Judge freshness at this time, in Unix seconds [default: now]
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true)]
    now: Option<i64>,

    /// Remember nonces in this file and refuse a replay; it is made if there is none
    #[arg(long, value_name = "FILE")]
    nonces: Option<PathBuf>,

    /// Accept only an active device of this sigchain, as JSON Lines or a database
    #[arg(long, value_name = "SOURCE")]
    chain: Option<PathBuf>,

    /// With --chain, the account [default: the one that has the device]
    #[arg(long, value_name = "UUID", requires = "chain")]
    account: Option<AccountId>,

    #[command(flatten)]
    trust: RootArgs,

    #[command(flatten)]
    verdict: VerdictArgs,

    /// The headers, as lines, `curl -v` output or JSON; others are ignored [default: standard input]
    headers: Option<PathBuf>,
}

#[derive(Serialize)]
struct Content {
    kid: Kid,
    timestamp: i64,
    #[serde(skip_serializing_if = "Option::is_none")]
    account: Option<AccountId>,
}

pub(super) fn run(args: &Args, limits: Limits) -> Result {
    let outcome = match judge(args, limits) {
        Ok(accepted) => Ok(accepted),
        Err(Failure::Refused(finding)) => Err(finding),
        Err(failure) => return Err(failure),
    };
    args.verdict.print("request", outcome)
}

fn judge(args: &Args, limits: Limits) -> Result<Accepted<Content>> {
    let request = &args.request;
    let keyring = match &args.chain {
        Some(_) => Default::default(),
        None => args.trust.keys_alone(limits)?.ok_or_else(|| {
            Failure::usage("a request carries no key; give --pubkey, --keyring or --chain")
        })?,
    };
    let (body, text) = (
        request.body(limits)?,
        Input::open(args.headers.as_deref())?.read_text(limits)?,
    );
    let open = |path| {
        NonceFile::open(path, NonceGuard::default()).map_err(|it| Failure::bad_state(path, &it))
    };
    let nonces = args.nonces.as_deref().map(open).transpose()?;
    let (method, target, members) = (&request.method, request.path_and_query(), members(&text)?);
    let lines = text.lines().filter(|_| members.is_empty());
    let lines = lines.filter_map(|line| line.strip_prefix("> ").unwrap_or(line).split_once(':'));
    let headers = lines.map(|(name, value)| (name, value.trim_matches([' ', '\t'])));
    let headers = headers.chain(members.iter().map(|(name, value)| (&**name, &**value)));
    let parsed = Unverified::parse_with(method, &target, &body, headers, limits.into())?;

    let chain = args.chain.as_deref().map(|source| {
        signers_chain(
            parsed.claimed_kid(),
            source,
            &args.trust,
            args.account,
            limits,
        )
    });
    let (chain, warnings) = chain.transpose()?.unzip();
    let signed = match &chain {
        Some(chain) => parsed.verify_device_signature(chain),
        None => parsed.verify_signature_with(&keyring),
    }?;
    let now = args.now.unwrap_or_else(unix_seconds);
    let verified = match &nonces {
        Some(file) => file.accept(signed, now),
        None => signed.accept(now, &mut NonceGuard::default()),
    };
    let verified = verified.map_err(|error| match (&args.nonces, error.kind()) {
        (Some(path), ErrorKind::State(error)) => Failure::bad_state(path, error),
        _ => error.into(),
    })?;
    let (kid, account) = (verified.kid(), chain.map(|it| it.account()));
    let owner = account
        .map(|id| format!(", an active device of account {id}"))
        .unwrap_or_default();
    Ok(Accepted {
        signer: *verified.signer(),
        summary: format!("request signed by {kid}{owner}"),
        content: Content {
            kid,
            timestamp: verified.timestamp(),
            account,
        },
        warnings: warnings.unwrap_or_default(),
    })
}

/// The names and values of headers that are given as a JSON object.
fn members(text: &str) -> Result<Vec<(String, String)>> {
    if !text.trim_start().starts_with('{') {
        return Ok(Vec::new());
    }
    let document = Document::parse(text.as_bytes())?;
    let members = document.root().members().into_iter().flatten();
    let members = members.filter(|it| it.name().starts_with(['X', 'x']));
    let value = |it: Node<'_, '_>| it.as_str().map_or(it.text().into(), String::from);
    Ok(members
        .map(|it| (it.name().into(), value(it.value())))
        .collect())
}
