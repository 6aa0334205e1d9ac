//! Writing the canonical form.

use alloc::vec::Vec;

use crate::document::Document;
use crate::error::Error;
use crate::limits::Limits;
use crate::tape::{Form, Tag};
use crate::warning::Warning;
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
    let mut bytes = Vec::with_capacity(input.len() + SHORT);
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
    warnings: Vec<Warning>,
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

    /// The integers that were rounded, in input order.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

/// Tokens up to this long are copied as one block of this size and then cut, which is much faster
/// than a copy of varying length.
const SHORT: usize = 32;

/// Appends the value that runs from the token `first` to the token `last`.
pub(crate) fn tokens(document: &Document<'_>, first: usize, last: usize, out: &mut Vec<u8>) {
    let text = document.text;
    let mut index = first;
    loop {
        let token = document.token(index);
        match (token.tag, token.form) {
            (Tag::Array, _) => out.push(b'['),
            (Tag::Object, _) => out.push(b'{'),
            (tag, form) => {
                if tag == Tag::Close {
                    out.pop_if(|byte| *byte == b',');
                }
                match (tag, form) {
                    (_, Form::Plain | Form::Escaped) => copy(text.as_bytes(), token.span(), out),
                    (Tag::Number, _) => number::rewrite(token.text(text), form, out),
                    _ => string::rewrite(token.quoted(text), out),
                }
                if index == last {
                    return;
                }
                out.push(if tag == Tag::Name { b':' } else { b',' });
            }
        }
        index = token.next as usize;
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
