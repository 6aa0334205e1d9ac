//! Seeded comparison with `serde_json` and `serde_jcs`, and inputs at scale.

use canon_json::{Limits, canonicalize, canonicalize_with, check_with};
use fastrand::Rng;
use serde_json::Value;

use crate::{canonical, invariants};

#[test]
fn mutated_seeds_keep_the_invariants_and_the_grammar_of_serde_json() {
    let mut rng = Rng::with_seed(8785);
    let alphabet = b"{}[]:,\"\\u0123456789dDeE.+- \n\x0c\x00\x1f\x7f\xc3\xee\xf0tn";
    let mut accepted = 0;
    for seed in invariants::seeds() {
        (0..=seed.len()).for_each(|len| invariants::check(&seed[..len]));
        for _ in 0..3000 {
            let mut data = seed.clone();
            for _ in 0..rng.usize(1..3) {
                let at = rng.usize(..data.len());
                let byte = *rng.choice(alphabet).unwrap();
                match rng.u8(..4) {
                    0 => data.insert(at, byte),
                    1 => drop(data.remove(at)),
                    2 => data[at] = rng.u8(..),
                    _ => data[at] = byte,
                }
            }
            invariants::check(&data);
            let theirs = serde_json::from_slice::<Value>(&data);
            match canonicalize(&data) {
                Ok(ours) => {
                    assert_eq!(
                        ours.as_bytes(),
                        serde_jcs::to_vec(&theirs.unwrap()).unwrap()
                    );
                    accepted += 1;
                }
                Err(error) => {
                    let only_ours = ["json-duplicate-name", "json-number-overflow"];
                    assert!(
                        theirs.is_err() || only_ours.contains(&error.code()),
                        "{error}"
                    );
                }
            }
        }
    }
    assert!(accepted > 2000, "{accepted}");
}

fn random_text(rng: &mut Rng) -> String {
    let letters = [
        'a',
        'a',
        'a',
        'b',
        '\0',
        '"',
        '\\',
        '/',
        '\n',
        '\x1f',
        ' ',
        '!',
        '#',
        'é',
        '\u{d7ff}',
        '\u{e000}',
        '\u{ffff}',
        '\u{10000}',
        '\u{10ffff}',
    ];
    let mut text = "a".repeat(rng.usize(..2) * rng.usize(..40));
    text.extend((0..rng.usize(..4)).map(|_| rng.choice(letters).unwrap()));
    text
}

fn random_value(rng: &mut Rng, depth: usize) -> Value {
    match rng.u8(..if depth == 0 { 4 } else { 8 }) {
        0 => rng
            .choice([Value::Null, true.into(), false.into()])
            .unwrap(),
        1 => rng.i32(..).into(),
        2 => f64::from_bits(rng.u64(..)).into(),
        3 => random_text(rng).into(),
        4 => (0..rng.usize(..5))
            .map(|_| random_value(rng, depth - 1))
            .collect(),
        _ => (0..rng.usize(..9))
            .map(|_| (random_text(rng), random_value(rng, depth - 1)))
            .collect(),
    }
}

/// Shuffles members, and escapes characters at random.
fn scramble(rng: &mut Rng, value: &Value) -> String {
    match value {
        Value::String(text) if rng.bool() => {
            let escapes: String = text
                .encode_utf16()
                .map(|unit| format!("\\u{unit:04X}"))
                .collect();
            format!("\"{escapes}\"")
        }
        Value::Array(items) => {
            let items: Vec<_> = items.iter().map(|item| scramble(rng, item)).collect();
            format!("[ {} ]", items.join("\t,"))
        }
        Value::Object(members) => {
            let mut members: Vec<_> = members
                .iter()
                .map(|(name, value)| {
                    format!(
                        "{} : {}",
                        scramble(rng, &name.as_str().into()),
                        scramble(rng, value)
                    )
                })
                .collect();
            rng.shuffle(&mut members);
            format!("{{{}\r\n}}", members.join(",\n           "))
        }
        scalar => scalar.to_string(),
    }
}

#[test]
fn random_documents_match_serde_jcs() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..600 {
        let value = random_value(&mut rng, 3);
        let wanted = serde_jcs::to_string(&value).unwrap();
        let text = scramble(&mut rng, &value);
        assert_eq!(canonical(&text), wanted);
        invariants::check(text.as_bytes());
        #[cfg(feature = "serde")]
        assert_eq!(canon_json::to_string(&value).unwrap(), wanted);
    }
}

#[test]
fn a_raised_depth_limit_needs_no_stack() {
    let levels = 100_000;
    let limits = Limits::new().with_max_depth(2 * levels);
    let text = r#"{"b":["#.repeat(levels) + &r#"],"a":0}"#.repeat(levels);
    let wanted = r#"{"a":0,"b":["#.repeat(levels) + &"]}".repeat(levels);
    assert!(canonicalize_with(text.as_bytes(), limits).unwrap().as_str() == wanted);
    assert_eq!(check_with(wanted.as_bytes(), limits), Ok(()));
}

#[test]
fn a_large_object_in_reverse_order_is_sorted() {
    let mut members: Vec<_> = (0..50_000)
        .map(|n| format!(r#""member {n:06}":{n}"#))
        .collect();
    let wanted = format!("{{{}}}", members.join(","));
    members.reverse();
    assert!(canonical(&format!("{{{}}}", members.join(","))) == wanted);
}
