//! Inputs that users of other CBOR libraries have reported.

use canon_cbor::Profile::{Core, DagCbor};
use canon_cbor::{Sequence, Value, check, repair};

use crate::{hex, refusal};

fn map_of(keys: impl IntoIterator<Item = impl Into<Value<'static>>>) -> Vec<u8> {
    let entries = keys.into_iter().map(|key| (key.into(), 0.into()));
    Value::Map(entries.collect()).encode(Core).unwrap()
}

#[test]
fn order_is_bytewise_and_length_first_is_named() {
    assert_eq!(map_of([-1, 24]), hex("a2 1818 00 20 00"));
    let error = check(&hex("a2 20 00 1818 00"), Core).unwrap_err();
    assert!(error.to_string().contains("length-first order (RFC 7049)"));
}

#[test]
fn keys_sort_by_their_encodings_and_not_by_their_values() {
    assert_eq!(map_of(["aa", "b"]), hex("a2 6162 00 626161 00"));
    assert_eq!(map_of([true, false]), hex("a2 f4 00 f5 00"));
    assert_eq!(map_of([-1.5, 1.5]), hex("a2 f93e00 00 f9be00 00"));
}

#[test]
fn unassigned_simple_values_decode_except_in_dag_cbor() {
    assert_eq!(Value::decode(&[0xe0], Core), Ok(Value::Simple(0)));
    assert_eq!(
        refusal(Value::decode(&[0xe0], DagCbor)),
        ("cbor-simple-not-allowed", 0)
    );
}

#[test]
fn strict_decoding_refuses_what_repair_mends() {
    let cases = [
        (Core, "a2 01 00 00 00", "cbor-key-order", "a2 00 00 01 00"),
        (Core, "18 00", "cbor-non-shortest-head", "00"),
        (Core, "9f ff", "cbor-indefinite-length", "80"),
        (
            DagCbor,
            "a2 6162 00 6161 00",
            "cbor-key-order",
            "a2 6161 00 6162 00",
        ),
        (
            DagCbor,
            "fb 8000000000000000",
            "cbor-negative-zero",
            "fb 0000000000000000",
        ),
    ];
    for (profile, input, code, repaired) in cases {
        assert_eq!(refusal(Value::decode(&hex(input), profile)).0, code);
        assert_eq!(repair(&hex(input), profile).unwrap(), hex(repaired));
    }
}

#[test]
fn floats_narrow_only_when_nothing_is_lost() {
    assert_eq!(Value::Float(32768.0).encode(Core).unwrap(), hex("f9 7800"));
    let pair = Value::Array(vec![1.5.into(), 1.1.into()]);
    assert_eq!(
        pair.encode(Core).unwrap(),
        hex("82 f93e00 fb3ff199999999999a")
    );
    assert_eq!(
        Value::Float(-0.0).encode(DagCbor).unwrap(),
        hex("fb 0000000000000000")
    );
}

#[test]
fn a_sequence_has_its_own_call() {
    assert_eq!(refusal(check(&[0, 0], Core)), ("cbor-trailing-bytes", 1));
    assert_eq!(
        Sequence::new(&[0, 0], Core).collect::<Vec<_>>(),
        [Ok(&[0][..]), Ok(&[0])]
    );
}
