use canon_cbor::Profile::{Core, DagCbor, NoFloat};
use canon_cbor::{Reader, Type, Value};

use crate::{hex, refusal};

#[test]
fn every_type_is_read() {
    let input = hex("8b 1818 3863 3bffffffffffffffff 4101 6161 f4 f5 f6 f7 c1f93e00 8100");
    let mut reader = Reader::new(&input, Core);
    let array = reader.array().unwrap();
    assert_eq!(
        (array.len(), array.is_empty(), reader.offset()),
        (11, false, 1)
    );
    assert_eq!((reader.uint(), reader.int()), (Ok(24), Ok(-100)));
    assert_eq!(reader.wide_int(), Ok(-(1 << 64)));
    assert_eq!((reader.bytes(), reader.text()), (Ok(&[1][..]), Ok("a")));
    assert_eq!(
        (reader.bool(), reader.bool(), reader.null()),
        (Ok(false), Ok(true), Ok(()))
    );
    assert_eq!(
        (reader.simple(), reader.tag(), reader.float()),
        (Ok(23), Ok(1), Ok(1.5))
    );
    assert_eq!(reader.value(), Ok(Value::Array(vec![0.into()])));
    reader.end(array).unwrap();
    reader.finish().unwrap();
}

#[test]
fn a_failed_call_consumes_nothing() {
    let input = hex("1b8000000000000000");
    let mut reader = Reader::new(&input, Core);
    let error = reader.text().unwrap_err();
    assert_eq!(error.code(), "cbor-wrong-type");
    assert_eq!(
        error.to_string(),
        "found an unsigned integer; wanted a text string (at byte 0)"
    );
    assert_eq!(refusal(reader.int()), ("cbor-out-of-range", 0));
    assert_eq!(
        (reader.peek(), reader.uint()),
        (Ok(Type::Unsigned), Ok(1 << 63))
    );
}

#[test]
fn a_float_is_named_where_the_profile_has_none() {
    let input = hex("f93c00");
    assert_eq!(
        refusal(Reader::new(&input, NoFloat).int()),
        ("cbor-float-not-allowed", 0)
    );
    assert_eq!(
        refusal(Reader::new(&input, Core).int()),
        ("cbor-wrong-type", 0)
    );
}

#[test]
fn ignoring_an_error_gets_no_further() {
    let input = hex("a2 0100 0000");
    let mut reader = Reader::new(&input, Core);
    let map = reader.map().unwrap();
    assert_eq!((reader.uint(), reader.uint()), (Ok(1), Ok(0)));
    assert_eq!(refusal(reader.uint()), ("cbor-key-order", 3));
    assert_eq!(refusal(reader.skip()), ("cbor-key-order", 3));
    assert_eq!(refusal(reader.end(map)), ("cbor-key-order", 3));
    reader.finish().unwrap_err();
}

#[test]
fn what_is_left_unread_is_still_checked() {
    let input = hex("82 c100 1800");
    let mut reader = Reader::new(&input, Core);
    let array = reader.array().unwrap();
    reader.tag().unwrap();
    assert_eq!(refusal(reader.end(array)), ("cbor-non-shortest-head", 3));
}

#[test]
fn counts_are_enforced() {
    let input = hex("82 80 00");
    let mut reader = Reader::new(&input, Core);
    assert_eq!(refusal(reader.clone().finish()), ("cbor-wrong-count", 0));
    let (outer, _inner) = (reader.array().unwrap(), reader.array().unwrap());
    assert_eq!(refusal(reader.uint()), ("cbor-wrong-count", 2));
    assert_eq!(refusal(reader.end(outer)), ("cbor-wrong-count", 2));
    assert_eq!(refusal(reader.finish()), ("cbor-wrong-count", 2));
}

#[test]
fn negative_zero_is_read_in_dag_cbor_only_on_request() {
    let input = hex("83 fb8000000000000000 81fb8000000000000000 fb8000000000000000");
    let strict = Reader::new(&input, DagCbor);
    assert_eq!(
        strict.clone().skip().unwrap_err().code(),
        "cbor-negative-zero"
    );
    let mut reader = strict.allowing_negative_zero();
    let array = reader.array().unwrap();
    assert_eq!(reader.float().map(f64::to_bits), Ok(1 << 63));
    assert_eq!(reader.skip().map(<[u8]>::len), Ok(10));
    assert!(matches!(reader.value(), Ok(Value::Float(zero)) if zero.to_bits() == 1 << 63));
    assert_eq!((reader.end(array), reader.finish()), (Ok(()), Ok(())));
    for (item, profile, code) in [
        ("f98000", DagCbor, "cbor-float-width"),
        ("fb8000000000000000", Core, "cbor-float-width"),
        ("fb8000000000000000", NoFloat, "cbor-float-not-allowed"),
    ] {
        let item = hex(item);
        let mut reader = Reader::new(&item, profile).allowing_negative_zero();
        assert_eq!(reader.skip().unwrap_err().code(), code);
    }
}

#[test]
fn a_reader_knows_its_place_and_which_container_is_empty() {
    let input = hex("82 1864 80");
    let mut reader = Reader::new(&input, DagCbor);
    assert_eq!(reader.offset(), 0);
    assert!(!reader.array().unwrap().is_empty());
    assert_eq!(reader.uint(), Ok(100));
    assert_eq!(reader.offset(), 3);
    assert!(reader.array().unwrap().is_empty());
}
