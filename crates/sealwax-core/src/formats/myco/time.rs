//! A Myco envelope's time, as people write it.

use jiff::Timestamp;

use crate::finding::{Finding, Result, quoted};
use crate::json::Field;

/// Unix milliseconds. A number that looks like another unit is refused, unless it `is_literal`,
/// and then it comes with a warning.
pub(super) fn read(field: &Field<'_>, is_literal: bool) -> Result<(i64, Option<Finding>)> {
    if let Some(text) = field.node.as_str().filter(|_| field.digits().is_none()) {
        return Ok((from_rfc_3339(field, &text)?, None));
    }
    let time: i64 = field.wide_integer()?;
    // In its unit, each range starts in 2001 and goes on for more than two centuries.
    let (code, unit) = match time {
        1_000_000_000..10_000_000_000 => ("time-in-seconds", "seconds"),
        1_000_000_000_000_000..10_000_000_000_000_000 => ("time-too-fine", "microseconds"),
        1_000_000_000_000_000_000..9_000_000_000_000_000_000 => ("time-too-fine", "nanoseconds"),
        _ => return Ok((time, None)),
    };
    let found = format!("found {time}, which looks like {unit}; wanted milliseconds");
    match is_literal {
        true => Ok((time, Some(field.refuse(code, found)))),
        false => Err(field.refuse(
            "bad-time",
            format_args!("{found}, or the name \"t\" to sign it as it is"),
        )),
    }
}

fn from_rfc_3339(field: &Field<'_>, text: &str) -> Result<i64> {
    let refuse = |wanted| {
        field.refuse(
            "bad-time",
            format_args!("found {}, wanted {wanted}", quoted(text)),
        )
    };
    let time: Timestamp = text.trim().parse().map_err(|_| {
        refuse("milliseconds as a number, or an RFC 3339 time with its offset, such as 2026-01-01T00:00:00Z")
    })?;
    // The parser would move a leap second and round an offset, and the envelope would drop finer digits.
    let (clock, offset) = clock_and_offset(text);
    if clock.replace(':', "").get(4..6) == Some("60") {
        Err(refuse("no leap second, which Unix time lacks"))
    } else if offset.get(..2) > Some("23") || offset.contains(['.', ',']) {
        Err(refuse("an offset from -23:59 to +23:59"))
    } else if time.subsec_nanosecond() % 1_000_000 != 0 {
        Err(refuse("whole milliseconds"))
    } else {
        Ok(time.as_millisecond())
    }
}

/// The time of day and the digits of the offset, in a timestamp that has parsed.
fn clock_and_offset(timestamp: &str) -> (&str, &str) {
    let unannotated = timestamp.trim().split('[').next().unwrap_or_default();
    let (_, time) = unannotated.split_once(['T', 't', ' ']).unwrap_or_default();
    time.split_once(['Z', 'z', '+', '-']).unwrap_or_default()
}
