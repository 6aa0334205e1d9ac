//! What `sign thread` takes: a payload as CBOR, a method's name, or a document as JSON.

use cose_thread::{Unsigned, Warning};
use sig_core::SecretKey;

use crate::decode::{self, Encoding};
use crate::failure::{Failure, Result};
use crate::fields::{self, Field};
use crate::limits::Limits;
use crate::{output, thread_json};

pub(super) fn sign(input: &[u8], aad: &str, key: &SecretKey, limits: Limits) -> Result<Vec<u8>> {
    let (payload, is_typed) = match decode::text(input) {
        Ok(text) if text.trim_start().starts_with("thread.") => (text.trim().into(), false),
        _ => match decode::message(input)? {
            (_, Encoding::Json) => {
                let text = decode::text(input)?;
                let document = fields::parse(&text, limits)?;
                (
                    thread_json::from_json(&Field::root(&document), limits)?,
                    document.root().get("type").is_some(),
                )
            }
            (bytes, _) => (bytes.into_owned(), false),
        },
    };
    let unsigned =
        Unsigned::new_with(&payload, key.public_key(), limits.cbor()).map_err(|error| {
            let is_repairable = error.code().starts_with("cbor-")
                && canon_cbor::repair_with(&payload, canon_cbor::Profile::NoFloat, limits.cbor())
                    .is_ok();
            let advice = if is_repairable {
                "; `sealwax canon cbor` makes it canonical"
            } else {
                ""
            };
            Failure::coded(error.code(), format_args!("{error}{advice}"))
        })?;
    for warning in unsigned.warnings() {
        // Finished bytes are the user's own affair, but a typed document is ours to get right.
        if is_typed
            && matches!(
                warning,
                Warning::SchemaMismatch { .. } | Warning::AgentIdMismatch { .. }
            )
        {
            return Err(Failure::coded(warning.code(), warning));
        }
        output::coded_warning(warning.code(), warning);
    }
    Ok(unsigned.with_aad(aad.as_bytes()).sign(key)?)
}
