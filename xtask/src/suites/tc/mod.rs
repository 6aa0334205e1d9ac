//! TinyCongress envelopes, kids, device certificates and signed requests.

pub(super) mod adapter;
pub(super) mod certificate;
pub(super) mod draft;
pub(super) mod enrolment;
mod envelope;
mod kid;
mod request;

use crate::suites::support::Suite;

pub(super) const SUITE: Suite = Suite {
    name: "tc",
    library: "tc-envelope",
    rules: &[
        (
            "tc.kid",
            "A kid is the first 16 bytes of the SHA-256 of the public key, in 22 characters.",
        ),
        (
            "tc.base64url",
            "Binary data is base64url, with no padding and no leftover bits.",
        ),
        (
            "tc.members",
            "An envelope is an object of v, payload_type, payload, signer and sig, and nothing else.",
        ),
        ("tc.version", "v is the literal 1."),
        (
            "tc.payload",
            "payload_type is a string and payload an object. An unknown type verifies with a warning.",
        ),
        (
            "tc.signer",
            "signer has kid, and account_id as a UUID or null. It is signed as it is sent, with any other member.",
        ),
        (
            "tc.signed",
            "The signature covers an object of payload, payload_type and signer, without v or sig.",
        ),
        (
            "tc.canonical",
            "That object is in its RFC 8785 form: names in UTF-16 order, and no Unicode normalisation.",
        ),
        (
            "tc.json",
            "The text may have any spacing, order and escapes, but no duplicate name or lone surrogate.",
        ),
        (
            "tc.integer",
            "An integer that the canonical form changes verifies with a warning, and is never signed.",
        ),
        (
            "tc.key",
            "The verifier's key is an Ed25519 key, and signer.kid is its kid.",
        ),
        (
            "tc.strict",
            "S is below the group order, and neither the key nor R has small order.",
        ),
        (
            "tc.certificate",
            "A signup certificate is the root's signature over the device's 32-byte key.",
        ),
        (
            "tc.login",
            "A login certificate also covers Unix seconds as a little-endian i64, within 300 s of now.",
        ),
        (
            "tc.request",
            "A request's signature covers the method, target, timestamp, nonce and the hex SHA-256 of the body, joined by line feeds.",
        ),
        (
            "tc.request-line",
            "The method is an HTTP token, and the target a path and query with no space or control character.",
        ),
        (
            "tc.headers",
            "X-Device-Kid, X-Signature, X-Timestamp and X-Nonce each come once, with names in any case.",
        ),
        (
            "tc.timestamp",
            "X-Timestamp is decimal Unix seconds with no plus sign or leading zero.",
        ),
        (
            "tc.fresh",
            "A request is dated at most 300 s before or after now.",
        ),
        ("tc.nonce", "X-Nonce is 1 to 64 printable ASCII characters."),
        ("tc.body", "A body past the verifier's limit is refused."),
        (
            "tc.replay",
            "A key's nonce is accepted once. A verifier with no room for a nonce refuses the request.",
        ),
    ],
    groups: || {
        vec![
            ("kids", kid::cases()),
            ("valid", envelope::valid()),
            ("invalid", envelope::invalid()),
            ("certificates", certificate::cases()),
            ("requests", request::cases()),
        ]
    },
    beyond_vectors: &["signer-failed"],
    write: adapter::write,
    verify: adapter::verify,
};
