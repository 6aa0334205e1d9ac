//! A Buds header, and the preimage that it carries.

use buds_receipt::{Cid, Receipt};
use myco_envelope::Decimal;

use crate::commands::inspect::read::{cbor, json};
use crate::commands::inspect::report::{Field, Part, Report, Value};
use crate::decode;
use crate::limits::Limits;

pub(super) fn report(bytes: &[u8], limits: Limits) -> Report<'_> {
    let mut report = Report::new("buds", "Buds receipt", json::value(bytes, limits));
    for header in &mut report.message.fields {
        header.walk(&|field| field.meaning = date(field));
        let raw = header
            .fields
            .iter_mut()
            .find(|field| matches!(field.key_text(), Some("rawCBOR" | "receipt_data")));
        report.preimage = raw.and_then(|raw| preimage(raw, limits));
    }

    let signed_part = Receipt::from_json_ignoring_header(bytes, limits.cbor());
    if let Ok(receipt) = &signed_part {
        report.derive("cid", Cid::of_preimage(receipt.preimage()));
        report.signed.push(receipt.preimage().to_vec());
        match receipt.parse() {
            Ok(parsed) => report.derive("dialect", parsed.claimed_dialect()),
            Err(error) => {
                report.refuse(error.code(), &error, error.offset());
                report
                    .fault
                    .iter_mut()
                    .for_each(|fault| fault.in_preimage = true);
                return report;
            }
        }
    }
    if let Err(error) = Receipt::from_json_with(bytes, limits.cbor()) {
        report.refuse(error.code(), &error, error.offset());
    }
    report
}

pub(super) fn is_preimage(root: &Field) -> bool {
    root.member("payload").is_some()
        && (root.member("receiptType").is_some() || root.member("receipt_type").is_some())
}

pub(super) fn name_preimage(root: &mut Field, limits: Limits) {
    let payload = root
        .fields
        .iter_mut()
        .find(|field| field.key_text() == Some("payload"));
    // The app and jar dialects wrap the payload in a byte string.
    if let Some(
        payload @ Field {
            value: Value::Bytes(_),
            ..
        },
    ) = payload
    {
        cbor::open_map(payload, limits);
        payload.walk(&|field| field.meaning = unscaled(field).or(field.meaning.take()));
    }
    root.walk(&|field| field.meaning = date(field).or(field.meaning.take()));
}

/// Reads `rawCBOR` or the relay's `receipt_data`, or the whole groups of base64 that are left of it.
fn preimage(raw: &mut Field, limits: Limits) -> Option<Part<'static>> {
    let Value::Text(base64) = &raw.value else {
        return None;
    };
    let length = if raw.is_cut {
        base64.len() / 4 * 4
    } else {
        base64.len()
    };
    let bytes = decode::base64(base64.get(..length)?).ok()?;
    let mut part = cbor::item(&bytes, limits).into_owned();
    part.fields
        .iter_mut()
        .for_each(|root| name_preimage(root, limits));
    raw.summary = Some("the preimage, in base64".into());
    Some(part)
}

fn date(field: &Field) -> Option<String> {
    let name = field.key_text()?;
    let is_time = name.ends_with("_at_ms")
        || name.ends_with("_time_ms")
        || matches!(name, "timestamp" | "received_at");
    is_time.then(|| field.date_from_ms())?
}

/// The app writes these decimals as scaled integers.
fn unscaled(field: &Field) -> Option<String> {
    let (scale, unit) = match field.key_text()? {
        "thc_percent" | "cbd_percent" => (2, "%"),
        "amount_grams" => (3, "g"),
        _ => return None,
    };
    Some(format!(
        "{} {unit}",
        Decimal::new(field.integer()?, scale).ok()?
    ))
}
