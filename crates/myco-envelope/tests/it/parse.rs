use myco_envelope::{Field, Geo, Limits, Unverified, Variant};

use crate::support::{READING, hex, message, seal, seal_with, unsigned, verify, verify_as};

/// Each change is correctly hashed and signed, so only the rule under test can refuse it.
fn refused(cases: &[(u8, &str, &str, &str)]) {
    for &(key, value, code, path) in cases {
        let error = verify(&message(&[(key, value)])).unwrap_err();
        assert_eq!(
            (error.code(), error.path().unwrap_or("")),
            (code, path),
            "{key}: {value}: {error}"
        );
    }
}

#[test]
fn every_required_key_is_required() {
    for (key, name) in [
        (0, "v"),
        (1, "d"),
        (2, "p"),
        (3, "m"),
        (4, "t"),
        (5, "s"),
        (6, "n"),
        (8, "r"),
    ] {
        refused(&[(key, "", "missing-field", name)]);
    }
    for (key, outer, names) in [
        (7, "g", &["lat_e7", "lon_e7", "acc_m"][..]),
        (8, "r[0]", &["id", "vi", "vs", "u", "q"]),
    ] {
        for (absent, name) in names.iter().enumerate() {
            let entries: String = (0..names.len())
                .filter(|&at| at != absent)
                .map(|at| format!("0{at}00"))
                .collect();
            let value = format!(
                "{}a{}{entries}",
                if key == 8 { "81" } else { "" },
                names.len() - 1
            );
            refused(&[(key, &value, "missing-field", &format!("{outer}.{name}"))]);
        }
    }
    assert_eq!(
        verify_as(&unsigned(&[]), Variant::Direct)
            .unwrap_err()
            .path(),
        Some("z")
    );
}

#[test]
fn fields_have_their_types_and_ranges() {
    refused(&[
        (0, "00", "unsupported-version", "v"),
        (0, "02", "unsupported-version", "v"),
        (0, "6131", "wrong-type", "v"),
        (1, "4161", "wrong-type", "d"),
        (2, "20", "wrong-type", "p"),
        (3, &format!("4f{}", "00".repeat(15)), "wrong-length", "m"),
        (3, &format!("51{}", "00".repeat(17)), "wrong-length", "m"),
        (4, "c100", "wrong-type", "t"),
        (4, "1b8000000000000000", "out-of-range", "t"),
        (4, "3b8000000000000000", "out-of-range", "t"),
        (5, "20", "wrong-type", "s"),
        (6, "20", "wrong-type", "n"),
        (7, "f6", "wrong-type", "g"),
        (7, "a3 0000 0100 0220", "wrong-type", "g.acc_m"),
        (7, "a4 0000 0100 0200 0300", "unknown-field", "g"),
        (8, "a0", "wrong-type", "r"),
        (8, "81 80", "wrong-type", "r[0]"),
        (8, "81 a5 0020 0100 0200 0301 0400", "wrong-type", "r[0].id"),
        (
            8,
            "81 a5 0001 0100 020a 0301 0400",
            "out-of-range",
            "r[0].vs",
        ),
        (
            8,
            "81 a5 0001 0100 02190100 0301 0400",
            "out-of-range",
            "r[0].vs",
        ),
        (8, "81 a5 0001 0100 0200 0340 0400", "wrong-type", "r[0].u"),
        (
            8,
            "81 a6 0001 0100 0200 0301 0400 0500",
            "unknown-field",
            "r[0]",
        ),
        (8, "81 a1 626964 01", "wrong-type", "r[0]"),
        (9, "80", "wrong-type", "x"),
        (12, "00", "unknown-field", ""),
    ]);
}

#[test]
fn only_the_deterministic_encoding_is_read() {
    refused(&[
        (1, "61ff", "cbor-invalid-utf8", "d"),
        (5, "1805", "cbor-non-shortest-head", "s"),
        (8, "9fff", "cbor-indefinite-length", "r"),
        (7, "a3 0100 0000 0200", "cbor-key-order", "g"),
        (7, "a3 0000 0000 0200", "cbor-duplicate-key", "g"),
        (9, "a2 0100 0000", "cbor-key-order", "x"),
        (9, "a2 2000 181800", "cbor-length-first-order", "x"),
        (9, "f93e00", "cbor-float-not-allowed", "x"),
        (8, "9bffffffffffffffff", "cbor-truncated", "r"),
    ]);
    let trailing = [message(&[]), vec![0]].concat();
    assert_eq!(verify(&trailing).unwrap_err().code(), "cbor-trailing-bytes");
}

#[test]
fn an_error_says_what_and_where() {
    let readings = format!("8d {} a5 0001 0100 020a 0301 0400", READING.repeat(12));
    let message = message(&[(8, &readings)]);
    let error = verify(&message).unwrap_err();
    assert_eq!(
        error.to_string(),
        "r[12].vs: found 10; wanted 0 to 9 (at byte 186)"
    );
    assert_eq!(message[186], 10);
}

#[test]
fn the_hash_has_the_variants_size() {
    let u = unsigned(&[]);
    for (hash_len, variant, code) in [
        (0, Variant::Blake2b, "missing-field"),
        (0, Variant::ShortHash, "missing-field"),
        (8, Variant::Sha256, "wrong-length"),
        (31, Variant::Blake2b, "wrong-length"),
        (32, Variant::ShortHash, "wrong-length"),
        (8, Variant::Direct, "unknown-field"),
    ] {
        let error = verify_as(&seal_with(&u, &vec![0; hash_len], &u), variant).unwrap_err();
        assert_eq!((error.code(), error.path()), (code, Some("h")), "{variant}");
    }
    let empty_hash = seal(&unsigned(&[(10, "40")]), Variant::Direct);
    assert_eq!(
        verify_as(&empty_hash, Variant::Direct).unwrap_err().code(),
        "unknown-field"
    );
}

#[test]
fn nesting_stops_at_the_limit() {
    let nested = |arrays: usize| message(&[(9, &format!("a100{}00", "81".repeat(arrays)))]);
    assert!(verify(&nested(126)).is_ok());
    assert_eq!(verify(&nested(127)).unwrap_err().code(), "cbor-too-deep");
    assert!(Unverified::parse_with(&nested(127), Limits::new().with_max_depth(129)).is_ok());
}

#[test]
fn upstreams_json_envelope_is_named() {
    let json = r#"{"hdr":{"deviceId":"a"},"ts":{},"seq":1,"pack":[]}"#;
    for text in [
        json,
        &format!("\u{feff}\r\n {json}"),
        &format!(r#"{json},"hash":"00""#),
    ] {
        let error = Unverified::parse(text.as_bytes()).unwrap_err();
        assert_eq!(error.code(), "unsupported-json-envelope");
        assert!(error.to_string().contains("out of scope"));
    }
    assert_ne!(
        Unverified::parse(br#"{"d":"a"}"#).unwrap_err().code(),
        "unsupported-json-envelope"
    );
    assert_eq!(
        verify(&message(&[(1, "652268647222")])).unwrap().device(),
        r#""hdr""#
    );
    assert_eq!(
        Unverified::parse(&hex("80")).unwrap_err().code(),
        "wrong-type"
    );
}

#[test]
fn the_claims_before_verification_are_what_the_message_holds() {
    let readings = format!("82{READING}{READING}");
    let message = message(&[(7, "a3 0020 0102 0203"), (8, &readings), (9, "a1 0102")]);
    let parsed = Unverified::parse(&message).unwrap();
    let geo = Geo {
        lat_e7: -1,
        lon_e7: 2,
        acc_m: 3,
    };
    assert_eq!(parsed.claimed_geo(), Some(geo));
    assert_eq!(parsed.claimed_metadata(), Some(&hex("a1 0102")[..]));
    let mut readings = parsed.claimed_readings();
    for remaining in [2, 1, 0] {
        assert_eq!(readings.len(), remaining);
        assert_eq!(readings.next().is_some(), remaining > 0);
    }
}

#[test]
fn an_unknown_key_is_told_the_last_known_one() {
    let error = verify(&message(&[(7, "a4 0000 0100 0200 0300")])).unwrap_err();
    assert!(matches!(
        error.kind(),
        myco_envelope::ErrorKind::UnknownField {
            key: 3,
            last: 2,
            ..
        }
    ));
}

#[test]
fn the_hash_field_points_to_the_variant() {
    let of = |message: &[u8]| Variant::of_message(message, Limits::new());
    for &variant in Variant::ALL {
        let mut message = seal(&unsigned(&[]), variant);
        assert_eq!(of(&message), variant);
        // Once the message is damaged, only the hash's size is left to go by.
        let shaped = if variant == Variant::Sha256 {
            Variant::Blake2b
        } else {
            variant
        };
        assert_eq!(of(&message[..message.len() - 1]), shaped);
        message[5] = b'b';
        assert_eq!(of(&message), shaped);
    }
    for other in [&b""[..], b"\x0b", b"\x81\x0b", &unsigned(&[])] {
        assert_eq!(of(other), Variant::Blake2b);
    }
}

#[cfg(feature = "alloc")]
#[test]
fn the_computed_hash_is_the_one_that_the_content_should_have() {
    for &variant in Variant::ALL {
        let mut altered = seal(&unsigned(&[]), variant);
        altered[5] = b'b';
        let honest = seal(&unsigned(&[(1, "6162")]), variant);
        let parse = |message| Unverified::parse_as(message, variant, Limits::new()).unwrap();
        assert_eq!(
            parse(&altered).computed_hash().as_deref(),
            parse(&honest).claimed_hash()
        );
    }
}

#[test]
fn the_tables_are_indexed_by_key() {
    let names = |fields: &[Field]| fields.iter().map(Field::name).collect::<Vec<_>>().join(" ");
    assert_eq!(names(Field::ENVELOPE), "v d p m t s n g r x h z");
    assert_eq!(names(Field::GEO), "lat_e7 lon_e7 acc_m");
    assert_eq!(names(Field::READING), "id vi vs u q");
    assert_eq!(Field::READING[2].title(), "decimal places");
}
