//! The members of every object on the wire, of which each object takes some by name.
//!
//! One set serves them all because canonical JSON has `payload` before `payload_type`, and serde's
//! own way round that, a buffer, cannot read numbers under serde_json's `arbitrary_precision`.

use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;

use serde::de::{self, DeserializeSeed, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde::ser::SerializeStruct;
use serde::{Deserializer, Serialize, Serializer};

use super::scalars::{Threshold, WireSignature};
use crate::error::excerpt;
use crate::ids::{AccountId, Kid, LinkHash};
use crate::key::NamedKey;
use crate::payload::tags::Tags;
use crate::payload::{Helper, SubjectType};

macro_rules! members {
    ($($name:ident: $type:ty,)*) => {
        #[derive(Default)]
        pub(super) struct Members {
            $(pub(super) $name: Option<$type>,)*
        }

        impl Members {
            fn has(&self, name: &str) -> bool {
                $(name == stringify!($name) && self.$name.is_some())||*
            }

            fn write<S: SerializeStruct>(&self, name: &str, to: &mut S) -> Result<(), S::Error> {
                match name {
                    $(stringify!($name) => to.serialize_field(stringify!($name), &self.$name),)*
                    _ => Ok(()),
                }
            }
        }

        impl<'de> DeserializeSeed<'de> for Slot<'_> {
            type Value = ();

            fn deserialize<D: Deserializer<'de>>(self, from: D) -> Result<(), D::Error> {
                match self.1 {
                    $(stringify!($name) => self.0.$name = serde::Deserialize::deserialize(from)?,)*
                    _ => {}
                }
                Ok(())
            }
        }
    };
}

members! {
    account_id: AccountId,
    certificate: WireSignature,
    confidence: f64,
    context: String,
    device_kid: Kid,
    device_pubkey: NamedKey,
    endorsement_id: LinkHash,
    evidence_url: String,
    helper_account_id: AccountId,
    helper_head: LinkHash,
    helper_root_kid: Kid,
    helpers: Vec<Helper>,
    magnitude: f64,
    new_root_kid: Kid,
    new_root_pubkey: NamedKey,
    policy_id: LinkHash,
    pubkey: NamedKey,
    reason: String,
    subject_id: String,
    subject_type: SubjectType,
    tags: Tags,
    threshold: Threshold,
    timestamp: i64,
    topic: String,
}

/// The place of the member with this name.
struct Slot<'a>(&'a mut Members, &'static str);

/// One kind of object.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub(super) name: &'static str,
    pub(super) members: &'static [&'static str],
    pub(super) allows_others: bool,
}

/// Members to be written. Absent ones are left out, unless the format may go by position.
pub(super) struct Shaped(pub(super) Shape, pub(super) Members);

impl Serialize for Shaped {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let (Self(shape, members), writes_all) = (self, !to.is_human_readable());
        let mut names = shape
            .members
            .iter()
            .filter(|name| writes_all || members.has(name));
        let mut object = to.serialize_struct(shape.name, names.clone().count())?;
        names.try_for_each(|name| members.write(name, &mut object))?;
        object.end()
    }
}

impl<'de> DeserializeSeed<'de> for Shape {
    type Value = Members;

    fn deserialize<D: Deserializer<'de>>(self, from: D) -> Result<Members, D::Error> {
        from.deserialize_struct(self.name, self.members, self)
    }
}

impl<'de> Visitor<'de> for Shape {
    type Value = Members;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the members of {}", self.name)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut values: A) -> Result<Members, A::Error> {
        let mut members = Members::default();
        for name in self.members {
            let read = values.next_element_seed(Slot(&mut members, name))?;
            read.ok_or_else(|| de::Error::missing_field(name))?;
        }
        Ok(members)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut object: A) -> Result<Members, A::Error> {
        let (mut members, mut seen) = (Members::default(), Vec::new());
        while let Some(found) = object.next_key::<String>()? {
            match self.members.iter().find(|name| **name == found) {
                Some(name) if seen.contains(name) => return Err(de::Error::duplicate_field(name)),
                Some(name) => {
                    seen.push(name);
                    object.next_value_seed(Slot(&mut members, name))?;
                }
                None if self.allows_others => _ = object.next_value::<IgnoredAny>()?,
                None => return Err(de::Error::unknown_field(&excerpt(&found), self.members)),
            }
        }
        Ok(members)
    }
}
