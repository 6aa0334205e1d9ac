//! An envelope as raw CBOR entries, which a case can change at will before it is sealed.

use std::collections::BTreeMap;

use serde_json::{Value, json};
use sig_core::{SecretKey, blake2b256, sha256};

use crate::suites::support::{Case, cbor, ed25519, hex, read_int, sign, unhex};

pub(super) const DEVICE: &str = "bench-07";

pub(super) fn key() -> SecretKey {
    ed25519(1)
}

/// A typical input, with these members added or replaced.
pub(super) fn input(changes: Value) -> Value {
    let mut input = json!({
        "v": 1, "d": DEVICE, "p": 2, "m": "3f2504e04f8941d39a0c0305e82c3301",
        "t": 1_767_225_600_124_i64, "s": 101, "n": 86_400_001,
        "r": [{"id": 1, "vi": 183, "vs": 1, "u": 1, "q": 0}],
    });
    for (name, value) in changes.as_object().expect("the changes are an object") {
        input[name] = value.clone();
    }
    input
}

/// Each top-level key with its encoded value.
#[derive(Clone)]
pub(super) struct Draft(BTreeMap<u8, Vec<u8>>);

/// What signing adds to `U`, and the bytes that it signs.
pub(super) struct Seal {
    pub(super) hash: Option<Vec<u8>>,
    pub(super) signed: Vec<u8>,
}

impl Draft {
    pub(super) fn typical() -> Self {
        Self::of(&input(json!({})))
    }

    pub(super) fn of(input: &Value) -> Self {
        let names = ["v", "d", "p", "m", "t", "s", "n", "g", "r", "x"];
        let entries = (0..)
            .zip(names)
            .filter_map(|(key, name)| Some((key, encode(name, input.get(name)?))));
        Self(entries.collect())
    }

    pub(super) fn with(mut self, key: u8, value: Vec<u8>) -> Self {
        self.0.insert(key, value);
        self
    }

    pub(super) fn without(mut self, key: u8) -> Self {
        self.0.remove(&key);
        self
    }

    pub(super) fn encode(&self) -> Vec<u8> {
        cbor::map(
            self.0
                .iter()
                .map(|(&key, value)| (cbor::int(key), value.clone())),
        )
    }

    /// The draft with keys 10 and 11.
    pub(super) fn sealed(self, seal: &Seal) -> Self {
        let signed = self.with(11, cbor::bytes(sign(&key(), &seal.signed)));
        match &seal.hash {
            Some(hash) => signed.with(10, cbor::bytes(hash)),
            None => signed,
        }
    }

    pub(super) fn signed_as(self, variant: &str) -> Self {
        let seal = Seal::of(&self.encode(), variant);
        self.sealed(&seal)
    }

    pub(super) fn message(self) -> Vec<u8> {
        self.signed_as("blake2b").encode()
    }
}

impl Seal {
    pub(super) fn of(unsigned: &[u8], variant: &str) -> Self {
        let signed = unsigned.to_vec();
        match variant {
            "blake2b" => Self::over_hash(blake2b256(unsigned)),
            "sha256" => Self::over_hash(sha256(unsigned)),
            "direct" => Self { hash: None, signed },
            "short-hash" => Self {
                hash: Some(blake2b256(unsigned)[..8].to_vec()),
                signed,
            },
            _ => panic!("there is no variant {variant}"),
        }
    }

    pub(super) fn over_hash(hash: [u8; 32]) -> Self {
        Self {
            hash: Some(hash.to_vec()),
            signed: [&b"MYCO1"[..], &hash].concat(),
        }
    }
}

/// A case that is both written and verified.
pub(super) fn round_trip(name: &str, rules: &str, variant: &str, changes: Value) -> Case {
    let input = input(changes);
    let draft = Draft::of(&input);
    let seal = Seal::of(&draft.encode(), variant);
    let mut case = named(Case::valid(name, rules), variant)
        .key(&key())
        .input(input)
        .step("unsigned", draft.encode());
    if let Some(hash) = &seal.hash {
        case = case.step("hash", hash);
    }
    case.step("signed", &seal.signed)
        .message(draft.sealed(&seal).encode())
}

pub(super) fn refused(name: &str, rule: &str, code: &str, message: Vec<u8>) -> Case {
    Case::invalid(name, rule, code)
        .pinned(&key())
        .message(message)
}

/// Names the variant, unless it is the default.
pub(super) fn named(case: Case, variant: &str) -> Case {
    if variant == "blake2b" {
        case
    } else {
        case.option("variant", variant)
    }
}

fn encode(name: &str, value: &Value) -> Vec<u8> {
    let members = |names: &[&str], object: &Value| {
        cbor::map(
            (0_u8..)
                .zip(names)
                .map(|(key, name)| (cbor::int(key), encode(name, &object[name]))),
        )
    };
    match (name, value) {
        ("d" | "id" | "u", Value::String(text)) => cbor::text(text),
        ("m", Value::String(digits)) => cbor::bytes(unhex(digits)),
        ("x", Value::String(digits)) => unhex(digits),
        ("g", _) => members(&["lat_e7", "lon_e7", "acc_m"], value),
        ("r", Value::Array(readings)) => cbor::array(
            readings
                .iter()
                .map(|reading| members(&["id", "vi", "vs", "u", "q"], reading)),
        ),
        _ => cbor::int(read_int::<i128>(value).expect("any other member is an integer")),
    }
}

/// Metadata as the input spells it.
pub(super) fn metadata(spaced_hex: &str) -> Value {
    json!({"x": hex(unhex(spaced_hex))})
}
