use canon_cbor::{Profile, Value, repair};
use fastrand::Rng;

use crate::invariants;

#[test]
fn mutated_seeds_keep_the_invariants() {
    let mut rng = Rng::with_seed(1);
    let seeds = invariants::seeds();
    for round in 0..20_000 {
        let mut data = seeds[round % seeds.len()].clone();
        for _ in 0..rng.usize(0..4) {
            let at = rng.usize(..data.len());
            let donor = &seeds[rng.usize(..seeds.len())];
            match rng.u8(0..4) {
                0 => data[at] = rng.u8(..),
                1 => data[at] ^= 1 << rng.u8(0..8),
                2 => data.insert(at, donor[rng.usize(..donor.len())]),
                _ => _ = data.remove(at),
            }
        }
        invariants::check(&data);
    }
}

#[test]
fn tiny_inputs_keep_the_invariants() {
    invariants::check(&[]);
    for first in 0..=255 {
        invariants::check(&[first]);
        for second in (0..=255).step_by(3) {
            invariants::check(&[first, second]);
        }
    }
}

#[test]
fn every_sloppy_encoding_of_a_value_repairs_to_the_same_bytes() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..3_000 {
        let value = random_value(&mut rng, 3);
        let mut input = Vec::new();
        write_sloppily(&mut rng, &value, &mut input);
        match (repair(&input, Profile::Core), value.encode(Profile::Core)) {
            (Ok(repaired), Ok(encoded)) => assert_eq!(repaired, encoded, "{value:?}"),
            (Err(left), Err(right)) => {
                assert_eq!([left.code(), right.code()], ["cbor-duplicate-key"; 2]);
            }
            other => panic!("{value:?} gave {other:?}"),
        }
    }
}

fn random_value(rng: &mut Rng, depth: u32) -> Value<'static> {
    let number = rng.u64(..) >> rng.u32(0..64);
    let length = rng.usize(0..5);
    let kind = rng.u8(0..if depth == 0 { 6 } else { 10 });
    let mut child = || random_value(rng, depth - 1);
    match kind {
        0 => Value::Unsigned(number),
        1 => Value::Negative(number),
        2 => number.to_le_bytes().repeat(length).into(),
        3 => "aé€".repeat(length * 2).into(),
        4 => Value::Float(f64::from_bits(number.reverse_bits())),
        5 => Value::Bool(length > 2),
        6 => Value::Tag(number.max(4), Box::new(child())),
        7 => Value::Array((0..length).map(|_| child()).collect()),
        _ => Value::Map((0..length).map(|_| (child(), child())).collect()),
    }
}

/// An encoder that shares nothing with the crate, and takes every liberty that CBOR allows.
fn write_sloppily(rng: &mut Rng, value: &Value<'_>, out: &mut Vec<u8>) {
    let (major, length, parts): (u8, usize, Vec<&Value<'_>>) = match value {
        Value::Unsigned(number) => return write_head(rng, 0, *number, out),
        Value::Negative(number) => return write_head(rng, 1, *number, out),
        Value::Bytes(bytes) => return write_string(rng, 2, bytes, bytes.len() / 3, out),
        Value::Text(text) => return write_string(rng, 3, text.as_bytes(), text.len() / 2, out),
        Value::Bool(value) => return out.push(0xf4 + u8::from(*value)),
        Value::Float(value) => return out.extend([0xfb].into_iter().chain(value.to_be_bytes())),
        Value::Tag(tag, content) => {
            write_head(rng, 6, *tag, out);
            return write_sloppily(rng, content, out);
        }
        Value::Array(items) => (4, items.len(), items.iter().collect()),
        Value::Map(entries) => {
            let mut entries: Vec<_> = entries.iter().map(|(key, value)| [key, value]).collect();
            rng.shuffle(&mut entries);
            (5, entries.len(), entries.concat())
        }
        other => panic!("{other:?} is not generated"),
    };
    let is_indefinite = rng.bool();
    match is_indefinite {
        true => out.push(major << 5 | 31),
        false => write_head(rng, major, length as u64, out),
    }
    for part in parts {
        write_sloppily(rng, part, out);
    }
    out.extend(is_indefinite.then_some(0xff));
}

fn write_string(rng: &mut Rng, major: u8, content: &[u8], cut: usize, out: &mut Vec<u8>) {
    let is_chunked = rng.bool();
    let chunks = if is_chunked {
        vec![&content[..cut], &content[cut..]]
    } else {
        vec![content]
    };
    out.extend(is_chunked.then_some(major << 5 | 31));
    for chunk in chunks {
        write_head(rng, major, chunk.len() as u64, out);
        out.extend(chunk);
    }
    out.extend(is_chunked.then_some(0xff));
}

fn write_head(rng: &mut Rng, major: u8, argument: u64, out: &mut Vec<u8>) {
    let fits = |log: &u8| u128::from(argument) < 1 << (8 << log);
    let log = rng.u8((0..4).find(fits).unwrap()..4);
    out.push(major << 5 | (24 + log));
    out.extend(&argument.to_be_bytes()[8 - (1 << log)..]);
}
