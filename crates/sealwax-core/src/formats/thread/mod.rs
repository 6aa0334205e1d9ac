//! THREAD: COSE_Sign1 around a CBOR document.

mod inspect;
mod ledger;
mod sign;
mod verify;

use cose_thread::{AgentId, ErrorKind};
use sig_core::PublicKey;

pub use self::ledger::{read_registration, read_transaction, registration_reply};
pub(crate) use self::verify::Content;
use crate::finding::{Cause, Finding, Remedy, Result, finding};
use crate::formats::{Hint, Protocol};
use crate::inspect::{Field, Inspection};
use crate::keys::KeyName;
use crate::options::{Limits, Options};
use crate::sign::Drafted;
use crate::verify::{Parsed, Verifier};

pub(crate) struct Thread;

impl Protocol for Thread {
    fn name(&self) -> &'static str {
        "thread"
    }

    fn title(&self) -> &'static str {
        "THREAD"
    }

    /// Tag 18 or 98, or an untagged array that opens with a protected header.
    fn opens(&self, message: &[u8]) -> bool {
        matches!(
            message,
            [0xd2, ..] | [0xd8, 0x12 | 0x62, ..] | [0x84 | 0x9f, 0x40..=0x59, ..]
        )
    }

    fn carries_key(&self) -> bool {
        true
    }

    fn key_digest(&self, key: &[u8; 32]) -> Option<[u8; 32]> {
        Some(*AgentId::of_raw_key(key).as_bytes())
    }

    fn key_names(&self, key: &PublicKey) -> Vec<KeyName> {
        vec![KeyName::new(
            "thread_agent_id",
            "THREAD agent id",
            AgentId::of(key),
        )]
    }

    fn draft(&self, input: &[u8], key: &PublicKey, options: &Options) -> Drafted {
        sign::draft(input, key, options)
    }

    fn parse<'v, 'a: 'v>(
        &self,
        bytes: &'a [u8],
        verifier: &'v Verifier,
        _: bool,
    ) -> Result<Parsed<'v, 'a>> {
        Ok(Parsed::Claim(Box::new(verify::parse(
            bytes,
            &verifier.options,
        )?)))
    }

    fn hint(&self, bytes: &[u8], verifier: &Verifier) -> Hint {
        let found = verify::hint(bytes, verifier)?;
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
