//! SBO messages and batches.

mod invalid;
mod message;
pub(super) mod node;
mod valid;

use anyhow::Context;
use sbo_wire::{Batch, Dialect, Draft, HashAlgorithm, Trust, Unsigned, Unverified, Warning};

use crate::protocol::TrustedKey;
use crate::suites::support::{Answer, Outcome, Request, Suite, refusals};

pub(super) const SUITE: Suite = Suite {
    name: "sbo",
    library: "sbo-wire",
    rules: RULES,
    groups: || {
        vec![
            ("valid", valid::cases()),
            ("batches", valid::batches()),
            ("headers", invalid::headers()),
            ("values", invalid::values()),
            ("signatures", invalid::signatures()),
            ("drafts", invalid::drafts()),
        ]
    },
    // The first would need a vector of 1 MiB, and the second a limit that is off by default.
    beyond_vectors: &[
        "header-too-large",
        "payload-too-large",
        "line-feed",
        "signer-failed",
        "io",
    ],
    write,
    verify,
};

const RULES: &[(&str, &str)] = &[
    (
        "sbo.lines",
        "A message is UTF-8 lines of a name, a colon, a space and a value; then an empty line; then the payload.",
    ),
    ("sbo.cr", "No header line holds a CR. The payload may."),
    ("sbo.order", "Known headers come in the canonical order."),
    (
        "sbo.duplicates",
        "No header appears twice, and a message has one key header.",
    ),
    (
        "sbo.required",
        "Every message has SBO-Version, Action, Path, ID, Type, a key and Signature.",
    ),
    (
        "sbo.payload",
        "A payload has Content-Type, Content-Length and Content-Hash. An object that is posted or imported has a payload.",
    ),
    (
        "sbo.transfer",
        "A transfer has at least one of New-ID, New-Owner and New-Path.",
    ),
    (
        "sbo.import",
        "An import has Attestation, Object-Path, Origin and Registry-Path.",
    ),
    ("sbo.version", "SBO-Version is 0.5."),
    ("sbo.action", "Action is post, transfer, delete or import."),
    ("sbo.type", "Type is object or collection."),
    (
        "sbo.identifier",
        "ID and New-ID are 1 to 256 ASCII letters, digits and -._~@:+.",
    ),
    (
        "sbo.path",
        "A path is a slash, then identifiers that each end in a slash.",
    ),
    (
        "sbo.identity",
        "Creator, Owner and New-Owner are an identifier, perhaps after namespace:chain:app/.",
    ),
    (
        "sbo.related",
        "Related is a JSON array of objects, each with the strings rel and ref and no repeated member.",
    ),
    (
        "sbo.unknown-relation",
        "A rel other than license, collection, policy and origin is passed through, with a warning.",
    ),
    (
        "sbo.encoding",
        "Content-Encoding is utf-8, gzip or base64. Another is read with a warning, and never written.",
    ),
    (
        "sbo.length",
        "Content-Length is the payload's length as sent, in decimal with no sign or padding.",
    ),
    (
        "sbo.hash",
        "Content-Hash is the SHA-256 or Keccak-256 of the payload as sent.",
    ),
    (
        "sbo.hex",
        "Keys, hashes and signatures are lower-case hex of the exact length.",
    ),
    (
        "sbo.algorithm",
        "A key starts with ed25519: or secp256k1:, and a hash with sha256: or keccak256:.",
    ),
    (
        "sbo.signature",
        "The signature covers the known header lines but Signature, and the empty line.",
    ),
    (
        "sbo.ed25519",
        "Ed25519 is pure and strict: the key is a point that is not of small order, and S is reduced.",
    ),
    (
        "sbo.secp256k1",
        "secp256k1 is ECDSA over SHA-256, with a compressed key and r then s. It is written by RFC 6979 with a low S; a high S is read with a warning.",
    ),
    (
        "sbo.key",
        "If the verifier is given keys, the message's key is one of them.",
    ),
    (
        "sbo.unknown-header",
        "An unknown header is not signed. It is ignored with a warning, and never written.",
    ),
    (
        "sbo.dialect",
        "The key header is Signing-Key or Public-Key, and its name is signed. Only with Public-Key are HLC, Prev and the Auth- headers known.",
    ),
    (
        "sbo.computed",
        "A writer works out length, hash, key and signature itself.",
    ),
    (
        "sbo.batch",
        "A batch is one or more messages with nothing between them, and is valid if all of them are.",
    ),
];

refusals!(sbo_wire::Error);

fn write(request: &Request) -> Outcome {
    let key = request.secret_key()?;
    let (mut draft, payload) = Draft::parse(request.data())?;
    if let Some(name) = request.option::<String>("key_header")? {
        draft = draft.with_dialect(Dialect::from_name(&name).context("unknown key header")?);
    }
    if let Some(name) = request.option::<String>("hash")? {
        draft = draft.with_hash(HashAlgorithm::from_name(&name).context("unknown hash")?);
    }
    let unsigned = Unsigned::new(&draft, payload, key.public_key())?;
    Ok(Answer::written(unsigned.sign(&key)?).step("signed", unsigned.signing_bytes()))
}

fn trust(request: &Request) -> anyhow::Result<Trust> {
    let keys: Vec<_> = request
        .keys
        .iter()
        .map(TrustedKey::parse)
        .collect::<Result<_, _>>()?;
    Ok(if keys.is_empty() {
        Trust::anyone()
    } else {
        Trust::only(keys)
    })
}

fn verify(request: &Request) -> Outcome {
    let mut trust = trust(request)?;
    if !request.option("batch")?.unwrap_or(false) {
        let verified = Unverified::parse(request.data())?.verify_trusted(&mut trust)?;
        return Ok(Answer::valid(verified.warnings().iter().map(Warning::code)));
    }
    let (mut warnings, mut accepted) = (Vec::new(), 0);
    for message in Batch::new(request.data()) {
        match message.and_then(|message| message.verify_trusted(&mut trust)) {
            Ok(verified) => warnings.extend(verified.warnings().iter().map(Warning::code)),
            Err(error) => {
                return Ok(Answer::refused(error.code(), error).result("accepted", accepted));
            }
        }
        accepted += 1;
    }
    Ok(Answer::valid(warnings).result("accepted", accepted))
}
