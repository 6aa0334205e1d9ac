//! What is shown of each format.

use super::*;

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
            (1, "error: h: ")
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
