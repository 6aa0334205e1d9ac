//! Standard output and standard error.

use std::fmt::{self, Display};
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use anstream::{AutoStream, ColorChoice};
use anstyle::{AnsiColor, Style};

use crate::escape;
use crate::failure::{Failure, Result};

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
    let mut stdout = io::BufWriter::new(io::stdout().lock());
    escape::write_json(&mut stdout, value)?;
    Ok(stdout.flush()?)
}

/// A reader that leaves early must not turn a failed check into exit 0, nor stop an import.
pub(crate) fn despite_closed_pipe(printed: Result) -> Result {
    match printed {
        Err(Failure::ClosedPipe) => Ok(()),
        other => other,
    }
}

/// Says why the command failed, unless that has been said, and gives the exit status.
pub(crate) fn report(failure: &Failure) -> ExitCode {
    match failure {
        Failure::Invalid(message) | Failure::Usage(message) => error(message),
        Failure::Refused(finding) => {
            error(finding);
            finding
                .hint()
                .into_iter()
                .for_each(|hint| tell(ASIDE, "hint: ", hint));
        }
        _ => {}
    }
    failure.status().into()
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
    let line = format!("{style}{label}{style:#}{}\n", escape::text(message));
    // With standard error closed there is nobody left to tell.
    let _ = anstream::stderr().write_all(line.as_bytes());
}

pub(crate) fn unwritable(path: &Path, error: &io::Error) -> Failure {
    Failure::usage(format!("cannot write {}: {error}", path.display()))
}
