//! What Buds signs: the unsigned receipt as JSON.

use buds_receipt::Unsigned;
use sig_core::{PublicKey, Signature};

use crate::finding::{Finding, Result};
use crate::options::Options;
use crate::sign::{Draft, Drafted};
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
    Unsigned::from_json_with(text.as_bytes(), options.limits.into()).map_err(|error| {
        let (found, known) = error.unknown_name().unwrap_or_default();
        Finding::from(error.clone()).suggesting(found, known)
    })
}

pub(super) fn draft(input: &[u8], key: &PublicKey, options: &Options) -> Drafted {
    let unsigned = read_draft(input, options)?;
    let warnings = unsigned.warnings(key)?.iter().map(Finding::from).collect();
    Ok((Box::new((unsigned.signing_bytes()?, unsigned)), warnings))
}

impl Draft for (Vec<u8>, Unsigned) {
    fn signing_bytes(&self) -> Vec<u8> {
        self.0.clone()
    }

    fn attach(&self, signature: &Signature) -> Result<Vec<u8>> {
        Ok(self.1.attach(signature)?.to_json()?.into())
    }
}
