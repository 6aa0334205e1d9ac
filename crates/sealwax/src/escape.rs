//! Keeps other people's text from acting on a terminal or hiding what it says.

use std::fmt::{self, Display, Write};
use std::io;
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
pub(crate) fn text(text: impl Display) -> impl Display {
    struct Escaping<'a, 'f>(&'a mut fmt::Formatter<'f>);
    impl Write for Escaping<'_, '_> {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            if is_plain_ascii(text) {
                return self.0.write_str(text);
            }
            pieces(text).try_for_each(|(safe, hazard)| {
                self.0.write_str(safe)?;
                hazard.map_or(Ok(()), |it| write!(self.0, "{}", it.escape_default()))
            })
        }
    }
    fmt::from_fn(move |f| write!(Escaping(f), "{text}"))
}

/// Writes one line of JSON, with each hazard as a `\u` escape.
pub(crate) fn write_json(
    out: &mut impl io::Write,
    value: &impl serde::Serialize,
) -> io::Result<()> {
    value.serialize(&mut serde_json::Serializer::with_formatter(
        &mut *out, Escapes,
    ))?;
    out.write_all(b"\n")
}

/// As [`write_json`], for JSON text that is on one line already.
pub(crate) fn write_json_line(out: &mut impl io::Write, json: &str) -> io::Result<()> {
    write_json_text(out, json)?;
    out.write_all(b"\n")
}

fn write_json_text(out: &mut (impl io::Write + ?Sized), json: &str) -> io::Result<()> {
    pieces(json).try_for_each(|(safe, hazard)| {
        out.write_all(safe.as_bytes())?;
        let mut units = [0; 2];
        let units = hazard.map_or(&[][..], |it| it.encode_utf16(&mut units));
        units
            .iter()
            .try_for_each(|unit| write!(out, "\\u{unit:04x}"))
    })
}

struct Escapes;

impl serde_json::ser::Formatter for Escapes {
    fn write_string_fragment<W: io::Write + ?Sized>(
        &mut self,
        out: &mut W,
        text: &str,
    ) -> io::Result<()> {
        write_json_text(out, text)
    }

    fn write_raw_fragment<W: io::Write + ?Sized>(
        &mut self,
        out: &mut W,
        json: &str,
    ) -> io::Result<()> {
        write_json_text(out, json)
    }
}

/// Each run of safe text, with the hazard that ends it.
fn pieces(text: &str) -> impl Iterator<Item = (&str, Option<char>)> {
    let (mut rest, is_plain) = (Some(text), is_plain_ascii(text));
    std::iter::from_fn(move || {
        let text = rest.take()?;
        let found = (!is_plain).then(|| text.char_indices().find(|(_, it)| is_hazard(*it)));
        let Some((at, hazard)) = found.flatten() else {
            return Some((text, None));
        };
        rest = Some(&text[at + hazard.len_utf8()..]);
        Some((&text[..at], Some(hazard)))
    })
}
