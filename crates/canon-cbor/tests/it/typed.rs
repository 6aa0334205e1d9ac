//! Types that implement minicbor's traits.

use std::collections::BTreeMap;

use canon_cbor::Profile::{Core, DagCbor, NoFloat};
use canon_cbor::minicbor::encode::{self, Write};
use canon_cbor::minicbor::{self, Decode, Decoder, Encode, Encoder, decode};
use canon_cbor::{
    Limits, decode_minicbor, decode_minicbor_with, encode_minicbor, encode_minicbor_with,
};

use crate::{hex, refusal};

#[derive(Debug, PartialEq, Encode, Decode)]
#[cbor(map)]
struct Record<'a> {
    #[b(24)]
    name: &'a str,
    #[n(1)]
    note: Option<u8>,
    #[n(2)]
    point: Point,
    #[n(3)]
    scores: BTreeMap<i8, bool>,
}

#[derive(Debug, PartialEq, Encode, Decode)]
struct Point(#[n(0)] f32, #[n(1)] f64);

/// Writes these bytes, whatever they are.
struct Raw(&'static str);

impl Encode<()> for Raw {
    fn encode<W: Write>(
        &self,
        to: &mut Encoder<W>,
        _: &mut (),
    ) -> Result<(), encode::Error<W::Error>> {
        match self.0 {
            "fail" => Err(encode::Error::custom(std::io::Error::other("no ink"))),
            bytes => to
                .writer_mut()
                .write_all(&hex(bytes))
                .map_err(encode::Error::write),
        }
    }
}

#[test]
fn a_derived_struct_is_written_canonically_and_read_back() {
    let record = Record {
        name: "a",
        note: None,
        point: Point(1.5, 100_000.0),
        scores: [(-1, true), (1, false)].into(),
    };
    let bytes = hex("a3 02 82 f93e00 fa47c35000 03 a2 01f4 20f5 1818 6161");
    assert_eq!(encode_minicbor(&record, Core).unwrap(), bytes);
    assert_eq!(decode_minicbor(&bytes, Core), Ok(record));
}

#[test]
fn lengths_become_definite() {
    let written = encode_minicbor(&Raw("bf 02 9f 01 ff 01 7f 6161 6162 ff ff"), Core);
    assert_eq!(written.unwrap(), hex("a2 01 626162 02 8101"));
}

#[test]
fn what_cannot_be_kept_is_refused() {
    assert_eq!(
        refusal(encode_minicbor(&[0.0, -0.0], DagCbor)),
        ("cbor-negative-zero", 10)
    );
    assert_eq!(encode_minicbor(&-0.0, Core).unwrap(), hex("f98000"));
    assert_eq!(
        refusal(encode_minicbor(&1.0, NoFloat)),
        ("cbor-float-not-allowed", 0)
    );
    for (bytes, wanted) in [
        ("a2 0100 0101", ("cbor-duplicate-key", 3)),
        ("00 00", ("cbor-trailing-bytes", 1)),
        ("", ("cbor-truncated", 0)),
        ("fail", ("cbor-serialize", 0)),
    ] {
        assert_eq!(refusal(encode_minicbor(&Raw(bytes), Core)), wanted);
    }
    let failure = encode_minicbor(&Raw("fail"), Core).unwrap_err();
    assert!(failure.to_string().contains("no ink"));
}

#[test]
fn decoding_is_strict_and_names_the_place() {
    #[derive(Debug)]
    struct Hasty;
    impl Decode<'_, ()> for Hasty {
        fn decode(from: &mut Decoder<'_>, _: &mut ()) -> Result<Self, decode::Error> {
            from.array().map(|_| Self)
        }
    }
    let list = |bytes| refusal(decode_minicbor::<Vec<u8>>(&hex(bytes), Core));
    assert_eq!(list("9f ff"), ("cbor-indefinite-length", 0));
    assert_eq!(list("80 00"), ("cbor-trailing-bytes", 1));
    assert_eq!(list("82 00 190100"), ("cbor-deserialize", 2));
    assert_eq!(
        refusal(decode_minicbor::<Hasty>(&hex("81 00"), Core)),
        ("cbor-deserialize", 1)
    );
    let missing = decode_minicbor::<Record>(&[0xa0], Core)
        .unwrap_err()
        .to_string();
    assert!(
        missing.starts_with("missing value at index 2") && !missing.contains("position"),
        "{missing}"
    );
}

#[test]
fn the_limits_hold_both_ways() {
    let limits = Limits::new().with_max_depth(1);
    assert_eq!(
        refusal(encode_minicbor_with(&[[0]], Core, limits)),
        ("cbor-too-deep", 1)
    );
    let read = decode_minicbor_with::<[[u8; 1]; 1]>(&hex("81 81 00"), Core, limits);
    assert_eq!(refusal(read), ("cbor-too-deep", 1));
}
