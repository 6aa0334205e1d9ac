//! One key signs in every format, and what it signed in one is offered as each of the others.

mod forms;

use sig_core::{Algorithm, PublicKey};

use self::forms::{Form, buds_header};
use super::support::cbor::{map, text};
use super::support::{Case, Suite, unsupported};

pub(super) const SUITE: Suite = Suite {
    name: "cross",
    library: "",
    rules: &[
        ("cross.one-key", "One Ed25519 key can sign in every format."),
        (
            "cross.message",
            "A message of one format is refused by the verifier of each other.",
        ),
        (
            "cross.signature",
            "A signature from one format is refused in a message of each other.",
        ),
        (
            "cross.raw-bytes",
            "A Buds signature covers bare bytes, so a verifier checks that they are a receipt and not what another format signed.",
        ),
        (
            "cross.overlap",
            "Neither a device certificate nor a Buds receipt has a prefix, so one signature can be both. A receipt that short has no known type.",
        ),
    ],
    groups: || {
        vec![
            ("one-key", one_key()),
            ("messages", messages()),
            ("signatures", signatures()),
            ("raw-bytes", raw_bytes()),
            ("overlap", overlap()),
        ]
    },
    beyond_vectors: &[],
    // Each case is sent as one of another suite.
    write: unsupported,
    verify: unsupported,
};

/// The refusal of each format's message (the row) by each format's verifier (the column).
#[rustfmt::skip]
const REFUSALS: [[&str; 5]; 5] = [
    // thread     myco          buds             sbo             tc
    ["",          "wrong-type", "json-syntax",   "invalid-utf8", "json-invalid-utf8"],
    ["wrong-tag", "",           "json-syntax",   "invalid-utf8", "json-invalid-utf8"],
    ["wrong-tag", "wrong-type", "",              "truncated",    "missing-field"],
    ["wrong-tag", "wrong-type", "json-syntax",   "",             "json-syntax"],
    ["wrong-tag", "wrong-type", "missing-field", "truncated",    ""],
];

fn one_key() -> Vec<Case> {
    let case = |form: &Form| form.signs(Case::valid(form.name, "cross.one-key"));
    forms::all().iter().map(case).collect()
}

fn messages() -> Vec<Case> {
    let forms = forms::all();
    let mut cases = Vec::new();
    for (from, codes) in forms.iter().zip(REFUSALS) {
        for (to, code) in forms
            .iter()
            .zip(codes)
            .filter(|(to, _)| to.name != from.name)
        {
            let case = Case::invalid(
                format!("{}-message-as-{}", from.name, to.name),
                "cross.message",
                code,
            );
            cases.push(to.receives(case).message(from.message(from.signature())));
        }
    }
    cases
}

fn signatures() -> Vec<Case> {
    let forms = forms::all();
    let mut cases = Vec::new();
    for from in &forms {
        for to in forms.iter().filter(|to| to.name != from.name) {
            let name = format!("{}-signature-in-{}", from.name, to.name);
            let case = Case::invalid(name, "cross.signature", "bad-signature");
            cases.push(to.receives(case).message(to.message(from.signature())));
        }
    }
    cases
}

/// Here the signature is sound, so only the shape of the preimage gives it away.
fn raw_bytes() -> Vec<Case> {
    let [thread, myco, buds, sbo, tc, certificate, request] = forms::all();
    let case = |from: Form| {
        let case = Case::invalid(
            format!("{}-bytes-as-receipt", from.name),
            "cross.raw-bytes",
            "wrong-type",
        );
        buds.receives(case)
            .message(buds_header(&from.signed, from.signature()))
    };
    [thread, myco, sbo, tc, certificate, request]
        .map(case)
        .into()
}

/// A root that certifies a device key chosen by someone else signs 32 bytes of their choice.
fn overlap() -> Vec<Case> {
    let receipt = |did: u16| {
        map([
            (text("did"), text(&format!("{did:04}"))),
            (text("payload"), map([])),
            (text("receiptType"), text("")),
        ])
    };
    let is_a_key = |bytes: &Vec<u8>| PublicKey::from_bytes(Algorithm::Ed25519, bytes).is_ok();
    let both = (0..10_000)
        .map(receipt)
        .find(is_a_key)
        .expect("half of all 32-byte strings are points");
    let [_, _, buds, ..] = forms::all();
    let certificate = forms::certificate(&both);
    let as_receipt =
        Case::valid("certificate-verifies-as-receipt", "cross.overlap").warns("unknown-type");
    vec![
        certificate.signs(Case::valid(
            "certificate-of-a-key-that-is-a-receipt",
            "cross.overlap",
        )),
        buds.receives(as_receipt)
            .message(buds_header(&both, certificate.signature())),
    ]
}
