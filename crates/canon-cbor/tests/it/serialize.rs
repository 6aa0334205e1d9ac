use canon_cbor::Profile::{Core, DagCbor};
use canon_cbor::{Limits, diagnostic, to_vec, to_vec_with};
use serde::ser::{Error as _, SerializeStruct};
use serde::{Serialize, Serializer};

use crate::hex;

fn shown(value: &impl Serialize) -> String {
    diagnostic(&to_vec(value, Core).unwrap()).unwrap()
}

#[test]
fn struct_fields_are_sorted() {
    #[derive(Serialize)]
    struct Declared {
        b: u8,
        a: u8,
    }
    assert_eq!(
        to_vec(&Declared { b: 0, a: 0 }, DagCbor).unwrap(),
        hex("a2 6161 00 6162 00")
    );
    let sorted_as_text = std::collections::BTreeMap::from([("aa", 0), ("b", 0)]);
    assert_eq!(
        to_vec(&sorted_as_text, Core).unwrap(),
        hex("a2 6162 00 626161 00")
    );
}

#[test]
fn the_data_model_has_its_usual_shapes() {
    #[derive(Serialize)]
    enum Shape {
        Unit,
        Newtype(i8),
        Tuple(char, ()),
        Struct { y: Option<f32>, x: Option<bool> },
    }
    let shapes = [
        Shape::Unit,
        Shape::Newtype(-1),
        Shape::Tuple('é', ()),
        Shape::Struct {
            y: Some(1.5),
            x: None,
        },
    ];
    let expected =
        r#"["Unit", {"Newtype": -1}, {"Tuple": ["é", null]}, {"Struct": {"x": null, "y": 1.5}}]"#;
    assert_eq!(shown(&shapes), expected);
    assert_eq!(shown(&c"hi"), "h'6869'");
}

#[test]
fn wide_integers_become_bignums_only_when_they_must() {
    let edge = 1_i128 << 64;
    let expected =
        "84 1bffffffffffffffff c249010000000000000000 3bffffffffffffffff c349010000000000000000";
    assert_eq!(
        to_vec(&(edge - 1, edge, -edge, -edge - 1), Core).unwrap(),
        hex(expected)
    );
}

#[test]
fn nothing_is_silently_lost() {
    #[derive(Serialize)]
    struct Inner {
        a: u8,
    }
    #[derive(Serialize)]
    struct Outer {
        a: u8,
        #[serde(flatten)]
        inner: Inner,
    }
    struct Failing;
    impl Serialize for Failing {
        fn serialize<S: Serializer>(&self, _: S) -> Result<S::Ok, S::Error> {
            Err(S::Error::custom("no"))
        }
    }
    let twice = Outer {
        a: 0,
        inner: Inner { a: 1 },
    };
    assert_eq!(
        to_vec(&twice, Core).unwrap_err().code(),
        "cbor-duplicate-key"
    );
    assert_eq!(
        to_vec(&[[f64::NAN]], DagCbor).unwrap_err().code(),
        "cbor-non-finite-float"
    );
    assert_eq!(
        to_vec(&[Failing], Core).unwrap_err().code(),
        "cbor-serialize"
    );
}

/// Serializes as serde_json's numbers do under `arbitrary_precision`.
struct NumberToken(&'static str);

impl Serialize for NumberToken {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        const TOKEN: &str = "$serde_json::private::Number";
        let mut number = serializer.serialize_struct(TOKEN, 1)?;
        number.serialize_field(TOKEN, self.0)?;
        number.end()
    }
}

#[test]
fn json_numbers_are_numbers_under_any_feature() {
    let cases = [
        ("1", "01"),
        ("-1", "20"),
        ("1.0", "f93c00"),
        ("1e2", "f95640"),
        ("18446744073709551615", "1bffffffffffffffff"),
        ("18446744073709551616", "fa5f800000"),
    ];
    let flat = Limits::new().with_max_depth(0);
    for (text, bytes) in cases {
        let parsed: serde_json::Value = text.parse().unwrap();
        assert_eq!(
            to_vec_with(&parsed, Core, flat).unwrap(),
            hex(bytes),
            "{text}"
        );
        assert_eq!(
            to_vec_with(&NumberToken(text), Core, flat).unwrap(),
            hex(bytes),
            "{text}"
        );
    }
    assert_eq!(to_vec(&NumberToken("-0"), Core).unwrap(), hex("f98000"));
    assert_eq!(
        to_vec(&NumberToken("1e999"), Core).unwrap_err().code(),
        "cbor-out-of-range"
    );
}

#[test]
fn an_endless_value_stops_at_the_depth_limit() {
    struct Endless;
    impl Serialize for Endless {
        fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            serializer.collect_map([(0, Endless)])
        }
    }
    let highest = Limits::new().with_max_depth(usize::MAX);
    assert_eq!(
        to_vec_with(&Endless, Core, highest).unwrap_err().code(),
        "cbor-too-deep"
    );
}
