//! THREAD: canonical documents in a COSE_Sign1 envelope.

mod documents;
mod draft;
mod envelope;
pub(super) mod trade;

use anyhow::Context;
use cose_thread::{AgentId, Unsigned, Unverified, Warning};
use sig_core::Keyring;

use crate::suites::support::{Answer, Outcome, Request, Suite, refusals};

pub(super) const SUITE: Suite = Suite {
    name: "thread",
    library: "cose-thread",
    rules: &[
        ("thread.tag", "The envelope is wrapped in tag 18."),
        (
            "thread.shape",
            "It is an array of protected bytes, an unprotected map, payload bytes and 64 signature bytes.",
        ),
        (
            "thread.canonical",
            "The envelope, the protected header and a document are each one item of canonical CBOR without floats.",
        ),
        ("thread.alg", "Protected label 1 is -8."),
        (
            "thread.kid",
            "Protected label 4 is the signer's 32-byte Ed25519 public key, and not its agent id.",
        ),
        (
            "thread.version",
            "Protected label 16 is [0, minor]; writers put [0, 7].",
        ),
        (
            "thread.other-labels",
            "Protected label 2 (crit) is refused; any other label gives a warning.",
        ),
        (
            "thread.unprotected",
            "The unprotected map is empty; one that only repeats the kid gives a warning.",
        ),
        (
            "thread.signature",
            "The signature is strict Ed25519 over [\"Signature1\", protected, AAD, payload].",
        ),
        (
            "thread.aad",
            "The external AAD is signed but not sent, and is empty by default.",
        ),
        (
            "thread.signer",
            "A key that the verifier is given, or finds by agent id (the SHA-256 of the kid), must be the kid.",
        ),
        (
            "thread.payload",
            "The payload is attached, and is an untagged map unless it is a signed read.",
        ),
        (
            "thread.signed-read",
            "A signed read's payload is the bare method name: `thread.`, then ASCII letters, digits, `_`, `.` or `-`.",
        ),
        (
            "thread.document-tag",
            "Key 0 of a document is a published type tag; otherwise there is a warning.",
        ),
        (
            "thread.offer",
            "An Offer has keys 0 to 15 as published; otherwise there is a warning.",
        ),
        (
            "thread.wind-down",
            "A Wind-down has keys 0 to 11, perhaps 12, and its signer's agent id; otherwise there is a warning.",
        ),
    ],
    groups: || {
        vec![
            ("envelope", envelope::shape()),
            ("headers", envelope::headers()),
            ("signatures", envelope::signatures()),
            ("payloads", documents::payloads()),
            ("documents", documents::typed()),
        ]
    },
    // In a message, the first two are only ever the cause inside a `schema-mismatch` warning.
    beyond_vectors: &[
        "missing-field",
        "out-of-range",
        "signer-failed",
        "wrong-document-tag",
        "invalid-agent-id",
    ],
    write,
    verify,
};

refusals!(cose_thread::Error);

fn write(request: &Request) -> Outcome {
    let key = request.secret_key()?;
    let unsigned = Unsigned::new(request.data(), key.public_key())?.with_aad(&aad(request)?);
    Ok(Answer::written(unsigned.sign(&key)?).step("signed", unsigned.signing_bytes()))
}

fn verify(request: &Request) -> Outcome {
    let message = Unverified::parse(request.data())?.with_aad(&aad(request)?);
    let verified = match request.pinned()? {
        Some(key) => message.verify(&key)?,
        None if request.keys.is_empty() => message.verify_unpinned()?,
        None => message.verify_with(&keyring(request)?)?,
    };
    Ok(Answer::valid(verified.warnings().iter().map(Warning::code)))
}

fn aad(request: &Request) -> anyhow::Result<Vec<u8>> {
    Ok(request
        .option::<String>("aad")?
        .unwrap_or_default()
        .into_bytes())
}

fn keyring(request: &Request) -> anyhow::Result<Keyring<AgentId>> {
    let mut keyring = Keyring::new();
    for (id, key) in request.keyring()?.iter() {
        let bytes = data_encoding::HEXLOWER.decode(id.as_bytes()).ok();
        let bytes = bytes.and_then(|bytes| bytes.try_into().ok());
        let bytes = bytes.with_context(|| format!("{id:?} is not an agent id in hex"))?;
        keyring.insert(AgentId::from_bytes(bytes), *key);
    }
    Ok(keyring)
}
