//! The one type of every error and warning.

use std::fmt::{self, Display};

use serde::Serialize;

use crate::spelling::closest;

pub(crate) type Result<T, E = Finding> = std::result::Result<T, E>;

/// An error or a warning. It displays as its message and code, and serialises as the command's
/// `--json` prints it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Finding(Box<Details>);

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
struct Details {
    code: &'static str,
    message: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    path: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    offset: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    hint: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    hint_id: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    field: Option<String>,
    #[serde(skip)]
    cause: Cause,
}

/// What the engine or a front end acts on, so that neither need compare codes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Cause {
    #[default]
    Other,
    /// The fault may be whatever follows a whole message.
    Leftover,
    WrongAlgorithm,
    Remedy(Remedy),
}

/// Something that the caller could do about a [`Finding`]. A front end words it with its own flag
/// or argument, through [`Finding::advise`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Remedy {
    /// Raise the limit on an input's size.
    MaxSize,
    /// Raise the limit on nesting.
    MaxDepth,
    /// Raise the limit on an SBO header block.
    MaxHeaderSize,
    /// Raise the limit on an SBO payload.
    MaxPayloadSize,
    /// Give keys to trust. The message was not judged.
    GiveKeys,
    /// Name the format.
    NameFormat,
    /// Read the input as one message a line.
    ReadLines,
    /// Read the input whole, and not a line at a time.
    ReadWhole,
    /// Sign in SBO's `Public-Key` dialect.
    PublicKeyDialect,
    /// Sign a name although it looks misspelt.
    AllowNearMiss,
    /// Make the CBOR canonical first.
    RepairCbor,
    /// Give the public half of this secret key.
    UsePublicHalf,
    /// Give this file as a keyring.
    UseAsKeyring,
    /// Give this file as one key.
    UseAsKey,
    /// Read the member that [`Finding::field`] names.
    PickField,
    /// Allow another major version of THREAD.
    ThreadMajor,
    /// Sign a Buds type or field, or a short ledger transaction, that is not known.
    AllowUnknown,
    /// Give a state root to trust.
    GiveStateRoot,
    /// Give the key's password.
    GivePassword,
    /// Raise the limit on what opening an encrypted key may cost.
    MaxPasswordCost,
    /// Raise the limit on a THREAD registration challenge.
    MaxChallengeSize,
    /// Say which device's key is meant.
    NameDevice,
    /// Copy the keys of this database into a keyring.
    ImportKeys,
    /// Read this database as chains.
    ReadAsChain,
    /// Name the layout of an SBO state, as the source of its root gives it.
    NameProofLayout,
}

impl Finding {
    /// A finding with a stable `code`.
    pub fn new(code: &'static str, message: impl Display) -> Self {
        Self(Box::new(Details {
            code,
            message: message.to_string(),
            ..Details::default()
        }))
    }

    /// The stable, kebab-case name of what was found.
    pub fn code(&self) -> &'static str {
        self.0.code
    }

    /// What was found and what was wanted, for people.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The field at fault, such as `r[0].vs`.
    pub fn path(&self) -> Option<&str> {
        self.0.path.as_deref()
    }

    /// The byte at fault, counted after hex, base64 or UTF-16 is decoded.
    pub fn offset(&self) -> Option<usize> {
        self.0.offset
    }

    /// The known mistake that fits, and its fix. It never changes a verdict.
    pub fn hint(&self) -> Option<&str> {
        self.0.hint.as_deref()
    }

    /// The stable, kebab-case name of that mistake.
    pub fn hint_id(&self) -> Option<&'static str> {
        self.0.hint_id
    }

    /// The dotted path of a JSON member that holds a message, for [`Options::with_field`](crate::Options::with_field).
    pub fn field(&self) -> Option<&str> {
        self.0.field.as_deref()
    }

    /// What the caller could do about it.
    pub fn remedy(&self) -> Option<Remedy> {
        match self.0.cause {
            Cause::Remedy(remedy) => Some(remedy),
            _ => None,
        }
    }

    /// Appends a front end's `words` for the [remedy](Self::remedy), if there is one, to the
    /// sentence that leads up to it. The finding then has no remedy left.
    pub fn advise(&mut self, words: impl FnOnce(Remedy, &Self) -> String) {
        use Remedy::{PickField, ReadAsChain, ReadLines};
        let Some(remedy) = self.remedy() else { return };
        let words = words(remedy, self);
        let Details { message, hint, .. } = &mut *self.0;
        let hint = hint
            .as_mut()
            .filter(|_| matches!(remedy, ReadLines | PickField | ReadAsChain));
        hint.unwrap_or(message).push_str(&words);
        self.0.cause = Cause::Other;
    }

    /// Names the field and the byte at fault.
    #[must_use]
    pub fn at(mut self, path: Option<impl Display>, offset: Option<usize>) -> Self {
        (self.0.path, self.0.offset) = (path.map(|path| path.to_string()), offset);
        self
    }

    /// Puts the name of a file, line or field before the message.
    #[must_use]
    pub fn within(mut self, place: impl Display) -> Self {
        self.0.message = format!("{place}: {}", self.0.message);
        self
    }

    /// Puts the line of the fault before the message, if `text` has several lines.
    #[must_use]
    pub fn on_its_line(self, text: &str) -> Self {
        match self.offset().and_then(|end| text.as_bytes().get(..end)) {
            Some(before) if text.trim_end().contains('\n') => {
                let line = memchr::memchr_iter(b'\n', before).count() + 1;
                self.within(format_args!("line {line}"))
            }
            _ => self,
        }
    }

    /// Adds a hint, as its id and its text, unless there is one already.
    #[must_use]
    pub fn with_hint(mut self, hint: Option<(&'static str, impl Display)>) -> Self {
        if let (None, Some((id, text))) = (self.0.hint_id, hint) {
            (self.0.hint_id, self.0.hint) = (Some(id), Some(text.to_string()));
        }
        self
    }

    /// Adds the one of `known` that `found` is probably a misspelling of, if there is one.
    #[must_use]
    pub fn suggesting(self, found: &str, known: &[&str]) -> Self {
        match closest(found, known) {
            Some(name) => self.adding(format_args!("did you mean {name:?}?")),
            None => self,
        }
    }

    pub(crate) fn adding(mut self, advice: impl Display) -> Self {
        self.0.message = format!("{}; {advice}", self.0.message);
        self
    }

    pub(crate) fn with_field(mut self, path: Option<String>) -> Self {
        self.0.field = path;
        self
    }

    pub(crate) fn cause(&self) -> Cause {
        self.0.cause
    }

    pub(crate) fn because(mut self, cause: impl Into<Cause>) -> Self {
        self.0.cause = cause.into();
        self
    }
}

impl Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} [{}]", self.message(), self.code())
    }
}

impl std::error::Error for Finding {}

impl From<Remedy> for Cause {
    fn from(remedy: Remedy) -> Self {
        Self::Remedy(remedy)
    }
}

impl From<&canon_cbor::ErrorKind> for Cause {
    fn from(kind: &canon_cbor::ErrorKind) -> Self {
        match kind {
            canon_cbor::ErrorKind::TooDeep { .. } => Remedy::MaxDepth.into(),
            canon_cbor::ErrorKind::TrailingBytes { .. } => Self::Leftover,
            _ => Self::Other,
        }
    }
}

impl From<&canon_json::ErrorKind> for Cause {
    fn from(kind: &canon_json::ErrorKind) -> Self {
        use canon_json::ErrorKind::{Syntax, TooDeep, TrailingBytes};
        match kind {
            TooDeep { .. } => Remedy::MaxDepth.into(),
            Syntax { .. } | TrailingBytes { .. } => Self::Leftover,
            _ => Self::Other,
        }
    }
}

/// The finding for a library's error or warning. The libraries share no trait, but read alike.
macro_rules! finding {
    ($found:expr) => {
        $crate::finding::Finding::new($found.code(), &$found).at($found.path(), $found.offset())
    };
}
pub(crate) use finding;

impl From<canon_cbor::Error> for Finding {
    fn from(error: canon_cbor::Error) -> Self {
        let finding = Self::new(error.code(), &error).at(None::<&str>, error.offset());
        finding.because(error.kind())
    }
}

impl From<sig_core::KeyError> for Finding {
    fn from(error: sig_core::KeyError) -> Self {
        use sig_core::KeyError::{Encrypted, NotPublic, TooCostly};
        Self::new(error.code(), error).because(match error {
            NotPublic => Remedy::UsePublicHalf.into(),
            Encrypted => Remedy::GivePassword.into(),
            TooCostly { .. } => Remedy::MaxPasswordCost.into(),
            _ => Cause::Other,
        })
    }
}

impl From<canon_json::Error> for Finding {
    fn from(error: canon_json::Error) -> Self {
        finding!(error).because(error.kind())
    }
}

/// `text` in quotes, escaped, and cut short if it is long: for use inside a message.
pub(crate) fn quoted(text: &str) -> String {
    const LONGEST: usize = 64;
    match text.char_indices().nth(LONGEST) {
        Some((end, _)) => format!("{:?}...", &text[..end]),
        None => format!("{text:?}"),
    }
}
