//! Arrays of byte values, as C, Rust, Go, Python, JavaScript and JSON write them.

use zeroize::Zeroizing;

use super::{Reading, refuse};
use crate::input::LINE_ENDS;
use crate::options::Limits;

/// The values start within this many bytes.
const LONGEST_OPENING: usize = 160;

/// What may stand before the values, after any declaration, without its spaces, quotes and count.
const OPENINGS: &[&str] = &[
    "",
    "&",
    "vec!",
    "[]byte",
    "newbyte[]",
    "bytes(",
    "bytearray(",
    "Buffer.from(",
    "newUintArray(",
    "UintArray()",
    "Buffer()[UintArray]",
    "{type:Buffer,data:",
    "{data:",
];

pub(super) fn read(text: &str, _: Limits) -> Reading {
    let opening = &text.as_bytes()[..text.len().min(LONGEST_OPENING)];
    let mut starts = memchr::memchr2_iter(b'[', b'{', opening)
        .filter(|&at| opens_values(&text[..at], &text[at + 1..]));
    starts.find_map(|start| values_at(text, start))
}

/// What `JSON.stringify` makes of a `Uint8Array`: `{"0":210,"1":132}`.
pub(super) fn by_position(json: &str) -> Option<Vec<u8>> {
    let members = json.trim().strip_prefix('{')?.strip_suffix('}')?;
    let byte = |(position, member): (usize, &str)| {
        let (name, value) = member.split_once(':')?;
        let name = name.trim().strip_prefix('"')?.strip_suffix('"')?;
        value
            .trim()
            .parse()
            .ok()
            .filter(|_| name.parse() == Ok(position))
    };
    members.split(',').enumerate().map(byte).collect()
}

fn values_at(text: &str, start: usize) -> Reading {
    let closing = if text[start..].starts_with('[') {
        ']'
    } else {
        '}'
    };
    let (before, inside) = (&text[..start], &text[start + 1..]);
    let (values, after) = inside.split_once(closing)?;
    let counts = [count_before(before), count_after(before, after)?];
    if values.contains("more item") {
        return refuse(
            "Node cut the array short when it logged it; log `Buffer.from(bytes).toString('hex')` instead",
        );
    }
    let bytes = bytes_of(values)?;
    match counts
        .into_iter()
        .flatten()
        .all(|count| count == bytes.len())
    {
        true => Some(Ok(bytes)),
        false => refuse("the array has another number of values than it declares; copy it whole"),
    }
}

/// Whether the bracket between `before` and `after` opens the values, and is no part of a type.
fn opens_values(before: &str, after: &str) -> bool {
    let is_value = after
        .trim_start()
        .starts_with(|first: char| first.is_ascii_hexdigit() || "-/".contains(first));
    let (declaration, opening) = before.rsplit_once('=').unwrap_or(("", before));
    let is_plain =
        |it: char| it.is_ascii_alphanumeric() || it.is_whitespace() || "_[];:&<>*'".contains(it);
    is_value
        && declaration.chars().all(is_plain)
        && OPENINGS
            .iter()
            .any(|known| squeezed(opening).eq(known.chars()))
}

fn squeezed(text: &str) -> impl Iterator<Item = char> {
    text.chars()
        .filter(|it| !(it.is_whitespace() || it.is_ascii_digit() || "\"'".contains(*it)))
}

/// The number in `name[168] =`, `[u8; 168] =` or `Uint8Array(168)`.
fn count_before(before: &str) -> Option<usize> {
    let (inside, _) = before.split_once([']', ')'])?;
    inside.rsplit(['[', ';', '(']).next()?.trim().parse().ok()
}

/// The length that `xxd -i` declares after the values. The outer `None` is for any other text there.
fn count_after(before: &str, after: &str) -> Option<Option<usize>> {
    let closing: String = squeezed(after).take(64).collect();
    let wanted = match squeezed(before).take(3).collect::<String>().as_str() {
        "{ty" => "}",
        "{da" => ",type:Buffer}",
        _ if after
            .chars()
            .all(|it| it.is_whitespace() || ");,".contains(it)) =>
        {
            return Some(None);
        }
        _ => {
            let (name, count) = after.strip_suffix(';')?.split_once('=')?;
            let is_length =
                name.trim_end().to_ascii_lowercase().ends_with("len") && !name.contains(['[', '{']);
            return is_length
                .then(|| count.trim().parse().ok())
                .flatten()
                .map(Some);
        }
    };
    (closing == wanted).then_some(None)
}

fn bytes_of(values: &str) -> Option<Vec<u8>> {
    let tokens = || {
        let lines = values
            .split(LINE_ENDS)
            .map(|line| line.split("//").next().unwrap_or_default());
        let tokens = lines.flat_map(|line| line.split([',', ' ', '\t']));
        tokens.filter(|token| !token.is_empty())
    };
    // Rust's `{:x?}` has no prefix, and can be told from decimal only by a letter.
    let is_bare_hex = tokens().all(|token| token.len() <= 2)
        && tokens().any(|token| token.contains(char::is_alphabetic));
    let mut bytes = Zeroizing::new(Vec::with_capacity(tokens().count()));
    for token in tokens() {
        let token = token
            .strip_suffix("u8")
            .map_or(token, |digits| digits.trim_end_matches('_'));
        bytes.push(
            match token.strip_prefix("0x").or(token.strip_prefix("0X")) {
                _ if token.contains('+') => return None,
                Some(digits) => u8::from_str_radix(digits, 16).ok()?,
                None if is_bare_hex => u8::from_str_radix(token, 16).ok()?,
                // Octal in C, and hex from Rust.
                None if token.len() > 1 && token.starts_with('0') => return None,
                // Java's bytes are signed.
                None => token
                    .parse()
                    .or_else(|_| token.parse().map(i8::cast_unsigned))
                    .ok()?,
            },
        );
    }
    (!bytes.is_empty()).then(|| std::mem::take(&mut *bytes))
}
