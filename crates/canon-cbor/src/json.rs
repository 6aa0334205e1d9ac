//! CBOR in the shape of JSON, written straight from the bytes.

use alloc::vec::Vec;
use core::cell::Cell;

use data_encoding::HEXLOWER;
use serde::ser::{Error as _, Serialize, SerializeMap, SerializeSeq, Serializer};

use crate::head::{self, Head};
use crate::{Error, Limits, Profile, Reader, Type, rules};

/// One canonical item with no floats, which serialises as JSON that loses nothing.
///
/// What JSON lacks is an object with one member: `{"$bytes": "hex"}`, `{"$tag": [number, value]}`,
/// `{"$simple": number}`, and `{"$map": [[key, value]]}` for a map with a key that is not text or
/// starts with `$`. Serialising takes linear time and at most one bit of memory for each byte. It
/// fails, before it writes anything, if the item breaks [`Profile::NoFloat`] or nests deeper than
/// [`Limits::DEPTH_CEILING`].
///
/// ```
/// let view = canon_cbor::AsJson::new(b"\xa1\x61k\x82\x20\x41\xff");
/// assert_eq!(serde_json::to_string(&view)?, r#"{"k":[-1,{"$bytes":"ff"}]}"#);
/// # Ok::<(), serde_json::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct AsJson<'a> {
    item: &'a [u8],
    as_pairs: bool,
}

impl<'a> AsJson<'a> {
    /// A view of `item`.
    pub const fn new(item: &'a [u8]) -> Self {
        let as_pairs = false;
        Self { item, as_pairs }
    }

    /// If the item is a map, writes it in the `$map` form whatever its keys. Maps inside it are unaffected.
    #[must_use]
    pub const fn in_pairs(mut self) -> Self {
        self.as_pairs = true;
        self
    }
}

impl Serialize for AsJson<'_> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let mut cursor = Cursor {
            view: *self,
            offset: Cell::new(0),
            mixed: Vec::new(),
        };
        let deepest = Limits::new().with_max_depth(Limits::DEPTH_CEILING);
        let mut reader = Reader::new(self.item, Profile::NoFloat).with_limits(deepest);
        let surveyed = cursor.survey(&mut reader);
        (surveyed.and_then(|()| rules::trailing(self.item, reader.offset())))
            .map_err(S::Error::custom)?;
        cursor.serialize(to)
    }
}

/// Serialises as the next item, and moves past it.
struct Cursor<'a> {
    view: AsJson<'a>,
    offset: Cell<usize>,
    /// A bit for each byte, set where a map starts whose first key is a name and whose other keys
    /// are not all names. Few items have such a map, and until one is met this is empty.
    mixed: Vec<u8>,
}

impl Cursor<'_> {
    /// Checks the reader's next item, and marks its mixed maps.
    fn survey(&mut self, reader: &mut Reader<'_>) -> Result<(), Error> {
        while reader.peek()? == Type::Tag {
            reader.tag()?;
        }
        let start = reader.offset();
        let (container, is_map) = match reader.peek()? {
            Type::Array => (reader.array()?, false),
            Type::Map => (reader.map()?, true),
            _ => return reader.skip().map(drop),
        };
        let starts_with_name = is_map && self.is_name(reader.offset());
        while reader.has_next() {
            if starts_with_name && !self.is_name(reader.offset()) {
                self.mixed.resize(self.view.item.len().div_ceil(8), 0);
                if let Some(bits) = self.mixed.get_mut(start / 8) {
                    *bits |= 1 << (start % 8);
                }
            }
            self.survey(reader)?;
            if is_map {
                self.survey(reader)?;
            }
        }
        reader.end(container)
    }

    /// Whether the item at `start` can be the name of an object's member.
    fn is_name(&self, start: usize) -> bool {
        let input = self.view.item;
        Head::strict(input, start).is_ok_and(|key| {
            key.major() == head::TEXT && !matches!(key.bytes(input), Ok([b'$', ..]))
        })
    }

    fn is_object(&self, map: Head) -> bool {
        let bits = self.mixed.get(map.start / 8).unwrap_or(&0);
        let is_mixed = bits >> (map.start % 8) & 1 == 1;
        let is_forced = self.view.as_pairs && map.start == 0;
        !is_forced && !is_mixed && (map.argument == 0 || self.is_name(map.end))
    }

    fn object<S: Serializer>(&self, map: Head, to: S) -> Result<S::Ok, S::Error> {
        let mut object = to.serialize_map(map.argument.try_into().ok())?;
        for _ in 0..map.argument {
            object.serialize_entry(self, self)?;
        }
        object.end()
    }

    fn leaf<S: Serializer>(&self, head: Head, to: S) -> Result<S::Ok, S::Error> {
        let input = self.view.item;
        match Type::of(head.initial) {
            Type::Unsigned => to.serialize_u64(head.argument),
            Type::Negative => match i64::try_from(head.argument) {
                Ok(narrow) => to.serialize_i64(-1 - narrow),
                Err(_) => to.serialize_i128(-1 - i128::from(head.argument)),
            },
            Type::Bytes => {
                let bytes = head.bytes(input).map_err(S::Error::custom)?;
                self.offset.set(head.end + bytes.len());
                wrap(
                    "$bytes",
                    &format_args!("{}", HEXLOWER.encode_display(bytes)),
                    to,
                )
            }
            Type::Text => {
                let text = head.text(input).map_err(S::Error::custom)?;
                self.offset.set(head.end + text.len());
                to.serialize_str(text)
            }
            Type::Bool => to.serialize_bool(head.argument == u64::from(head::TRUE)),
            Type::Null => to.serialize_unit(),
            _ => wrap("$simple", &head.argument, to),
        }
    }
}

// Each kind has a function of its own, which keeps a level's stack small in an unoptimised build.
impl Serialize for Cursor<'_> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let head = Head::strict(self.view.item, self.offset.get()).map_err(S::Error::custom)?;
        self.offset.set(head.end);
        match head.major() {
            head::ARRAY => Repeated(self, head.argument).serialize(to),
            head::MAP if self.is_object(head) => self.object(head, to),
            head::MAP => wrap("$map", &Repeated(&Repeated(self, 2), head.argument), to),
            head::TAG => wrap("$tag", &(head.argument, self), to),
            _ => self.leaf(head, to),
        }
    }
}

/// An array of so many elements, each of which is read from the cursor.
struct Repeated<'a, T>(&'a T, u64);

impl<T: Serialize> Serialize for Repeated<'_, T> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let mut array = to.serialize_seq(self.1.try_into().ok())?;
        for _ in 0..self.1 {
            array.serialize_element(self.0)?;
        }
        array.end()
    }
}

fn wrap<S: Serializer>(name: &str, content: &impl Serialize, to: S) -> Result<S::Ok, S::Error> {
    let mut object = to.serialize_map(Some(1))?;
    object.serialize_key(name)?;
    object.serialize_value(content)?;
    object.end()
}
