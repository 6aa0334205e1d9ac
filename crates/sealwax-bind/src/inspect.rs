//! What a message holds, unverified.

use sealwax_core::{Finding, Format, Inspection, Message, Options};

use crate::failure::{Result, advise};
use crate::options::Given;
use crate::to_json;

/// The inspection as JSON. A fault in the input is a member of it, and no failure.
pub fn inspect(input: &[u8], options: &str) -> Result<String> {
    let (options, format) = Given::read(options, Given::for_reading)?;
    let message = read(input, &options);
    let mut inspection = match (&message, format) {
        (Err(finding), _) => Inspection::from(finding.clone()),
        (Ok(message), Some(format)) => format.inspect(message, &options),
        (Ok(message), None) => sealwax_core::inspect(message, &options),
    };
    inspection.error_mut().into_iter().for_each(advise);
    to_json(&inspection.in_detail())
}

/// The bytes that an inspection's offsets count, with their notation undone.
pub fn decode(input: &[u8], options: &str) -> Result<Vec<u8>> {
    let (options, _) = Given::read(options, Given::for_reading)?;
    Ok(read(input, &options)?.bytes().into())
}

/// What is shown of a message must be what would be verified, even if its text is CBOR by chance.
fn read<'a>(input: &'a [u8], options: &Options) -> std::result::Result<Message<'a>, Finding> {
    match Message::read_with(input, options) {
        Ok(message) if Format::detect(message.bytes()).is_some() => Ok(message),
        _ => Message::read_cbor(input, options),
    }
}
