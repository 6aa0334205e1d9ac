//! JSON text as a tree that keeps what `serde_json::Value` loses: repeated names, the digits of
//! each number, and the place of each value.

use alloc::borrow::Cow;
use alloc::collections::BTreeMap;
use alloc::string::ToString;
use alloc::vec::Vec;
use core::fmt;

use serde::Deserialize;
use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

use crate::Limits;
use crate::error::{Error, ErrorKind, excerpt};

pub(crate) type Members<'a> = BTreeMap<Cow<'a, str>, Json<'a>>;

pub(crate) struct Json<'a> {
    pub(crate) offset: usize,
    pub(crate) node: Node<'a>,
}

pub(crate) enum Node<'a> {
    Null,
    Bool(bool),
    /// The literal as written.
    Number(&'a str),
    Text(Cow<'a, str>),
    Array(Vec<Json<'a>>),
    Object(Members<'a>),
}

impl<'a> Json<'a> {
    pub(crate) fn parse(input: &'a [u8], limits: Limits) -> Result<Self, Error> {
        let text = str::from_utf8(input)
            .map_err(|error| syntax("the text is not UTF-8").at(error.valid_up_to()))?;
        let mut cursor = Cursor {
            text,
            position: 0,
            depth: 0,
            max_depth: limits.max_depth(),
            refusal: None,
        };
        let mut parser = serde_json::Deserializer::from_str(text);
        parser.disable_recursion_limit();
        let parsed = cursor.deserialize(&mut parser);
        parsed
            .and_then(|json| parser.end().and(Ok(json)))
            .map_err(|error| cursor.refusal.unwrap_or_else(|| malformed(text, &error)))
    }

    pub(crate) fn is_null(&self) -> bool {
        matches!(self.node, Node::Null)
    }

    /// Reads a member of this object, if it is there and not null.
    pub(crate) fn optional<'j, T>(
        &'j self,
        name: &str,
        read: impl FnOnce(&'j Self) -> Result<T, Error>,
    ) -> Result<Option<T>, Error> {
        let member = self.members()?.get(name).filter(|member| !member.is_null());
        member
            .map(read)
            .transpose()
            .map_err(|error| error.under(name))
    }

    pub(crate) fn required<'j, T>(
        &'j self,
        name: &str,
        read: impl FnOnce(&'j Self) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let missing = || Error::from(ErrorKind::MissingField).under(name);
        self.optional(name, read)?.ok_or_else(missing)
    }

    pub(crate) fn text(&self) -> Result<&str, Error> {
        match &self.node {
            Node::Text(text) => Ok(text),
            _ => Err(self.wrong_type("text")),
        }
    }

    pub(crate) fn members(&self) -> Result<&Members<'a>, Error> {
        match &self.node {
            Node::Object(members) => Ok(members),
            _ => Err(self.wrong_type("an object")),
        }
    }

    pub(crate) fn wrong_type(&self, wanted: &'static str) -> Error {
        let found = self.description();
        Error::from(ErrorKind::WrongType { found, wanted }).at(self.offset)
    }

    pub(crate) fn description(&self) -> &'static str {
        match self.node {
            Node::Null => "null",
            Node::Bool(_) => "a boolean",
            Node::Number(_) => "a number",
            Node::Text(_) => "text",
            Node::Array(_) => "an array",
            Node::Object(_) => "an object",
        }
    }
}

/// The whole number that a literal such as `20`, `20.0` or `2e1` stands for, with no rounding.
pub(crate) fn exact_integer(literal: &str) -> Option<i128> {
    if let Ok(plain) = literal.parse::<i64>() {
        return Some(plain.into());
    }
    let (mantissa, exponent) = literal.split_once(['e', 'E']).unwrap_or((literal, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = [whole, fraction].concat();
    let significant = digits.trim_end_matches('0');
    if matches!(significant, "" | "-") {
        return Some(0);
    }
    let zeros = i64::try_from(digits.len() - significant.len()).ok()?;
    let places = i64::try_from(fraction.len()).ok()?;
    let power = exponent.parse::<i64>().ok()?.checked_add(zeros - places)?;
    let scale = 10_i128.checked_pow(power.try_into().ok()?)?;
    significant.parse::<i128>().ok()?.checked_mul(scale)
}

/// Follows serde_json through the text, to know what kind of value comes next. Scalars can then
/// be asked for as raw text, which no serde_json feature alters, in a single pass.
struct Cursor<'a> {
    text: &'a str,
    position: usize,
    depth: usize,
    max_depth: usize,
    /// Our own reason for stopping, which serde's error type cannot carry.
    refusal: Option<Error>,
}

impl<'a> Cursor<'a> {
    fn skip_to_value(&mut self) -> Option<u8> {
        let rest = self.text.as_bytes().get(self.position..)?;
        self.position += rest.iter().position(|b| !b" \t\r\n,:]}".contains(b))?;
        self.text.as_bytes().get(self.position).copied()
    }

    /// Moves past a token, and returns where it began.
    fn pass(&mut self, token: &str) -> usize {
        let start = token.as_ptr().addr() - self.text.as_ptr().addr();
        self.position = start + token.len();
        start
    }

    fn enter<E: de::Error>(&mut self) -> Result<(), E> {
        let (limit, offset) = (self.max_depth, self.position);
        if self.depth >= limit {
            return Err(self.refuse(Error::from(ErrorKind::JsonTooDeep { limit }).at(offset)));
        }
        self.position += 1;
        self.depth += 1;
        Ok(())
    }

    fn scalar<D: Deserializer<'a>>(&mut self, parser: D) -> Result<Node<'a>, D::Error> {
        let token = <&RawValue>::deserialize(parser)?.get();
        self.pass(token);
        Ok(match token {
            "null" => Node::Null,
            "true" => Node::Bool(true),
            "false" => Node::Bool(false),
            _ if token.starts_with('"') => Node::Text(self.unquote(token)?),
            _ => Node::Number(token),
        })
    }

    /// The object's next name, which must not be among `earlier`.
    fn name<A: MapAccess<'a>>(
        &mut self,
        object: &mut A,
        earlier: &Members<'a>,
    ) -> Result<Option<Cow<'a, str>>, A::Error> {
        let Some(token) = object.next_key::<&RawValue>()? else {
            return Ok(None);
        };
        let start = self.pass(token.get());
        let name = self.unquote(token.get())?;
        if earlier.contains_key(&name) {
            let name = excerpt(&name);
            let error = Error::from(ErrorKind::JsonDuplicateName { name });
            return Err(self.refuse(error.at(start)));
        }
        Ok(Some(name))
    }

    fn unquote<E: de::Error>(&mut self, token: &'a str) -> Result<Cow<'a, str>, E> {
        let start = self.pass(token);
        match token.strip_prefix('"').and_then(|t| t.strip_suffix('"')) {
            Some(plain) if !plain.contains('\\') => Ok(Cow::Borrowed(plain)),
            _ => serde_json::from_str(token)
                .map(Cow::Owned)
                .map_err(|_| self.refuse(syntax("a string holds a lone surrogate").at(start))),
        }
    }

    fn refuse<E: de::Error>(&mut self, error: Error) -> E {
        self.refusal = Some(error);
        E::custom("refused")
    }
}

// Whatever does not recurse is in `Cursor`'s own methods, so that the depth ceiling fits the stack
// of an unoptimised build.
impl<'a> DeserializeSeed<'a> for &mut Cursor<'a> {
    type Value = Json<'a>;

    fn deserialize<D: Deserializer<'a>>(self, parser: D) -> Result<Json<'a>, D::Error> {
        let first = self.skip_to_value();
        let offset = self.position;
        let node = match first {
            Some(b'[') => self.enter().and_then(|()| parser.deserialize_seq(self)),
            Some(b'{') => self.enter().and_then(|()| parser.deserialize_map(self)),
            _ => self.scalar(parser),
        };
        node.map(|node| Json { offset, node })
    }
}

impl<'a> Visitor<'a> for &mut Cursor<'a> {
    type Value = Node<'a>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an array or an object")
    }

    fn visit_seq<A: SeqAccess<'a>>(self, mut array: A) -> Result<Node<'a>, A::Error> {
        let mut items = Vec::new();
        while let Some(item) = array.next_element_seed(&mut *self)? {
            items.push(item);
        }
        self.depth -= 1;
        Ok(Node::Array(items))
    }

    fn visit_map<A: MapAccess<'a>>(self, mut object: A) -> Result<Node<'a>, A::Error> {
        let mut members = Members::new();
        while let Some(name) = self.name(&mut object, &members)? {
            members.insert(name, object.next_value_seed(&mut *self)?);
        }
        self.depth -= 1;
        Ok(Node::Object(members))
    }
}

fn syntax(reason: &str) -> Error {
    let reason = reason.into();
    ErrorKind::JsonSyntax { reason }.into()
}

/// Turns serde_json's line and column into a byte offset.
fn malformed(text: &str, error: &serde_json::Error) -> Error {
    let lines_before = text
        .split_inclusive('\n')
        .take(error.line().saturating_sub(1));
    let offset = if error.is_eof() {
        text.len()
    } else {
        (lines_before.map(str::len).sum::<usize>() + error.column()).saturating_sub(1)
    };
    let message = error.to_string();
    syntax(message.split(" at line ").next().unwrap_or_default()).at(offset)
}
