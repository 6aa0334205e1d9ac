//! What a payload should hold, as data that validation and JSON conversion both read.

use alloc::format;
use alloc::string::{String, ToString};

use data_encoding::BASE64;

use crate::Cid;
use crate::error::{Error, ErrorKind, excerpt};

pub(crate) struct ReceiptType {
    pub(crate) name: &'static str,
    /// The most that the encoded payload may take, in units of 1024 bytes.
    pub(crate) max_kb: Option<usize>,
    pub(crate) fields: &'static [Field],
}

#[derive(Clone, Copy)]
pub(crate) struct Field {
    pub(crate) name: &'static str,
    pub(crate) required: bool,
    pub(crate) kind: Kind,
    pub(crate) rule: Rule,
}

#[derive(Clone, Copy)]
pub(crate) enum Kind {
    Text,
    Choice(&'static [&'static str]),
    Int,
    Double,
    Bool,
    List(&'static Kind),
    Record(&'static [Field]),
}

/// A condition on a value, or on each text in a list.
#[derive(Clone, Copy)]
pub(crate) enum Rule {
    None,
    Between(i64, i64),
    /// A decimal with so many places, and its unit. The app multiplies it by ten to that power,
    /// which is also the most that it may be, and truncates.
    Scaled(u8, &'static str),
    MaxChars(usize),
    /// Usually a CID, and then in the one spelling.
    Reference,
    Did,
    DidOrCircle,
    Base64,
    Date,
    NotEmpty,
    AfterClaimedTime,
    /// As [`Rule::AfterClaimedTime`], but only when signing.
    Expiry,
}

pub(crate) const fn required(name: &'static str, kind: Kind) -> Field {
    Field {
        name,
        required: true,
        kind,
        rule: Rule::None,
    }
}

pub(crate) const fn optional(name: &'static str, kind: Kind) -> Field {
    Field {
        required: false,
        ..required(name, kind)
    }
}

impl Field {
    pub(crate) const fn obeying(self, rule: Rule) -> Self {
        Self { rule, ..self }
    }

    /// Whether this field holds Unix milliseconds.
    pub(crate) fn is_time(&self) -> bool {
        self.name.ends_with("_ms") || matches!(self.rule, Rule::AfterClaimedTime | Rule::Expiry)
    }
}

impl Kind {
    pub(crate) const fn description(self) -> &'static str {
        match self {
            Self::Text | Self::Choice(_) => "text",
            Self::Int => "an integer",
            Self::Double => "a double",
            Self::Bool => "a boolean",
            Self::List(_) => "an array",
            Self::Record(_) => "a map",
        }
    }
}

impl Rule {
    pub(crate) fn check_text(self, text: &str) -> Result<(), Error> {
        let wanted = match self {
            Self::Reference => return Cid::check_spelling(text),
            Self::MaxChars(limit) if text.len() > limit && text.chars().count() > limit => {
                let (found, unit) = (text.chars().count(), "characters");
                return Err(ErrorKind::TooLong { found, limit, unit }.into());
            }
            Self::Did if !text.starts_with("did:") => "a DID",
            Self::DidOrCircle if !text.starts_with("did:") && text != "circle" => {
                "a DID or the word `circle`"
            }
            Self::Base64 if decode_base64(text).is_none() => "padded base64",
            Self::Date if !is_date(text) => "a date as YYYY-MM-DD",
            _ => return Ok(()),
        };
        Err(invalid_value(text, wanted))
    }

    pub(crate) fn check_number(self, number: f64) -> Result<(), Error> {
        let (min, max) = match self {
            Self::Between(min, max) => (min, max),
            Self::Scaled(places, _) => (0, 100_i64.pow(places.into())),
            _ => return Ok(()),
        };
        if (min as f64..=max as f64).contains(&number) {
            return Ok(());
        }
        let found = format!("{number:?}");
        let wanted = format!("{min} to {max}");
        Err(out_of_range(found.trim_end_matches(".0"), wanted))
    }
}

pub(crate) fn unknown_field(name: &str, known: impl Iterator<Item = &'static str>) -> Error {
    let (name, known) = (excerpt(name), known.collect());
    ErrorKind::UnknownField { name, known }.into()
}

pub(crate) fn invalid_value(found: &str, wanted: impl Into<String>) -> Error {
    let (found, wanted) = (excerpt(found), wanted.into());
    ErrorKind::InvalidValue { found, wanted }.into()
}

pub(crate) fn out_of_range(found: impl ToString, wanted: impl Into<String>) -> Error {
    let (found, wanted) = (excerpt(&found.to_string()), wanted.into());
    ErrorKind::OutOfRange { found, wanted }.into()
}

/// Standard padded base64 in its one spelling. The library alone also takes padding midway.
pub(crate) fn decode_base64(text: &str) -> Option<alloc::vec::Vec<u8>> {
    let padded_midway = text.trim_end_matches('=').contains('=');
    BASE64
        .decode(text.as_bytes())
        .ok()
        .filter(|_| !padded_midway)
}

fn is_date(text: &str) -> bool {
    let &[y1, y2, y3, y4, b'-', m1, m2, b'-', d1, d2] = text.as_bytes() else {
        return false;
    };
    let number = |digits: &[u8]| {
        let append = |sum: u32, &digit| Some(sum * 10 + char::from(digit).to_digit(10)?);
        digits.iter().try_fold(0, append)
    };
    let Some(year) = number(&[y1, y2, y3, y4]) else {
        return false;
    };
    let days = match number(&[m1, m2]) {
        Some(2) if year % 4 == 0 && (year % 100 != 0 || year % 400 == 0) => 29,
        Some(2) => 28,
        Some(4 | 6 | 9 | 11) => 30,
        Some(1..=12) => 31,
        _ => return false,
    };
    number(&[d1, d2]).is_some_and(|day| (1..=days).contains(&day))
}
