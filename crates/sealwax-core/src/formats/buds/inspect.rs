//! A Buds header, and the preimage that it carries.

use buds_receipt::{Cid, Receipt};

use crate::input;
use crate::inspection::read::{cbor, json};
use crate::inspection::{Field, Inspection, Part, Value};
use crate::options::{Limits, Options};

pub(super) fn message<'a>(bytes: &'a [u8], options: &Options) -> Inspection<'a> {
    let limits = options.limits;
    let mut report = Inspection::new("buds", "Buds receipt", json::value(bytes, limits));
    let signed_part = Receipt::from_json_ignoring_header(bytes, limits.into());
    for header in &mut report.message.fields {
        header.walk(&|field| field.meaning = date(field));
        let raws = (header.fields.iter_mut())
            .filter(|field| matches!(field.key_text(), Some("rawCBOR" | "receipt_data")));
        // If both are there, only the one that would be verified may be shown as signed.
        let signed = signed_part.as_ref().ok().map(Receipt::preimage);
        report.preimage = raws.take(2).find_map(|raw| preimage(raw, signed, limits));
    }

    if let Ok(receipt) = &signed_part {
        report.derive("cid", Cid::of_preimage(receipt.preimage()));
        report.signed.push(receipt.preimage().to_vec());
        match receipt.parse() {
            Ok(parsed) => report.derive("dialect", parsed.claimed_dialect()),
            Err(error) => {
                report.refuse(error);
                report.is_error_in_preimage = true;
                return report;
            }
        }
    }
    if let Err(error) = Receipt::from_json_with(bytes, limits.into()) {
        report.refuse(error);
    }
    report
}

/// Names the fields of plain CBOR that is a preimage, and says whether it is.
pub(super) fn bare_preimage(plain: &mut Inspection<'_>, limits: Limits) -> bool {
    let is_preimage = |root: &&mut Field| {
        let has = |name| root.member(name).is_some();
        has("payload") && (has("receiptType") || has("receipt_type"))
    };
    let Some(root) = plain.message.fields.first_mut().filter(is_preimage) else {
        return false;
    };
    name_preimage(root, limits);
    plain.title = "CBOR (a Buds preimage)".into();
    plain.derive("cid", Cid::of_preimage(&plain.message.bytes));
    true
}

fn name_preimage(root: &mut Field, limits: Limits) {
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
fn preimage(raw: &mut Field, signed: Option<&[u8]>, limits: Limits) -> Option<Part<'static>> {
    let Value::Text(base64) = &raw.value else {
        return None;
    };
    let length = if raw.is_cut {
        base64.len() / 4 * 4
    } else {
        base64.len()
    };
    let bytes = input::base64(base64.get(..length)?).ok()?;
    if signed.is_some_and(|signed| signed != bytes) {
        return None;
    }
    let mut part = cbor::item(&bytes, limits).into_owned();
    for root in &mut part.fields {
        name_preimage(root, limits);
        root.is_signed = true;
    }
    raw.is_signed = true;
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

/// The app writes some decimals as scaled integers.
fn unscaled(field: &Field) -> Option<String> {
    let (places, unit) = buds_receipt::Dialect::App.scale_of(field.key_text()?)?;
    let value = myco_envelope::Decimal::new(field.integer()?, places).ok()?;
    Some(format!("{value} {unit}"))
}
