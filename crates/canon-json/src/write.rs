//! Writing the canonical form.

use alloc::vec::Vec;

use crate::document::Document;
use crate::error::Error;
use crate::limits::Limits;
use crate::tape::narrow;
use crate::warning::{Warning, Warnings};
use crate::{number, string};

/// Turns JSON text into its RFC 8785 form, under the default [`Limits`].
///
/// # Errors
///
/// As for [`Document::parse`].
pub fn canonicalize(input: &[u8]) -> Result<Canonical, Error> {
    canonicalize_with(input, Limits::new())
}

/// Turns JSON text into its RFC 8785 form, under the given limits.
///
/// # Errors
///
/// As for [`Document::parse`].
pub fn canonicalize_with(input: &[u8], limits: Limits) -> Result<Canonical, Error> {
    let document = Document::parse_with(input, limits)?;
    let mut bytes = Vec::new();
    document.root().write_canonical(&mut bytes);
    Ok(Canonical {
        bytes,
        warnings: document.warnings,
    })
}

/// Canonical JSON, and what it does not keep of the text it came from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Canonical {
    bytes: Vec<u8>,
    warnings: Warnings,
}

impl Canonical {
    /// The canonical bytes.
    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The canonical bytes as text.
    pub fn as_str(&self) -> &str {
        simdutf8::basic::from_utf8(&self.bytes).unwrap_or_default()
    }

    /// The canonical bytes, without the warnings.
    pub fn into_bytes(self) -> Vec<u8> {
        self.bytes
    }

    /// The integers that were rounded, in input order: the first 32 at most.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings.kept
    }

    /// How many integers were rounded, with those that [`Canonical::warnings`] leaves out.
    pub fn warning_count(&self) -> usize {
        self.warnings.count
    }
}

/// Tokens up to this long are copied as one block of this size and then cut, which is much faster
/// than a copy of varying length.
const SHORT: usize = 32;

/// The length of `-0.0000012345678901234567`, the longest canonical number.
const LONGEST_NUMBER: usize = 25;

/// Appends the value whose token is at `first`.
pub(crate) fn value(document: &Document<'_>, first: usize, out: &mut Vec<u8>) {
    let text = document.text;
    // Only a number can outgrow its text. With room kept for all the rest, `out` never doubles.
    let mut room = out.len() + document.token(first).span().len() + SHORT + LONGEST_NUMBER;
    out.reserve(room - out.len());
    // The tokens that are left in the innermost array or object, and its closing bracket.
    let (mut next, mut end, mut closer) = (first, first + 1, 0);
    let mut enclosing: Vec<(u32, u32, u8)> = Vec::new();
    loop {
        while next >= end {
            out.pop_if(|byte| *byte == b',');
            let Some(outer) = enclosing.pop() else {
                return;
            };
            out.extend_from_slice(&[closer, b',']);
            (next, end, closer) = (outer.0 as usize, outer.1 as usize, outer.2);
        }
        let mut index = next;
        if closer == b'}' {
            index = document.token(next).sorted_value();
            next += 1;
            let name = document.token(index - 1);
            if name.has_escapes() {
                string::rewrite(name.quoted(text), out);
            } else {
                copy(text.as_bytes(), name.span(), out);
            }
            out.push(b':');
        }
        next = document.token(next).after(next);
        let token = document.token(index);
        if token.is_verbatim() {
            copy(text.as_bytes(), token.span(), out);
        } else {
            match token.first_byte(text) {
                opener @ (b'[' | b'{') => {
                    out.push(opener);
                    enclosing.push((narrow(next), narrow(end), closer));
                    // In ASCII, each closing bracket is two after its opening one.
                    (next, end, closer) = (index + 1, token.after(index), opener + 2);
                    continue;
                }
                b'"' => string::rewrite(token.quoted(text), out),
                _ => {
                    let as_it_stands = out.len() + token.span().len();
                    number::rewrite(token.text(text), token.form(), out);
                    room = room + out.len() - as_it_stands;
                    if room > out.capacity() {
                        out.reserve_exact(room + room / 8 - out.len());
                    }
                }
            }
        }
        out.push(b',');
    }
}

#[inline]
fn copy(input: &[u8], span: core::ops::Range<usize>, out: &mut Vec<u8>) {
    let end = out.len() + span.len();
    match input
        .get(span.start..)
        .and_then(<[u8]>::first_chunk::<SHORT>)
    {
        Some(block) if span.len() <= SHORT => {
            out.extend_from_slice(block);
            out.truncate(end);
        }
        _ => out.extend_from_slice(input.get(span).unwrap_or_default()),
    }
}
