//! What a message says, with no key and no verdict on its signature.
//!
//! The readers of `inspection` take any bytes apart. Each format then names the pieces, and asks
//! its library whether the message is well formed.

pub(crate) mod plain;

use crate::formats::Context;
use crate::identity::Format;
use crate::input::{Encoding, Message};
use crate::inspection::{Inspection, read};
use crate::options::{Limits, Options};

/// Reads a message as the format that it seems to have, or else as plain CBOR or JSON.
pub(crate) fn as_detected<'a>(message: &'a Message<'_>, options: &Options) -> Inspection<'a> {
    let (bytes, limits) = (message.bytes(), options.limits);
    let is_json = message.encoding() == Encoding::Json || bytes.starts_with(b"{");
    // Much plain CBOR opens as a message does. If it is complete, its fields settle the matter.
    let is_plain = |format: &Format| match format.protocol().resembles {
        Some(resembles) if !is_json => {
            let root = read::cbor::item(bytes, limits).fields.pop();
            root.is_some_and(|root| !root.is_cut && !resembles(&root))
        }
        _ => false,
    };
    match Format::detect(bytes).filter(|format| !is_plain(format)) {
        Some(format) => as_format(format, bytes, options),
        None if is_json => plain::json(bytes, limits),
        None => plain::cbor(bytes, limits),
    }
}

pub(crate) fn as_format<'a>(format: Format, bytes: &'a [u8], options: &Options) -> Inspection<'a> {
    let protocol = format.protocol();
    let mut report = (protocol.inspect)(bytes, options);
    let hint = || (protocol.hint)(bytes, &Context::new(None, options.clone()));
    report.error = report.error.map(|error| error.with_hint(hint()));
    report
}

/// What `bytes` are, if they are the part of a message that gets signed.
pub(crate) fn unsigned_part(bytes: &[u8], limits: Limits) -> Option<String> {
    let mut known = Format::ALL
        .iter()
        .filter_map(|it| it.protocol().signing_bytes);
    if let Some((_, name)) = known.find(|(opening, _)| bytes.starts_with(opening)) {
        return Some(name.into());
    }
    let report = plain::cbor(bytes, limits);
    let part = report.title.strip_prefix("CBOR (")?.strip_suffix(')')?;
    report.error.is_none().then(|| part.to_owned())
}
