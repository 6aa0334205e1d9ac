//! An error or a warning about a chain or a request, and where it was found.

use std::fmt::{self, Display};

use serde::Serialize;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Place {
    Line(u64),
    Row(i64),
}

#[derive(Default, Serialize)]
pub(crate) struct Finding {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) file: Option<String>,
    #[serde(flatten)]
    pub(crate) place: Option<Place>,
    code: &'static str,
    message: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    path: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    offset: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    hint: Option<String>,
}

impl Finding {
    pub(crate) fn new(code: &'static str, message: impl Display) -> Self {
        Self {
            code,
            message: message.to_string(),
            ..Self::default()
        }
    }

    pub(crate) fn at(self, place: impl Into<Option<Place>>) -> Self {
        let place = place.into();
        Self { place, ..self }
    }

    /// Adds a hint, unless there is one already.
    pub(crate) fn with_hint(self, hint: Option<impl Display>) -> Self {
        let hint = self.hint.or_else(|| hint.map(|hint| hint.to_string()));
        Self { hint, ..self }
    }
}

macro_rules! findings {
    ($($error:ty),+) => {$(
        impl From<&$error> for Finding {
            fn from(error: &$error) -> Self {
                Self {
                    path: error.path().map(String::from),
                    offset: error.offset(),
                    ..Self::new(error.code(), error)
                }
            }
        }
    )+};
}

findings!(buds_receipt::Error, tc_envelope::Error);

impl Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.file
            .iter()
            .try_for_each(|file| write!(f, "{file}: "))?;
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
