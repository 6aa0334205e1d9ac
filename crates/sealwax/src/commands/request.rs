//! `sealwax request`

use std::path::PathBuf;

use serde::Serialize;
use tc_envelope::request::{Headers, NonceGuard, Unsigned, Unverified};

use crate::escape;
use crate::failure::{Failure, Result};
use crate::finding::Finding;
use crate::input::{self, Input};
use crate::keys::{SecretArgs, TrustArgs};
use crate::limits::Limits;
use crate::output::{self, Palette};

/// Sign and verify TinyCongress HTTP requests
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  sealwax request sign --key phone.key --body body.json POST /rooms > headers.txt
  curl -H @headers.txt --data-binary @body.json https://example.org/rooms
  sealwax request sign --key phone.key --curl GET 'https://example.org/rooms?page=2'
  sealwax request verify --pubkey phone.pub --body body.json POST /rooms headers.txt")]
pub(crate) struct Args {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Print the four headers, one a line, as `curl -H @FILE` reads them
    Sign(SignArgs),
    /// Check a request's signature and freshness; no nonce is remembered between runs
    Verify(VerifyArgs),
}

#[derive(clap::Args)]
struct RequestArgs {
    /// The method, exactly as it is sent
    method: String,

    /// The path and query exactly as they are sent, or a whole URL
    target: String,

    /// File that holds the body, byte for byte [default: no body]
    #[arg(long, value_name = "FILE")]
    body: Option<PathBuf>,

    /// Print JSON
    #[arg(long)]
    json: bool,
}

#[derive(clap::Args)]
struct SignArgs {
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

#[derive(clap::Args)]
struct VerifyArgs {
    #[command(flatten)]
    trust: TrustArgs,

    #[command(flatten)]
    request: RequestArgs,

    /// Judge freshness at this time, in Unix seconds [default: now]
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true)]
    now: Option<i64>,

    /// The headers, as `Name: value` lines; others are ignored [default: standard input]
    headers: Option<PathBuf>,
}

pub(crate) fn run(args: &Args, limits: Limits) -> Result {
    match &args.action {
        Action::Sign(args) => sign(args, limits),
        Action::Verify(args) => verify(args, limits),
    }
}

impl RequestArgs {
    fn body(&self, limits: Limits) -> Result<Vec<u8>> {
        match &self.body {
            Some(path) => Input::open(Some(path))?.read_bytes(limits),
            None => Ok(Vec::new()),
        }
    }

    fn body_is_standard_input(&self) -> bool {
        self.body.is_some() && input::is_standard(self.body.as_deref())
    }

    /// What follows `http://` or `https://`, if the target is a URL.
    fn after_scheme(&self) -> Option<&str> {
        let (scheme, rest) = self.target.split_once("://")?;
        ["http", "https"]
            .iter()
            .any(|known| scheme.eq_ignore_ascii_case(known))
            .then_some(rest)
    }

    /// What a client sends of a URL: no host and no fragment, and `/` for an empty path.
    fn path_and_query(&self) -> String {
        let Some(rest) = self.after_scheme() else {
            return self.target.clone();
        };
        let rest = rest.split_once('#').map_or(rest, |(before, _)| before);
        let sent = rest.find(['/', '?']).map_or("", |start| &rest[start..]);
        format!("{}{sent}", if sent.starts_with('/') { "" } else { "/" })
    }
}

fn sign(args: &SignArgs, limits: Limits) -> Result {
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

fn now() -> i64 {
    jiff::Timestamp::now().as_second()
}

fn random_uuid() -> Result<String> {
    let mut bytes = [0; 16];
    getrandom::fill(&mut bytes).map_err(|error| Failure::usage(error).within("no random nonce"))?;
    Ok(uuid::Builder::from_random_bytes(bytes)
        .into_uuid()
        .to_string())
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

fn verify(args: &VerifyArgs, limits: Limits) -> Result {
    let request = &args.request;
    let Some(keyring) = args.trust.load(limits)? else {
        return Err(Failure::usage(
            "a request carries no key; give --pubkey or --keyring",
        ));
    };
    let keys = keyring.by_kid();
    let (body, text) = (
        request.body(limits)?,
        Input::open(args.headers.as_deref())?.read_text(limits)?,
    );
    let headers = text.lines().filter_map(|line| line.split_once(':'));
    let headers = headers.map(|(name, value)| (name, value.trim_matches([' ', '\t'])));

    let within = tc_envelope::Limits::new().with_max_body_size(limits.max_size);
    let now = args.now.unwrap_or_else(now);
    let verified = Unverified::parse_with(
        &request.method,
        &request.path_and_query(),
        &body,
        headers,
        within,
    )
    .and_then(|parsed| parsed.verify_with(&keys, now, &mut NonceGuard::default()));
    let printed = if request.json {
        let good = verified.as_ref().ok();
        output::print_json(&Verdict {
            valid: good.is_some(),
            signer: good.map(|it| it.signer().to_string()),
            kid: good.map(|it| it.kid().to_string()),
            timestamp: good.map(|it| it.timestamp()),
            error: verified.as_ref().err().map(Finding::from),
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
                format!(
                    "{label} request: {}\n",
                    escape::text(&Finding::from(error).to_string())
                )
            }
        })
    };
    verified.map_err(|_| Failure::InvalidReported).and(printed)
}
