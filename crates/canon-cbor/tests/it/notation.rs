//! The lenient views: tokens and diagnostic notation.

use canon_cbor::{Token, Tokenizer, diagnostic};

use crate::{hex, refusal};

#[test]
fn notation_follows_the_rfc() {
    let cases = [
        ("3bffffffffffffffff", "-18446744073709551616"),
        (
            "87 f4 f5 f6 f7 f0 40 60",
            "[false, true, null, undefined, simple(16), h'', \"\"]",
        ),
        (
            "85 f93c00 f98000 f97e00 f97c00 f9fc00",
            "[1.0, -0.0, NaN, Infinity, -Infinity]",
        ),
        ("a2 01 80 a0 c1c2 4101", "{1: [], {}: 1(2(h'01'))}"),
        (
            "bf 6161 01 6162 9f0203ff ff",
            "{_ \"a\": 1, \"b\": [_ 2, 3]}",
        ),
        ("5f 420102 43030405 ff", "(_ h'0102', h'030405')"),
        ("84 5fff 7fff 9fff bfff", "[''_, \"\"_, [_ ], {_ }]"),
        ("a1 a10102 a10304", "{{1: 2}: {3: 4}}"),
        (
            "6b 22 5c 0a 1b c3a9 c29b e280ae",
            r#""\"\\\n\u001bé\u009b\u202e""#,
        ),
    ];
    for (input, text) in cases {
        assert_eq!(diagnostic(&hex(input)).unwrap(), text);
    }
}

#[test]
fn tokens_have_their_places_up_to_the_fault() {
    let input = hex("bf 1801 83 4161 f93e00 1c");
    let mut tokens = Tokenizer::new(&input);
    let seen: Vec<_> = (tokens.by_ref().take(5).map(Result::unwrap))
        .map(|it| {
            (
                it.token(),
                it.offset(),
                it.head_len(),
                it.depth(),
                it.is_key(),
            )
        })
        .collect();
    let expected = [
        (Token::Map(None), 0, 1, 0, false),
        (Token::Unsigned(1), 1, 2, 1, true),
        (Token::Array(Some(3)), 3, 1, 1, false),
        (Token::Bytes(b"a"), 4, 1, 2, false),
        (Token::Float(1.5), 6, 3, 2, false),
    ];
    assert_eq!(seen, expected);
    assert_eq!(refusal(tokens.next().unwrap()), ("cbor-malformed", 9));
    assert_eq!(tokens.next(), None);
}

#[test]
fn what_is_not_well_formed_is_refused() {
    let cases = [
        ("ff", "cbor-malformed", 0),
        ("81ff", "cbor-malformed", 1),
        ("bf00ff", "cbor-malformed", 2),
        ("9fc1ff", "cbor-malformed", 2),
        ("5f6161ff", "cbor-malformed", 1),
        ("7f4161ff", "cbor-malformed", 1),
        ("5f5fffff", "cbor-malformed", 1),
        ("7f61c361a9ff", "cbor-invalid-utf8", 2),
        ("9f00", "cbor-truncated", 2),
        ("bbffffffffffffffff0000", "cbor-truncated", 11),
        ("0000", "cbor-trailing-bytes", 1),
    ];
    for (input, code, offset) in cases {
        assert_eq!(refusal(diagnostic(&hex(input))), (code, offset), "{input}");
    }
}
