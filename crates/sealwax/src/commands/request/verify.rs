//! `sealwax request verify`

use std::path::PathBuf;

use sealwax_core::{Finding, Limits};
use serde::Serialize;
use tc_envelope::ErrorKind;
use tc_envelope::request::{NonceFile, NonceGuard, Unverified};

use super::{RequestArgs, now};
use crate::escape;
use crate::failure::{Failure, Result};
use crate::input::Input;
use crate::keys::TrustArgs;
use crate::output::{self, Palette};

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    trust: TrustArgs,

    #[command(flatten)]
    request: RequestArgs,

    /// Judge freshness at this time, in Unix seconds [default: now]
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true)]
    now: Option<i64>,

    /// Remember nonces in this file and refuse a replay; it is made if there is none
    #[arg(long, value_name = "FILE")]
    nonces: Option<PathBuf>,

    /// The headers, as `Name: value` lines; others are ignored [default: standard input]
    headers: Option<PathBuf>,
}

/// The fields of `verify --json` that a request has.
#[derive(Serialize)]
struct Verdict {
    valid: bool,
    signer: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    kid: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    timestamp: Option<i64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<Finding>,
}

pub(super) fn run(args: &Args, limits: Limits) -> Result {
    let request = &args.request;
    let Some(keyring) = args.trust.load(limits)? else {
        return Err(Failure::usage(
            "a request carries no key; give --pubkey or --keyring",
        ));
    };
    let (body, text) = (
        request.body(limits)?,
        Input::open(args.headers.as_deref())?.read_text(limits)?,
    );
    let headers = text.lines().filter_map(|line| line.split_once(':'));
    let headers = headers.map(|(name, value)| (name, value.trim_matches([' ', '\t'])));

    let open = |path| {
        NonceFile::open(path, NonceGuard::default()).map_err(|it| Failure::bad_state(path, &it))
    };
    let nonces = args.nonces.as_deref().map(open).transpose()?;
    let now = args.now.unwrap_or_else(now);
    let verified = Unverified::parse_with(
        &request.method,
        &request.path_and_query(),
        &body,
        headers,
        limits.into(),
    )
    .and_then(|parsed| match &nonces {
        Some(file) => file.accept(parsed.verify_signature_with(&keyring)?, now),
        None => parsed.verify_with(&keyring, now, &mut NonceGuard::default()),
    });
    if let (Some(path), Err(error)) = (&args.nonces, &verified)
        && let ErrorKind::State(error) = error.kind()
    {
        return Err(Failure::bad_state(path, error));
    }
    let verified = verified.map_err(Finding::from);
    let printed = if request.json {
        let good = verified.as_ref().ok();
        output::print_json(&Verdict {
            valid: good.is_some(),
            signer: good.map(|it| it.signer().to_string()),
            kid: good.map(|it| it.kid().to_string()),
            timestamp: good.map(|it| it.timestamp()),
            error: verified.as_ref().err().cloned(),
        })
    } else {
        let palette = Palette::stdout();
        output::print(match &verified {
            Ok(it) => format!(
                "{} request signed by {}\n",
                palette.paint(output::GOOD, "valid"),
                it.kid()
            ),
            Err(error) => {
                let label = palette.paint(output::BAD, "invalid");
                format!("{label} request: {}\n", escape::text(error))
            }
        })
    };
    verified.map_err(|_| Failure::InvalidReported).and(printed)
}
