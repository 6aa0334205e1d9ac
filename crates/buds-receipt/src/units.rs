//! Numbers that are valid, but may have been given in the wrong unit.

use alloc::format;
use core::ops::Range;

use crate::Warning;
use crate::parse::{Envelope, find};
use crate::schema::Rule;

/// As seconds, these are the years 1973 to 5138. As milliseconds, they all lie before April 1973.
const LIKELY_SECONDS: Range<i64> = 100_000_000..100_000_000_000;
/// As microseconds this is 1973, and as milliseconds the year 5138.
const LEAST_MICROSECONDS: i64 = 100_000_000_000_000;
/// Any percentage, and any likely number of grams.
const LIKELY_UNSCALED: Range<i64> = 1..100;

pub(crate) fn wrong_unit_warnings(envelope: &Envelope<'_>) -> impl Iterator<Item = Warning> {
    let in_other_unit = |field, found, path| match found {
        _ if LIKELY_SECONDS.contains(&found) => Some(Warning::TimeInSeconds { field, found, path }),
        LEAST_MICROSECONDS.. => Some(Warning::TimeTooFine { found, path }),
        _ => None,
    };
    let known = envelope.dialect.find_type(envelope.receipt_type);
    let in_payload = known
        .into_iter()
        .flat_map(|it| it.fields)
        .filter_map(move |field| {
            let found = find(envelope.payload.reader(), field.name)?.int().ok()?;
            let path = format!("payload.{}", field.name);
            match field.rule {
                Rule::Scaled(places, _) if LIKELY_UNSCALED.contains(&found) => {
                    Some(Warning::MaybeUnscaled {
                        found,
                        factor: 10_i64.pow(places.into()),
                        path,
                    })
                }
                _ if field.is_time() => in_other_unit(field.name, found, path),
                _ => None,
            }
        });
    let own = envelope
        .timestamp
        .and_then(|found| in_other_unit("timestamp", found, "timestamp".into()));
    own.into_iter().chain(in_payload)
}
