//! `verify` and `show`.

use std::collections::BTreeMap;

use tc_envelope::{AccountId, Accounts, Chain, PrototypeChain, Store, StoreError};

use super::ReadArgs;
use super::file::ChainFile;
use super::report::{Caution, Report, refusal};
use super::state::State;
use super::trust::Trust;
use crate::commands::chain::Source;
use crate::commands::chain::report::{Detail, Printer};
use crate::failure::{Failure, Result};
use crate::finding::Finding;
use crate::limits::Limits;

/// Chains that are verified when they are asked for.
pub(super) trait Chains {
    fn verified(&mut self, account: &AccountId) -> Result<&Chain, StoreError>;
}

impl Chains for Accounts {
    fn verified(&mut self, account: &AccountId) -> Result<&Chain, StoreError> {
        Ok(self.replay(account)?)
    }
}

impl Chains for Store {
    fn verified(&mut self, account: &AccountId) -> Result<&Chain, StoreError> {
        self.chain(account)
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
                    judge(&mut accounts, file.account, args, detail)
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
            for account in subjects {
                let report = match judge(&mut store, account, args, detail) {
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
fn subjects(store: &Store, args: &ReadArgs, trust: &mut Trust) -> Result<Vec<AccountId>> {
    let stored = store.accounts()?;
    let subjects = match args.check.account {
        None if stored.is_empty() => {
            return Err(Failure::coded("empty-input", "the database has no link"));
        }
        None if args.head.is_none() && !trust.has_unnamed_root() => stored,
        // A head, or a root without an account, is about one account.
        None if stored.len() > 1 && trust.has_unnamed_root() => {
            let unnamed: Vec<_> = stored
                .iter()
                .copied()
                .filter(|id| !trust.is_named(*id))
                .collect();
            vec![super::only_account(
                None,
                if unnamed.len() == 1 {
                    &unnamed
                } else {
                    &stored
                },
            )?]
        }
        named => vec![super::only_account(named, &stored)?],
    };
    subjects
        .iter()
        .try_for_each(|account| trust.subject(*account).map(drop))?;
    Ok(subjects)
}

fn judge(
    chains: &mut impl Chains,
    account: AccountId,
    args: &ReadArgs,
    detail: Detail,
) -> Result<Report, StoreError> {
    let chain = chains.verified(&account)?;
    args.head
        .iter()
        .try_for_each(|head| chain.check_head(head))?;
    if chain.head().is_none() && chain.devices().next().is_none() {
        let error = Finding::new("empty-input", "the account has no link and no certificate");
        return Ok(Report::invalid(account, error));
    }
    let mut report = Report::valid(account, chain.head());
    if detail == Detail::Full {
        report.state = Some(State::of(chain)?);
    }
    Ok(report.with_cautions(cautions(chains, account)?))
}

/// Looks at the rest of each helper's chain, which a replay does not need.
pub(super) fn cautions(
    chains: &mut impl Chains,
    account: AccountId,
) -> Result<Vec<Caution>, StoreError> {
    let mut by_helper = BTreeMap::<_, Vec<_>>::new();
    for approval in chains.verified(&account)?.approval_history() {
        by_helper
            .entry(approval.helper())
            .or_default()
            .push((approval.seqno(), approval.device()));
    }
    by_helper.remove(&account);
    let mut cautions = Vec::new();
    for (helper, approvals) in by_helper {
        match chains.verified(&helper) {
            Ok(chain) => cautions.extend(approvals.into_iter().filter_map(|(seqno, device)| {
                let is_revoked = !chain.device(&device)?.is_active();
                is_revoked.then_some(Caution::DeviceSinceRevoked {
                    seqno,
                    helper,
                    device,
                })
            })),
            Err(cause) if super::is_verdict(&cause) => {
                cautions.push(Caution::HelperChainInvalid {
                    helper,
                    cause: cause.into(),
                });
            }
            Err(failure) => return Err(failure),
        }
    }
    Ok(cautions)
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
    let mut chain = PrototypeChain::new(&trust.subject(file.account)?)?.with_limits(limits.tc());
    let pushed = file.links.iter().try_for_each(|link| {
        let pushed = chain.push(link.as_ref(), &trust.keys);
        pushed
            .map(drop)
            .map_err(|error| Box::new(file.finding(&error, link, &trust)))
    });
    let checked = pushed.and_then(|()| {
        let checked = args.head.iter().try_for_each(|head| chain.check_head(head));
        checked.map_err(|error| Box::new(Finding::from(&error)))
    });
    match checked {
        Ok(()) => {
            Report::valid(file.account, chain.head()).with_cautions([Caution::RulesNotChecked])
        }
        Err(error) => Report::invalid(file.account, *error),
    }
    .print(printer)
}
