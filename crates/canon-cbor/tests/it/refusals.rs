//! Each rule of the checker, on both sides of its boundary.

use canon_cbor::Profile::{self, Core, DagCbor, NoFloat};
use canon_cbor::{ErrorKind, Sequence, check};

use crate::{hex, invariants, refusal};

#[track_caller]
fn accepts(profile: Profile, inputs: &[&str]) {
    for input in inputs {
        assert_eq!(check(&hex(input), profile), Ok(()), "{input}");
        invariants::check(&hex(input));
    }
}

#[track_caller]
fn refuses(profile: Profile, code: &str, offset: usize, inputs: &[&str]) {
    for input in inputs {
        assert_eq!(
            refusal(check(&hex(input), profile)),
            (code, offset),
            "{input}"
        );
        invariants::check(&hex(input));
    }
}

#[test]
fn heads_are_shortest() {
    accepts(
        Core,
        &[
            "17",
            "1818",
            "190100",
            "1a00010000",
            "1b0000000100000000",
            "3818",
            "d81800",
        ],
    );
    let padded = [
        "1817",
        "1900ff",
        "1a0000ffff",
        "1b00000000ffffffff",
        "3817",
        "5800",
        "7800",
    ];
    refuses(Core, "cbor-non-shortest-head", 0, &padded);
    refuses(
        Core,
        "cbor-non-shortest-head",
        0,
        &["9800", "b800", "d81700"],
    );
}

#[test]
fn lengths_are_definite() {
    refuses(
        Core,
        "cbor-indefinite-length",
        1,
        &["815fff", "817fff", "819fff", "81bfff"],
    );
}

#[test]
fn malformed_heads_are_refused() {
    refuses(
        Core,
        "cbor-malformed",
        0,
        &["1c", "5d", "fe", "1f", "3f", "df", "ff", "f800", "f81f"],
    );
    accepts(Core, &["e0", "f3", "f7", "f820", "f8ff"]);
}

#[test]
fn the_input_is_one_whole_item() {
    refuses(
        Core,
        "cbor-truncated",
        0,
        &["", "18", "1901", "1a010000", "1b01000000000000", "f9"],
    );
    refuses(
        Core,
        "cbor-truncated",
        0,
        &["41", "6261", "8200", "a1", "5bffffffffffffffff"],
    );
    refuses(Core, "cbor-truncated", 2, &["a100", "81c1", "81c2"]);
    refuses(Core, "cbor-trailing-bytes", 1, &["0000", "80ff"]);
}

#[test]
fn keys_are_in_bytewise_order() {
    // The order that RFC 8949 §4.2.1 gives as its example.
    accepts(
        Core,
        &["a8 0a00 186400 2000 617a00 62616100 81186400 812000 f400"],
    );
    refuses(Core, "cbor-key-order", 3, &["a2 0100 0000", "a2 2000 0000"]);
    refuses(
        Core,
        "cbor-key-order",
        4,
        &["a2 616200 616100", "a2 181800 1700", "a2 810100 810000"],
    );
    refuses(Core, "cbor-key-order", 5, &["a3 0000 0200 0100"]);
    refuses(Core, "cbor-length-first-order", 3, &["a2 2000 181800"]);
    refuses(
        Core,
        "cbor-duplicate-key",
        3,
        &["a2 0000 0001", "a2 8000 8000"],
    );
    // An inner map's keys have no bearing on the outer one's.
    accepts(Core, &["a2 01a10500 02a10000"]);
    refuses(Core, "cbor-key-order", 5, &["a2 02a10000 0100"]);
}

#[test]
fn text_is_utf8_wherever_the_fault_lies() {
    refuses(
        Core,
        "cbor-invalid-utf8",
        1,
        &["62c080", "63eda080", "64f4908080", "61c3"],
    );
    for length in 1..24_u8 {
        for fault in 0..usize::from(length) {
            // The bytes that follow have their high bits set, and must not count.
            let mut input = vec![0x91, 0x60 + length];
            input.extend(vec![b'a'; length.into()]);
            input.extend([0xf6; 16]);
            check(&input, Core).unwrap();
            input[2 + fault] = 0x80;
            assert_eq!(
                refusal(check(&input, Core)),
                ("cbor-invalid-utf8", 2 + fault)
            );
        }
    }
}

#[test]
fn bignums_hold_only_what_integers_cannot() {
    accepts(
        NoFloat,
        &["c249010000000000000000", "c349010000000000000000", "c400"],
    );
    let needless = [
        "c240",
        "c34101",
        "c248ffffffffffffffff",
        "c24a00010000000000000000",
    ];
    refuses(Core, "cbor-non-shortest-bignum", 0, &needless);
    refuses(Core, "cbor-tag-content", 0, &["c200", "c360"]);
}

#[test]
fn each_profile_has_its_floats() {
    refuses(
        Core,
        "cbor-float-width",
        0,
        &["fa3fc00000", "fb3ff8000000000000", "fa7fc00000"],
    );
    refuses(
        NoFloat,
        "cbor-float-not-allowed",
        1,
        &["81f93e00", "81fb3ff199999999999a"],
    );
    accepts(
        DagCbor,
        &[
            "fb3ff8000000000000",
            "fb0000000000000000",
            "fb7fefffffffffffff",
        ],
    );
    refuses(
        DagCbor,
        "cbor-float-width",
        0,
        &["f93e00", "fa47c35000", "f90000"],
    );
    refuses(
        DagCbor,
        "cbor-non-finite-float",
        0,
        &["fb7ff8000000000000", "fbfff0000000000000"],
    );
    refuses(DagCbor, "cbor-negative-zero", 0, &["fb8000000000000000"]);
}

#[test]
fn dag_cbor_has_a_smaller_data_model() {
    accepts(DagCbor, &["83f4f5f6", "a1616100", "d82a420001"]);
    refuses(
        DagCbor,
        "cbor-key-not-text",
        1,
        &["a10000", "a1416100", "a1d82a410000"],
    );
    refuses(
        DagCbor,
        "cbor-tag-not-allowed",
        0,
        &["c100", "c249010000000000000000"],
    );
    refuses(
        DagCbor,
        "cbor-tag-content",
        0,
        &["d82a40", "d82a4101", "d82a6100"],
    );
    refuses(DagCbor, "cbor-simple-not-allowed", 0, &["f3", "f7", "f820"]);
}

#[test]
fn a_sequence_ends_at_its_first_fault() {
    let input = hex("00 8101 1800 00");
    let mut items = Sequence::new(&input, Core);
    assert_eq!(items.nth(1), Some(Ok(&input[1..3])));
    assert_eq!(
        refusal(items.next().unwrap()),
        ("cbor-non-shortest-head", 3)
    );
    assert_eq!(items.next(), None);
}

#[test]
fn messages_say_what_was_found_what_was_wanted_and_where() {
    let error = check(&hex("81fa3fc00000"), Core).unwrap_err().shifted(10);
    assert_eq!(
        error.to_string(),
        "found a 32-bit float; wanted it in 16 bits (at byte 11)"
    );
}

#[test]
fn profiles_parse_from_their_names() {
    assert_eq!(
        ["core", "no-float", "dag-cbor"].map(str::parse),
        [Core, NoFloat, DagCbor].map(Ok)
    );
    "Core".parse::<Profile>().unwrap_err();
}

#[test]
fn a_long_head_is_measured_from_its_own_start() {
    let error = check(&hex("81 190001"), DagCbor).unwrap_err();
    assert!(matches!(
        error.kind(),
        ErrorKind::NonShortestHead { width: 3, .. }
    ));
}
