//! SBO: header lines and a payload, alone or in a batch.

mod batch;
mod inspect;
mod proof;
mod sign;
mod verify;

use sbo_wire::{ErrorKind, Header};
use sig_core::{Algorithm, PublicKey};

pub(crate) use self::batch::Batch;
pub(crate) use self::proof::check_wanted;
pub use self::sign::{empty_draft, read_draft, warnings};
pub(crate) use self::verify::Content;
use crate::finding::{Finding, Remedy, Result, finding};
use crate::formats::{Format, Hint, Protocol};
use crate::input::starts_with_header;
use crate::inspect::Inspection;
use crate::keys::{Entry, KeyName, Keyring};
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
        if bytes.starts_with(sbo_wire::proof::OPENING) {
            let verdict = verifier.verdict(Some(Format::Sbo), proof::verify(bytes, verifier));
            return Ok(Parsed::Batch(Box::new(std::iter::once(verdict))));
        }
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
        match bytes.starts_with(sbo_wire::proof::OPENING) {
            true => inspect::proof(bytes, options),
            false => inspect::message(bytes, options),
        }
    }
}

/// Upstream's `keyring.json`, with each key bound to SBO, and its alias as its comment.
pub(crate) fn read_keyring(text: &str) -> Result<Keyring> {
    let entries = sbo_wire::read_keyring(text.as_bytes())?.map(|entry| {
        let (alias, key) = entry?;
        Entry::from(key)
            .with_comment(Some(&alias))
            .bound_to(Format::Sbo, None)
    });
    entries.collect()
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
