//! The fixed words of the format: header names, and the values that come from a list.

use core::fmt;
use core::str::FromStr;

use crate::error::{Error, ErrorKind, excerpt};

/// The only `SBO-Version` there is.
pub(crate) const VERSION: &str = "0.5";

macro_rules! words {
    ($(#[$doc:meta])* $type:ident { $($(#[$extra:meta])* $variant:ident = $name:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum $type {
            $(#[doc = concat!("`", $name, "`.")] $(#[$extra])* $variant,)*
        }

        impl $type {
            /// Every value, in order.
            pub const ALL: &'static [Self] = &[$(Self::$variant),*];

            /// The spelling on the wire.
            pub const fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }

            /// The value with exactly this spelling.
            pub fn from_name(name: &str) -> Option<Self> {
                match name {
                    $($name => Some(Self::$variant),)*
                    _ => None,
                }
            }
        }

        impl fmt::Display for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(self.name())
            }
        }
    };
}

words! {
    /// A header name. Headers compare in the order that a message must have them.
    Header {
        Version = "SBO-Version",
        Action = "Action",
        Path = "Path",
        Id = "ID",
        Type = "Type",
        ContentType = "Content-Type",
        ContentEncoding = "Content-Encoding",
        ContentLength = "Content-Length",
        ContentHash = "Content-Hash",
        Attestation = "Attestation",
        ContentSchema = "Content-Schema",
        Creator = "Creator",
        Hlc = "HLC",
        NewId = "New-ID",
        NewOwner = "New-Owner",
        NewPath = "New-Path",
        ObjectPath = "Object-Path",
        Origin = "Origin",
        Owner = "Owner",
        PolicyRef = "Policy-Ref",
        Prev = "Prev",
        Proof = "Proof",
        ProofType = "Proof-Type",
        RegistryPath = "Registry-Path",
        Related = "Related",
        AuthCert = "Auth-Cert",
        AuthEvidence = "Auth-Evidence",
        AuthWarrant = "Auth-Warrant",
        SigningKey = "Signing-Key",
        PublicKey = "Public-Key",
        Signature = "Signature",
    }
}

words! {
    /// The two forms of the format, named for their key header. Both say `SBO-Version: 0.5`.
    #[derive(Default)]
    Dialect {
        /// The specification's form.
        #[default]
        SigningKey = "Signing-Key",
        /// The later form, which adds `HLC`, `Prev` and the three `Auth-` headers.
        PublicKey = "Public-Key",
    }
}

words! {
    /// What a message does.
    Action {
        Post = "post",
        Transfer = "transfer",
        Delete = "delete",
        Import = "import",
    }
}

words! {
    /// What a message is about: the `Type` header.
    ObjectType {
        Object = "object",
        Collection = "collection",
    }
}

words! {
    /// A `Content-Encoding`. Length and hash cover the payload as sent, so it is never decoded.
    Encoding {
        Utf8 = "utf-8",
        Gzip = "gzip",
        Base64 = "base64",
    }
}

words! {
    /// The algorithm of a `Content-Hash`.
    #[derive(Default)]
    HashAlgorithm {
        #[default]
        Sha256 = "sha256",
        /// The original Keccak padding, which is not that of SHA3-256.
        Keccak256 = "keccak256",
    }
}

macro_rules! from_str {
    ($($type:ident: |$found:ident| $unknown:expr;)*) => {$(
        /// Reads the spelling on the wire.
        impl FromStr for $type {
            type Err = Error;

            fn from_str(text: &str) -> Result<Self, Error> {
                Self::from_name(text).ok_or_else(|| {
                    let $found = excerpt(text);
                    Error::new($unknown)
                })
            }
        }
    )*};
}

from_str! {
    Header: |name| ErrorKind::UnknownField { name };
    Dialect: |found| ErrorKind::UnknownDialect { found };
    Action: |found| ErrorKind::UnknownAction { found };
    ObjectType: |found| ErrorKind::UnknownType { found };
    Encoding: |found| ErrorKind::UnsupportedEncoding { found };
    HashAlgorithm: |found| ErrorKind::UnknownHash { found };
}

impl Header {
    /// Whether signing works out this header's value, so that a [`Draft`](crate::Draft) cannot set it.
    pub const fn is_computed(self) -> bool {
        matches!(
            self,
            Self::ContentLength
                | Self::ContentHash
                | Self::SigningKey
                | Self::PublicKey
                | Self::Signature
        )
    }
}

impl Dialect {
    /// The header that carries the key.
    pub const fn key_header(self) -> Header {
        match self {
            Self::SigningKey => Header::SigningKey,
            Self::PublicKey => Header::PublicKey,
        }
    }

    /// Whether `header` is part of this dialect.
    pub const fn has(self, header: Header) -> bool {
        use Header::{AuthCert, AuthEvidence, AuthWarrant, Hlc, Prev, PublicKey, SigningKey};
        match self {
            Self::SigningKey => !matches!(
                header,
                Hlc | Prev | AuthCert | AuthEvidence | AuthWarrant | PublicKey
            ),
            Self::PublicKey => !matches!(header, SigningKey),
        }
    }
}
