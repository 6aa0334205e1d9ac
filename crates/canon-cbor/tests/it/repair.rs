use canon_cbor::Profile::{Core, DagCbor, NoFloat};
use canon_cbor::{Limits, diagnostic, repair, repair_sequence};

use crate::{hex, refusal};

#[test]
fn well_formed_input_becomes_canonical() {
    let cases = [
        (Core, "5f 420102 40 43030405 ff", "45 0102030405"),
        (Core, "9f 01 820203 9f0405ff ff", "83 01 820203 820405"),
        (
            Core,
            "bf 6162 bf01000000ff 6161 80 ff",
            "a2 6161 80 6162 a200000100",
        ),
        (
            Core,
            "a2 a202000000 01 a201000000 00",
            "a2 a200000100 00 a200000200 01",
        ),
        (Core, "a2 1900ff 00 1a00000001 00", "a2 01 00 18ff 00"),
        (Core, "d801 fb3ff8000000000000", "c1 f93e00"),
        (
            Core,
            "84 c240 c3420001 c248ffffffffffffffff c25f41014100ff",
            "84 00 21 1bffffffffffffffff 190100",
        ),
        (
            Core,
            "c3 4a 00010000000000000000",
            "c3 49 010000000000000000",
        ),
        (
            DagCbor,
            "82 f93e00 d9002a5f41004101ff",
            "82 fb3ff8000000000000 d82a420001",
        ),
    ];
    for (profile, input, output) in cases {
        assert_eq!(
            repair(&hex(input), profile).unwrap(),
            hex(output),
            "{input}"
        );
    }
}

#[test]
fn what_cannot_be_kept_is_refused_at_its_place_in_the_input() {
    let cases = [
        (Core, "a3 01 00 00 00 1801 00", "cbor-duplicate-key", 5),
        (Core, "a2 01 00 c24101 00", "cbor-duplicate-key", 3),
        (Core, "a2 6161 00 7f6161ff 00", "cbor-duplicate-key", 4),
        (Core, "a2 f93c00 00 fa3f800000 00", "cbor-duplicate-key", 5),
        (Core, "9f c2 00 ff", "cbor-tag-content", 1),
        (Core, "1800 00", "cbor-trailing-bytes", 2),
        (Core, "9f 9bffffffffffffffff", "cbor-truncated", 1),
        (NoFloat, "9f 1800 f93c00 ff", "cbor-float-not-allowed", 3),
        (DagCbor, "bf 1801 00 ff", "cbor-key-not-text", 1),
        (DagCbor, "9f f97e00 ff", "cbor-non-finite-float", 1),
        (DagCbor, "9f c100 ff", "cbor-tag-not-allowed", 1),
        (DagCbor, "9f f7 ff", "cbor-simple-not-allowed", 1),
    ];
    for (profile, input, code, offset) in cases {
        assert_eq!(
            refusal(repair(&hex(input), profile)),
            (code, offset),
            "{input}"
        );
    }
}

#[test]
fn a_sequence_is_repaired_item_by_item() {
    let repaired = |input| repair_sequence(&hex(input), Core, Limits::new());
    assert_eq!(
        repaired("1800 9f01ff a201000000").unwrap(),
        hex("00 8101 a200000100")
    );
    assert_eq!(repaired("").unwrap(), b"");
    assert_eq!(
        refusal(repaired("00 a200000000")),
        ("cbor-duplicate-key", 4)
    );
}

#[test]
fn a_container_of_any_size_is_stepped_over() {
    for zeros in 65_530..65_538_u32 {
        let items = vec![0; zeros as usize];
        let input = [hex("a2 01 9f"), items.clone(), hex("ff 00 00")].concat();
        let head = match u16::try_from(zeros) {
            Ok(_) => format!("99{zeros:04x}"),
            Err(_) => format!("9a{zeros:08x}"),
        };
        let wanted = [hex("a2 00 00 01"), hex(&head), items].concat();
        assert!(repair(&input, Core).unwrap() == wanted, "{zeros}");
    }
}

/// Repair reads no further than a map's 4,096th key of one or two bytes.
#[test]
fn a_map_with_more_short_keys_than_there_are_has_a_duplicate() {
    let singles = (0..=u8::MAX).map(|byte| vec![byte]);
    let pairs = (0..=u16::MAX).map(|pair| pair.to_be_bytes().to_vec());
    let items = singles.chain(pairs).filter(|it| diagnostic(it).is_ok());
    assert!(items.count() < 4096);

    let input = [hex("bf"), hex("0000").repeat(5000), hex("ff")].concat();
    assert_eq!(refusal(repair(&input, Core)), ("cbor-duplicate-key", 3));
}
