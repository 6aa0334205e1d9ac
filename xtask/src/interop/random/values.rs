//! Random numbers, text, CBOR and JSON, weighted toward the places where encodings change.

use std::collections::BTreeMap;
use std::iter::repeat_with;

use fastrand::Rng;
use serde_json::Value;

use crate::suites::support::cbor;

/// What a random CBOR item may hold.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Cbor {
    /// Canonical already, and without floats: fit for a signed payload.
    Canonical,
    /// Any keys, floats, tags, long heads and indefinite lengths.
    Loose,
    /// As loose, but with text keys and no tags.
    LooseDag,
}

pub(super) fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}

/// Up to `most` results of `make`.
pub(super) fn some<T>(rng: &mut Rng, most: usize, mut make: impl FnMut(&mut Rng) -> T) -> Vec<T> {
    (0..rng.usize(..=most)).map(|_| make(rng)).collect()
}

pub(super) fn bytes<const N: usize>(rng: &mut Rng) -> [u8; N] {
    std::array::from_fn(|_| rng.u8(..))
}

/// An integer of at most `bits` bits, each length as likely as another.
pub(super) fn uint(rng: &mut Rng, bits: u32) -> u64 {
    rng.u64(..) >> rng.u32(64 - bits..64)
}

/// A signed integer that fits in `bits` bits.
pub(super) fn int(rng: &mut Rng, bits: u32) -> i64 {
    rng.i64(..) >> rng.u32(64 - bits..64)
}

/// A finite double: any bit pattern, a short decimal, a binary fraction, or next to a power of ten.
pub(crate) fn double(rng: &mut Rng) -> f64 {
    let decimal =
        |digits: i64, exponent: i32| format!("{digits}e{exponent}").parse().unwrap_or(0.0);
    let double = match rng.u8(..8) {
        0 => decimal(int(rng, 57), rng.i32(-25..25)),
        1 => f64::from(rng.i16(..) >> rng.u8(..16)) * 2_f64.powi(rng.i32(-30..70)),
        2 => f64::from(f32::from_bits(rng.u32(..))),
        3 => f64::from_bits(decimal(1, rng.i32(-323..309)).to_bits() + rng.u64(..3) - 1),
        _ => f64::from_bits(rng.u64(..)),
    };
    if double.is_finite() {
        double
    } else {
        self::double(rng)
    }
}

/// Text from the ranges that escape, or that sort differently as UTF-8 and UTF-16.
pub(super) fn text(rng: &mut Rng) -> String {
    let most = pick(rng, &[2, 8, 30]);
    let characters = some(rng, most, |rng| match rng.u8(..10) {
        0 => rng.char('\0'..'\u{100}'),
        1 => rng.char('\u{e000}'..'\u{fdd0}'),
        2 => rng.char('\u{10000}'..'\u{1fffe}'),
        _ => rng.char(' '..='~'),
    });
    characters.into_iter().collect()
}

pub(super) fn word(rng: &mut Rng) -> String {
    let length = rng.usize(1..30);
    repeat_with(|| rng.alphanumeric()).take(length).collect()
}

pub(super) fn cbor_item(rng: &mut Rng, style: Cbor, depth: u8) -> Vec<u8> {
    match rng.u8(..if depth == 0 { 6 } else { 9 }) {
        0 | 1 => {
            let (major, argument) = (rng.u8(..2), uint(rng, 64));
            head(rng, style, major, argument)
        }
        2 => cbor::bytes(some(rng, 40, |rng| rng.u8(..))),
        3 => vec![pick(rng, &[0xf4, 0xf5, 0xf6])],
        4 if style != Cbor::Canonical => cbor::double(double(rng)),
        6 => {
            let items = some(rng, 5, |rng| cbor_item(rng, style, depth - 1));
            container(rng, style, 4, &items)
        }
        7 => cbor_map(rng, style, depth - 1),
        // Low tags restrict their content.
        8 if style == Cbor::Loose => cbor::tag(rng.u64(70_000..), cbor_item(rng, style, depth - 1)),
        _ => cbor::text(&text(rng)),
    }
}

pub(super) fn cbor_map(rng: &mut Rng, style: Cbor, depth: u8) -> Vec<u8> {
    let entries = some(rng, 6, |rng| {
        let key = match (style, rng.bool()) {
            (Cbor::LooseDag, _) | (_, true) => cbor::text(&text(rng)),
            _ => cbor::int(int(rng, 34)),
        };
        (key, cbor_item(rng, style, depth))
    });
    let sorted = BTreeMap::from_iter(entries).into_iter();
    let mut entries: Vec<_> = sorted.map(|(key, value)| [key, value].concat()).collect();
    if style != Cbor::Canonical {
        rng.shuffle(&mut entries);
    }
    container(rng, style, 5, &entries)
}

fn container(rng: &mut Rng, style: Cbor, major: u8, items: &[Vec<u8>]) -> Vec<u8> {
    if style != Cbor::Canonical && rng.bool() {
        [vec![major << 5 | 31], items.concat(), vec![0xff]].concat()
    } else {
        [head(rng, style, major, items.len() as u64), items.concat()].concat()
    }
}

fn head(rng: &mut Rng, style: Cbor, major: u8, argument: u64) -> Vec<u8> {
    if style != Cbor::Canonical && rng.bool() {
        [&[major << 5 | 27][..], &argument.to_be_bytes()].concat()
    } else {
        cbor::head(major, argument)
    }
}

/// The text of an object, with its members in no order and spaces between them.
pub(super) fn json_object(rng: &mut Rng, depth: u8) -> String {
    let members = BTreeMap::from_iter(some(rng, 6, |rng| (text(rng), json_value(rng, depth))));
    let members = members
        .into_iter()
        .map(|(name, value)| format!("{} : {value}", Value::from(name)));
    let mut members: Vec<_> = members.collect();
    rng.shuffle(&mut members);
    format!("{{ {} }}", members.join(",\n"))
}

fn json_value(rng: &mut Rng, depth: u8) -> String {
    match rng.u8(..if depth == 0 { 4 } else { 6 }) {
        0 => pick(rng, &["null", "true", "false"]).into(),
        1 => int(rng, 53).to_string(),
        2 => format!("{:e}", double(rng)),
        3 => Value::from(text(rng)).to_string(),
        4 => format!(
            "[{}]",
            some(rng, 5, |rng| json_value(rng, depth - 1)).join(", ")
        ),
        _ => json_object(rng, depth - 1),
    }
}
