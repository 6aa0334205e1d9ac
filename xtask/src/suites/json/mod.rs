//! RFC 8785.

mod invalid;
mod valid;

use canon_json::{Document, Warning};

use crate::suites::support::{Answer, Outcome, Request, Suite, refusals};

pub(super) const SUITE: Suite = Suite {
    name: "json",
    library: "canon-json",
    rules: RULES,
    groups: || {
        vec![
            ("canonical", valid::cases()),
            ("not-canonical", invalid::not_canonical()),
            ("no-canonical-form", invalid::no_canonical_form()),
        ]
    },
    // The first needs 4 GiB of text. The others come from Rust values and from signing.
    beyond_vectors: &[
        "json-too-large",
        "json-not-finite",
        "json-serialize",
        "json-deserialize",
        "json-unsafe-integer",
    ],
    write,
    verify,
};

const RULES: &[(&str, &str)] = &[
    (
        "json.grammar",
        "The text is exactly one JSON value, by the grammar of RFC 8259.",
    ),
    ("json.utf8", "The text is UTF-8, with no byte-order mark."),
    (
        "json.whitespace",
        "There is no white space outside strings.",
    ),
    (
        "json.literals",
        "null, true and false are written as they are.",
    ),
    ("json.arrays", "Items keep their order."),
    (
        "json.order",
        "At every depth, members are sorted by the UTF-16 code units of their unescaped names.",
    ),
    (
        "json.duplicates",
        "No two members of an object have the same name, however it is spelt.",
    ),
    (
        "json.escapes",
        "Only the quote, the backslash and U+0000 to U+001F are escaped: in two characters where JSON can, otherwise in lower-case hex.",
    ),
    (
        "json.surrogates",
        "An escaped surrogate is half of a pair, high and then low.",
    ),
    ("json.normalisation", "Unicode is never normalised."),
    (
        "json.numbers",
        "A number is written as ECMAScript writes the nearest double.",
    ),
    (
        "json.overflow",
        "A number whose nearest double is infinite is refused.",
    ),
    (
        "json.integers",
        "An integer literal whose canonical form has another value is rounded, with a warning.",
    ),
    (
        "json.depth",
        "By default, arrays and objects nest 128 deep at most.",
    ),
];

refusals!(canon_json::Error);

fn write(request: &Request) -> Outcome {
    Ok(Answer::written(
        canon_json::canonicalize(request.data())?.into_bytes(),
    ))
}

fn verify(request: &Request) -> Outcome {
    if request.option("canonical")?.unwrap_or(true) {
        canon_json::check(request.data())?;
    }
    Ok(Answer::valid(
        Document::parse(request.data())?
            .warnings()
            .iter()
            .map(Warning::code),
    ))
}

fn nested(levels: usize) -> String {
    "[".repeat(levels) + &"]".repeat(levels)
}
