//! THREAD: COSE_Sign1 around a CBOR document.

mod inspect;
mod sign;
mod verify;

use cose_thread::ErrorKind;

pub(super) use self::verify::Content;
use crate::finding::{Cause, Finding, Remedy, finding};
use crate::formats::{Parsed, Protocol};

pub(super) const PROTOCOL: Protocol = Protocol {
    draft: sign::draft,
    parse: |bytes, context, _| verify::parse(bytes, &context.options).map(Parsed::claim),
    hint: verify::hint,
    inspect: inspect::message,
    resembles: Some(inspect::resembles),
    inspect_part: Some(inspect::bare_document),
    signing_bytes: Some((
        b"\x84\x6aSignature1",
        "the Sig_structure that a COSE message signs",
    )),
};

impl From<cose_thread::Error> for Finding {
    fn from(error: cose_thread::Error) -> Self {
        finding!(error).because(match error.kind() {
            ErrorKind::Cbor(kind) => kind.into(),
            ErrorKind::WrongKeyAlgorithm { .. } => Cause::WrongAlgorithm,
            ErrorKind::UnsupportedVersion { .. } => Remedy::ThreadMajor.into(),
            ErrorKind::ChallengeTooLong { .. } => Remedy::MaxChallengeSize.into(),
            _ => Cause::Other,
        })
    }
}

impl From<&cose_thread::Warning> for Finding {
    fn from(warning: &cose_thread::Warning) -> Self {
        finding!(warning)
    }
}
