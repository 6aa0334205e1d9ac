//! Whether a JSON copy says the same as the signed value.
//!
//! A copy may differ only in ways that encoding erases: `20` for `20.0`, null for an absent
//! field, and the order of an array that the encoder sorts.

use alloc::string::String;
use alloc::vec::Vec;
use alloc::{format, vec};
use core::cmp::Ordering;

use canon_cbor::{Reader, Type};
use canon_json::Kind;

use super::read::{Json, Members, exact_integer, items, text};
use crate::Dialect;
use crate::error::{Error, ErrorKind, excerpt};
use crate::parse::sort_key;
use crate::schema::decode_base64;

#[derive(Clone, Copy)]
pub(super) struct Comparison {
    dialect: Dialect,
}

// The steps stay apart: unoptimised, one frame for them all would not fit the stack at the depth ceiling.
impl Comparison {
    pub(super) fn new(dialect: Dialect) -> Self {
        Self { dialect }
    }

    /// Compares with the reader's next item, and moves past it if they agree.
    pub(super) fn check(self, json: Json<'_>, signed: &mut Reader<'_>) -> Result<(), Error> {
        match (json.kind(), signed.peek().ok()) {
            (Kind::Object, Some(Type::Map)) => {
                check_members(json, signed, |_, json, signed| self.check(json, signed))
            }
            (Kind::Array, Some(Type::Array)) => self.check_items(json, signed, None),
            _ => check_scalar(json, signed),
        }
    }

    pub(super) fn check_blobs(self, json: Json<'_>, signed: &mut Reader<'_>) -> Result<(), Error> {
        match json.kind() {
            Kind::Array => self.check_items(json, signed, Some("cid")),
            _ => Err(mismatch(Some(json), describe(signed))),
        }
    }

    /// `sort_field` is the member that the items sort by, if they are not plain texts.
    fn check_items(
        self,
        json: Json<'_>,
        signed: &mut Reader<'_>,
        sort_field: Option<&str>,
    ) -> Result<(), Error> {
        let start = signed.clone();
        self.check_in_turn(json, items(json)?, signed)
            .or_else(|error| {
                *signed = start;
                self.check_reordered(json, signed, sort_field, error)
            })
    }

    fn check_in_turn<'a>(
        self,
        json: Json<'a>,
        copies: impl Iterator<Item = Json<'a>>,
        signed: &mut Reader<'_>,
    ) -> Result<(), Error> {
        let (array, mut count) = (signed.array()?, 0);
        for copy in copies {
            self.check(copy, signed)
                .map_err(|error| under_item(error, json, copy))?;
            count += 1;
        }
        if count < array.len() {
            return Err(mismatch(None, describe(signed)));
        }
        Ok(signed.end(array)?)
    }

    /// The verdict on an array whose items, as they stand, gave `error`.
    fn check_reordered(
        self,
        json: Json<'_>,
        signed: &mut Reader<'_>,
        sort_field: Option<&str>,
        error: Error,
    ) -> Result<(), Error> {
        let count = items(json)?.count();
        if count != signed.clone().array()?.len() {
            return Err(mismatch(Some(json), describe(signed)));
        }
        if self.dialect != Dialect::Spec || !is_sorted(signed.clone(), sort_field)? {
            return Err(error);
        }
        let mut copies = Vec::with_capacity(count);
        copies.extend(items(json)?);
        match sort_field {
            Some(field) => copies.sort_by_cached_key(|copy| copy.get(field)?.as_str()),
            None => copies.sort_unstable_by(text_order),
        }
        self.check_in_turn(json, copies.into_iter(), signed)
    }
}

/// What is no text comes first, and equal items keep their order.
fn text_order(a: &Json<'_>, b: &Json<'_>) -> Ordering {
    let by_text = match (a.chars(), b.chars()) {
        (Some(a), Some(b)) => a.cmp(b),
        (a, b) => a.is_some().cmp(&b.is_some()),
    };
    by_text.then(a.span().start.cmp(&b.span().start))
}

fn under_item(error: Error, array: Json<'_>, item: Json<'_>) -> Error {
    let all = array.items().into_iter().flatten();
    error.under_index(all.take_while(|it| it.span() != item.span()).count())
}

fn is_sorted(mut array: Reader<'_>, sort_field: Option<&str>) -> Result<bool, Error> {
    let mut previous = "";
    for _ in 0..array.array()?.len() {
        match sort_key(array.clone(), sort_field) {
            Some(key) if previous <= key => previous = key,
            _ => return Ok(false),
        }
        array.skip()?;
    }
    Ok(true)
}

fn check_scalar(json: Json<'_>, signed: &mut Reader<'_>) -> Result<(), Error> {
    let start = signed.clone();
    let agrees = match (json.kind(), signed.peek()?) {
        (Kind::Bool, Type::Bool) => json.as_bool() == Some(signed.bool()?),
        (Kind::String, Type::Text) => text(json)? == signed.text()?,
        (Kind::String, Type::Bytes) => {
            decode_base64(&text(json)?).as_deref() == Some(signed.bytes()?)
        }
        (Kind::Number, Type::Float) => json.text().parse() == Ok(signed.float()?),
        (Kind::Number, Type::Unsigned | Type::Negative) => {
            exact_integer(json.text()) == Some(signed.wide_int()?)
        }
        _ => false,
    };
    agrees
        .then_some(())
        .ok_or_else(|| mismatch(Some(json), describe(&start)))
}

pub(super) fn check_absent(json: Json<'_>) -> Result<(), Error> {
    json.is_null()
        .then_some(())
        .ok_or_else(|| mismatch(Some(json), None))
}

/// As for a header's payload, except that the app's decimals are not scaled in this column.
#[cfg(feature = "sqlite")]
pub(crate) fn check_payload_column(
    text: &str,
    envelope: &crate::parse::Envelope<'_>,
) -> Result<(), Error> {
    // Our own rows are spared the index of a parse, which can be twelve times their CBOR.
    if super::write::is_payload_column(text, envelope) {
        return Ok(());
    }
    let column = super::syntax::parse(text.as_bytes(), envelope.limits)?;
    check_members(
        column.root(),
        &mut envelope.payload.reader(),
        |name, json, signed| {
            if let Some(copy) = json.as_number_text()
                && let Some((scaled, factor)) = super::write::as_scaled(envelope, name, signed)
            {
                // The author's row has the decimal as it was typed, and a receiver's has it divided back.
                let agrees =
                    |copy: f64| (copy * factor).trunc() == scaled || copy == scaled / factor;
                let differs = || mismatch(Some(json), Some(format!("{:?}", scaled / factor)));
                return copy
                    .parse()
                    .is_ok_and(agrees)
                    .then_some(())
                    .ok_or_else(differs);
            }
            Comparison::new(envelope.dialect).check(json, signed)
        },
    )
}

fn check_members(
    json: Json<'_>,
    signed: &mut Reader<'_>,
    check: impl Fn(&str, Json<'_>, &mut Reader<'_>) -> Result<(), Error>,
) -> Result<(), Error> {
    let members = Members::of(json)?;
    let mut is_signed = vec![false; members.iter().len()];
    let map = signed.map()?;
    while signed.has_next() {
        let (name, member) = next_member(&members, &mut is_signed, signed)?;
        check(name, member, signed).map_err(|error| error.under(name))?;
    }
    check_unsigned_members(&members, &is_signed)?;
    Ok(signed.end(map)?)
}

/// Reads the next signed name, and finds and marks its copy.
fn next_member<'s, 'j>(
    members: &Members<'j>,
    is_signed: &mut [bool],
    signed: &mut Reader<'s>,
) -> Result<(&'s str, Json<'j>), Error> {
    let name = signed.text()?;
    let missing = || mismatch(None, describe(signed)).under(name);
    let (index, member) = members.find(name).ok_or_else(missing)?;
    if let Some(mark) = is_signed.get_mut(index) {
        *mark = true;
    }
    Ok((name, member))
}

fn check_unsigned_members(members: &Members<'_>, is_signed: &[bool]) -> Result<(), Error> {
    if !is_signed.contains(&false) {
        return Ok(());
    }
    let mut unsigned = members
        .iter()
        .zip(is_signed)
        .filter(|(_, is_signed)| !**is_signed);
    unsigned.try_for_each(|((name, member), _)| check_absent(*member).map_err(|e| e.under(name)))
}

fn mismatch(json: Option<Json<'_>>, signed: Option<String>) -> Error {
    let found = json.map_or("nothing".into(), |json| match json.kind() {
        Kind::Null | Kind::Bool | Kind::Number => excerpt(json.text()),
        Kind::String => format!("{:?}", excerpt(&json.as_str().unwrap_or_default())),
        Kind::Array => format!("an array of {}", json.items().map_or(0, Iterator::count)),
        Kind::Object => "an object".into(),
    });
    let signed = signed.unwrap_or("nothing".into());
    Error::from(ErrorKind::HeaderMismatch { found, signed }).at(json.map(|json| json.span().start))
}

/// The reader's next item, if it has one.
fn describe(signed: &Reader<'_>) -> Option<String> {
    let mut signed = signed.clone();
    Some(match signed.peek().ok()? {
        Type::Unsigned | Type::Negative => format!("{}", signed.wide_int().ok()?),
        Type::Bool => format!("{}", signed.bool().ok()?),
        Type::Float => format!("{:?}", signed.float().ok()?),
        Type::Text => format!("{:?}", excerpt(signed.text().ok()?)),
        Type::Array => format!("an array of {}", signed.array().ok()?.len()),
        Type::Map => "a map".into(),
        _ => "a byte string".into(),
    })
}
