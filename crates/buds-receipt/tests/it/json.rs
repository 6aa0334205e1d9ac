use buds_receipt::{Limits, Receipt, Unsigned};
use data_encoding::BASE64;

use crate::registry::{TYPES, preimage};
use crate::support::*;

pub(crate) fn header(receipt: &Receipt, members: &str) -> String {
    let signature = BASE64.encode(receipt.signature().as_bytes());
    let raw = BASE64.encode(receipt.preimage());
    let comma = if members.is_empty() { "" } else { "," };
    format!(r#"{{{members}{comma}"signature":"{signature}","rawCBOR":"{raw}"}}"#)
}

fn verdict(json: &str) -> String {
    Receipt::from_json(json.as_bytes()).map_or_else(|error| summary(&error), |_| "ok".into())
}

fn encode(fields: &str) -> Result<Vec<u8>, String> {
    let json = format!(
        r#"{{"did":"{DID}","receiptType":"{CREATED}","payload":{{"claimed_time_ms":{TIME},{fields}}}}}"#
    );
    let unsigned = Unsigned::from_json(json.as_bytes()).map_err(|error| summary(&error))?;
    Ok(unsigned.signing_bytes().unwrap())
}

#[test]
fn the_header_of_a_first_version_is_its_own_root() {
    let receipt = signed(session(vec![("thc_percent", double(20.0))]));
    let cid = receipt.cid();
    let members = format!(
        r#""cid":"{cid}","did":"{DID}","parentCID":null,"rootCID":"{cid}","receiptType":"{CREATED}","payload":{{"thc_percent":20.0,"claimed_time_ms":{TIME}}},"blobs":[]"#
    );
    assert_eq!(receipt.to_json().unwrap(), header(&receipt, &members));
    assert_eq!(
        verified(&receipt).content_json(),
        format!(r#"{{"dialect":"spec",{members}}}"#)
    );
}

#[test]
fn every_type_is_signed_from_its_json() {
    for (name, _) in TYPES {
        let receipt = signed(preimage(name, vec![]));
        let content = verified(&receipt).content_json();
        let unsigned = format!("{{{}", &content[content.find(r#""did""#).unwrap()..]);
        assert_eq!(
            Unsigned::from_json(unsigned.as_bytes())
                .unwrap()
                .sign(&key()),
            Ok(receipt)
        );
    }
}

#[test]
fn every_header_field_is_compared() {
    let fields = vec![
        ("rating", int(5)),
        ("thc_percent", double(20.0)),
        ("effects", texts(&["a", "b"])),
    ];
    let blobs = vec![("blobs", array(&[blob("a", 1), blob("b", 2)]))];
    let receipt = signed(map(with(spec(CREATED, fields), blobs)));
    let right = format!(
        r#""payload":{{"claimed_time_ms":{TIME},"rating":5,"thc_percent":20,"effects":["a","b"]}}"#
    );
    let payload = |from, to| right.replace(from, to);
    let blob = |cid, size| {
        format!(r#"{{"cid":"{cid}","size":{size},"mimeType":"image/png","encrypted":true}}"#)
    };
    let cid = receipt.cid().to_string();
    for (members, expected) in [
        (String::new(), "ok"),
        (
            r#""deviceId":null,"parentCID":null,"jar_id":null,"timestamp":null"#.into(),
            "ok",
        ),
        (format!(r#""cid":"{VECTOR_1_CID}""#), "hash-mismatch cid"),
        (
            format!(r#""cid":"{}""#, cid.to_uppercase()),
            "invalid-cid cid",
        ),
        (r#""did":"did:x""#.into(), "header-mismatch did"),
        (r#""did":null"#.into(), "header-mismatch did"),
        (r#""deviceId":"d""#.into(), "header-mismatch deviceId"),
        (r#""deviceId":1"#.into(), "wrong-type deviceId"),
        (
            format!(r#""parentCID":"{cid}""#),
            "header-mismatch parentCID",
        ),
        (r#""rootCID":null"#.into(), "header-mismatch rootCID"),
        (r#""rootCID":"SELF""#.into(), "header-mismatch rootCID"),
        (
            format!(r#""receiptType":"{UPDATED}""#),
            "header-mismatch receiptType",
        ),
        (r#""jar_id":"j""#.into(), "header-mismatch jar_id"),
        (r#""timestamp":1"#.into(), "header-mismatch timestamp"),
        (r#""payload":null"#.into(), "header-mismatch payload"),
        (payload(r#""a","b"]"#, r#""b","a"],"notes":null"#), "ok"),
        (payload(":5", ":50e-1"), "ok"),
        (
            payload(":5", ":5.0000000000000000001"),
            "header-mismatch payload.rating",
        ),
        (payload(":5", r#":"5""#), "header-mismatch payload.rating"),
        (
            payload(r#""rating":5,"#, ""),
            "header-mismatch payload.rating",
        ),
        (
            payload(":20", ":20.000000000000004"),
            "header-mismatch payload.thc_percent",
        ),
        (
            payload("]", r#"],"notes":"x""#),
            "header-mismatch payload.notes",
        ),
        (
            payload(r#""b""#, r#""a""#),
            "header-mismatch payload.effects[1]",
        ),
        (
            payload(r#""b""#, r#""b","c""#),
            "header-mismatch payload.effects",
        ),
        (
            format!(r#""blobs":[{},{}]"#, blob("b", 2), blob("a", 1)),
            "ok",
        ),
        (
            format!(r#""blobs":[{},{}]"#, blob("b", 3), blob("a", 1)),
            "header-mismatch blobs[0].size",
        ),
        (r#""blobs":[]"#.into(), "header-mismatch blobs"),
        (r#""blobs":null"#.into(), "header-mismatch blobs"),
    ] {
        assert_eq!(verdict(&header(&receipt, &members)), expected, "{members}");
    }
    let added = format!(r#""blobs":[{}]"#, blob("a", 1));
    assert_eq!(verdict(&header(&first(1), &added)), "header-mismatch blobs");
}

#[test]
fn an_app_header_keeps_the_order_and_the_integers_that_were_signed() {
    let receipt = signed(map(app(vec![
        ("effects", texts(&["a", "b"])),
        ("x", bytes(&[1])),
    ])));
    let json = receipt.to_json().unwrap();
    let root = format!(r#""rootCID":"{}""#, receipt.cid());
    assert!(json.contains(&root));
    for (from, to, expected) in [
        (&*root, r#""rootCID":"SELF""#, "ok"),
        ("1989", "19.89", "header-mismatch payload.thc_percent"),
        (
            r#""a","b""#,
            r#""b","a""#,
            "header-mismatch payload.effects[0]",
        ),
        (r#""AQ==""#, r#""Ag==""#, "header-mismatch payload.x"),
    ] {
        assert_eq!(verdict(&json.replacen(from, to, 1)), expected);
    }
}

#[test]
fn an_unsigned_member_warns_and_is_dropped() {
    let receipt = Receipt::from_json(header(&first(1), r#""admin":true"#).as_bytes()).unwrap();
    assert_eq!(verified(&receipt).warnings()[0].code(), "unsigned-field");
    assert_eq!(receipt.to_json(), first(1).to_json());
}

#[test]
fn malformed_json_is_refused_at_its_place() {
    for (json, code, offset) in [
        (&br#"{"a":0,"\u0061":1}"#[..], "json-duplicate-name", 7),
        (br#"{"p":[{"a":0, "a":0}]}"#, "json-duplicate-name", 14),
        (
            br#"{"b":0,"a":0,"b":0,"a":{"c":0,"c":0}}"#,
            "json-duplicate-name",
            13,
        ),
        (br#"{"a":0,"a":[,"#, "json-duplicate-name", 7),
        (br#"{"a":"\ud800"}"#, "json-syntax", 5),
        (br#"{"a":"\ud800\u0041"}"#, "json-syntax", 5),
        (br#"{"\udc00":0}"#, "json-syntax", 1),
        (br#"["\"\\\" \ud800"]"#, "json-syntax", 1),
        (br#""\ud800""#, "json-syntax", 0),
        (br#"["\ud800 \uDC00 \x"]"#, "json-syntax", 17),
        (br#"["\ud800 "#, "json-syntax", 9),
        (br#"["\x"]"#, "json-syntax", 3),
        (br#"["\u12x4"]"#, "json-syntax", 7),
        (br#"["\u1"]"#, "json-syntax", 7),
        (b"[\"ab\n\"]", "json-syntax", 3),
        (b"[1.", "json-syntax", 2),
        (b"[1e999,", "json-syntax", 7),
        (b"{\n\"a\":[,1]}", "json-syntax", 7),
        (b"{} x", "json-syntax", 3),
        (b"{\"a\":", "json-syntax", 5),
        (b"{1:2}", "json-syntax", 1),
        (b"\"\xff\"", "json-syntax", 1),
        (b" []", "wrong-type", 1),
        (br#"{"rawCBOR":"oA"}"#, "invalid-base64", 11),
        (br#"{"rawCBOR":"oB=="}"#, "invalid-base64", 11),
        (
            br#"{"rawCBOR":"oA==","signature":"AA=="}"#,
            "wrong-length",
            30,
        ),
        (&vec![b'['; 1_000_000], "json-too-deep", 128),
    ] {
        let error = Receipt::from_json(json).unwrap_err();
        assert_eq!(
            (error.code(), error.offset()),
            (code, Some(offset)),
            "{error}"
        );
    }
    assert_eq!(verdict("{}"), "missing-field rawCBOR");
    let deep = header(
        &first(1),
        &format!(r#""x":{}{}"#, "[".repeat(128), "]".repeat(128)),
    );
    assert_eq!(verdict(&deep), "json-too-deep");
    assert!(Receipt::from_json_with(deep.as_bytes(), Limits::new().with_max_depth(129)).is_ok());
}

#[test]
fn numbers_are_read_from_their_digits() {
    for (field, literal, value) in [
        ("thc_percent", "20", double(20.0)),
        ("thc_percent", "-0", double(0.0)),
        (
            "thc_percent",
            "0.9999999999999999",
            double(f64::from_bits(0x3fef_ffff_ffff_ffff)),
        ),
        (
            "session_duration_mins",
            "9007199254740993",
            int(9_007_199_254_740_993),
        ),
        (
            "session_duration_mins",
            "9007199254740993.0",
            int(9_007_199_254_740_993),
        ),
        (
            "session_duration_mins",
            "-9223372036854775808",
            int(i64::MIN),
        ),
        ("session_duration_mins", "-0.12E+3", int(-120)),
        ("session_duration_mins", "-0.0e99999999999999999999", int(0)),
    ] {
        assert_eq!(
            encode(&format!(r#""{field}":{literal}"#)),
            Ok(session(vec![(field, value)]))
        );
    }
    for (field, literal, code) in [
        ("thc_percent", "1e999", "out-of-range"),
        (
            "thc_percent",
            r#"{"$serde_json::private::Number":"1"}"#,
            "wrong-type",
        ),
        (
            "session_duration_mins",
            "9223372036854775808",
            "out-of-range",
        ),
        ("session_duration_mins", "1.5", "out-of-range"),
        (
            "session_duration_mins",
            "1e9223372036854775807",
            "out-of-range",
        ),
        ("rating", "6", "out-of-range"),
    ] {
        assert_eq!(
            encode(&format!(r#""{field}":{literal}"#)),
            Err(format!("{code} payload.{field}"))
        );
    }
}

#[test]
fn a_misspelt_name_is_an_error_that_lists_the_right_ones() {
    let input =
        format!(r#"{{"did":"{DID}","receiptType":"{CREATED}","payload":{{"claimed_time_ms":1}}}}"#);
    for (right, wrong) in [
        ("did", "dyd"),
        ("claimed_time_ms", "claimed_time"),
        (CREATED, "session"),
    ] {
        let error = Unsigned::from_json(input.replacen(right, wrong, 1).as_bytes()).unwrap_err();
        let (name, known) = error.unknown_name().unwrap();
        assert!(name == wrong && known.contains(&right), "{error}");
    }
    assert_eq!(
        encode(r#""note":null"#),
        Err("unknown-field payload".into())
    );
    assert_eq!(encode(r#""notes":null"#), Ok(session(vec![])));
    let half_linked = input.replacen('{', &format!(r#"{{"parentCID":"{VECTOR_1_CID}","#), 1);
    assert_eq!(
        Unsigned::from_json(half_linked.as_bytes())
            .unwrap_err()
            .code(),
        "incomplete-link"
    );
}

#[test]
fn a_header_may_reorder_only_an_array_of_texts_that_was_signed_sorted() {
    for (items, copy, reordered) in [
        ([text("b"), text("a")], r#"["b","a"]"#, r#"["a","b"]"#),
        ([int(1), text("a")], r#"[1,"a"]"#, r#"["a",1]"#),
    ] {
        let receipt = signed(session(vec![("effects", array(&items))]));
        let json = receipt.to_json().unwrap();
        assert_eq!(Receipt::from_json(json.as_bytes()), Ok(receipt));
        let error = Receipt::from_json(json.replace(copy, reordered).as_bytes()).unwrap_err();
        assert_eq!(error.code(), "header-mismatch");
    }
}

#[test]
fn a_header_may_say_null_for_no_blobs() {
    let json = first(1).to_json().unwrap();
    let json = json.replace(r#""blobs":[]"#, r#""blobs":null"#);
    assert!(json.contains(r#""blobs":null"#));
    assert_eq!(Receipt::from_json(json.as_bytes()), Ok(first(1)));
}

#[test]
fn a_header_gives_at_most_32_warnings() {
    let members: String = (0..33).map(|n| format!(r#""extra{n}":0,"#)).collect();
    let json = signed(session(vec![])).to_json().unwrap();
    let json = json.replacen('{', &format!("{{{members}"), 1);
    let receipt = Receipt::from_json(json.as_bytes()).unwrap();
    assert_eq!(verified(&receipt).warnings().len(), 32);
}

#[test]
fn a_verified_receipt_serialises_every_kind_of_value() {
    let items = [
        head(0, u64::MAX),
        head(1, u64::MAX),
        int(-1),
        double(-0.0),
        bytes(&[251, 255]),
        text("\"\n"),
        vec![0xf4],
        map(vec![]),
    ];
    let receipt = signed(map(with(
        jar(),
        vec![("payload", bytes(&map(vec![("x", array(&items))])))],
    )));
    let cid = receipt.cid();
    assert_eq!(
        serde_json::to_string(&verified(&receipt)).unwrap(),
        format!(
            r#"{{"dialect":"jar","cid":"{cid}","did":"{DID}","jar_id":"JAR","parentCID":null,"receiptType":"jar.member_left","timestamp":{TIME},"payload":{{"x":[18446744073709551615,-18446744073709551616,-1,-0.0,"+/8=","\"\n",false,{{}}]}}}}"#
        )
    );
}

#[test]
fn names_and_texts_are_compared_by_what_their_escapes_stand_for() {
    let fields = vec![
        ("😀", text("/\u{8}\u{c}\r\t")),
        ("a\"", texts(&["\n", "!", "é"])),
        ("a", text("ends in \\")),
    ];
    let receipt = signed(session(fields));
    let payload = format!(
        r#""payload":{{"\ud83d\ude00":"\/\b\f\r\t","a\"":["\u00e9","!","\n"],"claimed_time_ms":{TIME},"\u0061":"ends in \\"}}"#
    );
    assert_eq!(verdict(&header(&receipt, &payload)), "ok");
    let changed = header(&receipt, &payload.replace("00e9", "00e8"));
    assert_eq!(verdict(&changed), r#"header-mismatch payload.a\"[0]"#);
    let odd = Receipt::from_json(header(&receipt, r#""\n":0"#).as_bytes()).unwrap();
    assert_eq!(
        verified(&odd).warnings().last().unwrap().path(),
        Some(r"\n")
    );
}
