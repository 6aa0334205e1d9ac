//! State in memory that follows a file, which threads and processes share.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::vec::Vec;

use super::disk::{self, HEADER_SIZE, Header, Locked};
use super::{Reader, StateError};
use crate::{Sha256, sha256};

/// The records are replaced by one when they pass twice the size of the first by this much.
const SLACK: u64 = 256 * 1024;

/// What a [`Journal`] keeps.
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
pub struct Journal<S> {
    path: PathBuf,
    blank: S,
    memory: Mutex<Memory<S>>,
}

#[derive(Debug)]
struct Memory<S> {
    /// The header as last seen.
    header: Header,
    /// Absent after a failure or a panic, when it may have differed from the file.
    loaded: Option<Loaded<S>>,
}

#[derive(Debug)]
struct Loaded<S> {
    state: S,
    hasher: Sha256,
    first_record_size: Option<u64>,
}

impl<S: Journaled> Journal<S> {
    /// Applies the records at `path` to `blank`. The file is made if there is none.
    ///
    /// # Errors
    /// If the file cannot be used. It is left as it is.
    pub fn open(path: &Path, blank: S) -> Result<Self, StateError> {
        let path = std::path::absolute(path).map_err(disk::failed("open"))?;
        disk::create_if_absent(&path, S::KIND).map_err(disk::failed("create"))?;
        let memory = Mutex::new(Memory {
            header: Header::empty(),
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
    pub fn update<T>(&self, change: impl FnOnce(&mut S) -> (T, Change)) -> Result<T, StateError> {
        let mut memory = self.memory.lock().unwrap_or_else(PoisonError::into_inner);
        // Opened afresh, so that nothing is written to a file that has lost its name.
        let mut file = Locked::open(&self.path, S::KIND)?;
        let (seen, found) = (memory.header, file.header);
        if (found.generation, found.end) < (seen.generation, seen.end) {
            return Err(StateError::damaged("an older file has taken its place"));
        }
        let is_continued = found.generation == seen.generation;
        let (mut loaded, offset) = match memory.loaded.take() {
            Some(loaded) if is_continued => (loaded, seen.end),
            _ => (Loaded::new(self.blank.clone()), found.start),
        };
        let records = file.read_from(offset)?;
        if is_continued && offset < seen.end {
            // The hasher has gone with the state, so it cannot show that the old records are still there.
            let known = usize::try_from(seen.end - offset).ok();
            if known.and_then(|size| records.get(..size)).map(sha256) != Some(seen.digest) {
                return Err(StateError::damaged("its earlier records have changed"));
            }
        }
        loaded.catch_up(&records, found.digest)?;
        memory.header = found;

        let (answer, change) = change(&mut loaded.state);
        match change {
            Change::Nothing => {}
            Change::Record(record) if !loaded.has_outgrown(found) => {
                loaded.append(&mut file, &record)?;
            }
            _ => loaded.replace(&mut file)?,
        }
        *memory = Memory {
            header: file.header,
            loaded: Some(loaded),
        };
        Ok(answer)
    }
}

impl<S: Journaled> Loaded<S> {
    fn new(state: S) -> Self {
        Self {
            state,
            hasher: Sha256::new(),
            first_record_size: None,
        }
    }

    fn catch_up(&mut self, bytes: &[u8], digest: [u8; 32]) -> Result<(), StateError> {
        if self.digest_with(bytes) != digest {
            return Err(StateError::damaged(
                "its records do not match their checksum",
            ));
        }
        let mut records = Reader(bytes);
        while !records.is_empty() {
            let size = u64::from_be_bytes(records.array()?);
            let (record, rest) = (usize::try_from(size).ok())
                .and_then(|size| records.0.split_at_checked(size))
                .ok_or(StateError::CUT_SHORT)?;
            self.state.apply(Reader(record))?;
            self.first_record_size.get_or_insert(size);
            records.0 = rest;
        }
        Ok(())
    }

    fn has_outgrown(&self, header: Header) -> bool {
        header.end - HEADER_SIZE > 2 * self.first_record_size.unwrap_or(0) + SLACK
    }

    fn append(&mut self, file: &mut Locked, record: &[u8]) -> Result<(), StateError> {
        self.first_record_size.get_or_insert(record.len() as u64);
        let bytes = framed(record);
        let header = Header {
            end: file.header.end + bytes.len() as u64,
            digest: self.digest_with(&bytes),
            ..file.header
        };
        file.commit(&bytes, header)
    }

    /// Writes a snapshot after the records, which frees the front of the file for a copy of it.
    fn replace(&mut self, file: &mut Locked) -> Result<(), StateError> {
        let snapshot = self.state.snapshot();
        self.first_record_size = Some(snapshot.len() as u64);
        self.hasher = Sha256::new();
        let bytes = framed(&snapshot);
        let (size, digest) = (bytes.len() as u64, self.digest_with(&bytes));
        let commit_at = |file: &mut Locked, start| {
            let header = Header {
                generation: file.header.generation + 1,
                start,
                end: start + size,
                digest,
            };
            file.commit(&bytes, header)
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

    fn digest_with(&mut self, bytes: &[u8]) -> [u8; 32] {
        self.hasher.update(bytes);
        self.hasher.clone().finalize()
    }
}

fn framed(record: &[u8]) -> Vec<u8> {
    [&(record.len() as u64).to_be_bytes(), record].concat()
}
