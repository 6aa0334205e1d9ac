use canon_cbor::Profile::{self, Core, DagCbor, NoFloat};
use canon_cbor::{Writer, encode};

use crate::{hex, refusal};

#[track_caller]
fn refused(
    profile: Profile,
    item: impl for<'w, 'b> FnOnce(&'w mut Writer<'b>) -> &'w mut Writer<'b>,
) -> (&'static str, usize) {
    refusal(encode(profile, |writer| _ = item(writer)))
}

#[test]
fn every_type_is_written_as_in_the_rfc() {
    let written = encode(Core, |writer| {
        writer.array(13, |array| {
            array
                .uint(1_000_000)
                .int(-1000)
                .int(23)
                .int(i64::MIN)
                .negative(u64::MAX);
            array
                .bytes(&[1, 2])
                .text("ü")
                .bool(true)
                .null()
                .simple(255)
                .float(100_000.0);
            array
                .tag(1, |content| _ = content.uint(1_363_896_240))
                .raw(&[0xa0]);
        });
    });
    let expected = "8d 1a000f4240 3903e7 17 3b7fffffffffffffff 3bffffffffffffffff \
                    420102 62c3bc f5 f6 f8ff fa47c35000 c11a514b67b0 a0";
    assert_eq!(written.unwrap(), hex(expected));
}

#[test]
fn counts_must_be_met_exactly() {
    let count = "cbor-wrong-count";
    assert_eq!(refused(Core, |w| w), (count, 0));
    assert_eq!(refused(Core, |w| w.null().null()), (count, 1));
    assert_eq!(refused(Core, |w| w.array(2, |w| _ = w.null())), (count, 2));
    assert_eq!(refused(Core, |w| w.array(0, |w| _ = w.null())), (count, 1));
    assert_eq!(refused(Core, |w| w.map(1, |w| _ = w.null())), (count, 2));
    assert_eq!(refused(Core, |w| w.tag(1, |_| ())), (count, 1));
    assert_eq!(
        refused(Core, |w| w.tag(1, |w| _ = w.null().null())),
        (count, 2)
    );
}

#[test]
fn keys_must_rise() {
    let with_keys = |first: &str, second: &str| {
        refused(Core, |w| {
            w.map(2, |w| {
                _ = w.raw(&hex(first)).null().raw(&hex(second)).null()
            })
        })
    };
    assert_eq!(with_keys("01", "00"), ("cbor-key-order", 3));
    assert_eq!(with_keys("01", "01"), ("cbor-duplicate-key", 3));
    assert_eq!(with_keys("20", "1818"), ("cbor-length-first-order", 3));
    let nested = |w: &mut Writer<'_>| {
        w.tag(1, |w| _ = w.uint(0)).null().array(0, |_| ()).null();
    };
    assert_eq!(refused(Core, |w| w.map(2, nested)), ("cbor-key-order", 4));
}

#[test]
fn the_profile_is_enforced() {
    assert_eq!(
        refused(NoFloat, |w| w.float(1.0)).0,
        "cbor-float-not-allowed"
    );
    assert_eq!(
        refused(DagCbor, |w| w.float(f64::NAN)).0,
        "cbor-non-finite-float"
    );
    assert_eq!(
        refused(DagCbor, |w| w.simple(23)).0,
        "cbor-simple-not-allowed"
    );
    assert_eq!(
        refused(DagCbor, |w| w.map(1, |w| _ = w.null().null())).0,
        "cbor-key-not-text"
    );
    assert_eq!(
        refused(DagCbor, |w| w.tag(1, |w| _ = w.null())).0,
        "cbor-tag-not-allowed"
    );
    assert_eq!(
        refused(DagCbor, |w| w.tag(42, |w| _ = w.bytes(&[1]))).0,
        "cbor-tag-content"
    );
    assert_eq!(
        refused(Core, |w| w.tag(2, |w| _ = w.bytes(&[1]))).0,
        "cbor-non-shortest-bignum"
    );
    assert_eq!(refused(Core, |w| w.simple(24)).0, "cbor-out-of-range");
    assert_eq!(refused(Core, |w| w.simple(31)).0, "cbor-out-of-range");
}

#[test]
fn the_first_mistake_is_the_one_reported() {
    let mistakes = |w: &mut Writer<'_>| _ = w.raw(&hex("811800")).simple(24);
    assert_eq!(
        refused(Core, |w| w.array(3, mistakes)),
        ("cbor-non-shortest-head", 2)
    );
}

#[test]
fn a_slice_is_filled_exactly_or_refused() {
    for capacity in 0..=6 {
        let mut buffer = vec![0; capacity];
        let mut writer = Writer::new(&mut buffer, Core);
        writer.array(2, |array| _ = array.text("ab").uint(24));
        match writer.finish() {
            Ok(bytes) => assert_eq!((capacity, bytes), (6, &hex("82 626162 1818")[..])),
            Err(error) => assert!(capacity < 6 && error.code() == "cbor-buffer-full"),
        }
    }
}

#[test]
fn a_vector_gains_a_whole_item_or_nothing() {
    let mut sequence = vec![0xff];
    let mut writer = Writer::appending(&mut sequence, Core);
    writer.map(1, |map| _ = map.uint(0).null());
    assert_eq!(writer.finish().unwrap(), hex("a100f6"));
    let mut writer = Writer::appending(&mut sequence, Core);
    writer.array(2, |array| _ = array.null());
    writer.finish().unwrap_err();
    assert_eq!(sequence, hex("ff a100f6"));
}
