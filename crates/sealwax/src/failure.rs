//! Why a command did not succeed, and the exit status that goes with it.

use std::fmt::Display;
use std::io;

use sealwax_core::Finding;

use crate::advice;

pub(crate) type Result<T = (), E = Failure> = std::result::Result<T, E>;

#[derive(Debug)]
pub(crate) enum Failure {
    /// Exit 1: a message or document is invalid or cannot be parsed.
    Invalid(String),
    /// Exit 1, for a cause that has a stable code.
    Refused(Finding),
    /// Exit 2: bad usage, an unreadable file or key, or no key where one is needed.
    Usage(String),
    /// Exit 1, when the verdicts have already been printed.
    InvalidReported,
    /// Exit 2, when the cause has already been printed.
    UsageReported,
    /// Exit 0 in silence: whoever read our output has gone.
    ClosedPipe,
}

impl Failure {
    pub(crate) fn invalid(message: impl Display) -> Self {
        Self::Invalid(message.to_string())
    }

    pub(crate) fn usage(message: impl Display) -> Self {
        Self::Usage(message.to_string())
    }

    pub(crate) fn coded(code: &'static str, message: impl Display) -> Self {
        Finding::new(code, message).into()
    }

    /// Exit 2, for a key or keyring that cannot be used.
    pub(crate) fn unusable(finding: Finding) -> Self {
        Self::from(finding).into_usage()
    }

    /// Exit 2, for a file of replay state or nonces that cannot be used.
    pub(crate) fn bad_state(path: &std::path::Path, error: &sig_core::StateError) -> Self {
        Self::usage(Finding::new(error.code(), error)).within(path.display())
    }

    /// The same words with exit 2, for a fault in an option, a key or a database.
    pub(crate) fn into_usage(self) -> Self {
        match self {
            Self::Invalid(message) => Self::Usage(message),
            Self::Refused(finding) => Self::usage(finding),
            other => other,
        }
    }

    /// Puts the name of the file or line at fault before the message.
    pub(crate) fn within(self, place: impl Display) -> Self {
        match self {
            Self::Invalid(message) => Self::Invalid(format!("{place}: {message}")),
            Self::Refused(finding) => Self::Refused(finding.within(place)),
            Self::Usage(message) => Self::Usage(format!("{place}: {message}")),
            silent => silent,
        }
    }

    pub(crate) fn status(&self) -> u8 {
        match self {
            Self::ClosedPipe => 0,
            Self::Invalid(_) | Self::Refused(_) | Self::InvalidReported => 1,
            Self::Usage(_) | Self::UsageReported => 2,
        }
    }
}

/// For failures to write. Reading goes through `Input`, which names the file.
impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::ClosedPipe,
            _ => Self::Usage(format!("cannot write the output: {error}")),
        }
    }
}

/// Lets `?` turn an error that has a stable code into an invalid input.
macro_rules! refusals {
    ($($error:ty),+ $(,)?) => {$(
        impl From<$error> for Failure {
            fn from(error: $error) -> Self {
                let mut finding = Finding::from(error);
                finding.advise(advice::words);
                Self::Refused(finding)
            }
        }
    )+};
}

refusals!(
    Finding,
    canon_cbor::Error,
    canon_json::Error,
    buds_receipt::Error,
    cose_thread::Error,
    tc_envelope::Error,
    sbo_wire::Error
);
