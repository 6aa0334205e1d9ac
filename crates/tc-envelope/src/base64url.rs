//! The one spelling that TinyCongress has for binary data.

use alloc::string::String;

use data_encoding::BASE64URL_NOPAD;

use crate::error::{ErrorKind, excerpt};

/// Decodes exactly `N` bytes. Padding, the standard alphabet and leftover bits are refused.
pub(crate) fn decode<const N: usize>(text: &str) -> Result<[u8; N], ErrorKind> {
    let malformed = || ErrorKind::InvalidBase64 {
        found: excerpt(text),
    };
    let wanted = BASE64URL_NOPAD.encode_len(N);
    if text.len() != wanted {
        let in_alphabet = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'-' || byte == b'_';
        return Err(if text.bytes().all(in_alphabet) {
            ErrorKind::WrongLength {
                found: text.len(),
                wanted,
            }
        } else {
            malformed()
        });
    }
    let mut bytes = [0; N];
    BASE64URL_NOPAD
        .decode_mut(text.as_bytes(), &mut bytes)
        .map_err(|_| malformed())?;
    Ok(bytes)
}

pub(crate) fn encode(bytes: &[u8]) -> String {
    BASE64URL_NOPAD.encode(bytes)
}
