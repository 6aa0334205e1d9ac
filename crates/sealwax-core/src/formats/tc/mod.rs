//! TinyCongress: envelopes in canonical JSON.

mod inspect;
mod sign;
mod verify;

use tc_envelope::ErrorKind;

pub use self::sign::read_draft;
pub(super) use self::verify::Content;
use crate::finding::{Cause, Finding, Result, finding};
use crate::formats::{Context, Drafted, Hint, Parsed, Protocol, ToSign};
use crate::inspection::Inspection;
use crate::options::Options;

pub(super) struct Tc;

impl Protocol for Tc {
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
}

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
