//! `verify`, `show` and `audit`.

use std::collections::BTreeSet;
use std::path::Path;

use sealwax_core::{Finding, Limits};
use tc_envelope::{
    AccountId, Accounts, Approval, Caution, Chain, Device, Head, Kid, PrototypeChain, Store,
    StoreError,
};

use super::file::ChainFile;
use super::report::{Report, refusal, warning};
use super::state::State;
use super::trust::Trust;
use super::{ReadArgs, RootArgs};
use crate::commands::chain::Source;
use crate::commands::chain::placed::Placed;
use crate::commands::chain::report::{Detail, Printer};
use crate::failure::{Failure, Result};

/// Chains that are verified when they are asked for.
trait Chains {
    fn chain(&mut self, account: AccountId) -> Result<&Chain, StoreError>;
    fn check_head(&mut self, account: AccountId, head: Head) -> Result<(), StoreError>;
    fn cautions(&mut self, of: AccountId, head: Option<Head>) -> Result<Vec<Caution>, StoreError>;
    /// The chain as far as the user's other copies of it go. Ask for it last.
    fn with_copies(&mut self, account: AccountId, trust: &Trust) -> Result<&Chain, StoreError>;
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

    fn with_copies(&mut self, account: AccountId, trust: &Trust) -> Result<&Chain, StoreError> {
        for copy in trust.copies_of(account) {
            self.insert_copy(&account, copy.links());
        }
        Ok(self.replay(&account)?)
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

    fn with_copies(&mut self, account: AccountId, _: &Trust) -> Result<&Chain, StoreError> {
        self.store.chain(&account)
    }
}

impl Database {
    fn new(mut store: Store, trust: &Trust) -> Result<Self> {
        trust.apply_to(&mut store)?;
        let supplied = trust.helpers.iter().map(|file| file.account).collect();
        Ok(Self { store, supplied })
    }

    fn report(
        &mut self,
        account: AccountId,
        subjects: &BTreeSet<AccountId>,
        trust: &Trust,
        detail: Detail,
    ) -> Result<Report> {
        let judged = match trust.is_named(account) {
            true => judge(self, account, subjects, trust, detail),
            false => self
                .store
                .check_rows(&account)
                .map(|head| Report::consistent(account, head)),
        };
        judged.or_else(|error| Ok(Report::invalid(account, refusal(error, None, trust)?)))
    }

    fn print(
        mut self,
        subjects: &BTreeSet<AccountId>,
        trust: &Trust,
        detail: Detail,
        printer: Printer,
    ) -> Result {
        let mut status = Ok(());
        for &account in subjects {
            match self
                .report(account, subjects, trust, detail)?
                .print(printer)
            {
                Err(failure) if failure.status() == 1 => status = Err(failure),
                printed => printed?,
            }
        }
        status
    }
}

pub(super) fn verify(args: &ReadArgs, detail: Detail, printer: Printer, limits: Limits) -> Result {
    let mut trust = args.check.roots.load(limits)?;
    match Source::open(args.source.as_deref())? {
        Source::Lines(input) => {
            let file = ChainFile::read(input, args.check.account, limits)?;
            judge_file(&file, &mut trust, detail)?.0.print(printer)
        }
        Source::Database(path) => {
            let store = super::open(path, Store::open_read_only, limits)?;
            let mut subjects = subjects(&store, args.check.account, &mut trust)?;
            // Helpers are kept beside an account, whether or not each run is given their roots.
            if subjects.len() > 1
                && let Some(owner) = super::owner(&store)?
            {
                subjects.retain(|it| *it == owner || trust.is_named(*it));
            }
            subjects
                .iter()
                .try_for_each(|account| trust.root(*account).map(drop))?;
            Database::new(store, &trust)?.print(&subjects, &trust, detail, printer)
        }
    }
}

pub(super) fn audit(args: &ReadArgs, printer: Printer, limits: Limits) -> Result {
    let mut trust = args.check.roots.load(limits)?;
    let Source::Database(path) = Source::open(args.source.as_deref())? else {
        return Err(Failure::usage(
            "audit reads a database; `chain tc verify` reads JSON Lines",
        ));
    };
    let store = super::open(path, Store::open_read_only, limits)?;
    let subjects = subjects(&store, args.check.account, &mut trust)?;
    Database::new(store, &trust)?.print(&subjects, &trust, Detail::Summary, printer)
}

/// The verified chain that a request by `kid` is judged by, and its cautions. It is that of the
/// account that is named, or else the database's owner, or else the one that has the key.
pub(crate) fn signers_chain(
    kid: Kid,
    source: &Path,
    roots: &RootArgs,
    named: Option<AccountId>,
    limits: Limits,
) -> Result<(Chain, Vec<Finding>)> {
    let mut trust = roots.load(limits)?;
    // The user's other copies of the account add no device, but a revocation in them counts.
    let stricter = |chain: Chain, merged: &Chain| match merged.device(&kid).map(Device::is_active) {
        Some(false) => merged.clone(),
        _ => chain,
    };
    let path = match Source::open(Some(source))? {
        Source::Lines(input) => {
            let file = ChainFile::read(input, named, limits)?;
            let (report, mut accounts) = judge_file(&file, &mut trust, Detail::Full)?;
            let (chain, warnings) = report.into_chain()?;
            return Ok((stricter(chain, accounts.replay(&file.account)?), warnings));
        }
        Source::Database(path) => path,
    };
    let store = super::open(path, Store::open_read_only, limits)?;
    let named = match named {
        Some(account) => Some(account),
        None => super::owner(&store)?,
    };
    if named.is_none() {
        super::check_has_no_owner(&store)?;
    }
    let subjects = subjects(&store, named, &mut trust)?;
    let mut database = Database::new(store, &trust)?;
    let account = match Vec::from_iter(subjects)[..] {
        [account] => account,
        [first, ..] if !trust.has_roots() => first,
        _ => database.store.signer(&kid, None)?.account(),
    };
    trust.root(account)?;
    let report = database.report(account, &BTreeSet::from([account]), &trust, Detail::Full)?;
    let (chain, warnings) = report.into_chain()?;
    Ok((stricter(chain, database.store.chain(&account)?), warnings))
}

/// Gives the verdict on a file, and the chains by which it was judged.
fn judge_file(file: &ChainFile, trust: &mut Trust, detail: Detail) -> Result<(Report, Accounts)> {
    let (account, root) = (file.account, trust.subject(file.account)?);
    let mut accounts = trust.helpers_of(account)?;
    let judged = file
        .begin(&root)
        .map_err(StoreError::from)
        .and_then(|chain| {
            accounts.insert(chain, file.links());
            judge(
                &mut accounts,
                account,
                &BTreeSet::from([account]),
                trust,
                detail,
            )
        });
    let report = match judged {
        Ok(report) => report,
        Err(error) => Report::invalid(account, refusal(error, Some(file), trust)?),
    };
    Ok((report, accounts))
}

/// The accounts of a database that are in question.
fn subjects(
    store: &Store,
    named: Option<AccountId>,
    trust: &mut Trust,
) -> Result<BTreeSet<AccountId>> {
    let stored = store.accounts()?;
    let subject = match named {
        None if stored.is_empty() => {
            return Err(Failure::coded("empty-input", "the database has no link"));
        }
        // A head, or a root, without an account is about one account.
        None if stored.len() > 1 && trust.has_unnamed_root() => {
            let mut unnamed = stored.iter().filter(|id| !trust.is_named(**id));
            match (unnamed.next(), unnamed.next()) {
                (Some(&account), None) => account,
                _ => super::only_account(None, store)?,
            }
        }
        None if stored.len() > 1 && !trust.has_unnamed_head() => {
            trust.check_heads()?;
            return Ok(stored.into_iter().collect());
        }
        named => super::only_account(named, store)?,
    };
    trust.settle(subject)?;
    // A copy must not stand in for an account that the database lacks.
    if !stored.contains(&subject) {
        trust.helpers.retain(|copy| copy.account != subject);
    }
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
    let length = chain.head().map_or(0, |head| head.seqno());
    let helpers: BTreeSet<_> = chain.approval_history().map(Approval::helper).collect();
    for (other, head) in trust.heads() {
        if helpers.contains(&other) || !subjects.contains(&other) {
            chains.check_head(other, head)?;
        }
    }
    let cautions = chains.cautions(account, remembered)?.into_iter();
    let report = report.with_warnings(cautions.map(|caution| warning(caution, trust)));
    let has_copy = trust.copies_of(account).next().is_some();
    let outdated = has_copy.then(|| outdated(length, chains.with_copies(account, trust)));
    Ok(report.with_warnings(outdated.transpose()?.flatten()))
}

/// The warning for a chain of this `length`, if another copy differs or revokes one of its devices.
fn outdated(
    length: u64,
    merged: Result<&Chain, StoreError>,
) -> Result<Option<Finding>, StoreError> {
    let is_revoked_later =
        |it: &&Device| it.added_at() <= Some(length) && it.revoked_at() > Some(length);
    let message = match merged.map(|chain| chain.devices().find(is_revoked_later)) {
        Ok(None) => return Ok(None),
        Ok(Some(device)) => format!("goes further, and revokes device {}", device.kid()),
        Err(fault) if fault.is_verdict() => format!("does not agree with it: {fault}"),
        Err(failure) => return Err(failure),
    };
    Ok(Some(Finding::new(
        "chain-outdated",
        format_args!("the copy of this chain in --helper {message}"),
    )))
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
