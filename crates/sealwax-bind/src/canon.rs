//! Canonical JSON and CBOR.

use canon_cbor::Profile;
use sealwax_core::{Finding, draft, read_text};

use crate::failure::Result;
use crate::options::Given;

/// The RFC 8785 form of JSON text. An integer that it would change is refused, unless the option
/// `round_integers` is set.
pub fn canonical_json(json: &[u8], options: &str) -> Result<Vec<u8>> {
    let (rounds, limits) =
        Given::read(options, |it| Ok((it.take("round_integers")?, it.limits()?)))?;
    limits.check_size(json.len() as u64)?;
    let canonical = canon_json::canonicalize_with(read_text(json)?.as_bytes(), limits.into())?;
    match canonical
        .warnings()
        .first()
        .filter(|_| rounds != Some(true))
    {
        Some(it) => Err(Finding::new(it.code(), it)
            .at(None::<&str>, Some(it.offset()))
            .into()),
        None => Ok(canonical.into_bytes()),
    }
}

/// The canonical form of CBOR, or of a value that is written as JSON. The option is `profile`.
pub fn canonical_cbor(input: &[u8], is_value: bool, options: &str) -> Result<Vec<u8>> {
    let (profile, limits) = Given::read(options, |it| Ok((it.parse("profile")?, it.limits()?)))?;
    let profile = profile.unwrap_or(Profile::Core);
    limits.check_size(input.len() as u64)?;
    Ok(match is_value {
        true => draft::cbor(input, profile, limits)?,
        false => canon_cbor::repair_with(input, profile, limits.into())?,
    })
}
