//! What was decided about one message.

use std::fmt::Display;

use crate::format::Format;

pub(super) struct Verdict<'a> {
    pub(super) format: Option<Format>,
    pub(super) outcome: Result<Accepted<'a>, Refusal>,
    /// Its position in an SBO batch, counted from 1, if the batch has several.
    pub(super) in_batch: Option<u64>,
}

impl<'a> Verdict<'a> {
    pub(super) fn new(format: Option<Format>, outcome: Result<Accepted<'a>, Refusal>) -> Self {
        Self {
            format,
            outcome,
            in_batch: None,
        }
    }
}

pub(super) struct Accepted<'a> {
    /// The key that signed, in hex.
    pub(super) signer: String,
    pub(super) warnings: Vec<Notice>,
    /// What was signed: JSON, or a summary for people. Not yet escaped.
    pub(super) content: String,
    /// Kept for the replay guard, which sees messages later and in order.
    pub(super) myco: Option<Box<myco_envelope::Verified<'a>>>,
    pub(super) admission: Option<myco_envelope::Admission>,
}

impl Accepted<'_> {
    pub(super) fn new(
        signer: &sig_core::PublicKey,
        warnings: Vec<Notice>,
        content: String,
    ) -> Self {
        let signer = data_encoding::HEXLOWER.encode(signer.as_bytes());
        Self {
            signer,
            warnings,
            content,
            myco: None,
            admission: None,
        }
    }
}

#[derive(serde::Serialize)]
pub(super) struct Notice {
    pub(super) code: &'static str,
    pub(super) message: String,
}

impl Notice {
    pub(super) fn new(code: &'static str, message: impl Display) -> Self {
        Self {
            code,
            message: message.to_string(),
        }
    }
}

#[derive(Clone, serde::Serialize)]
pub(super) struct Refusal {
    pub(super) code: &'static str,
    pub(super) message: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) offset: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) hint: Option<String>,
}

impl Refusal {
    /// The one refusal that is the user's fault and not the message's.
    pub(super) const NO_KEY: &str = "no-key";

    pub(super) fn new(code: &'static str, message: impl Display) -> Self {
        Self {
            code,
            message: message.to_string(),
            offset: None,
            hint: None,
        }
    }

    pub(super) fn no_key(format: Format) -> Self {
        Self::new(
            Self::NO_KEY,
            format_args!("a {format} message does not carry its key; give --pubkey or --keyring"),
        )
    }

    pub(super) fn unknown_signer(format: Format, id: &str) -> Self {
        let id = crate::escape::quoted(id);
        Self::new(
            "unknown-signer",
            format_args!("the keyring has no {format} key for {id}"),
        )
    }

    /// The given keys are left out of the message: one might be a secret, given by mistake.
    pub(super) fn key_mismatch(carried: &str) -> Self {
        Self::new(
            "key-mismatch",
            format_args!(
                "the message carries the key {carried}, which is not one given for this format"
            ),
        )
    }
}

impl From<crate::decode::DecodeError> for Refusal {
    fn from(error: crate::decode::DecodeError) -> Self {
        Self::new(error.code(), error)
    }
}

impl From<serde_json::Error> for Refusal {
    fn from(error: serde_json::Error) -> Self {
        Self::new("unprintable-content", error)
    }
}

macro_rules! refusals {
    ($($error:ty),+) => {$(
        impl From<$error> for Refusal {
            fn from(error: $error) -> Self {
                let message = crate::limits::name_option(error.code(), &error);
                Self { offset: error.offset(), ..Self::new(error.code(), message) }
            }
        }
    )+};
}

refusals!(
    canon_json::Error,
    cose_thread::Error,
    myco_envelope::Error,
    buds_receipt::Error,
    tc_envelope::Error,
    sbo_wire::Error
);
