//! Reading the receipt that is to be signed. The schema decides what each number becomes.

use alloc::string::String;
use alloc::vec::Vec;

use canon_cbor::{Profile, Value};

use super::read::{Document, Json, Members, Node, exact_integer};
use crate::parse::check_link;
use crate::payload::BLOB_FIELDS;
use crate::schema::{Field, Kind, out_of_range, unknown_field};
use crate::sign::Items;
use crate::{Cid, Dialect, Error, Limits, Unsigned};

impl Unsigned {
    /// Reads `did`, `receiptType` and `payload`, and optionally `deviceId`, `parentCID`, `rootCID`
    /// and `blobs`. A known field that is null counts as absent.
    ///
    /// # Errors
    /// If the JSON is malformed, or the receipt could not be signed. For a misspelt field or
    /// type, [`Error::unknown_name`] gives the names to choose from.
    pub fn from_json(json: &[u8]) -> Result<Self, Error> {
        Self::from_json_with(json, Limits::new())
    }

    /// [`from_json`](Self::from_json) with the caller's limits.
    ///
    /// # Errors
    /// As for [`from_json`](Self::from_json).
    pub fn from_json_with(json: &[u8], limits: Limits) -> Result<Self, Error> {
        let document = Document::parse(json, limits)?;
        let json = document.root().members()?;
        refuse_unknown(&json, Dialect::Spec.envelope_keys().iter().copied())?;
        let known = Dialect::Spec.find_type(&json.required("receiptType", Json::text)?)?;
        let parent = json.optional("parentCID", read_cid)?;
        let root = json.optional("rootCID", read_cid)?;
        check_link(parent, root)?;
        let unsigned = Self {
            did: json.required("did", Json::text)?.into(),
            device_id: json.optional("deviceId", Json::text)?.map(String::from),
            link: parent.zip(root),
            receipt_type: known.name,
            payload: Ok(json.required("payload", |json| encode(json, Kind::Record(known.fields)))?),
            blobs: json
                .optional("blobs", |json| {
                    encode_items(json, Kind::Record(BLOB_FIELDS))
                })?
                .unwrap_or_default(),
        };
        unsigned.signing_bytes().and(Ok(unsigned))
    }
}

fn read_cid(json: Json<'_>) -> Result<Cid, Error> {
    let cid = Cid::parse_link(&json.text()?);
    cid.map_err(|error| error.at(json.offset))
}

fn refuse_unknown(
    object: &Members<'_>,
    known: impl Iterator<Item = &'static str> + Clone,
) -> Result<(), Error> {
    match object
        .iter()
        .find(|(name, _)| known.clone().all(|known| known != *name))
    {
        Some((name, value)) => Err(unknown_field(&name, known).at(value.offset)),
        None => Ok(()),
    }
}

fn encode(json: Json<'_>, kind: Kind) -> Result<Vec<u8>, Error> {
    let refuse = |literal, wanted| out_of_range(literal, wanted).at(json.offset);
    let scalar = match (kind, json.node()) {
        (Kind::Text | Kind::Choice(_), Node::Text(text)) => Value::Text(text.text()),
        (Kind::Bool, Node::Bool(truth)) => truth.into(),
        (Kind::Int, Node::Number(literal)) => exact_integer(literal)
            .and_then(|number| i64::try_from(number).ok())
            .map(Value::from)
            .ok_or_else(|| refuse(literal, "a whole number that fits 64 signed bits"))?,
        (Kind::Double, Node::Number(literal)) => match literal.parse::<f64>() {
            Ok(number) if number.is_finite() => number.into(),
            _ => return Err(refuse(literal, "a finite double")),
        },
        (Kind::List(kind), _) => {
            let items = encode_items(json, *kind)?;
            return Ok(canon_cbor::encode(Profile::DagCbor, |list| {
                items.write(list)
            })?);
        }
        (Kind::Record(fields), Node::Object) => return encode_record(&json.members()?, fields),
        _ => return Err(json.wrong_type(kind.description())),
    };
    Ok(scalar.encode(Profile::DagCbor)?)
}

fn encode_items(json: Json<'_>, kind: Kind) -> Result<Items, Error> {
    let Node::Array = json.node() else {
        return Err(json.wrong_type("an array"));
    };
    let mut items = Items::default();
    for (index, item) in json.items().enumerate() {
        items.push(&encode(item, kind).map_err(|error| error.under_index(index))?);
    }
    Ok(items)
}

fn encode_record(object: &Members<'_>, fields: &[Field]) -> Result<Vec<u8>, Error> {
    refuse_unknown(object, fields.iter().map(|field| field.name))?;
    let mut entries = Vec::new();
    for field in fields {
        let value = object.optional(field.name, |json| encode(json, field.kind))?;
        entries.extend(value.map(|value| (field.name, value)));
    }
    entries.sort_by_key(|&(name, _)| (name.len(), name));
    Ok(canon_cbor::encode(Profile::DagCbor, |record| {
        record.map(entries.len(), |map| {
            for (name, value) in entries {
                map.text(name).raw(&value);
            }
        });
    })?)
}
