//! Free-form CBOR from the JSON form that `canon_cbor` writes, with no value tree between.
//!
//! What JSON lacks is an object with one member: `{"$bytes": "hex"}`, `{"$map": [[key, value]]}`
//! for a map with a key that is not text or starts with `$`, `{"$tag": [number, value]}` and
//! `{"$simple": number}`. Where the profile has floats, a number with a point or an exponent is one.

use canon_cbor::{Profile, Writer};
use canon_json::Kind;

use super::fields::Field;
use crate::finding::{Finding, Result};
use crate::options::Limits;

const WRAPPERS: &[&str] = &["$bytes", "$map", "$tag", "$simple"];

const ARRAY: u8 = 0x80;
const MAP: u8 = 0xa0;
const TAG: u8 = 0xc0;

/// The canonical CBOR of a value that is written as JSON.
///
/// # Errors
/// If the JSON is malformed, or the profile forbids part of it.
pub fn read_cbor(json: &[u8], profile: Profile, limits: Limits) -> Result<Vec<u8>> {
    limits.check_size(json.len() as u64)?;
    let text = crate::input::read_document(json)?;
    let mut encoder = Encoder(Vec::new(), profile);
    encoder.value(&Field::root(&super::parse(&text, limits)?))?;
    encoder.finish(limits)
}

/// Writes maps in the order given, and sorts them at the end.
pub(crate) struct Encoder(Vec<u8>, Profile);

/// The formats that use it have no floats.
impl Default for Encoder {
    fn default() -> Self {
        Self(Vec::new(), Profile::NoFloat)
    }
}

impl Encoder {
    pub(crate) fn finish(self, limits: Limits) -> Result<Vec<u8>> {
        Ok(canon_cbor::repair_with(&self.0, self.1, limits.into())?)
    }

    pub(crate) fn leaf(
        &mut self,
        write: impl for<'w, 'b> FnOnce(&'w mut Writer<'b>) -> &'w mut Writer<'b>,
    ) -> Result<()> {
        let mut writer = Writer::appending(&mut self.0, self.1);
        write(&mut writer);
        Ok(writer.finish().map(drop)?)
    }

    pub(crate) fn open_map(&mut self, entries: usize) -> Result<()> {
        self.head(MAP, entries as u64)
    }

    /// Any head is an unsigned integer's with another major type.
    fn head(&mut self, major: u8, argument: u64) -> Result<()> {
        let start = self.0.len();
        self.leaf(|it| it.uint(argument))?;
        self.0[start] |= major;
        Ok(())
    }

    pub(crate) fn value(&mut self, field: &Field<'_>) -> Result<()> {
        match field.node.kind() {
            Kind::Null => self.leaf(|it| it.null()),
            Kind::Bool => self.leaf(|it| it.bool(field.node.as_bool() == Some(true))),
            Kind::String => field.text().and_then(|text| self.leaf(|it| it.text(&text))),
            Kind::Number
                if self.1 != Profile::NoFloat && field.node.text().contains(['.', 'e', 'E']) =>
            {
                let number = field.node.as_f64().unwrap_or(f64::NAN);
                self.leaf(|it| it.float(number))
                    .map_err(|it| field.locate(it))
            }
            Kind::Number => {
                let number = field.integer::<i128>()?;
                match (u64::try_from(number), u64::try_from(-1 - number)) {
                    (Ok(number), _) => self.leaf(|it| it.uint(number)),
                    (_, Ok(argument)) => self.leaf(|it| it.negative(argument)),
                    _ => {
                        Err(field.refuse("out-of-range", "CBOR's integers go from -2^64 to 2^64-1"))
                    }
                }
            }
            Kind::Array => {
                self.head(ARRAY, field.items()?.count() as u64)?;
                field.items()?.try_for_each(|item| self.value(&item))
            }
            Kind::Object if field.members()?.any(|(name, _)| name.starts_with('$')) => {
                self.unwrap(field)
            }
            Kind::Object => {
                self.open_map(field.members()?.count())?;
                field.members()?.try_for_each(|(name, value)| {
                    self.leaf(|it| it.text(&name))?;
                    self.value(&value)
                })
            }
        }
    }

    fn unwrap(&mut self, field: &Field<'_>) -> Result<()> {
        let object = field.object(WRAPPERS)?;
        let content = object.required(WRAPPERS)?;
        if object.has("$bytes") {
            let bytes = content.bytes()?;
            self.leaf(|it| it.bytes(&bytes))
        } else if object.has("$simple") {
            let number = content.integer()?;
            self.leaf(|it| it.simple(number))
                .map_err(|it| content.locate(it))
        } else if object.has("$tag") {
            let ([tag, value], start) = (pair(&content)?, self.0.len());
            self.head(TAG, tag.integer()?)?;
            self.value(&value)?;
            if value.node.get("$bytes").is_some() {
                // Sorting would also trim a bignum, and nothing is changed in silence.
                let checked = canon_cbor::check(&self.0[start..], self.1);
                checked.map_err(|error| content.locate(Finding::from(error)))?;
            }
            Ok(())
        } else {
            self.open_map(content.items()?.count())?;
            content
                .items()?
                .try_for_each(|entry| pair(&entry)?.iter().try_for_each(|half| self.value(half)))
        }
    }
}

fn pair<'a>(field: &Field<'a>) -> Result<[Field<'a>; 2]> {
    let items: Vec<_> = field.items()?.take(3).collect();
    items
        .try_into()
        .map_err(|_| field.refuse("wrong-length", "wanted an array of two"))
}
