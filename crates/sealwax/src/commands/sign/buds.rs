//! What `sign buds` takes: the unsigned receipt as JSON.

use buds_receipt::Unsigned;

use crate::failure::Result;
use crate::fields;
use crate::limits::Limits;

pub(in crate::commands) fn read(json: &str, limits: Limits) -> Result<Unsigned> {
    // Syntax first, so that its faults read the same as in every other format.
    fields::parse(json, limits)?;
    Unsigned::from_json_with(json.as_bytes(), limits.cbor()).map_err(|error| {
        match error.unknown_name() {
            Some((found, known)) => fields::misspelt(error.code(), &error, found, known),
            None => error.into(),
        }
    })
}
