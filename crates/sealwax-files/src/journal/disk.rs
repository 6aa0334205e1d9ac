//! A journal's file: a header, and the range of bytes that it vouches for.
//!
//! Bytes are written outside that range and flushed, and only then does the header take them in. The
//! header is one write within one sector, so whenever a process dies it is the old one or the new.

use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::Path;
use std::vec::Vec;

use super::format::{Fault, Format, failed};
use crate::Lock;
use crate::draft::{Draft, flush_folder};
use crate::paths::{folder_of, target_of};

/// Three numbers and a digest, and the 49 bytes that [`Format::seal`] adds.
pub(super) const HEADER_SIZE: u64 = 3 * 8 + 32 + 49;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Header {
    /// Rises whenever the records are replaced rather than added to.
    pub(super) generation: u64,
    pub(super) start: u64,
    pub(super) end: u64,
    /// The hash of the bytes from `start` to `end`.
    pub(super) digest: [u8; 32],
}

impl Header {
    pub(super) fn empty<F: Format>() -> Self {
        Self {
            generation: 0,
            start: HEADER_SIZE,
            end: HEADER_SIZE,
            digest: F::digest_with(&mut F::Hasher::default(), &[]),
        }
    }

    fn read(body: &[u8]) -> Option<Self> {
        let (numbers, digest) = body.split_last_chunk()?;
        let &[generation, start, end] = numbers.as_chunks().0 else {
            return None;
        };
        Some(Self {
            generation: u64::from_be_bytes(generation),
            start: u64::from_be_bytes(start),
            end: u64::from_be_bytes(end),
            digest: *digest,
        })
    }

    fn sealed<F: Format>(self, kind: &[u8; 8]) -> Vec<u8> {
        let numbers = [self.generation, self.start, self.end].map(u64::to_be_bytes);
        F::seal(kind, &[numbers.as_flattened(), &self.digest].concat())
    }
}

/// The file, which no other process or thread can lock until this is dropped.
pub(super) struct Locked {
    lock: Lock,
    kind: &'static [u8; 8],
    pub(super) header: Header,
}

impl Locked {
    pub(super) fn open<F: Format>(path: &Path, kind: &'static [u8; 8]) -> Result<Self, F::Error> {
        let error = |fault| F::error(kind, fault);
        let (lock, size) = lock(path).map_err(error)?;
        let bytes = read(lock.file(), 0, HEADER_SIZE).map_err(error)?;
        let header =
            Header::read(F::unseal(kind, &bytes)?).ok_or_else(|| error(Fault::CutShort))?;
        if !(HEADER_SIZE..=header.end).contains(&header.start) || header.generation > u64::MAX / 2 {
            return Err(error(Fault::Damaged("its header is impossible")));
        }
        if size < header.end {
            return Err(error(Fault::CutShort));
        }
        Ok(Self { lock, kind, header })
    }

    /// The records from `offset` on.
    pub(super) fn read_from(&self, offset: u64) -> Result<Vec<u8>, Fault> {
        read(self.lock.file(), offset, self.header.end - offset)
    }

    /// Writes `bytes` so that they end where `header` does, and makes that the header.
    pub(super) fn commit<F: Format>(&mut self, bytes: &[u8], header: Header) -> Result<(), Fault> {
        self.write(header.end - bytes.len() as u64, bytes)?;
        if let Err(error) = self.write(0, &header.sealed::<F>(self.kind)) {
            // Should this fail too, the worst is that a change stands which was reported as failed.
            let _ = self.write(0, &self.header.sealed::<F>(self.kind));
            return Err(error);
        }
        self.header = header;
        // What lies beyond the end is never read, so it does no harm if it stays.
        let file = self.lock.file();
        if file.metadata().is_ok_and(|it| it.len() > header.end) {
            let _ = file.set_len(header.end);
        }
        Ok(())
    }

    fn write(&mut self, offset: u64, bytes: &[u8]) -> Result<(), Fault> {
        let mut file = self.lock.file();
        file.seek(SeekFrom::Start(offset))
            .and_then(|_| file.write_all(bytes))
            .and_then(|()| file.sync_data())
            .map_err(failed("write"))
    }
}

/// The locked file, and its size.
fn lock(path: &Path) -> Result<(Lock, u64), Fault> {
    if !fs::metadata(path).map_err(failed("open"))?.is_file() {
        return Err(Fault::NotAFile);
    }
    let file = File::options().read(true).write(true).open(path);
    let lock = Lock::wait_for(file.map_err(failed("open"))?).map_err(failed("lock"))?;
    match lock.file().metadata().map_err(failed("read"))?.len() {
        0 => Err(Fault::Damaged(
            "the file is empty, and a new one is made only where there is none",
        )),
        size => Ok((lock, size)),
    }
}

fn read(mut file: &File, offset: u64, size: u64) -> Result<Vec<u8>, Fault> {
    let mut bytes = Vec::new();
    file.seek(SeekFrom::Start(offset))
        .and_then(|_| file.take(size).read_to_end(&mut bytes))
        .map_err(failed("read"))?;
    Ok(bytes)
}

/// Makes a file with no records, unless there is one.
///
/// The file appears whole or not at all, so an empty one is known to have been truncated.
pub(super) fn create_if_absent<F: Format>(path: &Path, kind: &[u8; 8]) -> io::Result<()> {
    let path = target_of(path);
    if !path.try_exists()? {
        let mut draft = Draft::new_in(folder_of(&path))?;
        let written = draft
            .file
            .write_all(&Header::empty::<F>().sealed::<F>(kind));
        let linked = written.and_then(|()| draft.link_to(&path));
        // Another process may have made it first.
        if !path.try_exists()? {
            linked?;
        }
    }
    // Whoever made the file may have died before this.
    flush_folder(folder_of(&path))
}
