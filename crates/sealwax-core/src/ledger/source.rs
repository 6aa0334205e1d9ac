//! What a transaction came as. Any bytes at all are a transaction of some variant, so it is this
//! that tells one from text that was misread.

use cose_thread::ledger::{Layout, Transaction};

use crate::finding::{Finding, Remedy, Result};
use crate::input::{self, Encoding, Message, notation};
use crate::options::Options;

/// A variant, a party and a nonce.
const SHORTEST: usize = 41;
const BYTE_ORDER_MARKS: [&[u8]; 4] = [b"\xef\xbb\xbf", b"\xff\xfe", b"\xfe\xff", b"\0\0\xfe\xff"];
const GZIP: &[u8] = b"\x1f\x8b\x08";

/// A transaction as the input gives it.
pub(super) enum Source {
    Json(Vec<u8>),
    /// Binary, or one run of hex or base64.
    Plain(Vec<u8>),
    /// A literal, an array, a dump, or hex with separators.
    Written(Vec<u8>),
}

impl Source {
    pub(super) fn read(input: &[u8], options: &Options) -> Result<Self> {
        options.limits.check_size(input.len() as u64)?;
        // Four variants are numbered as white space is, so the first byte does not tell binary from text.
        if input::has_control_bytes(input) {
            return Ok(Self::Plain(input.into()));
        }
        let message = Message::read_with(input, options)?;
        let bytes = message.bytes();
        if message.encoding() == Encoding::Json {
            return Ok(Self::Json(bytes.into()));
        }
        // The bytes may be text in turn, as in `b'05b0…'`.
        if !is_known(bytes)
            && !input::has_control_bytes(bytes)
            && let Ok(inner) = Message::read(bytes)
        {
            notation::check_one_reading(bytes)?;
            match inner.encoding() {
                Encoding::Json => return Ok(Self::Json(inner.bytes().into())),
                Encoding::Raw => {}
                _ => return Ok(Self::Written(inner.bytes().into())),
            }
        }
        let has_gap = |text: &str, marks: &str| {
            text.trim()
                .contains(|it: char| it.is_whitespace() || marks.contains(it))
        };
        let is_one_run = input::text(input).is_ok_and(|text| match message.encoding() {
            Encoding::Hex => !has_gap(&text, ":,-"),
            Encoding::Base64 => !has_gap(&text, ""),
            _ => false,
        });
        Ok(match is_one_run {
            true => Self::Plain(bytes.into()),
            false => Self::Written(bytes.into()),
        })
    }

    /// As [`read`](Self::read), but refuses whatever may have been misread.
    pub(super) fn to_sign(input: &[u8], options: &Options) -> Result<Self> {
        let source = Self::read(input, options)?;
        notation::check_one_reading(input)?;
        let (Self::Plain(bytes) | Self::Written(bytes)) = &source else {
            return Ok(source);
        };
        check_is_no_damaged_text(bytes)?;
        let has_layout = |variant: &&u8| Layout::ALL.iter().any(|it| it.variant() == **variant);
        let Some(variant) = bytes.first().filter(|it| !has_layout(it)) else {
            return Ok(source);
        };
        let refuse = |why| {
            Finding::new(
                "unknown-transaction",
                format_args!("found the unknown variant {variant}, {why}"),
            )
        };
        match source {
            Self::Written(_) => Err(refuse(
                "so the input may have been misread; such a transaction is signed only as binary, or as one run of hex or base64",
            )),
            _ if bytes == input && is_marked(input) => Err(refuse(
                "in a file that opens as text or gzip does; if it is a transaction, give it as hex",
            )),
            _ if bytes.len() < SHORTEST && !options.allows_unknown => Err(refuse(
                "in fewer than the 41 bytes of a variant, a party and a nonce",
            )
            .because(Remedy::AllowUnknown)),
            _ => Ok(source),
        }
    }
}

fn is_known(bytes: &[u8]) -> bool {
    Transaction::decode(bytes).is_ok()
}

fn is_marked(file: &[u8]) -> bool {
    file.starts_with(GZIP) || BYTE_ORDER_MARKS.iter().any(|it| file.starts_with(it))
}

fn has_ascii_control(bytes: &[u8]) -> bool {
    let is_control = |it: &u8| it.is_ascii() && input::is_control(char::from(*it));
    bytes.iter().any(is_control)
}

/// Refuses text that passes for binary, through its code page or a stray control character.
fn check_is_no_damaged_text(bytes: &[u8]) -> Result<()> {
    // A transaction has zeros or other controls in it, and text in a legacy code page has none.
    let is_transaction = is_known(bytes) && has_ascii_control(bytes);
    if is_transaction || !looks_like_text(bytes) || !input::has_control_bytes(bytes) {
        return Ok(());
    }
    input::text(bytes)?;
    Err(Finding::new(
        "bad-text-encoding",
        "the text has a control character in it, such as a NUL or a colour code; take that out",
    ))
}

/// A transaction opens with its variant and a hash, of which about two bytes in five are printable.
fn looks_like_text(bytes: &[u8]) -> bool {
    let unmarked = BYTE_ORDER_MARKS
        .iter()
        .find_map(|mark| bytes.strip_prefix(*mark))
        .unwrap_or(bytes);
    let opening = &unmarked[..unmarked.len().min(32)];
    let is_narrow = match has_ascii_control(unmarked) {
        true => is_mostly_letters(opening, 1) && is_letter(opening[0]),
        false => is_mostly_letters(opening, 1) || is_mostly_letters(unmarked, 1),
    };
    let is_wide = |width| is_mostly_letters(opening, width) || is_mostly_letters(unmarked, width);
    is_narrow || is_wide(2) || is_wide(4)
}

/// In UTF-8, UTF-16 and UTF-32 an ASCII character is one byte among `width`, beside zeros.
fn is_mostly_letters(bytes: &[u8], width: usize) -> bool {
    let is_character = |unit: &&[u8]| {
        let mut others = unit.iter().filter(|it| **it != 0);
        others.next().is_some_and(|it| is_letter(*it)) && others.next().is_none()
    };
    let letters = bytes.chunks_exact(width).filter(is_character).count();
    letters >= 4 && 8 * letters >= 7 * (bytes.len() / width)
}

fn is_letter(byte: u8) -> bool {
    byte.is_ascii_graphic() || byte.is_ascii_whitespace() || byte == 0x1b
}
