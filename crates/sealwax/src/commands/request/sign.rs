//! `sealwax request sign`

use sealwax_core::Limits;
use tc_envelope::request::{Headers, Unsigned};

use super::{RequestArgs, now};
use crate::failure::{Failure, Result};
use crate::keys::SecretArgs;
use crate::{escape, output};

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
}

pub(super) fn run(args: &Args, limits: Limits) -> Result {
    let request = &args.request;
    if args.curl && (request.after_scheme().is_none() || request.body_is_standard_input()) {
        return Err(Failure::usage(
            "--curl needs an http or https URL, and any body in a file",
        ));
    }
    let target = request.path_and_query();
    if !target.is_ascii() {
        return Err(Failure::usage(
            "the target is not ASCII, and clients differ in how they send that; percent-encode it",
        ));
    }
    let key = args.secret.load()?;
    let timestamp = args.timestamp.unwrap_or_else(now);
    let nonce = args.nonce.clone().map_or_else(random_uuid, Ok)?;
    let unsigned = Unsigned::new(
        &request.method,
        &target,
        &request.body(limits)?,
        timestamp,
        &nonce,
    );
    let headers = unsigned.and_then(|unsigned| unsigned.sign(&key));
    let headers = headers.map_err(|error| Failure::from(error).into_usage())?;
    if request.json {
        output::print_json(&serde_json::Value::from_iter(headers.iter()))
    } else if args.curl {
        output::print(curl(request, &headers)?)
    } else {
        output::print(
            headers
                .iter()
                .map(|(name, value)| format!("{name}: {value}\n"))
                .collect::<String>(),
        )
    }
}

fn curl(request: &RequestArgs, headers: &Headers) -> Result<String> {
    // Without the two flags, curl would expand brackets and squash dot segments that were signed.
    let mut words = Vec::from(["curl", "--globoff", "--path-as-is"].map(String::from));
    match request.method.as_str() {
        "HEAD" => words.push("--head".into()),
        method => words.extend(["--request".into(), method.into()]),
    }
    for (name, value) in headers.iter() {
        words.extend(["--header".into(), format!("{name}: {value}")]);
    }
    if let Some(path) = &request.body {
        let path = path
            .to_str()
            .ok_or_else(|| Failure::usage("the body's path is not UTF-8"))?;
        words.extend(["--data-binary".into(), format!("@{path}")]);
    }
    words.push(request.target.clone());
    if words.iter().any(|word| word.contains(escape::is_hazard)) {
        return Err(Failure::usage(
            "the URL or the body's path has a control character",
        ));
    }
    Ok(shlex::try_join(words.iter().map(String::as_str)).map_err(Failure::usage)? + "\n")
}

fn random_uuid() -> Result<String> {
    let mut bytes = [0; 16];
    getrandom::fill(&mut bytes).map_err(|error| Failure::usage(error).within("no random nonce"))?;
    Ok(uuid::Builder::from_random_bytes(bytes)
        .into_uuid()
        .to_string())
}
