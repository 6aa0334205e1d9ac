use std::borrow::Cow;

use canon_cbor::Profile::{Core, DagCbor};
use canon_cbor::Value;

use crate::hex;

#[test]
fn a_decoded_value_borrows_until_it_is_made_owned() {
    let input = hex("a3 01 4102 20 83f5f6c1f7 6161 6162");
    let value = Value::decode(&input, Core).unwrap();
    assert!(matches!(
        value.get("a"),
        Some(Value::Text(Cow::Borrowed("b")))
    ));
    let owned = value.clone().into_owned();
    assert_eq!(owned, value);
    drop(input);

    assert_eq!(owned.get(1).and_then(Value::as_bytes), Some(&[2][..]));
    assert_eq!(owned.get("a").and_then(Value::as_text), Some("b"));
    let items = [
        true.into(),
        Value::Null,
        Value::Tag(1, Box::new(Value::Simple(23))),
    ];
    assert_eq!(owned.get(-1).and_then(Value::as_array), Some(&items[..]));
    assert_eq!(owned.get(2), None);
}

#[test]
fn integers_keep_their_sign() {
    assert_eq!(Value::from(i64::MIN).as_int(), Some(i64::MIN.into()));
    assert_eq!(
        (Value::from(-1).as_uint(), Value::from(7).as_uint()),
        (None, Some(7))
    );
    assert_eq!(Value::Float(1.0).as_int(), None);
}

#[test]
fn keys_that_encode_alike_are_duplicates() {
    let map = |keys: [Value<'static>; 2]| Value::Map(keys.map(|key| (key, Value::Null)).into());
    let error = map([false.into(), Value::Simple(20)])
        .encode(Core)
        .unwrap_err();
    assert_eq!((error.code(), error.offset()), ("cbor-duplicate-key", None));
    let error = map([(-0.0).into(), 0.0.into()]).encode(Core).unwrap_err();
    assert_eq!(error.code(), "cbor-duplicate-key");
    let error = map(["a".into(), 1.into()]).encode(DagCbor).unwrap_err();
    assert_eq!(error.code(), "cbor-key-not-text");
    let error = map(["a".into(), Value::Simple(24)])
        .encode(Core)
        .unwrap_err();
    assert_eq!(error.code(), "cbor-out-of-range");
}
