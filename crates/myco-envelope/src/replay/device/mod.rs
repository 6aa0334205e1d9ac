//! What the guard knows of one device.

mod saved;

use alloc::boxed::Box;
use alloc::vec;

use super::dates::Dates;
use super::{Admission, ReplayError};
use crate::Verified;

/// How long before a restart the old run's last messages are taken to have been sent. A restart
/// that is dated ahead can cost the device no more than this.
const TAIL_MS: u64 = 60_000;

/// A message's number and date.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stamp {
    sequence: u64,
    time_ms: i64,
}

impl Stamp {
    pub(super) fn of(message: &Verified<'_>) -> Self {
        Self {
            sequence: message.sequence(),
            time_ms: message.time_ms(),
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Device {
    /// The message that started the current run.
    first: Stamp,
    /// The run's message with the highest number, whose date stands for the device's clock.
    highest: Stamp,
    /// Where the window started when the device was saved. Nothing is known of lower numbers.
    known_from: u64,
    seen: Ring,
    /// The dates of all runs.
    dates: Dates,
    /// The dates of the runs before this one.
    earlier_runs: Option<Dates>,
}

impl Device {
    pub(super) fn new(first: Stamp, window: u16) -> Self {
        let mut seen = Ring::new(window);
        seen.set(first.sequence, true);
        Self {
            first,
            highest: first,
            known_from: 0,
            seen,
            dates: Dates::new(first.time_ms),
            earlier_runs: None,
        }
    }

    pub(super) fn admit(&mut self, message: Stamp, window: u16) -> Result<Admission, ReplayError> {
        let admission = self.judge(message, window)?;
        match admission {
            Admission::Restart { .. } => {
                *self = Self {
                    dates: self.dates,
                    earlier_runs: Some(self.dates),
                    ..Self::new(message, window)
                };
            }
            Admission::Gap { missed } => {
                for skipped in message.sequence - missed.min(window.into())..message.sequence {
                    self.seen.set(skipped, false);
                }
            }
            _ => {}
        }
        if message.sequence > self.highest.sequence {
            self.highest = message;
        }
        self.seen.set(message.sequence, true);
        self.dates.add(message.time_ms);
        Ok(admission)
    }

    pub(super) fn judge(&self, message: Stamp, window: u16) -> Result<Admission, ReplayError> {
        let (Stamp { sequence, time_ms }, highest) = (message, self.highest.sequence);
        if self.is_from_an_earlier_run(message) {
            return Err(ReplayError::BeforeRestart {
                time_ms,
                restart_ms: self.first.time_ms,
            });
        }
        if sequence > highest {
            return Ok(match sequence - highest - 1 {
                0 => Admission::InOrder,
                missed => Admission::Gap { missed },
            });
        }
        let oldest = self.oldest(window);
        let is_unused_in_window = sequence >= oldest && !self.seen.get(sequence);
        if is_unused_in_window && time_ms <= self.dates.latest_ms() {
            let behind = highest - sequence;
            Ok(Admission::Late { behind })
        } else if self.starts_a_run(message) {
            Ok(Admission::Restart { previous: highest })
        } else if sequence < oldest {
            Err(ReplayError::TooOld { sequence, oldest })
        } else {
            Err(ReplayError::Duplicate { sequence })
        }
    }

    /// The lowest number that is tracked.
    fn oldest(&self, window: u16) -> u64 {
        let start = self.highest.sequence.saturating_sub(window.into());
        start.max(self.known_from)
    }

    fn is_from_an_earlier_run(&self, message: Stamp) -> bool {
        let (first, clock_ms) = (self.first, self.highest.time_ms);
        // Sent just before the restart and overtaken by it. It was never admitted, but its high
        // number would move the window past the new run's messages.
        let is_overtaken = message.sequence > first.sequence
            && message.time_ms < first.time_ms
            && first.time_ms.abs_diff(message.time_ms) < TAIL_MS
            && clock_ms >= first.time_ms;
        self.earlier_runs
            .is_some_and(|runs| is_overtaken || runs.may_be_old(message.time_ms, clock_ms))
    }

    /// Whether a message whose number has gone back is surely new, and no straggler of this run.
    fn starts_a_run(&self, message: Stamp) -> bool {
        let fits_this_run = message.sequence > self.first.sequence
            && (self.first.time_ms..=self.highest.time_ms).contains(&message.time_ms);
        !fits_this_run && !self.dates.may_be_old(message.time_ms, self.highest.time_ms)
    }
}

/// One bit for each sequence number from the highest down to the window's start, reused in a circle.
#[derive(Clone, Debug)]
struct Ring(Box<[u64]>);

impl Ring {
    fn new(window: u16) -> Self {
        Self(vec![0; usize::from(window) / 64 + 1].into())
    }

    fn get(&self, sequence: u64) -> bool {
        let (index, bit) = self.place(sequence);
        self.0.get(index).is_none_or(|word| word & bit != 0)
    }

    fn set(&mut self, sequence: u64, seen: bool) {
        let (index, bit) = self.place(sequence);
        if let Some(word) = self.0.get_mut(index) {
            *word = if seen { *word | bit } else { *word & !bit };
        }
    }

    fn place(&self, sequence: u64) -> (usize, u64) {
        let index = usize::try_from(sequence / 64 % self.0.len() as u64);
        (index.unwrap_or(usize::MAX), 1 << (sequence % 64))
    }
}
