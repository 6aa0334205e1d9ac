use crate::canonical;

#[test]
fn names_sort_by_utf16_code_units() {
    for prefix in ["", "12345", "a prefix longer than a word "] {
        let text = format!(
            r#"{{"{prefix}\ue000":0,"{prefix}\ud800\udc00":1,"{prefix}ﬁ":2,"{prefix}\ud7ff":3}}"#
        );
        let wanted = format!(
            "{{\"{prefix}\u{d7ff}\":3,\"{prefix}\u{10000}\":1,\"{prefix}\u{e000}\":0,\"{prefix}ﬁ\":2}}"
        );
        assert_eq!(canonical(&text), wanted);
    }
    assert_eq!(canonical(r#"{"b":0,"a":0}"#), r#"{"a":0,"b":0}"#);
}

#[test]
fn names_sort_by_value_and_not_by_spelling() {
    assert_eq!(
        canonical(r#"{"a!":0,"a\u0000":1,"a":2,"A":3,"\n":4,"":5}"#),
        r#"{"":5,"\n":4,"A":3,"a":2,"a\u0000":1,"a!":0}"#
    );
}

#[test]
fn unicode_is_not_normalised() {
    assert_eq!(
        canonical(r#"{"\u00e9":0,"e\u0301":1}"#),
        "{\"e\u{301}\":1,\"\u{e9}\":0}"
    );
}

#[test]
fn only_quotes_backslashes_and_controls_are_escaped() {
    assert_eq!(
        canonical(
            r#""\u0022\u005C\/\u0008\u000C\u000A\u000D\u0009\u0000\u001F\u007f\u2028\uD83D\uDE00""#
        ),
        "\"\\\"\\\\/\\b\\f\\n\\r\\t\\u0000\\u001f\u{7f}\u{2028}😀\""
    );
}

#[test]
fn every_character_is_found_at_every_place_in_a_word() {
    for character in '\0'..='\u{ff}' {
        for before in 0..10 {
            let value = format!(
                "{}{character}#]!",
                "é!#]".chars().cycle().take(before).collect::<String>()
            );
            let wanted = serde_json::to_string(&value).unwrap();
            let mut written = Vec::new();
            canon_json::write_string(&value, &mut written);
            assert_eq!(written, wanted.as_bytes());
            assert_eq!(canonical(&wanted), wanted);
        }
    }
}

#[test]
fn commas_inside_strings_and_empty_brackets_survive() {
    assert_eq!(
        canonical(r#" [ ",", [ ], { }, [","], {",":","} ] "#),
        r#"[",",[],{},[","],{",":","}]"#
    );
}

#[test]
fn a_special_byte_is_found_at_every_place_in_a_long_string() {
    for place in 0..100 {
        let around = |middle: &str| format!("{}{middle}{}", "x".repeat(place), "é".repeat(40));
        for special in ["\"", "\\", "\u{1f}", "\0", " ", "!", "#"] {
            let wanted = serde_json::to_string(&around(special)).unwrap();
            let mut written = Vec::new();
            canon_json::write_string(&around(special), &mut written);
            assert_eq!(written, wanted.as_bytes());
            canon_json::check(&written).unwrap();
        }
        let raw_control = format!("\"{}\"", around("\u{1f}"));
        let error = canon_json::check(raw_control.as_bytes()).unwrap_err();
        assert_eq!(error.offset(), Some(place + 1));
    }
}

/// In UTF-16 the first of these sorts first, and in UTF-8 the second.
#[test]
fn names_sort_by_utf16_wherever_they_first_differ() {
    for (letter, count) in ["a", "b"]
        .into_iter()
        .flat_map(|it| (0..10).map(move |n| (it, n)))
    {
        let start = letter.repeat(count);
        let first = format!("\"{start}\u{1f600}\":false");
        let second = format!("\"{start}\u{e000}\":true");
        let sorted = format!("{{{first},{second}}}");
        assert_eq!(canonical(&format!("{{{second},{first}}}")), sorted);
        assert_eq!(canonical(&sorted), sorted);
    }
}
