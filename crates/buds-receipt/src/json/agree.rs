//! Whether a JSON copy says the same as the signed value.
//!
//! A copy may differ only in ways that encoding erases: `20` for `20.0`, null for an absent
//! field, and the order of an array that the encoder sorts.

use alloc::collections::BTreeSet;
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use canon_cbor::Value;

use super::read::{Json, Node, exact_integer};
use crate::Dialect;
use crate::error::{Error, ErrorKind, excerpt};
use crate::schema::decode_base64;

#[derive(Clone, Copy)]
pub(super) struct Comparison {
    dialect: Dialect,
}

impl Comparison {
    pub(super) fn new(dialect: Dialect) -> Self {
        Self { dialect }
    }

    pub(super) fn check(self, json: &Json<'_>, signed: &Value<'_>) -> Result<(), Error> {
        let agrees = match (&json.node, signed) {
            (Node::Object(_), Value::Map(_)) => {
                return check_members(json, signed, |_, json, signed| self.check(json, signed));
            }
            (Node::Array(_), Value::Array(_)) => return self.check_items(json, signed, None),
            (Node::Bool(copy), Value::Bool(signed)) => copy == signed,
            (Node::Text(copy), Value::Text(signed)) => copy == signed,
            (Node::Text(copy), Value::Bytes(signed)) => {
                decode_base64(copy).as_deref() == Some(signed)
            }
            (Node::Number(copy), Value::Float(signed)) => copy.parse() == Ok(*signed),
            (Node::Number(copy), Value::Unsigned(_) | Value::Negative(_)) => {
                exact_integer(copy) == signed.as_int()
            }
            _ => false,
        };
        agrees
            .then_some(())
            .ok_or_else(|| mismatch(Some(json), Some(signed)))
    }

    pub(super) fn check_blobs(self, json: &Json<'_>, signed: &Value<'_>) -> Result<(), Error> {
        self.check_items(json, signed, Some("cid"))
    }

    /// `sort_field` is the member that the items sort by, if they are not plain texts.
    fn check_items(
        self,
        json: &Json<'_>,
        signed: &Value<'_>,
        sort_field: Option<&str>,
    ) -> Result<(), Error> {
        let (copies, items) = match (&json.node, signed.as_array()) {
            (Node::Array(copies), Some(items)) if copies.len() == items.len() => (copies, items),
            _ => return Err(mismatch(Some(json), Some(signed))),
        };
        let mut copies: Vec<_> = copies.iter().enumerate().collect();
        let keys = items.iter().map(|item| {
            sort_field
                .map_or(Some(item), |field| item.get(field))?
                .as_text()
        });
        let was_sorted = keys.clone().all(|key| key.is_some()) && keys.is_sorted();
        if self.dialect == Dialect::Spec && was_sorted {
            copies.sort_by_key(|&(_, copy)| match sort_field {
                Some(field) => copy.members().ok()?.get(field)?.text().ok(),
                None => copy.text().ok(),
            });
        }
        copies
            .into_iter()
            .zip(items)
            .try_for_each(|((index, copy), item)| {
                self.check(copy, item)
                    .map_err(|error| error.under_index(index))
            })
    }
}

pub(super) fn check_absent(json: &Json<'_>) -> Result<(), Error> {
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
    let json = Json::parse(text.as_bytes(), envelope.limits)?;
    check_members(&json, &envelope.payload.value(), |name, json, signed| {
        let encoded = signed
            .as_int()
            .and_then(|_| signed.encode(canon_cbor::Profile::DagCbor).ok())
            .unwrap_or_default();
        let mut reader = canon_cbor::Reader::new(&encoded, canon_cbor::Profile::DagCbor);
        let (Some((scaled, factor)), Node::Number(copy)) = (
            super::write::as_scaled(envelope, name, &mut reader),
            &json.node,
        ) else {
            return Comparison::new(envelope.dialect).check(json, signed);
        };
        // The author's row has the decimal as it was typed, and a receiver's has it divided back.
        let agrees = |copy: f64| (copy * factor).trunc() == scaled || copy == scaled / factor;
        if copy.parse().is_ok_and(agrees) {
            return Ok(());
        }
        Err(mismatch(Some(json), Some(&Value::Float(scaled / factor))))
    })
}

fn check_members(
    json: &Json<'_>,
    signed: &Value<'_>,
    check: impl Fn(&str, &Json<'_>, &Value<'_>) -> Result<(), Error>,
) -> Result<(), Error> {
    let members = json.members()?;
    let mut signed_names = BTreeSet::new();
    for (key, value) in signed.as_map().unwrap_or_default() {
        let name = key.as_text().unwrap_or_default();
        signed_names.insert(name);
        let checked = match members.get(name) {
            Some(member) => check(name, member, value),
            None => Err(mismatch(None, Some(value))),
        };
        checked.map_err(|error| error.under(name))?;
    }
    members
        .iter()
        .filter(|(name, _)| !signed_names.contains(name.as_ref()))
        .try_for_each(|(name, member)| check_absent(member).map_err(|error| error.under(name)))
}

fn mismatch(json: Option<&Json<'_>>, signed: Option<&Value<'_>>) -> Error {
    let found = json.map_or("nothing".into(), |json| match &json.node {
        Node::Bool(truth) => format!("{truth}"),
        Node::Number(literal) => excerpt(literal),
        Node::Text(text) => format!("{:?}", excerpt(text)),
        Node::Array(items) => format!("an array of {}", items.len()),
        Node::Null | Node::Object(_) => json.description().into(),
    });
    let signed = signed.map_or("nothing".into(), describe);
    Error::from(ErrorKind::HeaderMismatch { found, signed }).at(json.map(|json| json.offset))
}

fn describe(value: &Value<'_>) -> String {
    match (value, value.as_int()) {
        (_, Some(number)) => format!("{number}"),
        (Value::Bool(truth), _) => format!("{truth}"),
        (Value::Float(number), _) => format!("{number:?}"),
        (Value::Text(text), _) => format!("{:?}", excerpt(text)),
        (Value::Array(items), _) => format!("an array of {}", items.len()),
        (Value::Map(_), _) => "a map".into(),
        _ => "a byte string".into(),
    }
}
