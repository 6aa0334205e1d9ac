//! The verdict on one SBO message, once it has been framed and checked.

use std::fmt;

use data_encoding::BASE64;
use sbo_wire::{ErrorKind, Streamed};
use serde::ser::{Serialize, SerializeMap, Serializer};

use crate::finding::{Finding, finding};
use crate::formats::{self, Verified};
use crate::options::Limits;
use crate::verify::key_mismatch;

/// A payload up to this size is kept, to be shown as content or searched for a known mistake.
pub(super) const KEPT_PAYLOAD: usize = 4 << 20;

const KEEP_THE_BYTES: &str =
    "every byte counts, so write it straight to a file, or carry it as base64";

/// `kept` is the start of the message.
pub(super) fn refusal(error: sbo_wire::Error, kept: &[u8], limits: Limits) -> Finding {
    if let ErrorKind::KeyMismatch { found, .. } | ErrorKind::UnknownSigner { found, .. } =
        error.kind()
    {
        return key_mismatch(found).at(error.path(), None);
    }
    Finding::from(error).with_hint(match kept {
        [0xef, 0xbb, 0xbf, ..] => Some((
            "byte-order-mark",
            format!("an editor put a byte-order mark before the message; {KEEP_THE_BYTES}"),
        )),
        [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [_, 0, ..] | [0, ..] => Some((
            "utf-16",
            format!("the message was saved as UTF-16, as by PowerShell's `>`; {KEEP_THE_BYTES}"),
        )),
        _ => {
            sbo_wire::diagnose_within(kept, None, limits.into()).map(|it| (it.id(), it.to_string()))
        }
    })
}

/// `bytes` is the whole message, unless that was too large to keep.
pub(super) fn accept(message: Streamed, bytes: Option<Vec<u8>>) -> Verified<'static> {
    let length = message
        .content()
        .and_then(|it| usize::try_from(it.length()).ok());
    let payload = bytes.zip(length.filter(|length| *length <= KEPT_PAYLOAD));
    let payload = payload.map(|(bytes, length)| (bytes.len() - length, bytes));
    let warnings = message.warnings().iter().map(|it| finding!(it)).collect();
    Verified::new(
        *message.signer(),
        warnings,
        formats::Content::Sbo(Passed { message, payload }),
    )
}

pub(crate) type Content<'a> = Passed;

#[derive(Debug)]
pub(crate) struct Passed {
    message: Streamed,
    /// Where it starts, in the bytes of the whole message.
    payload: Option<(usize, Vec<u8>)>,
}

impl Serialize for Passed {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let mut object = to.serialize_map(None)?;
        object.serialize_entry("headers", &*self.message)?;
        if let Some((start, bytes)) = &self.payload {
            let alphabet = BASE64;
            let base64 = alphabet.encode_display(&bytes[*start..]);
            object.serialize_entry("payload_base64", &format_args!("{base64}"))?;
        }
        object.end()
    }
}

impl fmt::Display for Passed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let message = &self.message;
        write!(f, "{} {}{}", message.action(), message.path(), message.id())?;
        message.content().map_or(Ok(()), |content| {
            let kind = message.content_type().unwrap_or_default();
            write!(f, ", {} bytes of {kind:?}", content.length())
        })
    }
}
