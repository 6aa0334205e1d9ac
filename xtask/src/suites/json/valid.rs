//! Text, and its canonical form.

use super::nested;
use crate::suites::support::Case;

pub(super) fn cases() -> Vec<Case> {
    let pairs: &[(&str, &str, &str, &str)] = &[
        (
            "literals",
            "json.literals json.arrays",
            "[true, null, false]",
            "[true,null,false]",
        ),
        ("bare-string", "json.grammar", r#" "a" "#, r#""a""#),
        (
            "white-space",
            "json.whitespace",
            "\t{ \"a b\" :\r\n [ ] , \"c\": { } }\n",
            r#"{"a b":[],"c":{}}"#,
        ),
        (
            "nested-order",
            "json.order",
            r#"{"b":[{"z":0,"y":0}],"a":{"d":0,"c":0}}"#,
            r#"{"a":{"c":0,"d":0},"b":[{"y":0,"z":0}]}"#,
        ),
        (
            "not-by-length-or-number",
            "json.order",
            r#"{"b":0,"aa":0,"a":0,"B":0,"2":0,"10":0,"":0}"#,
            r#"{"":0,"10":0,"2":0,"B":0,"a":0,"aa":0,"b":0}"#,
        ),
        (
            "utf16-order",
            "json.order json.surrogates",
            r#"{"\ue000":0,"\ud800\udc00":1,"\ud7ff":2}"#,
            "{\"\u{d7ff}\":2,\"\u{10000}\":1,\"\u{e000}\":0}",
        ),
        (
            "order-of-unescaped-names",
            "json.order",
            r#"{"a!":0,"a":1,"A":2,"\n":3,"a\u0000":4}"#,
            r#"{"\n":3,"A":2,"a":1,"a\u0000":4,"a!":0}"#,
        ),
        (
            "one-name-in-two-objects",
            "json.duplicates",
            r#"{"a": {"a": 0}}"#,
            r#"{"a":{"a":0}}"#,
        ),
        (
            "short-escapes",
            "json.escapes",
            r#""\u0022\u005c\u0008\u000c\u000a\u000d\u0009""#,
            r#""\"\\\b\f\n\r\t""#,
        ),
        (
            "hex-escapes",
            "json.escapes",
            r#""\u0000\u000B\u001F""#,
            r#""\u0000\u000b\u001f""#,
        ),
        (
            "needless-escapes",
            "json.escapes json.utf8",
            r#""\/\u0020\u003c\u007f\u00E9\u2028\ufeff\uffff\uD83D\uDE00""#,
            "\"/ <\u{7f}é\u{2028}\u{feff}\u{ffff}😀\"",
        ),
        (
            "not-normalised",
            "json.normalisation",
            r#"{"\u00e9":"\u212b","e\u0301":0}"#,
            "{\"e\u{301}\":0,\"\u{e9}\":\"\u{212b}\"}",
        ),
        (
            "zeros",
            "json.numbers",
            "[0.0,-0,-0.0,0e9,1e-400]",
            "[0,0,0,0,0]",
        ),
        (
            "spare-digits",
            "json.numbers",
            "[1.0,100.00,-4.50,1E2,2e-3,0.1000000000000000055]",
            "[1,100,-4.5,100,0.002,0.1]",
        ),
        (
            "where-exponents-start",
            "json.numbers",
            "[1e20,1e21,1e-6,0.0000001,15e-8]",
            "[100000000000000000000,1e+21,0.000001,1e-7,1.5e-7]",
        ),
        (
            "extremes",
            "json.numbers json.overflow",
            "[4.9e-324,2.2250738585072011e-308,-1.7976931348623158e308]",
            "[5e-324,2.225073858507201e-308,-1.7976931348623157e+308]",
        ),
        (
            "nearest-double",
            "json.numbers",
            "[0.9999999999999999,9.000000000000001,1e23,0.30000000000000004]",
            "[0.9999999999999999,9.000000000000002,1e+23,0.30000000000000004]",
        ),
        (
            "ties-to-even",
            "json.numbers",
            "[9007199254740993.0,9007199254740993.0000001,1424953923781206.25]",
            "[9007199254740992,9007199254740994,1424953923781206.2]",
        ),
        (
            "integers-rounded",
            "json.integers",
            "[9007199254740993,1152921504606846976,-9223372036854775808]",
            "[9007199254740992,1152921504606847000,-9223372036854776000]",
        ),
        ("deepest", "json.depth", &nested(128), &nested(128)),
    ];
    let mut cases: Vec<_> = pairs
        .iter()
        .map(|&(name, rules, input, canonical)| {
            Case::valid(name, rules).input(input).message(canonical)
        })
        .collect();

    let read = |name, text: &str| {
        Case::valid(name, "json.integers")
            .option("canonical", false)
            .message(text)
    };
    cases.extend([
        read("integer-that-is-no-double", "9007199254740993").warns("json-rounded-integer"),
        read("integer-that-loses-digits", "1152921504606846976")
            .warns("json-rounded-integer")
            .note("2^60 is a double, but its canonical form is 1152921504606847000."),
        read(
            "integers-that-keep-their-value",
            "[9007199254740992, 1152921504606847000, 1000000000000000000000, -0]",
        ),
    ]);
    cases
}
