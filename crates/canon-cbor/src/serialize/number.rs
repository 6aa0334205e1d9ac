//! Numbers that serde does not hand over as 64 bits.

use alloc::boxed::Box;

use crate::{Error, ErrorKind, Value, rules};

/// With `arbitrary_precision`, which any crate in a build can turn on, serde_json passes each
/// number as a struct of this name that holds its text.
pub(super) const JSON_NUMBER: &str = "$serde_json::private::Number";

pub(super) fn unsigned(value: u128) -> Value<'static> {
    from_bignum(rules::POSITIVE_BIGNUM, &value.to_be_bytes())
}

pub(super) fn signed(value: i128) -> Value<'static> {
    match u128::try_from(value) {
        Ok(value) => unsigned(value),
        Err(_) => from_bignum(rules::NEGATIVE_BIGNUM, &(!value).to_be_bytes()),
    }
}

/// The shortest form of the integer that tag 2 or 3 makes of these digits.
pub(super) fn from_bignum(tag: u64, mut digits: &[u8]) -> Value<'static> {
    while let [0, rest @ ..] = digits {
        digits = rest;
    }
    if digits.len() > 8 {
        return Value::Tag(tag, Box::new(digits.to_vec().into()));
    }
    let argument = digits
        .iter()
        .fold(0, |high, &digit| high << 8 | u64::from(digit));
    match tag {
        rules::POSITIVE_BIGNUM => Value::Unsigned(argument),
        _ => Value::Negative(argument),
    }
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
