//! `sealwax certificate`

use std::path::{Path, PathBuf};

use sealwax_core::{Finding, Format, Limits, Message};
use serde::Serialize;
use sig_core::PublicKey;
use tc_envelope::request::NonceGuard;
use tc_envelope::{Backup, Certificate, Enrolment, Kid, Route, UnsignedCertificate};

use crate::escape;
use crate::failure::{Failure, Result};
use crate::input::Input;
use crate::keys::{self, SecretArgs};
use crate::sink::Sink;
use crate::system::unix_seconds;
use crate::verdict::{Accepted, VerdictArgs};

/// Sign and verify TinyCongress device certificates, and the request bodies that carry them
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  sealwax certificate sign --key root.key --device phone.pub
  sealwax certificate sign --key backup.json --device phone.pub --body login --username ada --name Phone
  sealwax certificate verify --pubkey root.pub login.json")]
pub(crate) struct Args {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Certify a device with the root key, and print the line that a chain file holds
    Sign(SignArgs),
    /// Check that line, or the body of a signup, a login or a new device
    Verify(VerifyArgs),
}

#[derive(clap::Args)]
struct SignArgs {
    #[command(flatten)]
    secret: SecretArgs,

    /// The device's key: a file, or the public key itself
    #[arg(long, value_name = "KEY", allow_hyphen_values = true)]
    device: PathBuf,

    /// Sign this time too, in Unix seconds, as a login does [default for a login body: now]
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true)]
    timestamp: Option<i64>,

    /// Print the whole body of this request to the server
    #[arg(long, value_name = "REQUEST", requires = "name")]
    body: Option<Body>,

    /// The device's name, in a body
    #[arg(long, value_name = "TEXT", requires = "body")]
    name: Option<String>,

    /// The account's name, in a signup or a login
    #[arg(long, value_name = "TEXT", requires = "body")]
    username: Option<String>,

    /// The root's backup, in a signup; `sealwax key --export tc-backup` makes one
    #[arg(long, value_name = "FILE", requires = "body")]
    backup: Option<PathBuf>,

    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Body {
    /// POST /auth/signup
    Signup,
    /// POST /auth/login
    Login,
    /// POST /auth/devices, which `sealwax request sign` must then sign
    AddDevice,
}

#[derive(clap::Args)]
struct VerifyArgs {
    /// The root's public key: a file, or the key itself; only a signup carries its own
    #[arg(short, long, value_name = "KEY", allow_hyphen_values = true)]
    pubkey: Option<PathBuf>,

    /// Judge freshness at this time, in Unix seconds [default for a login body: now]
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true)]
    now: Option<i64>,

    #[command(flatten)]
    verdict: VerdictArgs,

    /// The line or the body; standard input if absent or -
    input: Option<PathBuf>,
}

/// What was signed. A body's names and backup are not.
#[derive(Serialize)]
struct Content {
    body: Option<&'static str>,
    pinned: bool,
    device: String,
    kid: Kid,
    #[serde(skip_serializing_if = "Option::is_none")]
    timestamp: Option<i64>,
}

pub(crate) fn run(args: &Args, limits: Limits) -> Result {
    match &args.action {
        Action::Sign(args) => sign(args, limits),
        Action::Verify(args) => verify(args, limits),
    }
}

fn sign(args: &SignArgs, limits: Limits) -> Result {
    let (device, root) = (keys::public_half(&args.device)?, args.secret.load(limits)?);
    let unusable = |error| Failure::from(error).into_usage();
    let unsigned = match args
        .timestamp
        .or((args.body == Some(Body::Login)).then(unix_seconds))
    {
        Some(timestamp) => UnsignedCertificate::login(&device, timestamp),
        None => UnsignedCertificate::signup(&device),
    };
    let certificate = unsigned.and_then(|it| it.sign(&root)).map_err(unusable)?;
    let (name, root) = (args.name.as_deref().unwrap_or_default(), root.public_key());
    let as_json = |body: Enrolment| body.to_json();
    let json = match (args.body, &args.username, &args.backup) {
        (None, ..) => Ok(certificate.to_json()),
        (Some(Body::AddDevice), None, None) => {
            Enrolment::add_device(certificate, name).map(as_json)
        }
        (Some(Body::Login), Some(user), None) => {
            Enrolment::login(certificate, name, user).map(as_json)
        }
        (Some(Body::Signup), Some(user), Some(path)) => {
            let backup = read_backup(path, root, limits).map_err(Failure::into_usage)?;
            Enrolment::signup(certificate, name, user, root, &backup.to_string()).map(as_json)
        }
        _ => {
            return Err(Failure::usage(
                "a signup takes --username and --backup, a login only --username, and add-device neither",
            ));
        }
    };
    let mut sources = args.secret.sources(Some(&args.device));
    sources.extend(args.backup.as_deref().map(Some));
    let mut sink = Sink::open(args.output.as_deref(), &sources)?;
    escape::write_json_line(&mut sink, &json.map_err(unusable)?)?;
    sink.finish()
}

/// An account that is made with another root's backup could never be logged in to.
fn read_backup(path: &Path, root: &PublicKey, limits: Limits) -> Result<Backup> {
    let mut input = keys::open(path)?;
    let backup = Backup::from_json(input.read_text(limits)?.as_bytes());
    // Not the parser's words, which could quote a secret key that was given by mistake.
    let backup = backup.map_err(|_| {
        input.invalid(Failure::usage(
            "not a backup; `sealwax key --export tc-backup` makes one",
        ))
    })?;
    match backup.claimed_root_kid() == Some(Kid::of(root)?) {
        true => Ok(backup),
        false => Err(input.invalid(Failure::coded(
            "key-mismatch",
            "its root_kid is not that of --key",
        ))),
    }
}

fn verify(args: &VerifyArgs, limits: Limits) -> Result {
    let pinned = args.pubkey.as_deref().map(keys::public).transpose()?;
    pinned
        .iter()
        .try_for_each(|it| Format::Tc.check_key(it))
        .map_err(Failure::usage)?;
    let read = Input::open(args.input.as_deref())?
        .read_within(limits)?
        .and_then(|input| read(&input));
    let (certificate, body) = match read {
        Ok(read) => read,
        Err(error) => return args.verdict.print::<()>("certificate", Err(error)),
    };
    let root = pinned.or(body.as_ref().and_then(|it| it.claimed_root().copied()));
    let root =
        root.ok_or_else(|| Failure::usage("only a signup carries its root key; give --pubkey"))?;
    let (timestamp, nonces) = (certificate.claimed_timestamp(), &mut NonceGuard::default());
    let device = match (&body, args.now.filter(|_| timestamp.is_some())) {
        (Some(body), _) => body.verify(&root, args.now.unwrap_or_else(unix_seconds), nonces),
        (None, Some(now)) => certificate.verify_login(&root, now, nonces),
        (None, None) => certificate.verify(&root),
    };
    // What we would refuse to sign, such as a key of small order, we do not call valid.
    let device = device.and_then(|device| UnsignedCertificate::signup(&device).map(|_| device));
    let (kid, body) = (
        certificate.claimed_kid(),
        body.map(|it| it.route()).map(Route::name),
    );
    let outcome = device.map_err(Finding::from).map(|device| {
        let trust = match pinned {
            Some(_) => format!("signed by {root}"),
            None => format!(
                "not pinned: the key {root} came with the body, so anyone could have signed it"
            ),
        };
        let time = timestamp
            .map(|time| format!(" at {time}"))
            .unwrap_or_default();
        let place = body
            .map(|name| format!(", in a body for {name}, whose other members are unsigned"))
            .unwrap_or_default();
        Accepted {
            signer: root,
            summary: format!("certificate for the device {kid}{time}{place}\n  {trust}"),
            content: Content {
                body,
                pinned: pinned.is_some(),
                device: device.to_string(),
                kid,
                timestamp,
            },
            warnings: Vec::new(),
        }
    });
    args.verdict.print("certificate", outcome)
}

fn read(input: &[u8]) -> Result<(Certificate, Option<Enrolment>), Finding> {
    let message = Message::read(input)?;
    let document = canon_json::Document::parse(message.bytes())?;
    if ["device", "name"]
        .iter()
        .all(|name| document.root().get(name).is_none())
    {
        return Ok((Certificate::from_json(message.bytes())?, None));
    }
    let body = Enrolment::from_json(message.bytes())?;
    Ok((body.certificate().clone(), Some(body)))
}
