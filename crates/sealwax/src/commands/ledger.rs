//! `sealwax ledger`

use std::fmt::Write;
use std::path::PathBuf;

use cose_thread::ledger::{self, ChainId, Transaction, Unsigned};
use data_encoding::HEXLOWER;
use sealwax_core::{Finding, Format, Limits, Message, Options, draft};
use serde::Serialize;
use sig_core::{PublicKey, Signature};

use crate::failure::{Failure, Result};
use crate::input::Input;
use crate::keys::{self, SecretArgs};
use crate::output;
use crate::verdict::{Accepted, VerdictArgs};

/// Sign and verify THREAD's ledger transactions, and register a key
#[derive(clap::Args)]
#[command(
    after_help = r#"A transaction is its bytes (binary, hex or base64), or JSON with `type` and the fields.

Examples:
  sealwax ledger register --key agent.key --chain-id setix-test-1 challenge.json
  echo '{"type": "settle", "bid_id": "20f3…", "nonce": 7}' > settle.json
  sealwax ledger sign --key agent.key --chain-id setix-test-1 settle.json
  sealwax ledger verify --pubkey agent.pub --chain-id setix-test-1 --signature b7f0… settle.json"#
)]
pub(crate) struct Args {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Print a transaction's signature in hex, and show on standard error what was signed
    Sign(SignArgs),
    /// Check a transaction's signature
    Verify(VerifyArgs),
    /// Answer a bridge's challenge_hex and chain_register_tx_bytes_hex, as JSON
    #[command(after_help = "\
Never register a TinyCongress root: a challenge of 32 bytes cannot be told from a device certificate.")]
    Register(RegisterArgs),
}

#[derive(clap::Args)]
struct Common {
    /// The ledger: the native_chain_id that thread.platform_health gives
    #[arg(long, value_name = "ID")]
    chain_id: String,

    /// The input; standard input if absent or -
    input: Option<PathBuf>,
}

#[derive(clap::Args)]
struct SignArgs {
    #[command(flatten)]
    secret: SecretArgs,

    #[command(flatten)]
    common: Common,

    /// Print the signature, the transaction's bytes and its fields as JSON
    #[arg(long)]
    json: bool,
}

#[derive(clap::Args)]
struct VerifyArgs {
    /// The agent's public key: a file, or the key itself
    #[arg(short, long, value_name = "KEY", allow_hyphen_values = true)]
    pubkey: PathBuf,

    /// The signature, as chain_inner_sig_hex holds it
    #[arg(long, value_name = "HEX")]
    signature: String,

    #[command(flatten)]
    common: Common,

    #[command(flatten)]
    verdict: VerdictArgs,
}

#[derive(clap::Args)]
struct RegisterArgs {
    #[command(flatten)]
    secret: SecretArgs,

    #[command(flatten)]
    common: Common,

    /// The capability_profile_id to ask for
    #[arg(long, value_name = "ID", default_value = "general")]
    profile: String,
}

#[derive(Serialize)]
struct Content<'a> {
    chain_id: &'a str,
    transaction_hex: String,
    /// Null for a variant with no known layout.
    transaction: Option<&'a Transaction>,
}

#[derive(Serialize)]
struct Signed<'a> {
    signature: String,
    signer: String,
    #[serde(flatten)]
    content: Content<'a>,
    warnings: Vec<Finding>,
}

pub(crate) fn run(args: &Args, limits: Limits) -> Result {
    match &args.action {
        Action::Sign(args) => sign(args, limits),
        Action::Verify(args) => verify(args, limits),
        Action::Register(args) => register(args, limits),
    }
}

fn sign(args: &SignArgs, limits: Limits) -> Result {
    let secret = args.secret.load(limits)?;
    let (key, options) = (secret.public_key(), Options::new().with_limits(limits));
    let (chain, mut input) = args.common.open(key)?;
    let bytes = draft::transaction(&input.read_bytes(limits)?, key, &options)
        .map_err(|it| input.invalid(it))?;
    let unsigned = Unsigned::new(&bytes, &chain, key).map_err(|it| input.invalid(it))?;
    let content = args.common.content(&bytes, unsigned.transaction());
    format!("signing {}", content.describe())
        .lines()
        .for_each(output::note);
    let warnings: Vec<_> = unsigned.warnings().iter().map(Finding::from).collect();
    warnings.iter().for_each(output::warning);
    let signature = unsigned.sign(&secret)?.to_string();
    match args.json {
        true => output::print_json(&Signed {
            signature,
            signer: key.to_string(),
            content,
            warnings,
        }),
        false => output::print(signature + "\n"),
    }
}

fn verify(args: &VerifyArgs, limits: Limits) -> Result {
    let key = keys::public(&args.pubkey)?;
    let (chain, mut input) = args.common.open(&key)?;
    let verified = input.read_within(limits)?.and_then(|input| {
        let bytes = draft::transaction(&input, &key, &Options::new().with_limits(limits))?;
        let signature = read_signature(&args.signature).map_err(|it| it.within("--signature"))?;
        Ok((ledger::verify(&bytes, &chain, &signature, &key)?, bytes))
    });
    let outcome = verified
        .as_ref()
        .map_err(Finding::clone)
        .map(|(verified, bytes)| {
            let content = args.common.content(bytes, verified.transaction());
            let warnings = verified.warnings().iter().map(Finding::from).collect();
            Accepted {
                signer: key,
                summary: content.describe(),
                content,
                warnings,
            }
        });
    args.verdict.print("transaction", outcome)
}

fn read_signature(text: &str) -> Result<Signature, Finding> {
    let message = Message::read(text.as_bytes())?;
    let wrong_length = |_| {
        Finding::new(
            "wrong-length",
            format_args!("found {} bytes, wanted 64", message.bytes().len()),
        )
    };
    message.bytes().try_into().map_err(wrong_length)
}

fn register(args: &RegisterArgs, limits: Limits) -> Result {
    let secret = args.secret.load(limits)?;
    let (key, options) = (secret.public_key(), Options::new().with_limits(limits));
    let (chain, mut input) = args.common.open(key)?;
    let registration = draft::registration(&input.read_bytes(limits)?, &chain, key, &options)
        .map_err(|it| input.invalid(it))?;
    let ([challenge, _], transaction) = (
        registration.signing_bytes(),
        registration.transaction_bytes(),
    );
    let (sizes, chain) = ([challenge.len(), transaction.len()], &args.common.chain_id);
    output::note(format_args!(
        "signing the bridge's challenge of {} bytes, and its transaction of {} bytes for the chain {chain:?}",
        sizes[0], sizes[1]
    ));
    let random = sig_core::random_bytes().map_err(Failure::usage)?;
    output::print_json(&draft::registration_reply(
        &registration,
        &secret,
        &args.profile,
        &random,
    )?)
}

impl Common {
    fn open(&self, key: &PublicKey) -> Result<(ChainId, Input)> {
        Format::Thread.check_key(key).map_err(Failure::usage)?;
        let chain = ChainId::new(&self.chain_id).map_err(|it| Failure::from(it).into_usage())?;
        Ok((chain, Input::open(self.input.as_deref())?))
    }

    fn content<'a>(&'a self, bytes: &[u8], transaction: Option<&'a Transaction>) -> Content<'a> {
        Content {
            chain_id: &self.chain_id,
            transaction_hex: HEXLOWER.encode(bytes),
            transaction,
        }
    }
}

impl Content<'_> {
    /// A heading, and a line for each field.
    fn describe(&self) -> String {
        let Some(transaction) = self.transaction else {
            return format!(
                "unknown bytes for the chain {:?}\n  {}",
                self.chain_id, self.transaction_hex
            );
        };
        let mut text = format!(
            "{} for the chain {:?}",
            transaction.layout().name(),
            self.chain_id
        );
        for (name, value) in transaction.fields() {
            let _ = write!(text, "\n  {name:<20}{value}");
        }
        text
    }
}
