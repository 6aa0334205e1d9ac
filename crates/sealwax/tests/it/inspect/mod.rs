//! `sealwax inspect`

mod fields;
mod views;

use data_encoding::{BASE64, HEXLOWER};
use serde_json::{Value, json};
use sig_core::{Algorithm, PublicKey, Signature, Verifier};

use crate::support::{Scratch, interop, saved_forms, unhex};

fn case(format: &str, list: &str, name: &str) -> Value {
    interop(format, list)
        .into_iter()
        .find(|case| case["name"] == name)
        .unwrap()
}

fn bytes_of(case: &Value, member: &str) -> Vec<u8> {
    unhex(case[member].as_str().unwrap())
}

fn myco() -> Vec<u8> {
    bytes_of(&case("myco", "cases", "one_reading_geo"), "message_hex")
}

fn thread(name: &str) -> Vec<u8> {
    bytes_of(&case("thread", "cases", name), "message_hex")
}

fn sbo(name: &str) -> Vec<u8> {
    BASE64
        .decode(
            case("sbo", "cases", name)["message_base64"]
                .as_str()
                .unwrap()
                .as_bytes(),
        )
        .unwrap()
}

fn tc() -> String {
    case("tc", "envelopes", "spec-first-delegation")["envelope"]
        .as_str()
        .unwrap()
        .into()
}

const PREIMAGE: &[u8] =
    b"\xa3\x63did\x6adid:buds:a\x67payload\xa1\x6fclaimed_time_ms\x1b\0\0\x01\x8c\xf0\xab\x30\0\
\x6breceiptType\x78\x1bapp.buds.session.created/v1";

/// Nothing is verified, so any signature will do.
fn buds(preimage: &[u8]) -> String {
    format!(
        r#"{{"rawCBOR":"{}","signature":"{}"}}"#,
        BASE64.encode(preimage),
        BASE64.encode(&[0; 64])
    )
}

fn samples() -> [(&'static str, Vec<u8>); 6] {
    [
        ("myco", myco()),
        ("thread", thread("offer_minimal")),
        ("buds", buds(PREIMAGE).into()),
        ("sbo", sbo("post_minimal")),
        ("tc", tc().into()),
        ("cbor", unhex("bf61619f01f93e00ff8101c25f4101ffff")),
    ]
}

/// Asserts the exit status, and that each of `wanted` is shown, with runs of spaces taken as one.
#[track_caller]
fn shows(line: &str, input: impl AsRef<[u8]>, code: i32, wanted: &[&str]) {
    let outcome = Scratch::new().run(line, input).exits(code);
    let lines: Vec<_> = outcome
        .text()
        .lines()
        .map(|line| line.split_whitespace().collect::<Vec<_>>().join(" "))
        .collect();
    for wanted in wanted {
        assert!(
            lines.join("\n").contains(wanted),
            "no {wanted:?} in\n{}",
            outcome.text()
        );
    }
}
