//! What a journal takes from its caller, since this crate has no hash and no error codes.

use std::fmt::Debug;
use std::io;
use std::vec::Vec;

/// How a journal's bytes are checked, and its faults are reported.
#[expect(
    clippy::missing_errors_doc,
    reason = "the errors are the implementer's"
)]
pub trait Format {
    /// What the journal's calls fail with.
    type Error;
    /// A hash under way.
    type Hasher: Default + Debug;

    /// Adds `bytes`, and gives the hash of all that was added so far.
    fn digest_with(hasher: &mut Self::Hasher, bytes: &[u8]) -> [u8; 32];

    /// Wraps a header in exactly 49 bytes, which name its kind and show any damage.
    fn seal(kind: &[u8; 8], body: &[u8]) -> Vec<u8>;

    /// The body that [`seal`](Self::seal) wrapped.
    fn unseal<'a>(kind: &[u8; 8], bytes: &'a [u8]) -> Result<&'a [u8], Self::Error>;

    /// The error for a fault of a journal of this kind.
    fn error(kind: &[u8; 8], fault: Fault) -> Self::Error;
}

/// How the state `S` is kept as records.
#[expect(
    clippy::missing_errors_doc,
    reason = "the errors are the implementer's"
)]
pub trait Records<S>: Format {
    /// Tells its files from those of other state.
    const KIND: &'static [u8; 8];

    /// Takes in the next record.
    fn apply(state: &mut S, record: &[u8]) -> Result<(), Self::Error>;

    /// One record that holds everything.
    fn snapshot(state: &S) -> Vec<u8>;
}

/// What is wrong with a journal's file.
#[derive(Debug)]
pub enum Fault {
    /// It is a folder, a device or the like.
    NotAFile,
    /// It ends too soon.
    CutShort,
    /// It was altered, as the text says.
    Damaged(&'static str),
    /// The file system failed at an action, such as `write`.
    Io(&'static str, io::Error),
}

pub(super) fn failed(action: &'static str) -> impl Fn(io::Error) -> Fault {
    move |cause| Fault::Io(action, cause)
}
