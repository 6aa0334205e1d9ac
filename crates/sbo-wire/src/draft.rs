//! The headers that a signer chooses.

use alloc::collections::BTreeMap;
use alloc::string::String;
use alloc::vec::Vec;

use sig_core::Signer;

use crate::error::{Error, ErrorKind, excerpt};
use crate::header::{Action, Dialect, HashAlgorithm, Header, ObjectType};
use crate::limits::Limits;
use crate::names::{Id, Path};
use crate::related::{self, Relation};
use crate::sign::Unsigned;
use crate::warning::Warning;
use crate::{lines, value};

/// The headers of a message to be signed, less length, hash, key and signature.
///
/// Each value is checked as it is set, and the set as a whole on signing. A message has a payload,
/// perhaps an empty one, exactly if it has a `Content-Type`. The default draft has no headers.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Draft {
    values: BTreeMap<Header, String>,
    dialect: Dialect,
    hash: HashAlgorithm,
}

impl Draft {
    /// A draft with the four headers that every message needs.
    pub fn new(action: Action, path: Path<'_>, id: Id<'_>, object_type: ObjectType) -> Self {
        let values = [
            (Header::Action, action.name()),
            (Header::Path, path.as_str()),
            (Header::Id, id.as_str()),
            (Header::Type, object_type.name()),
        ];
        Self {
            values: values.map(|(header, value)| (header, value.into())).into(),
            ..Self::default()
        }
    }

    /// Reads header lines in any order, and gives what follows the blank line as the payload.
    /// `SBO-Version` may be left out, and so may the blank line if nothing follows it.
    ///
    /// # Errors
    /// When a line is malformed, repeated or unknown, or as [`with`](Self::with).
    pub fn parse(input: &[u8]) -> Result<(Self, &[u8]), Error> {
        Self::parse_with(input, Limits::new())
    }

    /// As [`parse`](Self::parse), with another limit on the header block.
    ///
    /// # Errors
    /// As [`parse`](Self::parse).
    pub fn parse_with(input: &[u8], limits: Limits) -> Result<(Self, &[u8]), Error> {
        let block = lines::block(input, limits)?;
        let mut draft = Self::default();
        for line in lines::lines(block) {
            let line = line?;
            let header = Header::from_name(line.name).ok_or_else(|| {
                Error::new(ErrorKind::UnknownField {
                    name: excerpt(line.name),
                })
                .at(line.start)
            })?;
            if draft.get(header).is_some() {
                return Err(line.repeats(line.name).in_header(header));
            }
            draft = draft
                .with(header, line.value)
                .map_err(|error| error.at(line.value_start()))?;
        }
        Ok((draft, input.get(block.len()..).unwrap_or_default()))
    }

    /// Sets a header, replacing any value it had.
    ///
    /// # Errors
    /// When the value holds LF or CR or breaks the header's grammar, or signing
    /// [computes](Header::is_computed) the header.
    pub fn with(mut self, header: Header, value: &str) -> Result<Self, Error> {
        check(header, value).map_err(|error| error.in_header(header))?;
        self.values.insert(header, value.into());
        Ok(self)
    }

    /// Sets `Related`.
    #[must_use]
    pub fn with_related(mut self, relations: &[Relation]) -> Self {
        self.values
            .insert(Header::Related, related::write(relations));
        self
    }

    /// Chooses the key header; the default is `Signing-Key`.
    #[must_use]
    pub fn with_dialect(self, dialect: Dialect) -> Self {
        Self { dialect, ..self }
    }

    /// Chooses the algorithm of `Content-Hash`; the default is SHA-256.
    #[must_use]
    pub fn with_hash(self, hash: HashAlgorithm) -> Self {
        Self { hash, ..self }
    }

    /// The value of a header, if it has been set.
    pub fn get(&self, header: Header) -> Option<&str> {
        self.values.get(&header).map(String::as_str)
    }

    /// The dialect that will be written.
    pub fn dialect(&self) -> Dialect {
        self.dialect
    }

    /// The algorithm that will hash the payload.
    pub fn hash(&self) -> HashAlgorithm {
        self.hash
    }

    /// The signed message. Give an empty `payload` if there is none.
    ///
    /// # Errors
    /// As [`Unsigned::new`] and [`Unsigned::sign`].
    pub fn sign(&self, payload: &[u8], signer: &(impl Signer + ?Sized)) -> Result<Vec<u8>, Error> {
        Unsigned::new(self, payload, signer.public_key())?.sign(signer)
    }
}

fn check(header: Header, text: &str) -> Result<(), Error> {
    let mut warnings = Vec::new();
    let kind = if header.is_computed() {
        ErrorKind::ComputedHeader
    } else if text.contains('\r') {
        ErrorKind::CarriageReturn
    } else if text.contains('\n') {
        ErrorKind::LineFeed
    } else {
        value::check(header, text, &mut warnings)?;
        let Some(Warning::UnknownEncoding { found }) = warnings.pop() else {
            return Ok(());
        };
        ErrorKind::UnsupportedEncoding { found }
    };
    Err(Error::new(kind))
}
