//! SBO: header lines and a payload, alone or in a batch.

mod batch;
mod inspect;
mod sign;
mod verify;

use sbo_wire::{ErrorKind, Header};
use sig_core::{Algorithm, PublicKey};

pub(crate) use self::batch::{Batch, TrustPool};
pub use self::sign::read_draft;
pub(crate) use self::verify::Content;
use crate::finding::{Finding, Remedy, Result, finding};
use crate::formats::{Hint, Protocol};
use crate::input::starts_with_header;
use crate::inspect::Inspection;
use crate::keys::KeyName;
use crate::options::Options;
use crate::sign::Drafted;
use crate::verify::{Parsed, Verdict, Verifier};

pub(crate) struct Sbo;

impl Protocol for Sbo {
    fn name(&self) -> &'static str {
        "sbo"
    }

    fn title(&self) -> &'static str {
        "SBO"
    }

    fn opens(&self, message: &[u8]) -> bool {
        starts_with_header(message)
    }

    fn takes(&self, _: Algorithm) -> bool {
        true
    }

    fn carries_key(&self) -> bool {
        true
    }

    fn key_names(&self, key: &PublicKey) -> Vec<KeyName> {
        vec![KeyName::new(
            "sbo",
            "SBO key",
            format_args!("{}:{key}", key.algorithm()),
        )]
    }

    fn draft(&self, input: &[u8], key: &PublicKey, options: &Options) -> Drafted {
        sign::draft(input, key, options)
    }

    fn parse<'v, 'a: 'v>(
        &self,
        bytes: &'a [u8],
        verifier: &'v Verifier,
        takes_batch: bool,
    ) -> Result<Parsed<'v, 'a>> {
        // Reading from memory cannot fail.
        let verdicts = Batch::new(bytes, verifier, takes_batch)
            .filter_map(|it| -> Option<Verdict<'a>> { it.ok() });
        Ok(Parsed::Batch(Box::new(verdicts)))
    }

    /// A batch explains each of its messages itself.
    fn hint(&self, _: &[u8], _: &Verifier) -> Hint {
        None
    }

    fn inspect<'a>(&self, bytes: &'a [u8], options: &Options) -> Inspection<'a> {
        inspect::message(bytes, options)
    }
}

impl From<sbo_wire::Error> for Finding {
    fn from(error: sbo_wire::Error) -> Self {
        let finding = finding!(error);
        match error.kind() {
            ErrorKind::HeaderTooLarge { .. } => finding.because(Remedy::MaxHeaderSize),
            ErrorKind::PayloadTooLarge { .. } => finding.because(Remedy::MaxPayloadSize),
            ErrorKind::WrongDialect => finding.because(Remedy::PublicKeyDialect),
            ErrorKind::UnknownField { name, .. } => finding.suggesting(
                name,
                &Vec::from_iter(Header::ALL.iter().map(|it| it.name())),
            ),
            _ => finding,
        }
    }
}
