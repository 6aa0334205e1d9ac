//! How the protocol crates store what their replay guards remember.
//!
//! A program that uses those guards meets only [`StateError`].

mod error;
#[cfg(feature = "journal")]
mod journal;

use alloc::vec::Vec;

#[cfg(feature = "journal")]
#[doc(hidden)]
pub use sealwax_files::journal::Change;

pub use self::error::StateError;
#[cfg(feature = "journal")]
pub use self::journal::{JournalFormat, Journaled};
use crate::sha256;

/// This path and that of `Change` were released. Our own crates take both from `sealwax-files`.
#[cfg(feature = "journal")]
#[doc(hidden)]
pub type Journal<S> = sealwax_files::journal::Journal<S, JournalFormat>;

const MAGIC: &[u8; 8] = b"sealwax\0";
const VERSION: u8 = 1;
const PREFIX_SIZE: usize = MAGIC.len() + 8 + 1;

/// Wraps `body` with its kind, the format's version and a checksum.
///
/// The checksum finds damage. It does not stop someone who can write the bytes.
pub fn seal(kind: &[u8; 8], body: &[u8]) -> Vec<u8> {
    let mut bytes = [MAGIC, kind, &[VERSION][..], body].concat();
    bytes.extend(sha256(&bytes));
    bytes
}

/// Reads the body that [`seal`] wrapped.
///
/// # Errors
/// `state-foreign`, `state-newer-version` or `state-damaged`.
pub fn unseal<'a>(kind: &[u8; 8], bytes: &'a [u8]) -> Result<Reader<'a>, StateError> {
    if bytes
        .iter()
        .zip(MAGIC)
        .any(|(found, wanted)| found != wanted)
    {
        return Err(StateError::foreign("other data", kind));
    }
    let mut reader = Reader(bytes);
    reader.array::<8>()?;
    let found = reader.array::<8>()?;
    if found != *kind {
        let found = format_args!("state of kind `{}`", found.escape_ascii());
        return Err(StateError::foreign(found, kind));
    }
    if let [found] = reader.array()?
        && found > VERSION
    {
        return Err(StateError::NewerVersion { found });
    }
    let (sealed, checksum) = bytes.split_last_chunk().ok_or(StateError::CUT_SHORT)?;
    if sha256(sealed) != *checksum || sealed.get(PREFIX_SIZE - 1) != Some(&VERSION) {
        return Err(StateError::damaged("its checksum does not match"));
    }
    Ok(Reader(sealed.get(PREFIX_SIZE..).unwrap_or_default()))
}

/// The unread part of a body.
#[derive(Debug)]
pub struct Reader<'a>(&'a [u8]);

impl Reader<'_> {
    /// The next `N` bytes.
    ///
    /// # Errors
    /// `state-damaged` if there are fewer.
    pub fn array<const N: usize>(&mut self) -> Result<[u8; N], StateError> {
        let (first, rest) = self.0.split_first_chunk().ok_or(StateError::CUT_SHORT)?;
        self.0 = rest;
        Ok(*first)
    }

    /// Whether all has been read.
    pub const fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}
