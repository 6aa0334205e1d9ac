//! The JSON view.

use allocation_counter::measure;
use canon_cbor::{AsJson, Limits};

use crate::hex;

fn json(item: &[u8]) -> String {
    serde_json::to_string(&AsJson::new(item)).unwrap()
}

#[test]
fn each_kind_of_item_has_its_form() {
    for (item, wanted) in [
        ("1b ffffffffffffffff", "18446744073709551615"),
        ("3b 7fffffffffffffff", "-9223372036854775808"),
        ("3b ffffffffffffffff", "-18446744073709551616"),
        ("84 f4 f5 f6 f7", r#"[false,true,null,{"$simple":23}]"#),
        ("83 42 00ff 62 220a 80", r#"[{"$bytes":"00ff"},"\"\n",[]]"#),
        ("c1 d82a 00", r#"{"$tag":[1,{"$tag":[42,0]}]}"#),
        ("a2 60 a0 6161 01", r#"{"":{},"a":1}"#),
        ("a2 01 02 6161 03", r#"{"$map":[[1,2],["a",3]]}"#),
        ("a1 6124 00", r#"{"$map":[["$",0]]}"#),
        ("a1 c0 6161 00", r#"{"$map":[[{"$tag":[0,"a"]},0]]}"#),
        // Only a later key shows that these are no objects, and their neighbours are unaffected.
        (
            "a2 6161 a1616200 622461 01",
            r#"{"$map":[["a",{"b":0}],["$a",1]]}"#,
        ),
        (
            "a1 60 c1 a2 6000 a1600000",
            r#"{"":{"$tag":[1,{"$map":[["",0],[{"":0},0]]}]}}"#,
        ),
    ] {
        assert_eq!(json(&hex(item)), wanted);
    }
}

#[test]
fn only_the_outer_map_is_put_in_pairs() {
    for (item, wanted) in [
        ("a0", r#"{"$map":[]}"#),
        ("a1 60 a0", r#"{"$map":[["",{}]]}"#),
        ("81 a0", "[{}]"),
    ] {
        let text = serde_json::to_string(&AsJson::new(&hex(item)).in_pairs());
        assert_eq!(text.unwrap(), wanted);
    }
}

#[test]
fn nothing_is_written_of_an_item_that_is_refused() {
    let too_deep = "c1".repeat(Limits::DEPTH_CEILING + 1) + "00";
    for item in [
        "",
        "82 00",
        "00 00",
        "82 00 f93e00",
        "a2 0100 0000",
        "81 61ff",
        &too_deep,
    ] {
        let mut out = Vec::new();
        let error = serde_json::to_writer(&mut out, &AsJson::new(&hex(item))).unwrap_err();
        assert!(error.to_string().contains("(at byte "), "{error}");
        assert_eq!(out, b"");
    }
}

#[test]
fn the_deepest_item_fits_a_threads_stack() {
    for (open, close, before, after) in [
        ("81", "", "[", "]"),
        ("c1", "", r#"{"$tag":[1,"#, "]}"),
        ("a160", "", r#"{"":"#, "}"),
        ("a260", "f600", r#"{"$map":[["","#, "],[null,0]]}"),
        ("a1", "00", r#"{"$map":[["#, ",0]]}"),
    ] {
        let nest = |open: &str, core, close: &str| {
            open.repeat(Limits::DEPTH_CEILING) + core + &close.repeat(Limits::DEPTH_CEILING)
        };
        assert_eq!(
            json(&hex(&nest(open, "00", close))),
            nest(before, "0", after)
        );
    }
}

#[test]
fn memory_is_at_most_a_bit_for_each_byte() {
    for (element, most_per_8_bytes) in [
        ("00", 0),
        ("a0", 0),
        ("41ff", 0),
        ("a10000", 0),
        ("a26000f600", 1),
    ] {
        let item = [hex("99 1000"), hex(element).repeat(0x1000)].concat();
        let used = measure(|| serde_json::to_writer(std::io::sink(), &AsJson::new(&item)).unwrap());
        assert_eq!(
            used.bytes_total,
            most_per_8_bytes * item.len().div_ceil(8) as u64
        );
    }
}
