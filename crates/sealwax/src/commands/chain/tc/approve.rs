//! `approve`: a helper's consent to another account's new root.

use std::path::PathBuf;

use sealwax_core::Limits;
use tc_envelope::{
    AccountId, Accounts, Chain, ErrorKind, Helper, Kid, LinkHash, RecoveryApproval, Store,
};

use super::CheckArgs;
use super::account::{rotation, sign_next};
use super::append::{Appender, choose_account};
use super::file::ChainFile;
use super::report::{refusal, warning};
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
            let account = choose_account(args.check.account, path, &trust, needs_help)?;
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
        trust.add_database(store, &args.source)?;
    }

    let mut accounts = trust.helpers_of(account)?;
    let refused = |error: tc_envelope::Error| {
        refusal(error.into(), Some(&file), &trust)
            .map_or_else(|it| it, |it| it.into_finding().into())
    };
    let start = file.begin(&trust.root(account)?).map_err(refused)?;
    accounts.insert(start, file.links());
    trust
        .heads()
        .try_for_each(|(of, head)| accounts.check_head(&of, &head))
        .map_err(refused)?;
    let chain = accounts.replay(&account).map_err(refused)?.clone();
    let rotation = rotation(&chain, &new_root)?;
    let (helper, head) = helper_with(kid, &chain, &mut accounts, refused)?;
    let link = sign_next(
        &chain,
        RecoveryApproval::new(&rotation, helper, head).into(),
        &device,
    )?;
    // The account's own device is judged by every copy of its chain, as a helper's is.
    for copy in trust.copies_of(account).filter(|_| helper == account) {
        accounts.insert_copy(&account, copy.links());
    }
    let appended = accounts.append(&account, link.as_bytes())?;
    output::note(format_args!(
        "account {helper} approves {} as the root of account {account}",
        rotation.new_root_kid()
    ));

    if store.is_some() && args.output.is_none() {
        trust.helpers.truncate(supplied);
        return Appender::open(&args.source, trust, account)?.append(&link, printer);
    }
    for caution in accounts.cautions(&account, None)? {
        if caution.seqno() == appended.seqno() {
            output::warning(warning(caution, &trust));
        }
    }
    let mut sources = args.secret.sources(Some(&args.source));
    sources.extend(args.check.roots.files().map(Some));
    let mut sink = Sink::open(args.output.as_deref(), &sources)?;
    let copies = trust.copies_of(helper).filter(|_| helper != account);
    let helper = copies.max_by_key(|it| it.links.len()).unwrap_or(&file);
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
fn helper_with(
    kid: Kid,
    chain: &Chain,
    accounts: &mut Accounts,
    refused: impl Fn(tc_envelope::Error) -> Failure,
) -> Result<(AccountId, LinkHash)> {
    let listed = chain
        .policy()
        .map_or(&[][..], |(_, policy)| policy.helpers());
    let (mut found, mut fault) = (Vec::new(), None);
    for helper in listed.iter().map(Helper::account_id) {
        match accounts.replay(&helper) {
            Ok(own) => found.extend(
                own.device(&kid)
                    .and(own.head())
                    .map(|it| (helper, it.hash())),
            ),
            Err(error) if matches!(error.kind(), ErrorKind::UnknownAccount { .. }) => {}
            Err(error) => _ = fault.get_or_insert(error),
        }
    }
    // Another helper's chain matters only if it may be the one that has the device.
    if let Some(error) = fault.filter(|_| found.is_empty()) {
        return Err(refused(error));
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
