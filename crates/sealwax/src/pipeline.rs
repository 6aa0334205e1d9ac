//! `--lines`: many threads, one order.
//!
//! Workers take turns to read whatever whole lines have arrived, and each then does its own chunk.
//! A worker queues the receiving end of its results before it gives up the reader, so the queue is
//! in input order; the queue is short, so memory does not grow.

use std::sync::mpsc::{self, Receiver, SyncSender};
use std::sync::{Arc, Mutex};
use std::thread;

use sealwax_core::{Chunk, Limits, Lines};

use crate::failure::{Failure, Result};
use crate::input::{self, Input};

/// Beyond this, the one reader and the one writer could not keep up.
const MOST_WORKERS: usize = 16;
/// Enough for the deepest nesting that `--max-depth` allows, even in a debug build.
const STACK_BYTES: usize = 8 << 20;
/// Ordinary chunks, and their output, are far smaller than this.
pub(crate) const LARGE_BYTES: usize = 1 << 20;

/// Where a worker sends the results of one chunk.
pub(crate) struct Outlet<T>(SyncSender<Result<Option<T>>>);

impl<T> Outlet<T> {
    /// `None` when the run is over, and nobody wants the result.
    pub(crate) fn send(&self, result: Result<T>) -> Option<()> {
        self.0.send(result.map(Some)).ok()
    }
}

struct Pending<T> {
    /// `None` marks the chunk's end, which tells it from a worker that died.
    results: Receiver<Result<Option<T>>>,
    bytes_read: u64,
}

struct Source<T, A> {
    lines: Lines<Input>,
    name: String,
    assign: A,
    /// Dropped at the end of the input, which ends the queue.
    queue: Option<SyncSender<Pending<T>>>,
}

/// Calls `assign` on each chunk in order, runs the jobs that it gives on every core and `spare`
/// more threads, and hands their results to `take` in order, with the bytes read by then.
pub(crate) fn run<T: Send + 'static, Job: FnOnce(&Outlet<T>) -> Option<()>>(
    input: Input,
    limits: Limits,
    spare: usize,
    assign: impl FnMut(Chunk) -> Job + Send + 'static,
    mut take: impl FnMut(T, u64) -> Result,
) -> Result {
    let workers = thread::available_parallelism()
        .map_or(1, usize::from)
        .min(MOST_WORKERS)
        + spare;
    let (queue, pending) = mpsc::sync_channel(2 * workers);
    let source = Arc::new(Mutex::new(Source {
        name: input.name().to_owned(),
        lines: Lines::new(input, limits),
        assign,
        queue: Some(queue),
    }));
    for _ in 0..workers {
        let source = Arc::clone(&source);
        let work = move || {
            while let Ok(mut reader) = source.lock()
                && let Some((chunk, outlet)) = reader.next_chunk()
            {
                let is_large = chunk.size() > LARGE_BYTES;
                let job = (reader.assign)(chunk);
                // Keeping the reader lets only one large line be in memory at a time.
                let _reader = is_large.then_some(reader);
                job(&outlet).map(|()| outlet.0.send(Ok(None)));
            }
        };
        // Never joined: when the output closes, one may be waiting for input that never comes.
        let spawned = thread::Builder::new().stack_size(STACK_BYTES).spawn(work);
        spawned.map_err(|error| Failure::usage(format!("cannot start a thread: {error}")))?;
    }
    for Pending {
        results,
        bytes_read,
    } in pending
    {
        while let Some(result) = results
            .recv()
            .map_err(|_| Failure::usage("a worker stopped"))??
        {
            take(result, bytes_read)?;
        }
    }
    Ok(())
}

impl<T, A> Source<T, A> {
    fn next_chunk(&mut self) -> Option<(Chunk, Outlet<T>)> {
        let queue = self.queue.take()?;
        let chunk = self.lines.next_chunk().transpose()?;
        // Room for one result and the end, so that a worker need not wait for its turn.
        let (outlet, results) = mpsc::sync_channel(2);
        let (outlet, bytes_read) = (Outlet(outlet), self.lines.bytes_read());
        queue
            .send(Pending {
                results,
                bytes_read,
            })
            .ok()?;
        let chunk = chunk
            .map_err(|error| outlet.send(Err(input::unreadable(&self.name, &error))))
            .ok()?;
        self.queue = Some(queue);
        Some((chunk, outlet))
    }
}
