//! TinyCongress: envelopes in canonical JSON.

mod inspect;
mod sign;
mod verify;

use data_encoding::BASE64URL_NOPAD;
use sig_core::PublicKey;
use tc_envelope::{AccountId, ErrorKind, Kid};

pub use self::sign::read_draft;
pub(crate) use self::verify::Content;
use crate::finding::{Cause, Finding, Result, finding};
use crate::formats::{Hint, Protocol};
use crate::inspect::Inspection;
use crate::keys::KeyName;
use crate::options::Options;
use crate::sign::Drafted;
use crate::verify::{Parsed, Verifier};

pub(crate) struct Tc;

impl Protocol for Tc {
    fn name(&self) -> &'static str {
        "tc"
    }

    fn title(&self) -> &'static str {
        "TinyCongress"
    }

    fn is_json(&self) -> bool {
        true
    }

    fn json_marks(&self) -> &'static [&'static str] {
        &["payload_type", "signer"]
    }

    fn check_id(&self, id: &str) -> Result<(), String> {
        let account = id.parse::<AccountId>();
        account
            .map(drop)
            .map_err(|error| format!("an id for tc is an account: {error}"))
    }

    fn rooted_account(&self, id: &str) -> Option<String> {
        Some(id.parse::<AccountId>().ok()?.to_string())
    }

    fn key_digest(&self, key: &[u8; 32]) -> Option<[u8; 32]> {
        Some(verify::padded(Kid::derive(key)))
    }

    fn key_names(&self, key: &PublicKey) -> Vec<KeyName> {
        let kid = Kid::of(key).map(|kid| KeyName::new("tc_kid", "TinyCongress kid", kid));
        let pubkey = BASE64URL_NOPAD.encode(key.as_bytes());
        kid.into_iter()
            .chain([KeyName::new("tc_pubkey", "TinyCongress pubkey", pubkey)])
            .collect()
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
        verify::hint(bytes, verifier).map(|found| (found.id(), found.to_string()))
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
