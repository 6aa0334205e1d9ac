//! The one text form of keys and signatures: lower-case hex.

use core::fmt;

use data_encoding::HEXLOWER;

use crate::KeyError;

pub(crate) fn write(f: &mut fmt::Formatter<'_>, bytes: &[u8]) -> fmt::Result {
    write!(f, "{}", HEXLOWER.encode_display(bytes))
}

/// Decodes `text` into the start of `buffer`. `too_long` words the error for more bytes than fit.
pub(crate) fn read<'b>(
    text: &str,
    buffer: &'b mut [u8],
    too_long: fn(usize) -> KeyError,
) -> Result<&'b [u8], KeyError> {
    let stray = text.find(|digit| !matches!(digit, '0'..='9' | 'a'..='f'));
    let not_hex = KeyError::NotHex {
        offset: stray.unwrap_or(text.len()),
    };
    if stray.is_some() || text.len() % 2 == 1 {
        return Err(not_hex);
    }
    let length = text.len() / 2;
    let bytes = buffer.get_mut(..length).ok_or(too_long(length))?;
    HEXLOWER
        .decode_mut(text.as_bytes(), bytes)
        .map_err(|_| not_hex)?;
    Ok(bytes)
}
