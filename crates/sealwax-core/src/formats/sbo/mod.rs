//! SBO: header lines and a payload, alone or in a batch.

mod inspect;
mod proof;
mod sign;
mod stream;
mod trust;
mod verify;

use sbo_wire::proof::OPENING;
use sbo_wire::{ErrorKind, Header};

pub(crate) use self::proof::check_wanted;
pub use self::sign::{empty_draft, read_draft, warnings};
pub(crate) use self::stream::Stream;
pub(crate) use self::trust::KeptTrust;
pub(super) use self::verify::Content;
use crate::finding::{Finding, Remedy, Result, finding};
use crate::formats::{Context, Judged, Parsed, Protocol};

pub(super) const PROTOCOL: Protocol = Protocol {
    draft: sign::draft,
    parse,
    // Each message is explained as it is checked.
    hint: |_, _| None,
    inspect: |bytes, options| match bytes.starts_with(OPENING) {
        true => inspect::proof(bytes, options),
        false => inspect::message(bytes, options),
    },
    resembles: None,
    inspect_part: None,
    signing_bytes: None,
};

fn parse<'c, 'a>(
    bytes: &'a [u8],
    context: &'c Context,
    takes_several: bool,
) -> Result<Parsed<'c, 'a>> {
    if bytes.starts_with(OPENING) {
        let proof = Judged {
            outcome: proof::verify(bytes, context),
            in_batch: None,
            suspect: None,
        };
        return Ok(Parsed::Judged(Box::new(std::iter::once(proof))));
    }
    // Reading from memory cannot fail.
    let messages = Stream::new(bytes, context, takes_several)
        .filter_map(|it| -> Option<Judged<'a>> { it.ok() });
    Ok(Parsed::Judged(Box::new(messages)))
}

impl From<sbo_wire::Error> for Finding {
    fn from(error: sbo_wire::Error) -> Self {
        let finding = finding!(error);
        match error.kind() {
            ErrorKind::HeaderTooLarge { .. } => finding.because(Remedy::MaxHeaderSize),
            ErrorKind::PayloadTooLarge { .. } => finding.because(Remedy::MaxPayloadSize),
            ErrorKind::NothingSigned => finding.because(Remedy::GiveStateRoot),
            ErrorKind::LayoutMismatch { .. } | ErrorKind::AbsenceUnprovable => {
                finding.because(Remedy::NameProofLayout)
            }
            ErrorKind::WrongDialect => finding.because(Remedy::PublicKeyDialect),
            ErrorKind::UnknownField { name, .. } => finding.suggesting(
                name,
                &Vec::from_iter(Header::ALL.iter().map(|it| it.name())),
            ),
            _ => finding,
        }
    }
}

impl From<&sbo_wire::Warning> for Finding {
    fn from(warning: &sbo_wire::Warning) -> Self {
        finding!(warning)
    }
}
