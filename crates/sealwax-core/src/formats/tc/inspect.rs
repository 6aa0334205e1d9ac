//! TinyCongress envelopes: key ids, dates and the link's hash.

use data_encoding::BASE64URL_NOPAD;
use tc_envelope::{Kid, Unverified};

use crate::inspection::read::json;
use crate::inspection::{Field, Inspection};
use crate::options::Options;

pub(super) fn message<'a>(bytes: &'a [u8], options: &Options) -> Inspection<'a> {
    let limits = options.limits;
    let mut message = json::value(bytes, limits);
    for root in &mut message.fields {
        root.walk(&|field| field.meaning = meaning(field));
        for field in &mut root.fields {
            field.is_signed = matches!(
                field.key_text(),
                Some("payload_type" | "payload" | "signer")
            );
            if field.key_text() == Some("v") {
                field.meaning = Some("not signed".into());
            }
        }
    }
    let mut report = Inspection::new("tc", "TinyCongress envelope", message);
    match Unverified::parse_with(bytes, limits.into()) {
        Ok(parsed) => {
            report.derive("link_hash", parsed.claimed_hash());
            report.signed.push(parsed.signing_bytes().to_vec());
        }
        Err(error) => report.refuse(error),
    }
    report
}

fn meaning(field: &Field) -> Option<String> {
    let name = field.key_text()?;
    if name.ends_with("_pubkey") {
        let bytes = BASE64URL_NOPAD.decode(field.text()?.as_bytes()).ok()?;

        return Some(format!("kid {}", Kid::derive(&bytes.try_into().ok()?)));
    }
    // The protocol counts time in seconds. A count past the year 9999 is left as it is.
    let is_time = name.ends_with("_at") || name == "timestamp";
    let time = jiff::Timestamp::from_second(field.integer().filter(|_| is_time)?).ok()?;
    Some(time.to_string())
}
