//! Dumps with a column of offsets: `xxd`, `hexdump -C`, `od -t x1`, a debugger's and their like.
//!
//! The offsets must count the bytes, and any column of text must agree with them.

use zeroize::Zeroizing;

use super::{Reading, refuse};
use crate::input::LINE_ENDS;
use crate::input::binary::hex;
use crate::input::error::DecodeError;
use crate::options::Limits;

const WORDS: &str = "this is a dump of 16-bit or wider words, whose byte order is unknown; dump it with `xxd`, `hexdump -C` or `od -t x1`";
const NOT_HEX: &str =
    "this dump does not give its bytes in hex; dump it with `xxd`, `hexdump -C` or `od -t x1`";
const STARS: &str = "the dump has a `*` line for repeated bytes, and its offsets do not say how many; dump it again with -v";
const OFFSETS: &str = "the dump's offset column does not count its bytes, so a line may be missing or cut; copy it whole";
const UNMARKED: &str = "the first group of each line may be an offset, or may be data; dump it with `xxd`, or give the hex alone";
const COLUMN: &str = "the dump's column of text disagrees with its hex, so one was edited or the words are little-endian; dump it again with `xxd`";

struct Row<'a> {
    offset: &'a str,
    has_colon: bool,
    data: &'a str,
    column: Option<&'a str>,
}

impl<'a> Row<'a> {
    fn read(line: &'a str) -> Option<Self> {
        let line = without_prefix(line);
        let width = line
            .bytes()
            .take(17)
            .take_while(u8::is_ascii_hexdigit)
            .count();
        let (offset, rest) = line.split_at(width);
        // gdb names the variable at each address: `0x2000 <buffer+8>:`.
        let symbol = rest.strip_prefix(" <").and_then(|it| it.split_once(">:"));
        let after_colon = symbol.map(|(_, rest)| rest).or(rest.strip_prefix(':'));
        let (has_colon, rest) = (after_colon.is_some(), after_colon.unwrap_or(rest));
        if !(1..=16).contains(&width) || !(rest.is_empty() || rest.starts_with([' ', '\t'])) {
            return None;
        }
        // `xxd` ends its data with two spaces, which the others also put in the middle of theirs.
        let gap = if has_colon && rest.trim_start().find(' ') != Some(2) {
            "  "
        } else {
            "   "
        };
        let padding = rest.len() - rest.trim_start().len();
        let ends = [gap, " |", " >"].map(|end| rest[padding..].find(end).map(|at| at + padding));
        let (data, column) = rest.split_at(ends.into_iter().flatten().min().unwrap_or(rest.len()));
        let (data, column) = match has_colon && gap.len() > 2 {
            true => split_at_text(rest, data.len()),
            false => (data, column),
        };
        Some(Self {
            offset,
            has_colon,
            data,
            column: Some(column.trim()).filter(|it| !it.is_empty()),
        })
    }

    fn groups(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        self.data.split_ascii_whitespace()
    }

    /// How many digits the first group has.
    fn group_width(&self) -> Option<usize> {
        self.groups().next().map(|it| without_prefix(it).len())
    }

    /// Whether the column, if there is one, shows these bytes.
    fn shows(&self, bytes: impl Iterator<Item = u8>) -> bool {
        let shown = |byte| {
            if matches!(byte, b' '..=b'~') {
                char::from(byte)
            } else {
                '.'
            }
        };
        let wanted = Zeroizing::new(bytes.map(shown).filter(|it| *it != ' ').collect::<String>());
        self.column.is_none_or(|column| {
            let framed = [('|', '|'), ('>', '<')]
                .map(|(left, right)| column.strip_prefix(left)?.strip_suffix(right));
            let agrees = |text: &str| text.chars().filter(|it| *it != ' ').eq(wanted.chars());
            framed.into_iter().flatten().any(agrees) || agrees(column)
        })
    }
}

fn without_prefix(digits: &str) -> &str {
    let rest = digits.strip_prefix("0x").or(digits.strip_prefix("0X"));
    rest.unwrap_or(digits)
}

/// In `xxd -g 1` two spaces end the data, and in a log of a kernel or a board they halve it.
fn split_at_text(rest: &str, end: usize) -> (&str, &str) {
    let (data, _) = rest.split_at(end);
    let is_pairs = |text: &str| {
        text.split_ascii_whitespace()
            .all(|it| it.len() == 2 && it.bytes().all(|digit| digit.is_ascii_hexdigit()))
    };
    let mut gaps = data
        .match_indices("  ")
        .map(|(at, _)| at)
        .filter(|at| !data[..*at].trim().is_empty());
    rest.split_at(
        gaps.find(|at| {
            !is_pairs(&data[*at..]) || data[..*at].split_ascii_whitespace().count() != 8
        })
        .unwrap_or(end),
    )
}

pub(super) fn read(text: &str, limits: Limits) -> Reading {
    // A line of a stream is long and all hex, and need not be searched for its end.
    let has_offset = !text.bytes().take(17).all(|it| it.is_ascii_hexdigit());
    let first = has_offset
        .then(|| Row::read(text.split(LINE_ENDS).next()?))
        .flatten();
    if !first.as_ref().is_some_and(|first| is_dump(first, text)) {
        if first.is_some_and(|first| may_be_dump(&first, text, limits)) {
            return refuse(UNMARKED);
        }
        let is_starred = text.starts_with(|it: char| it.is_ascii_hexdigit())
            && text.contains('*')
            && lines(text).any(|it| it == "*");
        return is_starred.then_some(Err(DecodeError::Notation(STARS)));
    }
    let first = first?;
    // A debugger's words have `0x`, and are in the processor's byte order.
    let is_of_numbers = !first.has_colon || first.data.contains(['x', 'X']);
    match first.group_width().unwrap_or(0) {
        2 if first.has_colon || !is_decimal(text) => {}
        4 | 8 | 16 if is_of_numbers => return refuse(WORDS),
        width if first.has_colon && width % 2 == 0 => {}
        _ => return refuse(NOT_HEX),
    }
    // `od` counts in octal unless it is told otherwise, and the text does not say.
    let radixes = if first.has_colon || first.column.is_some_and(|it| it.starts_with('|')) {
        &[16, 10][..]
    } else {
        &[16, 8, 10]
    };
    let mut readings = radixes.iter().map(|radix| bytes_of(text, *radix, limits));
    let is_starred = lines(text).any(|it| it == "*");
    let mut found = readings.next()?;
    for other in readings {
        match (&found, other) {
            (Ok(_), _) if !is_starred || radixes.len() == 2 => break,
            (Ok(bytes), Ok(others)) if *bytes != others => return refuse(STARS),
            (Err(DecodeError::DumpTooLarge { .. }), Ok(_)) => return refuse(STARS),
            (Err(_), other @ Ok(_)) => found = other,
            _ => {}
        }
    }
    Some(found)
}

fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.split(LINE_ENDS)
        .map(str::trim)
        .filter(|line| !line.is_empty())
}

fn later_rows(text: &str) -> impl Iterator<Item = Option<Row<'_>>> {
    lines(text).skip(1).filter(|it| *it != "*").map(Row::read)
}

/// Whether the first group of each line is plainly an offset, and not hex that is merely grouped.
fn is_dump(first: &Row<'_>, text: &str) -> bool {
    let Some(width) = first.group_width() else {
        return false;
    };
    let (length, is_alone) = (first.offset.len(), later_rows(text).next().is_none());
    let is_zero = first.offset.bytes().all(|digit| digit == b'0');
    let all_later = |holds: &dyn Fn(Row<'_>) -> bool| {
        !is_alone && later_rows(text).all(|row| row.is_some_and(holds))
    };
    match first.has_colon {
        // Hex may have a colon after each group.
        true if first.groups().any(|it| it.ends_with(':')) => false,
        true if is_alone => is_zero || length > width,
        true => is_zero || all_later(&|row| row.has_colon || row.data.is_empty()),
        false if length == width || length < 4 => false,
        false => {
            is_zero
                || (first.offset.starts_with('0') && all_later(&|row| row.offset.len() == length))
        }
    }
}

/// Whether text that passes for plain hex has first groups that behave as offsets do: one stands
/// before a colon, or they count the bytes, or they are wider than the rest and rise.
fn may_be_dump(first: &Row<'_>, text: &str, limits: Limits) -> bool {
    let Some(width) = first.group_width() else {
        return false;
    };
    if first.has_colon {
        return !first.data.contains(':');
    }
    let value = |row: &Row<'_>| u64::from_str_radix(row.offset, 16).ok();
    let rises = || {
        let mut last = value(first);
        later_rows(text).all(|row| {
            let next = row.as_ref().and_then(value);
            std::mem::replace(&mut last, next) < next
        })
    };
    let counts = || {
        [16, 10, 8]
            .into_iter()
            .any(|it| bytes_of(text, it, limits).map(Zeroizing::new).is_ok())
    };
    match later_rows(text).take(2).count() {
        0 => false,
        _ if first.offset.len() > width => rises(),
        // Of two lines of plain bytes, one pair in a hundred would seem to count.
        1 if first.offset.len() < 4 => value(first) == Some(0) && counts(),
        _ => rises() && counts(),
    }
}

/// `od -t u1` pads its numbers, and those below 100 would pass for hex.
fn is_decimal(text: &str) -> bool {
    let is_padded = |row: &Row<'_>| {
        row.column.is_none() && row.data.trim().split("  ").all(|it| !it.contains(' '))
    };
    let mut rows = lines(text).filter_map(Row::read);
    rows.all(|row| {
        (row.data.is_empty() || row.data.starts_with("  "))
            && is_padded(&row)
            && !row.data.contains(char::is_alphabetic)
    })
}

fn bytes_of(text: &str, radix: u32, limits: Limits) -> Result<Vec<u8>, DecodeError> {
    let mut bytes = Zeroizing::new(Vec::with_capacity(text.len() / 2));
    let (mut base, mut last_row, mut repeats) = (None, 0..0, false);
    let fault = |repeats| DecodeError::Notation(if repeats { STARS } else { OFFSETS });
    for line in lines(text) {
        if line == "*" {
            repeats = true;
            continue;
        }
        let row = Row::read(line).ok_or(fault(false))?;
        let offset = usize::from_str_radix(row.offset, radix).ok();
        let offset = offset.and_then(|it| it.checked_sub(*base.get_or_insert(it)));
        match offset
            .and_then(|it| it.checked_sub(bytes.len()))
            .ok_or(fault(repeats))?
        {
            0 if !repeats => {}
            gap if !repeats || gap == 0 || gap.checked_rem(last_row.len()) != Some(0) => {
                return Err(fault(repeats));
            }
            gap if gap > limits.max_size.saturating_sub(bytes.len()) => {
                return Err(DecodeError::DumpTooLarge {
                    limit: limits.max_size,
                });
            }
            gap => {
                (0..gap / last_row.len()).for_each(|_| bytes.extend_from_within(last_row.clone()))
            }
        }
        let data = Zeroizing::new(hex(row.data).map_err(|_| DecodeError::Notation(NOT_HEX))?);
        check_row(&row, &data)?;
        (last_row, repeats) = (bytes.len()..bytes.len() + data.len(), false);
        bytes.extend_from_slice(&data);
    }
    if repeats {
        Err(fault(true))
    } else {
        Ok(std::mem::take(&mut *bytes))
    }
}

fn check_row(row: &Row<'_>, data: &[u8]) -> Result<(), DecodeError> {
    if !row.shows(data.iter().copied()) {
        return Err(DecodeError::Notation(COLUMN));
    }
    // `xxd -e` reverses each group, which only the column can show.
    let width = row
        .groups()
        .next()
        .map_or(1, |group| group.len() / 2)
        .max(1);
    let reversed = || {
        data.chunks(width)
            .flat_map(|group| group.iter().rev().copied())
    };
    match width > 2 && row.shows(reversed()) && !reversed().eq(data.iter().copied()) {
        true => Err(DecodeError::Notation(WORDS)),
        false => Ok(()),
    }
}
