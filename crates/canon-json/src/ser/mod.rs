//! Canonical bytes from a `Serialize` value.
//!
//! `serde_jcs` does the writing. Left alone it turns a nested NaN into `null`, rounds integers and
//! drops a member whose name repeats, so every call reaches it through a guard that refuses those.

mod compound;
mod guard;

use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::cell::OnceCell;

use serde::ser::{self, Serialize, SerializeMap, Serializer};

use crate::error::{Error, ErrorKind, Place, excerpt, pointer_step};
use crate::limits::Limits;
use crate::node::{Kind, Member, Node};

pub(crate) const RAW_VALUE: &str = "$serde_json::private::RawValue";

/// The struct names under which `serde_json` passes JSON text: a `RawValue`, and a `Number` when
/// `arbitrary_precision` is on.
pub(crate) const TEXT_CARRIERS: [&str; 2] = [RAW_VALUE, "$serde_json::private::Number"];

/// The RFC 8785 form of a value, laid out as `serde_json` would lay it out.
///
/// A sequence is written in the order that its type gives. A `HashSet` has no fixed order, so equal
/// sets would give different bytes: use a `BTreeSet`, or sort the items first.
///
/// An `f32` is widened exactly, so `0.1_f32` is written as `0.10000000149011612`. An integer used
/// as a map key becomes a string with all its digits.
///
/// ```
/// let value = std::collections::HashMap::from([("b", 1.0), ("a", 0.5)]);
/// assert_eq!(canon_json::to_vec(&value)?, br#"{"a":0.5,"b":1}"#);
/// assert_eq!(canon_json::to_vec(&[f64::NAN]).unwrap_err().path(), Some("/0"));
/// # Ok::<(), canon_json::Error>(())
/// ```
///
/// # Errors
///
/// If the value holds, at any depth, NaN or an infinity, an integer that the canonical form would
/// change, two members of one name or a key that is not a string, number or boolean; if it passes a
/// default limit; or if its `Serialize` implementation fails.
pub fn to_vec<T: Serialize + ?Sized>(value: &T) -> Result<Vec<u8>, Error> {
    to_vec_with(value, Limits::new())
}

/// As [`to_vec`], under the given limits. `Serialize` is recursive, so unlike text, a deep value
/// needs stack in proportion.
///
/// # Errors
///
/// As for [`to_vec`].
pub fn to_vec_with<T: Serialize + ?Sized>(value: &T, limits: Limits) -> Result<Vec<u8>, Error> {
    let fault = OnceCell::new();
    let at = Position {
        fault: &fault,
        limits,
        depth: 0,
        path: None,
    };
    let written = serde_jcs::to_vec(&Guarded { value, at });
    let kind = match (fault.into_inner(), written) {
        (Some(fault), _) => return Err(fault),
        (None, Ok(bytes)) if bytes.len() <= limits.max_size() => return Ok(bytes),
        (None, Ok(_)) => ErrorKind::TooLarge {
            limit: limits.max_size(),
        },
        (None, Err(error)) => failure(&error),
    };
    Err(Error::new(kind, Place::Path(String::new())))
}

/// As [`to_vec`], giving text.
///
/// # Errors
///
/// As for [`to_vec`].
pub fn to_string<T: Serialize + ?Sized>(value: &T) -> Result<String, Error> {
    String::from_utf8(to_vec(value)?)
        .map_err(|error| Error::new(failure(&error), Place::Path(String::new())))
}

fn failure(error: &impl ToString) -> ErrorKind {
    ErrorKind::Serialize {
        message: excerpt(&error.to_string()),
    }
}

/// Where in the value the guard is.
#[derive(Clone, Copy)]
struct Position<'p> {
    /// The first refusal. `serde` errors carry only text, so ours travels beside them.
    fault: &'p OnceCell<Error>,
    limits: Limits,
    depth: usize,
    path: Option<(&'p Position<'p>, Step<'p>)>,
}

#[derive(Clone, Copy)]
enum Step<'p> {
    Name(&'p str),
    Index(usize),
}

impl Position<'_> {
    fn child<'c>(&'c self, step: Step<'c>) -> Position<'c> {
        Position {
            path: Some((self, step)),
            ..*self
        }
    }

    /// This position, inside `levels` more brackets.
    fn nested<E: ser::Error>(self, levels: usize) -> Result<Self, E> {
        let (depth, limit) = (self.depth + levels, self.limits.max_depth());
        if depth > limit {
            return Err(self.refuse(ErrorKind::TooDeep { limit }));
        }
        Ok(Self { depth, ..self })
    }

    fn refuse<E: ser::Error>(&self, kind: ErrorKind) -> E {
        E::custom(
            self.fault
                .get_or_init(|| Error::new(kind, Place::Path(self.pointer()))),
        )
    }

    fn pointer(&self) -> String {
        let steps = core::iter::successors(self.path, |(parent, _)| parent.path);
        let mut parts: Vec<String> = steps
            .map(|(_, step)| match step {
                Step::Name(name) => pointer_step(name),
                Step::Index(index) => index.to_string(),
            })
            .collect();
        parts.push(String::new());
        parts.reverse();
        parts.join("/")
    }
}

/// A value that serialises itself through the guard.
struct Guarded<'p, T: ?Sized> {
    value: &'p T,
    at: Position<'p>,
}

impl<T: Serialize + ?Sized> Serialize for Guarded<'_, T> {
    fn serialize<S: Serializer>(&self, inner: S) -> Result<S::Ok, S::Error> {
        let written = self.value.serialize(guard::Guard { inner, at: self.at });
        written.map_err(|error| self.at.refuse(failure(&error)))
    }
}

/// JSON text from inside a value, once our parser has accepted it.
struct Embedded<'d, 'a>(Node<'d, 'a>);

impl Serialize for Embedded<'_, '_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let node = self.0;
        match node.kind() {
            Kind::Null => serializer.serialize_unit(),
            Kind::Bool => node.as_bool().serialize(serializer),
            Kind::Number => node.as_f64().serialize(serializer),
            Kind::String => node.as_str().serialize(serializer),
            Kind::Array => serializer.collect_seq(node.items().into_iter().flatten().map(Embedded)),
            Kind::Object => {
                let mut map = serializer.serialize_map(None)?;
                let mut write =
                    |member: Member| map.serialize_entry(&member.name(), &Embedded(member.value()));
                node.members()
                    .into_iter()
                    .flatten()
                    .try_for_each(&mut write)?;
                map.end()
            }
        }
    }
}
