//! Inspecting a message within the limit on size.

use crate::identity::Format;
use crate::input::Message;
use crate::inspect::{as_detected, as_format, plain};
use crate::inspection::Inspection;
use crate::mistakes::Suspect;
use crate::options::Options;

/// Takes a message apart, or any CBOR or JSON, as far as it can be read. Nothing is verified.
pub fn inspect<'a>(message: &'a Message<'_>, options: &Options) -> Inspection<'a> {
    explained(message, options, || as_detected(message, options))
}

/// As [`inspect`], reading plain CBOR even if it resembles a message.
pub fn inspect_cbor<'a>(message: &'a Message<'_>, options: &Options) -> Inspection<'a> {
    explained(message, options, || {
        plain::cbor(message.bytes(), options.limits)
    })
}

impl Format {
    /// As [`inspect`], reading the message as this format.
    pub fn inspect<'a>(self, message: &'a Message<'_>, options: &Options) -> Inspection<'a> {
        explained(message, options, || {
            as_format(self, message.bytes(), options)
        })
    }
}

fn explained<'a>(
    message: &Message<'_>,
    options: &Options,
    inspect: impl FnOnce() -> Inspection<'a>,
) -> Inspection<'a> {
    let checked = options.limits.check_size(message.stored.len() as u64);
    let mut report = checked.map_or_else(Inspection::from, |()| inspect());
    let suspect = Suspect::new(message.stored, message.bytes(), options);
    report.error = report.error.map(|error| suspect.add_hint(error));
    report
}
