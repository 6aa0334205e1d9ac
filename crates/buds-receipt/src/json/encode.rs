//! From JSON to the CBOR of a payload. The schema decides what each number becomes.

use alloc::format;
use alloc::vec::Vec;

use canon_cbor::{Profile, Value};
use canon_json::Kind as JsonKind;

use super::read::{Json, Members, exact_integer, items, text, wrong_type};
use crate::Error;
use crate::schema::{Field, Kind, Rule, out_of_range, unknown_field};
use crate::sign::Items;

const ARRAY: u8 = 0x80;
const MAP: u8 = 0xa0;

#[derive(Clone, Copy)]
pub(super) struct Encoder {
    pub(super) allows_unknown: bool,
}

impl Encoder {
    pub(super) fn value(self, json: Json<'_>, kind: Kind) -> Result<Vec<u8>, Error> {
        let mut out = Vec::new();
        self.write(json, kind, &mut out).map(|()| out)
    }

    pub(super) fn items(self, json: Json<'_>, kind: Kind) -> Result<Items, Error> {
        let mut encoded = Items::default();
        for (index, item) in items(json)?.enumerate() {
            encoded.push(
                &self
                    .value(item, kind)
                    .map_err(|error| error.under_index(index))?,
            );
        }
        Ok(encoded)
    }

    fn write(self, json: Json<'_>, kind: Kind, out: &mut Vec<u8>) -> Result<(), Error> {
        match (kind, json.kind()) {
            (Kind::List(kind), JsonKind::Array) => self.list(json, Some(*kind), out),
            (Kind::Record(fields), JsonKind::Object) => self.record(json, fields, out),
            _ => scalar(json, kind, out),
        }
    }

    /// A value that no schema describes.
    fn write_unknown(self, json: Json<'_>, out: &mut Vec<u8>) -> Result<(), Error> {
        let kind = match json.kind() {
            JsonKind::Array => return self.list(json, None, out),
            JsonKind::Object => return self.record(json, &[], out),
            JsonKind::Null => return Err(wrong_type(json, "a value, since Buds has no null")),
            JsonKind::Bool => Kind::Bool,
            JsonKind::String => Kind::Text,
            JsonKind::Number if json.text().contains(['.', 'e', 'E']) => Kind::Double,
            JsonKind::Number => Kind::Int,
        };
        scalar(json, kind, out)
    }

    fn list(self, json: Json<'_>, kind: Option<Kind>, out: &mut Vec<u8>) -> Result<(), Error> {
        head(ARRAY, items(json)?.count(), out)?;
        for (index, item) in items(json)?.enumerate() {
            match kind {
                Some(kind) => self.write(item, kind, out),
                None => self.write_unknown(item, out),
            }
            .map_err(|error| error.under_index(index))?;
        }
        Ok(())
    }

    fn record(self, json: Json<'_>, fields: &[Field], out: &mut Vec<u8>) -> Result<(), Error> {
        let object = Members::of(json)?;
        if !self.allows_unknown {
            refuse_unknown(&object, fields.iter().map(|field| field.name))?;
        }
        let mut entries: Vec<_> = object
            .iter()
            .filter(|(_, value)| !value.is_null())
            .collect();
        entries.sort_by_key(|(name, _)| name.len());
        head(MAP, entries.len(), out)?;
        for &(ref name, value) in entries {
            out.extend(Value::from(&**name).encode(Profile::DagCbor)?);
            match fields.iter().find(|field| field.name == *name) {
                Some(field) => {
                    refuse_unscaled(value, field).and_then(|()| self.write(value, field.kind, out))
                }
                None => self.write_unknown(value, out),
            }
            .map_err(|error| error.under(name))?;
        }
        Ok(())
    }
}

pub(super) fn refuse_unknown(
    object: &Members<'_>,
    known: impl Iterator<Item = &'static str> + Clone,
) -> Result<(), Error> {
    match object
        .iter()
        .find(|(name, _)| known.clone().all(|known| known != *name))
    {
        Some((name, value)) => Err(unknown_field(name, known).at(value.span().start)),
        None => Ok(()),
    }
}

/// The app truncates as it scales, so 19.9 becomes 1989. The signer says which integer is meant.
fn refuse_unscaled(json: Json<'_>, field: &Field) -> Result<(), Error> {
    match (field.rule, json.as_number_text()) {
        (Rule::Scaled(places, _), Some(literal)) if literal.contains('.') => {
            let wanted = format!(
                "an integer: the decimal times {}, as the app stores it",
                10_i64.pow(places.into())
            );
            Err(out_of_range(literal, wanted).at(json.span().start))
        }
        _ => Ok(()),
    }
}

pub(super) fn integer(json: Json<'_>) -> Result<i64, Error> {
    let Some(literal) = json.as_number_text() else {
        return Err(wrong_type(json, Kind::Int.description()));
    };
    let number = exact_integer(literal).and_then(|number| number.try_into().ok());
    number.ok_or_else(|| {
        out_of_range(literal, "a whole number that fits 64 signed bits").at(json.span().start)
    })
}

fn scalar(json: Json<'_>, kind: Kind, out: &mut Vec<u8>) -> Result<(), Error> {
    let value = match (kind, json.kind()) {
        (Kind::Text | Kind::Choice(_), JsonKind::String) => Value::Text(text(json)?),
        (Kind::Bool, JsonKind::Bool) => (json.as_bool() == Some(true)).into(),
        (Kind::Int, _) => integer(json)?.into(),
        (Kind::Double, JsonKind::Number) => match json.text().parse::<f64>() {
            Ok(number) if number.is_finite() => number.into(),
            _ => return Err(out_of_range(json.text(), "a finite double").at(json.span().start)),
        },
        _ => return Err(wrong_type(json, kind.description())),
    };
    out.extend(value.encode(Profile::DagCbor)?);
    Ok(())
}

/// Any head is an unsigned integer's with another major type.
fn head(major: u8, count: usize, out: &mut Vec<u8>) -> Result<(), Error> {
    let mut head = Value::from(count as u64)
        .encode(Profile::DagCbor)?
        .into_iter();
    out.extend(
        head.next()
            .map(|first| first | major)
            .into_iter()
            .chain(head),
    );
    Ok(())
}
