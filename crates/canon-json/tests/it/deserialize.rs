//! Reading through serde.

use std::collections::BTreeMap;
use std::ffi::CString;
use std::fmt::Debug;

use canon_json::{Document, Limits, from_slice, from_slice_with, to_vec};
use fastrand::Rng;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json, value::RawValue};

#[derive(Debug, PartialEq, Serialize, Deserialize)]
enum Shape {
    Unit,
    Newtype(Box<Shape>),
    Tuple(i8, char),
    NoFields(),
    Struct {
        unit: (),
        marker: Marker,
        maybe: Option<Wrapper>,
    },
    Wide(u64, i64, u128, i128),
    Floats(f32, f64),
    Bytes(CString),
    List(Vec<Shape>),
    Keyed(
        BTreeMap<i128, bool>,
        BTreeMap<Wrapper, ()>,
        BTreeMap<bool, u8>,
    ),
    Flat(Flat),
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Marker;

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
struct Wrapper(u16);

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Flat {
    adjacent: Adjacent,
    #[serde(flatten)]
    rest: BTreeMap<String, Untagged>,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
enum Untagged {
    Integer(i32),
    Float(f64),
    Text(String),
    Internal(Internal),
    Nothing,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "type")]
enum Internal {
    Point { x: u8 },
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "type", content = "content")]
enum Adjacent {
    Off,
    Pair(u8, u8),
}

fn shape(rng: &mut Rng, depth: u8) -> Shape {
    let length = rng.usize(..4);
    match rng.u8(..if depth == 0 { 9 } else { 13 }) {
        0 => Shape::Unit,
        1 => Shape::Tuple(rng.i8(..), rng.char(..)),
        2 => Shape::NoFields(),
        3 => Shape::Struct {
            unit: (),
            marker: Marker,
            maybe: rng.bool().then(|| Wrapper(rng.u16(..))),
        },
        4 => wide(rng),
        5 => {
            let (single, double) = (f32::from_bits(rng.u32(..)), f64::from_bits(rng.u64(..)));
            let whole = rng.i64(..) as f64;
            Shape::Floats(
                if single.is_finite() { single } else { 0.5 },
                if double.is_finite() && rng.bool() {
                    double
                } else {
                    whole
                },
            )
        }
        6 => Shape::Bytes(
            CString::new((0..length).map(|_| rng.u8(1..)).collect::<Vec<_>>()).unwrap(),
        ),
        7 => Shape::Keyed(
            (0..length)
                .map(|_| (rng.i128(..) >> rng.u8(..128), rng.bool()))
                .collect(),
            (0..length).map(|_| (Wrapper(rng.u16(..)), ())).collect(),
            (0..length).map(|_| (rng.bool(), rng.u8(..))).collect(),
        ),
        8 => Shape::Flat(Flat {
            adjacent: if rng.bool() {
                Adjacent::Off
            } else {
                Adjacent::Pair(1, rng.u8(..))
            },
            rest: (0..length)
                .map(|_| (rng.char(..'\u{100}').to_string(), untagged(rng)))
                .collect(),
        }),
        9 => Shape::Newtype(Box::new(shape(rng, depth - 1))),
        _ => Shape::List((0..length).map(|_| shape(rng, depth - 1)).collect()),
    }
}

fn untagged(rng: &mut Rng) -> Untagged {
    match rng.u8(..5) {
        0 => Untagged::Integer(rng.i32(..)),
        1 => Untagged::Float(rng.f64()),
        2 => Untagged::Text(rng.char(..'\u{100}').into()),
        3 => Untagged::Internal(Internal::Point { x: rng.u8(..) }),
        _ => Untagged::Nothing,
    }
}

/// A type that reads no input however far it recurses.
#[derive(Debug, Deserialize)]
struct Endless(#[expect(dead_code)] Option<Box<Endless>>);

#[derive(Debug, Deserialize)]
#[serde(try_from = "String")]
struct Refused;

impl TryFrom<String> for Refused {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        Err(format!("no {text}"))
    }
}

#[derive(Debug, PartialEq, Deserialize)]
struct Chain {
    a: Option<Box<Chain>>,
}

/// Integers of up to 15 significant digits, all of which the canonical form keeps.
fn wide(rng: &mut Rng) -> Shape {
    let digits = rng.i64(0..10_i64.pow(15));
    let scaled = i128::from(digits) * 10_i128.pow(rng.u32(..24));
    Shape::Wide(
        digits.unsigned_abs() * 10_000,
        -digits * 1000,
        scaled.unsigned_abs(),
        -scaled,
    )
}

/// The offset and path at which canonical text does not fit `T`.
#[track_caller]
fn misfit<T: DeserializeOwned + Debug>(text: &str) -> String {
    let error = from_slice::<T>(text.as_bytes()).unwrap_err();
    assert_eq!(error.code(), "json-deserialize");
    format!("{}{}", error.offset().unwrap(), error.path().unwrap())
}

fn loose<T: DeserializeOwned>(text: &str) -> Result<T, &'static str> {
    let document = Document::parse(text.as_bytes()).unwrap();
    document.deserialize().map_err(|error| error.code())
}

#[test]
fn whatever_is_written_reads_back_equal() {
    let mut rng = Rng::with_seed(12);
    for _ in 0..3000 {
        let value = shape(&mut rng, 3);
        assert_eq!(from_slice(&to_vec(&value).unwrap()), Ok(value));
    }
}

#[test]
fn strings_and_raw_values_are_borrowed() {
    let (text, bytes, raw): (&str, &[u8], &RawValue) = from_slice(br#"["a","b",{"c":1}]"#).unwrap();
    assert_eq!((text, bytes, raw.get()), ("a", &b"b"[..], r#"{"c":1}"#));
    assert_eq!(
        from_slice::<&str>(br#""\n""#).unwrap_err().code(),
        "json-deserialize"
    );
}

#[test]
fn the_short_name_demands_canonical_text() {
    let error = from_slice::<(bool, u8)>(b"[0,1.0]").unwrap_err();
    assert_eq!(
        (error.code(), error.offset()),
        ("json-non-canonical-number", Some(3))
    );
    let text = r#"{ "b": [1.0, -0, 25e-1, 1e19], "a": "\u0061" }"#;
    assert_eq!(
        loose(text),
        Ok(json!({"a": "a", "b": [1, 0, 2.5, 10_u64.pow(19)]}))
    );
    assert_eq!(loose::<u64>("9007199254740993"), Err("json-unsafe-integer"));
    assert_eq!(
        loose::<Value>("9007199254740993"),
        Err("json-unsafe-integer")
    );
    for inexact in ["9007199254740993.0", "1.00000000000000000001", "1e-400"] {
        assert_eq!(loose::<u64>(inexact), Err("json-deserialize"));
    }
}

#[test]
fn nothing_is_rounded_converted_or_left_over() {
    assert_eq!(misfit::<Vec<u8>>("[0,256]"), "3/1");
    assert_eq!(misfit::<u8>("1.5"), "0");
    assert_eq!(misfit::<u128>("1e+39"), "0");
    assert_eq!(from_slice(b"0.1"), Ok(0.1_f32));
    for wider in ["16777217", "0.123456789012", "1e+39", "1e-60"] {
        assert_eq!(misfit::<f32>(wider), "0");
    }
    assert_eq!(misfit::<(u8, u8)>("[1,2,3]"), "5/2");
    assert_eq!(misfit::<Chain>(r#"{"a":[null]}"#), "5/a");
    assert_eq!(misfit::<Shape>(r#"{"Unit":null}"#), "0");
    assert_eq!(misfit::<Shape>(r#"{"List":[],"Unit":null}"#), "0");
    assert_eq!(misfit::<Shape>(r#"{"Struct":{"unit":null}}"#), "10/Struct");
    for name in ["01", "+1", "-0", "1.0", "256"] {
        assert_eq!(
            misfit::<BTreeMap<i8, u8>>(&format!(r#"{{"{name}":0}}"#)),
            format!("1/{name}")
        );
    }
    assert_eq!(misfit::<Endless>("0"), "0");
    let reserved = "$serde_json::private::RawValue";
    assert_eq!(
        misfit::<Value>(&format!(r#"{{"{reserved}":"1"}}"#)),
        format!("1/{reserved}")
    );
}

#[test]
fn a_types_own_error_has_a_place_and_stays_text() {
    let read = from_slice::<BTreeMap<String, Vec<Refused>>>(br#"{"a":[],"b/~":["\u001bc"]}"#);
    assert_eq!(
        read.unwrap_err().to_string(),
        r#"no \u{1b}c (at "/b~1~0/0", byte 15)"#
    );
}

#[test]
fn a_part_is_read_with_its_place_in_the_whole() {
    let document = Document::parse(br#"{"body": [1, true]}"#).unwrap();
    let body = document.root().get("body").unwrap();
    assert_eq!(body.deserialize(), Ok((1, true)));
    let error = body.deserialize::<Vec<u8>>().unwrap_err();
    assert_eq!((error.offset(), error.path()), (Some(13), Some("/body/1")));
}

#[test]
fn the_deepest_input_fits_the_stack_of_a_spawned_thread() {
    let limits = Limits::new().with_max_depth(usize::MAX);
    let read = move || {
        let nested = |open: &str, core, levels| {
            format!("{}{core}{}", open.repeat(levels), "}".repeat(levels))
        };
        let objects = |levels| nested(r#"{"a":"#, "null", levels);
        from_slice_with::<Chain>(objects(1024).as_bytes(), limits).unwrap();
        // Its frames grow with `preserve_order`.
        from_slice_with::<Value>(objects(512).as_bytes(), limits).unwrap();
        let variants = nested(r#"{"Newtype":"#, r#""Unit""#, 1024);
        from_slice_with::<Shape>(variants.as_bytes(), limits).unwrap();
        from_slice_with::<Chain>(objects(100_000).as_bytes(), limits).unwrap_err()
    };
    let thread = std::thread::Builder::new().stack_size(2 << 20).spawn(read);
    let error = thread.unwrap().join().unwrap();
    assert_eq!(
        (error.code(), error.offset()),
        ("json-too-deep", Some(5120))
    );
}

#[test]
fn a_type_with_large_frames_is_refused_before_the_stack_ends() {
    #[derive(Debug)]
    struct Bulky;
    impl<'de> Deserialize<'de> for Bulky {
        fn deserialize<D: serde::Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
            let ballast = std::hint::black_box([0_u8; 4096]);
            Vec::<Self>::deserialize(from)?;
            std::hint::black_box(&ballast);
            Ok(Self)
        }
    }
    let limits = Limits::new().with_max_depth(1024);
    let read = move || {
        from_slice_with::<Bulky>(&[[b'['; 1000], [b']'; 1000]].concat(), limits).unwrap_err()
    };
    let thread = std::thread::Builder::new().stack_size(2 << 20).spawn(read);
    assert_eq!(thread.unwrap().join().unwrap().code(), "json-too-deep");
}

#[test]
fn an_enums_tag_is_offered_before_its_content() {
    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    #[serde(tag = "type", content = "data")]
    enum Amount {
        Wide(u128),
        Single(f32),
    }
    let wide = Amount::Wide(10_u128.pow(30));
    assert_eq!(from_slice(&to_vec(&wide).unwrap()), Ok(wide));
    let beside_others = br#"{"a":1,"data":5,"type":"Wide","z":2}"#;
    assert_eq!(from_slice(beside_others), Ok(Amount::Wide(5)));
    let error = from_slice::<Amount>(br#"{"data":1e+300,"type":"Single"}"#).unwrap_err();
    assert_eq!(error.path(), Some("/data"));
}
