//! Cases for the envelope, its headers and its signature.

use super::draft::{agent_id, draft, key, raw};
use crate::suites::support::{Case, ed25519, hex, secp256k1, sign, small_order, unreduced};

pub(super) fn shape() -> Vec<Case> {
    let good = draft(|_| ());
    let (message, signature) = (good.message(), good.signature());
    let opening = |hex| draft(|it| it.opening = raw(hex)).message();
    let tail = |hex| [opening(hex), raw("00")].concat();
    let with_protected_head = |hex| [&message[..2], &raw(hex), &message[4..]].concat();
    let (tag, shape, canonical) = ("thread.tag", "thread.shape", "thread.canonical");
    let invalid = [
        ("no-tag", tag, "wrong-tag", opening("84")),
        ("tag-98", tag, "wrong-tag", opening("d862 84")),
        (
            "three-elements",
            shape,
            "wrong-length",
            draft(|it| it.opening = raw("d2 83")).body(),
        ),
        ("five-elements", shape, "wrong-length", tail("d2 85")),
        (
            "protected-not-wrapped",
            shape,
            "wrong-type",
            with_protected_head(""),
        ),
        (
            "unprotected-not-a-map",
            shape,
            "wrong-type",
            draft(|it| it.unprotected = raw("40")).message(),
        ),
        (
            "short-signature",
            shape,
            "wrong-length",
            good.with_signature(&signature[..63]),
        ),
        (
            "long-signature",
            shape,
            "wrong-length",
            good.with_signature([&signature[..], &[0]].concat()),
        ),
        (
            "padded-tag",
            canonical,
            "cbor-non-shortest-head",
            opening("d812 84"),
        ),
        (
            "padded-protected-length",
            canonical,
            "cbor-non-shortest-head",
            with_protected_head("59002a"),
        ),
        (
            "indefinite-envelope",
            canonical,
            "cbor-indefinite-length",
            [opening("d2 9f"), raw("ff")].concat(),
        ),
        (
            "trailing-byte",
            canonical,
            "cbor-trailing-bytes",
            tail("d2 84"),
        ),
        (
            "truncated",
            canonical,
            "cbor-truncated",
            message[..message.len() - 1].to_vec(),
        ),
    ];
    let rules = "thread.tag thread.shape thread.canonical thread.alg thread.kid thread.version \
                 thread.unprotected thread.signature";
    let mut cases = vec![good.written(Case::valid("minimal", rules))];
    cases.extend(invalid.map(|(name, rule, code, bytes)| {
        Case::invalid(name, rule, code).key(&key()).message(bytes)
    }));
    cases
}

pub(super) fn headers() -> Vec<Case> {
    let protected = |hex: &str| draft(|it| it.protected = raw(hex));
    let unprotected = |hex: &str| draft(|it| it.unprotected = raw(hex));
    let (alg, kid, version) = ("thread.alg", "thread.kid", "thread.version");
    let (labels, outer, canonical) = (
        "thread.other-labels",
        "thread.unprotected",
        "thread.canonical",
    );
    let with_kid = |item: String| protected(&format!("a3 0127 04{item} 10820007"));
    let mut kid_outside = protected("a2 0127 10820007");
    kid_outside.unprotected = raw("a1 04KID");

    let invalid = [
        ("no-alg", alg, "invalid-alg", protected("a2 04KID 10820007")),
        (
            "alg-es256",
            alg,
            "invalid-alg",
            protected("a3 0126 04KID 10820007"),
        ),
        ("no-kid", kid, "invalid-kid", protected("a2 0127 10820007")),
        ("kid-only-unprotected", kid, "invalid-kid", kid_outside),
        (
            "kid-as-hex-text",
            kid,
            "invalid-kid",
            with_kid(format!("7840{}", hex(key().public_key().to_string()))),
        ),
        (
            "kid-of-33-bytes",
            kid,
            "invalid-kid",
            with_kid(format!("5821{}00", key().public_key())),
        ),
        (
            "agent-id-as-kid",
            kid,
            "key-mismatch",
            with_kid(format!("5820{}", hex(agent_id(&key())))),
        ),
        (
            "no-version",
            version,
            "invalid-version",
            protected("a2 0127 04KID"),
        ),
        (
            "version-not-a-pair",
            version,
            "invalid-version",
            protected("a3 0127 04KID 10 83000700"),
        ),
        (
            "major-version-1",
            version,
            "unsupported-version",
            protected("a3 0127 04KID 10820100"),
        ),
        (
            "crit",
            labels,
            "critical-header",
            protected("a4 0127 028110 04KID 10820007"),
        ),
        (
            "unprotected-crit",
            outer,
            "unprotected-header",
            unprotected("a1 02 8101"),
        ),
        (
            "unprotected-other-kid",
            outer,
            "unprotected-header",
            unprotected(&format!("a1 04 5820{}", ed25519(2).public_key())),
        ),
        (
            "unprotected-kid-and-more",
            outer,
            "unprotected-header",
            unprotected("a2 04KID 0540"),
        ),
        (
            "padded-alg",
            canonical,
            "cbor-non-shortest-head",
            protected("a3 013807 04KID 10820007"),
        ),
        (
            "unsorted-labels",
            canonical,
            "cbor-key-order",
            protected("a3 0127 10820007 04KID"),
        ),
        (
            "duplicate-label",
            canonical,
            "cbor-duplicate-key",
            protected("a4 0127 04KID 04KID 10820007"),
        ),
        (
            "byte-after-header",
            canonical,
            "cbor-trailing-bytes",
            protected("a3 0127 04KID 10820007 00"),
        ),
    ];
    let mut cases = vec![
        protected("a3 0127 04KID 10820008").read(Case::valid("later-minor-version", version)),
        protected("a4 0127 04KID 10820007 1100")
            .read(Case::valid("other-label", labels).warns("unknown-header")),
        unprotected("a1 04KID").read(Case::valid("kid-repeated", outer).warns("unprotected-kid")),
    ];
    cases.extend(
        invalid.map(|(name, rule, code, draft)| draft.read(Case::invalid(name, rule, code))),
    );
    cases
}

pub(super) fn signatures() -> Vec<Case> {
    let (good, regional) = (draft(|_| ()), draft(|it| it.aad = "test-region"));
    let (key, other, id) = (key(), ed25519(2), hex(agent_id(&key())));
    let bad = |name, rule| Case::invalid(name, rule, "bad-signature").key(&key);
    let forged =
        |name, signature| bad(name, "thread.signature").message(good.with_signature(signature));
    let signer = |name, code| good.read(Case::invalid(name, "thread.signer", code));
    let with_kid = |first: &str| {
        draft(|it| {
            it.protected = raw(&format!(
                "a3 0127 045820 {first}{} 10820007",
                "00".repeat(31)
            ))
        })
    };
    let (_, identity_signature) = small_order();
    let altered = draft(|it| it.payload = raw("a1 00 1a54485204"));

    vec![
        forged("payload-only", sign(&key, &good.payload)),
        forged("signed-by-another-key", sign(&other, good.signed())),
        forged("payload-altered", altered.signature()),
        forged("unreduced-s", unreduced(good.signature())),
        bad("small-order-key", "thread.signature")
            .note("The key and R are the identity and S is 0, which lax verifiers accept for any message.")
            .unpinned()
            .message(with_kid("01").with_signature(identity_signature)),
        with_kid("02").read(Case::invalid("kid-off-the-curve", "thread.kid", "invalid-kid")).unpinned(),
        regional.written(Case::valid("aad", "thread.aad")),
        draft(|it| it.aad = "région-with-a-two-byte-head").written(Case::valid("long-aad", "thread.aad")),
        bad("aad-not-given", "thread.aad").message(regional.message()),
        bad("aad-not-signed", "thread.aad").option("aad", regional.aad).message(good.message()),
        good.read(Case::valid("unpinned", "thread.signer")).unpinned(),
        good.read(Case::valid("by-agent-id", "thread.signer")).keyring(&[(&id, &key)]),
        signer("unknown-agent", "unknown-signer").keyring(&[(&hex(agent_id(&other)), &other)]),
        signer("another-key-pinned", "key-mismatch").pinned(&other),
        signer("secp256k1-key-pinned", "wrong-key-algorithm").pinned(&secp256k1(1)),
        Case::invalid("secp256k1-signer", "thread.signature", "wrong-key-algorithm")
            .key(&secp256k1(1))
            .input(&good.payload),
    ]
}
