//! Each faulty message is built by making the mistake.

use sbo_wire::diagnose;
use sbo_wire::sig_core::{Signer, lookalike, sha256};

use crate::support::*;

/// The mistake is named, alone and late in a batch, and not for a stranger's key or once the signed
/// headers are changed.
#[track_caller]
fn names(message: &str, code: &str, id: &str) -> String {
    assert_eq!(refusal(message), code);
    let diagnosis = diagnose(message.as_bytes(), None).unwrap();
    assert_eq!(diagnosis.id(), id);
    let keys = [ed25519(3), ed25519(1), secp256k1()].map(|key| *key.public_key());
    assert_eq!(
        diagnose(message.as_bytes(), &keys).as_ref(),
        Some(&diagnosis)
    );
    assert_eq!(diagnose(message.as_bytes(), &keys[..1]), None);
    let batch = seal(&ed25519(2), &post(&ed25519(2))) + message;
    assert_eq!(diagnose(batch.as_bytes(), None).as_ref(), Some(&diagnosis));
    // Under these keys it is the first message that fails, and not by this mistake.
    assert_eq!(diagnose(batch.as_bytes(), &keys), None);
    assert_eq!(
        diagnose(message.replace("sunset", "dusk").as_bytes(), None),
        None
    );
    diagnosis.to_string()
}

#[test]
fn line_endings() {
    for key in [ed25519(1), secp256k1()] {
        let message = seal(&key, &post(&key));
        names(
            &message.replace('\n', "\r\n"),
            "carriage-return",
            "converted-to-crlf",
        );
        names(
            &message.replacen('\n', "\r\n", 2),
            "carriage-return",
            "converted-to-crlf",
        );
        names(
            &format!("{message}\n"),
            "trailing-bytes",
            "newline-after-payload",
        );
        names(
            &format!("{message}\r\n"),
            "trailing-bytes",
            "newline-after-payload",
        );

        let headers = post(&key).replace('\n', "\r\n");
        let signature = key.sign(format!("{headers}\r\n").as_bytes()).unwrap();
        names(
            &format!("{headers}Signature: {signature}\r\n\r\n{PAYLOAD}"),
            "carriage-return",
            "signed-with-crlf",
        );
    }
}

#[test]
fn header_order() {
    let key = ed25519(1);
    let late = post(&key) + "Owner: alice\n";
    let hint = names(&seal(&key, &late), "header-order", "headers-out-of-order");
    assert!(hint.contains("write Owner before Signing-Key"), "{hint}");

    let swapped =
        seal(&key, &post(&key)).replace("Path: /art/\nID: sunset", "ID: sunset\nPath: /art/");
    assert!(
        names(&swapped, "header-order", "headers-out-of-order").contains("write Path before ID")
    );
}

#[test]
fn the_wrong_hash() {
    let key = ed25519(1);
    let right = format!("sha256:{}", hex(&sha256(PAYLOAD.as_bytes())));
    let sha3 = format!(
        "keccak256:{}",
        hex(&lookalike::sha3_256(PAYLOAD.as_bytes()))
    );
    names(
        &seal(&key, &post(&key).replace(&right, &sha3)),
        "hash-mismatch",
        "sha3-for-keccak",
    );
    let hint = names(
        &seal(&key, &post(&key).replace("sha256", "keccak256")),
        "hash-mismatch",
        "hash-mislabelled",
    );
    assert!(hint.contains("label it sha256:"), "{hint}");
}

#[test]
fn the_wrong_signed_bytes() {
    let key = ed25519(1);
    let headers = post(&key);
    let named = |message: String, id| names(&message, "bad-signature", id);
    named(seal_over(&key, &headers, &headers), "blank-line-not-signed");
    named(
        seal_over(&key, &headers, headers.trim_end()),
        "blank-line-not-signed",
    );
    named(
        seal_over(&key, &headers, &format!("{headers}\n{PAYLOAD}")),
        "payload-signed",
    );
    named(
        seal(&key, &with(&headers, "HLC: 1.0")),
        "unknown-header-signed",
    );
    named(
        seal_over(
            &key,
            &with(&headers, "Proof: AA==\nRelated: []"),
            &format!("{headers}\n"),
        ),
        "headers-not-signed",
    );
    named(
        seal(&key, &headers).replace("Signing-Key", "Public-Key"),
        "key-header-renamed",
    );
    named(
        seal(&key, &headers.replace("Signing-Key", "Public-Key"))
            .replace("Public-Key", "Signing-Key"),
        "key-header-renamed",
    );
}

#[test]
fn a_der_signature() {
    let key = secp256k1();
    let signature = key.sign(format!("{}\n", post(&key)).as_bytes()).unwrap();
    let tagged = |tag, body: &[u8]| [&[tag, u8::try_from(body.len()).unwrap()], body].concat();
    let integer = |bytes: &[u8]| tagged(2, &[&[0][..usize::from(bytes[0] >> 7)], bytes].concat());
    let der = tagged(
        0x30,
        &signature
            .as_bytes()
            .chunks(32)
            .flat_map(integer)
            .collect::<Vec<_>>(),
    );
    names(
        &format!("{}Signature: {}\n\n{PAYLOAD}", post(&key), hex(&der)),
        "wrong-length",
        "der-signature",
    );
}

#[test]
fn nothing_is_guessed() {
    let key = ed25519(1);
    let message = seal(&key, &post(&key));
    let unknown_action = seal(&key, &post(&key).replace("post", "move"));
    for input in [
        "",
        "\n",
        &message,
        &message.replace("gold", "mold"),
        &format!("{message}x"),
        &unknown_action,
    ] {
        assert_eq!(diagnose(input.as_bytes(), None), None, "{input:?}");
    }
}

#[test]
fn a_large_header_is_examined_under_the_callers_limit() {
    let key = ed25519(1);
    let headers = with(&post(&key), &format!("Proof: {}", "a".repeat(1 << 20)));
    let limits = sbo_wire::Limits::new().with_max_header_size(2 << 20);
    for (message, id) in [
        (seal_over(&key, &headers, &headers), "blank-line-not-signed"),
        (
            seal(&key, &(headers.clone() + "Owner: alice\n")),
            "headers-out-of-order",
        ),
    ] {
        assert_eq!(diagnose(message.as_bytes(), None), None);
        let found = sbo_wire::diagnose_within(message.as_bytes(), None, limits);
        assert_eq!(found.map(|it| it.id()), Some(id));
    }
}
