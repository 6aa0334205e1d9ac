//! The typed view of a message's signed headers.

use alloc::borrow::Cow;
use alloc::vec::Vec;
use core::fmt;
use core::ops::Range;

use crate::content::Content;
use crate::header::{Action, Dialect, Encoding, Header, ObjectType};
use crate::lines::Line;
use crate::names::{Id, Identity, Path};
use crate::related::{self, Relation};

/// The well-formed headers of a message. Unknown headers are not signed, so they are not here.
#[derive(Clone)]
pub struct Headers<'a> {
    pub(crate) block: Cow<'a, str>,
    pub(crate) spans: Spans,
    pub(crate) dialect: Dialect,
    pub(crate) action: Action,
    pub(crate) object_type: ObjectType,
    pub(crate) content: Option<Content>,
}

/// Where each header's value is in the block. No value starts at 0, so that means absent.
#[derive(Clone, Default)]
pub(crate) struct Spans([(usize, usize); Header::ALL.len()]);

impl Spans {
    pub(crate) fn get(&self, header: Header) -> Option<Range<usize>> {
        self.0
            .get(header as usize)
            .filter(|(start, _)| *start > 0)
            .map(|&(start, end)| start..end)
    }

    pub(crate) fn set(&mut self, header: Header, line: Line<'_>) {
        if let Some(span) = self.0.get_mut(header as usize) {
            *span = (line.value_start(), line.value_start() + line.value.len());
        }
    }
}

impl Headers<'_> {
    /// The value of any header, as text.
    pub fn get(&self, header: Header) -> Option<&str> {
        self.block.get(self.span(header)?)
    }

    /// Where a header's value is, counted from the start of its message.
    pub fn span(&self, header: Header) -> Option<Range<usize>> {
        self.spans.get(header)
    }

    /// Every header that is present, in order.
    pub fn iter(&self) -> impl Iterator<Item = (Header, &str)> {
        Header::ALL
            .iter()
            .filter_map(|&header| Some((header, self.get(header)?)))
    }

    /// Which key header the message has.
    pub fn dialect(&self) -> Dialect {
        self.dialect
    }

    /// `Action`.
    pub fn action(&self) -> Action {
        self.action
    }

    /// `Path`.
    pub fn path(&self) -> Path<'_> {
        Path(self.get(Header::Path).unwrap_or_default())
    }

    /// `ID`.
    pub fn id(&self) -> Id<'_> {
        Id(self.get(Header::Id).unwrap_or_default())
    }

    /// `Type`.
    pub fn object_type(&self) -> ObjectType {
        self.object_type
    }

    /// `Content-Length` and `Content-Hash`, if there is a payload.
    pub fn content(&self) -> Option<Content> {
        self.content
    }

    /// `Content-Type`.
    pub fn content_type(&self) -> Option<&str> {
        self.get(Header::ContentType)
    }

    /// `Content-Encoding`. One that the specification does not list is given as text, in the `Err`.
    pub fn content_encoding(&self) -> Option<Result<Encoding, &str>> {
        self.get(Header::ContentEncoding)
            .map(|name| Encoding::from_name(name).ok_or(name))
    }

    /// `Creator`.
    pub fn creator(&self) -> Option<Identity<'_>> {
        self.get(Header::Creator).map(Identity)
    }

    /// `Owner`.
    pub fn owner(&self) -> Option<Identity<'_>> {
        self.get(Header::Owner).map(Identity)
    }

    /// `Creator`, which defaults to the signer: the key as its header spells it.
    pub fn creator_or_signer(&self) -> Identity<'_> {
        let signer = self.get(self.dialect.key_header()).unwrap_or_default();
        self.creator().unwrap_or(Identity(signer))
    }

    /// `Owner`, which defaults to [the creator](Self::creator_or_signer).
    pub fn owner_or_creator(&self) -> Identity<'_> {
        self.owner().unwrap_or_else(|| self.creator_or_signer())
    }

    /// `New-ID`.
    pub fn new_id(&self) -> Option<Id<'_>> {
        self.get(Header::NewId).map(Id)
    }

    /// `New-Owner`.
    pub fn new_owner(&self) -> Option<Identity<'_>> {
        self.get(Header::NewOwner).map(Identity)
    }

    /// `New-Path`.
    pub fn new_path(&self) -> Option<Path<'_>> {
        self.get(Header::NewPath).map(Path)
    }

    /// `Object-Path`.
    pub fn object_path(&self) -> Option<Path<'_>> {
        self.get(Header::ObjectPath).map(Path)
    }

    /// `Registry-Path`.
    pub fn registry_path(&self) -> Option<Path<'_>> {
        self.get(Header::RegistryPath).map(Path)
    }

    /// The entries of `Related`; none if it is absent.
    pub fn related(&self) -> Vec<Relation> {
        let mut relations = Vec::new();
        if let Some(text) = self.get(Header::Related) {
            // Parsing has read this text once already, so this cannot fail.
            _ = related::read(text, |relation| relations.push(relation));
        }
        relations
    }

    /// These headers, reading their values from another copy of the block.
    pub(crate) fn over<'b>(&self, block: &'b str) -> Headers<'b> {
        Headers {
            block: block.into(),
            spans: self.spans.clone(),
            dialect: self.dialect,
            action: self.action,
            object_type: self.object_type,
            content: self.content,
        }
    }

    pub(crate) fn into_owned(self) -> Headers<'static> {
        Headers {
            block: self.block.into_owned().into(),
            ..self
        }
    }
}

impl fmt::Debug for Headers<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.iter()).finish()
    }
}
