//! What Buds signs: the unsigned receipt as JSON.

use buds_receipt::{Dialect, ErrorKind, JsonReader, Receipt, Unsigned};
use sig_core::{PublicKey, Signature};

use crate::finding::{Finding, Remedy, Result};
use crate::formats::{Decode, Draft, Drafted};
use crate::options::{Limits, Options};
use crate::{input, json};

/// Reads an unsigned Buds receipt from JSON.
///
/// # Errors
/// If the JSON is malformed, or breaks a rule of the receipt's type.
pub fn read_draft(json: &[u8], options: &Options) -> Result<Unsigned> {
    options.limits.check_size(json.len() as u64)?;
    let text = input::read_document(json)?;
    // Syntax first, so that its faults read the same as in every other format.
    json::parse(&text, options.limits)?;
    let reader = JsonReader::new(options.buds_dialect.unwrap_or(Dialect::Spec))
        .with_limits(options.limits.into())
        .allowing_unknown(options.allows_unknown);
    reader.read(text.as_bytes()).map_err(|error| {
        let (found, known) = error.unknown_name().unwrap_or_default();
        let finding = Finding::from(error.clone()).suggesting(found, known);
        match error.kind() {
            ErrorKind::UnknownType { .. } => finding.because(Remedy::AllowUnknown),
            ErrorKind::UnknownField { .. } if error.path().is_some() => {
                finding.because(Remedy::AllowUnknown)
            }
            _ => finding,
        }
    })
}

pub(super) fn draft(input: &[u8], key: &PublicKey, options: &Options, _: Decode<'_>) -> Drafted {
    let unsigned = read_draft(input, options)?;
    let warnings = unsigned.warnings(key)?.iter().map(Finding::from).collect();
    let encoded = Encoded {
        preimage: unsigned.signing_bytes()?,
        is_for_relay: options.is_for_relay,
        limits: options.limits,
    };
    Ok((Box::new(encoded), warnings))
}

struct Encoded {
    preimage: Vec<u8>,
    is_for_relay: bool,
    limits: Limits,
}

impl Draft for Encoded {
    fn signing_bytes(&self) -> Vec<u8> {
        self.preimage.clone()
    }

    fn attach(&self, signature: &Signature) -> Result<Vec<u8>> {
        let receipt =
            Receipt::new(self.preimage.clone(), signature).with_limits(self.limits.into());
        Ok(if self.is_for_relay {
            receipt.to_relay_json()
        } else {
            receipt.to_json()
        }?
        .into())
    }
}
