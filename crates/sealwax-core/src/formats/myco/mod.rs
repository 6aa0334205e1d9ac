//! MycoEnvelope: a device's readings in CBOR.

mod inspect;
mod sign;
mod verify;

use myco_envelope::ErrorKind;

pub use self::sign::read_device;
pub(super) use self::verify::Content;
use crate::finding::{Cause, Finding, Result, finding};
use crate::formats::{Context, Drafted, Hint, Parsed, Protocol, ToSign};
use crate::inspection::{Field, Inspection};
use crate::options::Options;

pub(super) struct Myco;

impl Protocol for Myco {
    fn draft(&self, to_sign: ToSign<'_>) -> Drafted {
        sign::draft(to_sign)
    }

    fn parse<'c, 'a: 'c>(
        &self,
        bytes: &'a [u8],
        context: &'c Context,
        _: bool,
    ) -> Result<Parsed<'c, 'a>> {
        let claim = verify::parse(bytes, &context.options)?;
        Ok(Parsed::Claim(Box::new(claim)))
    }

    fn hint(&self, bytes: &[u8], context: &Context) -> Hint {
        verify::hint(bytes, context).map(|found| (found.id(), found.to_string()))
    }

    fn inspect<'a>(&self, bytes: &'a [u8], options: &Options) -> Inspection<'a> {
        inspect::message(bytes, options)
    }

    fn resembles(&self, root: &Field) -> Option<bool> {
        Some(inspect::resembles(root))
    }

    fn name_signing_bytes(&self, bytes: &[u8]) -> Option<&'static str> {
        let name = "the hash that a Myco envelope signs";
        bytes.starts_with(b"MYCO1").then_some(name)
    }
}

impl From<myco_envelope::Error> for Finding {
    fn from(error: myco_envelope::Error) -> Self {
        finding!(error).because(match error.kind() {
            ErrorKind::Cbor(kind) => kind.into(),
            ErrorKind::WrongKeyAlgorithm { .. } => Cause::WrongAlgorithm,
            _ => Cause::Other,
        })
    }
}
