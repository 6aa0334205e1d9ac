//! Canonical bytes to and from the types that implement minicbor's traits.

use alloc::{format, string::String, string::ToString, vec::Vec};

use minicbor::{Decode, Decoder, Encode};

use crate::{Error, ErrorKind, Limits, Profile, Token, Tokenizer, check_with, repair_with};

/// The canonical encoding of any [`minicbor::Encode`] value.
///
/// Maps are sorted, lengths made definite and floats given the profile's width. No value changes.
///
/// ```
/// use canon_cbor::minicbor::{self, Decode, Encode};
/// use canon_cbor::{Profile, decode_minicbor, encode_minicbor};
///
/// #[derive(Debug, PartialEq, Encode, Decode)]
/// #[cbor(map)]
/// struct Reading<'a> {
///     #[b(1)] unit: &'a str,
///     #[n(2)] value: f64,
/// }
///
/// let reading = Reading { unit: "C", value: 18.5 };
/// let bytes = encode_minicbor(&reading, Profile::Core)?;
/// assert_eq!(bytes, b"\xa2\x01\x61C\x02\xf9\x4c\xa0");
/// assert_eq!(decode_minicbor::<Reading>(&bytes, Profile::Core)?, reading);
/// # Ok::<(), canon_cbor::Error>(())
/// ```
///
/// # Errors
///
/// If `Encode` fails or writes anything but one item, a map has a key twice, or the profile or the
/// depth limit forbids part of the value, as DAG-CBOR does `-0.0`. An offset is in what `Encode`
/// wrote.
pub fn encode_minicbor<T: Encode<()> + ?Sized>(
    value: &T,
    profile: Profile,
) -> Result<Vec<u8>, Error> {
    encode_minicbor_with(value, profile, Limits::new())
}

/// [`encode_minicbor`] with the caller's limits.
///
/// # Errors
///
/// As for [`encode_minicbor`].
pub fn encode_minicbor_with<T: Encode<()> + ?Sized>(
    value: &T,
    profile: Profile,
    limits: Limits,
) -> Result<Vec<u8>, Error> {
    let mut written = Vec::new();
    if let Err(error) = minicbor::encode(value, &mut written) {
        let message = with_cause(&error).into();
        return Err(ErrorKind::Serialize { message }.at(written.len()));
    }
    let canonical = repair_with(&written, profile, limits)?;
    if profile == Profile::DagCbor && canonical != written {
        for span in Tokenizer::new(&written).with_limits(limits).flatten() {
            if matches!(span.token(), Token::Float(zero) if zero == 0.0 && zero.is_sign_negative())
            {
                return Err(ErrorKind::NegativeZero.at(span.offset()));
            }
        }
    }
    Ok(canonical)
}

/// Reads any [`minicbor::Decode`] value from exactly one canonical item.
///
/// The type decides what fits it: minicbor's derive skips the fields that it does not know.
///
/// # Errors
///
/// As for [`check`](crate::check); then `cbor-deserialize`, where `Decode` fails or if it stops
/// short of the item's end.
pub fn decode_minicbor<'a, T: Decode<'a, ()>>(
    input: &'a [u8],
    profile: Profile,
) -> Result<T, Error> {
    decode_minicbor_with(input, profile, Limits::new())
}

/// [`decode_minicbor`] with the caller's limits.
///
/// # Errors
///
/// As for [`decode_minicbor`].
pub fn decode_minicbor_with<'a, T: Decode<'a, ()>>(
    input: &'a [u8],
    profile: Profile,
    limits: Limits,
) -> Result<T, Error> {
    check_with(input, profile, limits)?;
    let mut decoder = Decoder::new(input);
    let (message, offset) = match decoder.decode() {
        Ok(value) if decoder.position() == input.len() => return Ok(value),
        Ok(_) => {
            let message = "the type stops reading before the end of the item";
            (message.into(), decoder.position())
        }
        Err(error) => {
            let offset = error.position().unwrap_or(decoder.position());
            // The offset may yet be shifted, so the text must not keep a copy of it.
            let place = format!(" at position {offset}");
            let message = with_cause(&error)
                .replacen(&format!(" in map or array starting{place}"), "", 1)
                .replacen(&place, "", 1);
            (message, offset)
        }
    };
    Err(ErrorKind::deserialize(&message).at(offset.min(input.len())))
}

/// minicbor leaves a type's own error out of its text.
fn with_cause(error: &dyn core::error::Error) -> String {
    match error.source() {
        Some(cause) => format!("{error}: {cause}"),
        None => error.to_string(),
    }
}
