//! Standard output, standard error and `-o`.

use std::fmt::{self, Display};
use std::fs::{self, File};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use anstream::{AutoStream, ColorChoice};
use anstyle::{AnsiColor, Style};
use data_encoding::HEXLOWER;
use same_file::Handle;
use tempfile::NamedTempFile;

use crate::failure::{Failure, Result};
use crate::{escape, input};

pub(crate) const GOOD: Style = AnsiColor::Green.on_default().bold();
pub(crate) const BAD: Style = AnsiColor::Red.on_default().bold();
pub(crate) const CAUTION: Style = AnsiColor::Yellow.on_default().bold();
pub(crate) const ASIDE: Style = AnsiColor::Cyan.on_default();

/// Whether to colour: on a terminal, unless `NO_COLOR` is set.
#[derive(Clone, Copy)]
pub(crate) struct Palette {
    coloured: bool,
}

impl Palette {
    pub(crate) fn stdout() -> Self {
        let choice = AutoStream::auto(io::stdout()).current_choice();
        Self {
            coloured: choice != ColorChoice::Never,
        }
    }

    pub(crate) fn paint(self, style: Style, text: impl Display) -> impl Display {
        fmt::from_fn(move |f| match self.coloured {
            true => write!(f, "{style}{text}{style:#}"),
            false => text.fmt(f),
        })
    }
}

/// Writes text that is already escaped to standard output. Unlike `print!`, it never panics.
pub(crate) fn print(text: impl AsRef<[u8]>) -> Result {
    let mut stdout = io::stdout().lock();
    stdout.write_all(text.as_ref())?;
    Ok(stdout.flush()?)
}

/// Writes one line of JSON to standard output.
pub(crate) fn print_json(value: &impl serde::Serialize) -> Result {
    let json = serde_json::to_string(value).map_err(io::Error::from)?;
    print(format!("{}\n", escape::json(&json)))
}

/// A reader that leaves early must not turn a failed check into exit 0, nor stop an import.
pub(crate) fn despite_closed_pipe(printed: Result) -> Result {
    match printed {
        Err(Failure::ClosedPipe) => Ok(()),
        other => other,
    }
}

pub(crate) fn error(message: impl Display) {
    tell(BAD, "error: ", message);
}

pub(crate) fn warning(message: impl Display) {
    tell(CAUTION, "warning: ", message);
}

pub(crate) fn coded_warning(code: &str, message: impl Display) {
    warning(format_args!("{message} [{code}]"));
}

pub(crate) fn note(message: impl Display) {
    tell(Style::new(), "", message);
}

fn tell(style: Style, label: &str, message: impl Display) {
    let line = format!(
        "{style}{label}{style:#}{}\n",
        escape::text(&message.to_string())
    );
    // With standard error closed there is nobody left to tell.
    let _ = anstream::stderr().write_all(line.as_bytes());
}

/// Where a command's product goes. Nothing replaces a file or reaches a terminal until
/// [`finish`](Self::finish).
pub(crate) struct Sink(Destination);

enum Destination {
    /// A pipe, a redirection or a device.
    Stream(Box<dyn Write>),
    /// Held back until it is known to be text.
    Terminal(Vec<u8>),
    File {
        draft: NamedTempFile,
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
        if existing
            .as_ref()
            .is_some_and(|metadata| !metadata.is_file())
        {
            return Ok(Self::stream(
                File::options().write(true).open(path).map_err(unwritable)?,
            ));
        }
        if existing.is_some() && sources.iter().any(|source| is_same_file(path, *source)) {
            return Err(Failure::usage(format!(
                "{} is also read by this command; give -o another file",
                path.display()
            )));
        }
        // Following a link keeps it a link.
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let folder = target.parent().unwrap_or(Path::new("."));
        let draft = tempfile::Builder::new()
            .prefix(".sealwax-")
            .make_in(folder, |draft| File::create_new(draft))
            .map_err(unwritable)?;
        if let Some(metadata) = existing {
            draft
                .as_file()
                .set_permissions(metadata.permissions())
                .map_err(unwritable)?;
        }
        Ok(Self(Destination::File {
            draft,
            path: target,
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

    /// Writes a whole binary message, or one line of its hex, and finishes.
    pub(crate) fn finish_binary(mut self, bytes: &[u8], as_hex: bool) -> Result {
        if as_hex {
            self.write_all((HEXLOWER.encode(bytes) + "\n").as_bytes())?;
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
            Destination::File { draft, path } => match draft.persist(&path) {
                Ok(_) => Ok(()),
                Err(failed) => Err(unwritable(&path, &failed.error)),
            },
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
            Destination::File { draft, .. } => draft.as_file_mut().write(bytes),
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

pub(crate) fn unwritable(path: &Path, error: &io::Error) -> Failure {
    Failure::usage(format!("cannot write {}: {error}", path.display()))
}
