//! Allocation, memory and depth.

use allocation_counter::measure;
use canon_cbor::Profile::{Core, DagCbor};
use canon_cbor::{
    Error, Limits, Reader, Sequence, Tokenizer, Value, Writer, check, check_with, diagnostic,
    diagnostic_with, repair, repair_sequence, repair_with,
};

use crate::{hex, refusal};

#[test]
fn checking_reading_and_writing_to_a_slice_allocate_nothing() {
    let input = hex("a2 01 83 62c3a9 f93e00 c249010000000000000000 6161 a10000");
    let unsorted = hex("a2 0100 0000");
    let allocations = measure(|| {
        check(&input, Core).unwrap();
        check(&unsorted, Core).unwrap_err();
        assert_eq!(Sequence::new(&input, Core).count(), 1);

        let mut reader = Reader::new(&input, Core);
        let map = reader.map().unwrap();
        let (key, item) = (reader.uint().unwrap(), reader.skip().unwrap());
        reader.end(map).unwrap();
        reader.finish().unwrap();

        let mut buffer = [0; 32];
        let mut writer = Writer::new(&mut buffer, Core);
        writer.map(1, |map| _ = map.uint(key).raw(item));
        writer.finish().unwrap();
    });
    assert_eq!(allocations.count_total, 0);
    assert_ne!(measure(|| drop(Value::decode(&input, Core))).count_total, 0);
}

#[test]
fn a_declared_length_reserves_next_to_nothing() {
    // Each level claims a million items, and the input is long enough for any one such claim.
    let mut input = hex("9a000f4240").repeat(100);
    input.resize(1_100_000, 0xff);
    let used = measure(|| {
        Value::decode(&input, Core).unwrap_err();
    });
    assert!(used.bytes_max < 300_000, "{used:?}");

    for head in ["5b", "7b", "9b", "bb"] {
        let input = hex(&format!("{head}ffffffffffffffff00"));
        for error in every_refusal(&input, Limits::new()).into_iter().take(3) {
            assert!(
                error
                    .to_string()
                    .contains("18446744073709551615 is past the limit")
            );
        }
    }
}

fn every_refusal(input: &[u8], limits: Limits) -> [Error; 4] {
    [
        check_with(input, Core, limits).unwrap_err(),
        Value::decode_with(input, Core, limits).unwrap_err(),
        repair_with(input, Core, limits).unwrap_err(),
        diagnostic_with(input, limits).unwrap_err(),
    ]
}

/// `levels` arrays, map values, tags or map keys, one inside another, around `core`.
fn nestings(levels: usize, core: &[u8]) -> [Vec<u8>; 4] {
    let nest =
        |open: &[u8], close: &[u8]| [&open.repeat(levels), core, &close.repeat(levels)].concat();
    [
        nest(&[0x81], &[]),
        nest(&[0xa1, 0], &[]),
        nest(&[0xc1], &[]),
        nest(&[0xa1], &[0]),
    ]
}

#[test]
fn nesting_is_allowed_up_to_the_limit_and_fits_a_threads_stack() {
    let highest = Limits::new().with_max_depth(usize::MAX);
    for (limits, depth) in [
        (Limits::new(), 128),
        (Limits::new().with_max_depth(1), 1),
        (highest, 1024),
    ] {
        assert_eq!(limits.max_depth(), depth);
        for (input, padded) in nestings(depth, &[0])
            .iter()
            .zip(nestings(depth, &[0x18, 0]))
        {
            check_with(input, Core, limits).unwrap();
            diagnostic_with(input, limits).unwrap();
            assert_eq!(&repair_with(&padded, Core, limits).unwrap(), input);
            let value = Value::decode_with(input, Core, limits)
                .unwrap()
                .clone()
                .into_owned();
            assert_eq!(&value.encode_with(Core, limits).unwrap(), input);
            let deeper = Value::Array(vec![value]).encode_with(Core, limits);
            assert_eq!(deeper.unwrap_err().code(), "cbor-too-deep");
        }
        for input in nestings(depth, &[0x80])
            .into_iter()
            .chain(nestings(1_000_000, &[0]))
        {
            for error in every_refusal(&input, limits) {
                assert!(
                    error
                        .to_string()
                        .contains(&format!("depth limit of {depth} "))
                );
            }
        }
    }
}

#[test]
fn depth_counts_from_the_top_when_part_of_an_item_is_skipped_or_copied() {
    let limits = Limits::new().with_max_depth(2);
    let input = hex("c1 81 80");
    let mut reader = Reader::new(&input, Core).with_limits(limits);
    let _open = (reader.tag().unwrap(), reader.array().unwrap());
    assert_eq!(refusal(reader.skip()), ("cbor-too-deep", 2));
    assert_eq!(refusal(reader.value()), ("cbor-too-deep", 2));
    assert_eq!(refusal(reader.array()), ("cbor-too-deep", 2));

    let mut buffer = [0; 8];
    let mut writer = Writer::new(&mut buffer, Core).with_limits(limits);
    writer.array(1, |array| _ = array.raw(&input[1..]));
    assert_eq!(refusal(writer.finish()), ("cbor-too-deep", 2));
    let mut items = Sequence::new(&input, Core).with_limits(limits);
    assert_eq!(refusal(items.next().unwrap()), ("cbor-too-deep", 2));
}

/// About 30 KB of `item(0)`, `item(1)` and so on, in an indefinite array or map.
fn filled(opener: u8, item: impl Fn(usize) -> Vec<u8>) -> Vec<u8> {
    let items = (0..30_000 / item(0).len()).flat_map(item);
    [opener].into_iter().chain(items).chain([0xff]).collect()
}

/// The inputs that have most items, containers or entries for their size.
fn tiny_items() -> Vec<Vec<u8>> {
    let items = [
        "00",
        "80",
        "a0",
        "9fff",
        "bfff",
        "7fff",
        "c100",
        "f3",
        "f93e00",
        "a2 616200 616100",
    ];
    let items = items.map(hex).into_iter().chain(nestings(127, &[0]));
    let arrays = items.map(|item| filled(0x9f, |_| item.clone()));
    let maps = [
        filled(0xbf, |n| hex(&format!("19{:04x} 00", 0xffff - n))),
        filled(0xbf, |n| hex(&format!("faffc0{:04x} 00", 0xffff - n))),
        filled(0xbf, |_| hex("00 00")),
        filled(0xbf, |_| hex("626161 00")),
    ];
    arrays.chain(maps).collect()
}

#[test]
fn repair_takes_at_most_eight_times_its_input() {
    for input in tiny_items() {
        for profile in [Core, DagCbor] {
            let used = measure(|| {
                drop(repair(&input, profile));
                drop(repair_sequence(&input, profile, Limits::new()));
            });
            // The counter takes a block that grows for two, as the output of widened floats does.
            let allowed = 8 * input.len() as u64 + 10_000;
            assert!(used.bytes_max <= allowed, "{used:?} for {:x?}", &input[..8]);
        }
    }
}

#[test]
fn notation_takes_its_own_size_and_tokens_next_to_nothing() {
    for input in tiny_items() {
        let mut length = 0;
        let used = measure(|| length = diagnostic(&input).unwrap().len());
        assert!(length <= 12 * input.len());
        assert!(used.bytes_max < length as u64 + 10_000, "{used:?}");
        let used = measure(|| assert!(Tokenizer::new(&input).all(|span| span.is_ok())));
        assert!(used.bytes_max < 10_000, "{used:?}");
    }
}

#[test]
fn a_large_value_is_not_copied_at_each_level() {
    let large = [hex("5a00100000"), vec![0; 1 << 20]].concat();
    let input = [hex("a201").repeat(128), large, hex("0000").repeat(128)].concat();
    let mut repaired = Vec::new();
    let used = measure(|| repaired = repair(&input, Core).unwrap());
    assert!(used.bytes_total < 4 << 20, "{used:?}");
    let value = Value::decode(&repaired, Core).unwrap();
    let used = measure(|| assert_eq!(value.encode(Core).unwrap(), repaired));
    assert!(used.bytes_total < 4 << 20, "{used:?}");
}
