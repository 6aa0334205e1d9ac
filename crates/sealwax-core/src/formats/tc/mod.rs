//! TinyCongress: envelopes in canonical JSON.

mod inspect;
mod sign;
mod verify;

use tc_envelope::ErrorKind;

pub use self::sign::read_draft;
pub(super) use self::verify::Content;
use crate::finding::{Cause, Finding, finding};
use crate::formats::{Parsed, Protocol};

pub(super) const PROTOCOL: Protocol = Protocol {
    draft: sign::draft,
    parse: |bytes, context, _| verify::parse(bytes, &context.options).map(Parsed::claim),
    hint: |bytes, context| verify::hint(bytes, context).map(|it| (it.id(), it.to_string())),
    inspect: inspect::message,
    resembles: None,
    inspect_part: None,
    signing_bytes: None,
};

impl From<tc_envelope::Error> for Finding {
    fn from(error: tc_envelope::Error) -> Self {
        finding!(error).because(match error.kind() {
            ErrorKind::Json(error) => error.kind().into(),
            ErrorKind::WrongKeyAlgorithm { .. } => Cause::WrongAlgorithm,
            _ => Cause::Other,
        })
    }
}

impl From<&tc_envelope::Warning> for Finding {
    fn from(warning: &tc_envelope::Warning) -> Self {
        finding!(warning)
    }
}
