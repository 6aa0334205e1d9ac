//! Files and standard input, read within a limit.

use std::fs::File;
use std::io::{self, BufRead, Cursor, IsTerminal, Read};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use sealwax_core::{Finding, Limits, Lines};

use crate::failure::{Failure, Result};
use crate::output;

/// Large enough that system calls cost little beside a hash, and small enough to stay in the cache.
pub(crate) const BUFFER_BYTES: usize = 128 << 10;

/// A file, or standard input.
pub(crate) struct Input {
    name: String,
    size: Option<u64>,
    peeked: Cursor<Vec<u8>>,
    rest: Box<dyn Read + Send>,
}

/// Whether `path` means standard input or output.
pub(crate) fn is_standard(path: Option<&Path>) -> bool {
    path.is_none_or(|path| path == Path::new("-"))
}

impl Input {
    /// Opens `path`. No path, or `-`, is standard input.
    pub(crate) fn open(path: Option<&Path>) -> Result<Self> {
        let (name, size, rest): (_, _, Box<dyn Read + Send>) = match path {
            Some(path) if !is_standard(Some(path)) => {
                let name = path.display().to_string();
                let file = File::open(path).map_err(|error| unreadable(&name, &error))?;
                let metadata = file.metadata().map_err(|error| unreadable(&name, &error))?;
                if metadata.is_dir() {
                    return Err(Failure::usage(format!("{name} is a folder, not a file")));
                }
                let size = metadata.is_file().then_some(metadata.len());
                (name, size, Box::new(file))
            }
            _ => {
                static TAKEN: AtomicBool = AtomicBool::new(false);
                if TAKEN.swap(true, Ordering::Relaxed) {
                    return Err(Failure::usage(
                        "two things cannot both come from standard input; put one in a file",
                    ));
                }
                if io::stdin().is_terminal() {
                    output::note("reading standard input; end it with Ctrl-D");
                }
                ("standard input".to_owned(), None, unbuffered_stdin())
            }
        };
        let peeked = Cursor::default();
        Ok(Self {
            name,
            size,
            peeked,
            rest,
        })
    }

    /// Text that has been read already.
    pub(crate) fn of(name: &str, text: String) -> Self {
        Self {
            name: name.into(),
            size: None,
            peeked: Cursor::new(text.into()),
            rest: Box::new(io::empty()),
        }
    }

    /// The name to use in messages; not yet escaped.
    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    /// The length, if this is a regular file.
    pub(crate) fn size(&self) -> Option<u64> {
        self.size
    }

    /// The first `count` bytes, or all if there are fewer. They are still there to be read.
    pub(crate) fn peek(&mut self, count: usize) -> Result<&[u8]> {
        let peeked = self.peeked.get_mut();
        let missing = count.saturating_sub(peeked.len()) as u64;
        let read = (&mut self.rest).take(missing).read_to_end(peeked);
        read.map_err(|error| unreadable(&self.name, &error))?;
        Ok(peeked)
    }

    /// Everything, or the refusal of an input over `--max-size`. The outer error is one of I/O.
    pub(crate) fn read_within(&mut self, limits: Limits) -> Result<Result<Vec<u8>, Finding>> {
        let expected = self.size.unwrap_or(0);
        if let Err(finding) = limits.check_size(expected) {
            return Ok(Err(finding));
        }
        let mut bytes = Vec::with_capacity(usize::try_from(expected).unwrap_or(0));
        let read = self.take(limits.max_size() as u64).read_to_end(&mut bytes);
        let mut size = read.map_err(|error| self.unreadable(&error))?;
        // Asked for apart, so that one byte too many does not double the buffer.
        if size == limits.max_size() {
            size += self
                .read(&mut [0])
                .map_err(|error| self.unreadable(&error))?;
        }
        Ok(limits.check_size(size as u64).map(|()| bytes))
    }

    /// Everything, as it is.
    pub(crate) fn read_bytes(&mut self, limits: Limits) -> Result<Vec<u8>> {
        self.read_within(limits)?
            .map_err(|error| self.invalid(error))
    }

    /// Everything, as text in UTF-8 or UTF-16.
    pub(crate) fn read_text(&mut self, limits: Limits) -> Result<String> {
        let bytes = self.read_bytes(limits)?;
        let text = sealwax_core::read_text(&bytes).map_err(|error| self.invalid(error))?;
        Ok(text.into_owned())
    }

    /// Calls `each` with the number and trimmed text of every line that is not blank, and stops
    /// at its first failure, which is given the file's name and the line's number.
    pub(crate) fn for_each_line(
        self,
        limits: Limits,
        mut each: impl FnMut(u64, Result<&str, Finding>) -> Result,
    ) -> Result {
        let name = self.name.clone();
        let mut reader = Lines::new(self, limits);
        while let Some(chunk) = reader
            .next_chunk()
            .map_err(|error| unreadable(&name, &error))?
        {
            for (number, line) in chunk.lines() {
                each(number, line)
                    .map_err(|failure| failure.within(format_args!("{name}: line {number}")))?;
            }
        }
        Ok(())
    }

    /// A failure that names this input.
    pub(crate) fn invalid(&self, failure: impl Into<Failure>) -> Failure {
        failure.into().within(&self.name)
    }

    pub(crate) fn unreadable(&self, error: &io::Error) -> Failure {
        unreadable(&self.name, error)
    }
}

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.peeked.fill_buf()?.is_empty() {
            self.rest.read(buffer)
        } else {
            self.peeked.read(buffer)
        }
    }
}

pub(crate) fn unreadable(name: &str, error: &io::Error) -> Failure {
    Failure::usage(format!("cannot read {name}: {error}"))
}

/// The standard library's buffer is never wiped, and a secret key may come this way.
fn unbuffered_stdin() -> Box<dyn Read + Send> {
    #[cfg(unix)]
    if let Ok(descriptor) = std::os::fd::AsFd::as_fd(&io::stdin()).try_clone_to_owned() {
        return Box::new(File::from(descriptor));
    }
    Box::new(io::stdin())
}
