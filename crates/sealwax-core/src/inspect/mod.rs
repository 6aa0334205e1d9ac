//! What a message says, with no key and no verdict on its signature.
//!
//! [`read`] takes any bytes apart, and each format names the pieces and asks its library whether
//! the message is well formed.

mod field;
mod inspection;
mod json;
mod plain;
pub(crate) mod read;

pub use self::field::{Field, FieldKey, Value};
pub use self::inspection::{Inspection, Part};
use crate::formats::Format;
use crate::input::{Encoding, Message, Suspect};
use crate::options::{Limits, Options};
use crate::verify::Verifier;

/// Takes a message apart, or any CBOR or JSON, as far as it can be read. Nothing is verified.
pub fn inspect<'a>(message: &'a Message<'_>, options: &Options) -> Inspection<'a> {
    let (bytes, limits) = (message.bytes(), options.limits);
    let is_json = message.encoding() == Encoding::Json || bytes.starts_with(b"{");
    // Much plain CBOR opens as a message does. If it is complete, its fields settle the matter.
    let is_plain = |format: &Format| {
        let root = (!is_json)
            .then(|| read::cbor::item(bytes, limits).fields.pop())
            .flatten();
        root.is_some_and(|root| !root.is_cut && format.protocol().resembles(&root) == Some(false))
    };
    match Format::detect(bytes).filter(|format| !is_plain(format)) {
        Some(format) => format.inspect(message, options),
        None if is_json => within_limit(message, options, || plain::json(bytes, limits)),
        None => inspect_cbor(message, options),
    }
}

/// As [`inspect`], reading plain CBOR even if it resembles a message.
pub fn inspect_cbor<'a>(message: &'a Message<'_>, options: &Options) -> Inspection<'a> {
    within_limit(message, options, || {
        plain::cbor(message.bytes(), options.limits)
    })
}

impl Format {
    /// As [`inspect`], reading the message as this format.
    pub fn inspect<'a>(self, message: &'a Message<'_>, options: &Options) -> Inspection<'a> {
        within_limit(message, options, || {
            let (protocol, bytes) = (self.protocol(), message.bytes());
            let mut report = protocol.inspect(bytes, options);
            let hint = || protocol.hint(bytes, &Verifier::unpinned().with_options(options.clone()));
            report.error = report.error.map(|error| error.with_hint(hint()));
            report
        })
    }
}

fn within_limit<'a>(
    message: &Message<'_>,
    options: &Options,
    inspect: impl FnOnce() -> Inspection<'a>,
) -> Inspection<'a> {
    let checked = options.limits.check_size(message.stored.len() as u64);
    let mut report = checked.map_or_else(Inspection::from, |()| inspect());
    let suspect = Suspect::new(message.stored, message.bytes(), options);
    report.error = report.error.map(|error| suspect.hint(error));
    report
}

/// What plain CBOR is, if it is the part of a message that gets signed.
pub(crate) fn unsigned_part(bytes: &[u8], limits: Limits) -> Option<String> {
    let report = plain::cbor(bytes, limits);
    let part = report.title.strip_prefix("CBOR (")?.strip_suffix(')')?;
    report.error.is_none().then(|| part.to_owned())
}
