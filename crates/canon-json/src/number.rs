//! Numbers: the grammar, and the ECMAScript form of RFC 8785 section 3.2.2.3.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use crate::error::{Error, ErrorKind, Place, excerpt};
use crate::parse::Purpose;
use crate::tape::{Form, ONES, word_at, zero_bytes};
use crate::warning::Warnings;

/// No two decimals of this many significant digits share a double, so such a decimal is already
/// the shortest way to write its double.
pub(crate) const EXACT_DIGITS: usize = 15;

/// Appends `value` to `out` as a canonical JSON number.
///
/// ```
/// let mut out = Vec::new();
/// canon_json::write_number(1e21, &mut out)?;
/// assert!(canon_json::write_number(f64::NAN, &mut out).is_err());
/// assert_eq!(out, b"1e+21");
/// # Ok::<(), canon_json::Error>(())
/// ```
///
/// # Errors
///
/// If `value` is NaN or an infinity.
pub fn write_number(value: f64, out: &mut Vec<u8>) -> Result<(), Error> {
    if !value.is_finite() {
        let kind = ErrorKind::NotFinite {
            found: format!("{value}"),
        };
        return Err(Error::new(kind, Place::Path(String::new())));
    }
    out.extend_from_slice(ryu_js::Buffer::new().format_finite(value).as_bytes());
    Ok(())
}

/// Validates the number at `start`, and gives the offset after it.
#[inline]
pub(crate) fn scan(
    text: &str,
    start: usize,
    purpose: Purpose,
    warnings: &mut Warnings,
) -> Result<(usize, Form), Error> {
    let bytes = text.as_bytes();
    let whole = start + usize::from(bytes.get(start) == Some(&b'-'));
    let point = digits_end(text, whole)?;
    let below_one = bytes.get(whole) == Some(&b'0');
    if below_one && point > whole + 1 {
        return Err(invalid(text, whole + 1, "no digit after a leading zero"));
    }
    let has_fraction = bytes.get(point) == Some(&b'.');
    let mut end = if has_fraction {
        digits_end(text, point + 1)?
    } else {
        point
    };

    if let Some(b'e' | b'E') = bytes.get(end) {
        let exponent = end + 1 + usize::from(matches!(bytes.get(end + 1), Some(b'+' | b'-')));
        end = digits_end(text, exponent)?;
        // Up to eight whole digits and an exponent under 300 cannot reach 1e308.
        let has_small_exponent = matches!(
            bytes.get(exponent - 1..end),
            Some([b'-', ..] | [_, _] | [_, _, _] | [_, ..b'3', _, _])
        );
        if (!has_small_exponent || point - whole > 8) && overflows(text, start, end, purpose)? {
            return Ok((end, Form::Plain));
        }
        return Ok((end, Form::Rewritten));
    }
    if point - whole > EXACT_DIGITS {
        if overflows(text, start, end, purpose)? {
            return Ok((end, Form::Plain));
        }
        let literal = text.get(start..end).unwrap_or_default();
        if !has_fraction && let Some(canonical) = rounded(literal) {
            warnings.rounded(start, literal, canonical);
        }
        return Ok((end, Form::Rewritten));
    }

    let form = if !has_fraction {
        let negative_zero = below_one && whole > start;
        if negative_zero {
            Form::Rewritten
        } else {
            Form::Plain
        }
    } else if end - whole - 1 > EXACT_DIGITS + usize::from(below_one)
        || below_one && is_tiny(bytes, point + 1, end)
    {
        Form::Rewritten
    } else if bytes.get(end - 1) == Some(&b'0') {
        Form::TrailingZeros
    } else {
        Form::Plain
    };
    Ok((end, form))
}

/// Whether a fraction is zero, which loses its sign, or under 1e-6, which takes an exponent.
#[inline]
fn is_tiny(bytes: &[u8], fraction: usize, end: usize) -> bool {
    zero_bytes(word_at(bytes, fraction) ^ (ONES * 0x30)) >= (end - fraction).min(6)
}

/// The offset after the one or more digits at `start`.
#[inline]
fn digits_end(text: &str, start: usize) -> Result<usize, Error> {
    let mut at = start;
    loop {
        let values = word_at(text.as_bytes(), at) ^ (ONES * 0x30);
        // Adding 0x76 sets the top bit of a byte over 9; a carry can disturb only later bytes.
        let others = (values.wrapping_add(ONES * 0x76) | values) & (ONES * 0x80);
        at += zero_bytes(others);
        if others != 0 {
            return if at > start {
                Ok(at)
            } else {
                Err(invalid(text, at, "a digit"))
            };
        }
    }
}

#[cold]
fn invalid(text: &str, at: usize, wanted: &'static str) -> Error {
    Error::unexpected(text, at, wanted, |found, wanted| ErrorKind::InvalidNumber {
        found,
        wanted,
    })
}

/// Whether a number is too large for a double, which is an error unless the text is only read.
fn overflows(text: &str, start: usize, end: usize, purpose: Purpose) -> Result<bool, Error> {
    let literal = text.get(start..end).unwrap_or_default();
    let overflows = !value(literal).is_finite();
    if overflows && purpose == Purpose::Canonical {
        let found = excerpt(literal);
        return Err(Error::at(start, ErrorKind::NumberOverflow { found }));
    }
    Ok(overflows)
}

/// The canonical form of an integer literal, if that is another number.
pub(crate) fn rounded(integer: &str) -> Option<String> {
    let mut buffer = ryu_js::Buffer::new();
    let canonical = buffer.format(value(integer));
    (canonical != integer && scientific(canonical) != scientific(integer)).then(|| canonical.into())
}

/// A valid literal in plain digits, if it is a whole number that the canonical form keeps.
#[cfg(feature = "serde")]
pub(crate) fn integer(literal: &str) -> Option<alloc::borrow::Cow<'_, str>> {
    if literal.len() <= EXACT_DIGITS && !literal.contains(['.', 'e', 'E']) {
        return Some(if literal == "-0" { "0" } else { literal }.into());
    }
    if value(literal) % 1.0 != 0.0 || rounded(literal).is_some() {
        return None;
    }
    let exact = scientific(literal);
    let Some((sign, rest)) = exact.split_once("0.") else {
        return Some(exact.into());
    };
    let (digits, exponent) = rest.split_once('e')?;
    let width: usize = exponent.parse().ok()?;
    Some(format!("{sign}{digits:0<width$}").into())
}

/// The double nearest to a valid literal.
#[inline]
pub(crate) fn value(literal: &str) -> f64 {
    // `core` stops reading an exponent past 65,535, which a long run of zeros can cancel.
    let parsed = if literal.len() < 60_000 {
        literal.parse()
    } else {
        scientific(literal).parse()
    };
    parsed.unwrap_or(f64::NAN)
}

/// A valid literal as `0.DIGITSeN` with no spare zeros: one spelling for each number.
#[cold]
fn scientific(literal: &str) -> String {
    let (mantissa, exponent) = literal.split_once(['e', 'E']).unwrap_or((literal, "0"));
    let (sign, mantissa) = mantissa
        .strip_prefix('-')
        .map_or(("", mantissa), |rest| ("-", rest));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = [whole, fraction].concat();
    let significant = digits.trim_start_matches('0');
    if significant.is_empty() {
        return "0".into();
    }
    let saturated = if exponent.starts_with('-') {
        i64::MIN
    } else {
        i64::MAX
    };
    let exponent = i128::from(exponent.parse().unwrap_or(saturated));
    let exponent = exponent + significant.len() as i128 - fraction.len() as i128;
    format!("{sign}0.{}e{exponent}", significant.trim_end_matches('0'))
}

/// Appends the canonical form of a valid literal.
#[inline]
pub(crate) fn rewrite(literal: &str, form: Form, out: &mut Vec<u8>) {
    let mut buffer = ryu_js::Buffer::new();
    let canonical = match form {
        Form::TrailingZeros => literal.trim_end_matches('0').trim_end_matches('.'),
        _ => buffer.format_finite(value(literal)),
    };
    out.extend_from_slice(canonical.as_bytes());
}
