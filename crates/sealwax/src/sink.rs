//! `-o`, and standard output in its absence.

use std::fs::{self, File};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use data_encoding::HEXLOWER;
use same_file::Handle;
use sealwax_files::{Replacement, folder_of, links};

use crate::failure::{Failure, Result};
use crate::output::{print, unwritable};
use crate::{escape, input, keys};

/// Where a command's product goes. Nothing replaces a file or reaches a terminal until
/// [`finish`](Self::finish).
pub(crate) struct Sink(Destination);

enum Destination {
    /// A pipe, a redirection or a device.
    Stream(Box<dyn Write>),
    /// Held back until it is known to be text.
    Terminal(Vec<u8>),
    File {
        draft: Replacement,
        path: PathBuf,
    },
}

impl Sink {
    const MOST_FOR_TERMINAL: usize = 64 << 20;

    /// Opens `path`, or standard output. It may not be one of `sources`, the files that the
    /// command reads, among which `None` is standard input.
    pub(crate) fn open(path: Option<&Path>, sources: &[Option<&Path>]) -> Result<Self> {
        let Some(path) = path.filter(|path| !input::is_standard(Some(path))) else {
            return Ok(Self::stream(io::stdout()));
        };
        let unwritable = |error| unwritable(path, &error);
        let existing = fs::metadata(path).ok();
        let is_file = existing.as_ref().is_some_and(fs::Metadata::is_file);
        if is_file && sources.iter().any(|source| is_same_file(path, *source)) {
            return Err(Failure::usage(format!(
                "{} is also read by this command; give -o another file",
                path.display()
            )));
        }
        // What is open already belongs to the shell, which may be appending to it.
        let descriptor = links(path).find(|link| is_descriptor(link));
        match descriptor.as_deref().and_then(Path::file_name) {
            Some(number) if number == "1" => return Ok(Self::stream(io::stdout())),
            Some(number) if number == "2" => return Ok(Self::stream(io::stderr())),
            None if is_file || existing.is_none() => {}
            _ => {
                let stream = File::options().write(true).append(is_file).open(path);
                return Ok(Self::stream(stream.map_err(unwritable)?));
            }
        }
        if is_file && keys::holds_secret(path)? {
            return Err(Failure::usage(format!(
                "{} holds a secret key, and a key is never overwritten; give -o another file",
                path.display()
            )));
        }
        Ok(Self(Destination::File {
            draft: Replacement::of(path).map_err(unwritable)?,
            path: path.to_owned(),
        }))
    }

    fn stream(stream: impl Write + IsTerminal + 'static) -> Self {
        Self(match stream.is_terminal() {
            true => Destination::Terminal(Vec::new()),
            false => Destination::Stream(Box::new(stream)),
        })
    }

    pub(crate) fn is_terminal(&self) -> bool {
        matches!(self.0, Destination::Terminal(_))
    }

    /// Writes one line of hex.
    pub(crate) fn write_hex(&mut self, bytes: &[u8]) -> io::Result<()> {
        let mut out = io::BufWriter::new(self);
        writeln!(out, "{}", HEXLOWER.encode_display(bytes))?;
        out.flush()
    }

    /// Writes a whole binary message, or one line of its hex, and finishes.
    pub(crate) fn finish_binary(mut self, bytes: &[u8], as_hex: bool) -> Result {
        if as_hex {
            self.write_hex(bytes)?;
        } else if self.is_terminal() {
            return Err(Failure::usage(
                "binary is not written to a terminal; use --hex, -o FILE or a pipe",
            ));
        } else {
            self.write_all(bytes)?;
        }
        self.finish()
    }

    pub(crate) fn finish(self) -> Result {
        match self.0 {
            Destination::Stream(mut stream) => Ok(stream.flush()?),
            Destination::Terminal(bytes) => {
                let is_safe = |c| matches!(c, '\n' | '\t') || !escape::is_hazard(c);
                if !str::from_utf8(&bytes).is_ok_and(|text| text.chars().all(is_safe)) {
                    return Err(Failure::usage(
                        "binary and control characters are not written to a terminal; use -o FILE \
                         or a pipe",
                    ));
                }
                print(bytes)
            }
            Destination::File { draft, path } => {
                draft.commit().map_err(|error| unwritable(&path, &error))
            }
        }
    }
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match &mut self.0 {
            Destination::Stream(stream) => stream.write(bytes),
            Destination::Terminal(held) if held.len() > Self::MOST_FOR_TERMINAL => Err(
                io::Error::other("it is too long for a terminal; use -o FILE or a pipe"),
            ),
            Destination::Terminal(held) => held.write(bytes),
            Destination::File { draft, .. } => draft.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        match &mut self.0 {
            Destination::Stream(stream) => stream.flush(),
            Destination::Terminal(_) | Destination::File { .. } => Ok(()),
        }
    }
}

fn is_same_file(path: &Path, source: Option<&Path>) -> bool {
    let source = match source {
        _ if input::is_standard(source) => Handle::stdin(),
        // Opening a named pipe a second time would block or steal its data.
        Some(source) if source.is_file() => Handle::from_path(source),
        _ => return false,
    };
    source.is_ok_and(|source| Handle::from_path(path).is_ok_and(|handle| handle == source))
}

/// Whether `path` names an open file by its number, as `/dev/fd/3` does.
fn is_descriptor(path: &Path) -> bool {
    fs::canonicalize(folder_of(path)).is_ok_and(|folder| {
        folder.ends_with("fd") && (folder.starts_with("/proc") || folder.starts_with("/dev"))
    })
}
