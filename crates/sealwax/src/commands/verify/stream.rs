//! `verify --lines`: many threads, one order.
//!
//! Workers take turns to read whatever whole lines have arrived, and each then checks and renders
//! its own chunk. A worker queues the receiving end of its result before it gives up the reader, so
//! the queue is in input order; the queue is short, so memory does not grow.

use std::io::{self, IsTerminal, Write};
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::sync::{Arc, Mutex};
use std::{mem, thread};

use indicatif::{ProgressBar, ProgressStyle};
use sealwax_core::{Chunk, Finding, Lines, Message, Verifier};

use super::Run;
use super::guard::Guard;
use super::render::{Place, Style};
use super::tally::Tally;
use crate::failure::{Failure, Result};
use crate::input::{self, Input};
use crate::output;

/// Beyond this, the one reader and the one writer could not keep up.
const MOST_WORKERS: usize = 16;
/// Enough for the deepest nesting that `--max-depth` allows, even in a debug build.
const STACK_BYTES: usize = 8 << 20;
/// Ordinary chunks, and their output, are far smaller than this.
const LARGE_BYTES: usize = 1 << 20;
/// How many verdicts are held at once. One line may be an SBO batch of far more.
const HELD_VERDICTS: usize = 1024;

struct Source {
    lines: Lines<Input>,
    name: String,
    /// The replay guard goes from each chunk to the next; this is where the latest will leave it.
    guard: Option<Receiver<Guard>>,
    /// Dropped at the end of the input, which ends the queue.
    queue: Option<SyncSender<Pending>>,
}

struct Pending {
    report: Receiver<Result<Report>>,
    bytes_read: u64,
}

struct Job {
    chunk: Chunk,
    guard: Option<(Receiver<Guard>, SyncSender<Guard>)>,
    report: SyncSender<Result<Report>>,
}

/// Some of a chunk's output.
#[derive(Default)]
struct Report {
    text: Vec<u8>,
    tally: Tally,
    is_last: bool,
}

/// Hands a chunk's output on whenever there is much of it.
struct Reporter {
    report: Report,
    to: SyncSender<Result<Report>>,
}

pub(super) fn verify(input: Input, file: Option<&str>, run: &mut Run) -> Result {
    let (name, progress) = (input.name().to_owned(), progress_bar(input.size()));
    let cores = thread::available_parallelism().map_or(1, usize::from);
    // Spare workers keep the cores busy while others wait for the disk.
    let spare = 2 * usize::from(matches!(run.guard, Some(Guard::File(..))));
    let workers = cores.min(MOST_WORKERS) + spare;
    let (queue, pending) = mpsc::sync_channel(2 * workers);
    let (first_guard, guard) = mpsc::sync_channel(1);
    let guard = run
        .guard
        .take()
        .and_then(|state| first_guard.send(state).ok())
        .map(|()| guard);
    let lines = Lines::new(input, run.limits);
    let source = Arc::new(Mutex::new(Source {
        lines,
        name,
        guard,
        queue: Some(queue),
    }));

    for _ in 0..workers {
        let (source, verifier, style) = (Arc::clone(&source), Arc::clone(&run.verifier), run.style);
        let file = file.map(str::to_owned);
        let work = move || {
            while let Ok(mut reader) = source.lock()
                && let Some(job) = reader.next_job()
            {
                // Keeping the reader lets only one large line be in memory at a time.
                let _reader = (job.chunk.size() > LARGE_BYTES).then_some(reader);
                job.run(&verifier, file.as_deref(), style);
            }
        };
        // Never joined: when the output closes, one may be waiting for input that never comes.
        let spawned = thread::Builder::new().stack_size(STACK_BYTES).spawn(work);
        spawned.map_err(|error| Failure::usage(format!("cannot start a thread: {error}")))?;
    }

    let before = run.tally.total();
    for Pending { report, bytes_read } in pending {
        loop {
            let report = report
                .recv()
                .map_err(|_| Failure::usage("a worker stopped"))??;
            run.tally.add(report.tally);
            match !progress.is_hidden() && !report.text.is_empty() && io::stdout().is_terminal() {
                true => progress.suspend(|| output::print(&report.text)),
                false => output::print(&report.text),
            }?;
            if report.is_last {
                break;
            }
        }
        progress.set_position(bytes_read);
    }
    run.guard = source
        .lock()
        .ok()
        .and_then(|mut source| source.guard.take()?.recv().ok());
    if run.tally.total() == before {
        return run.conclude(run.verifier.refuse(Finding::empty_input()), file);
    }
    Ok(())
}

impl Source {
    fn next_job(&mut self) -> Option<Job> {
        let queue = self.queue.take()?;
        let chunk = self.lines.next_chunk().transpose()?;
        let (report, receiver) = mpsc::sync_channel(1);
        queue
            .send(Pending {
                report: receiver,
                bytes_read: self.lines.bytes_read(),
            })
            .ok()?;
        let chunk = chunk.map_err(|error| input::unreadable(&self.name, &error));
        let chunk = chunk.map_err(|error| report.send(Err(error))).ok()?;
        self.queue = Some(queue);
        let guard = self.guard.as_mut().map(|latest| {
            let (pass_on, next) = mpsc::sync_channel(1);
            (mem::replace(latest, next), pass_on)
        });
        Some(Job {
            chunk,
            guard,
            report,
        })
    }
}

impl Job {
    /// Gives up, with `None`, only when the run is over and nobody wants the result.
    fn run(self, verifier: &Verifier, file: Option<&str>, style: Style) -> Option<()> {
        let lines = self.chunk.lines();
        let (numbers, messages): (Vec<u64>, Vec<_>) = lines
            .map(|(number, line)| {
                (
                    number,
                    line.and_then(|it| Message::read_line(it, verifier.options())),
                )
            })
            .unzip();
        let mut verdicts = verifier.verify_all(&messages).peekable();
        let mut out = Reporter {
            report: Report::default(),
            to: self.report,
        };
        let mut guard = None;
        while !out.report.is_last {
            let mut held = Vec::with_capacity(messages.len().min(HELD_VERDICTS));
            held.extend(verdicts.by_ref().take(HELD_VERDICTS));
            let is_last = verdicts.peek().is_none();
            if let Some((earlier, pass_on)) = &self.guard {
                let mut state = guard.take().or_else(|| earlier.recv().ok())?;
                let judged = state.judge(held.iter_mut().map(|(_, it)| it).collect());
                judged.map_err(|failure| out.to.send(Err(failure))).ok()?;
                match is_last {
                    true => pass_on.send(state).ok()?,
                    false => guard = Some(state),
                }
            }
            for (index, verdict) in &mut held {
                out.report.tally.count(verdict);
                let line = Some(numbers[*index]);
                style.write(&mut out, verdict, Place { file, line }).ok()?;
            }
            out.report.is_last = is_last;
        }
        out.flush().ok()
    }
}

impl Write for Reporter {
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
        sent.map_err(|_| io::ErrorKind::BrokenPipe.into())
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
