//! CBOR and JSON that are no signed message.

use canon_cbor::{Profile, Tokenizer};
use canon_json::Document;

use crate::finding::{Finding, Remedy};
use crate::identity::Format;
use crate::inspection::{Inspection, read};
use crate::options::Limits;

pub(crate) fn cbor(bytes: &[u8], limits: Limits) -> Inspection<'_> {
    let mut report = Inspection::new("cbor", "CBOR", read::cbor::sequence(bytes, limits));
    match report.message.fields.len() {
        0 => {}
        // A part is told by its shape, and the later formats' shapes say more.
        1 => {
            let parts = Format::ALL
                .iter()
                .filter_map(|it| it.protocol().inspect_part);
            _ = parts
                .rev()
                .any(|inspect_part| inspect_part(&mut report, limits));
        }
        _ => report.title = "CBOR sequence".into(),
    }
    let check = |profile| canon_cbor::check_with(bytes, profile, limits.into());
    let mut tokens = Tokenizer::new(bytes).with_limits(limits.into());
    let malformed = if bytes.is_empty() {
        check(Profile::Core).err()
    } else {
        tokens.find_map(Result::err)
    };
    if let Some(error) = malformed {
        report.refuse(error);
    } else if report.message.fields.len() == 1 {
        for (name, profile) in [
            ("core", Profile::Core),
            ("no_float", Profile::NoFloat),
            ("dag_cbor", Profile::DagCbor),
        ] {
            match check(profile) {
                Ok(()) => report.derive(name, "canonical"),
                Err(error) => report.derive(name, format_args!("not canonical: {error}")),
            }
        }
    }
    report
}

pub(super) fn json(bytes: &[u8], limits: Limits) -> Inspection<'_> {
    let mut report = Inspection::new(None, "JSON", read::json::value(bytes, limits));
    match Document::parse_with(bytes, limits.into()) {
        Err(error) => report.refuse(error),
        Ok(_) => {
            let message = "this JSON is no Buds receipt or TinyCongress envelope";
            report.refuse(Finding::new("unknown-format", message).because(Remedy::NameFormat));
        }
    }
    report
}
