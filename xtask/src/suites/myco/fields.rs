//! Envelopes with one wrong field or encoding, each hashed and signed as it stands.

use serde_json::json;

use super::draft::{Draft, input, key, metadata, refused};
use crate::suites::support::{Case, cbor, unhex};

/// A name, the rule broken, the code, and the key that is set to this CBOR.
type Change = (&'static str, &'static str, &'static str, u8, &'static str);

#[rustfmt::skip]
const ENCODINGS: &[Change] = &[
    ("indefinite-array", "myco.definite", "cbor-indefinite-length", 8, "9f ff"),
    ("indefinite-text", "myco.definite", "cbor-indefinite-length", 1, "7f 6161 ff"),
    ("long-integer", "myco.shortest", "cbor-non-shortest-head", 5, "190065"),
    ("long-length", "myco.shortest", "cbor-non-shortest-head", 1, "7801 61"),
    ("reading-keys-unsorted", "myco.key-order", "cbor-key-order", 8, "81 a5 0118b7 0001 0201 0301 0400"),
    ("reading-key-twice", "myco.key-order", "cbor-duplicate-key", 8, "81 a6 0001 0100 0118b7 0201 0301 0400"),
    ("metadata-alphabetical", "myco.key-order", "cbor-key-order", 9, "a2 626677 00 617a 00"),
    ("metadata-length-first", "myco.key-order", "cbor-length-first-order", 9, "a2 6161 00 1903e8 00"),
    ("float-value", "myco.no-floats", "cbor-float-not-allowed", 8, "81 a5 0001 01fb40324ccccccccccd 0200 0301 0400"),
    ("float-in-metadata", "myco.no-floats", "cbor-float-not-allowed", 9, "a1 00 f93e00"),
    ("device-not-utf8", "myco.utf8", "cbor-invalid-utf8", 1, "61ff"),
];

#[rustfmt::skip]
const FIELDS: &[Change] = &[
    ("version-0", "myco.version", "unsupported-version", 0, "00"),
    ("version-2", "myco.version", "unsupported-version", 0, "02"),
    ("device-bytes", "myco.device", "wrong-type", 1, "4161"),
    ("transport-text", "myco.transport", "wrong-type", 2, "646d717474"),
    ("message-id-15-bytes", "myco.message-id", "wrong-length", 3, "4f 3f2504e04f8941d39a0c0305e82c33"),
    ("message-id-tagged", "myco.message-id", "wrong-type", 3, "d825 50 3f2504e04f8941d39a0c0305e82c3301"),
    ("time-tagged", "myco.time", "wrong-type", 4, "c1 1a6955b900"),
    ("time-2-to-the-63", "myco.time", "out-of-range", 4, "1b8000000000000000"),
    ("sequence-negative", "myco.counters", "wrong-type", 5, "20"),
    ("uptime-negative", "myco.counters", "wrong-type", 6, "20"),
    ("position-null", "myco.geo", "wrong-type", 7, "f6"),
    ("position-without-accuracy", "myco.geo", "missing-field", 7, "a2 0001 0101"),
    ("accuracy-negative", "myco.geo", "wrong-type", 7, "a3 0001 0101 0220"),
    ("position-key-3", "myco.keys", "unknown-field", 7, "a4 0001 0101 0201 0301"),
    ("readings-map", "myco.readings", "wrong-type", 8, "a5 0001 0118b7 0201 0301 0400"),
    ("reading-without-quality", "myco.readings", "missing-field", 8, "81 a4 0001 0118b7 0201 0301"),
    ("reading-without-scale", "myco.readings", "missing-field", 8, "81 a4 0001 0118b7 0301 0400"),
    ("reading-key-5", "myco.keys", "unknown-field", 8, "81 a6 0001 0118b7 0201 0301 0400 0500"),
    ("reading-text-keys", "myco.keys", "wrong-type", 8, "81 a5 617100 617501 62696401 62766918b7 62767301"),
    ("sensor-negative", "myco.ids", "wrong-type", 8, "81 a5 0020 0118b7 0201 0301 0400"),
    ("unit-bytes", "myco.ids", "wrong-type", 8, "81 a5 0001 0118b7 0201 034143 0400"),
    ("scale-10", "myco.value", "out-of-range", 8, "81 a5 0001 0118b7 020a 0301 0400"),
    ("value-below-range", "myco.value", "out-of-range", 8, "81 a5 0001 013b8000000000000000 0201 0301 0400"),
    ("quality-text", "myco.quality", "wrong-type", 8, "81 a5 0001 0118b7 0201 0301 04626f6b"),
    ("metadata-array", "myco.metadata", "wrong-type", 9, "80"),
    ("key-12", "myco.keys", "unknown-field", 12, "00"),
];

fn changed(changes: &[Change]) -> Vec<Case> {
    let case = |&(name, rule, code, key, value): &Change| {
        refused(
            name,
            rule,
            code,
            Draft::typical().with(key, unhex(value)).message(),
        )
    };
    changes.iter().map(case).collect()
}

pub(super) fn encoding() -> Vec<Case> {
    let message = Draft::typical().message();
    let reencoding =
        "The hash is that of the canonical U, so a verifier that encodes again accepts it.";
    let indefinite = [&[0xbf], &message[1..], &[0xff]].concat();
    let version_last = [&message[..1], &message[3..], &message[1..3]].concat();
    let version_twice = [&[message[0] + 1], &message[1..3], &message[1..]].concat();
    let json = r#"{"hdr":{"deviceId":"bench-07","proto":"mqtt","msgId":"1"},"ts":{"utc":"2026-01-01T00:00:00Z","mono_ms":1},"seq":1,"pack":[],"hash":"sha256:00","sig":"ed25519:AA=="}"#;

    let mut cases = changed(ENCODINGS);
    cases.extend([
        refused(
            "indefinite-envelope",
            "myco.definite",
            "cbor-indefinite-length",
            indefinite,
        )
        .note(reencoding),
        refused(
            "version-last",
            "myco.key-order",
            "cbor-key-order",
            version_last,
        )
        .note(reencoding),
        refused(
            "version-twice",
            "myco.key-order",
            "cbor-duplicate-key",
            version_twice,
        )
        .note(reencoding),
        refused(
            "trailing-byte",
            "myco.map",
            "cbor-trailing-bytes",
            [&message[..], &[0]].concat(),
        ),
        refused(
            "cut-short",
            "myco.map",
            "cbor-truncated",
            message[..message.len() - 1].to_vec(),
        ),
        refused(
            "tagged",
            "myco.map",
            "wrong-type",
            cbor::tag(55_799, message),
        ),
        Case::invalid("json-envelope", "myco.json", "unsupported-json-envelope")
            .pinned(&key())
            .message(json),
        Case::invalid("storage-body", "myco.json", "storage-body")
            .pinned(&key())
            .message(r#"{"_compact":true,"hdr":{"deviceId":"a"},"sig_b64":""}"#),
    ]);
    cases
}

pub(super) fn cases() -> Vec<Case> {
    let mut cases = changed(FIELDS);
    for (key, name) in [
        (0, "v"),
        (1, "d"),
        (2, "p"),
        (3, "m"),
        (4, "t"),
        (5, "s"),
        (6, "n"),
        (8, "r"),
    ] {
        let message = Draft::typical().without(key).message();
        cases.push(refused(
            &format!("no-{name}"),
            "myco.required",
            "missing-field",
            message,
        ));
    }
    let unsigned = Draft::typical().signed_as("blake2b").without(11);
    let unwritable = |name, rule, code, changes| {
        Case::invalid(name, rule, code)
            .key(&key())
            .input(input(changes))
    };
    cases.extend([
        refused("no-z", "myco.required", "missing-field", unsigned.encode()),
        unwritable(
            "write-scale-10",
            "myco.value",
            "out-of-range",
            json!({"r": [{"id": 1, "vi": 5, "vs": 10, "u": 1, "q": 0}]}),
        ),
        unwritable(
            "write-float-in-metadata",
            "myco.no-floats",
            "cbor-float-not-allowed",
            metadata("a1 00 f93e00"),
        ),
    ]);
    cases
}
