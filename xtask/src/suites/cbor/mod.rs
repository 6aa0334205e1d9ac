//! Deterministic CBOR in its three profiles.

mod cases;

use canon_cbor::{Limits, Profile, Sequence};

use crate::suites::support::{Answer, Outcome, Request, Suite, refusals};

pub(super) const SUITE: Suite = Suite {
    name: "cbor",
    library: "canon-cbor",
    rules: &[
        ("cbor.well-formed", "The bytes are well-formed CBOR."),
        (
            "cbor.complete",
            "The input holds all of the item, whatever length a head declares.",
        ),
        ("cbor.single-item", "Nothing follows the item."),
        (
            "cbor.sequence",
            "A sequence is any number of items with nothing between them.",
        ),
        (
            "cbor.shortest-head",
            "Integers, lengths and tag numbers take the shortest head.",
        ),
        (
            "cbor.definite-length",
            "Strings, arrays and maps have definite lengths.",
        ),
        (
            "cbor.key-order",
            "Map keys rise in the bytewise order of their encodings.",
        ),
        (
            "cbor.unique-keys",
            "No two keys of a map have the same canonical encoding.",
        ),
        (
            "cbor.equal-floats",
            "Nor do two keys differ only in the signs of zeros and NaNs, at any depth.",
        ),
        ("cbor.utf8", "Text is valid UTF-8, and is never normalised."),
        (
            "cbor.depth",
            "By default, arrays, maps and tags nest at most 128 deep.",
        ),
        (
            "cbor.bignum",
            "Tags 2 and 3 hold bytes, with no leading zero, for what no plain integer can.",
        ),
        (
            "cbor.any-item",
            "core and no-float allow any key, tag and simple value.",
        ),
        (
            "cbor.shortest-float",
            "In core, a float has the shortest width that keeps it exactly, NaN payload included.",
        ),
        ("cbor.no-float", "In no-float, there are no floats."),
        ("cbor.dag-float-width", "In dag-cbor, floats have 64 bits."),
        ("cbor.dag-finite", "In dag-cbor, floats are finite."),
        (
            "cbor.dag-zero",
            "In dag-cbor, negative zero is written as zero.",
        ),
        ("cbor.dag-keys", "In dag-cbor, map keys are text."),
        (
            "cbor.dag-tags",
            "In dag-cbor, the only tag is 42, on bytes that start with 0x00.",
        ),
        (
            "cbor.dag-simple",
            "In dag-cbor, the only simple values are false, true and null.",
        ),
    ],
    groups: || {
        vec![
            ("structure", cases::structure()),
            ("maps", cases::maps()),
            ("numbers", cases::numbers()),
            ("profiles", cases::profiles()),
        ]
    },
    beyond_vectors: &[
        "cbor-wrong-type",
        "cbor-out-of-range",
        "cbor-wrong-count",
        "cbor-buffer-full",
        "cbor-serialize",
        "cbor-deserialize",
    ],
    write,
    verify,
};

refusals!(canon_cbor::Error);

fn write(request: &Request) -> Outcome {
    Ok(Answer::written(match options(request)? {
        (profile, true) => canon_cbor::repair_sequence(request.data(), profile, Limits::new())?,
        (profile, false) => canon_cbor::repair(request.data(), profile)?,
    }))
}

fn verify(request: &Request) -> Outcome {
    match options(request)? {
        (profile, true) => {
            Sequence::new(request.data(), profile).try_for_each(|it| it.map(drop))?
        }
        (profile, false) => canon_cbor::check(request.data(), profile)?,
    }
    Ok(Answer::valid([]))
}

/// The profile, and whether the data is a sequence.
fn options(request: &Request) -> anyhow::Result<(Profile, bool)> {
    let profile = request
        .option::<String>("profile")?
        .map(|name| name.parse())
        .transpose()?;
    Ok((
        profile.unwrap_or_default(),
        request.option("sequence")?.unwrap_or(false),
    ))
}
