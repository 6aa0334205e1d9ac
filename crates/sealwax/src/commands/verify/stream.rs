//! `verify --lines`: each worker checks and renders its own chunk.

use std::io::{self, IsTerminal, Write};
use std::mem;
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::sync::{Arc, Mutex};

use indicatif::{ProgressBar, ProgressStyle};
use sealwax_core::{Chunk, Finding, Message, Verifier};

use super::Run;
use super::guard::Guard;
use super::render::{Place, Style};
use super::tally::Tally;
use crate::failure::Result;
use crate::input::Input;
use crate::output;
use crate::pipeline::{self, LARGE_BYTES, Outlet};

/// How many verdicts are held at once. One line may be an SBO batch of far more.
const HELD_VERDICTS: usize = 1024;

struct Job {
    chunk: Chunk,
    verifier: Arc<Verifier>,
    file: Option<Arc<str>>,
    style: Style,
    /// The replay guard goes from each chunk to the next.
    guard: Option<(Receiver<Guard>, SyncSender<Guard>)>,
}

/// Some of a chunk's output.
#[derive(Default)]
struct Report {
    text: Vec<u8>,
    tally: Tally,
}

/// Hands a chunk's output on whenever there is much of it.
struct Reporter<'a> {
    report: Report,
    to: &'a Outlet<Report>,
}

pub(super) fn verify(input: Input, file: Option<&str>, run: &mut Run) -> Result {
    let progress = progress_bar(input.size());
    // Spare workers keep the cores busy while others wait for the disk.
    let spare = 2 * usize::from(matches!(run.guard, Some(Guard::File(..))));
    let (first, guard) = mpsc::sync_channel(1);
    let guard = run
        .guard
        .take()
        .and_then(|state| first.send(state).ok())
        .map(|()| guard);
    // Where the latest chunk will leave the guard.
    let latest = guard.map(|it| Arc::new(Mutex::new(it)));

    let (verifier, style, name, turn) = (
        Arc::clone(&run.verifier),
        run.style,
        file.map(Arc::from),
        latest.clone(),
    );
    let assign = move |chunk| {
        let guard = turn.as_ref().map(|latest| {
            let (pass_on, next) = mpsc::sync_channel(1);
            let mut latest = latest
                .lock()
                .unwrap_or_else(std::sync::PoisonError::into_inner);
            (mem::replace(&mut *latest, next), pass_on)
        });
        let job = Job {
            chunk,
            verifier: Arc::clone(&verifier),
            file: name.clone(),
            style,
            guard,
        };
        move |outlet: &Outlet<Report>| job.run(outlet)
    };
    let before = run.tally.total();
    pipeline::run(input, run.limits, spare, assign, |report, bytes_read| {
        run.tally.add(report.tally);
        progress.set_position(bytes_read);
        match !progress.is_hidden() && !report.text.is_empty() && io::stdout().is_terminal() {
            true => progress.suspend(|| output::print(&report.text)),
            false => output::print(&report.text),
        }
    })?;
    run.guard = latest.and_then(|latest| latest.lock().ok()?.recv().ok());
    if run.tally.total() == before {
        return run.conclude(run.verifier.refuse(Finding::empty_input()), file);
    }
    Ok(())
}

impl Job {
    /// Gives up, with `None`, only when the run is over and nobody wants the result.
    fn run(self, to: &Outlet<Report>) -> Option<()> {
        let read = |it| Message::read_line(it, self.verifier.options());
        let (numbers, messages): (Vec<u64>, Vec<_>) = self
            .chunk
            .lines()
            .map(|(number, line)| (number, line.and_then(read)))
            .unzip();
        let mut verdicts = self.verifier.verify_all(&messages).peekable();
        let mut out = Reporter {
            report: Report::default(),
            to,
        };
        let (mut guard, mut is_last) = (None, false);
        while !is_last {
            let mut held = Vec::with_capacity(messages.len().min(HELD_VERDICTS));
            held.extend(verdicts.by_ref().take(HELD_VERDICTS));
            is_last = verdicts.peek().is_none();
            if let Some((earlier, pass_on)) = &self.guard {
                let mut state = guard.take().or_else(|| earlier.recv().ok())?;
                let judged = state.judge(held.iter_mut().map(|(_, it)| it).collect());
                judged.map_err(|failure| to.send(Err(failure))).ok()?;
                match is_last {
                    true => pass_on.send(state).ok()?,
                    false => guard = Some(state),
                }
            }
            for (index, verdict) in &mut held {
                out.report.tally.count(verdict);
                let (file, line) = (self.file.as_deref(), Some(numbers[*index]));
                self.style
                    .write(&mut out, verdict, Place { file, line })
                    .ok()?;
            }
        }
        out.flush().ok()
    }
}

impl Write for Reporter<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.report.text.len() > LARGE_BYTES {
            self.flush()?;
        }
        self.report
            .text
            .write(&bytes[..bytes.len().min(LARGE_BYTES)])
    }

    fn flush(&mut self) -> io::Result<()> {
        let sent = self.to.send(Ok(mem::take(&mut self.report)));
        sent.ok_or_else(|| io::ErrorKind::BrokenPipe.into())
    }
}

/// Drawn only for a file, and only if standard error is a terminal.
fn progress_bar(size: Option<u64>) -> ProgressBar {
    let style = ProgressStyle::with_template("{wide_bar} {bytes}/{total_bytes}, {eta} left");
    match size.zip(style.ok()) {
        Some((size, style)) => ProgressBar::new(size).with_style(style),
        None => ProgressBar::hidden(),
    }
}
