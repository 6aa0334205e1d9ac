//! The public ways to read and to inspect, which add the mistake that fits to each refusal.

use canon_cbor::Tokenizer;

use crate::finding::{Finding, Result};
use crate::identity::Format;
use crate::input::{Encoding, Message, base64, has_control_bytes, hex, notation, text};
use crate::inspect::{as_detected, as_format, plain};
use crate::inspection::Inspection;
use crate::mistakes::Suspect;
use crate::options::{Limits, Options};

impl<'a> Message<'a> {
    /// The message in `input`: binary, JSON, hex, base64, or a literal, array or dump of bytes.
    ///
    /// # Errors
    /// `empty-input`, `bad-text-encoding` or `bad-encoding`, with a hint if the cause is a known one.
    pub fn read(input: &'a [u8]) -> Result<Self> {
        Self::read_with(input, &Options::new())
    }

    /// As [`read`](Self::read), with the limits and the [field](Options::with_field) of `options`.
    ///
    /// # Errors
    /// As [`read`](Self::read), and `no-such-field`.
    pub fn read_with(input: &'a [u8], options: &Options) -> Result<Self> {
        Self::decode(input, options).map_err(|it| explain_unread(it, input, options))
    }

    /// As [`read_with`](Self::read_with), for one line of a stream, which cannot be a raw message.
    ///
    /// # Errors
    /// As [`read_with`](Self::read_with).
    pub fn read_line(line: &'a str, options: &Options) -> Result<Self> {
        Self::decode_line(line, options).map_err(|it| explain_unread(it, line.as_bytes(), options))
    }

    /// The message in `input`, which is known to be stored as `encoding`.
    ///
    /// # Errors
    /// `bad-text-encoding` or `bad-encoding`.
    pub fn read_as(input: &'a [u8], encoding: Encoding) -> Result<Self> {
        let bytes = match encoding {
            Encoding::Raw => input.into(),
            Encoding::Json => notation::into_bytes(text(input)?),
            Encoding::Hex => hex(&text(input)?)?.into(),
            Encoding::Base64 => base64(&text(input)?)?.into(),
            Encoding::Notation => return Self::read(input),
        };
        Ok(Self::new(input, (bytes, encoding)))
    }

    /// As [`read_with`](Self::read_with), where the input may also be bare CBOR, which has no opening
    /// bytes to tell it from text. See [`is_ambiguous`](Self::is_ambiguous).
    ///
    /// # Errors
    /// As [`read_with`](Self::read_with).
    pub fn read_cbor(input: &'a [u8], options: &Options) -> Result<Self> {
        let limits = options.limits;
        match Self::read_with(input, options) {
            picked if options.field.is_some() => picked,
            Ok(raw) if raw.encoding() == Encoding::Raw => Ok(raw),
            // What cannot be text is broken CBOR, and its parser has more to say.
            Err(_) if has_control_bytes(input) => Ok(Self::from(input)),
            decoded if !is_one_item(input, limits) => decoded,
            Ok(mut decoded) if is_one_item(decoded.bytes(), limits) => {
                decoded.is_ambiguous = true;
                Ok(decoded)
            }
            _ => Ok(Self::from(input)),
        }
    }
}

fn explain_unread(finding: Finding, input: &[u8], options: &Options) -> Finding {
    let whole = options.clone().with_field(None);
    let suspect = Suspect::new(input, input, &whole);
    match options.field {
        Some(_) => suspect.add_hint(finding),
        None => suspect.reword(finding),
    }
}

fn is_one_item(bytes: &[u8], limits: Limits) -> bool {
    let mut tokens = Tokenizer::new(bytes).with_limits(limits.into());
    while let Some(Ok(span)) = tokens.next() {
        if tokens.depth() == 0 {
            return span.end() == bytes.len();
        }
    }
    false
}

/// Takes a message apart, or any CBOR or JSON, as far as it can be read. Nothing is verified.
pub fn inspect<'a>(message: &'a Message<'_>, options: &Options) -> Inspection<'a> {
    inspect_and_explain(message, options, || as_detected(message, options))
}

/// As [`inspect`], reading plain CBOR even if it resembles a message.
pub fn inspect_cbor<'a>(message: &'a Message<'_>, options: &Options) -> Inspection<'a> {
    inspect_and_explain(message, options, || {
        plain::cbor(message.bytes(), options.limits)
    })
}

impl Format {
    /// As [`inspect`], reading the message as this format.
    pub fn inspect<'a>(self, message: &'a Message<'_>, options: &Options) -> Inspection<'a> {
        inspect_and_explain(message, options, || {
            as_format(self, message.bytes(), options)
        })
    }
}

fn inspect_and_explain<'a>(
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
