//! Tags that arrive through serde. `xtask/peers` tries the real ciborium and ipld-core.

use canon_cbor::Profile::{Core, DagCbor, NoFloat};
use canon_cbor::{Limits, to_vec, to_vec_with};
use serde::Serialize;

use crate::hex;

/// The raw-codec CID of no bytes.
const CID: &str = "01551220 e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855";

#[derive(Serialize)]
#[serde(rename = "@@TAG@@")]
enum Ciborium<T> {
    #[serde(rename = "@@UNTAGGED@@")]
    Untagged(T),
    #[serde(rename = "@@TAGGED@@")]
    Tagged(u64, T),
}

#[derive(Serialize)]
#[serde(rename = "$#minicbor_serde_tag_container#$")]
enum Minicbor<T> {
    #[serde(rename = "$#minicbor_serde_no_tag#$")]
    Untagged(T),
    #[serde(rename = "$#minicbor_serde_tag#$")]
    Tagged(u64, T),
}

struct Bytes(Vec<u8>);

impl Serialize for Bytes {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_bytes(&self.0)
    }
}

#[test]
fn a_cid_is_a_link_in_every_profile() {
    let cid = cid::Cid::try_from(hex(CID)).unwrap();
    for profile in [Core, NoFloat, DagCbor] {
        let wanted = hex(&format!("81 d82a 5825 00 {CID}"));
        assert_eq!(to_vec(&[cid], profile).unwrap(), wanted);
    }
    let as_key = to_vec(&std::collections::BTreeMap::from([(cid, 0)]), DagCbor);
    assert_eq!(as_key.unwrap_err().code(), "cbor-key-not-text");
}

#[test]
fn a_tag_is_written_where_the_profile_allows_it() {
    let date = Ciborium::Tagged(1, 1_363_896_240);
    for profile in [Core, NoFloat] {
        assert_eq!(to_vec(&date, profile).unwrap(), hex("c1 1a514b67b0"));
    }
    let nested = Minicbor::Tagged(55799, Minicbor::Untagged(&date));
    assert_eq!(to_vec(&nested, Core).unwrap(), hex("d9d9f7 c1 1a514b67b0"));
    assert_eq!(to_vec(&Ciborium::Untagged(7), DagCbor).unwrap(), hex("07"));

    let link = |bytes| to_vec(&Ciborium::Tagged(42, Bytes(hex(bytes))), DagCbor);
    assert_eq!(link("0001").unwrap(), hex("d82a 420001"));
    assert_eq!(link("01").unwrap_err().code(), "cbor-tag-content");
    let refused = to_vec(&date, DagCbor).unwrap_err();
    assert_eq!(refused.code(), "cbor-tag-not-allowed");
}

#[test]
fn a_tagged_bignum_takes_its_shortest_form() {
    for (tag, digits, wanted) in [
        (2, "", "00"),
        (3, "0001", "21"),
        (2, "00010000000000000000", "c2 49 010000000000000000"),
    ] {
        let bignum = Ciborium::Tagged(tag, Bytes(hex(digits)));
        assert_eq!(to_vec(&bignum, Core).unwrap(), hex(wanted));
    }
}

#[test]
fn a_tag_is_one_level_of_nesting() {
    let twice = Ciborium::Tagged(6, Ciborium::Untagged(Ciborium::Tagged(7, 0)));
    let within = |levels| to_vec_with(&twice, Core, Limits::new().with_max_depth(levels));
    assert_eq!(within(2).unwrap(), hex("c6 c7 00"));
    assert_eq!(within(1).unwrap_err().code(), "cbor-too-deep");
}

#[test]
fn a_tag_that_cannot_be_written_is_refused_and_not_dropped() {
    #[derive(Serialize)]
    #[serde(rename = "\0cbor_tag")]
    struct SerdeCbor(u8);
    #[derive(Serialize)]
    #[serde(rename = "$__private__serde__identifier__for__cid")]
    struct NoCid(u8);
    let errors = [to_vec(&SerdeCbor(0), Core), to_vec(&NoCid(0), Core)];
    for (error, words) in errors.into_iter().zip(["serde_cbor", "CID"]) {
        assert!(error.unwrap_err().to_string().contains(words));
    }
}
