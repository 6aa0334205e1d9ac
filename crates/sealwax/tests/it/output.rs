//! What `-o` may replace, and what reaches a terminal.

use std::fs::{self, File};

use crate::support::{PUBLIC, SEED, Scratch, edited, sample};

#[cfg(unix)]
#[test]
fn an_open_descriptor_is_written_and_not_replaced() {
    let scratch = Scratch::new();
    scratch.write("in.json", "[1.0]");
    std::os::unix::fs::symlink("/dev/stdout", scratch.path("link")).unwrap();
    for script in [
        "-o /dev/stdout >> log",
        "-o link >> log",
        "-o /dev/stderr 2>> log",
        "-o /dev/fd/7 7>> log",
    ] {
        scratch.write("log", "before\n");
        let status = std::process::Command::new("sh")
            .args(["-c", &format!("\"$0\" canon json in.json {script}")])
            .arg(env!("CARGO_BIN_EXE_sealwax"))
            .current_dir(scratch.path(""))
            .status();
        assert!(status.unwrap().success(), "{script}");
        assert_eq!(scratch.read("log"), b"before\n[1]", "{script}");
    }
}

#[test]
fn a_secret_key_file_is_never_replaced() {
    let scratch = Scratch::new();
    let keys = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/keys/");
    let stored = [
        "ed25519.pem",
        "ed25519.der",
        "encrypted.pem",
        "encrypted.der",
        "openssh",
        "openssh-encrypted",
        "p256.pem",
    ];
    let stored = stored.map(|name| fs::read(format!("{keys}{name}")).unwrap());
    let devices = r#"{"a": {"seed32B64": "AA"}, "b": {"seed32B64": "AA"}}"#;
    for secret in stored.into_iter().chain([SEED.into(), devices.into()]) {
        scratch.write("out", &secret);
        scratch
            .run("canon json -o out", "1")
            .exits(2)
            .says("never overwritten");
        assert_eq!(scratch.read("out"), secret);
    }
    for (name, content) in [("out", scratch.signed("tc")), ("out.pub", PUBLIC.into())] {
        scratch.write(name, content);
        scratch.run(&format!("canon json -o {name}"), "1").exits(0);
        assert_eq!(scratch.read(name), b"1");
    }
}

#[cfg(unix)]
#[test]
fn a_link_stays_a_link_even_if_it_dangles() {
    let scratch = Scratch::new();
    fs::create_dir(scratch.path("folder")).unwrap();
    let link = |to, name| std::os::unix::fs::symlink(to, scratch.path(name)).unwrap();
    link("../target", "folder/link");
    link("keys.json", "ring");
    link("loop", "loop");
    scratch.run("canon json -o folder/link", "1").exits(0);
    scratch
        .run(&format!("keyring add ring --pubkey {PUBLIC}"), "")
        .exits(0);
    scratch
        .run("canon json -o loop", "1")
        .exits(2)
        .says("circle");
    assert_eq!(scratch.read("target"), b"1");
    assert!(File::open(scratch.path("keys.json")).is_ok());
    for name in ["folder/link", "ring", "loop"] {
        assert!(scratch.path(name).is_symlink(), "{name}");
    }
}

#[test]
fn invisible_characters_are_spelt_out_and_letters_are_not() {
    let scratch = Scratch::new();
    let hidden = "\u{200c}\u{200d}\u{ad}\u{180e}\u{3164}\u{e0100}\u{34f}\u{115f}\u{fe0f}\u{ffa0}\u{1d173}\u{2028}\u{9b}";
    let input = edited(&sample("myco"), "bench-07", &format!("é水{hidden}"));
    let message = scratch
        .run("sign myco --key test.key", input)
        .exits(0)
        .stdout;
    let notation = canon_cbor::diagnostic(&message).unwrap();
    let verify = format!("verify --pubkey {PUBLIC}");
    let lines = [
        &verify,
        &format!("{verify} --json"),
        "inspect",
        "inspect --hex",
        "inspect --json",
    ];
    let shown = lines.map(|line| scratch.run(line, &message).exits(0).text().to_owned());
    for text in shown.iter().chain([&notation]) {
        assert!(text.contains("é水"), "{text}");
        assert!(!text.contains(|it| hidden.contains(it)), "{text:?}");
    }
}
