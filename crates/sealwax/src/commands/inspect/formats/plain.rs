//! CBOR and JSON that are no signed message.

use canon_cbor::{Profile, Tokenizer};
use canon_json::Document;

use super::{buds, thread};
use crate::commands::inspect::read;
use crate::commands::inspect::report::Report;
use crate::limits::Limits;

pub(super) fn cbor(bytes: &[u8], limits: Limits) -> Report<'_> {
    let mut report = Report::new("cbor", "CBOR", read::cbor::sequence(bytes, limits));
    match &mut report.message.fields[..] {
        [] => {}
        [root] if buds::is_preimage(root) => {
            buds::name_preimage(root, limits);
            report.title = "CBOR (a Buds preimage)".into();
            report.derive("cid", buds_receipt::Cid::of_preimage(bytes));
        }
        [root] => {
            if let Some(kind) = thread::document(root) {
                report.title = format!("CBOR (a THREAD {kind} document)");
            }
        }
        _ => report.title = "CBOR sequence".into(),
    }
    let check = |profile| canon_cbor::check_with(bytes, profile, limits.cbor());
    let mut tokens = Tokenizer::new(bytes).with_limits(limits.cbor());
    let malformed = if bytes.is_empty() {
        check(Profile::Core).err()
    } else {
        tokens.find_map(Result::err)
    };
    if let Some(error) = malformed {
        report.refuse(error.code(), &error, error.offset());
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

pub(super) fn json(bytes: &[u8], limits: Limits) -> Report<'_> {
    let mut report = Report {
        format: None,
        ..Report::new("", "JSON", read::json::value(bytes, limits))
    };
    match Document::parse_with(bytes, limits.json()) {
        Err(error) => report.refuse(error.code(), &error, error.offset()),
        Ok(_) => {
            let message = "this JSON is no Buds receipt or TinyCongress envelope; --format says what it should be";
            report.refuse("unknown-format", message, None);
        }
    }
    report
}
