//! An SBO message, batch or proof.

use sbo_wire::{Batch, Content, Dialect, Header};

use crate::inspection::read::headers;
use crate::inspection::{Field, FieldKey, Inspection, Part, Value};
use crate::options::Options;

pub(super) fn message<'a>(bytes: &'a [u8], options: &Options) -> Inspection<'a> {
    let limits = options.limits;
    let mut report = Inspection::new("sbo", "SBO message", headers::messages(bytes));
    let count = report.message.fields.len();
    if count > 1 {
        report.title = format!("SBO batch of {count} messages");
    }
    for (index, message) in report.message.fields.iter_mut().enumerate() {
        if count > 1 {
            message.key = FieldKey::Index(index);
        }
        mark_headers(message);
    }

    let mut hashes = Vec::new();
    for (index, parsed) in Batch::new(bytes).with_limits(limits.into()).enumerate() {
        let parsed = match parsed {
            Ok(parsed) => parsed,
            Err(error) => {
                report.refuse(error);
                break;
            }
        };
        report.signed.push(parsed.signing_bytes().to_vec());
        hashes.push(parsed.claimed_object_hash().to_string());
        let payload = report
            .message
            .fields
            .get_mut(index)
            .and_then(|message| message.fields.last_mut());
        if let (Some(field), Some(payload), Some(claimed)) = (
            payload,
            parsed.claimed_payload(),
            parsed.claimed_headers().content(),
        ) {
            let computed = Content::of(claimed.hash().algorithm(), payload).hash();
            field.meaning = Some(match computed == claimed.hash() {
                true => "matches Content-Hash".into(),
                false => format!("differs from Content-Hash: it is {computed}"),
            });
        }
    }
    if !hashes.is_empty() {
        report.derive(
            if count > 1 {
                "object_hashes"
            } else {
                "object_hash"
            },
            hashes.join(" "),
        );
    }
    report
}

fn mark_headers(message: &mut Field) {
    let has_key_header = |dialect: &&Dialect| message.member(dialect.key_header().name()).is_some();
    let dialect = Dialect::ALL.iter().find(has_key_header).copied();
    for field in &mut message.fields {
        let is_known = |header: &Header| dialect.is_none_or(|dialect| dialect.has(*header));
        match field
            .key_text()
            .map(|name| Header::from_name(name).filter(is_known))
        {
            Some(None) => field.meaning = Some("unknown header, not signed".into()),
            Some(Some(header)) => field.is_signed = header != Header::Signature,
            None => field.is_signed = field.name == Some("payload"),
        }
    }
}

pub(super) fn proof<'a>(bytes: &'a [u8], options: &Options) -> Inspection<'a> {
    let mut report = Inspection::new("sbo", "SBO proof", headers::messages(bytes));
    let proof = match super::proof::parse(bytes, options) {
        Ok(proof) => proof,
        Err(error) => {
            report.refuse(error);
            return report;
        }
    };
    let steps = String::from_utf8_lossy(&bytes[proof.steps_span()]).into_owned();
    let mut rest = vec![Field {
        name: Some("steps"),
        ..Field::new(Value::Line(steps), proof.steps_span())
    }];
    report.derive("computed_state_root", proof.computed_state_root());
    match proof.check_steps().as_deref() {
        Ok([]) => report.derive("steps_check", "matches"),
        Ok([warning, ..]) => report.derive("steps_check", format_args!("matches, but {warning}")),
        Err(error) => report.derive("steps_check", format_args!("differs: {error}")),
    }
    if let Some(object) = proof.claimed_object() {
        let mut fields = headers::message(bytes, object.span().start, Part::MOST_FIELDS);
        mark_headers(&mut fields);
        rest.push(Field {
            name: Some("message"),
            ..fields
        });
        report.derive("object_hash", object.claimed_object_hash());
        report.signed.push(object.signing_bytes().to_vec());
    }
    for whole in &mut report.message.fields {
        whole.fields.append(&mut rest);
        whole.span.end = bytes.len();
    }
    report.message.end = bytes.len();
    report
}
