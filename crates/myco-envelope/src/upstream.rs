//! Valid metadata that upstream's Go verifier rejects.
//!
//! It decodes a message to Go values and encodes them again before hashing, so it fails on whatever
//! its CBOR library cannot read or does not write back the same.

use canon_cbor::{Limits, Profile, Reader, Type};

/// That library's limit, which counts the envelope as one level.
const MOST_LEVELS: usize = 32;

/// The first such thing in a checked metadata map, in words.
pub(crate) fn rejected_in(metadata: &[u8]) -> Option<&'static str> {
    let limits = Limits::new().with_max_depth(Limits::DEPTH_CEILING);
    item(
        &mut Reader::new(metadata, Profile::NoFloat).with_limits(limits),
        1,
    )
    .ok()?
}

/// `levels` arrays and maps are open around the item.
fn item(
    reader: &mut Reader<'_>,
    mut levels: usize,
) -> Result<Option<&'static str>, canon_cbor::Error> {
    while reader.peek()? == Type::Tag {
        if reader.tag()? < 2 {
            return Ok(Some("a time under tag 0 or 1"));
        }
        // The library counts a tag only where it holds another.
        levels += usize::from(reader.peek()? == Type::Tag);
    }
    let found = reader.peek()?;
    levels += usize::from(matches!(found, Type::Array | Type::Map));
    let container = match found {
        _ if levels > MOST_LEVELS => {
            return Ok(Some("nesting past 32 levels, counting the envelope"));
        }
        Type::Simple => return Ok(Some("a simple value other than false, true and null")),
        Type::Array => reader.array()?,
        Type::Map => reader.map()?,
        _ => return reader.skip().map(|_| None),
    };
    let mut is_key = found == Type::Map;
    while reader.has_next() {
        if is_key && matches!(reader.peek()?, Type::Bytes | Type::Array | Type::Map) {
            return Ok(Some("a byte string, array or map as a key"));
        }
        if let rejected @ Some(_) = item(reader, levels)? {
            return Ok(rejected);
        }
        is_key ^= found == Type::Map;
    }
    reader.end(container).map(|()| None)
}
