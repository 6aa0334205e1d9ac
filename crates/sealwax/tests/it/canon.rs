//! `canon`, and through it the limits and `-o`.

use crate::support::{Scratch, saved_forms, unhex};

#[test]
fn json_is_canonical_however_saved() {
    let scratch = Scratch::new();
    for (form, bytes) in saved_forms("{\n  \"\u{e000}\": 1.0,\n  \"\u{10000}\": \"é\"\n}\n") {
        let outcome = scratch.run("canon json", &bytes).exits(0);
        assert_eq!(
            outcome.text(),
            "{\"\u{10000}\":\"é\",\"\u{e000}\":1}",
            "{form}"
        );
    }
}

#[test]
fn a_check_is_about_the_very_bytes() {
    let scratch = Scratch::new();
    for (form, bytes) in saved_forms(r#"{"a":1}"#) {
        let outcome = scratch
            .run("canon json --check", bytes)
            .exits(i32::from(form != "clean"));
        assert_eq!(outcome.text(), "");
    }
}

#[test]
fn json_loses_nothing_in_silence() {
    let scratch = Scratch::new();
    scratch
        .run("canon json", "{\"a\":0,\n\"a\":1}")
        .exits(1)
        .says("line 2")
        .says("duplicate");
    scratch
        .run("canon json", b"{\"a\":\"\xe9\"}")
        .exits(1)
        .says("save it as UTF-8");
    scratch.run("canon json", "").exits(1).says("empty-input");
    let rounded = scratch
        .run("canon json", "9007199254740993")
        .exits(0)
        .says("warning");
    assert_eq!(rounded.text(), "9007199254740992");
}

#[test]
fn repeated_warnings_are_summarised() {
    let scratch = Scratch::new();
    for (count, lines, last) in [(32, 32, "at byte 528"), (100, 33, "68 more integers")] {
        let text = format!("[{}0]", "9007199254740993,".repeat(count));
        let outcome = scratch.run("canon json", &text).exits(0).says(last);
        assert_eq!(outcome.stderr.lines().count(), lines);
        assert_eq!(outcome.text(), text.replace("993", "992"));
    }
}

#[test]
fn cbor_is_read_in_every_spelling() {
    let scratch = Scratch::new();
    assert_eq!(
        scratch.run("canon cbor", unhex("a20142fbff0000")).stdout,
        unhex("a200000142fbff")
    );
    for text in [
        "a20142fbff0000",
        "0XA20142FBFF0000",
        "a2 01 42 fb\nff 00 00",
        "a2:01:42:fb:ff:00:00",
        "A2-01-42-FB-FF-00-00",
        "0xa2, 0x01, 0x42, 0xfb, 0xff, 0x00, 0x00",
        "a20\n142fb\nff0000",
        "ogFC+/8AAA==",
        "ogFC-_\n8AAA",
    ] {
        for (form, bytes) in saved_forms(text) {
            let outcome = scratch.run("canon cbor --hex", bytes).exits(0);
            assert_eq!(outcome.text(), "a200000142fbff\n", "{text}, {form}");
        }
    }
}

#[test]
fn doubtful_text_is_refused_with_its_cause() {
    let scratch = Scratch::new();
    for (text, cause) in [
        ("82 1 2\n", "odd number of digits"),
        ("0x82,0x1,0x2", "odd number of digits"),
        ("82010", "odd number of digits"),
        ("ogFC+_8AAA", "two alphabets"),
        ("gA==\ngA==", "after its padding"),
        ("ogFC+/8AA", "cut short"),
        ("82 01 0?", "at byte 7"),
        ("{}", "is JSON"),
    ] {
        scratch.run("canon cbor", text).exits(1).says(cause);
    }
}

#[test]
fn input_that_reads_two_ways_is_never_guessed_in_silence() {
    let scratch = Scratch::new();
    scratch.run("canon cbor", "a0").exits(2).says("ambiguous");
    assert_eq!(
        scratch.run("canon cbor --hex", "a0").says("warning").text(),
        "a0\n"
    );
    assert_eq!(
        scratch.run("canon cbor --hex --from binary", "a0").text(),
        "6130\n"
    );
    assert_eq!(scratch.run("canon cbor --from hex", "a0").stdout, [0xa0]);
    for only_binary in [&b"aa"[..], b"dIETF", b" ", b"\x0a", b"\x18\x64", b"a\0"] {
        assert_eq!(
            scratch.run("canon cbor", only_binary).exits(0).stdout,
            only_binary
        );
    }
}

#[test]
fn profiles_checks_and_sequences() {
    let scratch = Scratch::new();
    assert_eq!(
        scratch.run("canon cbor --hex", "fb3ff8000000000000").text(),
        "f93e00\n"
    );
    assert_eq!(
        scratch
            .run("canon cbor --hex --profile dag-cbor", "f93e00")
            .text(),
        "fb3ff8000000000000\n"
    );
    scratch
        .run("canon cbor --profile no-float", "f93e00")
        .exits(1);
    scratch
        .run("canon cbor --check", "a201000000")
        .exits(1)
        .says("cbor-key-order");
    scratch.run("canon cbor --check", "a200000100").exits(0);
    scratch.run("canon cbor", "180001").exits(1);
    assert_eq!(
        scratch.run("canon cbor --hex --sequence", "180001").text(),
        "0001\n"
    );
    scratch
        .run("canon cbor --check --sequence", "011800")
        .exits(1);
    scratch
        .run("canon cbor --check --sequence", "0100")
        .exits(0);
}

#[test]
fn limits_are_named_and_can_be_changed() {
    let scratch = Scratch::new();
    scratch
        .run("canon json", "[".repeat(1_000_000))
        .exits(1)
        .says("128");
    scratch
        .run("canon cbor", vec![0x81; 1_000_000])
        .exits(1)
        .says("128");
    scratch
        .run("canon cbor", "5bffffffffffffffff")
        .exits(1)
        .says("limit");
    let deep = "[".repeat(1024) + &"]".repeat(1024);
    scratch
        .run("canon json --max-depth 1023", &deep)
        .exits(1)
        .says("1023");
    scratch.run("canon json --max-depth 1024", &deep).exits(0);
    scratch.run("canon json --max-size 3", "[1]").exits(0);
    scratch
        .run("canon json --max-size 2", "[1]")
        .exits(1)
        .says("--max-size");

    let huge = std::fs::File::create(scratch.path("huge")).unwrap();
    huge.set_len((64 << 20) + 1).unwrap();
    scratch
        .run("canon json huge", "")
        .exits(1)
        .says("67108864 bytes");
    scratch
        .run("canon json absent", "")
        .exits(2)
        .says("cannot read absent");
}

#[test]
fn an_output_file_is_whole_or_untouched() {
    let scratch = Scratch::new();
    scratch.write("in.json", "[ 1 ]");
    scratch
        .run("canon json in.json -o ./in.json", "")
        .exits(2)
        .says("also read");
    let redirected = std::fs::File::open(scratch.path("in.json")).unwrap();
    let status = scratch
        .command(&["canon", "json", "-o", "in.json"])
        .stdin(redirected)
        .output()
        .unwrap()
        .status;
    assert_eq!(
        (status.code(), scratch.read("in.json")),
        (Some(2), b"[ 1 ]".to_vec())
    );

    scratch.run("canon json in.json -o out.json", "").exits(0);
    scratch.run("canon json -o out.json", "[").exits(1);
    scratch.run("canon json -o new.json", "[").exits(1);
    assert_eq!(scratch.read("out.json"), b"[1]");
    assert_eq!(
        scratch.path("").read_dir().unwrap().count(),
        4,
        "two keys, in.json and out.json"
    );
}

#[test]
fn help_completions_and_man_pages_are_made() {
    let scratch = Scratch::new();
    for command in ["", "keygen", "key", "keyring", "sign", "verify", "canon"] {
        scratch
            .run(&format!("{command} --help"), "")
            .exits(0)
            .says("Examples:");
    }
    for shell in ["bash", "zsh", "fish", "powershell"] {
        scratch
            .run(&format!("completions {shell}"), "")
            .exits(0)
            .says("max-depth");
    }
    scratch.run("man", "").exits(0).says(".TH sealwax 1");
    scratch.run("man --dir pages", "").exits(0);
    assert!(scratch.path("pages/sealwax-canon-cbor.1").is_file());
    scratch.run("canon", "").exits(2);
}
