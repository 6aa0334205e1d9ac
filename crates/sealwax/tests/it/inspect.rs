use data_encoding::{BASE64, HEXLOWER};
use serde_json::{Value, json};
use sig_core::{Algorithm, PublicKey, Signature, Verifier};

use crate::support::{Scratch, interop, saved_forms, unhex};

fn case(format: &str, list: &str, name: &str) -> Value {
    interop(format, list)
        .into_iter()
        .find(|case| case["name"] == name)
        .unwrap()
}

fn bytes_of(case: &Value, member: &str) -> Vec<u8> {
    unhex(case[member].as_str().unwrap())
}

fn myco() -> Vec<u8> {
    bytes_of(&case("myco", "cases", "one_reading_geo"), "message_hex")
}

fn thread(name: &str) -> Vec<u8> {
    bytes_of(&case("thread", "cases", name), "message_hex")
}

fn sbo(name: &str) -> Vec<u8> {
    BASE64
        .decode(
            case("sbo", "cases", name)["message_base64"]
                .as_str()
                .unwrap()
                .as_bytes(),
        )
        .unwrap()
}

fn tc() -> String {
    case("tc", "envelopes", "spec-first-delegation")["envelope"]
        .as_str()
        .unwrap()
        .into()
}

const PREIMAGE: &[u8] =
    b"\xa3\x63did\x6adid:buds:a\x67payload\xa1\x6fclaimed_time_ms\x1b\0\0\x01\x8c\xf0\xab\x30\0\
\x6breceiptType\x78\x1bapp.buds.session.created/v1";

/// Nothing is verified, so any signature will do.
fn buds(preimage: &[u8]) -> String {
    format!(
        r#"{{"rawCBOR":"{}","signature":"{}"}}"#,
        BASE64.encode(preimage),
        BASE64.encode(&[0; 64])
    )
}

fn samples() -> [(&'static str, Vec<u8>); 6] {
    [
        ("myco", myco()),
        ("thread", thread("offer_minimal")),
        ("buds", buds(PREIMAGE).into()),
        ("sbo", sbo("post_minimal")),
        ("tc", tc().into()),
        ("cbor", unhex("bf61619f01f93e00ff8101c25f4101ffff")),
    ]
}

/// Asserts the exit status, and that each of `wanted` is shown, with runs of spaces taken as one.
#[track_caller]
fn shows(line: &str, input: impl AsRef<[u8]>, code: i32, wanted: &[&str]) {
    let outcome = Scratch::new().run(line, input).exits(code);
    let lines: Vec<_> = outcome
        .text()
        .lines()
        .map(|line| line.split_whitespace().collect::<Vec<_>>().join(" "))
        .collect();
    for wanted in wanted {
        assert!(
            lines.join("\n").contains(wanted),
            "no {wanted:?} in\n{}",
            outcome.text()
        );
    }
}

#[test]
fn myco_has_names_dates_and_readings() {
    shows(
        "inspect",
        myco(),
        0,
        &[
            "Myco envelope, 184 bytes: unverified",
            "device id (d) \"bench-07\"",
            "transport (p) 2 (mqtt)",
            "3f2504e0-4f89-41d3-9a0c-0305e82c3302",
            "time (t) 1767225600125 (2026-01-01T00:00:00.125Z)",
            "(48.1372000 deg)",
            "[0] temperature 18.3 C",
            "hash check matches",
        ],
    );
    let mut changed = myco();
    changed[5] ^= 1;
    shows("inspect", changed, 0, &["hash check differs"]);
    shows(
        "inspect",
        r#"{"hdr":{"deviceId":"a"},"pack":[]}"#,
        1,
        &["deviceId \"a\"", "out of scope"],
    );
}

#[test]
fn myco_variants_are_told_from_the_hash() {
    let u = bytes_of(&case("myco", "cases", "minimal"), "unsigned_hex");
    let (blake2b, sha256) = (sig_core::blake2b256(&u), sig_core::sha256(&u));
    for (variant, head, hash, signed) in [
        (
            "sha256",
            0xaa,
            [&[10, 0x58, 32][..], &sha256].concat(),
            [&b"MYCO1"[..], &sha256].concat(),
        ),
        (
            "short-hash",
            0xaa,
            [&[10, 0x48], &blake2b[..8]].concat(),
            u.clone(),
        ),
        ("direct", 0xa9, vec![], u.clone()),
    ] {
        let message = [&[head], &u[1..], &hash, &[11, 0x58, 64], &[0; 64]].concat();
        shows("inspect", &message, 0, &[&format!("variant {variant}")]);
        let scratch = Scratch::new();
        assert_eq!(
            scratch
                .run(
                    &format!("inspect --signed-bytes --variant {variant}"),
                    &message
                )
                .stdout,
            signed
        );
        let (code, wanted) = if variant == "sha256" {
            (0, "hash check differs")
        } else {
            (1, "in h")
        };
        shows("inspect --variant blake2b", &message, code, &[wanted]);
    }
}

#[test]
fn thread_has_header_and_document_names() {
    let key = bytes_of(&case("thread", "cases", "offer_minimal"), "public_key_hex");
    shows(
        "inspect",
        thread("offer_minimal"),
        0,
        &[
            "THREAD envelope",
            "alg (1) -8 (EdDSA)",
            "version (16) [0, 7]",
            "offer_type (2) 0 (broadcast)",
            "escrow_amount (9) 5000",
            &format!("agent id {}", HEXLOWER.encode(&sig_core::sha256(&key))),
        ],
    );
    shows(
        "inspect",
        thread("signed_read_region"),
        0,
        &["signed read of \"thread.await_owner_events\""],
    );
    let wind_down = bytes_of(
        &case("thread", "cases", "wind_down_immediate"),
        "payload_hex",
    );
    shows(
        "inspect",
        wind_down,
        0,
        &["CBOR (a THREAD", "public_notice_uri (10)"],
    );
}

#[test]
fn buds_has_its_preimage_and_cid() {
    let binary = [&[0x01, 0x71, 0x12, 0x20][..], &sig_core::sha256(PREIMAGE)].concat();
    let cid = format!(
        "cid b{}",
        data_encoding::BASE32_NOPAD.encode(&binary).to_lowercase()
    );
    let date = "claimed_time_ms 1704844800000 (2024-01-10T00:00:00Z)";
    shows(
        "inspect",
        buds(PREIMAGE),
        0,
        &["Buds receipt", "Preimage", date, &cid, "dialect spec"],
    );
    shows("inspect", PREIMAGE, 0, &["a Buds preimage", date, &cid]);
}

#[test]
fn sbo_marks_what_is_not_signed_and_splits_a_batch() {
    shows(
        "inspect",
        sbo("post_minimal"),
        0,
        &[
            "Action post",
            "\"artist\":\"alice\"} (matches Content-Hash)",
        ],
    );
    shows(
        "inspect",
        sbo("unknown_header_unsigned"),
        0,
        &["unknown header, not signed"],
    );
    shows(
        "inspect",
        sbo("payload_altered"),
        0,
        &["differs from Content-Hash"],
    );
    shows("inspect", sbo("batch_two"), 0, &["batch of 2", "[1]"]);
    shows("inspect", sbo("crlf_headers"), 1, &[r#"Action "post\r""#]);
    let scratch = Scratch::new();
    scratch
        .run("inspect --signed-bytes", sbo("batch_two"))
        .exits(2)
        .says("--hex");
    assert_eq!(
        scratch
            .run("inspect --signed-bytes --hex", sbo("batch_two"))
            .text()
            .lines()
            .count(),
        2
    );
}

#[test]
fn tc_has_its_link_hash_and_the_kids_of_keys() {
    let hash = case("tc", "envelopes", "spec-first-delegation")["hash"]
        .as_str()
        .unwrap()
        .to_owned();
    shows(
        "inspect",
        tc(),
        0,
        &["v 1 (not signed)", &format!("link hash {hash}")],
    );
    let key = data_encoding::BASE64URL_NOPAD.encode(&[1; 32]);
    let with_key = tc().replace(
        "\"prev_hash\"",
        &format!(r#""device_pubkey":"{key}","created_at":1700000000,"prev_hash""#),
    );
    shows(
        "inspect",
        with_key,
        0,
        &["(kid cs1uhCLEB_ttCYaQ8RMLfQ)", "(2023-11-14T22:13:20Z)"],
    );
}

#[test]
fn plain_cbor_need_not_be_canonical() {
    shows(
        "inspect",
        "a2 6162 00 6161 f93e00",
        0,
        &["b 0\na 1.5 (16-bit float)", "core not canonical"],
    );
    shows(
        "inspect",
        "a1 01 02",
        0,
        &["core canonical", "dag cbor not canonical"],
    );
    shows("inspect", "01 02 03", 0, &["CBOR sequence"]);
    // These open as Myco and THREAD do.
    shows(
        "inspect",
        "a6 0000 0100 0200 0300 0400 0500",
        0,
        &["CBOR, 13 bytes"],
    );
    shows("inspect", "84 40 40 40 40", 0, &["CBOR, 5 bytes"]);
    shows("inspect --format cbor", myco(), 0, &["1 \"bench-07\""]);
    shows("inspect", "82 01 1c", 1, &["[0] 1", "^ byte 2"]);
    shows("inspect", r#"{"a":1}"#, 1, &["a 1", "unknown-format"]);
    Scratch::new()
        .run("inspect --signed-bytes", "a10102")
        .exits(2);
}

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
