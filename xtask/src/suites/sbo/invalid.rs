//! Messages and drafts that break one rule.

use sig_core::lookalike::sha3_256;

use super::message::Message;
use crate::suites::support::{Case, Data, ed25519, hex, secp256k1, sign, small_order, unreduced};

fn refused(name: &str, rule: &str, code: &str, message: impl Into<Vec<u8>>) -> Case {
    Case::invalid(name, rule, code).message(Data::readable(message))
}

pub(super) fn headers() -> Vec<Case> {
    let (delete, post) = (Message::delete, Message::post);
    let swapped = delete().edit("Path: /art/\nID: dusk", "ID: dusk\nPath: /art/");
    let second_key = format!("{}\nPublic-Key: {0}", delete().value("Signing-Key"));
    let marked = delete().and("Origin: ?").bytes().into_iter();
    let latin1: Vec<u8> = marked
        .map(|byte| if byte == b'?' { 0xe9 } else { byte })
        .collect();
    let no_signature = delete().signed();
    let mut cases = vec![
        refused(
            "crlf",
            "sbo.cr",
            "carriage-return",
            delete().text().replace('\n', "\r\n"),
        ),
        refused(
            "cr-in-value",
            "sbo.cr",
            "carriage-return",
            delete().and("Origin: a\rb").bytes(),
        ),
        refused(
            "no-space",
            "sbo.lines",
            "malformed-header",
            delete().and("Origin:a").bytes(),
        ),
        refused("not-utf8", "sbo.lines", "invalid-utf8", latin1),
        refused(
            "no-blank-line",
            "sbo.lines",
            "truncated",
            delete().text().replace("\n\n", "\n"),
        ),
        refused(
            "swapped-after-signing",
            "sbo.order",
            "header-order",
            swapped.sealed(delete().signature()),
        ),
        refused(
            "optional-after-key",
            "sbo.order",
            "header-order",
            delete()
                .set(
                    "Signing-Key",
                    &format!("{}\nOwner: a", delete().value("Signing-Key")),
                )
                .bytes(),
        ),
        refused(
            "alphabetical",
            "sbo.order",
            "header-order",
            post().and("Content-Encoding: utf-8").bytes(),
        ),
        refused(
            "repeated",
            "sbo.duplicates",
            "duplicate-header",
            delete()
                .edit("ID: ", "ID: dawn\nID: ")
                .sealed(delete().signature()),
        ),
        refused(
            "repeated-unknown",
            "sbo.duplicates",
            "duplicate-header",
            delete().and("X: 1\nX: 2").sealed(delete().signature()),
        ),
        refused(
            "both-key-headers",
            "sbo.duplicates",
            "duplicate-header",
            delete().set("Signing-Key", &second_key).bytes(),
        ),
        refused(
            "no-signature",
            "sbo.required",
            "missing-field",
            no_signature,
        ),
        refused(
            "post-without-payload",
            "sbo.payload",
            "missing-field",
            Message::bare("post", "object").bytes(),
        ),
        refused(
            "transfer-of-nothing",
            "sbo.transfer",
            "missing-field",
            Message::bare("transfer", "object").bytes(),
        ),
    ];
    for (rule, message, names) in [
        (
            "sbo.required",
            delete(),
            &["SBO-Version", "Action", "Path", "ID", "Type", "Signing-Key"][..],
        ),
        (
            "sbo.payload",
            delete().payload(b""),
            &["Content-Type", "Content-Length", "Content-Hash"],
        ),
        (
            "sbo.import",
            Message::import(),
            &["Attestation", "Object-Path", "Origin", "Registry-Path"],
        ),
    ] {
        let lacking = |name: &&str| {
            refused(
                &format!("no-{}", name.to_lowercase()),
                rule,
                "missing-field",
                message.clone().without(name).bytes(),
            )
        };
        cases.extend(names.iter().map(lacking));
    }
    cases
}

pub(super) fn values() -> Vec<Case> {
    let (delete, post) = (Message::delete, Message::post);
    let set = |header, value: &str| delete().set(header, value).bytes();
    let and = |line| delete().and(line).bytes();
    let length = |value| post().set("Content-Length", value).bytes();
    let hash = |value: String| post().set("Content-Hash", &value).bytes();
    let digest = post().value("Content-Hash").replace("sha256:", "");
    let key = delete().value("Signing-Key").replace("ed25519:", "");
    let signature = hex(delete().signature());
    vec![
        refused(
            "version",
            "sbo.version",
            "unsupported-version",
            set("SBO-Version", "0.6"),
        ),
        refused(
            "move",
            "sbo.action",
            "unknown-action",
            set("Action", "move"),
        ),
        refused(
            "capital-type",
            "sbo.type",
            "unknown-type",
            set("Type", "Object"),
        ),
        refused(
            "empty-id",
            "sbo.identifier",
            "invalid-identifier",
            set("ID", ""),
        ),
        refused(
            "slash-in-id",
            "sbo.identifier",
            "invalid-identifier",
            set("ID", "a/b"),
        ),
        refused(
            "percent-in-id",
            "sbo.identifier",
            "invalid-identifier",
            and("New-ID: %41"),
        ),
        refused(
            "long-id",
            "sbo.identifier",
            "invalid-identifier",
            set("ID", &"a".repeat(257)),
        ),
        refused(
            "no-final-slash",
            "sbo.path",
            "invalid-path",
            set("Path", "/art"),
        ),
        refused(
            "doubled-slashes",
            "sbo.path",
            "invalid-path",
            set("Path", "//art//"),
        ),
        refused(
            "identity-without-chain",
            "sbo.identity",
            "invalid-identity",
            and("Owner: avail/alice"),
        ),
        refused(
            "related-not-array",
            "sbo.related",
            "invalid-related",
            and(r#"Related: {"rel":"policy","ref":"a"}"#),
        ),
        refused(
            "related-without-ref",
            "sbo.related",
            "invalid-related",
            and(r#"Related: [{"rel":"policy"}]"#),
        ),
        refused(
            "related-repeats-ref",
            "sbo.related",
            "invalid-related",
            and(r#"Related: [{"rel":"policy","ref":"a","ref":"b"}]"#),
        ),
        refused(
            "padded-length",
            "sbo.length",
            "invalid-length",
            length("07"),
        ),
        refused(
            "signed-length",
            "sbo.length",
            "invalid-length",
            length("+7"),
        ),
        refused("length-too-long", "sbo.length", "truncated", length("8")),
        refused(
            "largest-length",
            "sbo.length",
            "truncated",
            length("18446744073709551615"),
        ),
        refused(
            "length-wraps",
            "sbo.length",
            "out-of-range",
            length("18446744073709551623"),
        ),
        refused(
            "newline-after-payload",
            "sbo.length",
            "trailing-bytes",
            post().text() + "\n",
        ),
        refused(
            "payload-changed",
            "sbo.hash",
            "hash-mismatch",
            post().text().replace("red sky", "red sea"),
        ),
        refused(
            "sha3-for-keccak",
            "sbo.hash",
            "hash-mismatch",
            hash(format!("keccak256:{}", hex(sha3_256(b"red sky")))),
        ),
        refused(
            "unknown-hash",
            "sbo.algorithm",
            "unknown-algorithm",
            hash(format!("blake3:{digest}")),
        ),
        refused(
            "bare-key",
            "sbo.algorithm",
            "unknown-algorithm",
            set("Signing-Key", &key),
        ),
        refused(
            "upper-case-hash",
            "sbo.hex",
            "invalid-hex",
            hash(format!("sha256:{}", digest.to_uppercase())),
        ),
        refused(
            "key-with-0x",
            "sbo.hex",
            "invalid-hex",
            set("Signing-Key", &format!("ed25519:0x{key}")),
        ),
        refused(
            "upper-case-signature",
            "sbo.hex",
            "invalid-hex",
            delete()
                .text()
                .replace(&signature, &signature.to_uppercase()),
        ),
        refused(
            "short-hash",
            "sbo.hex",
            "wrong-length",
            hash(format!("sha256:{}", &digest[..62])),
        ),
        refused(
            "long-signature",
            "sbo.hex",
            "wrong-length",
            delete()
                .text()
                .replace(&signature, &format!("{signature}00")),
        ),
    ]
}

pub(super) fn signatures() -> Vec<Case> {
    let delete = Message::delete;
    let forged = |name, rule, message: Vec<u8>| refused(name, rule, "bad-signature", message);
    let signed = delete().signed();
    let point = |first: &str| delete().set("Signing-Key", &format!("ed25519:{first:0<64}"));
    let (_, identity_and_zero) = small_order();
    let ecdsa = delete().signer(secp256k1(1));
    let untrusted = |name, code| refused(name, "sbo.key", code, delete().bytes());
    vec![
        forged(
            "header-changed",
            "sbo.signature",
            delete().set("ID", "dawn").sealed(delete().signature()),
        ),
        forged(
            "related-added",
            "sbo.signature",
            delete().and("Related: []").sealed(delete().signature()),
        ),
        forged(
            "blank-line-unsigned",
            "sbo.signature",
            delete().sealed(sign(&ed25519(1), &signed[..signed.len() - 1])),
        ),
        forged(
            "unknown-header-signed",
            "sbo.unknown-header",
            delete().and("X-Note: a").bytes(),
        ),
        forged(
            "key-header-renamed",
            "sbo.dialect",
            delete().later_dialect().sealed(delete().signature()),
        ),
        forged(
            "later-header-signed",
            "sbo.dialect",
            delete().and("HLC: 1.0").bytes(),
        ),
        forged(
            "unreduced-s",
            "sbo.ed25519",
            delete().sealed(unreduced(delete().signature())),
        ),
        forged(
            "small-order-key",
            "sbo.ed25519",
            point("01").sealed(identity_and_zero),
        ),
        refused(
            "key-off-curve",
            "sbo.ed25519",
            "invalid-key",
            point("02").bytes(),
        ),
        forged("zero-r-and-s", "sbo.secp256k1", ecdsa.sealed([0; 64])),
        refused(
            "key-not-compressed",
            "sbo.secp256k1",
            "invalid-key",
            ecdsa
                .clone()
                .set(
                    "Signing-Key",
                    &format!("secp256k1:05{}", &ecdsa.value("Signing-Key")[12..]),
                )
                .bytes(),
        ),
        untrusted("other-key", "key-mismatch").pinned(&ed25519(2)),
        untrusted("key-of-other-algorithm", "key-mismatch").pinned(&secp256k1(1)),
        untrusted("not-in-keyring", "unknown-signer")
            .keyring(&[("bob", &ed25519(2)), ("carol", &ed25519(3))]),
    ]
}

pub(super) fn drafts() -> Vec<Case> {
    let delete = Message::delete;
    let draft = |name, rule, code, input: Data| {
        Case::invalid(name, rule, code)
            .key(&ed25519(1))
            .input(input)
    };
    vec![
        draft(
            "write-unknown-header",
            "sbo.unknown-header",
            "unknown-field",
            delete().and("Ownr: alice").draft(),
        ),
        draft(
            "write-later-header",
            "sbo.dialect",
            "wrong-dialect",
            delete().and("HLC: 1.0").draft(),
        ),
        draft(
            "write-signature",
            "sbo.computed",
            "computed-header",
            delete().and("Signature: 00").draft(),
        ),
        draft(
            "write-cr",
            "sbo.cr",
            "carriage-return",
            delete().and("Origin: a\rb").draft(),
        ),
        draft(
            "write-unknown-encoding",
            "sbo.encoding",
            "unsupported-encoding",
            Message::post().encoding("br").draft(),
        ),
        draft(
            "write-payload-without-type",
            "sbo.payload",
            "missing-field",
            delete().payload(b"a").without("Content-Type").draft(),
        ),
        draft(
            "write-bad-path",
            "sbo.path",
            "invalid-path",
            delete().set("Path", "art").draft(),
        ),
    ]
}
