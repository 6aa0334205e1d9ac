//! Text that is not canonical, and text that cannot be made so.

use super::nested;
use crate::suites::support::{Case, Data};

pub(super) fn not_canonical() -> Vec<Case> {
    let mut cases = Vec::new();
    let mut add = |rule, code, texts: &[(&str, &str)]| {
        cases.extend(
            texts
                .iter()
                .map(|&(name, text)| Case::invalid(name, rule, code).message(text)),
        );
    };
    add(
        "json.whitespace",
        "json-whitespace",
        &[
            ("leading-space", " 1"),
            ("inner-space", r#"{"a": 1}"#),
            ("final-newline", "{}\n"),
        ],
    );
    add(
        "json.order",
        "json-unsorted-names",
        &[
            ("unsorted", r#"[{"b":0,"a":0}]"#),
            ("sorted-by-length", r#"{"b":0,"aa":0}"#),
            ("sorted-as-utf8", "{\"\u{e000}\":0,\"\u{10000}\":0}"),
            ("sorted-as-escaped", r#"{"A":0,"\n":0}"#),
        ],
    );
    add(
        "json.escapes",
        "json-non-canonical-escape",
        &[
            ("escaped-slash", r#""\/""#),
            ("escaped-non-ascii", r#"{"\u00e9":0}"#),
            ("escaped-delete", r#""\u007f""#),
            ("long-newline", r#""\u000a""#),
            ("upper-case-hex", r#""\u001F""#),
        ],
    );
    add(
        "json.numbers",
        "json-non-canonical-number",
        &[
            ("point-zero", "1.0"),
            ("negative-zero", "-0"),
            ("unsigned-exponent", "1e21"),
            ("padded-exponent", "1e-07"),
            ("early-exponent", "1e+20"),
            ("unrounded-integer", "9007199254740993"),
        ],
    );
    cases
}

/// A writer is given these, since a checker would refuse most of them for being different anyway.
pub(super) fn no_canonical_form() -> Vec<Case> {
    let mut cases = Vec::new();
    let mut add = |rule, code, texts: &[(&str, &[u8])]| {
        cases.extend(
            texts
                .iter()
                .map(|&(name, text)| Case::invalid(name, rule, code).input(Data::readable(text))),
        );
    };
    add(
        "json.grammar",
        "json-truncated",
        &[
            ("empty", b""),
            ("open-array", b"[1"),
            ("open-string", b"\"a"),
        ],
    );
    add(
        "json.grammar",
        "json-trailing-bytes",
        &[("two-values", b"{} {}")],
    );
    add(
        "json.grammar",
        "json-syntax",
        &[
            ("final-comma", b"[1,]"),
            ("bare-name", b"{a:1}"),
            ("comment", b"[/**/]"),
            ("form-feed", b"[\x0c]"),
            ("nan", b"[NaN]"),
            ("plus-sign", b"+1"),
        ],
    );
    add("json.literals", "json-syntax", &[("capital-true", b"True")]);
    add(
        "json.grammar",
        "json-invalid-number",
        &[
            ("leading-zero", b"01"),
            ("bare-point", b"[1.]"),
            ("minus-infinity", b"-Infinity"),
        ],
    );
    add(
        "json.grammar",
        "json-control-character",
        &[("raw-tab", b"\"\t\"")],
    );
    add(
        "json.grammar",
        "json-invalid-escape",
        &[
            ("unknown-escape", br#""\x41""#),
            ("short-hex", br#""\u41  ""#),
        ],
    );
    add(
        "json.utf8",
        "json-byte-order-mark",
        &[("byte-order-mark", b"\xef\xbb\xbf{}")],
    );
    add(
        "json.utf8",
        "json-invalid-utf8",
        &[
            ("latin-1", b"\"\xe9\""),
            ("overlong", b"\"\xc0\xaf\""),
            ("encoded-surrogate", b"\"\xed\xa0\x80\""),
        ],
    );
    add(
        "json.surrogates",
        "json-lone-surrogate",
        &[
            ("lone-high", br#""\ud800""#),
            ("lone-low-in-name", br#"{"\udc00":0}"#),
            ("low-then-high", br#""\udc00\ud800""#),
        ],
    );
    add(
        "json.duplicates",
        "json-duplicate-name",
        &[
            ("duplicate", br#"{"a":0,"a":1}"#),
            ("duplicate-escaped", br#"{"a":0,"\u0061":1}"#),
            ("duplicate-nested-and-equal", br#"[{"a":0,"b":0,"a":0}]"#),
        ],
    );
    add(
        "json.overflow",
        "json-number-overflow",
        &[
            ("overflow", b"[1e309]"),
            ("rounds-to-infinity", b"-1.7976931348623159e308"),
        ],
    );
    add(
        "json.depth",
        "json-too-deep",
        &[("too-deep", nested(129).as_bytes())],
    );
    cases
}
