//! Strict decoding into a [`Value`].

use alloc::{boxed::Box, vec::Vec};

use crate::check::Source;
use crate::head::{self, Head};
use crate::{Error, Value, equal_keys};

/// Room is made ahead for no more elements than this, whatever length is declared.
const MOST_RESERVED: usize = 64;

/// Decodes the item at `offset`, which lies at `depth`, and gives its end.
pub(crate) fn decode<'a>(
    source: &mut Source<'a>,
    offset: usize,
    depth: usize,
) -> Result<(Value<'a>, usize), Error> {
    let mut decoder = Decoder {
        source: *source,
        offset,
    };
    let value = decoder.item(depth)?;
    *source = decoder.source;
    Ok((value, decoder.offset))
}

struct Decoder<'a> {
    source: Source<'a>,
    offset: usize,
}

impl<'a> Decoder<'a> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn item(&mut self, depth: usize) -> Result<Value<'a>, Error> {
        let head = Head::strict(self.source.input, self.offset)?;
        self.offset = head.end;
        match head.major() {
            head::ARRAY => self.array(head, depth),
            head::MAP => self.map(head, depth),
            head::TAG => self.tag(head, depth),
            _ => self.leaf(head),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn leaf(&mut self, head: Head) -> Result<Value<'a>, Error> {
        let Source { input, profile, .. } = self.source;
        Ok(match head.major() {
            head::UNSIGNED => Value::Unsigned(head.argument),
            head::NEGATIVE => Value::Negative(head.argument),
            head::BYTES => {
                let bytes = head.bytes(input)?;
                self.offset += bytes.len();
                bytes.into()
            }
            head::TEXT => {
                let text = head.text(input)?;
                self.offset += text.len();
                text.into()
            }
            _ if head.width() > 1 => Value::Float(self.source.float(head)?),
            _ => match profile.read_simple(head)? {
                head::FALSE => Value::Bool(false),
                head::TRUE => Value::Bool(true),
                head::NULL => Value::Null,
                other => Value::Simple(other),
            },
        })
    }

    #[inline(never)]
    fn array(&mut self, head: Head, depth: usize) -> Result<Value<'a>, Error> {
        let (length, depth) = self.source.open(head, depth)?;
        let mut items = Vec::with_capacity(length.min(MOST_RESERVED));
        for _ in 0..length {
            items.push(self.item(depth)?);
        }
        Ok(Value::Array(items))
    }

    #[inline(never)]
    fn map(&mut self, head: Head, depth: usize) -> Result<Value<'a>, Error> {
        let (length, depth) = self.source.open(head, depth)?;
        let mut entries = Vec::with_capacity(length.min(MOST_RESERVED));
        let mut previous: &[u8] = &[];
        let (mut key_end, mut has_ignored_sign) = (self.offset, false);
        for _ in 0..length {
            let start = self.offset;
            let key = self.item(depth)?;
            key_end = self.offset;
            previous = self.source.key(previous, start, key_end)?;
            has_ignored_sign |= self.source.ignored_sign_end > start;
            entries.push((key, self.item(depth)?));
        }
        if has_ignored_sign {
            equal_keys::check(self.source.input, head.end, key_end)?;
        }
        Ok(Value::Map(entries))
    }

    #[inline(never)]
    fn tag(&mut self, head: Head, depth: usize) -> Result<Value<'a>, Error> {
        let content = self.item(self.source.open_tag(head, depth)?)?;
        Ok(Value::Tag(head.argument, Box::new(content)))
    }
}
