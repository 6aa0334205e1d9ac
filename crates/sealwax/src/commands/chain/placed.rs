//! A finding about a chain, and where in a file or a database it was made.

use std::fmt::{self, Display};

use sealwax_core::Finding;
use serde::Serialize;
use tc_envelope::AccountId;

use crate::advice;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Place {
    Line(u64),
    Row(i64),
}

impl Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Line(number) => write!(f, "line {number}"),
            Self::Row(number) => write!(f, "row {number}"),
        }
    }
}

#[derive(Serialize)]
pub(super) struct Placed {
    /// The sigchain that it is about, where a report covers several.
    #[serde(skip_serializing_if = "Option::is_none")]
    account: Option<AccountId>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) file: Option<String>,
    #[serde(flatten)]
    pub(super) place: Option<Place>,
    #[serde(flatten)]
    finding: Finding,
}

impl Placed {
    pub(super) fn new(found: impl Into<Finding>, place: impl Into<Option<Place>>) -> Self {
        let (mut finding, file, place) = (found.into(), None, place.into());
        finding.advise(advice::words);
        Self {
            account: None,
            file,
            place,
            finding,
        }
    }

    pub(super) fn about(self, account: Option<AccountId>) -> Self {
        Self { account, ..self }
    }

    /// The finding, with its place before its message.
    pub(super) fn into_finding(self) -> Finding {
        let places = self
            .place
            .map(|it| it.to_string())
            .into_iter()
            .chain(self.file);
        places.fold(self.finding, Finding::within)
    }

    pub(super) fn with_hint(self, hint: Option<(&'static str, impl Display)>) -> Self {
        let finding = self.finding.with_hint(hint);
        Self { finding, ..self }
    }
}

impl From<Finding> for Placed {
    fn from(finding: Finding) -> Self {
        Self::new(finding, None)
    }
}

impl Display for Placed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.account
            .iter()
            .try_for_each(|account| write!(f, "account {account}: "))?;
        self.file
            .iter()
            .try_for_each(|file| write!(f, "{file}: "))?;
        self.place
            .iter()
            .try_for_each(|place| write!(f, "{place}: "))?;
        self.finding.fmt(f)?;
        self.finding
            .hint()
            .map_or(Ok(()), |hint| write!(f, "; hint: {hint}"))
    }
}
