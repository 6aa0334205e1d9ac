//! A journal's file: a header, and the range of bytes that it vouches for.
//!
//! Bytes are written outside that range and flushed, and only then does the header take them in. The
//! header is one write within one sector, so whenever a process dies it is the old one or the new.

use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::Path;
use std::string::ToString;
use std::vec::Vec;
use std::{format, process};

use super::{PREFIX_SIZE, StateError, seal, unseal};
use crate::sha256;

pub(super) const HEADER_SIZE: u64 = PREFIX_SIZE as u64 + 3 * 8 + 32 + 32;
/// As many as Linux follows.
const MAX_LINKS: usize = 40;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Header {
    /// Rises whenever the records are replaced rather than added to.
    pub(super) generation: u64,
    pub(super) start: u64,
    pub(super) end: u64,
    /// The SHA-256 of the bytes from `start` to `end`.
    pub(super) digest: [u8; 32],
}

impl Header {
    pub(super) fn empty() -> Self {
        Self {
            generation: 0,
            start: HEADER_SIZE,
            end: HEADER_SIZE,
            digest: sha256(&[]),
        }
    }

    fn to_bytes(self, kind: &[u8; 8]) -> Vec<u8> {
        let numbers = [self.generation, self.start, self.end].map(u64::to_be_bytes);
        seal(kind, &[numbers.as_flattened(), &self.digest].concat())
    }
}

/// The file, which no other process or thread can lock until this is dropped.
pub(super) struct Locked {
    file: File,
    kind: &'static [u8; 8],
    pub(super) header: Header,
}

impl Locked {
    pub(super) fn open(path: &Path, kind: &'static [u8; 8]) -> Result<Self, StateError> {
        if !fs::metadata(path).map_err(failed("open"))?.is_file() {
            return Err(StateError::foreign("no regular file", kind));
        }
        let file = File::options().read(true).write(true).open(path);
        let file = file.map_err(failed("open"))?;
        while let Err(error) = file.lock() {
            if error.kind() != io::ErrorKind::Interrupted {
                return Err(failed("lock")(error));
            }
        }
        let size = file.metadata().map_err(failed("read"))?.len();
        if size == 0 {
            let reason = "the file is empty, and a new one is made only where there is none";
            return Err(StateError::damaged(reason));
        }
        let bytes = read(&file, 0, HEADER_SIZE)?;
        let mut fields = unseal(kind, &bytes)?;
        let header = Header {
            generation: u64::from_be_bytes(fields.array()?),
            start: u64::from_be_bytes(fields.array()?),
            end: u64::from_be_bytes(fields.array()?),
            digest: fields.array()?,
        };
        if !(HEADER_SIZE..=header.end).contains(&header.start) || header.generation > u64::MAX / 2 {
            return Err(StateError::damaged("its header is impossible"));
        }
        if size < header.end {
            return Err(StateError::CUT_SHORT);
        }
        Ok(Self { file, kind, header })
    }

    /// The records from `offset` on.
    pub(super) fn read_from(&self, offset: u64) -> Result<Vec<u8>, StateError> {
        read(&self.file, offset, self.header.end - offset)
    }

    /// Writes `bytes` so that they end where `header` does, and makes that the header.
    pub(super) fn commit(&mut self, bytes: &[u8], header: Header) -> Result<(), StateError> {
        self.write(header.end - bytes.len() as u64, bytes)?;
        if let Err(error) = self.write(0, &header.to_bytes(self.kind)) {
            // Should this fail too, the worst is that messages are refused which were never admitted.
            let _ = self.write(0, &self.header.to_bytes(self.kind));
            return Err(error);
        }
        self.header = header;
        // What lies beyond the end is never read, so it does no harm if it stays.
        if self
            .file
            .metadata()
            .is_ok_and(|file| file.len() > header.end)
        {
            let _ = self.file.set_len(header.end);
        }
        Ok(())
    }

    fn write(&mut self, offset: u64, bytes: &[u8]) -> Result<(), StateError> {
        (self.file.seek(SeekFrom::Start(offset)))
            .and_then(|_| self.file.write_all(bytes))
            .and_then(|()| self.file.sync_data())
            .map_err(failed("write"))
    }
}

impl Drop for Locked {
    fn drop(&mut self) {
        // Closing is not enough while a child that another thread has forked shares the descriptor.
        let _ = self.file.unlock();
    }
}

fn read(mut file: &File, offset: u64, size: u64) -> Result<Vec<u8>, StateError> {
    let mut bytes = Vec::new();
    file.seek(SeekFrom::Start(offset))
        .and_then(|_| file.take(size).read_to_end(&mut bytes))
        .map_err(failed("read"))?;
    Ok(bytes)
}

/// Makes a file with no records, unless there is one. `path` is absolute.
///
/// The file appears whole or not at all, so an empty one is known to have been truncated.
pub(super) fn create_if_absent(path: &Path, kind: &[u8; 8]) -> io::Result<()> {
    let mut path = path.to_path_buf();
    for _ in 0..MAX_LINKS {
        let Ok(target) = path.read_link() else { break };
        path.pop();
        path.push(target);
    }
    let folder = path.parent().unwrap_or(&path);
    if !path.try_exists()? {
        let mut attempt = 0_u64;
        let (draft, mut file) = loop {
            let draft = folder.join(format!(".sealwax-{}-{attempt}", process::id()));
            match File::create_new(&draft) {
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => attempt += 1,
                file => break (draft, file?),
            }
        };
        // Unlike a rename, a link never replaces the file that another process has just made.
        let linked = (file.write_all(&Header::empty().to_bytes(kind)))
            .and_then(|()| file.sync_all())
            .and_then(|()| fs::hard_link(&draft, &path));
        let _ = fs::remove_file(&draft);
        if !path.try_exists()? {
            linked?;
        }
    }
    // Whoever made the file may have died before this. Not every system can flush a folder.
    match File::open(folder).and_then(|folder| folder.sync_all()) {
        Err(error) if !is_unsupported(&error) => Err(error),
        _ => Ok(()),
    }
}

fn is_unsupported(error: &io::Error) -> bool {
    use io::ErrorKind::{InvalidInput, PermissionDenied, Unsupported};
    matches!(error.kind(), InvalidInput | PermissionDenied | Unsupported)
}

pub(super) fn failed(action: &'static str) -> impl Fn(io::Error) -> StateError {
    move |cause| StateError::Io {
        action,
        cause: cause.to_string(),
    }
}
