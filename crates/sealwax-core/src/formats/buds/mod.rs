//! Buds: a JSON header around a DAG-CBOR receipt.

mod inspect;
mod sign;
mod verify;

use buds_receipt::ErrorKind;

pub use self::sign::read_draft;
pub(super) use self::verify::Content;
use crate::finding::{Cause, Finding, Remedy, finding};
use crate::formats::{Parsed, Protocol};

pub(super) const PROTOCOL: Protocol = Protocol {
    draft: sign::draft,
    parse: |bytes, context, _| verify::parse(bytes, &context.options).map(Parsed::claim),
    hint: |bytes, context| verify::hint(bytes, context).map(|it| (it.id(), it.to_string())),
    inspect: inspect::message,
    resembles: None,
    inspect_part: Some(inspect::bare_preimage),
    signing_bytes: None,
};

impl From<buds_receipt::Error> for Finding {
    fn from(error: buds_receipt::Error) -> Self {
        finding!(error).because(match error.kind() {
            ErrorKind::Cbor(kind) => kind.into(),
            ErrorKind::WrongKeyAlgorithm { .. } => Cause::WrongAlgorithm,
            ErrorKind::JsonTooDeep { .. } => Remedy::MaxDepth.into(),
            ErrorKind::JsonSyntax { .. } => Cause::Leftover,
            _ => Cause::Other,
        })
    }
}

impl From<&buds_receipt::Warning> for Finding {
    fn from(warning: &buds_receipt::Warning) -> Self {
        finding!(warning)
    }
}
