//! Verdicts, keys, exit statuses and output.

use data_encoding::{BASE64, BASE64URL_NOPAD};
use serde_json::json;

use crate::support::{
    FORMATS, OTHER_PUBLIC, PUBLIC, Scratch, edited, hex, sample, saved_forms, unhex,
};

#[test]
fn a_message_verifies_alike_in_every_encoding() {
    let scratch = Scratch::new();
    for format in FORMATS {
        let message = scratch.signed(format);
        let clean = scratch.verify("", &message).exits(0).json();
        assert_eq!(
            (&clean["format"], &clean["signer"], &clean["pinned"]),
            (&json!(format), &json!(PUBLIC), &json!(true))
        );

        let pairs: Vec<_> = message.iter().map(|byte| format!("{byte:02X}")).collect();
        let wrapped = data_encoding::BASE64_MIME
            .encode(&message)
            .replace('\r', "");
        let mut texts = vec![
            format!("0x{}", hex(&message)),
            pairs.join(":"),
            wrapped,
            BASE64URL_NOPAD.encode(&message),
        ];
        if message.starts_with(b"{") {
            texts.push(
                String::from_utf8(message)
                    .unwrap()
                    .replace(",\"", ",\n  \""),
            );
        }
        for (form, bytes) in texts.iter().flat_map(|text| saved_forms(text)) {
            assert_eq!(
                scratch.verify("", bytes).exits(0).json(),
                clean,
                "{format}, {form}"
            );
        }
    }
}

#[test]
fn only_thread_and_sbo_verify_without_a_key() {
    let scratch = Scratch::new();
    for format in FORMATS {
        let message = scratch.signed(format);
        let (text, json) = (
            scratch.run("verify", &message),
            scratch.run("verify --json", &message),
        );
        if matches!(format, "thread" | "sbo") {
            text.exits(0).says("anyone could have signed it");
            assert_eq!(json.exits(0).json()["pinned"], false);
            scratch
                .run(&format!("verify --pubkey {PUBLIC}"), &message)
                .exits(0)
                .never_says("anyone");
        } else {
            text.exits(2).says("--pubkey");
            assert_eq!(json.exits(2).json()["error"]["code"], "no-key");
            assert!(
                scratch
                    .run(&format!("verify --format {format}"), &message)
                    .exits(2)
                    .stdout
                    .is_empty()
            );
        }
    }
}

#[test]
fn another_key_is_refused_and_nothing_is_released() {
    let scratch = Scratch::new();
    let codes = [
        "key-mismatch",
        "bad-signature",
        "bad-signature",
        "key-mismatch",
        "key-mismatch",
    ];
    for (format, code) in FORMATS.into_iter().zip(codes) {
        let message = scratch.signed(format);
        let verdict = scratch
            .run(&format!("verify --json --pubkey {OTHER_PUBLIC}"), &message)
            .exits(1)
            .json();
        assert_eq!(
            (&verdict["valid"], &verdict["error"]["code"]),
            (&json!(false), &json!(code)),
            "{format}"
        );
        assert!(verdict.get("content").is_none() && verdict["signer"].is_null());

        let either = scratch.run(
            &format!("verify --json --pubkey {OTHER_PUBLIC} --pubkey {PUBLIC}"),
            &message,
        );
        assert_eq!(either.exits(0).json()["signer"], PUBLIC);
    }
}

#[test]
fn a_key_signs_only_for_what_the_keyring_binds_it_to() {
    let scratch = Scratch::new();
    let messages = FORMATS.map(|format| scratch.signed(format));
    for (entry, accepted) in [
        (json!({}), &FORMATS[..]),
        (json!({"format": "thread"}), &["thread"]),
        (json!({"format": "sbo"}), &["sbo"]),
        (json!({"format": "tc"}), &["tc"]),
        (
            json!({"format": "tc", "id": "550E8400-e29b-41d4-a716-446655440001"}),
            &["tc"],
        ),
        (
            json!({"format": "tc", "id": "550e8400-e29b-41d4-a716-446655440002"}),
            &[],
        ),
        (json!({"format": "buds"}), &["buds"]),
        (json!({"format": "myco", "id": "bench-07"}), &["myco"]),
        (
            json!({"format": "buds", "id": "did:buds:local-sample"}),
            &["buds"],
        ),
        (json!({"format": "myco", "id": "bench-08"}), &[]),
        (json!({"format": "buds", "id": "bench-07"}), &[]),
        (
            json!({"format": "myco", "id": "did:buds:local-sample"}),
            &[],
        ),
    ] {
        let mut keys = [entry.clone(), entry.clone()];
        (keys[0]["key"], keys[1]["key"]) = (OTHER_PUBLIC.into(), PUBLIC.into());
        scratch.write("keys.json", json!({"version": 1, "keys": keys}).to_string());
        for (format, message) in FORMATS.iter().zip(&messages) {
            let outcome = scratch.run("verify --keyring keys.json", message);
            assert_eq!(
                outcome.code,
                i32::from(!accepted.contains(format)),
                "{format} under {entry}"
            );
        }
    }
    let registry = json!({"bench-07": BASE64.encode(&unhex(PUBLIC))}).to_string();
    for (keyring, accepted) in saved_forms(&registry)
        .into_iter()
        .map(|(_, bytes)| (bytes, "myco"))
        .chain([(b"{}".into(), "")])
    {
        scratch.write("keys.json", keyring);
        for (format, message) in FORMATS.iter().zip(&messages) {
            scratch
                .run("verify --keyring keys.json", message)
                .exits(i32::from(*format != accepted));
        }
    }
}

#[test]
fn no_message_verifies_as_another_format() {
    let scratch = Scratch::new();
    for signed_as in FORMATS {
        let message = scratch.signed(signed_as);
        for read_as in FORMATS {
            scratch
                .verify(&format!("--format {read_as}"), &message)
                .exits(i32::from(read_as != signed_as));
        }
    }
}

#[test]
fn nothing_is_never_all_valid() {
    let scratch = Scratch::new();
    for flags in ["", "--lines", "--format sbo", "--format myco --lines"] {
        for nothing in [&b""[..], b"\r\n \n", b"\xef\xbb\xbf", b"\xff\xfe"] {
            assert_eq!(
                scratch.verify(flags, nothing).exits(1).json()["error"]["code"],
                "empty-input"
            );
        }
    }
}

#[test]
fn what_is_no_message_is_named() {
    let scratch = Scratch::new();
    for (input, code) in [
        (&b"{\"a\": 1}"[..], "unknown-format"),
        (b"{\"a\": ", "json-truncated"),
        (b"\x89PNG", "unknown-format"),
        (b"hello, world!", "bad-encoding"),
        (
            br#"{"hdr": {}, "pack": [], "hash": "", "sig": ""}"#,
            "unsupported-json-envelope",
        ),
    ] {
        assert_eq!(
            scratch.verify("", input).exits(1).json()["error"]["code"],
            code
        );
    }
    let verdict = scratch
        .verify("--max-size 100", scratch.signed("myco"))
        .exits(1)
        .json();
    assert_eq!(verdict["error"]["code"], "input-too-large");
    scratch
        .verify("", "```json\n{}\n```")
        .exits(1)
        .says("before the JSON at byte 8");
    let deep = format!(
        r#"{{"payload_type": "a", "payload": {}"#,
        "[".repeat(1_000_000)
    );
    scratch.verify("", deep).exits(1).says("128");
}

#[test]
fn every_file_is_judged_and_the_worst_status_wins() {
    let scratch = Scratch::new();
    scratch.write("good", scratch.signed("myco"));
    scratch.write("bad", &scratch.signed("myco")[..100]);
    let verdicts = scratch
        .verify("bad good", "")
        .exits(1)
        .says("2 messages: 1 valid, 1 invalid")
        .json_lines();
    assert_eq!(
        (&verdicts[0]["file"], &verdicts[1]["valid"]),
        (&json!("bad"), &json!(true))
    );
    assert!(verdicts[0]["error"]["offset"].is_u64());
    assert_eq!(
        scratch.verify("--quiet good bad", "").exits(1).json()["file"],
        "bad"
    );
    assert_eq!(
        scratch
            .verify("absent good", "")
            .exits(2)
            .says("cannot read absent")
            .json()["valid"],
        true
    );
    scratch
        .verify("--reject-replays good good", "")
        .exits(1)
        .says("already admitted");

    let mut unread = scratch
        .command(&["verify", "--pubkey", PUBLIC, "-", "bad"])
        .spawn()
        .unwrap();
    drop(unread.stdout.take());
    std::io::Write::write_all(&mut unread.stdin.take().unwrap(), &scratch.read("good")).unwrap();
    assert_eq!(
        unread.wait().unwrap().code(),
        Some(1),
        "a closed pipe must not hide the bad file"
    );
}

#[test]
fn a_message_cannot_drive_the_terminal() {
    let (scratch, hostile) = (Scratch::new(), "a\u{1b}[2J\u{9b}\u{7f}\u{202e}\nvalid");
    let spelt = json!(hostile).to_string();
    for (format, old) in [
        ("myco", "\"bench-07\""),
        ("buds", "\"did:buds:local-sample\""),
        ("tc", "\"DeviceDelegation\""),
    ] {
        let signed = scratch
            .run(
                &format!("sign {format} --key test.key"),
                edited(&sample(format), old, &spelt),
            )
            .exits(0);
        let (text, json) = (
            scratch.run(&format!("verify --pubkey {PUBLIC}"), &signed.stdout),
            scratch.verify("", &signed.stdout),
        );
        assert!(
            json.json()["content"]
                .as_object()
                .unwrap()
                .values()
                .any(|value| value == hostile)
        );
        for outcome in [text, json] {
            outcome
                .exits(0)
                .never_says("\u{1b}")
                .never_says("\u{9b}")
                .never_says("\u{7f}")
                .never_says("\u{202e}")
                .never_says("\nvalid");
        }
    }
    scratch
        .run_args(&["verify", hostile], "")
        .exits(2)
        .never_says("\u{1b}");
}

#[test]
fn colour_can_be_forced_and_no_color_wins() {
    let scratch = Scratch::new();
    scratch.write("offer", scratch.signed("thread"));
    let is_coloured = |variables: &[(&str, &str)]| {
        let output = scratch
            .command(&["verify", "offer"])
            .envs(variables.iter().copied())
            .output()
            .unwrap();
        output.stdout.contains(&0x1b)
    };
    assert!(!is_coloured(&[]));
    assert!(is_coloured(&[("CLICOLOR_FORCE", "1")]));
    assert!(!is_coloured(&[("CLICOLOR_FORCE", "1"), ("NO_COLOR", "1")]));
}

#[test]
fn the_deepest_nesting_allowed_fits_the_stack() {
    let scratch = Scratch::new();
    let payload = format!("a101{}00", "81".repeat(1020));
    let signed = scratch
        .run("sign thread --key test.key --hex --max-depth 1024", payload)
        .exits(0);
    scratch.verify("", &signed.stdout).exits(1).says("128");
    for flags in ["--max-depth 1024", "--max-depth 1024 --lines"] {
        scratch
            .verify(flags, &signed.stdout)
            .exits(0)
            .says(&"[".repeat(1020));
    }
}

#[test]
fn standard_input_serves_once() {
    let scratch = Scratch::new();
    for (line, input) in [
        ("verify --pubkey -", PUBLIC.into()),
        ("sign myco --key -", crate::support::SEED.into()),
        ("verify --keyring -", b"{}".into()),
        ("verify - -", scratch.signed("thread")),
    ] {
        scratch
            .run(line, input)
            .exits(2)
            .says("both come from standard input");
    }
}
