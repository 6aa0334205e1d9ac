//! A verified envelope, as what was signed.

use canon_json::{Kind, Node};
use serde::ser::{Error, SerializeMap};
use serde::{Serialize, Serializer};

use crate::link::Index;
use crate::verify::{OwnedVerified, Verified};

impl Serialize for Verified<'_> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let index = Index::again(self.signing_bytes()).map_err(S::Error::custom)?;
        Value(index.root().map_err(S::Error::custom)?.node).serialize(to)
    }
}

impl Serialize for OwnedVerified {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        self.view().serialize(to)
    }
}

/// The limit under which it was parsed bounds the recursion.
struct Value<'d, 'a>(Node<'d, 'a>);

impl Serialize for Value<'_, '_> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let node = self.0;
        match node.kind() {
            Kind::Null => to.serialize_unit(),
            Kind::Bool => to.serialize_bool(node.as_bool() == Some(true)),
            Kind::String => to.serialize_str(&node.as_str().unwrap_or_default()),
            // Above 2^53 the digits of a canonical integer are not those of the double.
            Kind::Number => match node.as_i64().filter(|it| it.unsigned_abs() < 1 << 53) {
                Some(integer) => to.serialize_i64(integer),
                None => to.serialize_f64(node.as_f64().unwrap_or_default()),
            },
            Kind::Array => super::counted(node.items().into_iter().flatten().map(Value), to),
            Kind::Object => {
                let mut members = node.members().into_iter().flatten();
                let mut object = to.serialize_map(Some(members.clone().count()))?;
                members
                    .try_for_each(|it| object.serialize_entry(&it.name(), &Value(it.value())))?;
                object.end()
            }
        }
    }
}
