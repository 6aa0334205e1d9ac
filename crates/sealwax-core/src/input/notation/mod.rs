//! The ways in which bytes are written down as text. Each reader gives exactly the bytes that were
//! meant, or refuses. They may be a secret key, so none grows a buffer as it fills it.

mod array;
mod dump;
mod literal;

use std::borrow::Cow;

use super::Encoding;
use super::binary::binary;
use super::error::DecodeError;
use super::text::{Utf16, text};
use crate::finding::Finding;
use crate::identity::{Format, starts_with_header};
use crate::options::Limits;

/// `None` if the text is not in this notation at all.
type Reading = Option<Result<Vec<u8>, DecodeError>>;
type Reader = fn(&str, Limits) -> Reading;

/// Tried in order on trimmed text, before plain hex and base64, which a dump would pass for.
const NOTATIONS: &[(&str, Reader)] = &[
    ("a bytes literal", literal::bytes),
    ("a hex or base64 literal", literal::encoded),
    ("hex after \\x", literal::escaped_hex),
    ("a Node Buffer", literal::node_buffer),
    ("a quoted string", literal::quoted),
    ("an array of byte values", array::read),
    ("a dump with offsets", dump::read),
    ("hex with comments", literal::commented_hex),
];

/// No signed message is shorter, and few bytes could spell the opening of one by chance.
const SHORTEST_MESSAGE: usize = 64;

/// Bytes, and how they were spelt.
pub(crate) struct Spelt {
    pub(crate) bytes: Vec<u8>,
    pub(crate) encoding: Encoding,
    pub(crate) name: &'static str,
}

/// The bytes that `text` spells, or `None` if it is JSON of its own.
pub(crate) fn spelt(text: &str, limits: Limits) -> Result<Option<Spelt>, DecodeError> {
    let trimmed = text.trim();
    let found = NOTATIONS
        .iter()
        .find_map(|(name, read)| Some((*name, read(trimmed, limits)?)));
    let (bytes, encoding, name) = match found {
        Some((name, bytes)) => (bytes?, Encoding::Notation, name),
        None if trimmed.starts_with(['{', '[']) => return Ok(None),
        None => match binary(text)? {
            (bytes, Encoding::Hex) => (bytes, Encoding::Hex, "hex"),
            (bytes, encoding) => (bytes, encoding, "base64"),
        },
    };
    match bytes.is_empty() {
        true => Err(DecodeError::Empty),
        false => Ok(Some(Spelt {
            bytes,
            encoding,
            name,
        })),
    }
}

/// Whether `text` has a column of offsets, or may have, which plain hex would take for data.
pub(crate) fn may_have_offsets(text: &str) -> bool {
    dump::read(text.trim(), Limits::new().with_max_size(text.len())).is_some()
}

/// A message's own bytes, and how they were stored.
pub(crate) type Decoded<'a> = (Cow<'a, [u8]>, Encoding);

/// The message in a whole input.
pub(crate) fn in_input(input: &[u8], limits: Limits) -> Result<Decoded<'_>, DecodeError> {
    let marked = input.starts_with(b"\xef\xbb\xbf") || Utf16::detect(input).is_some();
    let is_text = |byte: &u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
    if starts_with_header(input) || !(marked || input.first().is_none_or(is_text)) {
        return Ok((input.into(), Encoding::Raw));
    }
    in_text(text(input)?, limits)
}

pub(crate) fn in_text(text: Cow<'_, str>, limits: Limits) -> Result<Decoded<'_>, DecodeError> {
    match spelt(&text, limits) {
        // Unless it spells a message, such an object is a document of key numbers.
        Ok(None) => Ok(
            match array::by_position(&text).filter(|it| is_message(it)) {
                Some(bytes) => (bytes.into(), Encoding::Notation),
                None => (into_bytes(text), Encoding::Json),
            },
        ),
        Ok(Some(Spelt {
            bytes, encoding, ..
        })) => {
            let bytes = spelt_twice(&bytes, limits).unwrap_or(bytes);
            let is_json = encoding == Encoding::Notation && bytes.starts_with(b"{\"");
            Ok((
                bytes.into(),
                if is_json { Encoding::Json } else { encoding },
            ))
        }
        Err(error @ (DecodeError::Notation(_) | DecodeError::DumpTooLarge { .. })) => Err(error),
        Err(_) if starts_with_header(text.as_bytes()) => Err(DecodeError::HeaderLine),
        Err(error) => {
            let opens_json = |at: &usize| text[at + 1..].trim_start().starts_with(['"', '{', '}']);
            let json = text
                .match_indices(['{', '['])
                .map(|(at, _)| at)
                .take(8)
                .find(opens_json);
            Err(json.map_or(error, |offset| DecodeError::BeforeJson { offset }))
        }
    }
}

/// The message in a well-formed JSON value.
pub(crate) fn in_value(json: &str, limits: Limits) -> Result<Decoded<'_>, Finding> {
    if !json.starts_with(['"', '[', '{']) {
        return Err(Finding::new(
            "wrong-type",
            format_args!("found {json:.32}, wanted a message"),
        ));
    }
    Ok(in_text(json.into(), limits)?)
}

/// The message that `bytes` spell in turn, if they are its text, as in `b'd284…'`.
fn spelt_twice(bytes: &[u8], limits: Limits) -> Option<Vec<u8>> {
    let may_be_text = bytes.first().is_some_and(u8::is_ascii_graphic) && !starts_with_header(bytes);
    let inner = spelt(str::from_utf8(may_be_text.then_some(bytes)?).ok()?, limits)
        .ok()??
        .bytes;
    is_message(&inner).then_some(inner)
}

fn is_message(bytes: &[u8]) -> bool {
    bytes.len() >= SHORTEST_MESSAGE && Format::detect(bytes).is_some()
}

/// Refuses input to be signed that has two readings. A misread message merely fails to verify, but
/// misread input would get a good signature.
pub(crate) fn check_one_reading(input: &[u8]) -> Result<(), DecodeError> {
    match text(input).is_ok_and(|it| literal::has_two_readings(it.trim())) {
        true => Err(DecodeError::Notation(
            "a shell and Python read the backslashes in this quoted JSON differently; give the JSON without the quotes around it",
        )),
        false => Ok(()),
    }
}

pub(crate) fn into_bytes(text: Cow<'_, str>) -> Cow<'_, [u8]> {
    match text {
        Cow::Borrowed(text) => text.as_bytes().into(),
        Cow::Owned(text) => text.into_bytes().into(),
    }
}

const fn refuse(why: &'static str) -> Reading {
    Some(Err(DecodeError::Notation(why)))
}
