//! The protected header: algorithm, key and version.

use alloc::{format, string::String, string::ToString, vec::Vec};

use canon_cbor::{Profile, Reader, Type};
use sig_core::PublicKey;

use crate::{Error, ErrorKind};

pub(crate) const ALG: u64 = 1;
const CRIT: u64 = 2;
pub(crate) const KID: u64 = 4;
pub(crate) const VERSION: u64 = 16;

/// The encoding of -8, COSE's number for EdDSA.
const EDDSA: &[u8] = &[0x27];
/// What every SDK writes so far.
pub(crate) const DEFAULT_VERSION: (u64, u64) = (0, 7);

#[derive(Clone, Copy, Debug)]
pub(crate) struct Header<'a> {
    pub(crate) kid: &'a [u8; 32],
    pub(crate) version: (u64, u64),
    pub(crate) has_unknown_labels: bool,
}

/// A label's value: its offset in the header, and its encoding.
type Entry<'a> = Option<(usize, &'a [u8])>;

impl<'a> Header<'a> {
    /// The header that we sign.
    pub(crate) fn encode(kid: &[u8; 32], (major, minor): (u64, u64)) -> Vec<u8> {
        // These few items are in order, and so cannot be refused.
        canon_cbor::encode(Profile::NoFloat, |writer| {
            writer.map(3, |map| {
                map.uint(ALG).raw(EDDSA);
                map.uint(KID).bytes(kid);
                map.uint(VERSION).array(2, |version| {
                    version.uint(major).uint(minor);
                });
            });
        })
        .unwrap_or_default()
    }

    pub(crate) fn parse(bytes: &'a [u8], majors: &[u64]) -> Result<Self, Error> {
        let (mut alg, mut kid, mut version) = (None, None, None);
        let mut has_unknown_labels = false;
        // COSE writes a header without labels as no bytes at all.
        if !bytes.is_empty() {
            let mut reader = Reader::new(bytes, Profile::NoFloat);
            let map = reader.map()?;
            while reader.has_next() {
                let start = reader.offset();
                let label = label(&mut reader)?;
                let entry = Some((reader.offset(), reader.skip()?));
                match label {
                    Some(ALG) => alg = entry,
                    Some(CRIT) => return Err(ErrorKind::CriticalHeader.at(start)),
                    Some(KID) => kid = entry,
                    Some(VERSION) => version = entry,
                    _ => has_unknown_labels = true,
                }
            }
            reader.end(map)?;
            reader.finish()?;
        }

        if !matches!(alg, Some((_, EDDSA))) {
            return Err(invalid(alg, |found| ErrorKind::InvalidAlg { found }));
        }
        let kid = (kid.and_then(|(_, item)| read_kid(item)))
            .ok_or_else(|| invalid(kid, |found| ErrorKind::InvalidKid { found }))?;
        match version.and_then(|(offset, item)| Some((offset, read_version(item)?))) {
            Some((_, version)) if majors.contains(&version.0) => Ok(Self {
                kid,
                version,
                has_unknown_labels,
            }),
            Some((offset, (major, minor))) => {
                let wanted = Vec::from_iter(majors.iter().map(u64::to_string)).join(" or ");
                Err(ErrorKind::UnsupportedVersion {
                    major,
                    minor,
                    wanted,
                }
                .at(offset))
            }
            None => Err(invalid(version, |found| ErrorKind::InvalidVersion {
                found,
            })),
        }
    }
}

/// The `kid` that stands for `key`.
pub(crate) fn kid_of(key: &PublicKey) -> Result<&[u8; 32], Error> {
    let found = key.algorithm();
    key.as_ed25519()
        .ok_or_else(|| ErrorKind::WrongKeyAlgorithm { found }.into())
}

/// Checks that `key` is the one that `kid` holds.
pub(crate) fn expect_key(kid: &[u8; 32], key: &PublicKey) -> Result<(), Error> {
    match *kid_of(key)? {
        wanted if wanted == *kid => Ok(()),
        wanted => Err(ErrorKind::KeyMismatch {
            found: *kid,
            wanted,
        }
        .into()),
    }
}

/// Reads a label, and gives it if it is unsigned. COSE allows integers and text.
fn label(reader: &mut Reader<'_>) -> Result<Option<u64>, canon_cbor::Error> {
    match reader.peek()? {
        Type::Negative | Type::Text => reader.skip().map(|_| None),
        _ => reader.uint().map(Some),
    }
}

pub(crate) fn read_kid(item: &[u8]) -> Option<&[u8; 32]> {
    Reader::new(item, Profile::NoFloat)
        .bytes()
        .ok()?
        .try_into()
        .ok()
}

pub(crate) fn read_version(item: &[u8]) -> Option<(u64, u64)> {
    let mut reader = Reader::new(item, Profile::NoFloat);
    let _pair = reader.array().ok().filter(|array| array.len() == 2)?;
    reader.uint().ok().zip(reader.uint().ok())
}

fn invalid(entry: Entry<'_>, kind: fn(String) -> ErrorKind) -> Error {
    match entry {
        Some((offset, item)) => kind(describe(item).unwrap_or_default()).at(offset),
        None => kind("nothing".into()).at(0),
    }
}

/// A checked item in a few words, or in full if it is short.
fn describe(item: &[u8]) -> Result<String, canon_cbor::Error> {
    let mut reader = Reader::new(item, Profile::NoFloat);
    match reader.peek()? {
        Type::Bytes => Ok(format!("{} bytes", reader.bytes()?.len())),
        _ if item.len() <= 16 => canon_cbor::diagnostic(item),
        other => Ok(other.to_string()),
    }
}

/// The encoded value under an unsigned `label` of a canonical map.
pub(crate) fn lookup(map: &[u8], label: u64) -> Option<&[u8]> {
    let mut reader = Reader::new(map, Profile::Core);
    let _map = reader.map().ok()?;
    // Unsigned keys sort before all others.
    while reader.peek() == Ok(Type::Unsigned) {
        let (key, value) = (reader.uint().ok()?, reader.skip().ok()?);
        if key == label {
            return Some(value);
        }
    }
    None
}
