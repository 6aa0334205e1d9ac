//! An inspection as JSON, written as it is walked.

use std::collections::BTreeMap;

use data_encoding::HEXLOWER;
use serde::{Serialize, Serializer};

use super::field::{Field, FieldKey, Value};
use super::{Inspection, Part};
use crate::finding::Finding;

impl Serialize for Inspection<'_> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        self.json(false).serialize(to)
    }
}

impl Inspection<'_> {
    /// Serialises as the inspection does, with more for a viewer: its `title` and `is_text`, each
    /// field's `title`, and `signed` on the fields that the signature must cover.
    pub fn in_detail(&self) -> impl Serialize {
        self.json(true)
    }

    fn json(&self, in_detail: bool) -> InspectionJson<'_> {
        let in_preimage = self.is_error_in_preimage;
        InspectionJson {
            title: in_detail.then_some(&self.title),
            is_text: in_detail.then_some(self.message.is_text),
            format: self.format,
            verified: false,
            message: part(&self.message, in_detail),
            preimage: self.preimage().map(|it| part(it, in_detail)),
            derived: self
                .derived
                .iter()
                .map(|(name, it)| (*name, &**it))
                .collect(),
            signed_bytes: self.signed.iter().map(|it| Scalar::Hex(it)).collect(),
            error: self.error().map(|finding| Fault {
                finding,
                in_preimage,
            }),
        }
    }
}

#[derive(Serialize)]
struct InspectionJson<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    title: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    is_text: Option<bool>,
    format: Option<&'static str>,
    verified: bool,
    #[serde(flatten)]
    message: PartJson<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    preimage: Option<PartJson<'a>>,
    derived: BTreeMap<&'static str, &'a str>,
    signed_bytes: Vec<Scalar<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<Fault<'a>>,
}

#[derive(Serialize)]
struct Fault<'a> {
    #[serde(flatten)]
    finding: &'a Finding,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    in_preimage: bool,
}

#[derive(Serialize)]
struct PartJson<'a> {
    size: usize,
    read: usize,
    fields: Fields<'a>,
}

fn part<'a>(from: &'a Part<'_>, in_detail: bool) -> PartJson<'a> {
    PartJson {
        size: from.bytes.len(),
        read: from.end,
        fields: Fields {
            fields: &from.fields,
            in_detail,
        },
    }
}

struct Fields<'a> {
    fields: &'a [Field],
    in_detail: bool,
}

impl Fields<'_> {
    fn is_empty(&self) -> bool {
        self.fields.is_empty()
    }
}

impl Serialize for Fields<'_> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.collect_seq(self.fields.iter().map(|it| field(it, self.in_detail)))
    }
}

#[derive(Serialize)]
struct FieldJson<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    title: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    key: Option<Scalar<'a>>,
    offset: usize,
    length: usize,
    #[serde(rename = "type")]
    kind: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    value: Option<Scalar<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    meaning: Option<&'a str>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    unfinished: bool,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    signed: bool,
    #[serde(skip_serializing_if = "Fields::is_empty")]
    fields: Fields<'a>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Scalar<'a> {
    Integer(i128),
    Text(&'a str),
    #[serde(serialize_with = "hex")]
    Hex(&'a [u8]),
    Bool(bool),
}

fn hex<S: Serializer>(bytes: &[u8], to: S) -> Result<S::Ok, S::Error> {
    to.collect_str(&HEXLOWER.encode_display(bytes))
}

fn field(from: &Field, in_detail: bool) -> FieldJson<'_> {
    let (kind, value) = match &from.value {
        Value::Integer(number) => ("integer", Some(Scalar::Integer(*number))),
        Value::Number(digits) => ("number", Some(Scalar::Text(digits))),
        Value::Text(text) | Value::Line(text) => ("text", Some(Scalar::Text(text))),
        Value::Bytes(bytes) => ("bytes", Some(Scalar::Hex(bytes))),
        Value::Bool(truth) => ("bool", Some(Scalar::Bool(*truth))),
        Value::Null => ("null", None),
        Value::Simple(number) => ("simple", Some(Scalar::Integer((*number).into()))),
        Value::Array => ("array", None),
        Value::Map => ("map", None),
        Value::Tag(number) => ("tag", Some(Scalar::Integer((*number).into()))),
        Value::Chunks => ("chunks", None),
        Value::Missing => ("missing", None),
    };
    FieldJson {
        name: from.name.or(from.key_text()),
        title: from.title.filter(|_| in_detail),
        key: match &from.key {
            FieldKey::None | FieldKey::Index(_) => None,
            FieldKey::Integer(number) => Some(Scalar::Integer(*number)),
            FieldKey::Text(text) | FieldKey::Other(text) => Some(Scalar::Text(text)),
        },
        offset: from.span.start,
        length: from.span.len(),
        kind,
        value,
        meaning: from.summary.as_deref().or(from.meaning.as_deref()),
        unfinished: from.is_cut,
        signed: in_detail && from.is_signed,
        fields: Fields {
            fields: &from.fields,
            in_detail,
        },
    }
}
