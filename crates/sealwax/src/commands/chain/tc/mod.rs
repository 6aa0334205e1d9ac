//! `sealwax chain tc`.

mod account;
mod append;
mod approve;
mod check;
mod file;
mod report;
mod state;
mod store;
mod submit;
mod trust;

use std::path::{Path, PathBuf};

use sealwax_core::{Format, Limits};
use tc_envelope::{AccountId, ErrorKind, Store, StoreError};

use self::account::{DeviceArgs, InitArgs, PolicyArgs, SignArgs};
pub(crate) use self::check::signers_chain;
pub(crate) use self::trust::RootArgs;
use super::report::{Detail, Printer};
use crate::failure::{Failure, Result};
use crate::keys::PasswordArgs;

const EXAMPLES: &str = "\
Examples:
  sealwax chain tc init --key root.key --device phone.key --keyring keys.json chains.db
  sealwax chain tc set-policy --key root.key --keyring keys.json chains.db bob.jsonl
  sealwax chain tc approve --key bob.key --keyring keys.json --new-root new.pub --helper bob.db alice.jsonl > approval.jsonl
  sealwax chain tc append --keyring keys.json chains.db approval.jsonl
  sealwax chain tc rotate --key new.key --keyring keys.json chains.db
  sealwax chain tc verify --root root.pub chain.jsonl
  sealwax chain tc show --keyring keys.json --helper bob.jsonl chain.jsonl
  sealwax chain tc import --root root.pub chains.db chain.jsonl
  sealwax chain tc append --root root.pub --key phone.key chains.db endorsement.json
  sealwax chain tc export chains.db";

/// Sigchains of TinyCongress accounts
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Begin an account: its root, in --key, delegates to the first device
    Init(InitArgs),
    /// Delegate to another device; --key is the root
    AddDevice(DeviceArgs),
    /// Revoke a device; --key is the root
    RevokeDevice(DeviceArgs),
    /// Name the helpers who can approve a new root; --key is the root
    SetPolicy(PolicyArgs),
    /// Approve another account's new root; --key is a device of yours
    Approve(approve::Args),
    /// Make an approved key the root, which revokes every device; --key is that key
    Rotate(SignArgs),
    /// Check every signature, hash link and rule, and print the head
    Verify(VerifyArgs),
    /// Verify, and print the root, devices, endorsements, policy and approvals
    Show(ReadArgs),
    /// Check every account of a database; one with no trusted root has only its rows checked
    Audit(ReadArgs),
    /// Store one new link, or what `approve` wrote; a helper's device must be active now
    Append(AppendArgs),
    /// Store a file's account, or a database's; links already there are passed over, and damaged rows restored
    Import(ImportArgs),
    /// Write an account's certificates and links as JSON Lines, not verified
    Export(ExportArgs),
}

#[derive(clap::Args)]
struct CheckArgs {
    #[command(flatten)]
    roots: RootArgs,

    /// The account's UUID [default: the one that the input names, or a database's first]
    #[arg(long, value_name = "UUID")]
    account: Option<AccountId>,

    /// Print JSON
    #[arg(long)]
    json: bool,
}

#[derive(clap::Args)]
struct ReadArgs {
    #[command(flatten)]
    check: CheckArgs,

    /// Exit 1 on a warning too
    #[arg(long)]
    strict: bool,

    /// Links as JSON Lines, or a database [default: standard input]
    source: Option<PathBuf>,
}

#[derive(clap::Args)]
struct VerifyArgs {
    #[command(flatten)]
    read: ReadArgs,

    /// Check only signatures and hash links, which is all that upstream's prototype allows
    #[arg(long, conflicts_with = "helper")]
    prototype: bool,
}

#[derive(clap::Args)]
struct AppendArgs {
    #[command(flatten)]
    check: CheckArgs,

    /// Sign INPUT with the secret key in this file, filling in prev_hash and signer if absent
    #[arg(short, long, value_name = "FILE", allow_hyphen_values = true)]
    key: Option<PathBuf>,

    /// Sign a payload member or type even though it looks misspelt
    #[arg(long, requires = "key")]
    allow_near_miss: bool,

    #[command(flatten)]
    password: PasswordArgs,

    /// The database; it is created if need be
    database: PathBuf,

    /// One link as JSON, or what `approve` wrote [default: standard input]
    input: Option<PathBuf>,
}

#[derive(clap::Args)]
struct ImportArgs {
    #[command(flatten)]
    check: CheckArgs,

    /// Judge links that extend a stored account as history, not as appends; only for a trusted source
    #[arg(long)]
    as_history: bool,

    /// The database; it is created if need be
    database: PathBuf,

    /// One account's links as JSON Lines, or another database [default: standard input]
    source: Option<PathBuf>,
}

#[derive(clap::Args)]
struct ExportArgs {
    /// The account's UUID [default: the first, if the others are its helpers]
    #[arg(long, value_name = "UUID")]
    account: Option<AccountId>,

    #[command(flatten)]
    files: super::ExportFiles,
}

pub(super) fn run(args: Args, limits: Limits) -> Result {
    let (json, strict) = match &args.action {
        Action::Export(_) => (false, false),
        Action::Verify(VerifyArgs { read: it, .. }) | Action::Show(it) | Action::Audit(it) => {
            (it.check.json, it.strict)
        }
        Action::Init(it) => (it.json, false),
        Action::AddDevice(DeviceArgs { sign, .. })
        | Action::RevokeDevice(DeviceArgs { sign, .. })
        | Action::SetPolicy(PolicyArgs { sign, .. })
        | Action::Rotate(sign) => (sign.check.json, false),
        Action::Approve(approve::Args { check, .. })
        | Action::Append(AppendArgs { check, .. })
        | Action::Import(ImportArgs { check, .. }) => (check.json, false),
    };
    Printer {
        format: Format::Tc,
        json,
        strict,
    }
    .run(|to| match &args.action {
        Action::Init(args) => account::init(args, to, limits),
        Action::AddDevice(args) => account::add_device(args, to, limits),
        Action::RevokeDevice(args) => account::revoke_device(args, to, limits),
        Action::SetPolicy(args) => account::set_policy(args, to, limits),
        Action::Approve(args) => approve::run(args, to, limits),
        Action::Rotate(args) => account::rotate(args, to, limits),
        Action::Verify(args) if args.prototype => check::prototype(&args.read, to, limits),
        Action::Verify(args) => check::verify(&args.read, Detail::Summary, to, limits),
        Action::Show(args) => check::verify(args, Detail::Full, to, limits),
        Action::Audit(args) => check::audit(args, to, limits),
        Action::Append(args) => append::append(args, to, limits),
        Action::Import(args) => store::import(args, to, limits),
        Action::Export(args) => store::export(args, limits),
    })
}

fn open<'p>(
    path: &'p Path,
    opener: fn(&'p Path) -> Result<Store, StoreError>,
    limits: Limits,
) -> Result<Store> {
    Ok(super::open(path, opener)?.with_limits(limits.into()))
}

impl From<StoreError> for Failure {
    fn from(error: StoreError) -> Self {
        let advice = advice(&error).map(|(_, advice)| format!("; {advice}"));
        let failure = Self::coded(
            error.code(),
            format_args!("{error}{}", advice.unwrap_or_default()),
        );
        match error.is_verdict() {
            true => failure,
            false => failure.into_usage(),
        }
    }
}

/// The option that may mend a refusal, as a hint.
fn advice(error: &StoreError) -> Option<(&'static str, &'static str)> {
    let error = match error {
        StoreError::Refused(error) => error,
        StoreError::DamagedRow { .. } => {
            return Some((
                "restore-row",
                "`chain tc import` restores it from a good copy of that account",
            ));
        }
        _ => return None,
    };
    Some(match (error.kind(), error.path()) {
        (ErrorKind::UnknownHelperChain { .. }, _) => (
            "give-helper",
            "name the helper's first root key with --root ACCOUNT=KEY and, unless the database \
             has their chain, give it with --helper FILE",
        ),
        (ErrorKind::HelperNotStored { .. }, _) => (
            "import-helper",
            "if that copy is genuine and has more links, import it first; a certificate cannot be added once link 1 is stored",
        ),
        (ErrorKind::UnknownHelperHead { .. }, _) => (
            "give-helper",
            "import that helper's whole chain first, or give it with --helper FILE",
        ),
        (ErrorKind::ApprovalStranded { .. }, _) => (
            "import-whole-chain",
            "import this account's whole chain, as it was given with --helper",
        ),
        (ErrorKind::UnknownDeviceKey { .. }, _) => {
            ("give-device-key", "give it with --pubkey or --keyring")
        }
        (ErrorKind::MissingField, Some("payload.device_kid")) => (
            "prototype-chain",
            "a chain from upstream's prototype is checked with `verify --prototype`",
        ),
        _ => return None,
    })
}

/// The account whose database it is: the only one, or the first if the others are its helpers.
fn owner(store: &Store) -> Result<Option<AccountId>> {
    let stored = store.accounts()?;
    if let [only] = stored[..] {
        return Ok(Some(only));
    }
    let Some(first) = store.first_account()?.filter(|_| !stored.is_empty()) else {
        return Ok(None);
    };
    let helpers = store.helpers(&first)?;
    let is_owner = stored.iter().all(|it| *it == first || helpers.contains(it));
    Ok(is_owner.then_some(first))
}

/// Fails if a damaged policy may be why the database seems to have no [`owner`].
fn check_has_no_owner(store: &Store) -> Result {
    let Some(first) = store.first_account()? else {
        return Ok(());
    };
    let mut accounts = store.helpers(&first)?.into_iter().chain([first]);
    let checked = accounts.try_for_each(|account| store.check_rows(&account).map(drop));
    checked.map_err(|it| {
        Failure::from(it).within("without --account, the database's first account must be whole")
    })
}

/// The account that the user named, or else the database's [`owner`].
fn only_account(named: Option<AccountId>, store: &Store) -> Result<AccountId> {
    if let Some(account) = named.map_or_else(|| owner(store), |it| Ok(Some(it)))? {
        return Ok(account);
    }
    Err(match &store.accounts()?[..] {
        [] => no_account(),
        found @ [first, ..] => Failure::usage(format_args!(
            "the database has {} accounts; choose one, such as --account {first}",
            found.len()
        )),
    })
}

fn warn_not_kept(helper: AccountId) {
    crate::output::coded_warning(
        "helper-not-kept",
        format_args!(
            "the chain of helper {helper} is not stored, since no first root key is trusted for \
             it; give --root {helper}=KEY, or a keyring that has it"
        ),
    );
}

fn no_account() -> Failure {
    Failure::usage("the database has no account; name one with --account")
}
