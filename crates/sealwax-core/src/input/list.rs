//! A JSON array of messages.

use std::borrow::Cow;
use std::ops::Range;

use super::members::{as_json, items, member};
use super::notation::in_value;
use crate::finding::{Finding, Result};
use crate::identity::Format;
use crate::options::Limits;

/// An array is one of messages if any of its first so many items is meant as one.
const MOST_TRIED: usize = 64;

/// The decoded items, which verdicts borrow. A bad item takes no room, and is read again for its fault.
#[derive(Clone, Debug)]
pub(super) struct List {
    /// Where the array is in the JSON.
    span: Range<usize>,
    /// The member of each item that holds its message.
    field: Option<String>,
    limits: Limits,
    decoded: Vec<u8>,
    ends: Vec<usize>,
}

impl List {
    /// The messages in `bytes`, if that is an array of them, or a format's own object around one.
    pub(super) fn find(bytes: &[u8], field: Option<&str>, limits: Limits) -> Result<Option<Self>> {
        let (json, is_certain) = match bytes.trim_ascii_start().first() {
            _ if field.is_some() => (Some(as_json(bytes, limits)?), true),
            Some(b'[') => (as_json(bytes, limits).ok(), false),
            Some(b'{') if Format::detect(bytes).is_none() => (in_list_member(bytes, limits), true),
            _ => (None, false),
        };
        let is_message =
            |item| read(item, field, limits).is_ok_and(|it| Format::detect(&it).is_some());
        let Some(json) =
            json.filter(|json| is_certain || items(json).take(MOST_TRIED).any(is_message))
        else {
            return Ok(None);
        };
        let (mut decoded, mut ends) = (Vec::new(), Vec::with_capacity(items(json).count()));
        for item in items(json) {
            decoded.extend_from_slice(&read(item, field, limits).unwrap_or_default());
            // A dump's `*` lines may stand for far more than they take.
            limits.check_size(decoded.len() as u64)?;
            ends.push(decoded.len());
        }
        if ends.is_empty() {
            return Err(Finding::new(
                "empty-input",
                "there is no message: the array is empty",
            ));
        }
        let start = json.as_ptr().addr() - bytes.as_ptr().addr();
        let (span, field) = (start..start + json.len(), field.map(String::from));
        Ok(Some(Self {
            span,
            field,
            limits,
            decoded,
            ends,
        }))
    }

    /// `bytes` are those that the list was found in.
    pub(super) fn items<'a>(&'a self, bytes: &'a [u8]) -> impl Iterator<Item = Result<&'a [u8]>> {
        let json = str::from_utf8(&bytes[self.span.clone()]).unwrap_or_default();
        let mut start = 0;
        items(json).zip(&self.ends).map(move |(item, &end)| {
            match &self.decoded[std::mem::replace(&mut start, end)..end] {
                [] => {
                    read(item, self.field.as_deref(), self.limits).and(Err(Finding::empty_input()))
                }
                message => Ok(message),
            }
        })
    }
}

/// The array inside a format's own object around its messages.
fn in_list_member(bytes: &[u8], limits: Limits) -> Option<&str> {
    let json = as_json(bytes, limits).ok()?;
    let mut names = Format::ALL
        .iter()
        .filter_map(|format| format.identity().list_member);
    names.find_map(|name| member(json, name).ok().filter(|list| list.starts_with('[')))
}

fn read<'a>(item: &'a str, field: Option<&str>, limits: Limits) -> Result<Cow<'a, [u8]>> {
    let value = field.map_or(Ok(item), |path| member(item, path))?;
    Ok(in_value(value, limits)?.0)
}
