//! The report as one JSON object.

use std::collections::BTreeMap;

use data_encoding::HEXLOWER;
use serde::Serialize;

use crate::commands::inspect::report::{Field, Key, Part, Report, Value};
use crate::failure::Result;
use crate::output;

#[derive(Serialize)]
struct ReportJson<'a> {
    format: Option<&'static str>,
    verified: bool,
    #[serde(flatten)]
    message: PartJson<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    preimage: Option<PartJson<'a>>,
    derived: BTreeMap<&'static str, &'a str>,
    signed_bytes: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<FaultJson<'a>>,
}

#[derive(Serialize)]
struct PartJson<'a> {
    size: usize,
    read: usize,
    fields: Vec<FieldJson<'a>>,
}

#[derive(Serialize)]
struct FaultJson<'a> {
    code: &'static str,
    message: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    offset: Option<usize>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    in_preimage: bool,
}

#[derive(Serialize)]
struct FieldJson<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<&'a str>,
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
    #[serde(skip_serializing_if = "Vec::is_empty")]
    fields: Vec<FieldJson<'a>>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Scalar<'a> {
    Integer(i128),
    Text(&'a str),
    Hex(String),
    Bool(bool),
}

pub(crate) fn print(report: &Report<'_>) -> Result {
    output::print_json(&ReportJson {
        format: report.format,
        verified: false,
        message: part(&report.message),
        preimage: report.preimage.as_ref().map(part),
        derived: report
            .derived
            .iter()
            .map(|(name, value)| (*name, value.as_str()))
            .collect(),
        signed_bytes: report
            .signed
            .iter()
            .map(|bytes| HEXLOWER.encode(bytes))
            .collect(),
        error: report.fault.as_ref().map(|fault| FaultJson {
            code: fault.code,
            message: &fault.message,
            offset: fault.offset,
            in_preimage: fault.in_preimage,
        }),
    })
}

fn part<'a>(part: &'a Part<'_>) -> PartJson<'a> {
    PartJson {
        size: part.bytes.len(),
        read: part.end,
        fields: part.fields.iter().map(field).collect(),
    }
}

fn field(from: &Field) -> FieldJson<'_> {
    let (kind, value) = match &from.value {
        Value::Integer(number) => ("integer", Some(Scalar::Integer(*number))),
        Value::Number(digits) => ("number", Some(Scalar::Text(digits))),
        Value::Text(text) | Value::Line(text) => ("text", Some(Scalar::Text(text))),
        Value::Bytes(bytes) => ("bytes", Some(Scalar::Hex(HEXLOWER.encode(bytes)))),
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
        key: match &from.key {
            Key::None | Key::Index(_) => None,
            Key::Integer(number) => Some(Scalar::Integer(*number)),
            Key::Text(text) | Key::Other(text) => Some(Scalar::Text(text)),
        },
        offset: from.span.start,
        length: from.span.len(),
        kind,
        value,
        meaning: from.summary.as_deref().or(from.meaning.as_deref()),
        unfinished: from.is_cut,
        fields: from.fields.iter().map(field).collect(),
    }
}
