//! MycoEnvelope v1.

mod adapter;
mod draft;
mod fields;
mod replay;
mod signature;
mod valid;

use crate::suites::support::Suite;

pub(super) const SUITE: Suite = Suite {
    name: "myco",
    library: "myco-envelope",
    rules: RULES,
    groups: || {
        vec![
            ("valid", valid::cases()),
            ("encoding", fields::encoding()),
            ("fields", fields::cases()),
            ("signature", signature::cases()),
            ("replay", replay::cases()),
        ]
    },
    beyond_vectors: &[
        "buffer-too-small",
        "rejected-upstream",
        "replay-guard-full",
        "signer-failed",
    ],
    write: adapter::write,
    verify: adapter::verify,
};

#[rustfmt::skip]
const RULES: &[(&str, &str)] = &[
    ("myco.map", "A message is one untagged CBOR map, with nothing after it."),
    ("myco.definite", "Every length is definite."),
    ("myco.shortest", "Every integer and length has its shortest head."),
    ("myco.key-order", "Map keys are in the bytewise order of their encodings, each once."),
    ("myco.no-floats", "There are no floats, even in metadata."),
    ("myco.utf8", "Text is valid UTF-8."),
    ("myco.keys", "The envelope, the position and each reading have only their own keys, which are unsigned integers."),
    ("myco.required", "Keys 7 and 9 are optional; 0 to 6, 8 and 11 are required."),
    ("myco.version", "v is 1."),
    ("myco.device", "d is text; an empty one is a warning."),
    ("myco.transport", "p is an unsigned integer; one outside 1 to 5 is a warning."),
    ("myco.message-id", "m is 16 bytes."),
    ("myco.time", "t is an integer that fits 64 bits with a sign."),
    ("myco.counters", "s and n are unsigned integers."),
    ("myco.geo", "g is a map of all three of lat_e7 and lon_e7, which are signed, and acc_m, which is not."),
    ("myco.readings", "r is an array of maps, perhaps empty, in the device's order; each has all five keys."),
    ("myco.ids", "A reading's id and u are unsigned integers or text, in the codebook or not."),
    ("myco.value", "vi is an integer that fits 64 bits with a sign, and vs is 0 to 9."),
    ("myco.quality", "q is an unsigned integer; one above 2 is a warning."),
    ("myco.metadata", "x is a map of any keys and values."),
    ("myco.unsigned", "U is the map without keys 10 and 11, and its head counts only its own entries."),
    ("myco.hash", "By default h is BLAKE2b of U with a digest length of 32."),
    ("myco.signature", "z is 64 bytes: by default an Ed25519 signature over MYCO1 and h."),
    ("myco.strict", "A signature's S is reduced, and neither its R nor the key has small order."),
    ("myco.key", "The key is an Ed25519 key that the verifier holds for the device."),
    ("myco.sha256", "In the sha256 variant, h is SHA-256 of U."),
    ("myco.direct", "In the direct variant there is no h, and U is signed."),
    ("myco.short-hash", "In the short-hash variant, h is the first 8 bytes of the default hash, and U is signed."),
    ("myco.variant", "A verifier accepts only the variant that it is told."),
    ("myco.json", "The JSON envelope is another format."),
    ("myco.replay-duplicate", "A replay guard admits a device's sequence number once."),
    ("myco.replay-window", "It admits gaps, and late messages up to 1024 numbers below the highest."),
    ("myco.replay-restart", "A counter may go back only in a message of a new date, which bars all earlier messages. One date far ahead bars no date before it."),
];
