use sbo_wire::{
    Action, ContentHash, Dialect, HashAlgorithm, Id, Identity, Path, Relation, Unverified,
};
use serde_json::{from_str, to_string};
use serde_test::{Configure, Token, assert_tokens};

use crate::support::*;

#[test]
fn values_have_their_spelling_on_the_wire() {
    type All<'a> = (
        Id<'a>,
        Path<'a>,
        Identity<'a>,
        Action,
        Dialect,
        HashAlgorithm,
        Relation,
    );
    let text = r#"["a","/b/","c:d:1/e","post","Public-Key","keccak256",{"rel":"f","ref":"g"}]"#;
    assert_eq!(
        to_string(&from_str::<All<'_>>(text).unwrap()).unwrap(),
        text
    );
    for (good, bad) in [
        ("\"a\"", "\"a b\""),
        ("/b/", "/b"),
        ("c:d:1", "c"),
        ("post", "Post"),
        ("Public-Key", "Action"),
        ("keccak256", "sha3"),
        ("\"ref\"", "\"rel\""),
    ] {
        assert!(
            from_str::<All<'_>>(&text.replace(good, bad)).is_err(),
            "{bad}"
        );
    }
}

#[test]
fn a_hash_is_text_or_a_multihash() {
    for (algorithm, code) in [
        (HashAlgorithm::Sha256, 0x12),
        (HashAlgorithm::Keccak256, 0x1b),
    ] {
        let hash = ContentHash::new(algorithm, [0xab; 32]);
        let text = format!("{algorithm}:{}", "ab".repeat(32));
        assert!(from_str::<ContentHash>(&format!("\"{text}ab\"")).is_err());
        assert_tokens(&hash.readable(), &[Token::Str(text.leak())]);
        assert_tokens(
            &hash.compact(),
            &[Token::Bytes([&[code, 32][..], &[0xab; 32]].concat().leak())],
        );
    }
}

#[test]
fn a_verified_message_is_its_headers() {
    let message = seal(&ed25519(1), &post(&ed25519(1)));
    let verified = Unverified::parse(message.as_bytes())
        .unwrap()
        .verify_unpinned()
        .unwrap();
    let headers = to_string(&*verified).unwrap();
    assert_eq!(to_string(&verified).unwrap(), headers);
    assert_eq!(to_string(&verified.into_owned()).unwrap(), headers);
}
