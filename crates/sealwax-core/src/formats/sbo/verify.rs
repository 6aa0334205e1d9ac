//! The verdict on one SBO message, once it has been framed and checked.

use std::fmt;

use data_encoding::BASE64;
use sbo_wire::{ErrorKind, Headers, ObjectHash, Streamed};
use serde::ser::{Serialize, SerializeMap, Serializer};

use super::proof::Proven;
use crate::finding::Finding;
use crate::formats::{self, Verified, key_mismatch};
use crate::options::Options;

/// A payload up to this size is kept, to be shown as content or searched for a known mistake.
pub(super) const KEPT_PAYLOAD: usize = 4 << 20;

const KEEP_THE_BYTES: &str =
    "every byte counts, so write it straight to a file, or carry it as base64";

/// The key that the message carries, if it was refused for not being a trusted one.
pub(super) fn stranger(error: &sbo_wire::Error) -> Option<&str> {
    match error.kind() {
        ErrorKind::KeyMismatch { found, .. } | ErrorKind::UnknownSigner { found, .. } => {
            Some(found)
        }
        _ => None,
    }
}

/// `kept` is the start of the message.
pub(super) fn refusal(error: sbo_wire::Error, kept: &[u8], options: &Options) -> Finding {
    if let Some(found) = stranger(&error) {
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
        _ => sbo_wire::diagnose_within(kept, None, options.limits.into())
            .map(|it| (it.id(), it.to_string())),
    })
}

/// `bytes` is the whole message, unless that was too large to keep.
pub(super) fn accept(
    message: Streamed,
    hash: Option<ObjectHash>,
    bytes: Option<Vec<u8>>,
) -> Verified<'static> {
    let length = message
        .content()
        .and_then(|it| usize::try_from(it.length()).ok());
    let payload = bytes
        .zip(length)
        .map(|(bytes, length)| (bytes.len() - length, bytes));
    let warnings = message.warnings().iter().map(Finding::from).collect();
    let signer = *message.signer();
    Verified::new(
        signer,
        warnings,
        formats::Content::Sbo(Content::Message {
            message,
            hash,
            payload,
        }),
    )
}

#[derive(Debug)]
pub(crate) enum Content<'a> {
    Message {
        message: Streamed,
        hash: Option<ObjectHash>,
        /// Where it starts, in the bytes of the whole message.
        payload: Option<(usize, Vec<u8>)>,
    },
    Proof(Box<Proven<'a>>),
}

impl Serialize for Content<'_> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let mut object = to.serialize_map(None)?;
        match self {
            Self::Message {
                message,
                hash,
                payload,
            } => {
                let payload = payload.as_ref().map(|(start, bytes)| &bytes[*start..]);
                write_message(&mut object, message, *hash, payload)?;
            }
            Self::Proof(proven) => {
                object.serialize_entry("proof", proven)?;
                if let Some(message) = proven.0.object() {
                    write_message(
                        &mut object,
                        message,
                        proven.0.object_hash(),
                        message.payload(),
                    )?;
                }
            }
        }
        object.end()
    }
}

fn write_message<M: SerializeMap>(
    object: &mut M,
    headers: &Headers<'_>,
    hash: Option<ObjectHash>,
    payload: Option<&[u8]>,
) -> Result<(), M::Error> {
    object.serialize_entry("headers", headers)?;
    object.serialize_entry("creator", &headers.creator_or_signer())?;
    object.serialize_entry("owner", &headers.owner_or_creator())?;
    if let Some(hash) = hash {
        object.serialize_entry("object_hash", &format_args!("{hash}"))?;
    }
    if let Some(payload) = payload.filter(|it| it.len() <= KEPT_PAYLOAD) {
        let alphabet = BASE64;
        object.serialize_entry(
            "payload_base64",
            &format_args!("{}", alphabet.encode_display(payload)),
        )?;
    }
    Ok(())
}

impl fmt::Display for Content<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let message = match self {
            Self::Message { message, .. } => message,
            Self::Proof(proven) => return proven.fmt(f),
        };
        write!(f, "{} {}{}", message.action(), message.path(), message.id())?;
        message.content().map_or(Ok(()), |content| {
            let kind = message.content_type().unwrap_or_default();
            write!(f, ", {} bytes of {kind:?}", content.length())
        })
    }
}
