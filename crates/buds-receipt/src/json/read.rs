//! The values of parsed JSON, with this crate's errors for one that is absent or of the wrong type.

use alloc::borrow::Cow;
use alloc::vec::Vec;

use canon_json::{Kind, Node};

use crate::error::{Error, ErrorKind};

/// A value in a document.
pub(super) type Json<'a> = Node<'a, 'a>;

/// The members of an object, in order of name.
pub(super) struct Members<'a>(Vec<(Cow<'a, str>, Json<'a>)>);

impl<'a> Members<'a> {
    pub(super) fn of(json: Json<'a>) -> Result<Self, Error> {
        let object = json
            .members()
            .ok_or_else(|| wrong_type(json, "an object"))?;
        // Counted first, since a vector that doubles could take far more room than the text.
        let mut members = Vec::with_capacity(object.clone().count());
        members.extend(object.map(|member| (member.name(), member.value())));
        members.sort_unstable_by(|(a, _), (b, _)| a.cmp(b));
        Ok(Self(members))
    }

    pub(super) fn iter(&self) -> impl ExactSizeIterator<Item = &(Cow<'a, str>, Json<'a>)> {
        self.0.iter()
    }

    /// A member's position in [`iter`](Self::iter), and its value.
    pub(super) fn find(&self, name: &str) -> Option<(usize, Json<'a>)> {
        let index = self.0.binary_search_by_key(&name, |(name, _)| name).ok()?;
        Some((index, self.0.get(index)?.1))
    }

    /// Reads a member, if it is there and not null.
    pub(super) fn optional<T>(
        &self,
        name: &str,
        read: impl FnOnce(Json<'a>) -> Result<T, Error>,
    ) -> Result<Option<T>, Error> {
        let member = self.find(name).map(|(_, member)| member);
        let read = member.filter(|member| !member.is_null()).map(read);
        read.transpose().map_err(|error| error.under(name))
    }

    pub(super) fn required<T>(
        &self,
        name: &str,
        read: impl FnOnce(Json<'a>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let missing = || Error::from(ErrorKind::MissingField).under(name);
        self.optional(name, read)?.ok_or_else(missing)
    }
}

pub(super) fn text(json: Json<'_>) -> Result<Cow<'_, str>, Error> {
    json.as_str().ok_or_else(|| wrong_type(json, "text"))
}

pub(super) fn items(json: Json<'_>) -> Result<canon_json::Items<'_, '_>, Error> {
    json.items().ok_or_else(|| wrong_type(json, "an array"))
}

pub(super) fn wrong_type(json: Json<'_>, wanted: &'static str) -> Error {
    let found = match json.kind() {
        Kind::Null => "null",
        Kind::Bool => "a boolean",
        Kind::Number => "a number",
        Kind::String => "text",
        Kind::Array => "an array",
        Kind::Object => "an object",
    };
    Error::from(ErrorKind::WrongType { found, wanted }).at(json.span().start)
}

/// The whole number that a literal such as `20`, `20.0` or `2e1` stands for, with no rounding.
pub(super) fn exact_integer(literal: &str) -> Option<i128> {
    if let Ok(plain) = literal.parse::<i64>() {
        return Some(plain.into());
    }
    let (mantissa, exponent) = literal.split_once(['e', 'E']).unwrap_or((literal, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = [whole, fraction].concat();
    let significant = digits.trim_end_matches('0');
    if matches!(significant, "" | "-") {
        return Some(0);
    }
    let zeros = i64::try_from(digits.len() - significant.len()).ok()?;
    let places = i64::try_from(fraction.len()).ok()?;
    let power = exponent.parse::<i64>().ok()?.checked_add(zeros - places)?;
    let scale = 10_i128.checked_pow(power.try_into().ok()?)?;
    significant.parse::<i128>().ok()?.checked_mul(scale)
}
