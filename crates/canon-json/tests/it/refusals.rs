use canon_json::{Limits, canonicalize, canonicalize_with, check};

#[test]
fn text_with_no_canonical_form() {
    let cases: &[(&[u8], &str, usize)] = &[
        (b"", "json-truncated", 0),
        (b" \n", "json-truncated", 2),
        (b"[1,", "json-truncated", 3),
        (b"{\"a\"", "json-truncated", 4),
        (b"\"abc", "json-truncated", 4),
        (b"\"\\", "json-truncated", 2),
        (b"\"\\u00e", "json-truncated", 6),
        (b"\"\\ud800\\udc", "json-truncated", 11),
        (b"tru", "json-truncated", 3),
        (b"1.", "json-truncated", 2),
        (b"[1,]", "json-syntax", 3),
        (b"{\"a\":1,}", "json-syntax", 7),
        (b"[1}", "json-syntax", 2),
        (b"{\"a\":1]", "json-syntax", 6),
        (b"[}", "json-syntax", 1),
        (b"{\"a\" 1}", "json-syntax", 5),
        (b"{a:1}", "json-syntax", 1),
        (b"nulL", "json-syntax", 3),
        (b"NaN", "json-syntax", 0),
        (b"+1", "json-syntax", 0),
        (b".5", "json-syntax", 0),
        (b"\x0c1", "json-syntax", 0),
        (b"1 2", "json-trailing-bytes", 2),
        (b"1,", "json-trailing-bytes", 1),
        (b"{}\0", "json-trailing-bytes", 2),
        (b"[]]", "json-trailing-bytes", 2),
        (b"\xef\xbb\xbf1", "json-byte-order-mark", 0),
        (b"\"a\xff\"", "json-invalid-utf8", 2),
        (b"\"\xc0\xaf\"", "json-invalid-utf8", 1),
        (b"\"\xed\xa0\x80\"", "json-invalid-utf8", 1),
        (b"\"a\x1f\"", "json-control-character", 2),
        (b"\"\\n\0\"", "json-control-character", 3),
        (br#""\x41""#, "json-invalid-escape", 1),
        (br#""\u12g4""#, "json-invalid-escape", 1),
        (br#""\u+123""#, "json-invalid-escape", 1),
        (br#""\U0041""#, "json-invalid-escape", 1),
        (br#""\ud800""#, "json-lone-surrogate", 1),
        (br#""\udc00"#, "json-lone-surrogate", 1),
        (br#""\udc00\ud800""#, "json-lone-surrogate", 1),
        (br#"{"\udbff\u0041":0}"#, "json-lone-surrogate", 2),
        (b"01", "json-invalid-number", 1),
        (b"-00", "json-invalid-number", 2),
        (b"-Infinity", "json-invalid-number", 1),
        (b"[1.]", "json-invalid-number", 3),
        (b"[1e+]", "json-invalid-number", 4),
        (b"[1e309]", "json-number-overflow", 1),
        (b"1e1000", "json-number-overflow", 0),
        (b"99999999e+301", "json-number-overflow", 0),
        (b"9999999999E299", "json-number-overflow", 0),
        (b"-1.7976931348623159e308", "json-number-overflow", 0),
        (br#"{"a":0,"a":1}"#, "json-duplicate-name", 7),
        (br#"{"a":0,"\u0061":1}"#, "json-duplicate-name", 7),
        (br#"[{"b":0,"a":0,"b":0,"a":0}]"#, "json-duplicate-name", 14),
    ];
    for &(input, code, offset) in cases {
        let error = canonicalize(input).unwrap_err();
        assert_eq!(
            (error.code(), error.offset()),
            (code, Some(offset)),
            "{}",
            input.escape_ascii()
        );
        assert_eq!(error.path(), None);
    }
}

#[test]
fn many_digits_overflow_like_an_exponent() {
    for (zeros, tail) in [(309, ""), (309, ".5"), (300, "e9")] {
        let fits = format!("1{}{tail}", "0".repeat(zeros - 1));
        assert_eq!(crate::canonical(&fits), "1e+308");
        let error = canonicalize(fits.replacen('1', "10", 1).as_bytes()).unwrap_err();
        assert_eq!(error.code(), "json-number-overflow");
    }
}

#[test]
fn check_names_the_first_place_that_differs() {
    for (input, message) in [
        (
            " 1",
            "found the white space ' ', wanted none in canonical JSON (at byte 0)",
        ),
        (
            "1\n",
            r"found the white space '\n', wanted none in canonical JSON (at byte 1)",
        ),
        (
            "[1,\t1.0]",
            r"found the white space '\t', wanted none in canonical JSON (at byte 3)",
        ),
        ("[1.0, 1]", "found the number 1.0, wanted 1 (at byte 1)"),
        (
            "9007199254740993",
            "found the number 9007199254740993, wanted 9007199254740992 (at byte 0)",
        ),
        (
            r#""\u001f\u001F""#,
            r"found the escape \u001F, wanted \u001f (at byte 7)",
        ),
        (
            r#"{"é\/":0}"#,
            r"found the escape \/, wanted the character '/' itself (at byte 4)",
        ),
        (
            r#"{"c":0,"b":{"z":0,"y":0}}"#,
            r#"found the name "b" after "c", wanted names in order of UTF-16 code units (at byte 7)"#,
        ),
        (
            r#"{"c":{"z":0,"y":0},"b":0}"#,
            r#"found the name "y" after "z", wanted names in order of UTF-16 code units (at byte 12)"#,
        ),
    ] {
        assert_eq!(check(input.as_bytes()).unwrap_err().to_string(), message);
    }
}

#[test]
fn limits_are_exact_and_named() {
    let nested = |levels| "[".repeat(levels) + &"]".repeat(levels);
    assert_eq!(check(nested(128).as_bytes()), Ok(()));
    for levels in [129, 1_000_000] {
        let error = check(nested(levels).as_bytes()).unwrap_err();
        assert_eq!((error.code(), error.offset()), ("json-too-deep", Some(128)));
        assert!(error.to_string().contains("depth limit of 128"));
    }
    assert!(canonicalize_with(b"1", Limits::new().with_max_depth(0)).is_ok());

    let limits = Limits::new().with_max_size(3);
    assert!(canonicalize_with(b"123", limits).is_ok());
    assert_eq!(
        canonicalize_with(b"1234", limits).unwrap_err().code(),
        "json-too-large"
    );
    assert_eq!(limits.with_max_size(usize::MAX), Limits::default());
}

#[test]
fn only_white_space_is_skipped_in_an_indentation() {
    for spaces in 0..10 {
        for byte in (0..=u8::MAX).filter(|byte| !b"-123456789".contains(byte)) {
            let input = [
                b"[\n",
                " ".repeat(spaces).as_bytes(),
                &[byte],
                b"1]        ",
            ]
            .concat();
            assert_eq!(
                canonicalize(&input).is_ok(),
                b" \t\r\n".contains(&byte),
                "{byte:#04x} after {spaces} spaces"
            );
        }
    }
}
