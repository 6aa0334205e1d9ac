use std::borrow::Cow;

use canon_json::{Document, Kind};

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
