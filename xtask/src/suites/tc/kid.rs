//! Key identifiers.

use serde_json::json;
use sig_core::sha256;

use super::draft::kid;
use crate::suites::support::{Case, base64url, ed25519, hex};

const KEY: u8 = 0x11;

pub(super) fn cases() -> Vec<Case> {
    let key = ed25519(KEY);
    let public = key.public_key().as_bytes();
    let invalid = |name, rule, code, text: String| Case::invalid(name, rule, code).message(text);
    let cases = [
        Case::valid("kid", "tc.kid")
            .pinned(&key)
            .input(json!({"public_key": hex(public)}))
            .message(kid(KEY)),
        Case::valid("kid-of-ones", "tc.kid tc.base64url")
            .note("The vector that upstream publishes.")
            .input(json!({"public_key": hex([1; 32])}))
            .message("cs1uhCLEB_ttCYaQ8RMLfQ"),
        invalid("kid-of-another-key", "tc.kid", "key-mismatch", kid(0x22)).pinned(&key),
        invalid(
            "kid-whole-hash",
            "tc.kid",
            "wrong-length",
            base64url(sha256(public)),
        ),
        invalid(
            "kid-padded",
            "tc.base64url",
            "invalid-base64",
            kid(KEY) + "==",
        ),
        invalid(
            "kid-standard-alphabet",
            "tc.base64url",
            "invalid-base64",
            "cs1uhCLEB/ttCYaQ8RMLfQ".into(),
        ),
        invalid(
            "kid-leftover-bits",
            "tc.base64url",
            "invalid-base64",
            "cs1uhCLEB_ttCYaQ8RMLfR".into(),
        ),
    ];
    cases.map(|case| case.option("kind", "kid")).into()
}
