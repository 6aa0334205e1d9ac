//! Why an envelope, a link, a certificate or a request was refused.

mod category;
mod kind;

use alloc::borrow::ToOwned;
use alloc::boxed::Box;
use alloc::string::String;
use core::fmt;

pub use self::category::Category;
pub use self::kind::ErrorKind;
use crate::ids::AccountId;

/// A refusal: its kind, and the place where that is known.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(Box<Inner>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Inner {
    kind: ErrorKind,
    offset: Option<usize>,
    path: Option<String>,
    link: Option<(AccountId, u64)>,
    setting: Setting,
}

/// A category that follows from where the error arose. It makes no two errors unequal.
#[derive(Clone, Debug, Eq)]
struct Setting(Option<Category>);

impl PartialEq for Setting {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Error {
    /// What went wrong.
    pub fn kind(&self) -> &ErrorKind {
        &self.0.kind
    }

    /// The stable kebab-case code.
    pub fn code(&self) -> &'static str {
        self.0.kind.code()
    }

    /// The class of the fault, which gives an HTTP status. It follows from the kind, except that any
    /// fault in a request's four headers is `Unauthenticated`, and any in a stored chain `Internal`.
    pub fn category(&self) -> Category {
        self.0.setting.0.unwrap_or_else(|| self.0.kind.category())
    }

    /// The byte of the input at which the fault starts.
    pub fn offset(&self) -> Option<usize> {
        self.0.offset
    }

    /// The member or header at fault, such as `signer.kid`.
    pub fn path(&self) -> Option<&str> {
        self.0.path.as_deref()
    }

    /// The account whose chain refused a link, and the number that the link would have had.
    pub fn link(&self) -> Option<(AccountId, u64)> {
        self.0.link
    }

    pub(crate) fn counted_as(mut self, category: Category) -> Self {
        self.0.setting = Setting(Some(category));
        self
    }

    pub(crate) fn at(mut self, offset: usize) -> Self {
        self.0.offset = Some(offset);
        self
    }

    pub(crate) fn in_field(mut self, path: impl Into<String>) -> Self {
        self.0.path = Some(path.into());
        self
    }

    pub(crate) fn in_link(mut self, account: AccountId, seqno: u64) -> Self {
        self.0.link = Some((account, seqno));
        self
    }
}

impl From<ErrorKind> for Error {
    fn from(kind: ErrorKind) -> Self {
        Self(Box::new(Inner {
            kind,
            offset: None,
            path: None,
            link: None,
            setting: Setting(None),
        }))
    }
}

impl From<canon_json::Error> for Error {
    fn from(error: canon_json::Error) -> Self {
        let offset = error.offset();
        let mut error = Self::from(ErrorKind::Json(error));
        error.0.offset = offset;
        error
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some((account, seqno)) = self.0.link {
            write!(f, "link {seqno} of account {account}: ")?;
        }
        if let Some(path) = &self.0.path {
            write!(f, "{}: ", path.escape_debug())?;
        }
        write!(f, "{}", self.0.kind)?;
        match self.0.offset {
            // The codec's message has its own place.
            Some(offset) if !matches!(self.0.kind, ErrorKind::Json(_)) => {
                write!(f, " (at byte {offset})")
            }
            _ => Ok(()),
        }
    }
}

impl core::error::Error for Error {}

/// The start of a sender's text, short enough for a message.
pub(crate) fn excerpt(text: &str) -> String {
    match text.char_indices().nth(64) {
        Some((end, _)) => [text.split_at(end).0, "…"].concat(),
        None => text.to_owned(),
    }
}
