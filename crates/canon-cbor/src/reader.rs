//! The strict, borrowing reader.

use crate::check::Source;
use crate::head::{self, Head, between};
use crate::position::Position;
use crate::{Error, ErrorKind, Limits, Profile, Type, rules};

/// A cursor over one item that enforces canonical form as it reads. Like
/// [`check`](crate::check), it needs no allocator.
///
/// Inside a map, read keys and values in turn. A call that fails does not move past the fault,
/// so nothing after it can be read. If [`finish`](Self::finish) succeeds, the whole input has
/// passed every rule of [`check`](crate::check). Clone the reader to look ahead.
///
/// Keys that differ only in the sign of a zero or a NaN are refused with their map's last value.
///
/// ```
/// use canon_cbor::{Profile, Reader};
///
/// let mut reader = Reader::new(b"\xa2\x01\x62hi\x02\x81\x00", Profile::NoFloat);
/// let map = reader.map()?;
/// assert_eq!((reader.uint()?, reader.text()?), (1, "hi"));
/// assert_eq!((reader.uint()?, reader.skip()?), (2, &b"\x81\x00"[..]));
/// reader.end(map)?;
/// reader.finish()?;
/// # Ok::<(), canon_cbor::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Reader<'a> {
    source: Source<'a>,
    offset: usize,
    /// The depth of the next head: that of the position, plus the tags just read.
    depth: usize,
    position: Position,
}

/// An array or map that a [`Reader`] has entered. Hand it back to [`Reader::end`].
#[derive(Debug)]
#[must_use = "pass this to `Reader::end` after reading the contents"]
pub struct Container {
    length: usize,
    depth: usize,
    outer: Position,
}

impl Container {
    /// The number of elements or entries. It is never more than the bytes left in the input.
    pub fn len(&self) -> usize {
        self.length
    }

    /// Whether there are no elements or entries.
    pub fn is_empty(&self) -> bool {
        self.length == 0
    }
}

impl<'a> Reader<'a> {
    /// Starts at the first byte of `input`.
    #[inline]
    pub fn new(input: &'a [u8], profile: Profile) -> Self {
        Self {
            source: Source::new(input, profile, Limits::new()),
            offset: 0,
            depth: 0,
            position: Position::TOP,
        }
    }

    /// Replaces the default limits.
    #[must_use]
    pub fn with_limits(mut self, limits: Limits) -> Self {
        self.source.limits = limits;
        self
    }

    /// Also reads the 64-bit `-0.0`, which [`Profile::DagCbor`] refuses, for a protocol that
    /// follows that profile in all else. Zero then has two encodings.
    #[must_use]
    pub fn allowing_negative_zero(mut self) -> Self {
        self.source.allows_negative_zero = true;
        self
    }

    /// The offset of the next byte to be read.
    pub fn offset(&self) -> usize {
        self.offset
    }

    /// Whether the innermost open array or map, or else the top level, has an item left.
    pub fn has_next(&self) -> bool {
        self.position.remaining > 0
    }

    /// The type of the next item, which is not consumed.
    ///
    /// # Errors
    ///
    /// If there is no next item, or its head is not canonical.
    #[inline]
    pub fn peek(&self) -> Result<Type, Error> {
        self.head().map(|head| Type::of(head.initial))
    }

    /// Reads an unsigned integer.
    ///
    /// # Errors
    ///
    /// If the item has another type (`cbor-wrong-type`), is not canonical, or is a map key out
    /// of order; or if the open container has no item left (`cbor-wrong-count`).
    pub fn uint(&mut self) -> Result<u64, Error> {
        let head = self.expect(Type::Unsigned)?;
        self.pass(head.end, head.argument)
    }

    /// Reads an integer of either sign that fits an `i64`.
    ///
    /// # Errors
    ///
    /// As for [`uint`](Self::uint), and `cbor-out-of-range`.
    pub fn int(&mut self) -> Result<i64, Error> {
        let (value, end) = self.peek_integer()?;
        let wanted = "a signed 64-bit integer";
        let value =
            i64::try_from(value).map_err(|_| ErrorKind::OutOfRange { wanted }.at(self.offset))?;
        self.pass(end, value)
    }

    /// Reads any integer: -2⁶⁴ to 2⁶⁴ - 1.
    ///
    /// # Errors
    ///
    /// As for [`uint`](Self::uint).
    pub fn wide_int(&mut self) -> Result<i128, Error> {
        let (value, end) = self.peek_integer()?;
        self.pass(end, value)
    }

    /// Reads a byte string.
    ///
    /// # Errors
    ///
    /// As for [`uint`](Self::uint).
    pub fn bytes(&mut self) -> Result<&'a [u8], Error> {
        let head = self.expect(Type::Bytes)?;
        let bytes = head.bytes(self.source.input)?;
        self.pass(head.end + bytes.len(), bytes)
    }

    /// Reads a text string.
    ///
    /// # Errors
    ///
    /// As for [`uint`](Self::uint).
    pub fn text(&mut self) -> Result<&'a str, Error> {
        let head = self.expect(Type::Text)?;
        let text = head.text(self.source.input)?;
        self.pass(head.end + text.len(), text)
    }

    /// Reads `false` or `true`.
    ///
    /// # Errors
    ///
    /// As for [`uint`](Self::uint).
    pub fn bool(&mut self) -> Result<bool, Error> {
        let head = self.expect(Type::Bool)?;
        self.pass(head.end, head.argument == head::TRUE.into())
    }

    /// Reads `null`.
    ///
    /// # Errors
    ///
    /// As for [`uint`](Self::uint).
    pub fn null(&mut self) -> Result<(), Error> {
        let head = self.expect(Type::Null)?;
        self.pass(head.end, ())
    }

    /// Reads a simple value other than `false`, `true` and `null`.
    ///
    /// # Errors
    ///
    /// As for [`uint`](Self::uint).
    pub fn simple(&mut self) -> Result<u8, Error> {
        let head = self.expect(Type::Simple)?;
        let value = self.source.profile.read_simple(head)?;
        self.pass(head.end, value)
    }

    /// Reads a float. An integer is not one.
    ///
    /// # Errors
    ///
    /// As for [`uint`](Self::uint).
    pub fn float(&mut self) -> Result<f64, Error> {
        let head = self.expect(Type::Float)?;
        let value = self.source.float(head)?;
        self.pass(head.end, value)
    }

    /// Reads a tag number. The next item read is the tag's content.
    ///
    /// # Errors
    ///
    /// As for [`uint`](Self::uint), and `cbor-too-deep`.
    pub fn tag(&mut self) -> Result<u64, Error> {
        let head = self.expect(Type::Tag)?;
        let depth = self.source.open_tag(head, self.depth)?;
        (self.offset, self.depth) = (head.end, depth);
        Ok(head.argument)
    }

    /// Enters an array.
    ///
    /// # Errors
    ///
    /// As for [`uint`](Self::uint), and `cbor-too-deep`.
    pub fn array(&mut self) -> Result<Container, Error> {
        self.enter(Type::Array)
    }

    /// Enters a map.
    ///
    /// # Errors
    ///
    /// As for [`uint`](Self::uint), and `cbor-too-deep`.
    pub fn map(&mut self) -> Result<Container, Error> {
        self.enter(Type::Map)
    }

    /// Leaves the innermost array or map, after checking and skipping whatever is left of it.
    ///
    /// # Errors
    ///
    /// If what is left is not canonical, or `container` is not the innermost one.
    pub fn end(&mut self, container: Container) -> Result<(), Error> {
        if container.depth != self.position.depth {
            return Err(ErrorKind::WrongCount.at(self.offset));
        }
        while self.has_next() {
            self.skip()?;
        }
        let mut outer = container.outer;
        let Source {
            input,
            profile,
            ignored_sign_end,
            ..
        } = self.source;
        outer.pass(input, self.offset, profile, ignored_sign_end)?;
        (self.position, self.depth) = (outer, outer.depth);
        Ok(())
    }

    /// Checks the next item, whatever it is, and gives its encoding.
    ///
    /// # Errors
    ///
    /// If there is no next item, or any part of it is not canonical.
    pub fn skip(&mut self) -> Result<&'a [u8], Error> {
        let start = self.head()?.start;
        let end = self.source.skip(start, self.depth)?;
        self.pass(end, between(self.source.input, start, end))
    }

    /// Reads the next item, whatever it is.
    ///
    /// # Errors
    ///
    /// As for [`skip`](Self::skip).
    #[cfg(feature = "alloc")]
    pub fn value(&mut self) -> Result<crate::Value<'a>, Error> {
        let start = self.head()?.start;
        let (value, end) = crate::value::decode(&mut self.source, start, self.depth)?;
        self.pass(end, value)
    }

    /// Checks that the item has been read and that nothing follows it.
    ///
    /// # Errors
    ///
    /// `cbor-trailing-bytes`, or `cbor-wrong-count` if the item is unread or a container is open.
    pub fn finish(self) -> Result<(), Error> {
        if self.position.depth > 0 || self.has_next() {
            return Err(ErrorKind::WrongCount.at(self.offset));
        }
        rules::trailing(self.source.input, self.offset)
    }

    fn head(&self) -> Result<Head, Error> {
        if !self.has_next() {
            return Err(ErrorKind::WrongCount.at(self.offset));
        }
        Head::strict(self.source.input, self.offset)
    }

    #[inline]
    fn expect(&self, wanted: Type) -> Result<Head, Error> {
        let head = self.head()?;
        match Type::of(head.initial) {
            found if found == wanted => Ok(head),
            found => Err(self.mismatch(head, found, wanted)),
        }
    }

    /// A float where the profile has none is reported as that, whatever was wanted.
    #[cold]
    fn mismatch(&self, head: Head, found: Type, wanted: Type) -> Error {
        match (found, self.source.profile) {
            (Type::Float, Profile::NoFloat) => ErrorKind::FloatNotAllowed.at(head.start),
            _ => ErrorKind::WrongType { found, wanted }.at(head.start),
        }
    }

    #[inline]
    fn peek_integer(&self) -> Result<(i128, usize), Error> {
        let head = self.head()?;
        match Type::of(head.initial) {
            Type::Unsigned => Ok((head.argument.into(), head.end)),
            Type::Negative => Ok((-1 - i128::from(head.argument), head.end)),
            found => Err(self.mismatch(head, found, Type::Unsigned)),
        }
    }

    fn enter(&mut self, wanted: Type) -> Result<Container, Error> {
        let head = self.expect(wanted)?;
        let (length, depth) = self.source.open(head, self.depth)?;
        let outer = self.position;
        self.position = Position::inside(wanted == Type::Map, length, depth, head.end);
        (self.offset, self.depth) = (head.end, depth);
        Ok(Container {
            length,
            depth,
            outer,
        })
    }

    /// Moves past the item that ends at `end`, and hands on its value.
    #[inline]
    fn pass<T>(&mut self, end: usize, value: T) -> Result<T, Error> {
        let Source {
            input,
            profile,
            ignored_sign_end,
            ..
        } = self.source;
        self.position.pass(input, end, profile, ignored_sign_end)?;
        (self.offset, self.depth) = (end, self.position.depth);
        Ok(value)
    }
}
