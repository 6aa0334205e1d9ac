//! Reading through serde.

use std::collections::BTreeMap;
use std::ffi::CString;
use std::fmt::Debug;

use canon_cbor::Profile::{Core, DagCbor};
use canon_cbor::{Limits, from_slice, from_slice_with, to_vec};
use fastrand::Rng;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer, Serialize};

use crate::{hex, refusal};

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

fn wide(rng: &mut Rng) -> Shape {
    let shift = rng.u8(..128);
    Shape::Wide(
        rng.u64(..),
        rng.i64(..),
        rng.u128(..) >> shift,
        rng.i128(..) >> shift,
    )
}

/// The offset at which canonical bytes do not fit `T`.
#[track_caller]
fn misfit<T: DeserializeOwned + Debug>(bytes: &str) -> usize {
    let (code, offset) = refusal(from_slice::<T>(&hex(bytes), Core));
    assert_eq!(code, "cbor-deserialize");
    offset
}

#[test]
fn whatever_is_written_reads_back_equal() {
    let mut rng = Rng::with_seed(12);
    for _ in 0..3000 {
        let value = shape(&mut rng, 3);
        assert_eq!(from_slice(&to_vec(&value, Core).unwrap(), Core), Ok(value));
    }
    let ends = (u128::MAX, i128::MIN, -1_i128 << 64, f32::INFINITY);
    assert_eq!(from_slice(&to_vec(&ends, Core).unwrap(), Core), Ok(ends));
    assert_eq!(
        from_slice(&to_vec(&0.1_f32, DagCbor).unwrap(), DagCbor),
        Ok(0.1_f32)
    );
    let signalling = from_slice::<f32>(&hex("fa 7f800001"), Core).unwrap();
    assert_eq!(signalling.to_bits(), 0x7f80_0001);
}

#[test]
fn strings_are_borrowed() {
    let bytes = hex("82 6161 41ff");
    assert_eq!(
        from_slice::<(&str, &[u8])>(&bytes, Core),
        Ok(("a", &[0xff][..]))
    );
}

#[test]
fn the_checker_speaks_before_the_type() {
    let read = from_slice::<(bool, u8)>(&hex("82 00 1801"), Core);
    assert_eq!(refusal(read), ("cbor-non-shortest-head", 2));
}

#[test]
fn nothing_is_rounded_converted_or_left_over() {
    assert_eq!(misfit::<Vec<u8>>("82 00 190100"), 2);
    assert_eq!(misfit::<f32>("fb 3fb999999999999a"), 0);
    assert_eq!(misfit::<f64>("1b 0020000000000001"), 0);
    assert_eq!(misfit::<u8>("f9 3c00"), 0);
    assert_eq!(misfit::<u128>(&format!("c2 51 01{}", "00".repeat(16))), 0);
    assert_eq!(misfit::<i128>(&format!("c3 50 80{}", "00".repeat(15))), 0);
    assert_eq!(misfit::<String>("41 61"), 0);
    assert_eq!(misfit::<(u8, u8)>("83 01 02 03"), 3);
    assert_eq!(misfit::<u8>("c1 00"), 0);
    assert_eq!(misfit::<serde_json::Value>("81 c1 00"), 1);
    assert_eq!(misfit::<serde_json::Value>("81 f97e00"), 1);
    assert_eq!(misfit::<serde_json::Value>("3b ffffffffffffffff"), 0);
    assert_eq!(misfit::<Option<u8>>("f7"), 0);
    assert_eq!(misfit::<Chain>("81 f6"), 0);
    assert_eq!(misfit::<Chain>("a1 00 f6"), 1);
    assert_eq!(misfit::<Shape>("a1 64556e6974 f6"), 0);
    assert_eq!(misfit::<Shape>("a1 655475706c65 83 01 6161 00"), 11);
    assert_eq!(misfit::<Endless>("00"), 0);
    let reserved = BTreeMap::from([("$serde_json::private::Number", "1")]);
    let read = from_slice::<serde_json::Value>(&to_vec(&reserved, Core).unwrap(), Core);
    assert_eq!(refusal(read), ("cbor-deserialize", 1));
}

#[test]
fn a_types_own_error_has_a_place_and_stays_text() {
    let error = from_slice::<(u8, Refused)>(&hex("82 00 621b63"), Core).unwrap_err();
    assert_eq!(error.to_string(), r"no \u{1b}c (at byte 2)");
}

#[test]
fn reading_goes_on_after_an_item_that_a_type_gave_up() {
    #[derive(Debug, PartialEq)]
    struct Lenient(Option<Vec<u8>>);
    impl<'de> Deserialize<'de> for Lenient {
        fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
            Ok(Self(Vec::deserialize(from).ok()))
        }
    }
    assert_eq!(
        from_slice(&hex("82 83 01 f6 02 07"), Core),
        Ok((Lenient(None), 7))
    );
}

#[test]
fn a_link_is_exactly_one_cid() {
    #[derive(Debug, PartialEq, Deserialize)]
    struct Flattened {
        #[serde(flatten)]
        links: BTreeMap<String, cid::Cid>,
    }
    let cid = cid::Cid::try_from(hex("01 55 00 01 ff")).unwrap();
    assert_eq!(from_slice(&hex("d82a 46 00 01550001ff"), DagCbor), Ok(cid));
    let flat: Flattened = from_slice(&hex("a1 6161 d82a 46 00 01550001ff"), DagCbor).unwrap();
    assert_eq!(flat.links["a"], cid);
    for bytes in [
        "d82a 47 00 01550001ff 00",
        "d82a 47 00 01d5000001ff",
        "45 01550001ff",
        "d82a 00",
    ] {
        assert_eq!(misfit::<cid::Cid>(bytes), 0);
    }
    assert_eq!(misfit::<CString>("d82a 46 00 01550001ff"), 0);
}

#[test]
fn the_deepest_input_fits_the_stack_of_a_spawned_thread() {
    let limits = Limits::new().with_max_depth(usize::MAX);
    let read = move || {
        let maps = |levels| hex(&format!("{}f6", "a16161".repeat(levels)));
        from_slice_with::<Chain>(&maps(1024), Core, limits).unwrap();
        // Its frames grow with `preserve_order`.
        from_slice_with::<serde_json::Value>(&maps(512), Core, limits).unwrap();
        let variants = hex(&format!("{}64556e6974", "a1674e657774797065".repeat(1024)));
        from_slice_with::<Shape>(&variants, Core, limits).unwrap();
        refusal(from_slice_with::<Chain>(&maps(100_000), Core, limits))
    };
    let thread = std::thread::Builder::new().stack_size(2 << 20).spawn(read);
    assert_eq!(thread.unwrap().join().unwrap(), ("cbor-too-deep", 3072));
}

#[test]
fn a_type_with_large_frames_is_refused_before_the_stack_ends() {
    #[derive(Debug)]
    struct Bulky;
    impl<'de> Deserialize<'de> for Bulky {
        fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
            let ballast = std::hint::black_box([0_u8; 4096]);
            Vec::<Self>::deserialize(from)?;
            std::hint::black_box(&ballast);
            Ok(Self)
        }
    }
    let limits = Limits::new().with_max_depth(1024);
    let read = move || {
        from_slice_with::<Bulky>(&hex(&("81".repeat(1000) + "80")), Core, limits).unwrap_err()
    };
    let thread = std::thread::Builder::new().stack_size(2 << 20).spawn(read);
    assert_eq!(thread.unwrap().join().unwrap().code(), "cbor-too-deep");
}

#[test]
fn an_enums_tag_is_offered_before_its_content() {
    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    #[serde(tag = "type", content = "data")]
    enum Amount {
        Wide(u128),
        Single(f32),
        Nested { inner: Box<Amount>, note: String },
    }
    let inner = Box::new(Amount::Wide(u128::MAX));
    let nested = (
        Amount::Nested {
            inner,
            note: "x".into(),
        },
        7,
    );
    assert_eq!(
        from_slice(&to_vec(&nested, Core).unwrap(), Core),
        Ok(nested)
    );
    // [{"a": 1, "data": 5, "type": "Wide", "later": 2}, 7]
    let beside_others = b"\x82\xa4\x61a\x01\x64data\x05\x64type\x64Wide\x65later\x02\x07";
    assert_eq!(from_slice(beside_others, Core), Ok((Amount::Wide(5), 7)));
    let huge = b"\xa2\x64data\xfb\x7e\x37\xe4\x3c\x88\x00\x75\x9c\x64type\x66Single";
    assert_eq!(
        from_slice::<Amount>(huge, Core).unwrap_err().offset(),
        Some(6)
    );
}
