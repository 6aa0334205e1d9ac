//! What `sign buds` takes: the unsigned receipt as JSON.

use buds_receipt::{Receipt, Unsigned};
use sig_core::SecretKey;

use crate::failure::Result;
use crate::limits::Limits;
use crate::{fields, output};

/// An unsigned receipt, whose warnings are printed as it is signed.
pub(in crate::commands) struct Draft(pub(in crate::commands) Unsigned);

pub(in crate::commands) fn read(json: &str, limits: Limits) -> Result<Draft> {
    // Syntax first, so that its faults read the same as in every other format.
    fields::parse(json, limits)?;
    let unsigned = Unsigned::from_json_with(json.as_bytes(), limits.cbor());
    unsigned
        .map(Draft)
        .map_err(|error| match error.unknown_name() {
            Some((found, known)) => fields::misspelt(error.code(), &error, found, known),
            None => error.into(),
        })
}

impl Draft {
    pub(super) fn sign(&self, key: &SecretKey) -> Result<Receipt> {
        for warning in self.0.warnings(key.public_key())? {
            output::coded_warning(warning.code(), warning);
        }
        Ok(self.0.sign(key)?)
    }
}
