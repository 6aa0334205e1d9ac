//! The writer, whose result is canonical or an error.

mod output;

#[cfg(feature = "alloc")]
use alloc::vec::Vec;

use minicbor::encode::write::Cursor;

use self::output::Output;
use crate::check::Source;
use crate::head::{self, Head, between};
use crate::position::Position;
use crate::{Error, ErrorKind, Limits, Profile, equal_keys, rules};

/// Writes one item into a new vector.
///
/// # Errors
///
/// As for [`Writer::finish`].
#[cfg(feature = "alloc")]
pub fn encode(profile: Profile, item: impl FnOnce(&mut Writer<'_>)) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    let mut writer = Writer::appending(&mut bytes, profile);
    item(&mut writer);
    writer.finish()?;
    Ok(bytes)
}

/// Writes one canonical item into a slice or a vector.
///
/// Inside a map, write keys and values in turn, with the keys in canonical order. The first
/// mistake stops all further output and is returned by [`finish`](Self::finish), so calls chain
/// without `?`.
///
/// ```
/// use canon_cbor::{Profile, Writer};
///
/// let mut buffer = [0; 16];
/// let mut writer = Writer::new(&mut buffer, Profile::NoFloat);
/// writer.map(2, |map| {
///     map.uint(1).int(-8);
///     map.uint(4).bytes(b"hi");
/// });
/// assert_eq!(writer.finish()?, b"\xa2\x01\x27\x04\x42hi");
/// # Ok::<(), canon_cbor::Error>(())
/// ```
#[derive(Debug)]
pub struct Writer<'b> {
    output: Output<'b>,
    profile: Profile,
    limits: Limits,
    position: Position,
    /// The end of the last item written that holds [an ignored sign](equal_keys::has_ignored_sign), or 0.
    ignored_sign_end: usize,
    error: Option<Error>,
}

impl<'b> Writer<'b> {
    /// Writes from the start of `buffer`. Like [`check`](crate::check), it needs no allocator.
    pub fn new(buffer: &'b mut [u8], profile: Profile) -> Self {
        Self::to(Output::Slice { buffer, length: 0 }, profile)
    }

    /// Writes after what `vec` already holds. Several writers in turn make a CBOR sequence. If
    /// [`finish`](Self::finish) fails, the vector is left as it was.
    #[cfg(feature = "alloc")]
    pub fn appending(vec: &'b mut Vec<u8>, profile: Profile) -> Self {
        let start = vec.len();
        Self::to(Output::Vec { vec, start }, profile)
    }

    /// Replaces the default limits.
    #[must_use]
    pub fn with_limits(mut self, limits: Limits) -> Self {
        self.limits = limits;
        self
    }

    /// How many bytes have been written.
    pub fn offset(&self) -> usize {
        self.output.written().len()
    }

    /// Writes an unsigned integer.
    pub fn uint(&mut self, value: u64) -> &mut Self {
        self.leaf(head::UNSIGNED, value, &[])
    }

    /// Writes an integer of either sign.
    pub fn int(&mut self, value: i64) -> &mut Self {
        match u64::try_from(value) {
            Ok(value) => self.uint(value),
            Err(_) => self.negative((!value).cast_unsigned()),
        }
    }

    /// Writes the integer `-1 - argument`, which reaches down to -2⁶⁴.
    pub fn negative(&mut self, argument: u64) -> &mut Self {
        self.leaf(head::NEGATIVE, argument, &[])
    }

    /// Writes a byte string.
    pub fn bytes(&mut self, bytes: &[u8]) -> &mut Self {
        self.leaf(head::BYTES, bytes.len() as u64, bytes)
    }

    /// Writes a text string.
    pub fn text(&mut self, text: &str) -> &mut Self {
        self.leaf(head::TEXT, text.len() as u64, text.as_bytes())
    }

    /// Writes `false` or `true`.
    pub fn bool(&mut self, value: bool) -> &mut Self {
        self.simple(if value { head::TRUE } else { head::FALSE })
    }

    /// Writes `null`.
    pub fn null(&mut self) -> &mut Self {
        self.simple(head::NULL)
    }

    /// Writes a simple value. 23 is `undefined`; 24 to 31 do not exist.
    pub fn simple(&mut self, value: u8) -> &mut Self {
        let wanted = "a simple value from 0 to 23 or from 32 to 255";
        match self.profile.simple(value) {
            Ok(24..=31) => self.refuse(ErrorKind::OutOfRange { wanted }),
            Ok(value) => self.leaf(head::SIMPLE, value.into(), &[]),
            Err(kind) => self.refuse(kind),
        }
    }

    /// Writes a float in the profile's width. DAG-CBOR writes `-0.0` as `0.0`.
    pub fn float(&mut self, value: f64) -> &mut Self {
        match self.profile.float(value.to_bits()) {
            Ok((bits, width)) => {
                let initial = match width {
                    2 => 0xf9,
                    4 => 0xfa,
                    _ => 0xfb,
                };
                self.begin(&[initial], between(&bits.to_be_bytes(), 8 - width, 8));
                if equal_keys::has_ignored_sign(value) {
                    self.ignored_sign_end = self.offset();
                }
                self.complete()
            }
            Err(kind) => self.refuse(kind),
        }
    }

    /// Writes an array; `elements` must write `length` items.
    pub fn array(&mut self, length: usize, elements: impl FnOnce(&mut Self)) -> &mut Self {
        if let Some(outer) = self.open(head::ARRAY, length as u64, length) {
            elements(self);
            self.close(outer);
        }
        self
    }

    /// Writes a map; `entries` must write `length` keys, each followed by its value.
    pub fn map(&mut self, length: usize, entries: impl FnOnce(&mut Self)) -> &mut Self {
        if let Some(outer) = self.open(head::MAP, length as u64, length) {
            entries(self);
            self.close(outer);
        }
        self
    }

    /// Writes a tag; `content` must write one item.
    pub fn tag(&mut self, tag: u64, content: impl FnOnce(&mut Self)) -> &mut Self {
        if let Some(outer) = self.open(head::TAG, tag, 1) {
            content(self);
            self.close(outer);
            let (written, profile) = (self.output.written(), self.profile);
            let checked = Head::strict(written, outer.item_start)
                .and_then(|head| profile.read_tag(written, head));
            self.note(checked);
        }
        self
    }

    /// Copies in an item that is already encoded, after checking that it is canonical.
    pub fn raw(&mut self, item: &[u8]) -> &mut Self {
        let mut source = Source::new(item, self.profile, self.limits);
        let start = self.offset();
        let checked = source
            .skip(0, self.position.depth)
            .and_then(|end| rules::trailing(item, end));
        self.note(checked.map_err(|error| error.shifted(start)));
        self.copy(item, source.ignored_sign_end > 0)
    }

    /// Writes a value, sorting its maps.
    #[cfg(feature = "alloc")]
    pub fn value(&mut self, value: &crate::Value<'_>) -> &mut Self {
        crate::value::write(self, value);
        self
    }

    /// Gives the encoded item.
    ///
    /// # Errors
    ///
    /// The first mistake: more or fewer items than declared, keys out of order or repeated,
    /// something that the profile or the limits forbid, or a full buffer.
    pub fn finish(mut self) -> Result<&'b [u8], Error> {
        self.expect_no_more();
        match self.error {
            None => Ok(self.output.into_written()),
            Some(error) => {
                self.output.discard();
                Err(error)
            }
        }
    }

    fn to(output: Output<'b>, profile: Profile) -> Self {
        Self {
            output,
            profile,
            limits: Limits::new(),
            position: Position::TOP,
            ignored_sign_end: 0,
            error: None,
        }
    }

    /// A writer of `count` loose items into `scratch`, under the rules that hold in the open
    /// map. Keys are sorted by way of it.
    #[cfg(feature = "alloc")]
    pub(crate) fn for_keys<'s>(&self, scratch: &'s mut Vec<u8>, count: usize) -> Writer<'s> {
        let mut writer = Writer::appending(scratch, self.profile).with_limits(self.limits);
        writer.position = Position::inside(false, count, self.position.depth, 0);
        writer
    }

    /// Whether what has been written since `start` holds an ignored sign.
    #[cfg(feature = "alloc")]
    pub(crate) fn has_ignored_sign_since(&self, start: usize) -> bool {
        self.ignored_sign_end > start
    }

    /// Copies in an item that is known to be canonical at this depth.
    pub(crate) fn copy(&mut self, item: &[u8], has_ignored_sign: bool) -> &mut Self {
        self.begin(item, &[]);
        if has_ignored_sign {
            self.ignored_sign_end = self.offset();
        }
        self.complete()
    }

    /// Keeps the first error.
    pub(crate) fn note(&mut self, result: Result<(), Error>) {
        if self.error.is_none() {
            self.error = result.err();
        }
    }

    fn refuse(&mut self, kind: ErrorKind) -> &mut Self {
        self.note(Err(kind.at(self.offset())));
        self
    }

    fn leaf(&mut self, major: u8, argument: u64, content: &[u8]) -> &mut Self {
        self.begin_with_head(major, argument, content);
        self.complete()
    }

    fn begin_with_head(&mut self, major: u8, argument: u64, content: &[u8]) {
        let (head, length) = encode_head(major, argument);
        self.begin(between(&head, 0, length), content);
    }

    fn begin(&mut self, head: &[u8], content: &[u8]) {
        if self.error.is_some() {
            return;
        }
        let written = match self.position.remaining {
            0 => Err(ErrorKind::WrongCount),
            _ => self
                .output
                .push(head)
                .and_then(|()| self.output.push(content)),
        };
        if let Err(kind) = written {
            self.error = Some(kind.at(self.position.item_start));
        }
    }

    fn complete(&mut self) -> &mut Self {
        if self.error.is_none() {
            let written = self.output.written();
            self.error = self
                .position
                .pass(written, written.len(), self.profile, self.ignored_sign_end)
                .err();
        }
        self
    }

    /// Starts an array, map or tag and gives the outer position, unless the writer has failed.
    fn open(&mut self, major: u8, argument: u64, length: usize) -> Option<Position> {
        let outer = self.position;
        match self.limits.descend(outer.depth) {
            Ok(depth) => {
                self.begin_with_head(major, argument, &[]);
                self.position = Position::inside(major == head::MAP, length, depth, self.offset());
            }
            Err(kind) => _ = self.refuse(kind),
        }
        self.error.is_none().then_some(outer)
    }

    fn close(&mut self, outer: Position) {
        self.expect_no_more();
        self.position = outer;
        self.complete();
    }

    fn expect_no_more(&mut self) {
        if self.position.remaining > 0 {
            self.refuse(ErrorKind::WrongCount);
        }
    }
}

/// The shortest head, and its length.
pub(crate) fn encode_head(major: u8, argument: u64) -> ([u8; 9], usize) {
    // Every head is that of an unsigned integer with other top bits, and nine bytes hold any.
    let mut encoder = minicbor::Encoder::new(Cursor::new([0; 9]));
    _ = encoder.u64(argument);
    let cursor = encoder.into_writer();
    let length = cursor.position();
    let mut head = cursor.into_inner();
    head[0] |= major << 5;
    (head, length)
}
