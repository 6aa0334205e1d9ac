//! Numbers that serde does not hand over as 64 bits.

use alloc::{boxed::Box, vec::Vec};

use crate::{Error, ErrorKind, Value, rules};

/// With `arbitrary_precision`, which any crate in a build can turn on, serde_json passes each
/// number as a struct of this name that holds its text.
pub(super) const JSON_NUMBER: &str = "$serde_json::private::Number";

pub(super) fn unsigned(value: u128) -> Value<'static> {
    u64::try_from(value).map_or_else(|_| bignum(rules::POSITIVE_BIGNUM, value), Value::Unsigned)
}

pub(super) fn signed(value: i128) -> Value<'static> {
    if let Ok(value) = u128::try_from(value) {
        return unsigned(value);
    }
    let argument = (!value).cast_unsigned();
    u64::try_from(argument).map_or_else(
        |_| bignum(rules::NEGATIVE_BIGNUM, argument),
        Value::Negative,
    )
}

fn bignum(tag: u64, argument: u128) -> Value<'static> {
    let digits = argument.to_be_bytes().into_iter();
    let digits: Vec<u8> = digits.skip_while(|&digit| digit == 0).collect();
    Value::Tag(tag, Box::new(digits.into()))
}

/// The number that serde_json would have passed for this text without `arbitrary_precision`: an
/// integer if it fits 64 bits, and otherwise a double.
pub(super) fn from_json(text: &str) -> Result<Value<'static>, Error> {
    let wanted = "a JSON number that fits a double";
    match (
        text.parse::<u64>(),
        text.parse::<i64>(),
        text.parse::<f64>(),
    ) {
        (Ok(value), _, _) => Ok(value.into()),
        (_, Ok(value @ ..0), _) => Ok(value.into()),
        (_, _, Ok(value)) if value.is_finite() => Ok(value.into()),
        _ => Err(ErrorKind::OutOfRange { wanted }.into()),
    }
}
