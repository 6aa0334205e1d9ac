//! THREAD: COSE_Sign1 around a CBOR document.

mod inspect;
mod sign;
mod verify;

use cose_thread::ErrorKind;

pub(super) use self::verify::Content;
use crate::finding::{Cause, Finding, Remedy, Result, finding};
use crate::formats::{Context, Drafted, Hint, Parsed, Protocol, ToSign};
use crate::inspection::{Field, Inspection};
use crate::options::{Limits, Options};

pub(super) struct Thread;

impl Protocol for Thread {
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
        let found = verify::hint(bytes, context)?;
        let algorithm = (found == cose_thread::Diagnosis::OtherProfile)
            .then(|| cose_thread::other_profile(bytes))
            .flatten();
        Some((
            found.id(),
            algorithm.map_or(found.to_string(), |it| format!("{found} that has {it}")),
        ))
    }

    fn inspect<'a>(&self, bytes: &'a [u8], options: &Options) -> Inspection<'a> {
        inspect::message(bytes, options)
    }

    fn resembles(&self, root: &Field) -> Option<bool> {
        Some(inspect::resembles(root))
    }

    fn inspect_part(&self, plain: &mut Inspection<'_>, _: Limits) -> bool {
        let kind = plain.message.fields.first_mut().and_then(inspect::document);
        kind.inspect(|kind| plain.title = format!("CBOR (a THREAD {kind} document)"))
            .is_some()
    }

    fn name_signing_bytes(&self, bytes: &[u8]) -> Option<&'static str> {
        let name = "the Sig_structure that a COSE message signs";
        bytes.starts_with(b"\x84\x6aSignature1").then_some(name)
    }
}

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
