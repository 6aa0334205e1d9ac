//! What upstream's own code made.

use serde_json::Value;
use tc_envelope::sig_core::{Algorithm, Keyring, PublicKey, SecretKey};
use tc_envelope::*;

use crate::support::*;

fn cases(list: &str) -> Vec<Value> {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../vectors/interop/tc.json");
    let file: Value = serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap();
    let cases = file[list].as_array().unwrap().clone();
    assert!(cases.len() >= 6);
    cases
}

fn secret(hex: &Value) -> SecretKey {
    SecretKey::from_bytes(Algorithm::Ed25519, &unhex(hex)).unwrap()
}

fn text<'a>(case: &'a Value, name: &str) -> &'a str {
    case[name].as_str().unwrap()
}

fn links(prefix: &str) -> Vec<String> {
    let cases = cases("envelopes").into_iter();
    let chosen = cases.filter(|case| text(case, "name").starts_with(prefix));
    chosen
        .map(|case| text(&case, "envelope").to_owned())
        .collect()
}

#[test]
fn kids() {
    for case in cases("kids") {
        let kid = Kid::derive(&unhex(&case["public_key_hex"]).try_into().unwrap());
        assert_eq!(kid.to_string(), text(&case, "kid"));
        assert_eq!(text(&case, "kid").parse(), Ok(kid));
    }
}

#[test]
fn envelopes_get_their_verdict_and_are_signed_again() {
    for case in cases("envelopes") {
        let (name, envelope) = (text(&case, "name"), text(&case, "envelope"));
        let key = secret(&case["secret_key_hex"]);
        let parsed = Unverified::parse(envelope.as_bytes()).unwrap();
        let verified = parsed.verify(key.public_key()).unwrap();
        assert_eq!(
            verified.warnings().is_empty(),
            case["expect"] == "valid",
            "{name}"
        );
        assert_eq!(
            verified.signing_bytes(),
            unhex(&case["signing_bytes_hex"]),
            "{name}"
        );
        assert_eq!(verified.hash().to_string(), text(&case, "hash"), "{name}");

        let input = format!("{}}}", envelope.rsplit_once(r#","sig""#).unwrap().0);
        let unsigned = Unsigned::from_json(input.as_bytes(), key.public_key());
        if name == "spec-integer-above-2-53" {
            assert_eq!(code(unsigned), "json-unsafe-integer");
        } else {
            assert_eq!(
                unsigned.unwrap().sign(&key).unwrap(),
                verified.to_json(),
                "{name}"
            );
        }
    }
}

#[test]
fn typed_payloads_build_upstreams_chain() {
    let account = "550e8400-e29b-41d4-a716-446655440001".parse().unwrap();
    let mut chain = Chain::new(account, &public(0x11)).unwrap();
    let keys = Keyring::from_iter([(kid(0x22), public(0x22))]);
    let first = chain.sign_next(DeviceDelegation::by_kid(kid(0x22)), &key(0x11), &keys);
    assert_eq!([first.unwrap()], *links("spec-first"));
    let second = chain.sign_next(revoke(0x22), &key(0x11), &());
    assert_eq!([second.unwrap()], *links("spec-chained"));
}

#[test]
fn the_prototype_chain_has_signatures_and_hash_links() {
    let links = links("prototype-");
    // The helper's device, and the new root, which only the approval has named.
    let keys = Keyring::from_iter([(kid(0x44), public(0x44))]);
    let mut chain = PrototypeChain::new(&public(0x11)).unwrap();
    assert_eq!(
        code(chain.push(links[1].as_bytes(), &keys)),
        "stale-prev-hash"
    );
    for (seqno, link) in (1..).zip(&links) {
        let forged = link.replace(r#""seqno":"#, r#""seqno":1"#);
        assert_eq!(code(chain.push(forged.as_bytes(), &keys)), "bad-signature");
        if seqno == 7 {
            assert_eq!(code(chain.push(link.as_bytes(), &())), "unknown-signer");
        }
        assert_eq!(chain.push(link.as_bytes(), &keys).unwrap().seqno(), seqno);
    }
    let head = "8:qm6wu6Ke1WGIVepMVVqvB97IhEB1gus94iShzuuTR18"
        .parse()
        .unwrap();
    assert_eq!(
        (chain.head(), chain.check_head(&head)),
        (Some(head), Ok(()))
    );
    assert_eq!(
        code(chain.check_head(&Head::new(9, head.hash()))),
        "chain-truncated"
    );

    let root = Keyring::from_iter([(kid(0x11), public(0x11))]);
    let mut other = PrototypeChain::new(&public(0x44)).unwrap();
    assert_eq!(code(other.push(links[0].as_bytes(), &root)), "wrong-signer");
    let account = "550e8400-e29b-41d4-a716-446655440001".parse().unwrap();
    let error = Chain::new(account, &public(0x11))
        .unwrap()
        .replay(&links, &keys)
        .unwrap_err();
    assert_eq!(
        (error.code(), error.path()),
        ("missing-field", Some("payload.device_kid"))
    );
}

#[test]
fn certificates() {
    for case in cases("certificates") {
        let root = secret(&case["root_secret_key_hex"]);
        let device = unhex(&case["device_public_key_hex"]);
        let device = PublicKey::from_bytes(Algorithm::Ed25519, &device).unwrap();
        let time = case["timestamp"].as_i64();
        let unsigned = match time {
            Some(time) => UnsignedCertificate::login(&device, time).unwrap(),
            None => UnsignedCertificate::signup(&device).unwrap(),
        };
        assert_eq!(unsigned.signing_bytes(), unhex(&case["message_hex"]));
        let pubkey = base64url(device.as_bytes());
        let parsed = Certificate::parse(&pubkey, text(&case, "certificate"), time).unwrap();
        assert_eq!(unsigned.sign(&root).unwrap(), parsed);
        assert_eq!(parsed.verify(root.public_key()), Ok(device));
        assert_eq!(parsed.claimed_kid().to_string(), text(&case, "device_kid"));
    }
}

#[test]
fn requests() {
    for case in cases("requests") {
        let key = secret(&case["secret_key_hex"]);
        let (method, target) = (text(&case, "method"), text(&case, "path_and_query"));
        let (body, now) = (
            text(&case, "body").as_bytes(),
            case["timestamp"].as_i64().unwrap(),
        );
        let unsigned =
            request::Unsigned::new(method, target, body, now, text(&case, "nonce")).unwrap();
        assert_eq!(
            unsigned.signing_bytes(),
            text(&case, "canonical_message").as_bytes()
        );
        let headers = unsigned.sign(&key).unwrap();
        assert_eq!(Value::from_iter(headers.iter()), case["headers"]);
        let request = request::Unverified::parse(method, target, body, headers.iter()).unwrap();
        let verified = request
            .verify(key.public_key(), now, &mut Default::default())
            .unwrap();
        assert_eq!(
            (verified.signer(), verified.timestamp()),
            (key.public_key(), now)
        );
        assert_eq!(verified.kid().to_string(), case["headers"]["X-Device-Kid"]);
    }
}
