//! One account's verdict, as text and as JSON.

use sealwax_core::Finding;
use serde::Serialize;
use tc_envelope::{AccountId, Caution, Chain, Head, StoreError};

use super::file::ChainFile;
use super::state::State;
use super::trust::Trust;
use crate::commands::chain::placed::Placed;
use crate::commands::chain::report::{Findings, Printer};
use crate::failure::Result;
use crate::output::Palette;

/// A caution, with the damage that explains it if a helper came from a damaged database.
pub(super) fn warning(caution: Caution, trust: &Trust) -> Finding {
    let damage = match caution {
        Caution::HelperChainInvalid { helper, .. } => {
            let mut files = trust.copies_of(helper);
            files.find_map(|file| Some(format!("{}: {}", file.name, file.damage()?)))
        }
        _ => None,
    };
    Finding::new(caution.code(), caution).with_hint(damage.map(|it| ("damaged-helper", it)))
}

/// A refusal, placed in `file` or a helper's. A failure of the database is passed on.
pub(super) fn refusal(
    error: StoreError,
    file: Option<&ChainFile>,
    trust: &Trust,
) -> Result<Placed> {
    let advice = super::advice(&error);
    let finding = match &error {
        StoreError::Refused(error) => {
            let place = |file: &ChainFile| Some(file.finding(error, file.refused(error)?, trust));
            let mut in_helpers = trust.helpers.iter().filter_map(place);
            // Of several copies, any may be the one at fault.
            let only = || in_helpers.next().filter(|_| in_helpers.next().is_none());
            match file.and_then(place).or_else(only) {
                Some(placed) => placed,
                None => Placed::new(error.clone(), None),
            }
        }
        _ if error.is_verdict() => Finding::new(error.code(), error).into(),
        _ => return Err(error.into()),
    };
    Ok(finding.with_hint(advice))
}

/// One account's verdict.
#[derive(Serialize)]
pub(super) struct Report {
    account: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    links: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    head: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) state: Option<State>,
    /// Only `audit` leaves them unchecked.
    signatures_checked: bool,
    #[serde(skip)]
    findings: Findings,
}

impl Report {
    pub(super) fn valid(account: AccountId, head: Option<Head>) -> Self {
        Self {
            account: account.to_string(),
            links: Some(head.map_or(0, |head| head.seqno())),
            head: head.map(|head| head.to_string()),
            state: None,
            signatures_checked: true,
            findings: Findings::default(),
        }
    }

    pub(super) fn consistent(account: AccountId, head: Option<Head>) -> Self {
        let message = format!(
            "no first root key is trusted for account {account}, so no signature or rule was checked"
        );
        let report = Self {
            signatures_checked: false,
            ..Self::valid(account, head)
        };
        report.with_warnings([Finding::new("chain-rules-not-checked", message)])
    }

    /// The chain of a full report and its warnings, or its error.
    pub(super) fn into_chain(mut self) -> Result<(Chain, Vec<Finding>)> {
        let warnings = self.findings.warnings.into_iter().map(Placed::into_finding);
        match (self.findings.errors.pop(), self.state) {
            (None, Some(State(chain))) => Ok((chain, warnings.collect())),
            (error, _) => Err(error
                .map_or_else(Finding::empty_input, Placed::into_finding)
                .within("--chain")
                .into()),
        }
    }

    pub(super) fn invalid(account: AccountId, error: impl Into<Placed>) -> Self {
        Self {
            links: None,
            findings: Findings::of(error),
            ..Self::valid(account, None)
        }
    }

    pub(super) fn with_warnings(mut self, warnings: impl IntoIterator<Item = Finding>) -> Self {
        self.findings
            .warnings
            .extend(warnings.into_iter().map(Placed::from));
        self
    }

    pub(super) fn print(mut self, printer: Printer) -> Result {
        let findings = std::mem::take(&mut self.findings);
        let head = self.head.as_ref().map(|head| format!(", head {head}"));
        let text = format!(
            "{}: account {}{}\n{}",
            findings
                .status(self.signatures_checked)
                .word(Palette::stdout()),
            self.account,
            head.unwrap_or_default(),
            self.state
                .as_ref()
                .map(State::to_string)
                .unwrap_or_default(),
        );
        printer.report(self, &text, findings)
    }
}
