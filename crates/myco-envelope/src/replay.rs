//! Replay protection in bounded memory.
//!
//! A device's messages fall into runs, each with its own counter. No message is admitted twice because:
//!
//! - within a run, a sequence number is admitted once;
//! - only a message dated later than every admitted one starts a run, and no admitted message is;
//! - starting a run bars every date up to the latest admitted one, which covers all earlier runs;
//! - a device is never dropped to make room.

use alloc::boxed::Box;
use alloc::collections::BTreeMap;
use alloc::vec;
use core::fmt;

use crate::Verified;

/// Admits each verified message at most once.
///
/// It has no clock and does no I/O, and knows only what it has admitted since it was made.
/// A device takes about `150 + window / 8` bytes, however long its id.
///
/// A counter that goes back is a restart only if the message's time (`t`) is later than that of every
/// message admitted from the device. A device that loses both its counter and its clock looks exactly
/// like a replay, and is refused until one of the two passes its old value or you [`forget`](Self::forget) it.
#[derive(Clone, Debug)]
pub struct ReplayGuard {
    /// By the SHA-256 of the device id, so that a long id costs no more.
    devices: BTreeMap<[u8; 32], Device>,
    max_devices: usize,
    window: u16,
}

/// How an admitted message stands to the device's earlier ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Admission {
    /// The first message seen from the device.
    First,
    /// The next in sequence.
    InOrder,
    /// Sequence numbers were skipped. Those inside the window may still arrive.
    #[non_exhaustive]
    Gap {
        /// How many were skipped.
        missed: u64,
    },
    /// It was overtaken, is inside the window and was not seen before.
    #[non_exhaustive]
    Late {
        /// How far its sequence number is below the highest.
        behind: u64,
    },
    /// The counter started again while the clock went on.
    #[non_exhaustive]
    Restart {
        /// The highest sequence number before the restart.
        previous: u64,
    },
}

/// Why a [`ReplayGuard`] refused a message. A refusal changes nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ReplayError {
    /// The sequence number was admitted before, and the message is not dated late enough to be a restart.
    #[error("sequence number {sequence} was already admitted from this device")]
    #[non_exhaustive]
    Duplicate {
        /// The message's sequence number.
        sequence: u64,
    },
    /// The message is below the window, so it cannot be told from a replay.
    #[error(
        "sequence number {sequence} is too old to tell from a replay; the window starts at {oldest}"
    )]
    #[non_exhaustive]
    TooOld {
        /// The message's sequence number.
        sequence: u64,
        /// The lowest number still tracked.
        oldest: u64,
    },
    /// The message dates from before the device's counter last restarted.
    #[error(
        "the message is dated {time_ms} ms, before the device's restart seen at {restart_ms} ms"
    )]
    #[non_exhaustive]
    BeforeRestart {
        /// The message's time.
        time_ms: i64,
        /// The time of the message that showed the restart.
        restart_ms: i64,
    },
    /// The device is new, and there is no room to remember it.
    #[error("the replay guard is at its limit of {max_devices} devices and cannot track another")]
    #[non_exhaustive]
    Full {
        /// The limit.
        max_devices: usize,
    },
}

impl ReplayGuard {
    /// The number of devices that [`default`](Self::default) tracks.
    pub const DEFAULT_MAX_DEVICES: usize = 100_000;
    /// The window of [`default`](Self::default).
    pub const DEFAULT_WINDOW: u16 = 1024;

    /// A guard for up to `max_devices` devices, which admits a message up to `window` numbers below
    /// the device's highest. With a window of 0, nothing may arrive late.
    pub const fn new(max_devices: usize, window: u16) -> Self {
        Self {
            devices: BTreeMap::new(),
            max_devices,
            window,
        }
    }

    /// Records the message, unless it may be a replay.
    ///
    /// # Errors
    /// If the message was or may have been admitted before, or comes from a new device when the guard is full.
    pub fn admit(&mut self, message: &Verified<'_>) -> Result<Admission, ReplayError> {
        let id = sig_core::sha256(message.device().as_bytes());
        let stamp = Stamp {
            sequence: message.sequence(),
            time_ms: message.time_ms(),
        };
        if let Some(device) = self.devices.get_mut(&id) {
            return device.admit(stamp, self.window);
        }
        if self.devices.len() >= self.max_devices {
            return Err(ReplayError::Full {
                max_devices: self.max_devices,
            });
        }
        self.devices
            .insert(id, Device::new(stamp, self.window, None));
        Ok(Admission::First)
    }

    /// Drops all that is known of a device, and says whether there was anything.
    ///
    /// Its old messages can then be admitted again, so retire the key that signed them first.
    pub fn forget(&mut self, device: &str) -> bool {
        self.devices
            .remove(&sig_core::sha256(device.as_bytes()))
            .is_some()
    }

    /// How many devices are tracked.
    pub fn device_count(&self) -> usize {
        self.devices.len()
    }
}

impl Default for ReplayGuard {
    fn default() -> Self {
        Self::new(Self::DEFAULT_MAX_DEVICES, Self::DEFAULT_WINDOW)
    }
}

impl Admission {
    /// A stable name: `first`, `in-order`, `gap`, `late` or `restart`.
    pub const fn name(&self) -> &'static str {
        match self {
            Self::First => "first",
            Self::InOrder => "in-order",
            Self::Gap { .. } => "gap",
            Self::Late { .. } => "late",
            Self::Restart { .. } => "restart",
        }
    }
}

impl fmt::Display for Admission {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::First => f.write_str("first message from this device"),
            Self::InOrder => f.write_str("in order"),
            Self::Gap { missed } => write!(f, "follows a gap of {missed}"),
            Self::Late { behind } => write!(f, "late, {behind} behind the newest"),
            Self::Restart { previous } => write!(f, "the counter restarted after {previous}"),
        }
    }
}

impl ReplayError {
    /// A stable kebab-case name for the refusal.
    pub const fn code(&self) -> &'static str {
        match self {
            Self::Duplicate { .. } => "replay-duplicate",
            Self::TooOld { .. } => "replay-too-old",
            Self::BeforeRestart { .. } => "replay-before-restart",
            Self::Full { .. } => "replay-guard-full",
        }
    }
}

#[derive(Clone, Copy, Debug)]
struct Stamp {
    sequence: u64,
    time_ms: i64,
}

/// The line between a device's current run and all before it.
#[derive(Clone, Copy, Debug)]
struct Restart {
    /// The latest time admitted before the restart.
    barred_ms: i64,
    /// The message that showed the restart.
    first: Stamp,
}

impl Restart {
    fn follows(&self, message: Stamp) -> bool {
        // The second case is the old run's tail, sent before the restart and still on its way.
        // Its high number would drag the new run's window along.
        message.time_ms <= self.barred_ms
            || (message.time_ms < self.first.time_ms && message.sequence > self.first.sequence)
    }
}

#[derive(Clone, Debug)]
struct Device {
    highest: u64,
    latest_ms: i64,
    restart: Option<Restart>,
    seen: Ring,
}

impl Device {
    fn new(first: Stamp, window: u16, restart: Option<Restart>) -> Self {
        let mut seen = Ring::new(window);
        seen.replace(first.sequence, true);
        Self {
            highest: first.sequence,
            latest_ms: first.time_ms,
            restart,
            seen,
        }
    }

    fn admit(&mut self, message: Stamp, window: u16) -> Result<Admission, ReplayError> {
        let Stamp { sequence, time_ms } = message;
        if let Some(restart) = self.restart.filter(|restart| restart.follows(message)) {
            return Err(ReplayError::BeforeRestart {
                time_ms,
                restart_ms: restart.first.time_ms,
            });
        }
        if sequence > self.highest {
            return Ok(self.advance(message, window));
        }
        if time_ms > self.latest_ms {
            let previous = self.highest;
            let restart = Restart {
                barred_ms: self.latest_ms,
                first: message,
            };
            *self = Self::new(message, window, Some(restart));
            return Ok(Admission::Restart { previous });
        }
        let oldest = self.highest.saturating_sub(window.into());
        if sequence < oldest {
            return Err(ReplayError::TooOld { sequence, oldest });
        }
        if self.seen.replace(sequence, true) {
            return Err(ReplayError::Duplicate { sequence });
        }
        Ok(Admission::Late {
            behind: self.highest - sequence,
        })
    }

    fn advance(&mut self, Stamp { sequence, time_ms }: Stamp, window: u16) -> Admission {
        let missed = sequence - self.highest - 1;
        for skipped in sequence - missed.min(window.into())..sequence {
            self.seen.replace(skipped, false);
        }
        self.seen.replace(sequence, true);
        self.highest = sequence;
        self.latest_ms = self.latest_ms.max(time_ms);
        match missed {
            0 => Admission::InOrder,
            _ => Admission::Gap { missed },
        }
    }
}

/// One bit for each sequence number from the highest down to the window's start, reused in a circle.
#[derive(Clone, Debug)]
struct Ring(Box<[u64]>);

impl Ring {
    fn new(window: u16) -> Self {
        Self(vec![0; usize::from(window) / 64 + 1].into())
    }

    /// Sets the number's bit and returns what it was.
    fn replace(&mut self, sequence: u64, seen: bool) -> bool {
        let index = usize::try_from(sequence / 64 % self.0.len() as u64).ok();
        let Some(word) = index.and_then(|index| self.0.get_mut(index)) else {
            return true;
        };
        let bit = 1 << (sequence % 64);
        let was = *word & bit != 0;
        *word = if seen { *word | bit } else { *word & !bit };
        was
    }
}
