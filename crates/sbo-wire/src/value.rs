//! The rules for header values and for which headers must be present. Reading and writing share them.

use alloc::string::String;
use alloc::vec::Vec;

use data_encoding::HEXLOWER;
use sig_core::{Algorithm, Signature};

use crate::content::ContentHash;
use crate::error::{Error, ErrorKind, excerpt};
use crate::header::{Action, Encoding, HashAlgorithm, Header, ObjectType, VERSION};
use crate::names::{Id, Identity, Path};
use crate::related;
use crate::warning::{MAX_WARNINGS, Warning};

/// Checks the value of a header that is not computed. Those with no rule here are free text.
pub(crate) fn check(header: Header, value: &str, warnings: &mut Vec<Warning>) -> Result<(), Error> {
    match header {
        Header::Version if value != VERSION => Err(Error::new(ErrorKind::UnsupportedVersion {
            found: excerpt(value),
        })),
        Header::Action => value.parse::<Action>().map(drop),
        Header::Type => value.parse::<ObjectType>().map(drop),
        Header::Id | Header::NewId => Id::parse(value).map(drop),
        Header::Path | Header::NewPath | Header::ObjectPath | Header::RegistryPath => {
            Path::parse(value).map(drop)
        }
        Header::Creator | Header::Owner | Header::NewOwner => Identity::parse(value).map(drop),
        Header::ContentEncoding if Encoding::from_name(value).is_none() => {
            warnings.push(Warning::UnknownEncoding {
                found: excerpt(value),
            });
            Ok(())
        }
        Header::Related => {
            let most = warnings.len() + MAX_WARNINGS;
            related::read(value, |relation| {
                if !relation.is_known() && warnings.len() < most {
                    let rel = excerpt(relation.rel());
                    warnings.push(Warning::UnknownRelation { rel });
                }
            })
        }
        _ => Ok(()),
    }
}

/// Checks that the headers which must be present are, apart from the key and the signature.
pub(crate) fn check_presence<'a>(
    get: impl Fn(Header) -> Option<&'a str>,
) -> Result<(Action, ObjectType), Error> {
    let has = |header| get(header).is_some();
    let require = |headers: &[Header], needed_by| match headers.iter().find(|header| !has(**header))
    {
        Some(&header) => Err(missing(header, needed_by)),
        None => Ok(()),
    };
    require(
        &[
            Header::Version,
            Header::Action,
            Header::Path,
            Header::Id,
            Header::Type,
        ],
        ALWAYS,
    )?;
    let action = get(Header::Action).unwrap_or_default().parse()?;
    let object_type = get(Header::Type).unwrap_or_default().parse()?;

    let content = [
        Header::ContentType,
        Header::ContentLength,
        Header::ContentHash,
    ];
    if has(Header::ContentLength) || has(Header::ContentHash) {
        require(&content, "a payload needs it")?;
    }
    if object_type == ObjectType::Object && matches!(action, Action::Post | Action::Import) {
        require(
            &content,
            "an object that is posted or imported needs it and a payload",
        )?;
    }
    if action == Action::Import {
        require(
            &[
                Header::Attestation,
                Header::ObjectPath,
                Header::Origin,
                Header::RegistryPath,
            ],
            "an import needs it",
        )?;
    }
    if action == Action::Transfer && !has(Header::NewId) && !has(Header::NewPath) {
        require(
            &[Header::NewOwner],
            "a transfer needs it, New-ID or New-Path",
        )?;
    }
    Ok((action, object_type))
}

pub(crate) const ALWAYS: &str = "every message needs it";

pub(crate) fn missing(header: Header, needed_by: &'static str) -> Error {
    Error::new(ErrorKind::MissingField { needed_by }).in_header(header)
}

pub(crate) fn length(value: &str) -> Result<u64, Error> {
    match value.as_bytes() {
        digits @ ([b'0'] | [b'1'..=b'9', ..]) if digits.iter().all(u8::is_ascii_digit) => {
            value.parse().map_err(|_| {
                Error::new(ErrorKind::OutOfRange {
                    found: excerpt(value),
                })
            })
        }
        _ => Err(Error::new(ErrorKind::InvalidLength {
            found: excerpt(value),
        })),
    }
}

pub(crate) fn hash(value: &str) -> Result<ContentHash, Error> {
    let prefixed = value
        .split_once(':')
        .and_then(|(name, digits)| Some((HashAlgorithm::from_name(name)?, digits)));
    let (algorithm, digits) =
        prefixed.ok_or_else(|| unknown_algorithm(value, "sha256: or keccak256:"))?;
    let mut digest = [0; 32];
    hex(digits, &mut digest).map_err(|error| error.at(value.len() - digits.len()))?;
    Ok(ContentHash::new(algorithm, digest))
}

pub(crate) fn signature(value: &str) -> Result<Signature, Error> {
    let mut bytes = [0; 64];
    hex(value, &mut bytes)?;
    Ok(Signature::from_bytes(bytes))
}

/// A key as a message has it: the right length, but not yet known to be a point of its curve.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum RawKey {
    Ed25519([u8; 32]),
    Secp256k1([u8; 33]),
}

impl RawKey {
    /// `None` for an algorithm that SBO does not have.
    pub(crate) fn of(key: &sig_core::PublicKey) -> Option<Self> {
        match key.algorithm() {
            Algorithm::Ed25519 => key.as_bytes().try_into().ok().map(Self::Ed25519),
            Algorithm::Secp256k1 => key.as_bytes().try_into().ok().map(Self::Secp256k1),
            _ => None,
        }
    }

    pub(crate) fn parse(value: &str) -> Result<Self, Error> {
        let (mut key, digits) = match value.split_once(':') {
            Some(("ed25519", digits)) => (Self::Ed25519([0; 32]), digits),
            Some(("secp256k1", digits)) => (Self::Secp256k1([0; 33]), digits),
            _ => return Err(unknown_algorithm(value, "ed25519: or secp256k1:")),
        };
        let bytes: &mut [u8] = match &mut key {
            Self::Ed25519(bytes) => bytes,
            Self::Secp256k1(bytes) => bytes,
        };
        hex(digits, bytes).map_err(|error| error.at(value.len() - digits.len()))?;
        Ok(key)
    }

    pub(crate) fn parts(&self) -> (Algorithm, &[u8]) {
        match self {
            Self::Ed25519(bytes) => (Algorithm::Ed25519, bytes),
            Self::Secp256k1(bytes) => (Algorithm::Secp256k1, bytes),
        }
    }
}

/// A key as the key header has it.
pub(crate) fn key_text(key: &sig_core::PublicKey) -> String {
    alloc::format!("{}:{key}", key.algorithm())
}

/// The low-S twin of a secp256k1 signature whose S is high.
pub(crate) fn lowered(algorithm: Algorithm, signature: &Signature) -> Option<Signature> {
    (algorithm == Algorithm::Secp256k1).then(|| signature.to_low_s())?
}

fn unknown_algorithm(value: &str, wanted: &'static str) -> Error {
    Error::new(ErrorKind::UnknownAlgorithm {
        found: excerpt(value),
        wanted,
    })
}

/// Fills `out` from exactly enough lower-case hex digits.
pub(crate) fn hex(digits: &str, out: &mut [u8]) -> Result<(), Error> {
    let wanted = 2 * out.len();
    if digits.len() == wanted && HEXLOWER.decode_mut(digits.as_bytes(), out).is_ok() {
        return Ok(());
    }
    Err(
        match digits
            .char_indices()
            .find(|(_, digit)| !matches!(digit, '0'..='9' | 'a'..='f'))
        {
            Some((at, found)) => Error::new(ErrorKind::InvalidHex { found }).at(at),
            None => Error::new(ErrorKind::WrongLength {
                found: digits.len(),
                wanted,
            }),
        },
    )
}
