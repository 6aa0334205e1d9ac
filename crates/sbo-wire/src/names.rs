//! Identifiers, paths and identity references.

use alloc::format;
use alloc::string::String;
use core::fmt;

use crate::error::{Error, ErrorKind, excerpt};

/// The name of an object or collection: 1 to 256 ASCII letters, digits and `-._~@:+`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Id<'a>(pub(crate) &'a str);

/// A collection's path: a slash, then identifiers that each end in a slash.
///
/// `.` and `..` are ordinary names, so never use a path or an [`Id`] as a file name unchecked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Path<'a>(pub(crate) &'a str);

/// An owner or creator: an identifier (`alice`), or one in another database (`avail:mainnet:13/alice`).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Identity<'a>(pub(crate) &'a str);

fn is_identifier(text: &str) -> bool {
    let allowed = |byte: u8| {
        byte.is_ascii_alphanumeric()
            || matches!(byte, b'-' | b'.' | b'_' | b'~' | b'@' | b':' | b'+')
    };
    (1..=256).contains(&text.len()) && text.bytes().all(allowed)
}

impl<'a> Id<'a> {
    /// Checks `text` against the grammar.
    ///
    /// # Errors
    /// `invalid-identifier`.
    pub fn parse(text: &'a str) -> Result<Self, Error> {
        if !is_identifier(text) {
            return Err(Error::new(ErrorKind::InvalidIdentifier {
                found: excerpt(text),
            }));
        }
        Ok(Self(text))
    }
}

impl<'a> Path<'a> {
    /// Checks `text` against the grammar.
    ///
    /// # Errors
    /// `invalid-path`.
    pub fn parse(text: &'a str) -> Result<Self, Error> {
        let path = Self(text);
        if !(text.starts_with('/')
            && text.ends_with('/')
            && path.segments().all(|id| is_identifier(id.0)))
        {
            return Err(Error::new(ErrorKind::InvalidPath {
                found: excerpt(text),
            }));
        }
        Ok(path)
    }

    /// The names from the root down; none for `/`.
    pub fn segments(self) -> impl Iterator<Item = Id<'a>> {
        self.0.split_terminator('/').skip(1).map(Id)
    }
}

impl<'a> Identity<'a> {
    /// Checks `text` against the grammar.
    ///
    /// # Errors
    /// `invalid-identity`.
    pub fn parse(text: &'a str) -> Result<Self, Error> {
        let identity = Self(text);
        let is_database = |database: &str| {
            let mut parts = database.split(':');
            is_identifier(database)
                && parts.clone().count() == 3
                && parts.all(|part| !part.is_empty())
        };
        if !(is_identifier(identity.name().0) && identity.database().is_none_or(is_database)) {
            return Err(Error::new(ErrorKind::InvalidIdentity {
                found: excerpt(text),
            }));
        }
        Ok(identity)
    }

    /// In a cross-chain reference, the chain's namespace, its name and the app id: `avail:mainnet:13`.
    pub fn database(self) -> Option<&'a str> {
        self.0.split_once('/').map(|(database, _)| database)
    }

    /// The name within its database.
    pub fn name(self) -> Id<'a> {
        Id(self.0.split_once('/').map_or(self.0, |(_, name)| name))
    }

    /// The name object that this stands for: `/sys/names/alice`, or a `sbo+raw://` URI across chains.
    /// An email address, a prefixed key and `null:` have none.
    pub fn resolve(self) -> Option<String> {
        let name = self.name().0;
        (!name.contains(['@', ':'])).then(|| match self.database() {
            Some(database) => format!("sbo+raw://{database}/sys/names/{name}"),
            None => format!("/sys/names/{name}"),
        })
    }
}

macro_rules! as_text {
    ($($type:ident),*) => {$(
        impl<'a> $type<'a> {
            /// The spelling on the wire.
            pub const fn as_str(self) -> &'a str {
                self.0
            }
        }

        impl<'a> TryFrom<&'a str> for $type<'a> {
            type Error = Error;

            fn try_from(text: &'a str) -> Result<Self, Error> {
                Self::parse(text)
            }
        }

        impl AsRef<str> for $type<'_> {
            fn as_ref(&self) -> &str {
                self.0
            }
        }

        impl fmt::Display for $type<'_> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(self.0)
            }
        }
    )*};
}

as_text!(Id, Path, Identity);
