//! What is signed or published is what the user meant, on the files in `tests/misread`.

use std::fs;
use std::path::Path;

use serde_json::{Value, json};
use sig_core::{PublicKey, SecretKey};

use crate::support::{Outcome, PUBLIC, Scratch, edited, hex, sample, saved_forms};

fn cases() -> Scratch {
    let scratch = Scratch::new();
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/misread");
    for file in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        scratch.write(
            file.file_name().to_str().unwrap(),
            fs::read(file.path()).unwrap(),
        );
    }
    scratch
}

fn ledger(scratch: &Scratch, rest: &str, input: impl AsRef<[u8]>) -> Outcome {
    scratch.run(
        &format!("ledger sign --key dev.key --chain-id test {rest}"),
        input,
    )
}

#[test]
fn a_transaction_is_signed_as_it_was_meant_or_refused() {
    let scratch = cases();
    let wanted = ledger(&scratch, "ledger-hex.txt", "").exits(0).stdout;
    for file in ["ledger-b-hex.txt", "ledger-gdb.txt"] {
        assert_eq!(ledger(&scratch, file, "").exits(0).stdout, wanted);
    }
    for (file, cause) in [
        ("ledger-cp1252.json", "Windows-1252"),
        ("ledger-byte-a-line.txt", "odd number of digits"),
        ("ledger-quoted.txt", "backslashes"),
    ] {
        for flags in ["", "--allow-unknown"] {
            assert!(
                ledger(&scratch, &format!("{flags} {file}"), "")
                    .exits(1)
                    .says(cause)
                    .stdout
                    .is_empty()
            );
        }
    }
    ledger(&scratch, "", "null")
        .exits(1)
        .says("[unknown-transaction]");
}

#[test]
fn a_file_of_another_kind_is_no_unknown_transaction() {
    let scratch = cases();
    let json = scratch.read("ledger-plain.json");
    let title = "Отчёт о доставке заказа\n".encode_utf16();
    let wide = title.chain(json.iter().copied().map(u16::from));
    for input in [
        [&b"\x1f\x8b\x08\0"[..], &[0x81; 60]].concat(),
        [&b"\xef\xbb\xbf"[..], &[0x81; 60]].concat(),
        [&b"\x93"[..], &json].concat(),
        wide.flat_map(u16::to_le_bytes).collect(),
    ] {
        let outcome = ledger(&scratch, "--allow-unknown", input).exits(1);
        assert!(outcome.stdout.is_empty());
    }
}

#[test]
fn offsets_are_not_signed_as_a_fields_bytes() {
    let sign = |hex: &str| {
        let metadata = format!(r#"{{"x": {{"raw": {{"$bytes": "{hex}"}}}},"#);
        let draft = edited(&sample("myco"), "{", &metadata);
        Scratch::new().run("sign myco --key test.key --hex", draft)
    };
    sign("de ad be ef").exits(0);
    sign("00000000: dead beef").exits(1).says("offsets");
}

#[test]
fn a_secret_is_neither_named_as_public_nor_repeated() {
    let scratch = cases();
    scratch
        .run("key dev.key --export hex -o seed.pub", "")
        .exits(2)
        .says("[ambiguous-key]");
    assert!(!scratch.path("seed.pub").exists());
    let seed = "5e".repeat(32);
    let signup = "--key dev.key --device dev.pub --body signup --username ada --name Phone";
    scratch
        .run(&format!("certificate sign {signup} --backup {seed}"), "")
        .exits(2)
        .never_says(&seed);
}

#[test]
fn a_key_in_words_draws_a_warning() {
    let scratch = cases();
    for (group, warns) in [("5e ", false), ("5e01 ", true), ("0x5e010203\n", true)] {
        let bytes = group.trim().trim_start_matches("0x").len() / 2;
        let shown = scratch.run("key --pem", group.repeat(32 / bytes)).exits(0);
        assert_eq!(shown.stderr.contains("printed those as numbers"), warns);
    }
}

#[test]
fn appending_to_a_store_signs_as_sign_does() {
    let scratch = cases();
    let buds = |rest: &str, input: &[u8]| {
        scratch.run(
            &format!("chain buds append --key dev.key {rest} b.db"),
            input,
        )
    };
    let receipt = String::from_utf8(scratch.read("buds-micros.json")).unwrap();
    buds("--strict", receipt.as_bytes())
        .exits(1)
        .says("[time-too-fine]");
    let mut unknown: Value = serde_json::from_str(&receipt).unwrap();
    unknown["payload"]["colour"] = "red".into();
    buds("", unknown.to_string().as_bytes())
        .exits(1)
        .says("--allow-unknown");
    buds("--allow-unknown", unknown.to_string().as_bytes()).exits(0);

    let tc = |rest: &str, input: &str| {
        let line = format!("chain tc {rest} --key dev.key --keyring keys.json c.db");
        scratch.run(&line, input)
    };
    tc(&format!("init --device {PUBLIC}"), "").exits(0);
    let link = r#"{"payload_type": "Endorsment", "payload": {}}"#;
    tc("append", link).exits(1).says("--allow-near-miss");
    tc("append --allow-near-miss", link).never_says("--allow-near-miss");
}

#[test]
fn an_unknown_variant_is_signed_only_when_it_is_plain() {
    let scratch = cases();
    let bytes = [&[99][..], &[0x81; 32], &[1, 0, 0, 0, 0, 0, 0, 0]].concat();
    let signature = ledger(&scratch, "", &bytes)
        .exits(0)
        .says("[unknown-transaction]")
        .stdout;
    assert_eq!(ledger(&scratch, "", hex(&bytes)).exits(0).stdout, signature);
    assert!(
        ledger(&scratch, "--strict", &bytes)
            .exits(1)
            .stdout
            .is_empty()
    );
    ledger(&scratch, "", &bytes[..40])
        .exits(1)
        .says("--allow-unknown");
    ledger(&scratch, "--allow-unknown", &bytes[..40]).exits(0);

    let array = format!("{bytes:?}");
    ledger(&scratch, "--allow-unknown", &array)
        .exits(1)
        .says("one run of hex");
    let signature = String::from_utf8(signature).unwrap();
    let verify = format!("ledger verify --pubkey dev.pub --chain-id test --signature {signature}");
    scratch.run(&verify, array).exits(0);
}

#[test]
fn a_registration_shows_its_bytes_and_is_no_other_transaction() {
    let scratch = cases();
    let challenge = "c4".repeat(32);
    for (variant, status) in [(2, 0), (17, 1), (24, 1), (25, 1), (26, 1), (27, 1)] {
        let transaction = format!("{variant:02x}{}", "81".repeat(40));
        let reply = json!({"challenge_hex": challenge, "chain_register_tx_bytes_hex": transaction});
        let outcome = scratch
            .run(
                "ledger register --key dev.key --chain-id test",
                reply.to_string(),
            )
            .exits(status);
        match status {
            0 => assert!(
                outcome.stderr.contains(&challenge) && outcome.stderr.contains(&transaction)
            ),
            _ => drop(outcome.says("[unsafe-to-sign]")),
        }
    }
}

#[test]
fn a_doubtful_value_is_named() {
    let scratch = cases();
    let sign =
        |rest: &str, input: &str| scratch.run(&format!("sign {rest} --key dev.key --hex"), input);
    let micros = String::from_utf8(scratch.read("time-micros.json")).unwrap();
    sign("myco", &micros).exits(1).says("microseconds");
    sign("myco", &edited(&micros, "589123", "589123456"))
        .exits(1)
        .says("nanoseconds");
    sign("myco", &edited(&micros, "\"time\"", "\"t\""))
        .exits(0)
        .says("[time-too-fine]");
    sign("myco", &edited(&micros, "589123", "589"))
        .exits(0)
        .never_says("time");
    sign("myco value-nan.json", "")
        .exits(1)
        .says("nan, which is no JSON number")
        .never_says("null");
    sign("myco sensor-pm1.json", "")
        .exits(1)
        .says("\"id\" takes free text")
        .never_says("did you mean");
    sign("myco geo-long.json", "")
        .exits(1)
        .says("more than 7 decimal places");
    sign("buds buds-micros.json", "")
        .exits(0)
        .says("[time-too-fine]");
}

#[test]
fn a_debuggers_dump_and_a_typed_array_verify() {
    let scratch = cases();
    for file in ["myco-gdb.txt", "myco-0x-offsets.txt", "typed-array.json"] {
        scratch
            .run(&format!("verify --pubkey dev.pub {file}"), "")
            .exits(0);
    }
}

#[test]
fn a_key_file_gives_its_key_or_its_fault() {
    let scratch = cases();
    let key = |rest: &str| scratch.run(&format!("key --pem {rest}"), "");
    assert_eq!(
        key("key-b-hex.txt").exits(0).stdout,
        scratch.read("dev.pub")
    );
    for base58 in ["key-base58.txt", "--public pub-base58.txt"] {
        key(base58).exits(0).says("base58 too");
    }
    key("jwk-comma.json")
        .exits(2)
        .says("JSON is malformed at byte 129")
        .never_says("VhNtE9");
    let locked = |file: &str| key(&format!("{file} --password-file password"));
    locked("key-scrypt-n0.pem").exits(2).says("scrypt");
    locked("key-ssh-3des")
        .exits(2)
        .says("3des-cbc")
        .never_says("password");
    locked("key-backup-100000").exits(0);
}

#[test]
fn a_jwk_set_keeps_its_own_keys_and_warns_of_their_use() {
    let scratch = Scratch::new();
    scratch
        .run("key test.key --export jwk -o secret.jwk", "")
        .exits(0);
    let secret: Value = serde_json::from_slice(&scratch.read("secret.jwk")).unwrap();
    let public = json!({"kty": "OKP", "crv": "Ed25519", "x": secret["x"]});
    let rsa = json!({"kty": "RSA", "n": "AQAB", "e": "AQAB"});
    let message = scratch.signed("myco");
    let verify = |keys: Value| {
        scratch.write("set.json", json!({"keys": keys}).to_string());
        scratch.run("verify --pubkey set.json", &message)
    };
    verify(json!([rsa, {"kty": "OKP", "crv": "X25519"}, public]))
        .exits(0)
        .never_says("warning");
    verify(json!([rsa]))
        .exits(2)
        .says("[key-unsupported-algorithm]");
    for (name, allowed, forbidden) in [
        ("use", json!("sig"), json!("enc")),
        ("alg", json!("EdDSA"), json!("ES256")),
        ("key_ops", json!(["sign", "verify"]), json!(["deriveKey"])),
    ] {
        for (value, warns) in [(allowed, false), (forbidden, true)] {
            let (mut secret, mut public) = (secret.clone(), public.clone());
            (secret[name], public[name]) = (value.clone(), value);
            scratch.write("used.jwk", secret.to_string());
            let signed = scratch.run("sign tc --key used.jwk", sample("tc"));
            for outcome in [signed, verify(json!([public]))] {
                assert_eq!(outcome.exits(0).stderr.contains("[wrong-key-use]"), warns);
            }
        }
    }
}

#[test]
fn a_public_key_does_not_sign_in_silence() {
    let scratch = cases();
    scratch.write("public.hex", PUBLIC);
    scratch
        .run("key public.hex --export pem -o same.pem", "")
        .exits(0)
        .says("[ambiguous-key]");
    for (line, input) in [
        ("sign tc", sample("tc")),
        ("request sign GET /", String::new()),
        ("ledger sign --chain-id test ledger-hex.txt", String::new()),
        ("certificate sign --device dev.pub", String::new()),
    ] {
        scratch
            .run(&format!("{line} --key public.hex"), &input)
            .exits(0)
            .says("[ambiguous-key]");
        scratch
            .run(&format!("{line} --key same.pem"), &input)
            .exits(0)
            .never_says("[ambiguous-key]");
    }
}

#[test]
fn nothing_is_sealed_under_a_password_that_nobody_can_type() {
    let scratch = cases();
    let saved = saved_forms("horse")
        .into_iter()
        .filter(|it| !["clean", "CRLF"].contains(&it.0));
    let typed = [
        &b"horse\n\n"[..],
        b"horse\nbattery\n",
        b"caf\xe9\n",
        b"ho\0rse",
        b"horse\x1a",
        b"horse\xef\xbb\xbf",
    ];
    for password in saved.map(|it| it.1).chain(typed.map(Vec::from)) {
        scratch.write("bad", password);
        for line in [
            "keygen --password-file bad",
            "key test.key --export tc-backup --password-file bad",
            "key test.key --export pem --new-password-file bad",
        ] {
            scratch
                .run(&format!("{line} -o sealed"), "")
                .exits(2)
                .says("[unusable-password]");
        }
    }
    // An earlier release sealed under such a file. It opens, but no backup is made under it.
    let marked = "\u{feff}horse";
    let sealed = SecretKey::ed25519(&[1; 32]).to_encrypted_pem(marked.as_bytes());
    scratch.write("old.key", sealed.unwrap());
    scratch.write("marked", marked);
    let export = "key old.key --password-file marked --export tc-backup -o sealed";
    scratch.run(export, "").exits(2).says("[unusable-password]");
    assert!(!scratch.path("sealed").exists());
    scratch
        .run("key key-backup-100000 --password-file marked", "")
        .exits(2)
        .says("[key-wrong-password]")
        .says("byte-order mark");
}

/// Gives each exported seed to every argument that takes a key, and looks for it in all that is written.
fn check_no_seed_appears(seeds: impl Iterator<Item = [u8; 32]>) {
    let (scratch, account) = (cases(), "aaaaaaaa-0000-4000-8000-000000000001");
    let tc = |rest: &str| format!("chain tc {rest} --keyring keys.json");
    scratch
        .run(
            &tc(&format!(
                "init --key dev.key --device {PUBLIC} --account {account} c.db"
            )),
            "",
        )
        .exits(0);
    scratch
        .run(&tc(&format!("set-policy --key dev.key c.db {account}")), "")
        .exits(0);
    let lines = [
        "keyring add keys.json --pubkey seed".into(),
        "keyring add keys.json --from seed".into(),
        "keyring remove keys.json --pubkey seed".into(),
        "certificate sign --key dev.key --device seed --body login --username ada --name Phone"
            .into(),
        "key --public --pem seed".into(),
        "key --public --json seed".into(),
        "verify --json --pubkey seed myco-gdb.txt".into(),
        format!(
            "ledger verify --json --chain-id test --pubkey seed --signature {} ledger-hex.txt",
            "00".repeat(64)
        ),
        "chain tc show --json --root seed c.db".into(),
        tc("init --key dev.key --device seed c.db"),
        tc("add-device --key dev.key --device seed c.db"),
        tc("revoke-device --key dev.key --device seed c.db"),
        tc("approve --key test.key --new-root seed c.db"),
    ];
    for seed in seeds {
        scratch.write("secret.pem", &*SecretKey::ed25519(&seed).to_pem().unwrap());
        scratch
            .run("key secret.pem --export hex -o seed", "")
            .exits(0);
        let outcomes = lines.iter().map(|line| scratch.run(line, ""));
        let mut written: Vec<_> = outcomes
            .flat_map(|it| [it.stdout, it.stderr.into()])
            .collect();
        written.extend(["keys.json", "c.db"].map(|file| scratch.read(file)));
        // In PEM the key starts at a whole group of base64, so the same letters stand there.
        let base64 = [data_encoding::BASE64_NOPAD, data_encoding::BASE64URL_NOPAD]
            .map(|it| it.encode(&seed));
        for spelling in [
            &seed[..],
            hex(&seed).as_bytes(),
            base64[0].as_bytes(),
            base64[1].as_bytes(),
        ] {
            let found = written
                .iter()
                .position(|it| memchr::memmem::find(it, spelling).is_some());
            assert_eq!(found, None, "the seed {} appears", hex(&seed));
        }
        fs::remove_file(scratch.path("seed")).unwrap();
    }
}

fn seeds() -> impl Iterator<Item = [u8; 32]> {
    let mut random = fastrand::Rng::with_seed(22);
    std::iter::repeat_with(move || std::array::from_fn(|_| random.u8(..)))
}

#[test]
fn no_exported_seed_appears_anywhere() {
    let as_key = |seed: &_| PublicKey::ed25519(seed).ok().map(|it| it.has_prime_order());
    let kinds = [None, Some(false), Some(true)];
    check_no_seed_appears(
        kinds
            .into_iter()
            .flat_map(|kind| seeds().filter(move |it| as_key(it) == kind).take(2)),
    );
}

#[test]
#[ignore = "takes minutes; `cargo xtask ci --all` runs it"]
fn exhaustive_a_thousand_exported_seeds_appear_nowhere() {
    check_no_seed_appears(seeds().take(1024));
}
