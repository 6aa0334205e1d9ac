//! The other views, and broken or hostile input.

use super::*;

#[test]
fn signed_bytes_are_what_upstream_signed() {
    let scratch = Scratch::new();
    let signed = |flags: &str, message: &[u8]| {
        scratch
            .run(&format!("inspect --signed-bytes {flags}"), message)
            .exits(0)
            .stdout
    };
    let covers = |case: &Value, flags: &str| {
        let message = bytes_of(case, "message_hex");
        let key =
            PublicKey::from_bytes(Algorithm::Ed25519, &bytes_of(case, "public_key_hex")).unwrap();
        key.verify(
            &signed(flags, &message),
            &Signature::from_bytes(*message.last_chunk().unwrap()),
        )
        .is_ok()
    };
    let regional = case("thread", "cases", "offer_region_a");
    assert!(covers(&regional, "--aad test-region-a") && !covers(&regional, ""));
    assert!(covers(&case("myco", "cases", "one_reading"), ""));
    assert_eq!(
        signed("", tc().as_bytes()),
        bytes_of(
            &case("tc", "envelopes", "spec-first-delegation"),
            "signing_bytes_hex"
        )
    );
    assert_eq!(
        signed("--hex", buds(PREIMAGE).as_bytes()),
        format!("{}\n", HEXLOWER.encode(PREIMAGE)).as_bytes()
    );

    let message = String::from_utf8(sbo("post_minimal")).unwrap();
    let headers = format!("{}\n", &message[..message.find("Signature: ").unwrap()]);
    assert_eq!(signed("", message.as_bytes()), headers.as_bytes());
    assert!(
        scratch
            .run("inspect --signed-bytes", &myco()[..50])
            .exits(1)
            .stdout
            .is_empty()
    );
}

#[test]
fn json_gives_each_fields_place() {
    let report = Scratch::new().run("inspect --json", myco()).exits(0).json();
    assert_eq!(
        (&report["format"], &report["verified"]),
        (&json!("myco"), &json!(false))
    );
    let fields = &report["fields"][0]["fields"];
    assert_eq!(
        fields[1],
        json!({"name": "d", "key": 1, "offset": 3, "length": 10, "type": "text", "value": "bench-07"})
    );
    assert_eq!(fields[8]["fields"][0]["meaning"], "temperature 18.3 C");
    assert_eq!(report["derived"]["variant"], "blake2b");
}

#[test]
fn a_broken_message_shows_all_before_the_break() {
    shows(
        "inspect",
        &myco()[..100],
        1,
        &[
            "\"bench-07\"",
            "temperature 18.3 C",
            "32 bytes are declared",
            "cbor-truncated",
        ],
    );
    shows(
        "inspect",
        &thread("offer_minimal")[..100],
        1,
        &["kid (4)", "offer_id (1)", "cbor-truncated"],
    );
    shows(
        "inspect",
        &tc()[..80],
        1,
        &[
            "payload_type \"DeviceDelegation\"",
            "device_kid \"EyW4",
            "^ byte 80",
        ],
    );
    shows(
        "inspect",
        tc().replace("null", "nil"),
        1,
        &[
            "device_kid",
            "prev_hash no value",
            "not read",
            "json-syntax",
        ],
    );
    shows(
        "inspect",
        &buds(PREIMAGE)[..60],
        1,
        &["did \"did:buds:a\"", "json-"],
    );
    shows(
        "inspect",
        buds(&PREIMAGE[..44]),
        1,
        &["did \"did:buds:a\"", "in the preimage"],
    );
    let post = sbo("post_minimal");
    shows(
        "inspect",
        &post[..post.len() - 7],
        1,
        &["ID sunset-1", "(30 of 37 bytes)"],
    );
}

#[test]
fn the_pointer_stands_under_the_byte_at_fault() {
    let mut message = myco();
    message[2] = 0x07;
    let json = tc().replace("\"v\":1,", "\"v\":1;");
    for (line, input, wanted) in [
        ("inspect", &message[..], "07"),
        ("inspect --hex", &message, "07"),
        ("inspect", json.as_bytes(), ";"),
    ] {
        let outcome = Scratch::new().run(line, input).exits(1);
        let lines: Vec<_> = outcome.text().lines().collect();
        let at = lines
            .iter()
            .position(|line| line.trim_start().starts_with('^'))
            .unwrap();
        assert!(
            lines[at - 1][lines[at].find('^').unwrap()..].starts_with(wanted),
            "{}",
            outcome.text()
        );
    }
}

/// The bytes in the rows of the first hex table.
fn tabulated(text: &str) -> Vec<u8> {
    let rows = text
        .lines()
        .skip(1)
        .take_while(|row| !row.is_empty())
        .filter(|row| !row.trim_start().starts_with('^'));
    let mut bytes = Vec::new();
    for row in rows {
        let mut columns = row.trim_start().split("  ");
        assert_eq!(columns.next().unwrap().parse(), Ok(bytes.len()), "{text}");
        bytes.extend(unhex(&columns.next().unwrap().replace(' ', "")));
    }
    bytes
}

#[test]
fn the_hex_view_has_every_byte_once_however_damaged() {
    let scratch = Scratch::new();
    let mut rng = fastrand::Rng::with_seed(1);
    for (format, sample) in samples() {
        assert_eq!(
            scratch.run("inspect --json", &sample).exits(0).json()["format"],
            format
        );
        for round in 0..40 {
            let mut bytes = sample.clone();
            match round % 3 {
                0 => bytes
                    .truncate(sample.len() - rng.usize(..sample.len()) * usize::from(round > 0)),
                1 => bytes[rng.usize(..sample.len())] = rng.u8(..),
                _ => drop(bytes.remove(rng.usize(..sample.len()))),
            }
            let outcome = scratch.run(
                &format!("inspect --hex --from binary --format {format}"),
                &bytes,
            );
            assert!(outcome.code < 2);
            let listed = scratch.run(&format!("inspect --from binary --format {format}"), &bytes);
            listed.exits(outcome.code).says("unverified");
            assert_eq!(tabulated(outcome.text()), bytes, "{}", outcome.text());
        }
    }
}

#[test]
fn control_characters_never_reach_the_output() {
    let hazard = "\x1b[2J\r\u{9b}\u{202e}";
    let text = [
        &[0x60 + u8::try_from(hazard.len()).unwrap()],
        hazard.as_bytes(),
    ]
    .concat();
    let inputs = [
        [&[0xa2], &text[..], &text, &[0x81], &text, &[0]].concat(),
        [&myco()[..4], &text, &myco()[13..]].concat(),
        format!("SBO-Version: 0.5\n{hazard}: {hazard}\nContent-Length: 10\n\n{hazard}").into(),
        format!("{{\"signer\":{},\"{hazard}\":1}}", json!(hazard)).into(),
    ];
    for input in inputs {
        for line in ["inspect", "inspect --hex", "inspect --json"] {
            let outcome = Scratch::new().run(line, &input).says("[2J");
            let shown = format!("{}{}", outcome.text(), outcome.stderr);
            assert!(
                !shown.contains(['\x1b', '\r', '\u{9b}', '\u{202e}']),
                "{shown:?}"
            );
        }
    }
}

#[test]
fn every_saved_form_shows_the_same() {
    let scratch = Scratch::new();
    let clean = scratch.run("inspect", myco()).stdout;
    for text in [HEXLOWER.encode(&myco()), BASE64.encode(&myco())] {
        for (name, saved) in saved_forms(&text) {
            assert_eq!(scratch.run("inspect", saved).stdout, clean, "{name}");
        }
    }
    for (_, saved) in saved_forms(&tc()) {
        scratch
            .run("inspect", saved)
            .exits(0)
            .says("DeviceDelegation");
    }
}

#[test]
fn depth_and_field_count_are_bounded() {
    shows(
        "inspect",
        vec![0x81; 1_000_000],
        1,
        &["limit of 128", "not read"],
    );
    shows("inspect", "[".repeat(1_000_000), 1, &["limit of 128"]);
    shows(
        "inspect --max-depth 1000 --json",
        [vec![0x81; 1000], vec![0]].concat(),
        0,
        &["\"read\":1001"],
    );
    shows(
        "inspect",
        [unhex("9a00040000"), vec![0; 1 << 18]].concat(),
        0,
        &["at most 250000 fields"],
    );
}

#[test]
fn json_is_printed_even_for_input_that_cannot_be_decoded() {
    let report = Scratch::new().run("inspect --json", "zz!").exits(1).json();
    assert_eq!(report["error"]["code"], "bad-encoding");
}
