//! Keys that differ only in the sign of a zero or a NaN (RFC 8949 §5.6.1).

use allocation_counter::measure;
use canon_cbor::Profile::Core;
use canon_cbor::{Limits, Reader, Value, Writer, check, check_with, encode, repair, repair_with};
use fastrand::Rng;

use crate::{hex, invariants, refusal};

const DUPLICATE: &str = "cbor-duplicate-key";

#[test]
fn equal_keys_are_refused_at_the_later_one_on_every_path() {
    for (input, offset) in [
        ("a2 f9000000 f9800000", 5),
        ("a3 f9000000 f93c0000 f9800000", 9),
        ("a3 f97e0000 f9bc0000 f9fe0000", 9),
        ("a2 fa7fc0000100 faffc0000100", 7),
        ("a2 fb7ff000000000000100 fbfff000000000000100", 11),
        ("a2 c1f9000000 c1f9800000", 6),
        ("a2 82f90000f9800000 82f98000f9000000", 9),
        ("a2 a100f9000000 a100f9800000", 7),
        ("a2 a2f9000001f93c000200 a2f93c0002f980000100", 11),
        ("81 a1 00 a2 f9000080 f980008100", 8),
    ] {
        let input = hex(input);
        assert_eq!(refusal(check(&input, Core)), (DUPLICATE, offset));
        assert_eq!(refusal(repair(&input, Core)), (DUPLICATE, offset));
        assert_eq!(measure(|| drop(check(&input, Core))).count_total, 0);
        invariants::check(&input);
    }
    let unsorted = hex("bf fb800000000000000000 0100 f9000000 ff");
    assert_eq!(refusal(repair(&unsorted, Core)), (DUPLICATE, 13));

    let mut buffer = [0; 16];
    let mut writer = Writer::new(&mut buffer, Core);
    writer.map(2, |map| _ = map.float(0.0).null().float(-0.0).null());
    assert_eq!(refusal(writer.finish()), (DUPLICATE, 5));
    let keys = [hex("81f90000"), hex("81f98000")];
    let input = encode(Core, |writer| {
        writer.map(2, |map| _ = map.raw(&keys[0]).null().raw(&keys[1]).null());
    });
    assert_eq!(refusal(input), (DUPLICATE, 6));

    let input = hex("a2 81f9000000 81f9800000");
    let mut reader = Reader::new(&input, Core);
    let map = reader.map().unwrap();
    assert_eq!(refusal(reader.clone().end(map)), (DUPLICATE, 6));
    for _ in 0..3 {
        reader.value().unwrap();
    }
    assert_eq!(refusal(reader.uint()), (DUPLICATE, 6));
}

#[test]
fn keys_that_differ_otherwise_are_accepted() {
    for input in [
        "a2 0000 f9800000",
        "a4 f93c0000 f97c0000 f9bc0000 f9fc0000",
        "a2 f97e0000 f9fe0100",
        "a2 f9000100 f9800100",
        "a2 82f900000100 82f980000000",
        "a2 8143f9000000 8143f9800000",
        "a2 00f90000 01f98000",
        "a2 a2f9000001f93c000200 a2f93c0001f980000200",
    ] {
        check(&hex(input), Core).unwrap();
        invariants::check(&hex(input));
    }
}

#[cfg(feature = "serde")]
#[test]
fn serde_refuses_them() {
    struct Keys([f32; 2]);
    impl serde::Serialize for Keys {
        fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            serializer.collect_map(self.0.map(|key| (key, ())))
        }
    }
    for keys in [[-0.0, 0.0], [f32::NAN, -f32::NAN]] {
        let error = canon_cbor::to_vec(&Keys(keys), Core).unwrap_err();
        assert_eq!(error.code(), DUPLICATE);
    }
}

/// A map of these encoded keys in bytewise order, and the offset of each.
fn map_of(mut keys: Vec<Vec<u8>>) -> (Vec<u8>, Vec<usize>) {
    keys.sort();
    keys.dedup();
    let mut map = encode(Core, |writer| _ = writer.uint(keys.len() as u64)).unwrap();
    map[0] |= 0xa0;
    let mut offsets = Vec::new();
    for key in keys {
        offsets.push(map.len());
        map.extend(key.into_iter().chain([0x81, 0]));
    }
    (map, offsets)
}

fn are_equal(a: &Value<'_>, b: &Value<'_>) -> bool {
    match (a, b) {
        (Value::Float(a), Value::Float(b)) if a.is_nan() => a.to_bits() << 1 == b.to_bits() << 1,
        (Value::Array(a), Value::Array(b)) => {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| are_equal(a, b))
        }
        (Value::Map(a), Value::Map(b)) => {
            let has = |(k, v): &_| b.iter().any(|b| are_equal(k, &b.0) && are_equal(v, &b.1));
            a.len() == b.len() && a.iter().all(has)
        }
        _ => a == b,
    }
}

fn float(rng: &mut Rng) -> Value<'static> {
    let magnitude = [0.0, 0.0, 0.0, 1.0, f64::NAN][rng.usize(..5)];
    Value::Float(if rng.bool() { -magnitude } else { magnitude })
}

/// The sizes and shapes reach each of the three searches.
#[test]
fn agrees_with_comparing_every_pair_of_values() {
    let mut rng = Rng::with_seed(5);
    let mut refused = 0;
    for _ in 0..400 {
        let (count, floats, has_maps) = (1 << rng.u8(1..8), rng.usize(1..5), rng.u8(..3) == 0);
        let spread = rng.u64(1..=count * count / 16 + 1);
        let keys = (0..count).filter_map(|_| {
            let mut parts: Vec<_> = (0..floats).map(|_| float(&mut rng)).collect();
            if has_maps {
                let entries = [
                    (parts.remove(0), float(&mut rng)),
                    (0.5.into(), Value::Null),
                ];
                parts.push(Value::Map(entries.into()));
            }
            parts.push(rng.u64(..spread).into());
            Value::Array(parts).encode(Core).ok()
        });
        let mut keys: Vec<_> = keys.collect();
        keys.sort();
        keys.dedup();
        let (map, offsets) = map_of(keys.clone());
        let keys: Vec<_> = keys
            .iter()
            .map(|it| Value::decode(it, Core).unwrap())
            .collect();
        let wanted = (0..keys.len())
            .find(|&index| keys[..index].iter().any(|it| are_equal(it, &keys[index])))
            .map(|index| offsets[index]);
        assert_eq!(check(&map, Core).err().and_then(|it| it.offset()), wanted);
        assert_eq!(repair(&map, Core).err().and_then(|it| it.offset()), wanted);
        let entries = keys.into_iter().map(|key| (key, Value::Null)).collect();
        assert_eq!(Value::Map(entries).encode(Core).is_err(), wanted.is_some());
        refused += usize::from(wanted.is_some());
    }
    assert!((80..320).contains(&refused), "{refused}");
}

#[test]
fn any_number_of_bare_floats_is_searched_without_allocating() {
    let nan = |payload: u32, is_negative: bool| {
        let bits = 0x7f80_0001 | payload << 1 | u32::from(is_negative) << 31;
        [&[0xfa][..], &bits.to_be_bytes()].concat()
    };
    let keys: Vec<_> = (0..20_000).map(|n| nan(n, n % 2 == 0)).collect();
    let (distinct, _) = map_of(keys.clone());
    let (repeating, offsets) = map_of([keys, vec![nan(19_999, true)]].concat());
    let used = measure(|| {
        check(&distinct, Core).unwrap();
        assert_eq!(
            refusal(check(&repeating, Core)),
            (DUPLICATE, offsets[20_000])
        );
    });
    assert_eq!(used.count_total, 0);
}

/// The signs spell an index, so the sorted order says nothing about the rest of the key.
#[test]
fn keys_shuffled_by_their_signs_are_searched() {
    let key = |signs: u16, number: u16| {
        let zeros = (0..13).flat_map(|bit| [0xf9, u8::from(signs << bit & 0x1000 != 0) << 7, 0]);
        let number = [0x42].into_iter().chain(number.to_be_bytes());
        [0x8e].into_iter().chain(zeros).chain(number).collect()
    };
    let keys: Vec<_> = (0..8000).map(|n| key(n, 9000 - n)).collect();
    check(&map_of(keys.clone()).0, Core).unwrap();
    let (map, offsets) = map_of([keys, vec![key(8000, 5000)]].concat());
    assert_eq!(refusal(check(&map, Core)), (DUPLICATE, offsets[8000]));
}

#[test]
fn the_deepest_keys_fit_a_threads_stack() {
    let limits = Limits::new().with_max_depth(usize::MAX);
    for levels in [250, Limits::DEPTH_CEILING - 1] {
        let key = |zero| [vec![0xa1; levels], hex(zero), vec![0; levels + 1]].concat();
        let input = [vec![0xa2], key("f90000"), key("f98000")].concat();
        let wanted = (DUPLICATE, 2 * levels + 5);
        assert_eq!(refusal(check_with(&input, Core, limits)), wanted);
        assert_eq!(refusal(repair_with(&input, Core, limits)), wanted);
    }
}
