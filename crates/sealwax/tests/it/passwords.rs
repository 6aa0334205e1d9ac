//! Encrypted keys, and secrets in the forms that other tools read.

use data_encoding::BASE64;
use serde_json::json;

use crate::support::{PUBLIC, SEED, Scratch, sample, unhex};

#[test]
fn each_export_is_private_new_and_read_back() {
    let scratch = Scratch::new();
    for form in ["hex", "pem", "jwk", "myco"] {
        let export = format!("key test.key --export {form} -o {form}");
        assert!(
            scratch
                .run(&export, "")
                .exits(0)
                .never_says(SEED)
                .stdout
                .is_empty()
        );
        #[cfg(unix)]
        assert_eq!(
            std::os::unix::fs::MetadataExt::mode(&scratch.path(form).metadata().unwrap()) & 0o777,
            0o600
        );
        scratch.run(&export, "").exits(2).says("never overwritten");
        assert_eq!(
            scratch
                .run(&format!("sign myco --key {form}"), sample("myco"))
                .stdout,
            scratch.signed("myco")
        );
    }
    let read = |name| serde_json::from_slice::<serde_json::Value>(&scratch.read(name)).unwrap();
    assert_eq!(scratch.read("hex"), format!("{SEED}\n").as_bytes());
    // RFC 8037, appendix A.1.
    assert_eq!(
        read("jwk"),
        json!({"kty": "OKP", "crv": "Ed25519", "d": "nWGxne_9WmC6hEr0kuwsxERJxWl7MmkZcDusAxyuf2A", "x": "11qYAYKxCrfVS_7TyWQHOg7hcvPapiMlrwIaaPcHURo"})
    );
    assert_eq!(
        read("myco")["privateKeyB64"],
        BASE64.encode(&unhex(&format!("{SEED}{PUBLIC}")))
    );

    scratch
        .run("keygen --alg secp256k1 -o wallet.key", "")
        .exits(0);
    for form in ["hex", "jwk"] {
        scratch
            .run(
                &format!("key wallet.key --export {form} -o wallet.{form}"),
                "",
            )
            .exits(0);
        assert_eq!(
            scratch.run(&format!("key --pem wallet.{form}"), "").stdout,
            scratch.run("key --pem wallet.key", "").stdout
        );
    }
    scratch
        .run("key wallet.key --export myco -o no", "")
        .exits(2);
    scratch.run("key test.key --export hex", "").exits(2);
    scratch.write("test.pub", PUBLIC);
    scratch.run("key test.pub --export hex -o no", "").exits(2);
    assert!(!scratch.path("no").exists());
}

#[test]
fn an_encrypted_key_serves_wherever_a_secret_is_read() {
    let scratch = Scratch::new();
    scratch.write(
        "locked.key",
        include_bytes!("../../../sig-core/tests/keys/ed25519.pbkdf2.pem"),
    );
    scratch.write("password", "sesame\r\n");
    scratch.write("wrong", "sesame \n");
    let settle = json!({"type": "settle", "bid_id": PUBLIC, "nonce": 1}).to_string();
    for (line, input) in [
        ("sign myco --hex".to_owned(), sample("myco")),
        ("request sign GET /".into(), String::new()),
        ("ledger sign --chain-id a".into(), settle),
        (format!("certificate sign --device {PUBLIC}"), String::new()),
        ("chain buds append buds.db".into(), sample("buds")),
        (
            format!(
                "chain tc init --device {} tc.db",
                crate::support::OTHER_PUBLIC
            ),
            String::new(),
        ),
    ] {
        let run = |flags| scratch.run(&format!("{line} --key locked.key {flags}"), &input);
        run("").exits(2).says("--password-file");
        run("--password-file wrong")
            .exits(2)
            .says("[key-wrong-password]");
        run("--password-file sesame").exits(2).never_says("sesame");
        run("--password-file password").exits(0);
    }
    scratch
        .run(
            "sign tc --key locked.key --password-file password -o password",
            sample("tc"),
        )
        .exits(2);
    scratch.write(
        "openssh",
        include_bytes!("../../../sig-core/tests/keys/openssh.encrypted"),
    );
    scratch
        .run("key openssh --password-file password", "")
        .exits(0)
        .says("encrypted OpenSSH");
}

#[test]
fn keys_are_written_encrypted_when_a_password_is_given() {
    let scratch = Scratch::new();
    scratch.write("password", "sesame\n");
    scratch.write("empty", "\n");
    scratch
        .run("keygen --password-file password -o new.key", "")
        .exits(0);
    assert!(
        scratch
            .read("new.key")
            .starts_with(b"-----BEGIN ENCRYPTED PRIVATE KEY-----")
    );
    scratch
        .run(
            "key new.key --password-file password --export tc-backup -o backup.json",
            "",
        )
        .exits(0);
    let public = |name| {
        scratch
            .run(&format!("key --pem {name} --password-file password"), "")
            .exits(0)
            .stdout
    };
    assert_eq!(public("backup.json"), public("new.key"));
    scratch
        .run("sign tc --key test.key -o backup.json", sample("tc"))
        .exits(2)
        .says("never overwritten");

    scratch
        .run(
            "key test.key --export pem --password-file password -o locked.key",
            "",
        )
        .exits(0);
    scratch
        .run("key locked.key", "")
        .exits(2)
        .says("[key-encrypted]");
    for line in [
        "keygen --password-file empty",
        "keygen --encrypt",
        "key test.key --export tc-backup",
        "key test.key --export hex --password-file password",
    ] {
        scratch.run(&format!("{line} -o no"), "").exits(2);
        assert!(!scratch.path("no").exists());
    }
}
