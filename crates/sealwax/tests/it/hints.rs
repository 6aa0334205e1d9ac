//! Each library's diagnosis reaches `hint`. The libraries test every mistake; these test the way there.

use data_encoding::{BASE64, BASE64URL_NOPAD};
use serde_json::{Value, json};
use sig_core::{SecretKey, Signer};

use crate::support::{FORMATS, PUBLIC, SEED, Scratch, edited, hex, sample, unhex};

#[track_caller]
fn assert_hint(scratch: &Scratch, flags: &str, message: impl AsRef<[u8]>, id: &str) {
    let verdict = scratch.verify(flags, message).exits(1).json();
    assert_eq!(verdict["error"]["hint_id"], id, "{verdict}");
    assert!(verdict["error"]["hint"].is_string());
}

fn signature_over(bytes: &[u8]) -> [u8; 64] {
    *SecretKey::ed25519(&unhex(SEED).try_into().unwrap())
        .sign(bytes)
        .unwrap()
        .as_bytes()
}

#[test]
fn thread() {
    let scratch = Scratch::new();
    let message = scratch.signed("thread");
    assert_hint(&scratch, "", &message[1..], "no-tag");
    assert_hint(
        &scratch,
        "",
        [&[0xd8, 98], &message[1..]].concat(),
        "tag-98",
    );
    assert_hint(&scratch, "--aad eu", &message, "aad-not-signed");
    let regional = scratch
        .run("sign thread --key test.key --aad eu", sample("thread"))
        .stdout;
    assert_hint(&scratch, "", &regional, "aad-possibly-missing");
    scratch.verify("--aad eu", &regional).exits(0);
}

#[test]
fn myco() {
    let scratch = Scratch::new();
    for variant in ["sha256", "direct", "short-hash"] {
        let message = scratch
            .run(
                &format!("sign myco --key test.key --variant {variant}"),
                sample("myco"),
            )
            .stdout;
        assert_hint(&scratch, "", &message, "other-variant");
        scratch
            .verify(&format!("--variant {variant}"), &message)
            .exits(0);
    }
    let mut message = scratch.signed("myco");
    let end = message.len() - 64;
    let unprefixed = signature_over(&message[end - 35..end - 3]);
    message[end..].copy_from_slice(&unprefixed);
    assert_hint(&scratch, "", message, "missing-prefix");
}

#[test]
fn buds() {
    let scratch = Scratch::new();
    let text = String::from_utf8(scratch.signed("buds")).unwrap();
    assert_hint(
        &scratch,
        "",
        edited(&text, "\"rating\":4", "\"rating\":5"),
        "header-differs",
    );
    let mut receipt: Value = serde_json::from_str(&text).unwrap();
    receipt["signature"] = BASE64
        .encode(&signature_over(receipt["cid"].as_str().unwrap().as_bytes()))
        .into();
    assert_hint(&scratch, "", receipt.to_string(), "cid-signed");
}

#[test]
fn sbo() {
    let scratch = Scratch::new();
    let text = String::from_utf8(scratch.signed("sbo")).unwrap();
    assert_hint(
        &scratch,
        "",
        text.replace('\n', "\r\n"),
        "converted-to-crlf",
    );
    assert_hint(&scratch, "", format!("{text}\n"), "newline-after-payload");
    assert_hint(&scratch, "", format!("\u{feff}{text}"), "byte-order-mark");
    let utf16: Vec<_> = format!("\u{feff}{text}")
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    assert_hint(&scratch, "", utf16, "utf-16");
    assert_hint(
        &scratch,
        "",
        edited(
            &text,
            "Action: post\nPath: /art/\n",
            "Path: /art/\nAction: post\n",
        ),
        "headers-out-of-order",
    );
}

#[test]
fn tc() {
    let scratch = Scratch::new();
    let mut envelope: Value = serde_json::from_slice(&scratch.signed("tc")).unwrap();
    let payload_only = signature_over(envelope["payload"].to_string().as_bytes());
    let padded = format!("{}==", envelope["sig"].as_str().unwrap());
    for (signature, id) in [
        (padded, "wrong-base64"),
        (BASE64URL_NOPAD.encode(&payload_only), "payload-only"),
    ] {
        envelope["sig"] = signature.into();
        assert_hint(&scratch, "", envelope.to_string(), id);
    }
}

#[test]
fn bytes_after_a_message_are_explained() {
    let scratch = Scratch::new();
    for message in [scratch.signed("myco"), scratch.signed("thread")] {
        assert_hint(
            &scratch,
            "",
            [&message[..], b"\n"].concat(),
            "line-break-added",
        );
        assert_hint(
            &scratch,
            "",
            format!("{0}\n{0}\n", hex(&message)),
            "several-messages",
        );
    }
    for format in ["buds", "tc"] {
        assert_hint(
            &scratch,
            "",
            scratch.signed(format).repeat(2),
            "several-messages",
        );
    }
}

#[test]
fn no_hint_leads_to_a_key_whose_seed_is_public() {
    let scratch = Scratch::new();
    // The forger's seed is the victim's public key.
    scratch.write("test.key", PUBLIC);
    for format in FORMATS {
        let verdict = scratch.verify("", scratch.signed(format)).exits(1);
        verdict.never_says("seed").never_says("sealwax key");
    }
    let no_point = hex(&[2; 32]);
    let refusal = scratch.run(&format!("verify --pubkey {no_point}"), "");
    refusal
        .exits(2)
        .never_says("sealwax key")
        .never_says(&no_point[..16]);
    scratch
        .run("key --pem test.key", "")
        .exits(0)
        .says("[ambiguous-key]");
    scratch
        .run("key --public test.key", "")
        .exits(0)
        .never_says("warning");
}

#[test]
fn a_keyring_gives_the_hints_that_one_key_does() {
    let scratch = Scratch::new();
    let key = |byte| *SecretKey::ed25519(&[byte; 32]).public_key();
    let mut keys: Vec<_> = (1..40)
        .map(|byte| json!({"key": key(byte).to_string()}))
        .collect();
    let hint = |keys: &[Value], message: String| {
        scratch.write("keys.json", json!({"version": 1, "keys": keys}).to_string());
        let verdict = scratch.run("verify --json --lines --keyring keys.json", message);
        verdict.exits(1).json()["error"]["hint_id"]
            .as_str()
            .map(String::from)
    };
    let thread = hex(&scratch.signed("thread"));
    let with_aad = scratch.run(
        "sign thread --key test.key --hex --aad eu",
        sample("thread"),
    );
    assert_eq!(
        hint(&keys, with_aad.text().into()),
        None,
        "the signer is a stranger"
    );

    keys.push(json!({"key": PUBLIC, "format": "thread"}));
    let agent_id = hex(&sig_core::sha256(&unhex(PUBLIC)));
    let found = hint(&keys, edited(&thread, PUBLIC, &agent_id));
    assert_eq!(found.unwrap(), "agent-id-as-kid");

    let mut envelope: Value = serde_json::from_slice(&scratch.signed("tc")).unwrap();
    keys.push(json!({"key": PUBLIC, "format": "tc", "id": envelope["signer"]["account_id"]}));
    envelope["signer"]["kid"] = tc_envelope::Kid::of(&key(1)).unwrap().to_string().into();
    let signed = ["payload", "payload_type", "signer"].map(|name| (name, envelope[name].clone()));
    let signed = canon_json::canonicalize(Value::from_iter(signed).to_string().as_bytes())
        .unwrap()
        .into_bytes();
    envelope["sig"] = BASE64URL_NOPAD.encode(&signature_over(&signed)).into();
    assert_eq!(
        hint(&keys, envelope.to_string()).unwrap(),
        "kid-of-another-key"
    );
}

#[test]
fn what_is_not_one_message_a_line_is_named() {
    let scratch = Scratch::new();
    let tc: Value = serde_json::from_slice(&scratch.signed("tc")).unwrap();
    for (input, words) in [
        (format!("{tc:#}").into_bytes(), "jq -c ."),
        (format!("{:#}", json!([tc])).into_bytes(), "JSON array"),
        (scratch.signed("sbo"), "leave out --lines"),
        (scratch.signed("myco"), "found binary"),
    ] {
        let verdicts = scratch.verify("--lines", input).exits(1).json_lines();
        let message = verdicts[0]["error"]["message"].as_str().unwrap();
        assert!(message.contains(words), "{message}");
    }
}
