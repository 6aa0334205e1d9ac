//! `keygen`, `key` and `keyring`, and every form of key file.

use std::path::Path;

use data_encoding::{BASE64, BASE64URL_NOPAD};

use crate::support::{OTHER_PUBLIC, PUBLIC, SEED, Scratch, interop, saved_forms, unhex};

// As `openssl pkey -pubout` and `ssh-keygen` give them.
const OPENSSL_ED25519: &str = "784b0579d128153ab227f3563b895fc40def87ceed2ea2980b06b8d31de781fd";
const OPENSSL_SECP256K1: &str =
    "02238b03c598f64bebb7e488bb1b54293b9d5796221e893fc401a9efac0670cbeb";
const OPENSSH: &str = "00e8fece2d6d5a89179ec7b03e4b3bb201f21c4735b156b72fbe03e769b1e6fc";

fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(
        Path::new(env!("CARGO_MANIFEST_DIR"))
            .join("tests/keys")
            .join(name),
    )
    .unwrap()
}

fn myco_pair(public: &str) -> String {
    BASE64.encode(&unhex(&format!("{SEED}{public}")))
}

#[test]
fn keys_from_openssl_and_ssh_keygen_are_read_however_saved() {
    let scratch = Scratch::new();
    for (name, public) in [
        ("ed25519.pem", OPENSSL_ED25519),
        ("ed25519.der", OPENSSL_ED25519),
        ("ed25519-public.pem", OPENSSL_ED25519),
        ("ed25519-public.der", OPENSSL_ED25519),
        ("secp256k1-sec1.pem", OPENSSL_SECP256K1),
        ("secp256k1-sec1.der", OPENSSL_SECP256K1),
        ("secp256k1-pkcs8-text.pem", OPENSSL_SECP256K1),
        ("secp256k1-public.pem", OPENSSL_SECP256K1),
        ("openssh", OPENSSH),
        ("openssh.pub", OPENSSH),
        ("openssh-export.pub", OPENSSH),
    ] {
        let forms = match String::from_utf8(fixture(name)) {
            Ok(text) => saved_forms(&text),
            Err(der) => vec![
                ("base64", BASE64.encode(der.as_bytes()).into()),
                ("binary", der.into_bytes()),
            ],
        };
        for (form, bytes) in forms {
            let shown = scratch.run("key --json -", bytes).exits(0).json();
            assert_eq!(shown["public_key"], public, "{name}, {form}");
        }
    }
}

#[test]
fn a_seed_is_read_in_every_spelling() {
    let (scratch, seed) = (Scratch::new(), unhex(SEED));
    let spaced: Vec<_> = seed.iter().map(|byte| format!("{byte:02X}")).collect();
    for text in [
        SEED.to_owned(),
        format!("0x{}", SEED.to_uppercase()),
        format!("ed25519:{SEED}"),
        spaced.join(":"),
        spaced.join(" "),
        BASE64.encode(&seed),
        BASE64URL_NOPAD.encode(&seed),
        myco_pair(PUBLIC),
        format!(
            r#"{{"privateKeyB64": "{}", "seed32B64": "{}"}}"#,
            myco_pair(PUBLIC),
            BASE64.encode(&seed)
        ),
        format!(
            r#"{{"bench-07": {{"privateKeyB64": "{}"}}}}"#,
            myco_pair(PUBLIC)
        ),
    ] {
        let shown = scratch.run("key --json -", &text).exits(0).json();
        assert_eq!(shown["public_key"], PUBLIC, "{text}");
    }
}

#[test]
fn an_unusable_key_is_named_and_never_echoed() {
    let scratch = Scratch::new();
    for (file, cause) in [
        (fixture("encrypted.pem"), "is encrypted"),
        (fixture("encrypted.der"), "is encrypted"),
        (fixture("openssh-encrypted"), "--password-file"),
        (fixture("p256.pem"), "unsupported key algorithm"),
        (
            [fixture("ed25519.pem"), fixture("openssh")].concat(),
            "found 2 keys",
        ),
        (
            fixture("ed25519.pem")[..60].to_vec(),
            "no complete key block",
        ),
        (myco_pair(OTHER_PUBLIC).into(), "does not belong"),
        (SEED[..62].into(), "has 31 bytes"),
        (SEED[..63].into(), "odd number of digits"),
        (
            format!("secp256k1:{}", myco_pair(PUBLIC)).into(),
            "prefix says secp256k1",
        ),
        (
            format!(r#"{{"seed": "{SEED}"}}"#).into(),
            "no `privateKeyB64`",
        ),
        (b" \n".into(), "empty"),
        (vec![b'0'; 2 << 20], "too large"),
    ] {
        scratch
            .run("key -", file)
            .exits(2)
            .says(cause)
            .never_says(&SEED[..16]);
    }
}

#[test]
fn a_secret_is_no_argument_and_no_public_key() {
    let scratch = Scratch::new();
    let pem = String::from_utf8(fixture("ed25519.pem")).unwrap();
    for secret in [SEED, &myco_pair(PUBLIC), &pem] {
        let middle = &secret[40..60];
        scratch
            .run_args(&["key", secret], "")
            .exits(2)
            .says("never taken as an argument")
            .never_says(middle);
        scratch
            .run_args(&["keyring", "list", "-"], secret)
            .exits(2)
            .says("not a keyring")
            .never_says(middle);
    }
    for secret in [&myco_pair(PUBLIC), &pem] {
        let outcome = scratch.run_args(&["key", "--public", secret], "");
        outcome
            .exits(2)
            .says("found a secret key")
            .never_says(&secret[40..60]);
    }
    scratch
        .run("key --public device.pub", "")
        .exits(2)
        .says("cannot read device.pub");
}

#[test]
fn key_names_agree_with_upstream() {
    let scratch = Scratch::new();
    for case in interop("tc", "kids")
        .iter()
        .filter(|case| case["secret_key_hex"].is_string())
    {
        let names = scratch
            .run("key --json -", case["secret_key_hex"].as_str().unwrap())
            .json();
        assert_eq!(names["tc_kid"], case["kid"]);
    }
    let offer = &interop("thread", "cases")[0];
    let names = scratch
        .run("key --json -", offer["secret_key_hex"].as_str().unwrap())
        .json();
    let buyer_id = format!("3: h'{}'", names["thread_agent_id"].as_str().unwrap());
    assert!(offer["payload_diag"].as_str().unwrap().contains(&buyer_id));
}

#[test]
fn whatever_key_prints_is_a_public_key_file() {
    let scratch = Scratch::new();
    for flag in ["", "--json", "--pem"] {
        scratch.write(
            "shown",
            scratch
                .run(&format!("key test.key {flag}"), "")
                .exits(0)
                .stdout,
        );
        assert_eq!(
            scratch.run("key --json shown", "").json()["public_key"],
            PUBLIC,
            "{flag}"
        );
    }
    scratch.write("bare.pub", PUBLIC);
    assert_eq!(
        scratch.run("key --json -", PUBLIC).json()["read_from"],
        "secret key"
    );
    assert_eq!(
        scratch.run("key --json bare.pub", "").json()["public_key"],
        PUBLIC
    );
}

#[test]
fn keygen_makes_a_private_file_and_never_overwrites() {
    let scratch = Scratch::new();
    for algorithm in ["ed25519", "secp256k1"] {
        let line = format!("keygen --alg {algorithm} -o {algorithm}");
        let made = scratch.run(&line, "").exits(0);
        let names = scratch.run(&format!("key --json {algorithm}"), "").json();
        assert_eq!(names["algorithm"], algorithm);
        made.says(names["sbo"].as_str().unwrap())
            .never_says("PRIVATE");
        let before = scratch.read(algorithm);
        scratch.run(&line, "").exits(2).says("never overwritten");
        assert_eq!(scratch.read(algorithm), before);
        #[cfg(unix)]
        assert_eq!(
            std::os::unix::fs::MetadataExt::mode(&scratch.path(algorithm).metadata().unwrap())
                & 0o777,
            0o600
        );
    }
    assert_ne!(
        scratch.run("keygen", "").stdout,
        scratch.run("keygen", "").stdout
    );
}

#[test]
fn a_keyring_is_added_to_listed_and_removed_from() {
    let scratch = Scratch::new();
    let registry = format!(
        r#"{{"version": {{"publicKeyB64": "{}"}}}}"#,
        BASE64.encode(&unhex(OTHER_PUBLIC))
    );
    scratch.write("registry.json", &registry);
    let add = format!("keyring add keys.json --pubkey {PUBLIC} --format buds --id did:buds:a");
    scratch.run(&add, "").exits(0);
    scratch.run(&add, "").exits(0);
    scratch
        .run("keyring add keys.json --from registry.json", "")
        .exits(0);
    let myco = format!("ed25519:{OTHER_PUBLIC}  myco for \"version\"\n");
    let listing = format!("ed25519:{PUBLIC}  buds for \"did:buds:a\"\n{myco}");
    assert_eq!(scratch.run("keyring list keys.json", "").text(), listing);

    let remove = format!("keyring remove keys.json --pubkey {PUBLIC}");
    scratch.run(&remove, "").exits(0);
    scratch.run(&remove, "").exits(2).says("not in the keyring");
    assert_eq!(scratch.run("keyring list keys.json", "").text(), myco);

    scratch
        .run(&add.replace("keys.json", "registry.json"), "")
        .exits(2)
        .says("Myco registry");
    assert_eq!(scratch.read("registry.json"), registry.as_bytes());
}

#[test]
fn a_doubtful_keyring_is_refused_whole() {
    let scratch = Scratch::new();
    let with =
        |members: &str| format!(r#"{{"version": 1, "keys": [{{"key": "{PUBLIC}", {members}}}]}}"#);
    for (file, cause) in [
        (r#"{"version": 2, "rings": []}"#.to_owned(), "has version 2"),
        (with(r#""device": "a""#), "unknown field `device`"),
        (with(r#""id": "a""#), "needs the format myco, buds or tc"),
        (
            with(r#""format": "sbo", "id": "a""#),
            "needs the format myco, buds or tc",
        ),
        (
            with(r#""format": "myco", "id": null"#),
            "invalid type: null",
        ),
        (
            with(r#""format": "myco", "format": "tc""#),
            "duplicate field",
        ),
        (
            format!(
                r#"{{"a": "{0}", "a": "{0}"}}"#,
                BASE64.encode(&unhex(PUBLIC))
            ),
            "listed twice",
        ),
        (format!(r#"{{"a": "{PUBLIC}"}}"#), "keys in base64"),
        (
            format!(r#"{{"a": "{}"}}"#, myco_pair(PUBLIC)),
            "64 bytes, wanted 32",
        ),
    ] {
        scratch.run("keyring list -", file).exits(2).says(cause);
    }
}

#[test]
fn key_reads_standard_input_and_names_raw_bytes() {
    let scratch = Scratch::new();
    scratch.run("key", SEED).exits(0).says(PUBLIC);
    scratch
        .run("key", unhex(SEED))
        .exits(2)
        .says("32 raw bytes");
}

#[test]
fn a_weak_key_is_not_enrolled_but_a_stored_one_loads() {
    let scratch = Scratch::new();
    let weak = format!("01{}", "00".repeat(31));
    scratch.write(
        "old.json",
        format!(r#"{{"version": 1, "keys": [{{"key": "{weak}"}}]}}"#),
    );
    for source in [&format!("--pubkey {weak}"), "--from old.json"] {
        let refusal = scratch.run(&format!("keyring add new.json {source}"), "");
        refusal.exits(2).says("[weak-key]");
        assert!(!scratch.path("new.json").exists());
    }
    for line in [
        &format!("keyring add old.json --pubkey {PUBLIC}"),
        "keyring list old.json",
        "verify --keyring old.json",
    ] {
        scratch
            .run(line, scratch.signed("myco"))
            .exits(0)
            .says("[weak-key]");
    }
    let removal = scratch.run(&format!("keyring remove old.json --pubkey {weak}"), "");
    removal.exits(0).never_says("weak-key");
}

#[test]
fn a_keyring_is_never_written_too_large_to_read() {
    let scratch = Scratch::new();
    let add = |key| {
        scratch.run(
            &format!("keyring add keys.json --pubkey {key} --max-size 110"),
            "",
        )
    };
    add(PUBLIC).exits(0);
    add(OTHER_PUBLIC).exits(2).says("could not be read back");
    let listing = scratch.run("keyring list keys.json --max-size 110", "");
    listing.exits(0).says(PUBLIC).never_says(OTHER_PUBLIC);
}

#[test]
fn a_keyring_and_a_public_key_are_both_trusted() {
    let scratch = Scratch::new();
    scratch
        .run(
            &format!("keyring add keys.json --pubkey {OTHER_PUBLIC}"),
            "",
        )
        .exits(0);
    for key in ["test.key", "other.key"] {
        let signed = scratch.run(
            &format!("sign myco --key {key}"),
            crate::support::sample("myco"),
        );
        scratch
            .verify("--keyring keys.json", signed.stdout)
            .exits(0);
    }
}
