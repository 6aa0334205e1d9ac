//! The `serde` feature.

mod members;
mod payloads;
mod scalars;
mod state;
mod verified;

use serde::ser::{Serialize, SerializeSeq, Serializer};

/// Writes a sequence with its length first, which some formats need.
fn counted<S: Serializer>(
    mut items: impl Iterator<Item: Serialize> + Clone,
    to: S,
) -> Result<S::Ok, S::Error> {
    let mut sequence = to.serialize_seq(Some(items.clone().count()))?;
    items.try_for_each(|item| sequence.serialize_element(&item))?;
    sequence.end()
}
