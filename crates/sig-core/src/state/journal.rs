//! Saved state in the journal of `sealwax-files`, which has no hash or errors of its own.

use alloc::string::ToString;
use alloc::vec::Vec;

use sealwax_files::journal::{Fault, Format, Records};

use super::{Reader, StateError};
use crate::Sha256;

/// State that a journal can keep.
pub trait Journaled: Clone {
    /// Tells its files from those of other state.
    const KIND: &'static [u8; 8];

    /// Takes in the next record.
    ///
    /// # Errors
    /// If it is no record of this state.
    fn apply(&mut self, record: Reader<'_>) -> Result<(), StateError>;

    /// One record that holds everything.
    fn snapshot(&self) -> Vec<u8>;
}

/// Lets a journal keep any [`Journaled`] state, under SHA-256 and [`seal`](super::seal).
#[derive(Debug)]
pub enum JournalFormat {}

impl Format for JournalFormat {
    type Error = StateError;
    type Hasher = Sha256;

    fn digest_with(hasher: &mut Sha256, bytes: &[u8]) -> [u8; 32] {
        hasher.update(bytes);
        hasher.clone().finalize()
    }

    fn seal(kind: &[u8; 8], body: &[u8]) -> Vec<u8> {
        super::seal(kind, body)
    }

    fn unseal<'a>(kind: &[u8; 8], bytes: &'a [u8]) -> Result<&'a [u8], StateError> {
        super::unseal(kind, bytes).map(|Reader(body)| body)
    }

    fn error(kind: &[u8; 8], fault: Fault) -> StateError {
        match fault {
            Fault::NotAFile => StateError::foreign("no regular file", kind),
            Fault::CutShort => StateError::CUT_SHORT,
            Fault::Damaged(reason) => StateError::damaged(reason),
            Fault::Io(action, cause) => StateError::Io {
                action,
                cause: cause.to_string(),
            },
        }
    }
}

impl<S: Journaled> Records<S> for JournalFormat {
    const KIND: &'static [u8; 8] = S::KIND;

    fn apply(state: &mut S, record: &[u8]) -> Result<(), StateError> {
        state.apply(Reader(record))
    }

    fn snapshot(state: &S) -> Vec<u8> {
        state.snapshot()
    }
}
