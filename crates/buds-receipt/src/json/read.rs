//! Checked JSON text, read where it lies. It keeps what `serde_json::Value` loses: the digits of
//! each number, and the place of each value.

use alloc::borrow::Cow;
use alloc::collections::BTreeMap;
use alloc::vec::Vec;
use core::cell::Cell;

use super::quoted::Quoted;
use super::syntax;
use crate::Limits;
use crate::error::{Error, ErrorKind};

pub(super) struct Document<'a> {
    text: &'a str,
    /// The end of each long array or object, by its start.
    ends: BTreeMap<usize, usize>,
    /// The start and end of the array or object that was last read through, which is usually the
    /// next to be passed over.
    last_read: Cell<Option<(usize, usize)>>,
}

/// A value in a document.
#[derive(Clone, Copy)]
pub(super) struct Json<'a> {
    document: &'a Document<'a>,
    pub(super) offset: usize,
}

pub(super) enum Node<'a> {
    Null,
    Bool(bool),
    /// The literal as written.
    Number(&'a str),
    Text(Quoted<'a>),
    Array,
    Object,
}

/// The members of an object, in order of name.
pub(super) struct Members<'a> {
    document: &'a Document<'a>,
    names: Vec<usize>,
}

impl<'a> Document<'a> {
    pub(super) fn parse(input: &'a [u8], limits: Limits) -> Result<Self, Error> {
        let (text, ends) = syntax::check(input, limits)?;
        let last_read = Cell::new(None);
        Ok(Self {
            text,
            ends,
            last_read,
        })
    }

    pub(super) fn root(&self) -> Json<'_> {
        self.value_from(0)
    }

    /// The first value at or after `offset`, unless a closing bracket comes first.
    fn value_from(&self, offset: usize) -> Json<'_> {
        let is_separator = |byte| matches!(byte, b' ' | b'\t' | b'\r' | b'\n' | b',' | b':');
        Json {
            document: self,
            offset: self.end_of_run(offset, is_separator),
        }
    }

    fn end_of_run(&self, start: usize, belongs: impl Fn(u8) -> bool) -> usize {
        let rest = self.text.as_bytes().get(start..).unwrap_or_default();
        start + rest.iter().take_while(|&&byte| belongs(byte)).count()
    }
}

impl<'a> Json<'a> {
    /// Another value of the same document.
    pub(super) fn at(self, offset: usize) -> Self {
        Self { offset, ..self }
    }

    pub(super) fn node(self) -> Node<'a> {
        let text = self.document.text;
        match self.first_byte() {
            Some(b'[') => Node::Array,
            Some(b'{') => Node::Object,
            Some(b'"') => Node::Text(Quoted::at(text, self.offset)),
            Some(b'n') => Node::Null,
            Some(b't') => Node::Bool(true),
            Some(b'f') => Node::Bool(false),
            _ => Node::Number(text.get(self.offset..self.end()).unwrap_or_default()),
        }
    }

    pub(super) fn is_null(self) -> bool {
        self.first_byte() == Some(b'n')
    }

    pub(super) fn quoted(self) -> Option<Quoted<'a>> {
        (self.first_byte() == Some(b'"')).then(|| Quoted::at(self.document.text, self.offset))
    }

    pub(super) fn text(self) -> Result<Cow<'a, str>, Error> {
        self.quoted()
            .map(Quoted::text)
            .ok_or_else(|| self.wrong_type("text"))
    }

    /// The items of an array, or the names and values of an object in turn.
    pub(super) fn items(self) -> impl Iterator<Item = Self> {
        let mut previous = None;
        core::iter::from_fn(move || {
            let next = self
                .document
                .value_from(previous.map_or(self.offset + 1, Self::end));
            if matches!(next.first_byte()?, b']' | b'}') {
                self.document
                    .last_read
                    .set(Some((self.offset, next.offset + 1)));
                return None;
            }
            previous = Some(next);
            previous
        })
    }

    pub(super) fn members(self) -> Result<Members<'a>, Error> {
        if self.first_byte() != Some(b'{') {
            return Err(self.wrong_type("an object"));
        }
        let document = self.document;
        let mut names: Vec<_> = self.items().step_by(2).map(|name| name.offset).collect();
        names.sort_unstable_by_key(|&name| Quoted::at(document.text, name));
        Ok(Members { document, names })
    }

    pub(super) fn wrong_type(self, wanted: &'static str) -> Error {
        let found = self.description();
        Error::from(ErrorKind::WrongType { found, wanted }).at(self.offset)
    }

    pub(super) fn description(self) -> &'static str {
        match self.node() {
            Node::Null => "null",
            Node::Bool(_) => "a boolean",
            Node::Number(_) => "a number",
            Node::Text(_) => "text",
            Node::Array => "an array",
            Node::Object => "an object",
        }
    }

    fn first_byte(self) -> Option<u8> {
        self.document.text.as_bytes().get(self.offset).copied()
    }

    fn end(self) -> usize {
        let Self { document, offset } = self;
        match (self.first_byte(), document.last_read.get()) {
            (Some(b'"'), _) => offset + Quoted::at(document.text, offset).measure().0 + 2,
            (_, Some((start, end))) if start == offset => end,
            (Some(b'[' | b'{'), _) => document.ends.get(&offset).copied().unwrap_or_else(|| {
                self.items().for_each(drop);
                document
                    .last_read
                    .get()
                    .map_or(document.text.len(), |(_, end)| end)
            }),
            _ => document.end_of_run(offset, |byte| byte > b' ' && !b",]}".contains(&byte)),
        }
    }
}

impl<'a> Members<'a> {
    pub(super) fn len(&self) -> usize {
        self.names.len()
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (Cow<'a, str>, Json<'a>)> {
        (self.names.iter()).map(|&offset| (self.name(offset).text(), self.value(offset)))
    }

    /// A member's position in [`iter`](Self::iter), and its value.
    pub(super) fn find(&self, name: &str) -> Option<(usize, Json<'a>)> {
        let order = |&offset: &usize| self.name(offset).cmp_text(name);
        let index = self.names.binary_search_by(order).ok()?;
        Some((index, self.value(*self.names.get(index)?)))
    }

    /// Reads a member, if it is there and not null.
    pub(super) fn optional<T>(
        &self,
        name: &str,
        read: impl FnOnce(Json<'a>) -> Result<T, Error>,
    ) -> Result<Option<T>, Error> {
        let member = self.find(name).map(|(_, member)| member);
        let read = member.filter(|member| !member.is_null()).map(read);
        read.transpose().map_err(|error| error.under(name))
    }

    pub(super) fn required<T>(
        &self,
        name: &str,
        read: impl FnOnce(Json<'a>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let missing = || Error::from(ErrorKind::MissingField).under(name);
        self.optional(name, read)?.ok_or_else(missing)
    }

    fn name(&self, offset: usize) -> Quoted<'a> {
        Quoted::at(self.document.text, offset)
    }

    fn value(&self, name: usize) -> Json<'a> {
        self.document
            .value_from(self.document.value_from(name).end())
    }
}

/// The whole number that a literal such as `20`, `20.0` or `2e1` stands for, with no rounding.
pub(super) fn exact_integer(literal: &str) -> Option<i128> {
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
