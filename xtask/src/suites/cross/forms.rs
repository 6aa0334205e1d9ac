//! One small message in each signed form, with a slot for any signature.

use serde_json::json;
use sig_core::{SecretKey, blake2b256, sha256};

use crate::suites::support::cbor::{array, bytes, int, map, tag, text};
use crate::suites::support::{Case, Data, base64, base64url, ed25519, hex, sign};

const NOW: i64 = 1_700_000_000;

pub(super) struct Form {
    pub(super) name: &'static str,
    suite: &'static str,
    kind: Option<&'static str>,
    input: Data,
    pub(super) signed: Vec<u8>,
    wrap: Box<dyn Fn([u8; 64]) -> Data>,
}

/// The one key that signs everything.
pub(super) fn key() -> SecretKey {
    ed25519(0x42)
}

/// The five formats, and then TinyCongress's two other signed forms.
pub(super) fn all() -> [Form; 7] {
    let device = ed25519(0x43);
    [
        thread(),
        myco(),
        buds(),
        sbo(),
        tc(),
        certificate(device.public_key().as_bytes()),
        request(),
    ]
}

impl Form {
    pub(super) fn signature(&self) -> [u8; 64] {
        sign(&key(), &self.signed)
    }

    pub(super) fn message(&self, signature: [u8; 64]) -> Data {
        (self.wrap)(signature)
    }

    /// Addresses `case` to this form's verifier.
    pub(super) fn receives(&self, case: Case) -> Case {
        let case = case.sent_as(self.suite).pinned(&key());
        match self.kind {
            Some(kind) => case.option("kind", kind).option("now", NOW),
            None => case,
        }
    }

    /// Makes `case` write and verify this form's message.
    pub(super) fn signs(&self, case: Case) -> Case {
        let case = match self.suite {
            "buds" | "tc" => case.step("signature", self.signature()),
            _ => case,
        };
        self.receives(case)
            .key(&key())
            .input(self.input.clone())
            .step("signed", &self.signed)
            .message(self.message(self.signature()))
    }
}

fn thread() -> Form {
    let payload = b"thread.await_owner_events";
    let protected = bytes(map([
        (int(1), int(-8)),
        (int(4), bytes(key().public_key().as_bytes())),
        (int(16), array([int(0), int(7)])),
    ]));
    Form {
        name: "thread",
        suite: "thread",
        kind: None,
        input: (*payload).into(),
        signed: array([
            text("Signature1"),
            protected.clone(),
            bytes([]),
            bytes(payload),
        ]),
        wrap: Box::new(move |signature| {
            tag(
                18,
                array([protected.clone(), map([]), bytes(payload), bytes(signature)]),
            )
            .into()
        }),
    }
}

fn myco() -> Form {
    let fields = [
        (0, int(1)),
        (1, text("a")),
        (2, int(1)),
        (3, bytes([0; 16])),
        (4, int(0)),
        (5, int(0)),
        (6, int(0)),
        (8, array([])),
    ];
    let fields = fields.map(|(key, value)| (int(key), value));
    let hash = blake2b256(&map(fields.clone()));
    Form {
        name: "myco",
        suite: "myco",
        kind: None,
        input:
            json!({"v": 1, "d": "a", "p": 1, "m": hex([0; 16]), "t": 0, "s": 0, "n": 0, "r": []})
                .into(),
        signed: [&b"MYCO1"[..], &hash].concat(),
        wrap: Box::new(move |signature| {
            let seal = [(int(10), bytes(hash)), (int(11), bytes(signature))];
            map(fields.iter().cloned().chain(seal)).into()
        }),
    }
}

fn buds() -> Form {
    let (did, receipt_type) = ("did:buds:test", "app.buds.session.created/v1");
    let preimage = map([
        (text("did"), text(did)),
        (text("payload"), map([(text("claimed_time_ms"), int(0))])),
        (text("receiptType"), text(receipt_type)),
    ]);
    Form {
        name: "buds",
        suite: "buds",
        kind: None,
        input: json!({"did": did, "receiptType": receipt_type, "payload": {"claimed_time_ms": 0}})
            .into(),
        signed: preimage.clone(),
        wrap: Box::new(move |signature| buds_header(&preimage, signature)),
    }
}

pub(super) fn buds_header(preimage: &[u8], signature: [u8; 64]) -> Data {
    format!(
        r#"{{"rawCBOR":"{}","signature":"{}"}}"#,
        base64(preimage),
        base64(signature)
    )
    .into()
}

fn sbo() -> Form {
    let given = "SBO-Version: 0.5\nAction: post\nPath: /\nID: art\nType: collection\n";
    let headers = format!("{given}Signing-Key: ed25519:{}\n", key().public_key());
    Form {
        name: "sbo",
        suite: "sbo",
        kind: None,
        input: format!("{given}\n").into(),
        signed: format!("{headers}\n").into(),
        wrap: Box::new(move |signature| {
            format!("{headers}Signature: {}\n\n", hex(signature)).into()
        }),
    }
}

fn tc() -> Form {
    let payload = format!(
        r#"{{"device_kid":"{}","prev_hash":null}}"#,
        kid(&ed25519(0x43))
    );
    let shared = format!(
        r#""payload":{payload},"payload_type":"DeviceRevocation","signer":{{"account_id":null"#
    );
    let members = format!(r#"{shared},"kid":"{}"}}"#, kid(&key()));
    Form {
        name: "tc",
        suite: "tc",
        kind: None,
        input: format!("{{{shared}}}}}").into(),
        signed: format!("{{{members}}}").into(),
        wrap: Box::new(move |signature| {
            format!(r#"{{"v":1,{members},"sig":"{}"}}"#, base64url(signature)).into()
        }),
    }
}

pub(super) fn certificate(device_key: &[u8]) -> Form {
    let device = hex(device_key);
    Form {
        name: "certificate",
        suite: "tc",
        kind: Some("certificate"),
        input: json!({"device_key": device}).into(),
        signed: device_key.into(),
        wrap: Box::new(move |signature| {
            json!({"device_key": device, "certificate": base64url(signature)}).into()
        }),
    }
}

fn request() -> Form {
    Form {
        name: "request",
        suite: "tc",
        kind: Some("request"),
        input: json!({"method": "GET", "target": "/", "body": "", "timestamp": NOW, "nonce": "n"})
            .into(),
        signed: format!("GET\n/\n{NOW}\nn\n{}", hex(sha256(b""))).into(),
        wrap: Box::new(|signature| {
            let headers = json!({
                "X-Device-Kid": kid(&key()), "X-Signature": base64url(signature),
                "X-Timestamp": NOW.to_string(), "X-Nonce": "n",
            });
            json!({"method": "GET", "target": "/", "body": "", "headers": headers}).into()
        }),
    }
}

fn kid(key: &SecretKey) -> String {
    base64url(&sha256(key.public_key().as_bytes())[..16])
}
