//! Keeps other people's text from acting on a terminal or hiding what it says.

use std::borrow::Cow;
use std::fmt::Write;
use std::sync::LazyLock;

use regex_syntax::hir::{Class, ClassUnicodeRange, Hir, HirKind};

/// Controls, format characters, line and paragraph separators, and whatever else Unicode says to
/// draw as nothing.
const HAZARDS: &str = r"[\p{Cc}\p{Cf}\p{Zl}\p{Zp}\p{Default_Ignorable_Code_Point}]";

/// Whether a terminal would act on `character`, or hide it.
pub(crate) fn is_hazard(character: char) -> bool {
    static RANGES: LazyLock<Vec<ClassUnicodeRange>> =
        LazyLock::new(|| match regex_syntax::parse(HAZARDS).map(Hir::into_kind) {
            Ok(HirKind::Class(Class::Unicode(class))) => class.ranges().to_vec(),
            _ => vec![ClassUnicodeRange::new('\0', char::MAX)],
        });
    if character.is_ascii() {
        return character.is_ascii_control();
    }
    let next = RANGES.partition_point(|range| range.end() < character);
    RANGES.get(next).is_some_and(|it| it.start() <= character)
}

fn is_plain_ascii(text: &str) -> bool {
    // Folded without an early exit, which lets the compiler check many bytes at once.
    text.bytes()
        .fold(true, |plain, byte| plain & (b' '..=b'~').contains(&byte))
}

/// `text` on one line, with each hazard spelt out as Rust would.
pub(crate) fn text(text: &str) -> Cow<'_, str> {
    replace_hazards(text, |hazard, escaped| {
        escaped.extend(hazard.escape_default())
    })
}

/// The same JSON value, with each hazard as a `\u` escape. `json` must be on one line.
pub(crate) fn json(json: &str) -> Cow<'_, str> {
    replace_hazards(json, |hazard, escaped| {
        for unit in hazard.encode_utf16(&mut [0; 2]) {
            let _ = write!(escaped, "\\u{unit:04x}");
        }
    })
}

fn replace_hazards(text: &str, replace: impl Fn(char, &mut String)) -> Cow<'_, str> {
    if is_plain_ascii(text) || !text.contains(is_hazard) {
        return Cow::Borrowed(text);
    }
    let mut escaped = String::with_capacity(text.len() + 16);
    for character in text.chars() {
        if is_hazard(character) {
            replace(character, &mut escaped);
        } else {
            escaped.push(character);
        }
    }
    Cow::Owned(escaped)
}

/// `text` in quotes, escaped, and cut short if it is long: for use inside a message.
pub(crate) fn quoted(text: &str) -> String {
    const LONGEST: usize = 64;
    match text.char_indices().nth(LONGEST) {
        Some((end, _)) => format!("{:?}...", &text[..end]),
        None => format!("{text:?}"),
    }
}
