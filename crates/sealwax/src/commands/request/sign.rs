//! `sealwax request sign`

use sealwax_core::Limits;
use tc_envelope::request::Unsigned;

use super::{RequestArgs, curl};
use crate::failure::{Failure, Result};
use crate::keys::SecretArgs;
use crate::output;
use crate::system::{random_uuid, unix_seconds};

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    secret: SecretArgs,

    #[command(flatten)]
    request: RequestArgs,

    /// The request's time, in Unix seconds [default: now]
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true)]
    timestamp: Option<i64>,

    /// Text that this key never uses again [default: a random UUID]
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    nonce: Option<String>,

    /// Print a whole curl command, quoted for a POSIX shell; TARGET must be a URL
    #[arg(long, conflicts_with = "json")]
    curl: bool,

    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub(super) fn run(args: &Args, limits: Limits) -> Result {
    let request = &args.request;
    if args.curl {
        curl::check(request)?;
    }
    let target = request.path_and_query();
    if !target.is_ascii() {
        return Err(Failure::usage(
            "the target is not ASCII, and clients differ in how they send that; percent-encode it",
        ));
    }
    let key = args.secret.load(limits)?;
    let timestamp = args.timestamp.unwrap_or_else(unix_seconds);
    let nonce = args
        .nonce
        .clone()
        .map_or_else(|| random_uuid().map(|it| it.to_string()), Ok)?;
    let body = request.body(limits)?;
    let unsigned = Unsigned::new(&request.method, &target, &body, timestamp, &nonce);
    let headers = unsigned.and_then(|unsigned| unsigned.sign(&key));
    let headers = headers.map_err(|error| Failure::from(error).into_usage())?;
    if args.json {
        output::print_json(&serde_json::Value::from_iter(headers.iter()))
    } else if args.curl {
        output::print(curl::command(request, &headers, &body)?)
    } else {
        output::print(
            headers
                .iter()
                .map(|(name, value)| format!("{name}: {value}\n"))
                .collect::<String>(),
        )
    }
}
