//! A random key, options and input for each suite.

use fastrand::Rng;
use serde_json::{Value, json};
use sig_core::{Algorithm, SecretKey};

use super::values::{
    Cbor, bytes, cbor_item, cbor_map, int, json_object, pick, some, text, uint, word,
};
use crate::case::Case;
use crate::suites::support::{base64, cbor as raw, cid, hex, json_int};

pub(super) fn cbor(rng: &mut Rng, case: Case) -> Case {
    let (profile, style) = pick(
        rng,
        &[
            ("core", Cbor::Loose),
            ("dag-cbor", Cbor::LooseDag),
            ("no-float", Cbor::Canonical),
        ],
    );
    case.option("profile", profile)
        .input(cbor_map(rng, style, 3))
}

pub(super) fn json(rng: &mut Rng, case: Case) -> Case {
    case.input(json_object(rng, 3))
}

/// A Bid, since its fields are unpublished and so may hold anything.
pub(super) fn thread(rng: &mut Rng, case: Case) -> Case {
    let mut fields = vec![raw::int(0x5448_5203)];
    fields.extend(some(rng, 10, |rng| cbor_item(rng, Cbor::Canonical, 2)));
    let payload = raw::map((0..).map(raw::int).zip(fields));
    case.key(&key(rng)).option("aad", text(rng)).input(payload)
}

pub(super) fn myco(rng: &mut Rng, case: Case) -> Case {
    let code = |rng: &mut Rng| {
        if rng.bool() {
            json!(uint(rng, 16))
        } else {
            json!(word(rng))
        }
    };
    let readings = some(
        rng,
        30,
        |rng| json!({"id": code(rng), "vi": json_int(int(rng, 64)), "vs": rng.u8(..10), "u": code(rng), "q": rng.u8(..3)}),
    );
    let mut fields = json!({
        "v": 1, "d": word(rng) + &text(rng), "p": rng.u8(1..6), "m": hex(bytes::<16>(rng)),
        "t": json_int(int(rng, 64)), "s": json_int(uint(rng, 64)), "n": json_int(uint(rng, 64)), "r": readings,
    });
    if rng.bool() {
        fields["g"] =
            json!({"lat_e7": int(rng, 30), "lon_e7": int(rng, 31), "acc_m": uint(rng, 16)});
    }
    if rng.bool() {
        fields["x"] = hex(cbor_map(rng, Cbor::Canonical, 2)).into();
    }
    let variant = pick(rng, &["blake2b", "sha256", "direct", "short-hash"]);
    case.key(&key(rng)).option("variant", variant).input(fields)
}

pub(super) fn buds(rng: &mut Rng, case: Case) -> Case {
    let link = |rng: &mut Rng| cid(bytes::<8>(rng));
    let mut payload = json!({"claimed_time_ms": int(rng, 53)});
    let optional = [
        ("product_name", json!(text(rng))),
        ("notes", json!(text(rng))),
        ("rating", json!(rng.u8(1..6))),
        ("thc_percent", json!(rng.f64() * 100.0)),
        ("cbd_percent", json!(rng.u8(..=100))),
        ("amount_grams", json!(f64::from(rng.u16(..10_000)) / 10.0)),
        ("effects", json!(some(rng, 6, text))),
        ("photo_cids", json!(some(rng, 3, link))),
        (
            "method",
            json!(pick(rng, &["joint", "bong", "vape", "edible"])),
        ),
    ];
    for (name, value) in optional.into_iter().filter(|_| rng.bool()) {
        payload[name] = value;
    }
    let blobs = some(
        rng,
        3,
        |rng| json!({"cid": link(rng), "mimeType": "image/jpeg", "size": uint(rng, 40), "encrypted": rng.bool()}),
    );
    let mut receipt = json!({
        "did": format!("did:buds:{}", word(rng)), "deviceId": rng.bool().then(|| word(rng)),
        "receiptType": "app.buds.session.created/v1", "payload": payload, "blobs": blobs,
    });
    if rng.bool() {
        receipt["receiptType"] = "app.buds.session.updated/v1".into();
        receipt["parentCID"] = link(rng).into();
        receipt["rootCID"] = link(rng).into();
    }
    case.key(&key(rng)).input(receipt)
}

pub(super) fn sbo(rng: &mut Rng, case: Case) -> Case {
    let path = |rng: &mut Rng| format!("/{}", some(rng, 3, |rng| word(rng) + "/").concat());
    let action = pick(rng, &["post", "transfer", "delete", "import"]);
    let key_header = pick(rng, &["Signing-Key", "Public-Key"]);
    let mut headers = vec![
        ("SBO-Version", "0.5".to_owned()),
        ("Action", action.into()),
        ("Path", path(rng)),
        ("ID", word(rng)),
        ("Type", pick(rng, &["object", "collection"]).into()),
    ];
    let mut payload = Vec::new();
    match action {
        "transfer" => headers.extend([("New-Owner", word(rng)), ("New-Path", path(rng))]),
        "import" => headers.extend([
            ("Origin", word(rng)),
            ("Registry-Path", path(rng)),
            ("Object-Path", path(rng)),
            ("Attestation", base64(bytes::<20>(rng))),
        ]),
        _ => {}
    }
    if matches!(action, "post" | "import") {
        headers.push(("Content-Type", "application/octet-stream".into()));
        payload = some(rng, 600, |rng| rng.u8(..));
    }
    let mut optional = vec![
        ("Creator", word(rng)),
        ("Owner", format!("avail:mainnet:13/{}", word(rng))),
        ("Content-Schema", format!("é{}", word(rng))),
        (
            "Related",
            json!([{"rel": "license", "ref": path(rng)}]).to_string(),
        ),
    ];
    if key_header == "Public-Key" {
        optional.extend([
            ("HLC", format!("{}.0", uint(rng, 42))),
            ("Prev", hex(bytes::<32>(rng))),
        ]);
    }
    headers.extend(optional.into_iter().filter(|_| rng.bool()));
    rng.shuffle(&mut headers);
    let lines: String = headers
        .iter()
        .map(|(name, value)| format!("{name}: {value}\n"))
        .collect();
    let algorithm = pick(rng, &[Algorithm::Ed25519, Algorithm::Secp256k1]);
    let key =
        SecretKey::from_bytes(algorithm, &bytes::<32>(rng)).expect("almost every scalar is a key");
    case.key(&key)
        .option("key_header", key_header)
        .option("hash", pick(rng, &["sha256", "keccak256"]))
        .input([lines.as_bytes(), b"\n", &payload].concat())
}

pub(super) fn tc(rng: &mut Rng, case: Case) -> Case {
    let timestamp = uint(rng, 33);
    let case = case
        .key(&key(rng))
        .option("now", timestamp + rng.u64(..=300));
    match rng.u8(..4) {
        0 => {
            let mut input = json!({"device_key": hex(key(rng).public_key().as_bytes())});
            if rng.bool() {
                input["timestamp"] = timestamp.into();
            }
            case.option("kind", "certificate").input(input)
        }
        1 => case.option("kind", "request").input(json!({
            "method": pick(rng, &["GET", "POST", "DELETE"]), "target": format!("/{}?q={}", word(rng), word(rng)),
            "body": text(rng), "timestamp": timestamp, "nonce": word(rng),
        })),
        _ => {
            let account = rng.bool().then(|| format!("550e8400-e29b-41d4-a716-{}", hex(bytes::<6>(rng))));
            case.input(format!(
                r#"{{"signer":{{"account_id":{}}},"payload_type":"{}","payload":{}}}"#,
                Value::from(account),
                word(rng),
                json_object(rng, 2)
            ))
        }
    }
}

fn key(rng: &mut Rng) -> SecretKey {
    SecretKey::ed25519(&bytes(rng))
}
