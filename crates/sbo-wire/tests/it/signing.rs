use sbo_wire::sig_core::{PublicKey, SignError, Signature, Signer};
use sbo_wire::{Action, Draft, Header, Id, ObjectType, Path, Relation, Unsigned, Unverified};

use crate::support::*;

fn draft() -> Draft {
    let (path, id) = (Path::parse("/art/").unwrap(), Id::parse("sunset").unwrap());
    Draft::new(Action::Post, path, id, ObjectType::Object)
        .with(Header::ContentType, "text/plain")
        .unwrap()
}

#[test]
fn the_builder_and_the_text_form_write_the_specified_bytes() {
    let text = format!(
        "Type: object\nContent-Type: text/plain\nID: sunset\nPath: /art/\nAction: post\n\n{PAYLOAD}"
    );
    assert_eq!(
        Draft::parse(text.as_bytes()),
        Ok((draft(), PAYLOAD.as_bytes()))
    );
    for key in [ed25519(1), secp256k1()] {
        assert_eq!(
            draft().sign(PAYLOAD.as_bytes(), &key).unwrap(),
            seal(&key, &post(&key)).as_bytes()
        );
    }
}

#[test]
fn nothing_in_a_draft_is_dropped_in_silence() {
    let delete = "Action: delete\nPath: /\nID: a\nType: object\n";
    for (rest, code, header) in [
        ("Ownr: a\n\n", "unknown-field", None),
        ("ID: b", "duplicate-header", Some("ID")),
        ("payload with no blank line", "malformed-header", None),
        ("\npayload", "missing-field", Some("Content-Type")),
        (
            "Content-Length: 0\n\n",
            "computed-header",
            Some("Content-Length"),
        ),
        (
            "SBO-Version: 0.6\n\n",
            "unsupported-version",
            Some("SBO-Version"),
        ),
        (
            "Content-Encoding: gzp\n\n",
            "unsupported-encoding",
            Some("Content-Encoding"),
        ),
        ("HLC: 1.0\n\n", "wrong-dialect", Some("HLC")),
        ("Owner: a\r\n\n", "carriage-return", None),
    ] {
        let text = format!("{delete}{rest}");
        let signed = Draft::parse(text.as_bytes())
            .and_then(|(draft, payload)| draft.sign(payload, &ed25519(1)));
        let error = signed.unwrap_err();
        assert_eq!((error.code(), error.path()), (code, header), "{rest}");
    }
    let computed: Vec<_> = Header::ALL
        .iter()
        .filter(|it| it.is_computed())
        .map(|it| it.name())
        .collect();
    assert_eq!(
        computed,
        [
            "Content-Length",
            "Content-Hash",
            "Signing-Key",
            "Public-Key",
            "Signature"
        ]
    );
    assert_eq!(
        Draft::default().sign(b"", &ed25519(1)).unwrap_err().path(),
        Some("Action")
    );
}

#[test]
fn a_value_cannot_start_a_new_line() {
    assert_eq!(
        draft()
            .with(Header::Origin, "a\nOwner: eve")
            .unwrap_err()
            .code(),
        "line-feed"
    );
    assert_eq!(
        draft().with(Header::Origin, "a\rb").unwrap_err().code(),
        "carriage-return"
    );

    let relations = [
        Relation::new("license", "\"\r\nOwner: eve"),
        Relation::new("origin", "é"),
    ];
    let message = draft()
        .with_related(&relations)
        .sign(b"", &ed25519(1))
        .unwrap();
    let verified = Unverified::parse(&message)
        .unwrap()
        .verify_unpinned()
        .unwrap();
    assert_eq!(
        (verified.related(), verified.owner()),
        (relations.to_vec(), None)
    );
    assert_eq!(verified.payload(), Some(&b""[..]));
}

#[test]
fn a_high_s_verifies_with_a_warning_and_is_never_written() {
    let key = secp256k1();
    let unsigned = Unsigned::new(&draft(), PAYLOAD.as_bytes(), key.public_key()).unwrap();
    let low = key.sign(unsigned.signing_bytes()).unwrap();
    let order = b"fffffffffffffffffffffffffffffffebaaedce6af48a03bbfd25e8cd0364141";
    let (mut high, mut borrow) = (*low.as_bytes(), false);
    for (s, n) in high[32..]
        .iter_mut()
        .zip(data_encoding::HEXLOWER.decode(order).unwrap())
        .rev()
    {
        (*s, borrow) = n.borrowing_sub(*s, borrow);
    }
    let message = seal(&key, &post(&key));
    assert_eq!(
        verdict(message.replace(&low.to_string(), &hex(&high))),
        Ok(vec!["high-s"])
    );
    assert_eq!(
        refusal(
            message
                .replace(&low.to_string(), &hex(&high))
                .replace("sunset", "dusk")
        ),
        "bad-signature"
    );
    assert_eq!(
        unsigned.attach(&Signature::from_bytes(high)),
        message.as_bytes()
    );
}

#[test]
fn a_wrong_or_failing_signer_is_reported() {
    struct Offline(PublicKey);
    impl Signer for Offline {
        fn public_key(&self) -> &PublicKey {
            &self.0
        }
        fn sign(&self, _: &[u8]) -> Result<Signature, SignError> {
            Err(SignError::new("offline"))
        }
    }
    let key = *ed25519(1).public_key();
    let unsigned = Unsigned::new(&draft(), b"", &key).unwrap();
    assert_eq!(
        unsigned.sign(&ed25519(2)).unwrap_err().code(),
        "key-mismatch"
    );
    assert_eq!(
        unsigned.sign(&Offline(key)).unwrap_err().code(),
        "signer-failed"
    );
}

#[test]
fn the_warnings_before_signing_are_those_after() {
    let (key, related) = (ed25519(1), r#"[{"rel":"remix","ref":"sbo://a/b"}]"#);
    let draft = draft().with(Header::Related, related).unwrap();
    let unsigned = Unsigned::new(&draft, b"a", key.public_key()).unwrap();
    let message = unsigned.sign(&key).unwrap();
    let verified = Unverified::parse(&message).unwrap().verify_unpinned();
    assert_eq!(unsigned.warnings()[0].code(), "unknown-relation");
    assert_eq!(unsigned.warnings(), verified.unwrap().warnings());
}

#[test]
fn a_checked_attach_takes_only_the_named_keys_signature() {
    let (draft, _) = Draft::parse(b"Action: delete\nPath: /\nID: a\nType: object").unwrap();
    for key in [ed25519(1), secp256k1()] {
        let (public, other) = (key.public_key(), ed25519(2));
        let unsigned = Unsigned::new(&draft, b"", public).unwrap();
        let attach = |signer: &dyn Signer, key| {
            let signature = signer.sign(unsigned.signing_bytes()).unwrap();
            unsigned
                .attach_checked(&signature, key)
                .map_err(|error| error.code())
        };
        assert_eq!(
            attach(&key, public),
            Ok(unsigned.sign(&key as &dyn Signer).unwrap())
        );
        assert_eq!(attach(&other, public), Err("bad-signature"));
        assert_eq!(attach(&other, other.public_key()), Err("key-mismatch"));
    }
}
