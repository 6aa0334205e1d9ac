//! The items inside an array, a map, a variant or a tag.

use serde::de::value::U64Deserializer;
use serde::de::{
    DeserializeSeed, Deserializer, EnumAccess, Error as _, MapAccess, SeqAccess, Unexpected,
    VariantAccess, Visitor,
};

use super::Fault;
use super::depth::Depth;
use super::item::{Item, refuse_reserved_key};
use crate::Type;
use crate::check::Source;
use crate::head::{self, Head};

pub(super) struct Parts<'s, 'a> {
    source: &'s Source<'a>,
    offset: usize,
    /// That of the item whose parts these are.
    depth: Depth,
    /// Items still due; a map entry is two.
    remaining: u64,
    /// A tag's number, which serde takes as an element before the content.
    tag: Option<u64>,
    has_names: bool,
    /// Whether `offset` is still at an item that failed, which a type may choose to pass over.
    has_failed: bool,
    early: Option<Early>,
}

/// A map's entry that is offered before the others.
#[derive(Clone, Copy)]
struct Early {
    start: usize,
    end: usize,
    /// Where the map's first entry is, until the reading has gone back to it.
    first: Option<usize>,
}

impl<'s, 'a> Parts<'s, 'a> {
    pub(super) fn of(item: &Item<'s, 'a>, has_names: bool) -> Self {
        let argument = item.head.argument;
        let (remaining, tag) = match item.found() {
            Type::Tag => (1, Some(argument)),
            Type::Map => (argument.saturating_mul(2), None),
            _ => (argument, None),
        };
        Self {
            source: item.source,
            offset: item.head.end,
            depth: item.depth,
            remaining,
            tag,
            has_names,
            has_failed: false,
            early: None,
        }
    }

    /// Offers the entry `tag` of a map first, if its value is text.
    pub(super) fn start_with(&mut self, tag: &str) -> Result<(), Fault> {
        let (mut source, first) = (*self.source, self.offset);
        let mut start = first;
        for _ in 0..self.remaining / 2 {
            let (key, value) = (Head::strict(source.input, start)?, source.skip(start, 0)?);
            if key.major() != head::TEXT || key.bytes(source.input)? != tag.as_bytes() {
                start = source.skip(value, 0)?;
                continue;
            }
            if start != first && Head::strict(source.input, value)?.major() == head::TEXT {
                let (end, first) = (source.skip(value, 0)?, Some(first));
                (self.offset, self.early) = (start, Some(Early { start, end, first }));
            }
            break;
        }
        Ok(())
    }

    /// Between entries: goes back to the first after the early one, and later steps over that.
    fn find_next_entry(&mut self) -> Result<(), Fault> {
        self.skip_failed_item()?;
        if let Some(early) = &mut self.early {
            match early.first {
                Some(first) if self.offset == early.end => {
                    (self.offset, early.first) = (first, None)
                }
                None if self.offset == early.start => self.offset = early.end,
                _ => {}
            }
        }
        Ok(())
    }

    /// Refuses what was made of `item`, unless that took every part of it.
    pub(super) fn close<T>(&mut self, item: &mut Item<'_, '_>, value: &mut Result<T, Fault>) {
        if value.is_ok() {
            match self.end() {
                Ok(end) => item.end = Some(end),
                Err(fault) => *value = Err(fault),
            }
        }
    }

    fn end(&mut self) -> Result<usize, Fault> {
        self.find_next_entry()?;
        if self.remaining > 0 {
            let message = "found more items than the type reads; this is the first left over";
            return Err(Fault::custom(message).at(self.offset));
        }
        Ok(self.offset)
    }

    fn skip_failed_item(&mut self) -> Result<(), Fault> {
        if core::mem::take(&mut self.has_failed) {
            self.offset = { *self.source }.skip(self.offset, 0)?;
        }
        Ok(())
    }

    fn next<S: DeserializeSeed<'a>>(&mut self, is_name: bool, seed: S) -> Result<S::Value, Fault> {
        match self.enter(is_name) {
            Ok(ref mut item) => {
                let mut value = seed.deserialize(&mut *item);
                self.leave(item, &mut value);
                value
            }
            Err(fault) => Err(fault),
        }
    }

    fn enter(&mut self, is_name: bool) -> Result<Item<'s, 'a>, Fault> {
        let missing = || Fault::custom("found fewer items than the type reads");
        self.remaining = self.remaining.checked_sub(1).ok_or_else(missing)?;
        self.skip_failed_item()?;
        let depth = self
            .depth
            .descend()
            .map_err(|fault| fault.at(self.offset))?;
        Item::new(self.source, self.offset, depth, is_name)
    }

    /// Moves past `item`, or gives its fault a place.
    fn leave<T>(&mut self, item: &Item<'_, '_>, value: &mut Result<T, Fault>) {
        match value {
            Ok(_) => match item.end() {
                Ok(end) => self.offset = end,
                Err(fault) => *value = Err(fault),
            },
            Err(fault) => {
                fault.place(item.head.start);
                self.has_failed = true;
            }
        }
    }

    fn tag_number<S: DeserializeSeed<'a>>(&mut self, seed: S) -> Result<Option<S::Value>, Fault> {
        let number = self.tag.take().map(U64Deserializer::new);
        number.map(|number| seed.deserialize(number)).transpose()
    }
}

impl<'a> SeqAccess<'a> for Parts<'_, 'a> {
    type Error = Fault;

    fn next_element_seed<S: DeserializeSeed<'a>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Fault> {
        match self.tag {
            Some(_) => self.tag_number(seed),
            None if self.remaining == 0 => Ok(None),
            None => self.next(false, seed).map(Some),
        }
    }

    fn size_hint(&self) -> Option<usize> {
        usize::try_from(self.remaining + u64::from(self.tag.is_some())).ok()
    }
}

impl<'a> MapAccess<'a> for Parts<'_, 'a> {
    type Error = Fault;

    fn next_key_seed<S: DeserializeSeed<'a>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Fault> {
        if self.remaining == 0 {
            return Ok(None);
        }
        self.find_next_entry()?;
        refuse_reserved_key(self.source.input, self.offset)?;
        self.next(self.has_names, seed).map(Some)
    }

    fn next_value_seed<S: DeserializeSeed<'a>>(&mut self, seed: S) -> Result<S::Value, Fault> {
        self.next(false, seed)
    }

    fn size_hint(&self) -> Option<usize> {
        usize::try_from(self.remaining / 2).ok()
    }
}

impl<'a> EnumAccess<'a> for &mut Parts<'_, 'a> {
    type Error = Fault;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'a>>(self, seed: S) -> Result<(S::Value, Self), Fault> {
        Ok((self.next(true, seed)?, self))
    }
}

impl<'a> VariantAccess<'a> for &mut Parts<'_, 'a> {
    type Error = Fault;

    fn unit_variant(self) -> Result<(), Fault> {
        let wanted = "a unit variant as its bare name";
        Err(Fault::invalid_type(Unexpected::Map, &wanted))
    }

    fn newtype_variant_seed<S: DeserializeSeed<'a>>(self, seed: S) -> Result<S::Value, Fault> {
        self.next(false, seed)
    }

    fn tuple_variant<V: Visitor<'a>>(self, _: usize, visitor: V) -> Result<V::Value, Fault> {
        self.next(false, Fields::Unnamed(visitor))
    }

    fn struct_variant<V: Visitor<'a>>(
        self,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Fault> {
        self.next(false, Fields::Named(visitor))
    }
}

/// The visitor of a variant's fields, as a seed.
enum Fields<V> {
    Unnamed(V),
    Named(V),
}

impl<'a, V: Visitor<'a>> DeserializeSeed<'a> for Fields<V> {
    type Value = V::Value;

    fn deserialize<D: Deserializer<'a>>(self, from: D) -> Result<V::Value, D::Error> {
        match self {
            Self::Unnamed(visitor) => from.deserialize_seq(visitor),
            Self::Named(visitor) => from.deserialize_struct("", &[], visitor),
        }
    }
}
