//! Text in UTF-8 or UTF-16.

use std::borrow::Cow;

use zeroize::Zeroizing;

use super::error::DecodeError;

/// Either ends a line, so a CRLF leaves an empty one between them.
pub(crate) const LINE_ENDS: [char; 2] = ['\r', '\n'];
pub(super) const BYTE_ORDER_MARK: char = '\u{feff}';

/// UTF-8 or UTF-16 text, without its byte-order mark.
pub(crate) fn text(input: &[u8]) -> Result<Cow<'_, str>, DecodeError> {
    if input.starts_with(b"\xff\xfe\0\0") || input.starts_with(b"\0\0\xfe\xff") {
        return Err(DecodeError::Utf32);
    }
    let Some(order) = Utf16::detect(input) else {
        return Ok(Cow::Borrowed(
            utf8(input)?.trim_start_matches(BYTE_ORDER_MARK),
        ));
    };
    let bad = |offset| DecodeError::BadText {
        encoding: "UTF-16",
        offset,
    };
    // It may be a secret key, so it never moves as it grows.
    let room = order
        .units(input)
        .map(|unit| if unit < 0x80 { 1 } else { 3 });
    let (mut text, mut offset) = (Zeroizing::new(String::with_capacity(room.sum())), 0);
    for character in char::decode_utf16(order.units(input)) {
        let character = character.map_err(|_| bad(offset))?;
        offset += 2 * character.len_utf16();
        if character != BYTE_ORDER_MARK || !text.is_empty() {
            text.push(character);
        }
    }
    if offset == input.len() {
        Ok(Cow::Owned(std::mem::take(&mut *text)))
    } else {
        Err(bad(offset))
    }
}

pub(super) fn utf8(bytes: &[u8]) -> Result<&str, DecodeError> {
    str::from_utf8(bytes).map_err(|error| {
        let (encoding, offset) = ("UTF-8", error.valid_up_to());
        // Text in a legacy code page has no controls, and is mostly ASCII.
        let high = bytes.iter().filter(|byte| !byte.is_ascii()).count();
        match bytes
            .iter()
            .any(|byte| byte.is_ascii() && is_control(char::from(*byte)))
            || (high > 8 && high > bytes.len() / 3)
        {
            true => DecodeError::Binary { offset },
            false => DecodeError::BadText { encoding, offset },
        }
    })
}

/// A character that text does not have. An escape may colour a log.
pub(crate) fn is_control(character: char) -> bool {
    character.is_control() && !character.is_whitespace() && character != '\x1b'
}

/// Whether the input cannot be text.
pub(crate) fn has_control_bytes(input: &[u8]) -> bool {
    !text(input).is_ok_and(|text| text.chars().all(|c| c.is_whitespace() || !c.is_control()))
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Utf16 {
    Little,
    Big,
}

impl Utf16 {
    /// By the byte-order mark, or else by the zero half of an opening ASCII character.
    pub(super) fn detect(input: &[u8]) -> Option<Self> {
        match input {
            [0xff, 0xfe, ..] | [1..0x80, 0, ..] => Some(Self::Little),
            [0xfe, 0xff, ..] | [0, 1..0x80, ..] => Some(Self::Big),
            _ => None,
        }
    }

    pub(super) fn units(self, bytes: &[u8]) -> impl DoubleEndedIterator<Item = u16> {
        bytes.as_chunks().0.iter().map(move |&pair| match self {
            Self::Little => u16::from_le_bytes(pair),
            Self::Big => u16::from_be_bytes(pair),
        })
    }
}
