//! State in memory that follows a file, which threads and processes share.

mod disk;
mod format;

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::vec::Vec;

use self::disk::{HEADER_SIZE, Header, Locked};
use self::format::failed;
pub use self::format::{Fault, Format, Records};

/// The records are replaced by one when they pass twice the size of the first by this much.
const SLACK: u64 = 256 * 1024;

/// What an [update](Journal::update) did to the state.
#[derive(Debug)]
#[non_exhaustive]
pub enum Change {
    /// Nothing, so nothing is written.
    Nothing,
    /// What applying this record does.
    Record(Vec<u8>),
    /// More than a record can say, so a snapshot is written.
    Everything,
}

/// State whose every change is on disk before it is reported.
///
/// The file is locked only during an update, and is changed in place, so it keeps its links, its
/// owner and its mode.
#[derive(Debug)]
pub struct Journal<S, F: Format> {
    path: PathBuf,
    blank: S,
    memory: Mutex<Memory<S, F>>,
}

#[derive(Debug)]
struct Memory<S, F: Format> {
    /// The header as last seen.
    header: Header,
    /// Absent after a failure or a panic, when it may have differed from the file.
    loaded: Option<Loaded<S, F>>,
}

#[derive(Debug)]
struct Loaded<S, F: Format> {
    state: S,
    hasher: F::Hasher,
    first_record_size: Option<u64>,
}

impl<S: Clone, F: Records<S>> Journal<S, F> {
    /// Applies the records at `path` to `blank`. The file is made if there is none.
    ///
    /// # Errors
    /// If the file cannot be used. It is left as it is.
    pub fn open(path: &Path, blank: S) -> Result<Self, F::Error> {
        let error = |fault| F::error(F::KIND, fault);
        let path = std::path::absolute(path)
            .map_err(failed("open"))
            .map_err(error)?;
        disk::create_if_absent::<F>(&path, F::KIND)
            .map_err(failed("create"))
            .map_err(error)?;
        let memory = Mutex::new(Memory {
            header: Header::empty::<F>(),
            loaded: None,
        });
        let journal = Self {
            path,
            blank,
            memory,
        };
        journal.update(|_| ((), Change::Nothing))?;
        Ok(journal)
    }

    /// Locks the file, catches up with it, runs `change`, and writes and flushes what that did.
    ///
    /// # Errors
    /// If the file cannot be read or written, or has been removed or set back. The change is undone.
    pub fn update<T>(&self, change: impl FnOnce(&mut S) -> (T, Change)) -> Result<T, F::Error> {
        let error = |fault| F::error(F::KIND, fault);
        let mut memory = self.memory.lock().unwrap_or_else(PoisonError::into_inner);
        // Opened afresh, so that nothing is written to a file that has lost its name.
        let mut file = Locked::open::<F>(&self.path, F::KIND)?;
        let (seen, found) = (memory.header, file.header);
        if (found.generation, found.end) < (seen.generation, seen.end) {
            return Err(error(Fault::Damaged("an older file has taken its place")));
        }
        let is_continued = found.generation == seen.generation;
        let (mut loaded, offset) = match memory.loaded.take() {
            Some(loaded) if is_continued => (loaded, seen.end),
            _ => (Loaded::new(self.blank.clone()), found.start),
        };
        let records = file.read_from(offset).map_err(error)?;
        if is_continued && offset < seen.end {
            // The hasher has gone with the state, so it cannot show that the old records are still there.
            let known = usize::try_from(seen.end - offset).ok();
            let digest = |bytes| F::digest_with(&mut F::Hasher::default(), bytes);
            if known.and_then(|size| records.get(..size)).map(digest) != Some(seen.digest) {
                return Err(error(Fault::Damaged("its earlier records have changed")));
            }
        }
        loaded.catch_up(&records, found.digest)?;
        memory.header = found;

        let (answer, change) = change(&mut loaded.state);
        match change {
            Change::Nothing => {}
            Change::Record(record) if !loaded.has_outgrown(found) => {
                loaded.append(&mut file, &record).map_err(error)?;
            }
            _ => loaded.replace(&mut file).map_err(error)?,
        }
        *memory = Memory {
            header: file.header,
            loaded: Some(loaded),
        };
        Ok(answer)
    }
}

impl<S, F: Records<S>> Loaded<S, F> {
    fn new(state: S) -> Self {
        Self {
            state,
            hasher: F::Hasher::default(),
            first_record_size: None,
        }
    }

    fn catch_up(&mut self, mut bytes: &[u8], digest: [u8; 32]) -> Result<(), F::Error> {
        let error = |fault| F::error(F::KIND, fault);
        if F::digest_with(&mut self.hasher, bytes) != digest {
            return Err(error(Fault::Damaged(
                "its records do not match their checksum",
            )));
        }
        while !bytes.is_empty() {
            let (record, rest) = split_record(bytes).ok_or_else(|| error(Fault::CutShort))?;
            F::apply(&mut self.state, record)?;
            self.first_record_size.get_or_insert(record.len() as u64);
            bytes = rest;
        }
        Ok(())
    }

    fn has_outgrown(&self, header: Header) -> bool {
        header.end - HEADER_SIZE > 2 * self.first_record_size.unwrap_or(0) + SLACK
    }

    fn append(&mut self, file: &mut Locked, record: &[u8]) -> Result<(), Fault> {
        self.first_record_size.get_or_insert(record.len() as u64);
        let bytes = framed(record);
        let header = Header {
            end: file.header.end + bytes.len() as u64,
            digest: F::digest_with(&mut self.hasher, &bytes),
            ..file.header
        };
        file.commit::<F>(&bytes, header)
    }

    /// Writes a snapshot after the records, which frees the front of the file for a copy of it.
    fn replace(&mut self, file: &mut Locked) -> Result<(), Fault> {
        let snapshot = F::snapshot(&self.state);
        self.first_record_size = Some(snapshot.len() as u64);
        self.hasher = F::Hasher::default();
        let bytes = framed(&snapshot);
        let (size, digest) = (bytes.len() as u64, F::digest_with(&mut self.hasher, &bytes));
        let commit_at = |file: &mut Locked, start| {
            let header = Header {
                generation: file.header.generation + 1,
                start,
                end: start + size,
                digest,
            };
            file.commit::<F>(&bytes, header)
        };
        let fits_in_front = |file: &Locked| HEADER_SIZE + size <= file.header.start;
        if !fits_in_front(file) {
            commit_at(file, file.header.end.max(HEADER_SIZE + size))?;
            // The change is on disk already, and a failure here only leaves the file larger.
            let _ = commit_at(file, HEADER_SIZE);
            return Ok(());
        }
        commit_at(file, HEADER_SIZE)
    }
}

fn framed(record: &[u8]) -> Vec<u8> {
    [&(record.len() as u64).to_be_bytes(), record].concat()
}

/// The first record that [`framed`] wrote, and the bytes after it.
fn split_record(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
    let (size, rest) = bytes.split_first_chunk()?;
    rest.split_at_checked(u64::from_be_bytes(*size).try_into().ok()?)
}
