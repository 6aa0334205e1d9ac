//! `verify` and `show`.

use std::collections::BTreeSet;

use sealwax_core::{Finding, Limits};
use tc_envelope::{
    AccountId, Accounts, Approval, Caution, Chain, Head, PrototypeChain, Store, StoreError,
};

use super::ReadArgs;
use super::file::ChainFile;
use super::report::{Report, refusal, warning};
use super::state::State;
use super::trust::Trust;
use crate::commands::chain::Source;
use crate::commands::chain::placed::Placed;
use crate::commands::chain::report::{Detail, Printer};
use crate::failure::{Failure, Result};

/// Chains that are verified when they are asked for.
trait Chains {
    fn chain(&mut self, account: AccountId) -> Result<&Chain, StoreError>;
    fn check_head(&mut self, account: AccountId, head: Head) -> Result<(), StoreError>;
    fn cautions(&mut self, of: AccountId, head: Option<Head>) -> Result<Vec<Caution>, StoreError>;
}

impl Chains for Accounts {
    fn chain(&mut self, account: AccountId) -> Result<&Chain, StoreError> {
        Ok(self.replay(&account)?)
    }

    fn check_head(&mut self, account: AccountId, head: Head) -> Result<(), StoreError> {
        Ok(self.check_head(&account, &head)?)
    }

    fn cautions(&mut self, of: AccountId, head: Option<Head>) -> Result<Vec<Caution>, StoreError> {
        Ok(self.cautions(&of, head)?)
    }
}

struct Database {
    store: Store,
    /// The accounts that `--helper` gives too. That copy is for judging the accounts they help.
    supplied: BTreeSet<AccountId>,
}

impl Chains for Database {
    fn chain(&mut self, account: AccountId) -> Result<&Chain, StoreError> {
        match self.supplied.contains(&account) {
            true => self.store.stored_chain(&account),
            false => self.store.chain(&account),
        }
    }

    fn check_head(&mut self, account: AccountId, head: Head) -> Result<(), StoreError> {
        self.store.check_head(&account, &head)
    }

    fn cautions(&mut self, of: AccountId, head: Option<Head>) -> Result<Vec<Caution>, StoreError> {
        self.store.cautions(&of, head)
    }
}

pub(super) fn verify(args: &ReadArgs, detail: Detail, printer: Printer, limits: Limits) -> Result {
    let mut trust = args.check.roots.load(limits)?;
    match Source::open(args.source.as_deref())? {
        Source::Lines(input) => {
            let file = ChainFile::read(input, args.check.account, limits)?;
            let root = trust.subject(file.account)?;
            let mut accounts = trust.accounts()?;
            let judged = file
                .begin(&root)
                .map_err(StoreError::from)
                .and_then(|chain| {
                    accounts.insert(chain, file.links());
                    let subjects = BTreeSet::from([file.account]);
                    judge(&mut accounts, file.account, &subjects, &trust, detail)
                });
            match judged {
                Ok(report) => report,
                Err(error) => Report::invalid(file.account, refusal(error, Some(&file), &trust)?),
            }
            .print(printer)
        }
        Source::Database(path) => {
            let mut store = super::open(path, Store::open_read_only, limits)?;
            let subjects = subjects(&store, args, &mut trust)?;
            trust.apply_to(&mut store)?;
            let mut status = Ok(());
            let supplied = trust.helpers.iter().map(|file| file.account).collect();
            let mut database = Database { store, supplied };
            for &account in &subjects {
                let report = match judge(&mut database, account, &subjects, &trust, detail) {
                    Ok(report) => report,
                    Err(error) => Report::invalid(account, refusal(error, None, &trust)?),
                };
                match report.print(printer) {
                    refused @ Err(Failure::InvalidReported) => status = refused,
                    printed => printed?,
                }
            }
            status
        }
    }
}

/// The accounts of a database that are to be verified, each of which has a trusted root.
fn subjects(store: &Store, args: &ReadArgs, trust: &mut Trust) -> Result<BTreeSet<AccountId>> {
    let stored = store.accounts()?;
    let subject = match args.check.account {
        None if stored.is_empty() => {
            return Err(Failure::coded("empty-input", "the database has no link"));
        }
        // A head, or a root, without an account is about one account.
        None if stored.len() > 1 && trust.has_unnamed_root() => {
            let mut unnamed = stored.iter().filter(|id| !trust.is_named(**id));
            match (unnamed.next(), unnamed.next()) {
                (Some(&account), None) => account,
                _ => super::only_account(None, &stored)?,
            }
        }
        None if stored.len() > 1 && !trust.has_unnamed_head() => {
            let remembered = trust.heads().map(|(account, _)| account);
            for account in stored.iter().copied().chain(remembered) {
                trust.root(account)?;
            }
            return Ok(stored.into_iter().collect());
        }
        named => super::only_account(named, &stored)?,
    };
    trust.subject(subject)?;
    Ok(BTreeSet::from([subject]))
}

/// `subjects` are all the accounts that get a verdict in this run.
fn judge(
    chains: &mut impl Chains,
    account: AccountId,
    subjects: &BTreeSet<AccountId>,
    trust: &Trust,
    detail: Detail,
) -> Result<Report, StoreError> {
    let chain = chains.chain(account)?;
    let remembered = trust.head(account);
    remembered.iter().try_for_each(|it| chain.check_head(it))?;
    if chain.head().is_none() && chain.devices().next().is_none() {
        let error = Finding::new("empty-input", "the account has no link and no certificate");
        return Ok(Report::invalid(account, error));
    }
    let mut report = Report::valid(account, chain.head());
    if detail == Detail::Full {
        report.state = Some(State(chain.clone()));
    }
    let helpers: BTreeSet<_> = chain.approval_history().map(Approval::helper).collect();
    for (other, head) in trust.heads() {
        if helpers.contains(&other) || !subjects.contains(&other) {
            chains.check_head(other, head)?;
        }
    }
    let cautions = chains.cautions(account, remembered)?.into_iter();
    Ok(report.with_warnings(cautions.map(|caution| warning(caution, trust))))
}

pub(super) fn prototype(args: &ReadArgs, printer: Printer, limits: Limits) -> Result {
    let mut trust = args.check.roots.load(limits)?;
    let Source::Lines(input) = Source::open(args.source.as_deref())? else {
        return Err(Failure::usage(
            "--prototype reads JSON Lines, not a database",
        ));
    };
    let file = ChainFile::read(input, args.check.account, limits)?;
    if let Some(first) = file.links.first()
        && super::file::named_account(&first.text, limits)? != file.account
    {
        return Err(Failure::coded(
            "wrong-account",
            "link 1 names another account than --account",
        ));
    }
    if !file.certificates.is_empty() {
        return Err(Failure::usage("--prototype takes no certificate").within(&file.name));
    }
    let mut chain = PrototypeChain::new(&trust.subject(file.account)?)?.with_limits(limits.into());
    if trust.heads().any(|(account, _)| account != file.account) {
        return Err(Failure::usage(
            "--prototype takes no other account's --head",
        ));
    }
    let pushed = file.links.iter().try_for_each(|link| {
        let pushed = chain.push(link.as_ref(), &trust.keys);
        pushed
            .map(drop)
            .map_err(|error| file.finding(&error, link, &trust))
    });
    let checked = pushed.and_then(|()| {
        let checked = trust
            .heads()
            .try_for_each(|(_, head)| chain.check_head(&head));
        checked.map_err(|error| Placed::new(error, None))
    });
    match checked {
        Ok(()) => Report::valid(file.account, chain.head()).with_warnings([Finding::new(
            "chain-rules-not-checked",
            "only signatures and hash links were checked, not whether each signer could act",
        )]),
        Err(error) => Report::invalid(file.account, error),
    }
    .print(printer)
}
