//! What is wrong or odd, and where in the file or database.

use std::fmt::{self, Display};

use buds_receipt::{Diagnosis, Error, Warning};
use serde::Serialize;

use crate::output;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Place {
    Line(u64),
    Row(i64),
}

#[derive(Serialize)]
pub(super) struct Finding {
    #[serde(flatten)]
    pub(super) place: Option<Place>,
    code: &'static str,
    message: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    path: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    offset: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    hint: Option<String>,
}

#[derive(Default, Serialize)]
pub(super) struct Findings {
    pub(super) errors: Vec<Finding>,
    pub(super) warnings: Vec<Finding>,
}

impl Finding {
    pub(super) fn error(place: impl Into<Option<Place>>, error: &Error) -> Self {
        Self {
            path: error.path().map(String::from),
            offset: error.offset(),
            ..Self::new(place.into(), error.code(), error)
        }
    }

    pub(super) fn warning(place: Option<Place>, warning: &Warning) -> Self {
        Self::new(place, warning.code(), warning)
    }

    pub(super) fn with_hint(self, diagnosis: Option<Diagnosis>) -> Self {
        let hint = diagnosis.map(|diagnosis| diagnosis.to_string());
        Self { hint, ..self }
    }

    fn new(place: Option<Place>, code: &'static str, message: impl Display) -> Self {
        Self {
            place,
            code,
            message: message.to_string(),
            path: None,
            offset: None,
            hint: None,
        }
    }
}

impl Findings {
    pub(super) fn sort(&mut self) {
        self.errors.sort_by_key(|finding| finding.place);
    }

    pub(super) fn is_valid(&self, strict: bool) -> bool {
        self.errors.is_empty() && (self.warnings.is_empty() || !strict)
    }

    /// Writes them to standard error.
    pub(super) fn tell(&self) {
        self.warnings.iter().for_each(output::warning);
        self.errors.iter().for_each(output::error);
    }
}

impl Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.place {
            Some(Place::Line(number)) => write!(f, "line {number}: ")?,
            Some(Place::Row(number)) => write!(f, "row {number}: ")?,
            None => {}
        }
        write!(f, "{} [{}]", self.message, self.code)?;
        self.hint
            .iter()
            .try_for_each(|hint| write!(f, "; hint: {hint}"))
    }
}
