//! The `Related` header: a JSON array of relationships.
//!
//! It is read straight from the text. `serde_json::Value` would hide a repeated member, and how it
//! reads numbers depends on Cargo features.

use alloc::collections::BTreeSet;
use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::fmt;

use serde::de::{Deserialize, Deserializer, Error as _, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde_json::Value;

use crate::error::{Error, ErrorKind, excerpt};

/// One entry of `Related`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Relation {
    rel: String,
    target: String,
}

impl Relation {
    /// A relationship of type `rel`, such as `license`, to a URI or path.
    pub fn new(rel: impl Into<String>, target: impl Into<String>) -> Self {
        Self {
            rel: rel.into(),
            target: target.into(),
        }
    }

    /// The type of relationship.
    pub fn rel(&self) -> &str {
        &self.rel
    }

    /// The `ref` member: a URI or path, which is not checked.
    pub fn target(&self) -> &str {
        &self.target
    }

    /// Whether the specification lists this type: `license`, `collection`, `policy` or `origin`.
    pub fn is_known(&self) -> bool {
        matches!(self.rel(), "license" | "collection" | "policy" | "origin")
    }
}

/// Hands the entries to `each`, one at a time, so that checking them keeps none.
pub(crate) fn read(text: &str, each: impl FnMut(Relation)) -> Result<(), Error> {
    let mut json = serde_json::Deserializer::from_str(text);
    let read = json
        .deserialize_seq(Entries(each))
        .and_then(|()| json.end());
    read.map_err(|error| {
        let reason = excerpt(&error.to_string());
        Error::new(ErrorKind::InvalidRelated { reason })
    })
}

pub(crate) fn write(relations: &[Relation]) -> String {
    let entry = |it: &Relation| {
        format!(
            r#"{{"rel":{},"ref":{}}}"#,
            Value::from(it.rel()),
            Value::from(it.target())
        )
    };
    format!(
        "[{}]",
        relations.iter().map(entry).collect::<Vec<_>>().join(",")
    )
}

struct Entries<F>(F);

impl<'de, F: FnMut(Relation)> Visitor<'de> for Entries<F> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a sequence")
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut entries: A) -> Result<(), A::Error> {
        while let Some(Entry(relation)) = entries.next_element()? {
            self.0(relation);
        }
        Ok(())
    }
}

/// Keeps `serde` out of the public API, unless its feature is on.
pub(crate) struct Entry(pub(crate) Relation);

impl<'de> Deserialize<'de> for Entry {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(EntryVisitor)
    }
}

struct EntryVisitor;

impl<'de> Visitor<'de> for EntryVisitor {
    type Value = Entry;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut members: A) -> Result<Entry, A::Error> {
        let (mut rel, mut target, mut seen) = (None, None, BTreeSet::new());
        while let Some(name) = members.next_key::<String>()? {
            match name.as_str() {
                _ if seen.contains(&name) => {
                    return Err(A::Error::custom(format_args!("duplicate field `{name}`")));
                }
                "rel" => rel = Some(members.next_value()?),
                "ref" => target = Some(members.next_value()?),
                _ => _ = members.next_value::<IgnoredAny>()?,
            }
            seen.insert(name);
        }
        Ok(Entry(Relation {
            rel: rel.ok_or_else(|| A::Error::missing_field("rel"))?,
            target: target.ok_or_else(|| A::Error::missing_field("ref"))?,
        }))
    }
}
