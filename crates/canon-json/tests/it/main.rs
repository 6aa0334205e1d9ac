#![allow(missing_docs)]

#[cfg(feature = "serde")]
mod deserialize;
mod invariants;
mod numbers;
mod properties;
mod refusals;
mod resources;
#[cfg(feature = "serde")]
mod serialize;
mod text;
mod view;

#[track_caller]
fn canonical(input: &str) -> String {
    let canonical = canon_json::canonicalize(input.as_bytes());
    canonical
        .unwrap_or_else(|error| panic!("{input:?}: {error}"))
        .as_str()
        .to_owned()
}
