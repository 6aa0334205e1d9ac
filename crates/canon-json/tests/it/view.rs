use std::borrow::Cow;

use canon_json::{Document, Kind, Limits};

#[test]
fn nodes_give_their_kind_place_and_value() {
    let text = r#" {"z": [null, true, 1.10, "x", {"b": 0, "a": []}], "\u0061": "\n"} "#;
    let document = Document::parse(text.as_bytes()).unwrap();
    let root = document.root();
    assert_eq!(root.span(), 1..text.len() - 1);
    let names: Vec<_> = root
        .members()
        .unwrap()
        .map(|m| (m.name(), m.name_span()))
        .collect();
    assert_eq!(names, [("z".into(), 2..5), ("a".into(), 51..59)]);
    assert_eq!(root.get("a").unwrap().as_str().unwrap(), "\n");
    assert!(root.get("b").is_none() && root.items().is_none() && root.as_str().is_none());

    let items: Vec<_> = root.get("z").unwrap().items().unwrap().collect();
    let kinds: Vec<_> = items.iter().map(|item| item.kind()).collect();
    assert_eq!(
        kinds,
        [
            Kind::Null,
            Kind::Bool,
            Kind::Number,
            Kind::String,
            Kind::Object
        ]
    );
    assert!(items[0].is_null() && !items[1].is_null());
    assert_eq!((items[0].as_bool(), items[1].as_bool()), (None, Some(true)));
    assert_eq!(
        (items[2].as_number_text(), items[2].as_f64()),
        (Some("1.10"), Some(1.1))
    );
    assert!(matches!(items[3].as_str(), Some(Cow::Borrowed("x"))));
    assert!(items[3].as_number_text().is_none() && items[3].members().is_none());

    let mut out = b"kept,".to_vec();
    items[4].write_canonical(&mut out);
    items[2].write_canonical(&mut out);
    assert_eq!(out, br#"kept,{"a":[],"b":0}1.1"#);
}

#[test]
fn integers_are_read_exactly_or_not_at_all() {
    for (text, signed, unsigned) in [
        (
            "9007199254740993",
            Some(9007199254740993),
            Some(9007199254740993),
        ),
        ("-1", Some(-1), None),
        ("18446744073709551615", None, Some(u64::MAX)),
        ("18446744073709551616", None, None),
        ("1.0", None, None),
        ("\"1\"", None, None),
    ] {
        let document = Document::parse(text.as_bytes()).unwrap();
        assert_eq!(
            (document.root().as_i64(), document.root().as_u64()),
            (signed, unsigned)
        );
    }
}

#[test]
fn the_characters_of_a_string_are_those_of_its_value() {
    let document = Document::parse(br#"["a\n\u00e9\ud83d\ude00\"", 1]"#).unwrap();
    let items = document.root().items().unwrap();
    let found: Vec<_> = items.map(|it| it.chars().map(String::from_iter)).collect();
    assert_eq!(found, [Some("a\né😀\"".into()), None]);
}

#[test]
fn text_that_is_only_read_may_hold_any_number() {
    let digits = "9".repeat(400);
    let text = format!("[-1E999,{digits},1.0]");
    let refusal = Document::parse(text.as_bytes()).unwrap_err();
    assert_eq!(refusal.code(), "json-number-overflow");

    let document = Document::parse_for_reading(text.as_bytes(), Limits::new()).unwrap();
    let numbers = document.root().items().unwrap().flat_map(|it| it.as_f64());
    assert_eq!(
        Vec::from_iter(numbers),
        [-f64::INFINITY, f64::INFINITY, 1.0]
    );
    let mut written = Vec::new();
    document.root().write_canonical(&mut written);
    assert_eq!(written, format!("[-1E999,{digits},1]").as_bytes());
}

#[test]
fn text_that_is_only_read_is_refused_at_its_first_fault() {
    for (text, code, offset) in [
        (r#"{"a":0,"a""#, "json-duplicate-name", 7),
        (r#"{"a":0,"a":0,"#, "json-duplicate-name", 7),
        (r#"{"a":0,"a":[{"b":0,"b":0}]}"#, "json-duplicate-name", 7),
        (r#"{"a":[0,{"b":0,"b":[x"#, "json-duplicate-name", 15),
        (r#"{"a":{"a":["a","a",x"#, "json-syntax", 19),
        ("", "json-truncated", 0),
    ] {
        let error = Document::parse_for_reading(text.as_bytes(), Limits::new()).unwrap_err();
        assert_eq!(
            (error.code(), error.offset()),
            (code, Some(offset)),
            "{text}"
        );
    }
}
