//! Links and tags through serde, against serde_ipld_dagcbor and ciborium.

use canon_cbor::{Profile, from_slice, to_vec};
use ciborium::tag::{Accepted, Captured, Required};
use fastrand::Rng;
use ipld_core::cid::{Cid, multihash::Multihash};
use ipld_core::ipld::Ipld;

use crate::{array, bytes};

fn ipld(rng: &mut Rng, depth: u8) -> Ipld {
    let length = rng.usize(..4);
    let hash = Multihash::wrap(0x12, &array::<32>(rng)).unwrap();
    match rng.u8(..if depth == 0 { 6 } else { 9 }) {
        0 => Ipld::Link(Cid::new_v0(hash).unwrap()),
        1 => Ipld::Link(Cid::new_v1(rng.u64(..1000), hash)),
        2 => Ipld::Integer(rng.i128(-(1 << 64)..1 << 64) >> rng.u8(..64)),
        3 => Ipld::Float(rng.f64()),
        4 => Ipld::Bytes(bytes(rng)),
        5 => Ipld::Null,
        6 => Ipld::List((0..length).map(|_| ipld(rng, depth - 1)).collect()),
        _ => Ipld::Map(
            (0..length)
                .map(|_| (rng.u8(..).to_string(), ipld(rng, depth - 1)))
                .collect(),
        ),
    }
}

#[test]
fn ipld_has_the_bytes_of_serde_ipld_dagcbor() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..1000 {
        let value = ipld(&mut rng, 3);
        let theirs = serde_ipld_dagcbor::to_vec(&value).unwrap();
        assert_eq!(
            to_vec(&value, Profile::DagCbor).unwrap(),
            theirs,
            "{value:?}"
        );
        assert_eq!(from_slice(&theirs, Profile::DagCbor), Ok(value));
    }
}

#[test]
fn tags_have_the_bytes_of_ciborium() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..200 {
        let tag = (rng.u64(..) >> rng.u8(..64)).max(4);
        let value = (
            Required::<_, 32>(String::from("https://example.org")),
            Accepted::<_, 1>(rng.i64(..)),
            Captured(rng.bool().then_some(tag), Required::<_, 55799>([1, 2])),
            ciborium::Value::Tag(tag, Box::new(bytes(&mut rng).into())),
        );
        let mut theirs = Vec::new();
        ciborium::into_writer(&value, &mut theirs).unwrap();
        assert_eq!(to_vec(&value, Profile::Core).unwrap(), theirs);
        // Without a tag of its own, `Captured` would take that of its content.
        if value.2.0.is_some() {
            assert_eq!(from_slice(&theirs, Profile::Core), Ok(value));
        }
    }
}

#[test]
fn the_value_of_ciborium_keeps_every_tag() {
    for bytes in [
        &b"\xd8\x2a\x46\0\x01\x55\0\x01\xff"[..],
        b"\xc2\x49\x01\0\0\0\0\0\0\0\0",
        b"\xc1\xc1\0",
    ] {
        let value: ciborium::Value = from_slice(bytes, Profile::Core).unwrap();
        assert_eq!(to_vec(&value, Profile::Core).unwrap(), bytes);
    }
}
