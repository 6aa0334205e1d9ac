use sbo_wire::{
    Action, Dialect, Encoding, Header, Id, Identity, ObjectType, Path, Relation, Unverified,
};

use crate::support::*;

#[test]
fn the_verified_view_is_typed() {
    let key = ed25519(1);
    let headers = with(
        &post(&key)
            .replace("post", "transfer")
            .replace("Content-Length", "Content-Encoding: utf-8\nContent-Length"),
        "Creator: c\nNew-ID: i\nNew-Owner: n\nNew-Path: /n/\nObject-Path: /o/\nOwner: o\nRegistry-Path: /r/\n\
         Related: [{\"rel\":\"license\",\"ref\":\"\\/x\"}]",
    );
    let message = seal(&key, &headers);
    let parsed = Unverified::parse(message.as_bytes()).unwrap();
    assert_eq!(parsed.signing_bytes(), format!("{headers}\n").as_bytes());
    assert_eq!(
        (parsed.claimed_key(), parsed.span()),
        (key.public_key().as_bytes(), 0..message.len())
    );

    let it = parsed.verify(key.public_key()).unwrap();
    assert_eq!(
        (it.action(), it.object_type(), it.dialect()),
        (Action::Transfer, ObjectType::Object, Dialect::SigningKey)
    );
    assert_eq!(
        (it.content_type(), it.content_encoding()),
        (Some("text/plain"), Some(Ok(Encoding::Utf8)))
    );
    assert_eq!(
        (it.payload(), it.content().unwrap().length()),
        (Some(PAYLOAD.as_bytes()), 12)
    );
    assert_eq!(
        [it.creator(), it.new_owner(), it.owner()].map(|who| who.unwrap().as_str()),
        ["c", "n", "o"]
    );
    let paths = [
        Some(it.path()),
        it.new_path(),
        it.object_path(),
        it.registry_path(),
    ];
    assert_eq!(
        paths.map(|path| path.unwrap().as_str()),
        ["/art/", "/n/", "/o/", "/r/"]
    );
    assert_eq!(
        (it.id().as_str(), it.new_id().unwrap().as_str()),
        ("sunset", "i")
    );
    assert_eq!(it.related(), [Relation::new("license", "/x")]);
    assert_eq!(&message[it.span(Header::Id).unwrap()], "sunset");
}

#[test]
fn identifiers() {
    for byte in 0..128_u8 {
        let allowed = byte.is_ascii_alphanumeric() || b"-._~@:+".contains(&byte);
        assert_eq!(Id::parse(&char::from(byte).to_string()).is_ok(), allowed);
    }
    assert!(Id::parse(&"a".repeat(256)).is_ok());
    for text in ["", "é", &"a".repeat(257)] {
        assert!(Id::parse(text).is_err());
    }
}

#[test]
fn paths() {
    let segments = |text| {
        Path::parse(text)
            .unwrap()
            .segments()
            .map(Id::as_str)
            .collect::<Vec<_>>()
    };
    assert_eq!(segments("/"), [""; 0]);
    assert_eq!(segments("/a/../b/"), ["a", "..", "b"]);
    for text in ["", "//", "/a//b/", "/a//", "/a", "a/", "/a b/"] {
        assert!(Path::parse(text).is_err(), "{text}");
    }
}

#[test]
fn identities() {
    for (text, resolved) in [
        ("alice", Some("/sys/names/alice")),
        (
            "avail:mainnet:13/alice",
            Some("sbo+raw://avail:mainnet:13/sys/names/alice"),
        ),
        ("alice@example.com", None),
        ("null:", None),
    ] {
        assert_eq!(
            Identity::parse(text).unwrap().resolve().as_deref(),
            resolved
        );
    }
    for text in [
        "",
        "/alice",
        "a:b/c",
        "a::1/c",
        "a:b:1:2/c",
        "a:b:1/",
        "a:b:1/c/d",
        "a b:c:1/d",
    ] {
        assert!(Identity::parse(text).is_err(), "{text}");
    }
}

#[test]
fn a_verified_message_gives_what_was_signed_without_unknown_headers() {
    let key = ed25519(1);
    let signed = post(&key) + "\n";
    let message = seal_over(&key, &with(&post(&key), "HLC: 1"), &signed);
    let parsed = Unverified::parse(message.as_bytes()).unwrap();
    let wanted = (signed.clone().into_bytes(), parsed.signature());
    let verified = parsed.verify(key.public_key()).unwrap();
    assert_eq!((verified.signing_bytes(), verified.signature()), wanted);

    let mut trust = sbo_wire::Trust::anyone();
    let mut stream = sbo_wire::MessageStream::new(&mut trust);
    stream.push(message.as_bytes()).unwrap();
    let streamed = stream.finish().unwrap();
    assert_eq!((streamed.signing_bytes(), streamed.signature()), wanted);
}

#[test]
fn a_warning_has_its_place() {
    let key = ed25519(1);
    let headers = with(&post(&key), r#"Related: [{"rel":"a","ref":"b"}]"#);
    let message = seal(&key, &headers).replace("Action", "X-Note: hi\nAction");
    let verified = Unverified::parse(message.as_bytes())
        .unwrap()
        .verify_unpinned()
        .unwrap();
    let places: Vec<_> = verified
        .warnings()
        .iter()
        .map(|it| (it.path(), it.offset()))
        .collect();
    assert_eq!(
        places,
        [(Some("X-Note"), Some(17)), (Some("Related"), None)]
    );
}

#[cfg(feature = "serde")]
#[test]
fn the_known_headers_serialise_in_order() {
    let key = ed25519(1);
    let message = seal(&key, &post(&key));
    let block = message.split_once("\n\n").unwrap().0;
    let wanted = format!(
        r#"{{"{}"}}"#,
        block.replace(": ", r#"":""#).replace('\n', r#"",""#)
    );
    let message = format!("X-Note: hi\n{message}");
    let verified = Unverified::parse(message.as_bytes())
        .unwrap()
        .verify_unpinned()
        .unwrap();
    assert_eq!(serde_json::to_string(&*verified).unwrap(), wanted);
}
