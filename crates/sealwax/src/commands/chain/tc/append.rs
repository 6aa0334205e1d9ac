//! Storing one link, whether it was given or is made here.

use std::path::Path;

use canon_json::Node;
use sealwax_core::{Limits, Options};
use tc_envelope::{AccountId, Chain, PayloadType, Store, Submission};

use super::file::ChainFile;
use super::report::refusal;
use super::submit::Sources;
use super::trust::Trust;
use super::{AppendArgs, no_account, only_account, open};
use crate::commands::chain::report::{Findings, Printer, Stored};
use crate::commands::chain::{SIGN_IT, parse_json};
use crate::failure::{Failure, Result};
use crate::input::Input;
use crate::keys;

/// One account of a database that is open for writing.
pub(super) struct Appender {
    store: Store,
    trust: Trust,
    account: AccountId,
    /// The helper's chain that came with an approval.
    brought: Option<ChainFile>,
}

pub(super) fn append(args: &AppendArgs, printer: Printer, limits: Limits) -> Result {
    let mut trust = args.check.roots.load(limits)?;
    let key = args
        .key
        .as_deref()
        .map(|path| keys::secret(path, &args.password, limits))
        .transpose()?;
    let mut input = Input::open(args.input.as_deref())?;
    let mut text = input.read_text(limits)?;
    let helper = key
        .is_none()
        .then(|| take_helper(&mut text, input.name(), limits))
        .transpose()?
        .flatten();
    let document = parse_json(&text, limits)?;
    if key.is_none() && document.root().get("sig").is_none() {
        return Err(Failure::coded(
            "missing-field",
            format_args!("the link has no sig; {SIGN_IT}"),
        ));
    }
    let policy = document
        .root()
        .get("payload")
        .and_then(|it| it.get("policy_id")?.as_str()?.parse().ok());
    let named = args
        .check
        .account
        .or_else(|| signers_account(document.root(), false));
    drop(document);
    let has_policy = |chain: &Chain| policy.is_some_and(|id| chain.seqno(&id).is_some());
    let account = choose_account(named, &args.database, &trust, has_policy)?;
    if let Some(helper) = &helper {
        trust.root(helper.account)?;
        helper.offer_keys(&mut trust.keys)?;
    }
    let mut appender = Appender::open(&args.database, trust, account)?;
    appender.brought = helper;
    let Some(key) = key else {
        return appender.append(&text, printer);
    };
    appender.sign(printer, |chain| {
        let unsigned = sealwax_core::draft::tc(
            text.as_bytes(),
            Some(chain),
            key.public_key(),
            &Options::new()
                .with_limits(limits)
                .allowing_near_miss(args.allow_near_miss),
        )?;
        drop(text);
        Ok(unsigned.sign(&key)?)
    })
}

/// Takes the helper's chain off the front of what `approve` wrote, and leaves the approval.
fn take_helper(text: &mut String, name: &str, limits: Limits) -> Result<Option<ChainFile>> {
    let Some((chain, last)) = text.trim().rsplit_once('\n') else {
        return Ok(None);
    };
    let Some(helper) = parse_json(last, limits)
        .ok()
        .and_then(|it| signers_account(it.root(), true))
    else {
        return Ok(None);
    };
    let file = ChainFile::read(Input::of(name, chain.into()), Some(helper), limits)?;
    *text = last.into();
    Ok(Some(file))
}

/// The account that signed an approval, which is a helper's, or that signed any other link.
fn signers_account(link: Node<'_, '_>, of_approval: bool) -> Option<AccountId> {
    let payload_type = PayloadType::from_name(&link.get("payload_type")?.as_str()?);
    let account = link
        .get("signer")?
        .get("account_id")?
        .as_str()?
        .parse()
        .ok();
    account.filter(|_| (payload_type == Some(PayloadType::RecoveryApproval)) == of_approval)
}

/// The account that is named, or the only trusted one that `fits`, or the database's owner.
pub(super) fn choose_account(
    named: Option<AccountId>,
    database: &Path,
    trust: &Trust,
    fits: impl Fn(&Chain) -> bool,
) -> Result<AccountId> {
    if named.is_some() || !database.exists() {
        return named.ok_or_else(no_account);
    }
    let mut store = open(database, Store::open_read_only, trust.limits)?;
    let mut fitting = store.accounts()?;
    if fitting.len() > 1 && !trust.has_unnamed_root() {
        trust.apply_to(&mut store)?;
        fitting.retain(|id| trust.is_named(*id) && store.stored_chain(id).is_ok_and(&fits));
    }
    match fitting[..] {
        [only] => Ok(only),
        _ => only_account(None, &store),
    }
}

impl Appender {
    pub(super) fn open(database: &Path, mut trust: Trust, account: AccountId) -> Result<Self> {
        trust.subject(account)?;
        let mut store = open(database, Store::open, trust.limits)?;
        trust.apply_to(&mut store)?;
        Ok(Self {
            store,
            trust,
            account,
            brought: None,
        })
    }

    /// Stores the link that `make` gives for the stored chain, and reports the outcome.
    pub(super) fn sign(
        mut self,
        printer: Printer,
        make: impl FnOnce(&Chain) -> Result<String>,
    ) -> Result {
        match self.store.stored_chain(&self.account) {
            Ok(chain) => make(chain).and_then(|link| self.append(&link, printer)),
            Err(error) => {
                let findings = Findings::of(refusal(error, None, &self.trust)?);
                printer.report(Stored::default(), "", findings)
            }
        }
    }

    pub(super) fn append(mut self, link: &str, printer: Printer) -> Result {
        let submission = Submission::append(self.account, link.as_bytes());
        let brought = self.brought.iter().map(ChainFile::to_copy);
        let submission = brought.fold(submission, Submission::with_chain);
        let sources = Sources {
            trust: &self.trust,
            files: self.brought.as_slice(),
            appended: Some((self.account, link)),
        };
        sources.submit(&mut self.store, submission, printer)
    }
}
