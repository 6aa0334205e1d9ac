//! What an input is instead of a message, and the way out. Nothing here changes a verdict.

use canon_cbor::{Profile, Reader};

use crate::finding::{Cause, Finding, Remedy, quoted};
use crate::identity::{Format, starts_with_header};
use crate::input::members::{as_json, children, step};
use crate::input::notation::{in_input, in_text, in_value};
use crate::input::{is_control, text};
use crate::inspect::unsigned_part;
use crate::options::Options;

/// A larger input is searched only at its start, so that refusing stays cheap.
const MOST_SEARCHED: usize = 1 << 20;
/// How many places are tried for the start of a message, or for a member that holds one.
const MOST_TRIED: usize = 256;

const MISTAKES: &[fn(&Suspect<'_>) -> Option<Mistake>] = &[
    other_file,
    re_encoded,
    wrapped,
    in_member,
    several_lines,
    diagnostic,
    prefixed,
    unsigned,
];

/// An input that was refused, and may be something else than a message.
pub(crate) struct Suspect<'a> {
    /// As it was given.
    stored: &'a [u8],
    /// As far as it could be decoded.
    bytes: &'a [u8],
    options: &'a Options,
}

struct Mistake {
    id: &'static str,
    found: String,
    way_out: &'static str,
    cause: Cause,
    offset: Option<usize>,
    field: Option<String>,
}

impl Mistake {
    fn named(id: &'static str, found: impl Into<String>, way_out: &'static str) -> Self {
        Self {
            id,
            found: found.into(),
            way_out,
            cause: Cause::Other,
            offset: None,
            field: None,
        }
    }

    fn with(self, remedy: Remedy) -> Self {
        Self {
            cause: remedy.into(),
            ..self
        }
    }
}

impl<'a> Suspect<'a> {
    pub(crate) fn new(stored: &'a [u8], bytes: &'a [u8], options: &'a Options) -> Self {
        Self {
            stored,
            bytes,
            options,
        }
    }

    /// Puts the mistake in place of a refusal that only says that the input is no message.
    pub(crate) fn reword(&self, finding: Finding) -> Finding {
        let Some(mistake) = self.mistake(&finding) else {
            return finding;
        };
        // Text that opens with a bracket was never meant as JSON.
        let code = if finding.cause() == Cause::Leftover && mistake.offset.is_some() {
            "bad-encoding"
        } else {
            finding.code()
        };
        Finding::new(code, mistake.found)
            .at(None::<&str>, mistake.offset)
            .with_hint(Some((mistake.id, mistake.way_out)))
            .with_field(mistake.field)
            .because(mistake.cause)
    }

    /// Adds the mistake as a hint to a format's own refusal.
    pub(crate) fn add_hint(&self, finding: Finding) -> Finding {
        let Some(mistake) = self.mistake(&finding) else {
            return finding;
        };
        let hint = format!("{}; {}", mistake.found, mistake.way_out);
        finding
            .with_hint(Some((mistake.id, hint)))
            .with_field(mistake.field)
            .because(mistake.cause)
    }

    fn mistake(&self, finding: &Finding) -> Option<Mistake> {
        let is_explained =
            finding.hint().is_some() || finding.remedy().is_some_and(|it| it != Remedy::NameFormat);
        MISTAKES
            .iter()
            .filter(|_| !is_explained)
            .find_map(|find| find(self))
    }

    /// The format of `bytes`, if they are a well-formed message.
    fn format_of(&self, bytes: &[u8]) -> Option<&'static str> {
        let format = Format::detect(bytes).filter(|_| bytes.len() <= MOST_SEARCHED)?;
        let report = (format.protocol().inspect)(bytes, self.options);
        report.error().is_none().then(|| format.title())
    }

    fn stored_if_small(&self) -> Option<&'a [u8]> {
        Some(self.stored).filter(|stored| stored.len() <= MOST_SEARCHED)
    }
}

fn other_file(input: &Suspect<'_>) -> Option<Mistake> {
    let compressed = |name, way_out| {
        Mistake::named(
            "compressed",
            format!("the input is compressed with {name}"),
            way_out,
        )
    };
    let cose = |name| {
        Mistake::named(
            "other-cose-profile",
            format!("this is COSE of another profile, a {name}"),
            "read it with a general COSE library",
        )
    };
    Some(match input.bytes {
        [0x1f, 0x8b, 0x08, ..] => compressed("gzip", "pipe it through `gunzip`"),
        [0x78, 0x01 | 0x5e | 0x9c | 0xda, ..] => {
            compressed("zlib", "inflate it, as `pigz -dz` does")
        }
        [0x28, 0xb5, 0x2f, 0xfd, ..] => compressed("zstd", "pipe it through `zstd -d`"),
        [0xd0, 0x83, ..] | [0xd8, 0x60, 0x84, ..] => cose("COSE_Encrypt"),
        [0xd1, 0x84, ..] | [0xd8, 0x61, 0x85, ..] => cose("COSE_Mac"),
        bytes if bytes.starts_with(b"SQLite format 3\0") => Mistake::named(
            "database",
            "this is a SQLite database, not a message",
            "select the column that holds the message",
        )
        .with(Remedy::ReadAsChain),
        _ => return None,
    })
}

/// Binary is hardly ever valid text, so text that is full of controls and odd characters was binary.
fn re_encoded(input: &Suspect<'_>) -> Option<Mistake> {
    let text = text(input.bytes.get(..MOST_SEARCHED).unwrap_or(input.bytes)).ok()?;
    let odd = text
        .chars()
        .filter(|it| !it.is_ascii() || *it == '?')
        .count();
    (odd >= 8 && text.contains(is_control) && !starts_with_header(input.bytes)).then(|| {
        Mistake::named(
            "re-encoded",
            "binary was re-encoded as text, as by PowerShell's `>` or a decoding as UTF-8, which loses bytes",
            "it must be captured again: write it straight to a file, or as hex or base64",
        )
    })
}

fn wrapped(input: &Suspect<'_>) -> Option<Mistake> {
    let (mut rest, mut outermost) = (input.bytes, None);
    for _ in 0..4 {
        let mut reader = Reader::new(rest, Profile::Core);
        let (wrapper, inner) = match reader.tag() {
            Ok(tag) => (format!("CBOR tag {tag}"), &rest[reader.offset()..]),
            Err(_) => ("a CBOR byte string".to_owned(), reader.bytes().ok()?),
        };
        let wrapper = outermost.get_or_insert(wrapper);
        if let Some(format) = input.format_of(inner) {
            let start = inner.as_ptr().addr() - input.bytes.as_ptr().addr();
            let found = format!(
                "there is {wrapper} around the {format} message, which starts at byte {start}"
            );
            return Some(Mistake::named(
                "wrapped",
                found,
                "take off the bytes before it",
            ));
        }
        rest = inner;
    }
    None
}

fn in_member(input: &Suspect<'_>) -> Option<Mistake> {
    let (limits, mut tries) = (input.options.limits, 0..MOST_TRIED);
    let json = as_json(
        input.bytes.get(..MOST_SEARCHED).unwrap_or(input.bytes),
        limits,
    )
    .ok()?;
    let before = input
        .options
        .field
        .as_ref()
        .map_or(String::new(), |path| format!("{path}."));
    let mut queue = std::collections::VecDeque::from([(before, json)]);
    while let Some((before, outer)) = queue.pop_front() {
        for ((name, value), _) in children(outer).zip(&mut tries) {
            let path = format!("{before}{}", step(&name));
            let Some(format) = in_value(value, limits)
                .ok()
                .and_then(|(bytes, _)| input.format_of(&bytes))
            else {
                queue.push_back((path + ".", value));
                continue;
            };
            let found = format!(
                "the JSON is no message itself, but its member {} holds a {format} message",
                quoted(&path)
            );
            let mistake = Mistake::named("message-in-member", found, "read that member alone")
                .with(Remedy::PickField);
            return Some(Mistake {
                field: Some(path),
                ..mistake
            });
        }
    }
    None
}

fn several_lines(input: &Suspect<'_>) -> Option<Mistake> {
    let start = &input.stored[..input.stored.len().min(MOST_SEARCHED)];
    let text = text(start).ok()?;
    let is_whole = |line: &&str| match in_text((*line).into(), input.options.limits) {
        Ok((bytes, _)) => {
            input.format_of(&bytes).is_some()
                || (line.starts_with('{') && as_json(&bytes, input.options.limits).is_ok())
        }
        Err(_) => false,
    };
    let lines = text.lines().map(str::trim).filter(|line| !line.is_empty());
    (lines.take(2).filter(is_whole).count() == 2).then(|| {
        Mistake::named(
            "several-messages",
            "the input has a message on each line",
            "read one a line",
        )
        .with(Remedy::ReadLines)
    })
}

fn diagnostic(input: &Suspect<'_>) -> Option<Mistake> {
    let text = text(input.stored_if_small()?).ok()?;
    let opens = text
        .trim_start()
        .trim_start_matches(|it: char| it.is_ascii_digit())
        .starts_with(['(', '[', '{']);
    let has_bytes = [" h'", "[h'", "(h'", ",h'", ":h'"]
        .iter()
        .any(|mark| text.contains(mark));
    (opens && has_bytes && as_json(text.as_bytes(), input.options.limits).is_err()).then(|| {
        let found = "this is CBOR's diagnostic notation, which describes a message and does not fix its bytes";
        Mistake { offset: Some(0), ..Mistake::named("diagnostic-notation", found, "give the bytes themselves, as binary, hex or base64") }
    })
}

fn prefixed(input: &Suspect<'_>) -> Option<Mistake> {
    let decoded = text(input.stored_if_small()?);
    let stored = decoded
        .as_ref()
        .map_or(input.stored, |text| text.as_bytes());
    // A broken array of messages has its own fault.
    if let [b'[', rest @ ..] = stored.trim_ascii_start()
        && let [b'"' | b'{', ..] = rest.trim_ascii_start()
    {
        return None;
    }
    let prefix = stored
        .iter()
        .take(1024)
        .take_while(|byte| !byte.is_ascii() || !is_control(char::from(**byte)));
    let starts = (1..)
        .zip(prefix)
        .filter(|(_, byte)| b" \t\n:=,;|".contains(byte));
    let mut starts = starts.map(|(start, _)| start).filter(|start| {
        stored
            .get(*start)
            .is_some_and(|it| !it.is_ascii_whitespace())
    });
    let format_at = |start: usize| {
        let rest = &stored[start..];
        let line = rest.split(|byte| *byte == b'\n').next()?;
        let word = line.split(|byte| b" \t,;|".contains(byte)).next()?;
        [word, line, rest, rest.strip_suffix(b"\n").unwrap_or(rest)]
            .into_iter()
            .find_map(|it| input.format_of(&in_input(it, input.options.limits).ok()?.0))
    };
    let (start, format) = starts
        .by_ref()
        .take(32)
        .find_map(|start| Some((start, format_at(start)?)))?;
    let found =
        format!("other text comes before the {format} message, which starts at byte {start}");
    let way_out = "cut off the topic or log prefix, as `cut -d ' ' -f 2-` does, or have the tool print the payload alone";
    Some(Mistake {
        offset: Some(start),
        ..Mistake::named("text-before-message", found, way_out)
    })
}

fn unsigned(input: &Suspect<'_>) -> Option<Mistake> {
    let bytes = Some(input.bytes).filter(|bytes| bytes.len() <= MOST_SEARCHED)?;
    let limits = input.options.limits;
    let what = match (as_json(bytes, limits), Format::detect(bytes)) {
        (Ok(json), Some(format)) if format.is_json() => {
            let is_signed = children(json)
                .any(|(name, _)| name.to_lowercase().starts_with("sig") && name != "signer");
            (!is_signed).then(|| format!("the fields of a {} message", format.title()))?
        }
        _ => unsigned_part(bytes, limits)?,
    };
    let found = format!("this is {what}, an unsigned preimage with no signature to check");
    Some(Mistake::named(
        "unsigned",
        found,
        "give the signed message that holds it, or sign it",
    ))
}

/// Adds a hint if a whole message of `format` is followed by bytes that come from how it was saved.
pub(crate) fn explain_leftover(finding: Finding, format: Format, bytes: &[u8]) -> Finding {
    let is_leftover = finding.cause() == Cause::Leftover && finding.hint().is_none();
    let rest = finding.offset().and_then(|end| bytes.get(end..));
    match rest.filter(|rest| is_leftover && !rest.is_empty()) {
        Some(rest) if rest.trim_ascii().is_empty() => {
            let hint =
                "a line break was added after the binary message; save it without one, or as hex";
            finding.with_hint(Some(("line-break-added", hint)))
        }
        Some(rest) if Format::detect(rest).is_some_and(|next| next == format || next.is_json()) => {
            let hint = (
                "several-messages",
                "another message follows; give one a line",
            );
            finding.with_hint(Some(hint)).because(Remedy::ReadLines)
        }
        _ => finding,
    }
}
