//! One account's verdict, as text and as JSON.

use std::fmt::Write;

use serde::Serialize;
use tc_envelope::{AccountId, ErrorKind, Head, Kid, StoreError};

use super::ReadArgs;
use super::file::{ChainFile, Link};
use super::state::State;
use super::trust::Trust;
use crate::commands::chain::despite_closed_pipe;
use crate::escape;
use crate::failure::Result;
use crate::output::{self, Palette};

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
    pub(super) fn code(&self) -> &'static str {
        match self {
            Self::DeviceSinceRevoked { .. } => "helper-device-since-revoked",
            Self::HelperChainInvalid { .. } => "helper-chain-invalid",
            Self::RulesNotChecked => "chain-rules-not-checked",
        }
    }
}

/// One account's verdict.
#[derive(Serialize)]
pub(super) struct Report {
    account: String,
    valid: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    links: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    head: Option<String>,
    warnings: Vec<Remark>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) state: Option<State>,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<Remark>,
}

#[derive(Default, Serialize)]
pub(super) struct Remark {
    code: &'static str,
    message: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    file: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    line: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    hint: Option<String>,
}

impl Remark {
    pub(super) fn plain(code: &'static str, message: impl ToString) -> Self {
        Self {
            code,
            message: message.to_string(),
            ..Self::default()
        }
    }

    pub(super) fn new(
        error: &StoreError,
        place: Option<(&ChainFile, &Link)>,
        trust: &Trust,
    ) -> Self {
        let diagnosis =
            place.and_then(|(_, link)| tc_envelope::diagnose(link.as_ref(), trust.all_keys()));
        let advice = || super::advice(error).map(String::from);
        Self {
            code: error.code(),
            message: error.to_string(),
            file: place.map(|(file, _)| file.name.clone()),
            line: place.map(|(_, link)| link.line),
            hint: diagnosis
                .map(|diagnosis| diagnosis.to_string())
                .or_else(advice),
        }
    }
}

impl Report {
    pub(super) fn valid(account: AccountId, head: Option<Head>) -> Self {
        Self {
            account: account.to_string(),
            valid: true,
            links: Some(head.map_or(0, |head| head.seqno())),
            head: head.map(|head| head.to_string()),
            warnings: Vec::new(),
            state: None,
            error: None,
        }
    }

    /// The report of a refusal. A failure of the database is no verdict, and is passed on.
    pub(super) fn refusal(
        account: AccountId,
        error: StoreError,
        file: Option<&ChainFile>,
        trust: &Trust,
    ) -> Result<Self> {
        if !super::is_verdict(&error) {
            return Err(error.into());
        }
        let (mut place, mut head) = (None, None);
        if let StoreError::Refused(error) = &error {
            let mut files = file.into_iter().chain(&trust.helpers);
            place = files.find_map(|file| Some((file, file.refused(error)?)));
            if let ErrorKind::StalePrevHash { head: current, .. } = error.kind() {
                head = current.filter(|_| error.link().is_some_and(|link| link.0 == account));
            }
        }
        let mut report = Self::valid(account, None);
        report.refuse(Remark::new(&error, place, trust));
        report.head = head.map(|head| head.to_string());
        Ok(report)
    }

    pub(super) fn refuse(&mut self, error: Remark) {
        (self.valid, self.links, self.head, self.error) = (false, None, None, Some(error));
    }

    pub(super) fn warn(&mut self, caution: &Caution) {
        self.warnings.push(Remark::plain(caution.code(), caution));
    }

    /// Prints the report, and says whether it passes.
    pub(super) fn print(&self, args: &ReadArgs) -> Result<bool> {
        despite_closed_pipe(match args.check.json {
            true => output::print_json(self),
            false => output::print(self.text(Palette::stdout())),
        })?;
        Ok(self.valid && (self.warnings.is_empty() || !args.strict))
    }

    fn text(&self, palette: Palette) -> String {
        let mut text = String::new();
        let mut line = |style, label, rest: String| {
            _ = writeln!(
                text,
                "{} {}",
                palette.paint(style, label),
                escape::text(&rest)
            );
        };
        match (&self.error, &self.head) {
            (Some(error), _) => {
                let place = error.file.as_ref().zip(error.line);
                let place = place.map(|(file, line)| format!("{file}: line {line}: "));
                let (place, Remark { code, message, .. }) = (place.unwrap_or_default(), error);
                line(output::BAD, "invalid", format!("account {}", self.account));
                line(
                    output::BAD,
                    "  error:",
                    format!("{place}{message} [{code}]"),
                );
                error
                    .hint
                    .iter()
                    .for_each(|hint| line(output::ASIDE, "  hint:", hint.clone()));
            }
            (None, head) => {
                let head = head.as_deref().unwrap_or("none");
                line(
                    output::GOOD,
                    "valid",
                    format!("account {}, head {head}", self.account),
                );
            }
        }
        for Remark { code, message, .. } in &self.warnings {
            line(output::CAUTION, "  warning:", format!("{message} [{code}]"));
        }
        text.extend(self.state.as_ref().map(State::to_string));
        text
    }
}
