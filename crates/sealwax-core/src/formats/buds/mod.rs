//! Buds: a JSON header around a DAG-CBOR receipt.

mod inspect;
mod sign;
mod verify;

use buds_receipt::ErrorKind;

pub use self::sign::read_draft;
pub(super) use self::verify::Content;
use crate::finding::{Cause, Finding, Remedy, Result, finding};
use crate::formats::{Context, Drafted, Hint, Parsed, Protocol, ToSign};
use crate::inspection::Inspection;
use crate::options::{Limits, Options};

pub(super) struct Buds;

impl Protocol for Buds {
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

    fn inspect_part(&self, plain: &mut Inspection<'_>, limits: Limits) -> bool {
        inspect::bare_preimage(plain, limits)
    }
}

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
