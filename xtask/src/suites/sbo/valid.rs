//! Messages that verify, and batches.

use super::message::Message;
use crate::suites::support::{Case, ed25519, secp256k1, unhex};

const EVERY_HEADER: &str = "Attestation: AAEC\nContent-Schema: nft.v1\nCreator: alice\nHLC: 1700000000000.0\nNew-ID: dawn\nNew-Owner: bob\n\
    New-Path: /bob/\nObject-Path: /alice/\nOrigin: ethereum:0xbc4c:7\nOwner: alice\nPolicy-Ref: /sys/policies/root\n\
    Prev: e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855\nProof: AAEC\nProof-Type: burn\nRegistry-Path: /sys/bridge/\n\
    Related: []\nAuth-Cert: a.b.c\nAuth-Evidence: inline:AAEC\nAuth-Warrant: d.e.f";

pub(super) fn cases() -> Vec<Case> {
    let post = Message::post;
    let object = || Message::bare("post", "object");
    let transfer = |line| Message::bare("transfer", "object").and(line);
    let every = post().encoding("utf-8").and(EVERY_HEADER);
    let listed = r#"Related: [{"rel":"license","ref":"/a/b"}, {"ref":"/","rel":"collection"},{"rel":"policy","ref":"p"},{"rel":"origin","ref":"o","x":1}]"#;
    let mut cases = vec![
        post().case("post", "sbo.lines sbo.required sbo.version sbo.action sbo.type sbo.length sbo.hash sbo.signature sbo.ed25519 sbo.computed"),
        post().later_dialect().case("public-key", "sbo.dialect").unpinned(),
        post().keccak().case("keccak256", "sbo.hash sbo.algorithm"),
        post().signer(secp256k1(1)).case("secp256k1", "sbo.secp256k1 sbo.algorithm sbo.hex"),
        Message::delete().case("delete", "sbo.payload sbo.key").keyring(&[("bob", &ed25519(2)), ("alice", &ed25519(1))]),
        Message::bare("post", "collection").set("Path", "/").case("collection", "sbo.payload sbo.type sbo.path"),
        object().payload(b"").case("empty-payload", "sbo.payload sbo.length"),
        object().payload(b"\r\n\nID: x\n\0\xff").case("binary-payload", "sbo.cr"),
        object().payload(b"cmVkIHNreQ==").encoding("base64").case("encoded-payload", "sbo.encoding sbo.hash sbo.length"),
        transfer("New-ID: dawn").case("transfer-id", "sbo.transfer"),
        transfer("New-Owner: avail:mainnet:13/bob").case("transfer-owner", "sbo.transfer sbo.identity"),
        transfer("New-Path: /a/../b/").case("transfer-path", "sbo.transfer sbo.path"),
        Message::import().case("import", "sbo.import"),
        Message::delete().set("ID", &format!("{:a<256}", "Z9-._~@:+")).case("longest-id", "sbo.identifier"),
        Message::delete().and("Content-Schema:  é: 😀 \nOrigin: ").case("free-text", "sbo.lines"),
        Message::delete().and(listed).case("related", "sbo.related"),
        Message::delete().and(r#"Related: [{"rel":"sequel","ref":"/a/b"}]"#).case("unknown-relation", "sbo.unknown-relation").warns("unknown-relation"),
        ["HLC", "Prev", "Auth-"].into_iter().fold(every.clone(), Message::without).case("every-header", "sbo.order"),
        every.later_dialect().case("every-later-header", "sbo.order sbo.dialect"),
    ];

    let read =
        |name, rule, warning, text: String| Case::valid(name, rule).warns(warning).message(text);
    let unsigned = |line| {
        Message::delete()
            .text()
            .replace("Signing-Key", &format!("{line}\nSigning-Key"))
    };
    let low = post().signer(secp256k1(1));
    let high =
        String::from_utf8(low.sealed(negate_s(low.signature()))).expect("the payload is text");
    cases.extend([
        read(
            "unknown-header",
            "sbo.unknown-header",
            "unknown-header",
            unsigned("X-Note: added later"),
        ),
        read(
            "name-in-another-case",
            "sbo.unknown-header",
            "unknown-header",
            unsigned("owner: eve"),
        ),
        read(
            "later-header-unsigned",
            "sbo.dialect",
            "unknown-header",
            unsigned("HLC: 1.0"),
        ),
        read(
            "unknown-encoding",
            "sbo.encoding",
            "unknown-encoding",
            post().encoding("br").text(),
        ),
        read("high-s", "sbo.secp256k1", "high-s", high),
    ]);
    cases
}

fn negate_s(mut signature: [u8; 64]) -> [u8; 64] {
    let order = unhex("fffffffffffffffffffffffffffffffebaaedce6af48a03bbfd25e8cd0364141");
    let mut borrow = false;
    for (s, n) in signature[32..].iter_mut().zip(order).rev() {
        (*s, borrow) = n.borrowing_sub(*s, borrow);
    }
    signature
}

pub(super) fn batches() -> Vec<Case> {
    let (post, delete) = (Message::post().text(), Message::delete().text());
    let other = Message::post().signer(secp256k1(2)).later_dialect().text();
    let batch = |case: Case, parts: &[&str], accepted: u8| {
        case.option("batch", true)
            .message(parts.concat())
            .result("accepted", accepted)
    };
    let invalid = |name, code| Case::invalid(name, "sbo.batch", code);
    vec![
        batch(
            Case::valid("batch", "sbo.batch"),
            &[&post, &delete, &other],
            3,
        ),
        batch(invalid("batch-empty", "truncated"), &[], 0),
        batch(
            invalid("batch-separated", "trailing-bytes"),
            &[&post, "\n", &delete],
            1,
        ),
        batch(
            invalid("batch-cut", "truncated"),
            &[&delete, "SBO-Version: 0.5\n"],
            1,
        ),
        batch(
            invalid("batch-forged-second", "bad-signature"),
            &[&post, &delete.replace("dusk", "dawn")],
            1,
        ),
        Case::invalid("batch-as-one-message", "sbo.length", "trailing-bytes")
            .message(delete.repeat(2)),
    ]
}
