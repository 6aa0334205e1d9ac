//! Each rule at its boundary, in messages that are otherwise correctly signed.

use sbo_wire::sig_core::{Keccak256, SecretKey};
use sbo_wire::{Header, Limits, Trust, Unverified};

use crate::support::*;

const IMPORT: &str = "Object-Path: /a/\nOrigin: eth:1\nRegistry-Path: /b/";

fn key() -> SecretKey {
    ed25519(1)
}

fn signed(headers: &str) -> String {
    seal(&key(), headers)
}

fn changed(from: &str, to: &str) -> String {
    assert!(post(&key()).contains(from));
    signed(&post(&key()).replacen(from, to, 1))
}

fn added(lines: &str) -> String {
    signed(&with(&post(&key()), lines))
}

#[test]
fn bad_lines_and_values_are_refused_at_their_place() {
    for (from, to, code, place) in [
        ("post\n", "post\r\n", "carriage-return", "\r"),
        ("text/plain", "text\rplain", "carriage-return", "\r"),
        ("ID: ", "ID:", "malformed-header", "ID:"),
        ("ID: ", "ID : ", "malformed-header", "ID :"),
        ("ID: ", ": x\nID: ", "malformed-header", ": x"),
        ("ID: ", "a:b: x\nID: ", "malformed-header", "a:b"),
        ("ID: ", "ID:  ", "invalid-identifier", " sunset"),
        ("0.5", "0.50", "unsupported-version", "0.50"),
        ("post", "move", "unknown-action", "move"),
        ("post", "Post", "unknown-action", "Post"),
        ("object", "file", "unknown-type", "file"),
        ("/art/", "//art//", "invalid-path", "//art"),
        (
            "Path: /art/\nID: sunset",
            "ID: sunset\nPath: /art/",
            "header-order",
            "Path",
        ),
        (
            "ID: sunset",
            "ID: dusk\nID: sunset",
            "duplicate-header",
            "ID: sunset",
        ),
        (
            "Type: object",
            "Type: object\nAction: delete",
            "duplicate-header",
            "Action: delete",
        ),
        ("ID: ", "X: 1\nX: 2\nID: ", "duplicate-header", "X: 2"),
        (": 12", ": 012", "invalid-length", "012"),
        (": 12", ": +12", "invalid-length", "+12"),
        (": 12", ": 12 ", "invalid-length", "12 "),
        (": 12", ": ", "invalid-length", "\nContent-Hash"),
        (": 12", ": 18446744073709551616", "out-of-range", "1844"),
        (": 12", ": 11", "trailing-bytes", ""),
        ("sha256:", "SHA256:", "unknown-algorithm", "SHA"),
        ("sha256:", "sha256:0x", "invalid-hex", "x"),
        ("sha256:", "sha256:00", "wrong-length", "00"),
        ("ed25519:", "bls12-381:", "unknown-algorithm", "bls"),
        ("ed25519:8a", "ed25519:8A", "invalid-hex", "A88"),
        ("ed25519:", "secp256k1:", "wrong-length", "8a88"),
    ] {
        let message = changed(from, to);
        let error = verdict(&message).unwrap_err();
        assert_eq!(error.code(), code, "{to:?}");
        assert!(
            message[error.offset().unwrap()..].starts_with(place),
            "{to:?}: {error}"
        );
    }
    let mut bytes = changed("plain", "pl?in").into_bytes();
    bytes
        .iter_mut()
        .filter(|byte| **byte == b'?')
        .for_each(|byte| *byte = 0xff);
    assert_eq!(refusal(bytes), "invalid-utf8");
}

#[test]
fn an_error_says_what_and_where() {
    let error = verdict(changed("post", "mo\u{1b}ve")).unwrap_err();
    assert_eq!(
        error.to_string(),
        r#"Action: found "mo\u{1b}ve"; wanted post, transfer, delete or import (at byte 25)"#
    );
    assert!(
        verdict(changed("sunset", &"é".repeat(5000)))
            .unwrap_err()
            .to_string()
            .len()
            < 250
    );
}

#[test]
fn each_header_with_a_grammar_is_held_to_it() {
    for (line, code) in [
        ("Creator: a b", "invalid-identity"),
        ("Owner: a/b", "invalid-identity"),
        ("New-Owner: ", "invalid-identity"),
        ("New-ID: a/", "invalid-identifier"),
        ("New-Path: /a", "invalid-path"),
        ("Object-Path: a/", "invalid-path"),
        ("Registry-Path: /sys/bridge", "invalid-path"),
    ] {
        assert_eq!(refusal(added(line)), code, "{line}");
    }
}

#[test]
fn each_required_header_is_missed() {
    let import = with(
        &post(&key()).replace("post", "import"),
        &format!("Attestation: AA==\n{IMPORT}"),
    );
    assert_eq!(verdict(signed(&import)), Ok(vec![]));
    for line in import.lines() {
        let name = line.split(':').next().unwrap();
        let error = verdict(signed(&without(&import, name))).unwrap_err();
        assert_eq!((error.code(), error.path()), ("missing-field", Some(name)));
    }
    let error = verdict(without(&signed(&import), "Signature")).unwrap_err();
    assert_eq!(
        (error.code(), error.path()),
        ("missing-field", Some("Signature"))
    );
    assert_eq!(
        refusal(signed(&without(&import, "Content-"))),
        "missing-field"
    );
    assert_eq!(refusal("\n"), "missing-field");
}

#[test]
fn only_a_posted_or_imported_object_needs_a_payload() {
    let bare = without(&post(&key()), "Content-");
    assert_eq!(refusal(signed(&bare)), "missing-field");
    assert_eq!(
        verdict(signed(&bare.replace("object", "collection"))),
        Ok(vec![])
    );

    let delete = post(&key()).replace("post", "delete");
    assert_eq!(verdict(signed(&without(&delete, "Content-"))), Ok(vec![]));
    assert_eq!(
        verdict(signed(&without(
            &without(&delete, "Content-L"),
            "Content-H"
        ))),
        Ok(vec![])
    );
    for name in ["Content-Type", "Content-Length", "Content-Hash"] {
        assert_eq!(
            verdict(signed(&without(&delete, name))).unwrap_err().path(),
            Some(name)
        );
    }

    let transfer = bare.replace("post", "transfer");
    assert_eq!(refusal(signed(&transfer)), "missing-field");
    for line in ["New-ID: b", "New-Owner: null:", "New-Path: /"] {
        assert_eq!(verdict(signed(&with(&transfer, line))), Ok(vec![]));
    }
}

#[test]
fn the_payload_must_have_its_length_and_hash() {
    let message = signed(&post(&key()));
    assert_eq!(refusal(message.replace("gold", "gol")), "truncated");
    assert_eq!(refusal(message.replace("gold", "golds")), "trailing-bytes");
    assert_eq!(refusal(message.replace("gold", "mold")), "hash-mismatch");
    assert_eq!(
        refusal(changed(": 12", ": 18446744073709551615")),
        "truncated"
    );
    assert_eq!(refusal(changed("sha256", "keccak256")), "hash-mismatch");

    let empty = post(&key()).replace(": 12", ": 0");
    assert_eq!(
        refusal(signed(&empty).replace(PAYLOAD, "")),
        "hash-mismatch"
    );

    let mut keccak = Keccak256::new();
    keccak.update(PAYLOAD.as_bytes());
    let line = format!("Content-Hash: keccak256:{}", hex(&keccak.finalize()));
    assert_eq!(
        verdict(signed(&with(
            &without(&post(&key()), "Content-Hash"),
            &line
        ))),
        Ok(vec![])
    );
}

#[test]
fn unknown_headers_are_unsigned_wherever_they_are() {
    let message = signed(&post(&key()));
    for (place, line) in [
        ("SBO-", "X: 1"),
        ("Signature", "owner: eve"),
        ("\nred", "X-Empty: "),
        ("Signing", "HLC: 1.0"),
    ] {
        let message = message.replacen(place, &format!("{line}\n{place}"), 1);
        assert_eq!(verdict(&message), Ok(vec!["unknown-header"]), "{line}");
        let verified = Unverified::parse(message.as_bytes())
            .unwrap()
            .verify_unpinned()
            .unwrap();
        assert_eq!(
            (verified.iter().count(), verified.get(Header::Hlc)),
            (10, None)
        );
        assert!(!format!("{verified:?}").contains("eve"));
    }
    assert_eq!(refusal(added("X: 1")), "bad-signature");
    assert_eq!(refusal(with(&message, "Owner: eve")), "bad-signature");
}

#[test]
fn the_key_header_picks_the_dialect() {
    let later = |lines| with(&post(&key()), lines).replace("Signing-Key", "Public-Key");
    let all = "HLC: 1.0\nPrev: a\nAuth-Cert: b\nAuth-Evidence: c\nAuth-Warrant: d";
    assert_eq!(verdict(signed(&later(all))), Ok(vec![]));
    assert_eq!(
        verdict(with(&signed(&post(&key())), all)),
        Ok(vec!["unknown-header"; 5])
    );
    assert_eq!(refusal(signed(&later("Prev: a\nHLC: 1.0"))), "header-order");

    let other = format!("ed25519:{}", ed25519(2).public_key());
    assert_eq!(
        refusal(signed(&format!("{}Public-Key: {other}\n", post(&key())))),
        "duplicate-header"
    );
    assert_eq!(
        refusal(added(&format!("Public-Key: {other}"))),
        "duplicate-header"
    );
    assert_eq!(
        refusal(format!("Public-Key: {other}\n{}", signed(&post(&key())))),
        "header-order"
    );
}

#[test]
fn related_is_an_array_of_objects_with_two_strings() {
    for json in [
        "",
        "{}",
        "[1.0]",
        "[]]",
        r#"[["license","/"]]"#,
        r#"[{"rel":"license"}]"#,
        r#"[{"ref":"/"}]"#,
        r#"[{"rel":1,"ref":"/"}]"#,
        r#"[{"rel":"\ud800","ref":"/"}]"#,
        r#"[{"rel":"policy","ref":"/","r\u0065f":"/evil/"}]"#,
        r#"[{"rel":"policy","ref":"/","x":1,"x":1}]"#,
    ] {
        assert_eq!(
            refusal(added(&format!("Related: {json}"))),
            "invalid-related",
            "{json}"
        );
    }
    let deep = "[".repeat(20_000) + &"]".repeat(20_000);
    for extra in ["1e999", &deep] {
        let line = format!(r#"Related: [ {{"ref": "/", "x": {extra}, "rel": "origin"}} ]"#);
        assert_eq!(verdict(added(&line)), Ok(vec![]));
    }
    let line = r#"Related: [{"rel":"collection","ref":""},{"rel":"License","ref":""},{"rel":"policy","ref":""}]"#;
    assert_eq!(verdict(added(line)), Ok(vec!["unknown-relation"]));
}

#[test]
fn an_unlisted_encoding_is_a_warning() {
    let encoded = |name| {
        changed(
            "Content-Length",
            &format!("Content-Encoding: {name}\nContent-Length"),
        )
    };
    assert_eq!(verdict(encoded("gzip")), Ok(vec![]));
    assert_eq!(verdict(encoded("br")), Ok(vec!["unknown-encoding"]));
}

#[test]
fn the_key_must_be_the_one_given_and_must_have_signed() {
    let message = signed(&post(&key()));
    let parsed = Unverified::parse(message.as_bytes()).unwrap();
    let [ours, second, third] = [key(), ed25519(2), secp256k1()].map(|key| *key.public_key());
    assert_eq!(parsed.verify(&ours).unwrap().signer(), &ours);
    assert_eq!(parsed.verify(&third).unwrap_err().code(), "key-mismatch");
    for (keys, code) in [
        (&[][..], Some("unknown-signer")),
        (&[second, second], Some("key-mismatch")),
        (&[second, third], Some("unknown-signer")),
        (&[ours, third, second], None),
    ] {
        let verdict = parsed.verify_trusted(&mut Trust::only(keys.iter().copied()));
        assert_eq!(verdict.err().map(|error| error.code()), code);
    }

    // Signed by the trusted key, but naming another.
    let message = seal(&key(), &post(&ed25519(2)));
    assert_eq!(refusal(&message), "bad-signature");
    assert_eq!(
        Unverified::parse(message.as_bytes())
            .unwrap()
            .verify(&ours)
            .unwrap_err()
            .code(),
        "key-mismatch"
    );
}

#[test]
fn weak_and_impossible_keys_are_refused() {
    let ours = key().public_key().to_string();
    let zeros = "00".repeat(31);
    assert_eq!(
        refusal(changed(&ours, &format!("02{zeros}"))),
        "invalid-key"
    );
    assert_eq!(
        refusal(changed(
            &format!("ed25519:{ours}"),
            &format!("secp256k1:04{ours}")
        )),
        "invalid-key"
    );
    let headers = post(&key()).replace(&ours, &format!("01{zeros}"));
    assert_eq!(
        refusal(format!(
            "{headers}Signature: 01{zeros}00{zeros}\n\n{PAYLOAD}"
        )),
        "bad-signature"
    );
}

#[test]
fn limits_are_exact_and_named() {
    let message = signed(&post(&key()));
    let parse = |limits| {
        Unverified::parse_with(message.as_bytes(), limits)
            .map(drop)
            .map_err(|error| error.code())
    };
    let block = message.len() - PAYLOAD.len();
    assert_eq!(
        parse(
            Limits::new()
                .with_max_header_size(block)
                .with_max_payload_size(12)
        ),
        Ok(())
    );
    assert_eq!(
        parse(Limits::new().with_max_header_size(block - 1)),
        Err("header-too-large")
    );
    assert_eq!(
        parse(Limits::new().with_max_payload_size(11)),
        Err("payload-too-large")
    );

    let endless = vec![b'a'; (1 << 20) + 1];
    assert!(
        Unverified::parse(&endless)
            .unwrap_err()
            .to_string()
            .contains("limit of 1048576 bytes")
    );
    assert_eq!(
        Unverified::parse(&endless[1..]).unwrap_err().code(),
        "truncated"
    );
}

#[test]
fn a_flood_of_one_warning_is_cut_short_and_hides_no_other() {
    let relations = vec![r#"{"rel":"x","ref":""}"#; 100].join(",");
    let related = format!("Related: [{relations}]");
    let unknown: String = (0..100).map(|n| format!("X-{n}: \n")).collect();
    let message = unknown + &signed(&with(&post(&key()), &related));
    let wanted = [["unknown-header"; 32], ["unknown-relation"; 32]].concat();
    assert_eq!(verdict(message), Ok(wanted));
}

#[test]
fn a_missing_header_is_placed_at_the_blank_line() {
    let message = seal(&ed25519(1), &without(&post(&ed25519(1)), "Path"));
    let blank_line = message.find("\n\n").unwrap() + 1;
    assert_eq!(verdict(&message).unwrap_err().offset(), Some(blank_line));
}
