//! Any `Deserialize` value from validated text.
//!
//! serde_json's deserialiser does not serve: it rounds numbers, cannot read `1e+21` as the integer
//! that it is, and gives no path.

mod depth;
mod name;
mod parts;
mod value;

use alloc::boxed::Box;
use alloc::string::{String, ToString};
use core::{fmt, marker::PhantomData};

use serde::de::{self, Deserialize};

use self::depth::Depth;
use self::value::Value;
use crate::check::check_document;
use crate::error::{Error, ErrorKind, Place, pointer_step};
use crate::{Document, Limits, Node};

/// Reads a value from canonical text, laid out as [`to_vec`](crate::to_vec) writes it. For text
/// that only has a canonical form, use [`Document::deserialize`].
///
/// A string with no escapes can be borrowed. No type stands in for another, and no number loses a
/// digit. A struct skips the members that it does not know, unless it has
/// `#[serde(deny_unknown_fields)]`.
///
/// ```
/// assert_eq!(canon_json::from_slice::<(u8, &str)>(br#"[1,"hi"]"#)?, (1, "hi"));
/// let error = canon_json::from_slice::<Vec<u8>>(b"[1,256]").unwrap_err();
/// assert_eq!((error.offset(), error.path()), (Some(3), Some("/1")));
/// # Ok::<(), canon_json::Error>(())
/// ```
///
/// # Errors
///
/// As for [`check`](crate::check); then `json-deserialize`, with the offset and the path of the
/// part that does not fit `T`.
pub fn from_slice<'a, T: Deserialize<'a>>(input: &'a [u8]) -> Result<T, Error> {
    from_slice_with(input, Limits::new())
}

/// As [`from_slice`], under the given limits. `Deserialize` is recursive, so whatever they allow,
/// a type may read 1,024 levels at most, and only as many as fit 2 MiB of stack.
///
/// # Errors
///
/// As for [`from_slice`].
pub fn from_slice_with<'a, T: Deserialize<'a>>(
    input: &'a [u8],
    limits: Limits,
) -> Result<T, Error> {
    let document = Document::parse_with(input, limits)?;
    check_document(&document)?;
    document.deserialize()
}

impl<'a> Document<'a> {
    /// Reads the text, canonical or not, as [`from_slice`] would read its canonical form.
    ///
    /// ```
    /// let document = canon_json::Document::parse(b"[ 1.0, 2e1 ]")?;
    /// assert_eq!(document.deserialize::<Vec<u8>>()?, [1, 20]);
    /// # Ok::<(), canon_json::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`Node::deserialize`].
    pub fn deserialize<T: Deserialize<'a>>(&self) -> Result<T, Error> {
        self.root().deserialize()
    }
}

impl<'a> Node<'_, 'a> {
    /// Reads this value as [`from_slice`] would read its canonical form, with members in the order
    /// of the text, but an enum's tag before its content. An error's place counts from the start of the document.
    ///
    /// # Errors
    ///
    /// `json-deserialize` if a part does not fit `T`, and `json-unsafe-integer` if `T` reads an
    /// integer that the canonical form would change.
    pub fn deserialize<T: Deserialize<'a>>(self) -> Result<T, Error> {
        Value::read(self, Depth::top(), PhantomData).map_err(|fault| {
            let (kind, offset) = *fault.0;
            let offset = offset.unwrap_or(self.span().start);
            Error::new(kind, Place::Both(offset, pointer(self.root(), offset)))
        })
    }
}

/// The JSON Pointer of the value that starts at `offset`, or whose name does.
fn pointer(mut node: Node<'_, '_>, offset: usize) -> String {
    let mut path = String::new();
    while node.span().start < offset {
        let reaches = |child: Node| child.span().end > offset;
        let item = (node.items().into_iter().flatten().enumerate())
            .find(|&(_, item)| reaches(item))
            .map(|(index, item)| (index.to_string(), item));
        let member = (node.members().into_iter().flatten())
            .find(|member| reaches(member.value()))
            .map(|member| (pointer_step(&member.name()), member.value()));
        let Some((step, child)) = item.or(member) else {
            break;
        };
        path.extend(["/", &step]);
        node = child;
    }
    path
}

/// A refusal on its way up through serde, with its offset once that is known.
#[derive(Debug, thiserror::Error)]
#[error("{}", .0.0)]
struct Fault(Box<(ErrorKind, Option<usize>)>);

impl Fault {
    fn new(kind: ErrorKind) -> Self {
        Self(Box::new((kind, None)))
    }

    /// Gives the fault a place, unless a value further in has done so.
    fn at(mut self, offset: usize) -> Self {
        self.0.1.get_or_insert(offset);
        self
    }
}

impl de::Error for Fault {
    /// The complaint may quote the input, so it is cut short and made safe for a terminal.
    fn custom<T: fmt::Display>(complaint: T) -> Self {
        let complaint = complaint.to_string();
        let mut chars = complaint.chars();
        let mut message = String::new();
        for next in chars.by_ref().take(512) {
            match next {
                '"' | '\'' | '\\' => message.push(next),
                _ => message.extend(next.escape_debug()),
            }
        }
        message.extend(chars.next().map(|_| '…'));
        Self::new(ErrorKind::Deserialize { message })
    }
}
