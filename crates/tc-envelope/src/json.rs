//! Typed reading of JSON members, with errors that name the place; and writing them.

use alloc::borrow::Cow;
use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::fmt::Display;
use core::str::FromStr;

use canon_json::{Kind, Member, Node};

use crate::error::{Error, ErrorKind, excerpt};

/// A value and its path, which is `parent.name` and is joined only for an error.
#[derive(Clone, Copy)]
pub(crate) struct Field<'d, 'a> {
    pub(crate) node: Node<'d, 'a>,
    parent: &'static str,
    name: &'static str,
}

impl<'d, 'a> Field<'d, 'a> {
    pub(crate) fn root(node: Node<'d, 'a>) -> Self {
        Self {
            node,
            parent: "",
            name: "",
        }
    }

    pub(crate) fn error(self, error: impl Into<Error>) -> Error {
        let error = error.into().at(self.node.span().start);
        if self.name.is_empty() {
            error
        } else {
            error.in_field(path(self.parent, self.name))
        }
    }

    fn wrong_type(self, wanted: Kind) -> Error {
        self.error(ErrorKind::WrongType {
            found: self.node.kind(),
            wanted,
        })
    }

    pub(crate) fn text(self) -> Result<Cow<'a, str>, Error> {
        self.node
            .as_str()
            .ok_or_else(|| self.wrong_type(Kind::String))
    }

    pub(crate) fn string(self) -> Result<String, Error> {
        self.text().map(Cow::into_owned)
    }

    pub(crate) fn parse<T: FromStr<Err = Error>>(self) -> Result<T, Error> {
        self.text()?.parse().map_err(|error| self.error(error))
    }

    pub(crate) fn bytes<const N: usize>(self) -> Result<[u8; N], Error> {
        crate::base64url::decode(&self.text()?).map_err(|kind| self.error(kind))
    }

    /// The double, which is all that the signature covers: `2.0` and `2` are one value.
    pub(crate) fn number(self) -> Result<f64, Error> {
        self.node
            .as_f64()
            .ok_or_else(|| self.wrong_type(Kind::Number))
    }

    pub(crate) fn non_null(self) -> Option<Self> {
        (!self.node.is_null()).then_some(self)
    }

    /// An array's items, which share its path and have their own offsets.
    pub(crate) fn items(self) -> Result<impl Iterator<Item = Self>, Error> {
        let items = self
            .node
            .items()
            .ok_or_else(|| self.wrong_type(Kind::Array))?;
        Ok(items.map(move |node| Self { node, ..self }))
    }

    /// This value as an object, whose members' paths start with `path`.
    pub(crate) fn object(self, path: &'static str) -> Result<Object<'d, 'a>, Error> {
        match self.node.kind() {
            Kind::Object => Ok(Object {
                node: self.node,
                path,
            }),
            _ => Err(self.wrong_type(Kind::Object)),
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Object<'d, 'a> {
    pub(crate) node: Node<'d, 'a>,
    path: &'static str,
}

impl<'d, 'a> Object<'d, 'a> {
    pub(crate) fn get(self, name: &'static str) -> Option<Field<'d, 'a>> {
        Some(Field {
            node: self.node.get(name)?,
            parent: self.path,
            name,
        })
    }

    pub(crate) fn required(self, name: &'static str) -> Result<Field<'d, 'a>, Error> {
        self.get(name).ok_or_else(|| {
            Error::from(ErrorKind::MissingField)
                .in_field(path(self.path, name))
                .at(self.node.span().start)
        })
    }

    /// A member that may be absent or null.
    pub(crate) fn optional(self, name: &'static str) -> Option<Field<'d, 'a>> {
        self.get(name)?.non_null()
    }

    /// The text of this object with more members, given as for [`object`].
    pub(crate) fn with_members(self, members: Vec<(&'static str, String)>) -> String {
        let added = object(members);
        match (self.first_unknown(&[]), self.node.text().strip_prefix('{')) {
            (Some(_), Some(own)) => [added.strip_suffix('}').unwrap_or(&added), ",", own].concat(),
            _ => added,
        }
    }

    pub(crate) fn first_unknown(self, known: &[&str]) -> Option<Member<'d, 'a>> {
        self.node
            .members()?
            .find(|member| !known.contains(&&*member.name()))
    }

    pub(crate) fn only(self, known: &'static [&'static str]) -> Result<Self, Error> {
        let Some(member) = self.first_unknown(known) else {
            return Ok(self);
        };
        let name = excerpt(&member.name());
        let path = path(self.path, &name);
        let error = Error::from(ErrorKind::UnknownField { name, known });
        Err(error.in_field(path).at(member.name_span().start))
    }
}

fn path(parent: &str, name: &str) -> String {
    if parent.is_empty() {
        name.into()
    } else {
        format!("{parent}.{name}")
    }
}

/// JSON that this crate wrote, or cut at a member's edge, is UTF-8: nothing is replaced.
pub(crate) fn into_text(json: Vec<u8>) -> String {
    String::from_utf8(json)
        .unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned())
}

pub(crate) fn quoted(value: impl Display) -> String {
    let mut out = Vec::new();
    canon_json::write_string(&value.to_string(), &mut out);
    into_text(out)
}

pub(crate) fn quoted_or_null(value: Option<impl Display>) -> String {
    value.map_or_else(|| "null".into(), quoted)
}

pub(crate) fn array(items: impl Iterator<Item = String>) -> String {
    format!("[{}]", items.collect::<Vec<_>>().join(","))
}

/// An object from names that need no escapes and the JSON text of their values.
pub(crate) fn object(members: impl IntoIterator<Item = (&'static str, String)>) -> String {
    let members = members
        .into_iter()
        .map(|(name, value)| format!("\"{name}\":{value}"));
    format!("{{{}}}", members.collect::<Vec<_>>().join(","))
}
