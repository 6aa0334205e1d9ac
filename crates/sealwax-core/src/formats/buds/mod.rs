//! Buds: a JSON header around a DAG-CBOR receipt.

mod inspect;
mod sign;
mod verify;

use buds_receipt::ErrorKind;
use data_encoding::BASE64;
use sig_core::PublicKey;

pub use self::sign::read_draft;
pub(crate) use self::verify::Content;
use crate::finding::{Cause, Finding, Remedy, Result, finding};
use crate::formats::{Hint, Protocol};
use crate::inspect::Inspection;
use crate::keys::KeyName;
use crate::options::{Limits, Options};
use crate::sign::Drafted;
use crate::verify::{Parsed, Verifier};

pub(crate) struct Buds;

impl Protocol for Buds {
    fn name(&self) -> &'static str {
        "buds"
    }

    fn title(&self) -> &'static str {
        "Buds"
    }

    fn is_json(&self) -> bool {
        true
    }

    fn json_marks(&self) -> &'static [&'static str] {
        &["rawCBOR", "receiptType", "did", "cid", "receipt_data"]
    }

    /// That of a download from the relay.
    fn list_member(&self) -> Option<&'static str> {
        Some("receipts")
    }

    fn check_id(&self, _did: &str) -> Result<(), String> {
        Ok(())
    }

    fn key_names(&self, key: &PublicKey) -> Vec<KeyName> {
        vec![KeyName::new(
            "buds",
            "Buds public key",
            BASE64.encode(key.as_bytes()),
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
        verify::hint(bytes, verifier).map(|found| (found.id(), found.to_string()))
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
