//! The links that a root signs, made from keys and names, with no JSON to write.

use std::path::{Path, PathBuf};

use sealwax_core::{Entry, Format, Keyring, Limits};
use sig_core::{PublicKey, SecretKey};
use tc_envelope::{
    AccountId, Chain, DeviceDelegation, DeviceRevocation, Helper, Kid, Payload, RecoveryPolicySet,
    RootRotation,
};

use super::CheckArgs;
use super::append::{Appender, choose_account};
use super::file::ChainFile;
use super::trust::Trust;
use crate::commands::chain::Source;
use crate::commands::chain::report::Printer;
use crate::failure::{Failure, Result};
use crate::keys::{self, SecretArgs};
use crate::output;
use crate::system::random_uuid;

#[derive(clap::Args)]
pub(super) struct InitArgs {
    #[command(flatten)]
    secret: SecretArgs,

    /// The first device's key: a file, or the public key itself
    #[arg(long, value_name = "KEY", allow_hyphen_values = true)]
    device: PathBuf,

    /// Record the account's first root in this keyring, which is made if there is none
    #[arg(long, value_name = "FILE")]
    keyring: Option<PathBuf>,

    /// The account's UUID [default: a random one]
    #[arg(long, value_name = "UUID")]
    account: Option<AccountId>,

    /// Print JSON
    #[arg(long)]
    pub(super) json: bool,

    /// The database; it is created if need be
    database: PathBuf,
}

#[derive(clap::Args)]
pub(super) struct SignArgs {
    #[command(flatten)]
    secret: SecretArgs,

    #[command(flatten)]
    pub(super) check: CheckArgs,

    /// The database that holds the account
    database: PathBuf,
}

#[derive(clap::Args)]
pub(super) struct DeviceArgs {
    #[command(flatten)]
    pub(super) sign: SignArgs,

    /// The device's key: a file, or the public key itself; to revoke it, also its kid
    #[arg(long, value_name = "KEY", allow_hyphen_values = true)]
    device: PathBuf,
}

#[derive(clap::Args)]
pub(super) struct PolicyArgs {
    #[command(flatten)]
    pub(super) sign: SignArgs,

    /// How many helpers must approve a new root [default: all]
    #[arg(long, value_name = "COUNT")]
    threshold: Option<usize>,

    /// Each helper: their account's UUID, or their chain as JSON Lines or a database, which is kept
    #[arg(value_name = "HELPER", required = true)]
    helpers: Vec<PathBuf>,
}

pub(super) fn init(args: &InitArgs, printer: Printer, limits: Limits) -> Result {
    let (delegation, root) = (delegation(&args.device)?, args.secret.load(limits)?);
    Format::Tc
        .check_key(root.public_key())
        .map_err(Failure::usage)?;
    let account = match args.account {
        Some(account) => account,
        None => AccountId::from_bytes(random_uuid()?.into_bytes()),
    };
    let begin = |mut trust: Trust| {
        trust.name(account, *root.public_key())?;
        Appender::open(&args.database, trust, account)?.sign(printer, |chain| match chain.head() {
            Some(_) => Err(Failure::usage(format_args!(
                "account {account} exists; add-device gives it another device"
            ))),
            None => sign_next(chain, delegation, &root),
        })
    };
    match &args.keyring {
        None => begin(Trust::of(&Keyring::default(), limits)?),
        Some(path) => keys::edit_keyring(path, limits, |keyring| {
            let entry =
                Entry::from(*root.public_key()).bound_to(Format::Tc, Some(&account.to_string()));
            entry
                .and_then(|it| keyring.add([it]))
                .map_err(Failure::unusable)?;
            begin(Trust::of(keyring, limits)?)
        }),
    }?;
    output::note(format_args!(
        "account {account}, whose first root is {}",
        root.public_key()
    ));
    Ok(())
}

pub(super) fn add_device(args: &DeviceArgs, printer: Printer, limits: Limits) -> Result {
    let delegation = delegation(&args.device)?;
    args.sign
        .as_root(delegation, args.sign.check.roots.load(limits)?, printer)
}

pub(super) fn revoke_device(args: &DeviceArgs, printer: Printer, limits: Limits) -> Result {
    let kid = args
        .device
        .to_str()
        .filter(|_| !args.device.exists())
        .and_then(|it| it.parse().ok());
    let kid = match kid {
        Some(kid) => kid,
        None => Kid::of(&keys::to_name(&args.device)?).map_err(Failure::usage)?,
    };
    let trust = args.sign.check.roots.load(limits)?;
    args.sign
        .as_root(DeviceRevocation::new(kid).into(), trust, printer)
}

pub(super) fn set_policy(args: &PolicyArgs, printer: Printer, limits: Limits) -> Result {
    let mut trust = args.sign.check.roots.load(limits)?;
    let helpers = args
        .helpers
        .iter()
        .map(|it| helper_in(it, &mut trust).map(Helper::new));
    let policy = RecoveryPolicySet::new(
        args.threshold.unwrap_or(args.helpers.len()),
        helpers.collect::<Result<Vec<_>>>()?,
    );
    args.sign.as_root(policy?.into(), trust, printer)
}

pub(super) fn rotate(args: &SignArgs, printer: Printer, limits: Limits) -> Result {
    let (trust, root) = (args.check.roots.load(limits)?, args.secret.load(limits)?);
    let kid = Kid::of(root.public_key()).map_err(Failure::usage)?;
    let is_approved = |chain: &Chain| chain.approvals().any(|it| it.new_root() == kid);
    let account = choose_account(args.check.account, args.existing()?, &trust, is_approved)?;
    Appender::open(&args.database, trust, account)?.sign(printer, |chain| {
        sign_next(chain, rotation(chain, root.public_key())?.into(), &root)
    })
}

impl SignArgs {
    fn existing(&self) -> Result<&Path> {
        let missing = || {
            Failure::usage(format_args!(
                "there is no database {}; `chain tc init` makes one",
                self.database.display()
            ))
        };
        self.database
            .exists()
            .then_some(&*self.database)
            .ok_or_else(missing)
    }

    fn as_root(&self, payload: Payload, mut trust: Trust, printer: Printer) -> Result {
        let root = self.secret.load(trust.limits)?;
        Format::Tc
            .check_key(root.public_key())
            .map_err(Failure::usage)?;
        let is_own = |chain: &Chain| chain.root() == root.public_key();
        let account = choose_account(self.check.account, self.existing()?, &trust, is_own)?;
        // A chain that verifies under the signer's own key is the signer's.
        if !trust.is_named(account) && !trust.has_unnamed_root() {
            trust.name(account, *root.public_key())?;
        }
        Appender::open(&self.database, trust, account)?.sign(printer, |chain| {
            match chain.head().is_none() && chain.devices().next().is_none() {
                true => Err(Failure::usage(format_args!(
                    "the database has no account {account}; `chain tc init` begins one"
                ))),
                false => sign_next(chain, payload, &root),
            }
        })
    }
}

fn delegation(device: &Path) -> Result<Payload> {
    let delegation = DeviceDelegation::new(&keys::public_half(device)?);
    Ok(delegation
        .map_err(|it| Failure::from(it).into_usage().within("--device"))?
        .into())
}

/// The change to `new_root` under the chain's current policy.
pub(super) fn rotation(chain: &Chain, new_root: &PublicKey) -> Result<RootRotation> {
    let missing = || {
        Failure::coded(
            "no-policy",
            "the account has no recovery policy; its root must sign one with set-policy",
        )
    };
    Ok(RootRotation::new(
        chain.policy().ok_or_else(missing)?.0,
        new_root,
    )?)
}

/// Through JSON, which gives link 1 its list of certificates even when that is empty.
pub(super) fn sign_next(chain: &Chain, payload: Payload, key: &SecretKey) -> Result<String> {
    let json = serde_json::to_vec(&payload).map_err(Failure::usage)?;
    Ok(chain
        .next_link_from_json(&json, key.public_key())?
        .sign(key)?)
}

/// The account that an argument names, or whose chain it holds. That chain joins the evidence.
fn helper_in(argument: &Path, trust: &mut Trust) -> Result<AccountId> {
    if let Some(account) = argument.to_str().and_then(|it| it.parse().ok()) {
        return Ok(account);
    }
    let account = match Source::open(Some(argument))? {
        Source::Lines(input) => {
            let file = ChainFile::read(input, None, trust.limits)?;
            let account = file.account;
            if trust.is_named(account) {
                trust.add_helper(file)?;
            }
            account
        }
        Source::Database(path) => {
            let store = super::open(path, tc_envelope::Store::open_read_only, trust.limits)?;
            trust.add_database(&store, path)?;
            super::owner(&store)?.ok_or_else(|| {
                let advice = "it is no one account's database; give the helper's UUID, and the \
                              database with --helper";
                Failure::usage(advice).within(path.display())
            })?
        }
    };
    if !trust.is_named(account) {
        super::warn_not_kept(account);
    }
    Ok(account)
}
