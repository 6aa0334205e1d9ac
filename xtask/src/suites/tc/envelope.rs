//! Envelopes.

use serde_json::{Value, json};
use sig_core::sha256;

use super::draft::{Draft, account, kid, kid_of, pubkey, sorted};
use crate::protocol::TrustedKey;
use crate::suites::support::{
    Case, base64, base64url, ed25519, secp256k1, sign, small_order, unreduced,
};

const KEY: u8 = 0x11;

fn draft(payload_type: &str, payload: Value) -> Draft {
    Draft::new(payload_type, payload, account(1).into(), KEY)
}

fn sample() -> Draft {
    draft(
        "DeviceDelegation",
        json!({"device_kid": kid(0x22), "prev_hash": null}),
    )
}

fn with_payload(payload: &str) -> Draft {
    Draft {
        payload: payload.into(),
        ..draft("Endorsement", json!({}))
    }
}

fn with_signer(signer: Value) -> Draft {
    Draft {
        signer: sorted(signer),
        ..sample()
    }
}

/// What a writer is given: the signed members, less the kid.
fn input(draft: &Draft) -> String {
    draft
        .signed()
        .replace(&format!(r#","kid":"{}""#, kid(KEY)), "")
}

/// A case that is only read, since no writer makes this spelling or shape.
fn read(case: Case, envelope: String) -> Case {
    case.key(&ed25519(KEY)).message(envelope)
}

fn both_ways(name: &str, rules: &str, draft: &Draft) -> Case {
    let key = ed25519(KEY);
    read(Case::valid(name, rules), draft.seal(&key))
        .input(input(draft))
        .step("signed", draft.signed())
        .step("signature", sign(&key, draft.signed()))
        .step("hash", draft.hash())
}

pub(super) fn valid() -> Vec<Case> {
    let key = ed25519(KEY);
    let hash = sample().hash();
    let rotation =
        json!({"policy_id": hash, "new_root_kid": kid(0x55), "new_root_pubkey": pubkey(0x55)});
    let mut approval = rotation.clone();
    approval["helper_head"] = hash.clone().into();
    let payloads = [
        (
            "delegation",
            "DeviceDelegation",
            json!({"device_kid": kid(0x22), "device_pubkey": pubkey(0x22)}),
        ),
        (
            "revocation",
            "DeviceRevocation",
            json!({"device_kid": kid(0x22)}),
        ),
        (
            "endorsement",
            "Endorsement",
            json!({"subject_type": "org", "subject_id": "library", "topic": "books", "magnitude": -0.25, "confidence": 1, "tags": ["b", "a"]}),
        ),
        (
            "endorsement-revocation",
            "EndorsementRevocation",
            json!({"endorsement_id": hash}),
        ),
        (
            "policy",
            "RecoveryPolicySet",
            json!({"threshold": 1, "helpers": [{"helper_account_id": account(2)}]}),
        ),
        ("approval", "RecoveryApproval", approval),
        ("rotation", "RootRotation", rotation),
    ];
    let typed = payloads.map(|(name, payload_type, mut payload)| {
        payload["prev_hash"] = hash.clone().into();
        both_ways(name, "tc.payload tc.signed", &draft(payload_type, payload))
    });

    let numbers = with_payload(r#"{"n":[0,1,1e+21,1e-7,9007199254740992]}"#);
    let loose = r#"{"n":[-0.0,1.0,1E21,0.0000001,9007199254740992]}"#;
    let rounded = with_payload(r#"{"n":9007199254740992}"#)
        .seal(&key)
        .replace("0992", "0993");
    let Draft {
        payload, signer, ..
    } = sample();
    let sig = base64url(sign(&key, sample().signed()));
    let respelt = format!(
        "{{ \"sig\": \"{sig}\",\r\n\t\"signer\": {signer}, \"payload\": {payload},\n  \
         \"payload_type\": \"\\u0044eviceDelegation\", \"\\u0076\": 1 }}\n"
    );
    let signer = |extra: &str, value: Value| {
        with_signer(json!({"account_id": account(1), "kid": kid(KEY), extra: value}))
    };
    let others = [
        both_ways(
            "first-link",
            "tc.members tc.version tc.signer tc.signed tc.key tc.strict",
            &sample(),
        ),
        both_ways(
            "null-account",
            "tc.signer",
            &signer("account_id", Value::Null),
        ),
        both_ways(
            "prototype-signer",
            "tc.signer",
            &signer("device_id", account(0x11).into()),
        ),
        both_ways(
            "prototype-signer-null",
            "tc.signer",
            &signer("device_id", Value::Null),
        ),
        both_ways("unknown-type", "tc.payload", &draft("Vote", json!({})))
            .warns("unknown-payload-type"),
        both_ways(
            "utf16-order",
            "tc.canonical",
            &with_payload("{\"\\n\":1,\"a\":2,\"a b\":3,\"😀\":4,\"\u{fb33}\":5}"),
        ),
        both_ways(
            "not-normalised",
            "tc.canonical",
            &with_payload("{\"e\u{301}\":1,\"é\":\"\u{212b}\"}"),
        ),
        both_ways("numbers", "tc.canonical tc.integer", &numbers)
            .input(input(&with_payload(loose))),
        read(Case::valid("respelt", "tc.json"), respelt),
        read(
            Case::valid("rounded-integer", "tc.integer").warns("json-rounded-integer"),
            rounded,
        ),
        read(
            Case::valid("unknown-signer-member", "tc.signer"),
            signer("role", "chair".into()).seal(&key),
        )
        .warns("unknown-signer-field"),
        read(Case::valid("from-keyring", "tc.key"), sample().seal(&key))
            .keyring(&[(&kid(0x22), &ed25519(0x22)), (&kid(KEY), &key)]),
    ];
    others.into_iter().chain(typed).collect()
}

pub(super) fn invalid() -> Vec<Case> {
    let key = ed25519(KEY);
    let (good, signed) = (sample().seal(&key), sample().signed());
    let signature = sign(&key, &signed);
    let sig = base64url(signature);
    let over = |signed: &str| sample().seal_over(signed, &key);
    let with_kid = |kid: String| with_signer(json!({"account_id": account(1), "kid": kid}));
    let utf16 = with_payload("{\"😀\":1,\"\u{fb33}\":2}");
    let utf8 = with_payload("{\"\u{fb33}\":2,\"😀\":1}");
    let (decomposed, composed) = (
        with_payload("{\"s\":\"e\u{301}\"}"),
        with_payload("{\"s\":\"é\"}"),
    );
    let big = with_payload(r#"{"n":9007199254740993}"#);
    let prototype =
        with_signer(json!({"account_id": account(1), "device_id": null, "kid": kid(KEY)}));
    // The last character holds two bits of the signature, so the next one sets a spare bit.
    let leftover = format!("{}{}", &sig[..85], char::from(sig.as_bytes()[85] + 1));

    let refused = [
        (
            "not-an-object",
            "tc.members",
            "wrong-type",
            format!("[{good}]"),
        ),
        (
            "unknown-member",
            "tc.members",
            "unknown-field",
            good.replacen('{', r#"{"note":0,"#, 1),
        ),
        (
            "no-version",
            "tc.members",
            "missing-field",
            good.replace(r#""v":1,"#, ""),
        ),
        (
            "no-signature",
            "tc.members",
            "missing-field",
            signed.replacen('{', r#"{"v":1,"#, 1),
        ),
        (
            "version-2",
            "tc.version",
            "unsupported-version",
            good.replace(r#""v":1"#, r#""v":2"#),
        ),
        (
            "version-1.0",
            "tc.version",
            "unsupported-version",
            good.replace(r#""v":1"#, r#""v":1.0"#),
        ),
        (
            "version-true",
            "tc.version",
            "unsupported-version",
            good.replace(r#""v":1"#, r#""v":true"#),
        ),
        (
            "payload-array",
            "tc.payload",
            "wrong-type",
            with_payload("[]").seal(&key),
        ),
        (
            "type-number",
            "tc.payload",
            "wrong-type",
            Draft {
                payload_type: "7".into(),
                ..sample()
            }
            .seal(&key),
        ),
        (
            "no-account",
            "tc.signer",
            "missing-field",
            with_signer(json!({"kid": kid(KEY)})).seal(&key),
        ),
        (
            "account-name",
            "tc.signer",
            "invalid-uuid",
            with_signer(json!({"account_id": "alice", "kid": kid(KEY)})).seal(&key),
        ),
        (
            "signer-reshaped",
            "tc.signer",
            "bad-signature",
            over(&prototype.signed()),
        ),
        (
            "long-kid",
            "tc.kid",
            "wrong-length",
            with_kid(base64url(sha256(key.public_key().as_bytes()))).seal(&key),
        ),
        (
            "sig-padded",
            "tc.base64url",
            "invalid-base64",
            sample().with_sig(&format!("{sig}==")),
        ),
        (
            "sig-standard",
            "tc.base64url",
            "invalid-base64",
            sample().with_sig(&base64(signature)),
        ),
        (
            "sig-leftover-bits",
            "tc.base64url",
            "invalid-base64",
            sample().with_sig(&leftover),
        ),
        (
            "sig-short",
            "tc.strict",
            "wrong-length",
            sample().with_sig(&base64url(&signature[..63])),
        ),
        (
            "sig-unreduced",
            "tc.strict",
            "bad-signature",
            sample().with_sig(&base64url(unreduced(signature))),
        ),
        (
            "payload-changed",
            "tc.signed",
            "bad-signature",
            good.replace(&kid(0x22), &kid(0x33)),
        ),
        (
            "type-changed",
            "tc.signed",
            "bad-signature",
            good.replace("Delegation", "Revocation"),
        ),
        (
            "account-changed",
            "tc.signed",
            "bad-signature",
            good.replace(&account(1), &account(2)),
        ),
        (
            "version-signed",
            "tc.signed",
            "bad-signature",
            over(&format!(r#"{},"v":1}}"#, &signed[..signed.len() - 1])),
        ),
        (
            "payload-only",
            "tc.signed",
            "bad-signature",
            over(&sample().payload),
        ),
        (
            "utf8-order",
            "tc.canonical",
            "bad-signature",
            utf16.seal_over(&utf8.signed(), &key),
        ),
        (
            "normalised",
            "tc.canonical",
            "bad-signature",
            decomposed.seal_over(&composed.signed(), &key),
        ),
        (
            "integer-not-rounded",
            "tc.integer",
            "bad-signature",
            big.seal(&key),
        ),
        (
            "duplicate-name",
            "tc.json",
            "json-duplicate-name",
            good.replace(r#""payload":{"#, r#""payload":{"prev_hash":0,"#),
        ),
        (
            "lone-surrogate",
            "tc.json",
            "json-lone-surrogate",
            with_payload("{\"s\":\"\u{fffd}\"}")
                .seal(&key)
                .replace('\u{fffd}', r"\ud800"),
        ),
        (
            "trailing-text",
            "tc.json",
            "json-trailing-bytes",
            format!("{good}{{}}"),
        ),
        (
            "kid-of-other-signer",
            "tc.key",
            "key-mismatch",
            with_kid(kid(0x22)).seal(&key),
        ),
        (
            "signed-by-another-key",
            "tc.key",
            "bad-signature",
            sample().seal(&ed25519(0x22)),
        ),
    ];
    let mut cases = Vec::from(
        refused.map(|(name, rule, code, text)| read(Case::invalid(name, rule, code), text)),
    );

    let (weak, trivial) = small_order();
    let small_order = Case::invalid("small-order-key", "tc.strict", "bad-signature");
    let misspelt = input(&sample()).replace("account_id", "acount_id");
    cases.extend([
        Case {
            keys: vec![TrustedKey::new(None, &weak)],
            ..small_order
        }
        .message(with_kid(kid_of(weak.as_bytes())).with_sig(&base64url(trivial))),
        read(
            Case::invalid("unknown-kid", "tc.key", "unknown-signer"),
            good.clone(),
        )
        .keyring(&[(&kid(0x22), &ed25519(0x22))]),
        read(
            Case::invalid("secp256k1-key", "tc.key", "wrong-key-algorithm"),
            good,
        )
        .pinned(&secp256k1(1)),
        Case::invalid("write-unsafe-integer", "tc.integer", "json-unsafe-integer")
            .key(&key)
            .input(input(&big)),
        Case::invalid("write-misspelt", "tc.signer", "unknown-field")
            .key(&key)
            .input(misspelt),
    ]);
    cases
}
