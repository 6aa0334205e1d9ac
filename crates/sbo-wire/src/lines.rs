//! Finding the header block, and cutting it into names and values.

use crate::error::{Error, ErrorKind, excerpt};
use crate::limits::Limits;

/// How many of `bytes` belong to the header block, if it ends among them. A carriage return ends it
/// too, since the message is then lost. `at_line_start` says whether `bytes` begins a line.
pub(crate) fn block_end(bytes: &[u8], at_line_start: bool) -> Option<usize> {
    let mut line_start = at_line_start.then_some(0);
    for at in memchr::memchr2_iter(b'\n', b'\r', bytes) {
        if line_start == Some(at) || bytes.get(at) == Some(&b'\r') {
            return Some(at + 1);
        }
        line_start = Some(at + 1);
    }
    None
}

/// The header block at the start of `input`, with its blank line; or all of `input`, if it has none.
pub(crate) fn block(input: &[u8], limits: Limits) -> Result<&str, Error> {
    let limit = limits.max_header_size();
    let within = input.get(..limit).unwrap_or(input);
    let block = match block_end(within, true) {
        Some(end) => within.get(..end).unwrap_or(within),
        None if input.len() > limit => {
            return Err(Error::new(ErrorKind::HeaderTooLarge { limit }).at(limit));
        }
        None => within,
    };
    let text = str::from_utf8(block).map_err(|error| {
        let at = error.valid_up_to();
        match error.error_len().and(block.get(at)) {
            Some(&found) => Error::new(ErrorKind::InvalidUtf8 { found }).at(at),
            None => Error::new(ErrorKind::TruncatedHeaders).at(block.len()),
        }
    })?;
    if text.ends_with('\r') {
        return Err(Error::new(ErrorKind::CarriageReturn).at(text.len() - 1));
    }
    Ok(text)
}

/// Whether a block from [`block`] has its blank line.
pub(crate) fn is_complete(block: &str) -> bool {
    block == "\n" || block.ends_with("\n\n")
}

#[derive(Clone, Copy)]
pub(crate) struct Line<'a> {
    /// Where the line starts in its block.
    pub(crate) start: usize,
    pub(crate) name: &'a str,
    pub(crate) value: &'a str,
}

impl Line<'_> {
    pub(crate) fn value_start(&self) -> usize {
        self.start + self.name.len() + ": ".len()
    }

    /// The error for a line that repeats the header `earlier`.
    pub(crate) fn repeats(&self, earlier: &str) -> Error {
        Error::new(ErrorKind::DuplicateHeader {
            name: excerpt(self.name),
            earlier: excerpt(earlier),
        })
        .at(self.start)
    }
}

/// The lines of a header block, up to the blank one.
pub(crate) fn lines(block: &str) -> impl Iterator<Item = Result<Line<'_>, Error>> {
    let mut next = 0;
    memchr::memchr_iter(b'\n', block.as_bytes())
        .chain([block.len()])
        .map_while(move |end| {
            let start = core::mem::replace(&mut next, end + 1);
            let text = block.get(start..end).filter(|text| !text.is_empty())?;
            let name_len = text
                .bytes()
                .take_while(|byte| byte.is_ascii_graphic() && *byte != b':')
                .count();
            let parts = text.split_at_checked(name_len).filter(|_| name_len > 0);
            let line = parts.and_then(|(name, rest)| {
                Some(Line {
                    start,
                    name,
                    value: rest.strip_prefix(": ")?,
                })
            });
            Some(line.ok_or_else(|| {
                Error::new(ErrorKind::MalformedHeader {
                    found: excerpt(text),
                })
                .at(start)
            }))
        })
}

/// Appends one header line.
pub(crate) fn push(out: &mut alloc::vec::Vec<u8>, name: &str, value: &str) {
    for part in [name, ": ", value, "\n"] {
        out.extend_from_slice(part.as_bytes());
    }
}
