//! `sealwax ledger`

use std::path::PathBuf;

use cose_thread::ledger::ChainId;
use data_encoding::HEXLOWER;
use sealwax_core::{Finding, Format, Limits, Message, Options, Transaction, draft};
use sig_core::{PublicKey, Signature};

use crate::failure::{Failure, Result};
use crate::input::Input;
use crate::keys::{self, SecretArgs};
use crate::output;
use crate::verdict::{self, Accepted, VerdictArgs};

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

    /// Sign an unknown variant although it has fewer than 41 bytes
    #[arg(long)]
    allow_unknown: bool,

    /// Sign nothing, and exit 1, if there is a warning
    #[arg(long)]
    strict: bool,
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

pub(crate) fn run(args: &Args, limits: Limits) -> Result {
    match &args.action {
        Action::Sign(args) => sign(args, limits),
        Action::Verify(args) => verify(args, limits),
        Action::Register(args) => register(args, limits),
    }
}

fn sign(args: &SignArgs, limits: Limits) -> Result {
    let file = args.secret.load_all(limits)?;
    let secret = keys::secret_in(file.only(), &args.secret.key)?;
    let options = Options::new()
        .with_limits(limits)
        .allowing_unknown(args.allow_unknown);
    let key = secret.public_key();
    let (_, mut input) = args.common.open(key)?;
    let transaction = Transaction::read(
        &input.read_bytes(limits)?,
        &args.common.chain_id,
        key,
        &options,
    )
    .map_err(|it| input.invalid(it))?;
    format!("signing {transaction}")
        .lines()
        .for_each(output::note);
    let warnings = transaction.warnings();
    warnings.iter().for_each(output::warning);
    verdict::exit(
        true,
        !(warnings.is_empty() && file.warnings().is_empty()),
        args.strict,
    )?;
    let signature = transaction.unsigned().sign(secret)?;
    match args.json {
        true => output::print_json(&transaction.verify(&signature)?),
        false => output::print(format!("{signature}\n")),
    }
}

fn verify(args: &VerifyArgs, limits: Limits) -> Result {
    let (key, options) = (
        keys::public(&args.pubkey)?,
        Options::new().with_limits(limits),
    );
    let (_, mut input) = args.common.open(&key)?;
    let outcome = input.read_within(limits)?.and_then(|input| {
        let transaction = Transaction::read_signed(&input, &args.common.chain_id, &key, &options)?;
        let signature = read_signature(&args.signature).map_err(|it| it.within("--signature"))?;
        transaction.verify(&signature)?;
        Ok(Accepted {
            signer: key,
            summary: transaction.to_string(),
            warnings: transaction.warnings(),
            content: transaction,
        })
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
    let chain = &args.common.chain_id;
    output::note(format_args!(
        "signing the bridge's challenge, and its transaction for the chain {chain:?}"
    ));
    for (name, bytes) in [("challenge", challenge), ("transaction", transaction)] {
        let (hex, length) = (HEXLOWER.encode(bytes), bytes.len());
        output::note(format_args!("  {name:<13}{hex} ({length} bytes)"));
    }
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
}
