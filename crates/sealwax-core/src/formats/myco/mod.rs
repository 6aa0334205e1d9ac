//! MycoEnvelope: a device's readings in CBOR.

mod inspect;
mod sign;
mod time;
mod verify;

use myco_envelope::ErrorKind;

pub use self::sign::read_device;
pub(super) use self::verify::Content;
use crate::finding::{Cause, Finding, finding};
use crate::formats::{Parsed, Protocol};

pub(super) const PROTOCOL: Protocol = Protocol {
    draft: sign::draft,
    parse: |bytes, context, _| verify::parse(bytes, &context.options).map(Parsed::claim),
    hint: |bytes, context| verify::hint(bytes, context).map(|it| (it.id(), it.to_string())),
    inspect: inspect::message,
    resembles: Some(inspect::resembles),
    inspect_part: None,
    signing_bytes: Some((b"MYCO1", "the hash that a Myco envelope signs")),
};

impl From<myco_envelope::Error> for Finding {
    fn from(error: myco_envelope::Error) -> Self {
        finding!(error).because(match error.kind() {
            ErrorKind::Cbor(kind) => kind.into(),
            ErrorKind::WrongKeyAlgorithm { .. } => Cause::WrongAlgorithm,
            _ => Cause::Other,
        })
    }
}
