//! The parts of a COSE_Sign1, and the field names of THREAD documents.

use cose_thread::{AgentId, DocumentType};

use crate::inspection::read::cbor;
use crate::inspection::{Field, FieldKey, Inspection, Value};
use crate::options::{Limits, Options};

/// Whether a CBOR item is tagged, or is an array with a header map in second place.
pub(super) fn resembles(root: &Field) -> bool {
    matches!(root.value, Value::Tag(_))
        || root
            .fields
            .get(1)
            .is_some_and(|second| matches!(second.value, Value::Map))
}

pub(super) fn message<'a>(bytes: &'a [u8], options: &Options) -> Inspection<'a> {
    let limits = options.limits;
    let mut message = cbor::item(bytes, limits);
    let mut kid = None;
    if let Some(root) = message.fields.first_mut() {
        let array = match root.value {
            Value::Tag(tag) => {
                root.meaning = match tag {
                    18 => Some("COSE_Sign1".into()),
                    98 => Some("COSE_Sign".into()),
                    _ => None,
                };
                root.fields.first_mut()
            }
            _ => Some(root),
        };
        if let Some(array) = array.filter(|array| matches!(array.value, Value::Array)) {
            parts(array, limits);
            kid = protected_kid(array);
        }
    }
    let mut report = Inspection::new("thread", "THREAD envelope", message);
    if let Some(kid) = kid {
        report.derive("agent_id", AgentId::of_raw_key(&kid));
    }
    match super::verify::parse(bytes, options) {
        Ok(parsed) => report.signed.push(parsed.signing_bytes()),
        Err(error) => report.refuse(error),
    }
    report
}

/// Names the fields of plain CBOR that is a document, and says whether it is.
pub(super) fn bare_document(plain: &mut Inspection<'_>, _: Limits) -> bool {
    let kind = plain.message.fields.first_mut().and_then(document);
    kind.inspect(|kind| plain.title = format!("CBOR (a THREAD {kind} document)"))
        .is_some()
}

/// Names the fields of a map whose key 0 is a document tag, and gives its type.
fn document(map: &mut Field) -> Option<DocumentType> {
    let kind = DocumentType::from_tag(map.entry(0)?.integer()?)?;
    for field in &mut map.fields {
        match field.key_number() {
            Some(0) => {
                field.name = Some("document tag");
                field.meaning = Some(format!("{:#x}, {kind}", kind.tag()));
            }
            Some(key) => {
                let published = kind.field(key as u64);
                field.name = published.map(cose_thread::Field::name);
                let meaning = published.and_then(|it| coded_value(it, field.integer()?));
                field.meaning = meaning.or(field.meaning.take());
            }
            None => {}
        }
    }
    Some(kind)
}

fn coded_value(field: &cose_thread::Field, value: u64) -> Option<String> {
    match field.name() {
        "setix_code" => Some(format!("{value:#06x}")),
        _ => field.value_name(value).map(String::from),
    }
}

fn parts(array: &mut Field, limits: Limits) {
    for (field, name) in
        array
            .fields
            .iter_mut()
            .zip(["protected", "unprotected", "payload", "signature"])
    {
        (field.key, field.name) = (FieldKey::None, Some(name));
        field.is_signed = matches!(name, "protected" | "payload");
        match name {
            "protected" => {
                cbor::open_map(field, limits);
                field.fields.iter_mut().for_each(header);
            }
            "unprotected" => header(field),
            "payload" => payload(field, limits),
            _ => {}
        }
    }
}

fn header(map: &mut Field) {
    for field in &mut map.fields {
        match field.key_number() {
            Some(1) => {
                field.name = Some("alg");
                field.meaning = (field.integer() == Some(-8)).then(|| "EdDSA".into());
            }
            Some(4) => field.name = Some("kid"),
            Some(16) => {
                field.name = Some("version");
                if let (Value::Array, [major, minor]) = (&field.value, &field.fields[..]) {
                    let numbers = major.integer::<u64>().zip(minor.integer::<u64>());
                    field.summary = numbers.map(|(major, minor)| format!("[{major}, {minor}]"));
                }
            }
            _ => {}
        }
    }
}

fn payload(field: &mut Field, limits: Limits) {
    cbor::open_map(field, limits);
    if let Some(map) = field.fields.first_mut() {
        document(map);
    } else if let Some(method) = field.bytes().filter(|bytes| bytes.starts_with(b"thread.")) {
        field.summary = Some(format!(
            "signed read of {:?}",
            String::from_utf8_lossy(method)
        ));
    }
}

fn protected_kid(array: &Field) -> Option<[u8; 32]> {
    array
        .fields
        .first()?
        .fields
        .first()?
        .entry(4)?
        .bytes()?
        .try_into()
        .ok()
}
