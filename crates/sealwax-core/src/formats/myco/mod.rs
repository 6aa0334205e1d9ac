//! MycoEnvelope: a device's readings in CBOR.

mod inspect;
mod sign;
mod verify;

use data_encoding::BASE64;
use myco_envelope::ErrorKind;
use sig_core::PublicKey;

pub use self::sign::read_device;
pub(crate) use self::verify::Content;
use crate::finding::{Cause, Finding, Result, finding};
use crate::formats::{Format, Hint, Protocol};
use crate::inspect::{Field, Inspection};
use crate::keys::{Entry, KeyName, Keyring};
use crate::options::Options;
use crate::sign::Drafted;
use crate::verify::{Parsed, Verifier};

pub(crate) struct Myco;

impl Protocol for Myco {
    fn name(&self) -> &'static str {
        "myco"
    }

    fn title(&self) -> &'static str {
        "Myco"
    }

    /// A map of about the right size whose first key is one of Myco's.
    fn opens(&self, message: &[u8]) -> bool {
        matches!(
            message,
            [0xa6..=0xad | 0xbf, 0..=11, ..] | [0xb8, 6..=13, 0..=11, ..]
        )
    }

    /// Those of Myco's two JSON forms, which its parser refuses by name.
    fn json_marks(&self) -> &'static [&'static str] {
        &["hdr", "pack"]
    }

    fn check_id(&self, _device: &str) -> Result<(), String> {
        Ok(())
    }

    fn key_names(&self, key: &PublicKey) -> Vec<KeyName> {
        vec![KeyName::new(
            "myco",
            "Myco publicKeyB64",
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

    fn resembles(&self, root: &Field) -> Option<bool> {
        Some(inspect::resembles(root))
    }
}

/// Upstream's registry, with each key bound to its device.
pub(crate) fn read_registry(text: &str) -> Result<Keyring, String> {
    let registry = myco_envelope::read_registry(text.as_bytes()).map_err(|it| it.to_string())?;
    let entries = registry
        .iter()
        .map(|(id, key)| Entry::from(*key).bound_to(Format::Myco, Some(id)));
    entries.collect::<Result<_>>().map_err(|it| it.to_string())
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
