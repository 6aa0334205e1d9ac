//! SBO's flags, batches and streamed payloads.

use std::io::Write;

use crate::support::{Scratch, edited, hex, sample};

#[test]
fn flags_give_the_same_message_as_headers() {
    let scratch = Scratch::new();
    let flags = "sign sbo --key test.key --path /art/ --id sunset-1";
    let (_, payload) = sample("sbo")
        .split_once("\n\n")
        .map(|(a, b)| (a.to_owned(), b.to_owned()))
        .unwrap();
    let signed = scratch
        .run(&format!("{flags} --content-type application/json"), payload)
        .exits(0);
    assert_eq!(signed.stdout, scratch.signed("sbo"));

    let transfer = scratch
        .run(&format!("{flags} --action transfer -H New-Owner:bob"), "")
        .exits(0);
    let content = &scratch.verify("", transfer.stdout).exits(0).json()["content"];
    assert_eq!(content["headers"]["New-Owner"], "bob");
    assert!(content.get("payload_base64").is_none());

    scratch.run(flags, "payload").exits(1).says("Content-Type");
    let collection = format!("{flags} --type collection");
    scratch.run(&collection, "").exits(0);
    scratch
        .run(&collection, "payload")
        .exits(1)
        .says("Content-Type");
    scratch
        .run(&format!("{collection} -H HLC:1"), "")
        .exits(1)
        .says("--dialect public-key");
    scratch
        .run(&format!("{flags} -H Onwer:bob"), "")
        .exits(1)
        .says("did you mean \"Owner\"");
    scratch
        .run(&format!("{flags} -H ID:other"), "")
        .exits(2)
        .says("twice");
    let mut injected: Vec<_> = flags.split(' ').collect();
    injected.extend(["--content-type", "text/plain\nOwner: mallory"]);
    scratch.run_args(&injected, "").exits(1).says("line-feed");
}

#[test]
fn a_draft_saved_by_windows_is_refused_not_altered() {
    let scratch = Scratch::new();
    scratch
        .run(
            "sign sbo --key test.key",
            sample("sbo").replace('\n', "\r\n"),
        )
        .exits(1)
        .says("carriage-return");
    scratch
        .run(
            "sign sbo --key test.key",
            format!("\u{feff}{}", sample("sbo")),
        )
        .exits(1)
        .says("byte-order mark");
}

#[test]
fn a_batch_goes_on_past_a_bad_message() {
    let scratch = Scratch::new();
    let good = String::from_utf8(scratch.signed("sbo")).unwrap();
    let batch = [
        &good,
        &edited(&good, "Sunset", "Sunrae"),
        &edited(&good, "/art/", "/arc/"),
        &good,
        &good[..good.len() - 1],
    ]
    .concat();
    for (flags, input) in [
        ("", batch.clone()),
        ("", hex(batch.as_bytes())),
        ("--lines", hex(batch.as_bytes())),
    ] {
        let verdicts = scratch
            .verify(flags, input)
            .exits(1)
            .says("5 messages: 2 valid, 3 invalid")
            .json_lines();
        let codes: Vec<_> = verdicts
            .iter()
            .map(|verdict| verdict["error"]["code"].as_str())
            .collect();
        assert_eq!(
            codes,
            [
                None,
                Some("hash-mismatch"),
                Some("bad-signature"),
                None,
                Some("truncated")
            ]
        );
        assert!(
            (1..)
                .zip(&verdicts)
                .all(|(position, verdict)| verdict["in_batch"] == position)
        );
    }
}

#[test]
fn a_payload_is_streamed_whatever_max_size_says() {
    let scratch = Scratch::new();
    let mut rng = fastrand::Rng::with_seed(1);
    let block: Vec<u8> = (0..4099).map(|_| rng.u8(..)).collect();
    let payload = block.repeat(1300);
    let draft = [
        b"Action: post\nPath: /\nID: a\nType: object\nContent-Type: x/y\n\n",
        &payload[..],
    ]
    .concat();
    scratch.write("draft", &draft);
    scratch
        .run("sign sbo --max-size 1K --key test.key draft -o big.sbo", "")
        .exits(0);
    let mut message = scratch.read("big.sbo");
    assert!(message.ends_with(&payload));
    assert!(
        scratch
            .run("sign sbo --max-size 1K --key test.key", &draft)
            .exits(0)
            .stdout
            == message
    );

    let content = &scratch.verify("--max-size 1K big.sbo", "").exits(0).json()["content"];
    assert_eq!(
        content["headers"]["Content-Hash"],
        format!("sha256:{}", hex(&sig_core::sha256(&payload)))
    );
    assert!(content.get("payload_base64").is_none());
    *message.last_mut().unwrap() ^= 1;
    scratch.verify("", message).exits(1).says("hash-mismatch");
}

#[test]
fn a_declared_length_reserves_nothing() {
    let scratch = Scratch::new();
    let message = String::from_utf8(scratch.signed("sbo")).unwrap();
    scratch
        .verify(
            "",
            edited(&message, "Length: 19", "Length: 18446744073709551615"),
        )
        .exits(1)
        .says("limit");
}

#[test]
fn an_endless_header_is_cut_off_at_the_limit() {
    let scratch = Scratch::new();
    for (line, limit) in [
        ("verify", "1048576"),
        ("sign sbo --key test.key", "1048576"),
        ("verify --max-header-size 2K", "2048"),
    ] {
        let mut child = scratch
            .command(&line.split(' ').collect::<Vec<_>>())
            .spawn()
            .unwrap();
        let mut pipe = child.stdin.take().unwrap();
        pipe.write_all(b"SBO-Version: 0.5\nAction: ").unwrap();
        let written = (0..4096)
            .take_while(|_| pipe.write_all(&[b'a'; 4096]).is_ok())
            .count();
        assert!(written < 512, "{line} read {written} blocks");
        let output = child.wait_with_output().unwrap();
        let said = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        assert!(
            output.status.code() == Some(1) && said.contains(limit),
            "{said}"
        );
    }
}
