//! An SBO message or batch.

use sbo_wire::{Batch, Content, Dialect, Header};

use crate::inspect::read::headers;
use crate::inspect::{FieldKey, Inspection};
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
        let has_key_header =
            |dialect: &&Dialect| message.member(dialect.key_header().name()).is_some();
        let dialect = Dialect::ALL.iter().find(has_key_header).copied();
        for field in &mut message.fields {
            let is_known = |name| {
                Header::from_name(name)
                    .is_some_and(|header| dialect.is_none_or(|dialect| dialect.has(header)))
            };
            if field.key_text().is_some_and(|name| !is_known(name)) {
                field.meaning = Some("unknown header, not signed".into());
            }
        }
    }

    for (index, parsed) in Batch::new(bytes).with_limits(limits.into()).enumerate() {
        let parsed = match parsed {
            Ok(parsed) => parsed,
            Err(error) => {
                report.refuse(error);
                break;
            }
        };
        report.signed.push(parsed.signing_bytes().to_vec());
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
    report
}
