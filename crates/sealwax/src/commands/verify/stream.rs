//! `verify --lines`: many threads, one order.
//!
//! Workers take turns to read whatever whole lines have arrived, and each then checks and renders
//! its own chunk. A worker queues the receiving end of its result before it gives up the reader, so
//! the queue is in input order; the queue is short, so memory does not grow.

use std::io;
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::sync::{Arc, Mutex};
use std::thread;

use indicatif::{ProgressBar, ProgressStyle};
use myco_envelope::ReplayGuard;

use super::check::Checker;
use super::report::{Place, Report, Style};
use super::{Run, myco};
use crate::decode::{self, Chunk, LineReader};
use crate::failure::{Failure, Result};
use crate::input::{self, Input};

/// Beyond this, the one reader and the one writer could not keep up.
const MOST_WORKERS: usize = 16;
/// Enough for the deepest nesting that `--max-depth` allows, even in a debug build.
const STACK_BYTES: usize = 8 << 20;
/// Enough to share the cost of a group, and few enough to stay in the processor's cache.
const GROUP: usize = 64;

struct Source {
    lines: LineReader<Input>,
    /// The replay guard goes from each chunk to the next; this is where the latest will leave it.
    guard: Option<Receiver<ReplayGuard>>,
    /// Dropped at the end of the input, which ends the queue.
    queue: Option<SyncSender<Pending>>,
}

struct Pending {
    report: Receiver<io::Result<Report>>,
    bytes_read: u64,
}

struct Job {
    chunk: Chunk,
    guard: Option<(Receiver<ReplayGuard>, SyncSender<ReplayGuard>)>,
    report: SyncSender<io::Result<Report>>,
}

pub(super) fn verify(input: Input, file: Option<&str>, run: &mut Run) -> Result {
    let (name, progress) = (input.name().to_owned(), progress_bar(input.size()));
    let workers = thread::available_parallelism()
        .map_or(1, usize::from)
        .min(MOST_WORKERS);
    let (queue, pending) = mpsc::sync_channel(2 * workers);
    let (first_guard, guard) = mpsc::sync_channel(1);
    let guard = run
        .guard
        .take()
        .and_then(|state| first_guard.send(state).ok())
        .map(|()| guard);
    let lines = LineReader::new(input, run.checker.limits.max_size);
    let source = Arc::new(Mutex::new(Source {
        lines,
        guard,
        queue: Some(queue),
    }));

    for _ in 0..workers {
        let (source, checker, style) = (Arc::clone(&source), Arc::clone(&run.checker), run.style);
        let file = file.map(str::to_owned);
        let work = move || {
            while let Some(job) = source.lock().ok().and_then(|mut source| source.next_job()) {
                job.run(&checker, file.as_deref(), style);
            }
        };
        // Never joined: when the output closes, one may be waiting for input that never comes.
        let spawned = thread::Builder::new().stack_size(STACK_BYTES).spawn(work);
        spawned.map_err(|error| Failure::usage(format!("cannot start a thread: {error}")))?;
    }

    let before = run.tally.total();
    for Pending { report, bytes_read } in pending {
        let report = report
            .recv()
            .map_err(|_| Failure::usage("a worker stopped"))?;
        let report = report.map_err(|error| input::unreadable(&name, &error))?;
        run.print(&report, Some(&progress))?;
        progress.set_position(bytes_read);
    }
    run.guard = source
        .lock()
        .ok()
        .and_then(|mut source| source.guard.take()?.recv().ok());
    if run.tally.total() == before {
        return run.refuse(decode::DecodeError::Empty, file);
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
        let chunk = chunk.map_err(|error| report.send(Err(error))).ok()?;
        self.queue = Some(queue);
        let guard = self.guard.as_mut().map(|latest| {
            let (pass_on, next) = mpsc::sync_channel(1);
            (std::mem::replace(latest, next), pass_on)
        });
        Some(Job {
            chunk,
            guard,
            report,
        })
    }
}

impl Job {
    fn run(self, checker: &Checker, file: Option<&str>, style: Style) {
        let (numbers, messages): (Vec<u64>, Vec<_>) = self
            .chunk
            .lines()
            .map(|(number, line)| {
                (
                    number,
                    line.and_then(decode::text_message).map(|(bytes, _)| bytes),
                )
            })
            .unzip();
        let mut verdicts = Vec::with_capacity(messages.len());
        for (numbers, group) in numbers.chunks(GROUP).zip(messages.chunks(GROUP)) {
            checker.check_all(group, |index, verdict| {
                verdicts.push((numbers[index], verdict))
            });
        }
        // A send fails only when the run is over, and then nobody wants the result.
        if let Some((earlier, pass_on)) = self.guard {
            let Ok(mut guard) = earlier.recv() else {
                return;
            };
            verdicts
                .iter_mut()
                .for_each(|(_, verdict)| myco::guard_against_replay(verdict, &mut guard));
            let _ = pass_on.send(guard);
        }
        let mut report = Report::default();
        for (line, verdict) in &verdicts {
            report.add(
                verdict,
                Place {
                    file,
                    line: Some(*line),
                },
                style,
            );
        }
        let _ = self.report.send(Ok(report));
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
