use std::cell::Cell;
use std::collections::BTreeMap;

use canon_json::{Limits, to_string, to_vec, to_vec_with};
use serde::ser::{Error as _, SerializeStruct};
use serde::{Serialize, Serializer};
use serde_json::value::RawValue;
use serde_json::{Value, json};

#[track_caller]
fn refused(value: &(impl Serialize + ?Sized), code: &str, path: &str) {
    let error = to_vec(value).unwrap_err();
    assert_eq!(
        (error.code(), error.path(), error.offset()),
        (code, Some(path), None)
    );
}

struct Pairs<K>(Vec<(K, u8)>);

impl<K: Serialize> Serialize for Pairs<K> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(key, value)| (key, value)))
    }
}

#[derive(Serialize)]
enum Shape<T> {
    Unit,
    Newtype(T),
    Tuple(u8, T),
    Struct { z: T, a: () },
}

#[derive(Serialize)]
struct Wrapper<T>(T);

#[derive(Serialize)]
struct Pair<T>(char, Option<T>);

#[test]
fn every_shape_is_laid_out_as_serde_json_does() {
    let value = (
        [
            Shape::Unit,
            Shape::Newtype(1.0),
            Shape::Tuple(1, 1e21),
            Shape::Struct { z: -0.0, a: () },
        ],
        Wrapper(Pair('\n', Some(-5_i128))),
        Pair::<u8>('é', None),
        c"ab",
        [0_u8; 0],
    );
    let text = serde_json::to_string(&value).unwrap();
    assert_eq!(to_string(&value).unwrap(), crate::canonical(&text));
    assert_eq!(to_string(&0.1_f32).unwrap(), "0.10000000149011612");
}

#[test]
fn nan_and_infinity_are_refused_at_any_depth() {
    refused(&f64::NAN, "json-not-finite", "");
    refused(&[f64::NAN], "json-not-finite", "/0");
    refused(
        &Wrapper(Pair('a', Some(f32::INFINITY))),
        "json-not-finite",
        "/1",
    );
    refused(&Shape::Newtype(f64::NAN), "json-not-finite", "/Newtype");
    refused(&Shape::Tuple(0, f64::NAN), "json-not-finite", "/Tuple/1");
    refused(
        &Shape::Struct {
            z: f64::NEG_INFINITY,
            a: (),
        },
        "json-not-finite",
        "/Struct/z",
    );
    refused(
        &BTreeMap::from([("a/~", [0.0, f64::NAN])]),
        "json-not-finite",
        "/a~1~0/1",
    );
}

#[test]
fn integers_that_would_change_are_refused() {
    refused(&[9007199254740993_u64], "json-unsafe-integer", "/0");
    refused(&json!({"n": 1_u64 << 60}), "json-unsafe-integer", "/n");
    refused(&i64::MIN, "json-unsafe-integer", "");
    refused(&i128::MIN, "json-unsafe-integer", "");
    refused(&u128::MAX, "json-unsafe-integer", "");
    let kept = (-1_i64 << 53, 1152921504606847000_u64, 10_u128.pow(30));
    assert_eq!(
        to_string(&kept).unwrap(),
        "[-9007199254740992,1152921504606847000,1e+30]"
    );
}

#[test]
fn keys_keep_their_digits_and_never_collide() {
    let near = Pairs(vec![(1_u64 << 53, 0), ((1 << 53) + 1, 1)]);
    assert_eq!(
        to_string(&near).unwrap(),
        r#"{"9007199254740992":0,"9007199254740993":1}"#
    );
    let mixed = Pairs(vec![
        (json!(true), 0),
        (json!(2.0), 1),
        (json!("\u{e000}"), 2),
        (json!("𐀀"), 3),
    ]);
    assert_eq!(
        to_string(&mixed).unwrap(),
        "{\"2\":1,\"true\":0,\"𐀀\":3,\"\u{e000}\":2}"
    );
    refused(
        &Pairs(vec![(json!(1), 0), (json!("1"), 1)]),
        "json-duplicate-name",
        "/1",
    );
    refused(&[Pairs(vec![([1], 0)])], "json-serialize", "/0");
    refused(&Pairs(vec![(f64::NAN, 0)]), "json-serialize", "");
}

#[test]
fn fields_that_share_a_name_are_refused() {
    #[derive(Serialize)]
    struct Flattened {
        a: u8,
        #[serde(flatten)]
        rest: Value,
    }
    #[derive(Serialize)]
    #[serde(tag = "a")]
    struct Tagged {
        a: u8,
    }
    #[derive(Serialize)]
    enum Renamed {
        Variant {
            a: u8,
            #[serde(rename = "a")]
            b: u8,
        },
    }
    refused(
        &Flattened {
            a: 0,
            rest: json!({"a": 1}),
        },
        "json-duplicate-name",
        "/a",
    );
    refused(&Tagged { a: 0 }, "json-duplicate-name", "/a");
    refused(
        &Renamed::Variant { a: 0, b: 1 },
        "json-duplicate-name",
        "/Variant/a",
    );
}

#[test]
fn raw_values_are_held_to_the_rules_for_text() {
    let raw = |text: &str| [RawValue::from_string(text.into()).unwrap()];
    let text =
        r#"{"b": [0.9999999999999999, null, true], "a": {"$serde_json::private::Number": "1"}}"#;
    assert_eq!(
        to_string(&raw(text)).unwrap(),
        format!("[{}]", crate::canonical(text))
    );
    refused(&raw(r#"{"a":0,"a":1}"#), "json-duplicate-name", "/0");
    refused(&raw("9007199254740993"), "json-unsafe-integer", "/0");
    refused(&raw("1e999"), "json-number-overflow", "/0");
}

#[test]
fn the_features_of_serde_json_change_nothing() {
    /// What a `Number` does when `arbitrary_precision` is on.
    struct Number(&'static str);
    impl Serialize for Number {
        fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            let mut carrier = serializer.serialize_struct("$serde_json::private::Number", 1)?;
            carrier.serialize_field("$serde_json::private::Number", self.0)?;
            carrier.end()
        }
    }
    assert_eq!(to_string(&[Number("1.0")]).unwrap(), "[1]");
    refused(&[Number("9007199254740993")], "json-unsafe-integer", "/0");
    let value: Value = serde_json::from_str(r#"{"b":1.0,"a":0}"#).unwrap();
    assert_eq!(to_string(&value).unwrap(), r#"{"a":0,"b":1}"#);
}

#[test]
fn a_value_is_serialised_once_and_its_own_error_is_kept() {
    struct Once(Cell<bool>);
    impl Serialize for Once {
        fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            if self.0.replace(true) {
                Err(S::Error::custom("used up"))
            } else {
                serializer.serialize_u8(1)
            }
        }
    }
    let value = [Once(Cell::new(false))];
    assert_eq!(to_string(&value).unwrap(), "[1]");
    refused(&value, "json-serialize", "/0");
    assert!(to_vec(&value).unwrap_err().to_string().contains("used up"));
}

#[test]
fn limits_count_as_they_do_for_text() {
    let raw = RawValue::from_string("[{}]".into()).unwrap();
    let value = Shape::Tuple(0, Shape::Newtype(Shape::Struct { z: raw, a: () }));
    let text = to_vec_with(&value, Limits::new().with_max_depth(7)).unwrap();
    let six = Limits::new().with_max_depth(6);
    assert_eq!(
        canon_json::check_with(&text, six).unwrap_err().code(),
        "json-too-deep"
    );
    assert_eq!(
        to_vec_with(&value, six).unwrap_err().code(),
        "json-too-deep"
    );

    assert!(to_vec_with(&value, Limits::new().with_max_size(text.len())).is_ok());
    let error = to_vec_with(&value, Limits::new().with_max_size(text.len() - 1)).unwrap_err();
    assert_eq!(error.code(), "json-too-large");
}
