//! One account's verdict, as text and as JSON.

use serde::Serialize;
use tc_envelope::{AccountId, Head, Kid, StoreError};

use super::file::ChainFile;
use super::state::State;
use super::trust::Trust;
use crate::commands::chain::report::{Findings, Printer};
use crate::failure::Result;
use crate::finding::Finding;
use crate::output::Palette;

/// What a chain's own rules let pass, and an auditor should know.
#[derive(Debug, thiserror::Error)]
pub(super) enum Caution {
    #[error(
        "link {seqno} is an approval by device {device} of helper {helper}, which has since been \
         revoked; the chain cannot show that it was signed before that"
    )]
    DeviceSinceRevoked {
        seqno: u64,
        helper: AccountId,
        device: Kid,
    },
    #[error("the chain of helper {helper} fails after the links that this one needs: {cause}")]
    HelperChainInvalid {
        helper: AccountId,
        cause: Box<StoreError>,
    },
    #[error("only signatures and hash links were checked, not whether each signer could act")]
    RulesNotChecked,
}

impl Caution {
    fn code(&self) -> &'static str {
        match self {
            Self::DeviceSinceRevoked { .. } => "helper-device-since-revoked",
            Self::HelperChainInvalid { .. } => "helper-chain-invalid",
            Self::RulesNotChecked => "chain-rules-not-checked",
        }
    }
}

impl From<Caution> for Finding {
    fn from(caution: Caution) -> Self {
        Self::new(caution.code(), caution)
    }
}

/// A refusal, placed in `file` or a helper's. A failure of the database is passed on.
pub(super) fn refusal(
    error: StoreError,
    file: Option<&ChainFile>,
    trust: &Trust,
) -> Result<Finding> {
    let advice = super::advice(&error);
    let finding = match &error {
        StoreError::Refused(error) => {
            let mut files = file.into_iter().chain(&trust.helpers);
            match files.find_map(|file| Some((file, file.refused(error)?))) {
                Some((file, link)) => file.finding(error, link, trust),
                None => error.into(),
            }
        }
        _ if super::is_verdict(&error) => Finding::new(error.code(), error),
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
            findings: Findings::default(),
        }
    }

    pub(super) fn invalid(account: AccountId, error: Finding) -> Self {
        Self {
            links: None,
            findings: Findings::of(error),
            ..Self::valid(account, None)
        }
    }

    pub(super) fn with_cautions(mut self, cautions: impl IntoIterator<Item = Caution>) -> Self {
        self.findings
            .warnings
            .extend(cautions.into_iter().map(Finding::from));
        self
    }

    pub(super) fn print(mut self, printer: Printer) -> Result {
        let findings = std::mem::take(&mut self.findings);
        let head = self.head.as_ref().map(|head| format!(", head {head}"));
        let text = format!(
            "{}: account {}{}\n{}",
            findings.verdict(Palette::stdout()),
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
