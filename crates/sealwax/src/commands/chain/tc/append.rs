//! Storing one link, whether it was given or is made here.

use std::path::Path;

use canon_json::Node;
use sealwax_core::{Limits, Options};
use tc_envelope::{AccountId, Chain, ErrorKind, PayloadType, Store, StoreError};

use super::file::ChainFile;
use super::report::refusal;
use super::store::{acknowledge, import_files, warnings};
use super::trust::Trust;
use super::{AppendArgs, only_account, open};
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
    stored: Stored,
    limits: Limits,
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
    let account = choose_account(named, &args.database, &trust, limits, has_policy)?;
    // The owner's own copy of the helper's chain may have a revocation that this one leaves out.
    let helper = helper.filter(|sent| trust.helpers.iter().all(|own| own.account != sent.account));
    if let Some(helper) = &helper {
        trust.root(helper.account)?;
        helper.offer_keys(&mut trust.keys)?;
    }
    let mut appender = Appender::open(&args.database, trust, account, limits)?;
    if let Some(helper) = helper {
        let Appender {
            store,
            trust,
            stored,
            ..
        } = &mut appender;
        let findings = import_files(store, trust, &[helper], false, stored, printer)?;
        if !findings.errors.is_empty() {
            return printer.report(appender.stored, "", findings);
        }
    }
    appender.append(printer, |chain| {
        let Some(key) = &key else { return Ok(text) };
        let unsigned = sealwax_core::draft::tc(
            text.as_bytes(),
            Some(chain),
            key.public_key(),
            &Options::new().with_limits(limits),
        )?;
        drop(text);
        Ok(unsigned.sign(key)?)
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

/// The account that is named, or the database's only one, or the only trusted one that `fits`.
pub(super) fn choose_account(
    named: Option<AccountId>,
    database: &Path,
    trust: &Trust,
    limits: Limits,
    fits: impl Fn(&Chain) -> bool,
) -> Result<AccountId> {
    if named.is_some() || !database.exists() {
        return only_account(named, &[]);
    }
    let mut store = open(database, Store::open_read_only, limits)?;
    let (stored, mut fitting) = (store.accounts()?, Vec::new());
    if stored.len() > 1 && !trust.has_unnamed_root() {
        trust.apply_to(&mut store)?;
        fitting.extend(
            stored
                .iter()
                .filter(|id| trust.is_named(**id) && store.stored_chain(id).is_ok_and(&fits)),
        );
    }
    only_account(
        None,
        if fitting.len() == 1 {
            &fitting
        } else {
            &stored
        },
    )
}

impl Appender {
    pub(super) fn open(
        database: &Path,
        mut trust: Trust,
        account: AccountId,
        limits: Limits,
    ) -> Result<Self> {
        trust.subject(account)?;
        let mut store = open(database, Store::open, limits)?;
        trust.apply_to(&mut store)?;
        Ok(Self {
            store,
            trust,
            account,
            stored: Stored::default(),
            limits,
        })
    }

    /// Stores the link that `make` gives for the stored chain, and reports the outcome.
    pub(super) fn append(
        mut self,
        printer: Printer,
        make: impl FnOnce(&Chain) -> Result<String>,
    ) -> Result {
        let (store, account) = (&mut self.store, self.account);
        let remembered = self
            .trust
            .heads()
            .try_for_each(|(of, head)| store.check_head(&of, &head));
        let link = match remembered.and_then(|()| store.stored_chain(&account)) {
            Ok(chain) => make(chain)?,
            Err(error) => return self.refuse(error, "", printer),
        };
        match store.offer(&account, link.as_bytes()) {
            Ok(link) => {
                acknowledge(&mut self.stored, account, link, printer)?;
                let warnings = warnings(store, account, link.head().seqno(), &self.trust)?;
                printer.report(
                    self.stored,
                    "",
                    Findings {
                        errors: Vec::new(),
                        warnings,
                    },
                )
            }
            Err(error) => self.refuse(error, &link, printer),
        }
    }

    fn refuse(mut self, error: StoreError, link: &str, printer: Printer) -> Result {
        if let StoreError::Refused(error) = &error
            && let ErrorKind::StalePrevHash { head, .. } = error.kind()
            && error.link().is_some_and(|link| link.0 == self.account)
        {
            self.stored.heads.extend(head.map(|head| head.to_string()));
        }
        let diagnosis = self.trust.diagnose(link.as_bytes(), self.limits);
        let refusal = refusal(error, None, &self.trust)?.with_hint(diagnosis);
        printer.report(self.stored, "", Findings::of(refusal))
    }
}
