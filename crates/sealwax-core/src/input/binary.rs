//! Bytes written as hex or base64. They may be a secret key, so no copy is left unwiped.

use data_encoding::{BASE64_NOPAD, BASE64URL_NOPAD, HEXLOWER_PERMISSIVE};
use zeroize::{Zeroize, Zeroizing};

use super::Encoding;
use super::error::DecodeError;
use super::text::LINE_ENDS;

/// Hex if the text has nothing but hex digits and separators, and otherwise base64.
pub(crate) fn binary(text: &str) -> Result<(Vec<u8>, Encoding), DecodeError> {
    let decoded = match hex(text) {
        Ok(bytes) => (bytes, Encoding::Hex),
        Err(DecodeError::BadCharacter { offset: in_hex }) => match base64(text) {
            Ok(bytes) => (bytes, Encoding::Base64),
            // Whichever reading got further is the one that was meant.
            Err(DecodeError::BadCharacter { offset }) => {
                return Err(DecodeError::BadCharacter {
                    offset: offset.max(in_hex),
                });
            }
            Err(error) => return Err(error),
        },
        Err(error) => return Err(error),
    };
    if decoded.0.is_empty() {
        Err(DecodeError::Empty)
    } else {
        Ok(decoded)
    }
}

/// Hex in either case. Groups of whole bytes may start with `0x` and stand apart by spaces,
/// colons, commas or hyphens; a line that has more than two digits may break anywhere.
pub(crate) fn hex(text: &str) -> Result<Vec<u8>, DecodeError> {
    if let Some(bytes) = decode(&HEXLOWER_PERMISSIVE, text.as_bytes()) {
        return Ok(bytes);
    }
    let mut digits = Zeroizing::new(Vec::with_capacity(text.len()));
    let mut odd_group = None;
    let (mut at_group_start, mut wrapped, mut line_start) = (true, false, 0);
    let mut characters = text.char_indices().peekable();
    while let Some((offset, character)) = characters.next() {
        let prefix = at_group_start
            && character == '0'
            && characters
                .next_if(|(_, next)| matches!(next, 'x' | 'X'))
                .is_some();
        let half_byte = digits.len() % 2 == 1;
        if character.is_whitespace() {
            at_group_start = true;
            if LINE_ENDS.contains(&character) && digits.len() > line_start {
                // A shorter line is one byte, perhaps without its leading zero.
                wrapped = digits.len() - line_start > 2;
                line_start = digits.len();
            }
        } else if prefix || matches!(character, ':' | ',' | '-') {
            odd_group = odd_group.or(half_byte.then_some(offset));
            at_group_start = !prefix;
        } else if character.is_ascii_hexdigit() {
            // "1 2" might be one byte or two, so it is neither.
            odd_group = odd_group.or((half_byte && at_group_start && !wrapped).then_some(offset));
            digits.push(character as u8);
            (at_group_start, wrapped) = (false, false);
        } else {
            return Err(DecodeError::BadCharacter { offset });
        }
    }
    match (odd_group, text.trim_end().len()) {
        (Some(offset), _) => Err(DecodeError::OddHex { offset }),
        (None, offset) => {
            decode(&HEXLOWER_PERMISSIVE, &digits).ok_or(DecodeError::OddHex { offset })
        }
    }
}

/// Base64 in either alphabet, padded or not, wrapped or not.
pub(crate) fn base64(text: &str) -> Result<Vec<u8>, DecodeError> {
    if let Some(bytes) = decode(&BASE64_NOPAD, text.trim_end_matches('=').as_bytes()) {
        return Ok(bytes);
    }
    let mut symbols = Zeroizing::new(Vec::with_capacity(text.len()));
    for (offset, character) in text.char_indices() {
        match character {
            'A'..='Z' | 'a'..='z' | '0'..='9' | '+' | '/' | '-' | '_' | '=' => {
                symbols.push(character as u8);
            }
            _ if character.is_whitespace() => {}
            _ => return Err(DecodeError::BadCharacter { offset }),
        }
    }
    while symbols.pop_if(|symbol| *symbol == b'=').is_some() {}
    let has = |set: &[u8]| symbols.iter().any(|symbol| set.contains(symbol));
    let alphabet = match (has(b"="), has(b"+/"), has(b"-_")) {
        (true, ..) => return Err(DecodeError::BadBase64("goes on after its padding")),
        (_, true, true) => return Err(DecodeError::BadBase64("mixes the two alphabets")),
        (_, _, true) => &BASE64URL_NOPAD,
        _ => &BASE64_NOPAD,
    };
    decode(alphabet, &symbols).ok_or(DecodeError::BadBase64(
        "stops in the middle of a byte, so it may be cut short",
    ))
}

fn decode(encoding: &data_encoding::Encoding, text: &[u8]) -> Option<Vec<u8>> {
    let mut bytes = vec![0; encoding.decode_len(text.len()).ok()?];
    match encoding.decode_mut(text, &mut bytes) {
        Ok(_) => Some(bytes),
        Err(partial) => {
            // With the block in which it stopped.
            let written = bytes.len().min(partial.written + 4);
            bytes[..written].zeroize();
            None
        }
    }
}
