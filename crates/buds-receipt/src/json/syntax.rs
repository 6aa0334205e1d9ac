//! The one pass that refuses malformed JSON, repeated names and deep nesting.

use alloc::collections::BTreeMap;
use alloc::string::ToString;
use alloc::vec::Vec;
use core::fmt;

use serde::Deserialize;
use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

use super::quoted::Quoted;
use crate::Limits;
use crate::error::{Error, ErrorKind, excerpt};

/// An array or object has its end noted if passing over it would mean reading this many bytes,
/// not counting those inside one that is noted. So the notes are few, and no byte is read again for
/// every level around it.
const LONGEST_PASS: usize = 64;

/// Gives the text, and for the start of each long array or object its end.
pub(super) fn check(input: &[u8], limits: Limits) -> Result<(&str, BTreeMap<usize, usize>), Error> {
    let text = str::from_utf8(input)
        .map_err(|error| syntax("the text is not UTF-8").at(error.valid_up_to()))?;
    let mut cursor = Cursor {
        text,
        max_depth: limits.max_depth(),
        ..Cursor::default()
    };
    let mut parser = serde_json::Deserializer::from_str(text);
    parser.disable_recursion_limit();
    match cursor.deserialize(&mut parser).and_then(|()| parser.end()) {
        Ok(()) => Ok((text, cursor.ends)),
        Err(error) => Err(cursor.refusal.unwrap_or_else(|| malformed(text, &error))),
    }
}

/// Follows serde_json through the text, to know what kind of value comes next. Scalars can then
/// be asked for as raw text, which no serde_json feature alters.
#[derive(Default)]
struct Cursor<'a> {
    text: &'a str,
    position: usize,
    depth: usize,
    max_depth: usize,
    /// Where the names of the open objects are.
    names: Vec<usize>,
    ends: BTreeMap<usize, usize>,
    /// How many bytes lie between the brackets of what is in `ends`.
    noted: usize,
    /// Our own reason for stopping, which serde's error type cannot carry.
    refusal: Option<Error>,
}

impl<'a> Cursor<'a> {
    fn skip_over(&mut self, unwanted: &[u8]) -> Option<u8> {
        let rest = self.text.as_bytes().get(self.position..)?;
        self.position += rest.iter().position(|b| !unwanted.contains(b))?;
        self.text.as_bytes().get(self.position).copied()
    }

    /// Moves past a scalar or a name, and returns where it began.
    fn pass<E: de::Error>(&mut self, token: &RawValue) -> Result<usize, E> {
        let token = token.get();
        let start = token.as_ptr().addr() - self.text.as_ptr().addr();
        self.position = start + token.len();
        let string = Quoted::at(self.text, start);
        if token.starts_with('"') && string.measure().1 && string.chars().any(|it| it.is_none()) {
            return Err(self.refuse(syntax("a string holds a lone surrogate").at(start)));
        }
        Ok(start)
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

    fn leave(&mut self, start: usize, noted_before: usize) {
        self.skip_over(b" \t\r\n");
        self.position += 1;
        self.depth -= 1;
        let length = self.position - start;
        if length - (self.noted - noted_before) >= LONGEST_PASS {
            self.ends.insert(start, self.position);
            self.noted = noted_before + length - "[]".len();
        }
    }

    fn scalar<D: Deserializer<'a>>(&mut self, parser: D) -> Result<(), D::Error> {
        self.pass(<&RawValue>::deserialize(parser)?).map(drop)
    }

    fn members<A: MapAccess<'a>>(&mut self, mut object: A) -> Result<(), A::Error> {
        while let Some(token) = object.next_key()? {
            let name = self.pass(token)?;
            self.names.push(name);
            object.next_value_seed(&mut *self)?;
        }
        Ok(())
    }

    /// Takes the names of the innermost object, which start at `first`, off the list.
    fn refuse_repeats<E: de::Error>(&mut self, first: usize) -> Result<(), E> {
        let name = |offset| Quoted::at(self.text, offset);
        let names = self.names.get_mut(first..).unwrap_or_default();
        names.sort_unstable_by_key(|&offset| (name(offset), offset));
        let repeats = names.array_windows().filter(|&&[a, b]| name(a) == name(b));
        let earliest = repeats.map(|&[_, later]| later).min();
        self.names.truncate(first);
        let Some(offset) = earliest else {
            return Ok(());
        };
        let name = excerpt(&name(offset).text());
        Err(self.refuse(Error::from(ErrorKind::JsonDuplicateName { name }).at(offset)))
    }

    fn refuse<E: de::Error>(&mut self, error: Error) -> E {
        self.refusal = Some(error);
        E::custom("refused")
    }
}

// Whatever does not recurse is in `Cursor`'s own methods, so that the depth ceiling fits the stack
// of an unoptimised build.
impl<'a> DeserializeSeed<'a> for &mut Cursor<'a> {
    type Value = ();

    fn deserialize<D: Deserializer<'a>>(self, parser: D) -> Result<(), D::Error> {
        let first = self.skip_over(b" \t\r\n,:]}");
        let (start, noted) = (self.position, self.noted);
        match first {
            Some(b'[') => self
                .enter()
                .and_then(|()| parser.deserialize_seq(&mut *self)),
            Some(b'{') => self
                .enter()
                .and_then(|()| parser.deserialize_map(&mut *self)),
            _ => return self.scalar(parser),
        }
        .map(|()| self.leave(start, noted))
    }
}

impl<'a> Visitor<'a> for &mut Cursor<'a> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an array or an object")
    }

    fn visit_seq<A: SeqAccess<'a>>(self, mut array: A) -> Result<(), A::Error> {
        while array.next_element_seed(&mut *self)?.is_some() {}
        Ok(())
    }

    fn visit_map<A: MapAccess<'a>>(self, object: A) -> Result<(), A::Error> {
        let first = self.names.len();
        let read = self.members(object);
        // A repeated name lies before whatever stopped the reading, so it is the one to report.
        self.refuse_repeats(first).and(read)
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
