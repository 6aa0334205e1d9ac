//! `approve`: a helper's consent to another account's new root.

use std::path::PathBuf;

use sealwax_core::Limits;
use tc_envelope::{Accounts, Chain, Kid, RecoveryApproval, Store};

use super::CheckArgs;
use super::account::{rotation, sign_next};
use super::append::{Appender, choose_account};
use super::file::ChainFile;
use super::report::refusal;
use super::trust::Trust;
use crate::commands::chain::Source;
use crate::commands::chain::report::Printer;
use crate::failure::{Failure, Result};
use crate::keys::{self, SecretArgs};
use crate::sink::Sink;
use crate::{escape, output};

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    secret: SecretArgs,

    /// The key that is to become the root. Whoever holds it gets the account, so confirm it in person
    #[arg(long, value_name = "KEY", allow_hyphen_values = true)]
    new_root: PathBuf,

    #[command(flatten)]
    pub(super) check: CheckArgs,

    /// Write the helper's chain and the approval to this file, for the owner to `append`
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// The chain to recover, as JSON Lines or a database; without -o, a database gets the approval
    source: PathBuf,
}

pub(super) fn run(args: &Args, printer: Printer, limits: Limits) -> Result {
    let (mut trust, new_root) = (
        args.check.roots.load(limits)?,
        keys::public_half(&args.new_root)?,
    );
    let device = args.secret.load(limits)?;
    let kid = Kid::of(device.public_key()).map_err(Failure::usage)?;
    let (file, store) = match Source::open(Some(&args.source))? {
        Source::Lines(input) => (ChainFile::read(input, args.check.account, limits)?, None),
        Source::Database(path) => {
            let needs_help =
                |chain: &Chain| chain.policy().is_some() && chain.device(&kid).is_none();
            let account = choose_account(args.check.account, path, &trust, limits, needs_help)?;
            let store = super::open(path, Store::open_read_only, limits)?;
            (
                ChainFile::from_store(&store, path, account, limits)?,
                Some(store),
            )
        }
    };
    let account = file.account;
    trust.subject(account)?;
    let supplied = trust.helpers.len();
    if let Some(store) = &store {
        let is_given = |id| id == account || trust.helpers.iter().any(|it| it.account == id);
        let others: Vec<_> = store
            .accounts()?
            .into_iter()
            .filter(|id| trust.is_named(*id) && !is_given(*id))
            .collect();
        for other in others {
            trust.add_helper(ChainFile::from_store(store, &args.source, other, limits)?)?;
        }
    }
    trust.add_helper(file)?;

    let mut accounts = trust.accounts()?;
    let refused = |error: tc_envelope::Error| {
        refusal(error.into(), None, &trust).map_or_else(|it| it, |it| it.into_finding().into())
    };
    trust
        .heads()
        .try_for_each(|(of, head)| accounts.check_head(&of, &head))
        .map_err(refused)?;
    let chain = accounts.replay(&account).map_err(refused)?.clone();
    let rotation = rotation(&chain, &new_root)?;
    let (helper, head) = helper_with(kid, &chain, &trust, &mut accounts, refused)?;
    let link = sign_next(
        &chain,
        RecoveryApproval::new(&rotation, helper.account, head).into(),
        &device,
    )?;
    accounts.append(&account, link.as_bytes())?;
    output::note(format_args!(
        "account {} approves {} as the root of account {account}",
        helper.account,
        rotation.new_root_kid()
    ));

    if store.is_some() && args.output.is_none() {
        trust.helpers.truncate(supplied);
        return Appender::open(&args.source, trust, account, limits)?.append(printer, |_| Ok(link));
    }
    let mut sources = args.secret.sources(Some(&args.source));
    sources.extend(args.check.roots.files().map(Some));
    let mut sink = Sink::open(args.output.as_deref(), &sources)?;
    let certificates: Vec<_> = helper.certificates.iter().map(|it| it.to_json()).collect();
    for line in certificates
        .iter()
        .map(String::as_str)
        .chain(helper.links())
        .chain([&*link])
    {
        escape::write_json_line(&mut sink, line)?;
    }
    sink.finish()
}

/// The listed helper who has the device `kid`, and the end of their chain.
fn helper_with<'t>(
    kid: Kid,
    chain: &Chain,
    trust: &'t Trust,
    accounts: &mut Accounts,
    refused: impl Fn(tc_envelope::Error) -> Failure,
) -> Result<(&'t ChainFile, tc_envelope::LinkHash)> {
    let listed = chain
        .policy()
        .map_or(&[][..], |(_, policy)| policy.helpers());
    let mut found = Vec::new();
    for file in trust
        .helpers
        .iter()
        .filter(|file| listed.iter().any(|it| it.account_id() == file.account))
    {
        let own = accounts.replay(&file.account).map_err(&refused)?;
        found.extend(
            own.device(&kid)
                .and(own.head())
                .map(|head| (file, head.hash())),
        );
    }
    match found[..] {
        [only] => Ok(only),
        [] => Err(Failure::coded(
            "wrong-signer",
            format_args!(
                "{kid} is no device of a helper whom the policy lists; give your own chain with --helper"
            ),
        )),
        _ => Err(Failure::usage(format_args!(
            "several helpers have the device {kid}; give only your own chain"
        ))),
    }
}
