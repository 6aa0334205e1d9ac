//! Reading the receipt that is to be signed. The schema decides what each number becomes.

use alloc::string::String;
use alloc::vec::Vec;

use canon_cbor::Value;

use super::read::{Json, Node, exact_integer};
use crate::dialect::BLOBS;
use crate::parse::check_link;
use crate::schema::{Kind, out_of_range, unknown_field};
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
        let json = Json::parse(json, limits)?;
        refuse_unknown(&json, Dialect::Spec.envelope_keys().iter().copied())?;
        let known = Dialect::Spec.find_type(json.required("receiptType", Json::text)?)?;
        let parent = json.optional("parentCID", read_cid)?;
        let root = json.optional("rootCID", read_cid)?;
        check_link(parent, root)?;
        let unsigned = Self {
            did: json.required("did", Json::text)?.into(),
            device_id: json.optional("deviceId", Json::text)?.map(String::from),
            link: parent.zip(root),
            receipt_type: known.name,
            payload: json.required("payload", |json| read(json, Kind::Record(known.fields)))?,
            blobs: match json.optional("blobs", |json| read(json, BLOBS.kind))? {
                Some(Value::Array(blobs)) => blobs,
                _ => Vec::new(),
            },
        };
        unsigned.signing_bytes().and(Ok(unsigned))
    }
}

fn read_cid(json: &Json<'_>) -> Result<Cid, Error> {
    let cid = Cid::parse_link(json.text()?);
    cid.map_err(|error| error.at(json.offset))
}

fn refuse_unknown(
    object: &Json<'_>,
    known: impl Iterator<Item = &'static str> + Clone,
) -> Result<(), Error> {
    let mut members = object.members()?.iter();
    match members.find(|(name, _)| known.clone().all(|known| known != *name)) {
        Some((name, value)) => Err(unknown_field(name, known).at(value.offset)),
        None => Ok(()),
    }
}

fn read(json: &Json<'_>, kind: Kind) -> Result<Value<'static>, Error> {
    let refuse = |literal, wanted| out_of_range(literal, wanted).at(json.offset);
    match (kind, &json.node) {
        (Kind::Text | Kind::Choice(_), Node::Text(text)) => Ok(String::from(text.as_ref()).into()),
        (Kind::Bool, Node::Bool(truth)) => Ok((*truth).into()),
        (Kind::Int, Node::Number(literal)) => exact_integer(literal)
            .and_then(|number| i64::try_from(number).ok())
            .map(Value::from)
            .ok_or_else(|| refuse(literal, "a whole number that fits 64 signed bits")),
        (Kind::Double, Node::Number(literal)) => match literal.parse::<f64>() {
            Ok(number) if number.is_finite() => Ok(number.into()),
            _ => Err(refuse(literal, "a finite double")),
        },
        (Kind::List(kind), Node::Array(items)) => {
            let item = |(index, item)| read(item, *kind).map_err(|error| error.under_index(index));
            let items = items.iter().enumerate().map(item);
            items.collect::<Result<_, _>>().map(Value::Array)
        }
        (Kind::Record(fields), Node::Object(_)) => {
            refuse_unknown(json, fields.iter().map(|field| field.name))?;
            let mut entries = Vec::new();
            for field in fields {
                let value = json.optional(field.name, |json| read(json, field.kind))?;
                entries.extend(value.map(|value| (field.name.into(), value)));
            }
            Ok(Value::Map(entries))
        }
        _ => Err(json.wrong_type(kind.description())),
    }
}
