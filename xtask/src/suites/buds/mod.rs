//! Buds receipts.

pub(super) mod app;
mod dialects;
pub(super) mod draft;
mod header;
mod preimage;
mod registry;
mod signature;

use buds_receipt::{Receipt, Unsigned, Warning};

use crate::suites::support::{Answer, Outcome, Request, Suite, refusals};

#[rustfmt::skip]
pub(super) const SUITE: Suite = Suite {
    name: "buds",
    library: "buds-receipt",
    rules: &[
        ("buds.envelope", "The preimage is a map with the texts did and receiptType, a payload, and perhaps the text deviceId."),
        ("buds.canonical", "The preimage is one DAG-CBOR item but for negative zero, with shortest heads, definite lengths and no repeated key."),
        ("buds.key-order", "Map keys are in the order of their encodings, so shorter keys come first."),
        ("buds.absent", "An absent field is left out, and is never null."),
        ("buds.double", "A field typed as a double is a finite 64-bit float, even when it is whole. Negative zero is written as zero, and verifies with a warning."),
        ("buds.integer", "A field typed as an integer is a whole number within 64 signed bits."),
        ("buds.arrays", "Arrays of text are sorted by UTF-8 bytes, with repeats kept. An empty one is kept."),
        ("buds.blobs", "Blobs have cid, mimeType, size and encrypted, and are sorted by cid. An empty list is left out."),
        ("buds.cid", "A receipt's CID is version 1, dag-cbor, over the SHA-256 of the preimage."),
        ("buds.cid-spelling", "A CID is plain text: b, then unpadded lower-case base32."),
        ("buds.root", "A first version signs no rootCID and is its own root. An edit signs both parentCID and rootCID."),
        ("buds.signature", "The signature is Ed25519 over the preimage itself, verified strictly."),
        ("buds.key", "The verifier is given the keys of a DID, and any one of them may sign."),
        ("buds.did", "did:buds: with the base58 of 20 bytes names the start of a key. A signature by another key verifies with a warning."),
        ("buds.json", "The header and the unsigned receipt are JSON objects, with no repeated name and at most 128 levels."),
        ("buds.raw", "A header needs only rawCBOR and a 64-byte signature, both in standard padded base64."),
        ("buds.header", "Every other header field that is present agrees with the preimage. A member that is no header field earns a warning."),
        ("buds.types", "The type is in the registry. Any other is refused when signing, and verifies with a warning."),
        ("buds.fields", "A payload has its type's required fields, of the right types, and no unknown one. A breach is refused when signing, and verifies with a warning."),
        ("buds.values", "Values keep to the registry's ranges, words and sizes. A breach is refused when signing, and verifies with a warning."),
        ("buds.app", "In the app's dialect the payload is a byte string that holds a canonical map, deviceId is required, and a first version's root is SELF."),
        ("buds.jar", "A jar receipt has jar_id, timestamp, sender_did, receipt_type, a payload in a byte string, and perhaps parent_cid."),
    ],
    groups: || vec![
        ("preimage", preimage::cases()),
        ("signature", signature::cases()),
        ("header", header::cases()),
        ("types", registry::types()),
        ("registry", registry::breaches()),
        ("dialects", dialects::cases()),
    ],
    beyond_vectors: &["signer-failed", "time-in-seconds", "time-too-fine"],
    write,
    verify,
};

refusals!(buds_receipt::Error);

fn write(request: &Request) -> Outcome {
    let receipt = Unsigned::from_json(request.data())?.sign(&request.secret_key()?)?;
    Ok(Answer::written(receipt.to_json()?)
        .step("signed", receipt.preimage())
        .step("cid", receipt.cid().to_string())
        .step("signature", receipt.signature().as_bytes()))
}

fn verify(request: &Request) -> Outcome {
    let receipt = Receipt::from_json(request.data())?;
    let verified = match request.pinned()? {
        Some(key) => receipt.parse()?.verify(&key)?,
        None => receipt.parse()?.verify_with(&request.keyring()?)?,
    };
    Ok(Answer::valid(verified.warnings().iter().map(Warning::code))
        .result("cid", verified.cid().to_string())
        .result("dialect", verified.dialect().name()))
}
