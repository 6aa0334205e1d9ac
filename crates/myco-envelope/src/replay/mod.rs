//! Replay protection in bounded memory.
//!
//! A device's messages fall into runs, each with its own counter. No message is admitted twice because:
//!
//! - within a run, a sequence number is admitted once;
//! - the dates of all admitted messages stay covered, and no message of a covered date starts a run;
//! - once a run starts, every date covered until then is refused, and so are all earlier runs;
//! - a device is never dropped to make room.

mod dates;
mod device;
#[cfg(feature = "journal")]
mod file;
mod saved;

use alloc::collections::BTreeMap;
use core::fmt;

use self::device::{Device, Stamp};
#[cfg(feature = "journal")]
pub use self::file::ReplayFile;
use crate::Verified;

/// The SHA-256 of a device id, so that a long id costs no more.
type DeviceId = [u8; 32];

fn id_of(device: &str) -> DeviceId {
    sig_core::sha256(device.as_bytes())
}

/// Admits each verified message at most once.
///
/// It has no clock and does no I/O, and knows only what it has admitted or [restored](Self::restore).
/// A device takes about `345 + window / 8` bytes, however long its id.
///
/// A counter that goes back is a restart only if no message admitted from the device can have had the
/// same time (`t`). A date far ahead is remembered apart from the others, so the device is still heard once
/// its clock is set right. A device that loses both its counter and its clock looks exactly
/// like a replay, and is refused until one of the two passes its old value or you [`forget`](Self::forget) it.
#[derive(Clone, Debug)]
pub struct ReplayGuard {
    devices: BTreeMap<DeviceId, Device>,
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
    /// The sequence number was admitted before, and the message is not dated as a restart would be.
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
    /// By its date, the message was sent before the device's counter last restarted.
    #[error(
        "the message is dated {time_ms} ms, like those before the device's restart seen at {restart_ms} ms"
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
        self.record(id_of(message.device()), Stamp::of(message))
    }

    /// What [`admit`](Self::admit) would answer, with nothing recorded.
    ///
    /// # Errors
    /// As [`admit`](Self::admit).
    pub fn check(&self, message: &Verified<'_>) -> Result<Admission, ReplayError> {
        match self.devices.get(&id_of(message.device())) {
            Some(device) => device.judge(Stamp::of(message), self.window),
            None => self.check_room(),
        }
    }

    fn record(&mut self, id: DeviceId, stamp: Stamp) -> Result<Admission, ReplayError> {
        if let Some(device) = self.devices.get_mut(&id) {
            return device.admit(stamp, self.window);
        }
        let first = self.check_room()?;
        self.devices.insert(id, Device::new(stamp, self.window));
        Ok(first)
    }

    fn check_room(&self) -> Result<Admission, ReplayError> {
        let max_devices = self.max_devices;
        if self.devices.len() >= max_devices {
            return Err(ReplayError::Full { max_devices });
        }
        Ok(Admission::First)
    }

    /// Drops all that is known of a device, and says whether there was anything.
    ///
    /// Its old messages can then be admitted again, so retire the key that signed them first.
    pub fn forget(&mut self, device: &str) -> bool {
        self.devices.remove(&id_of(device)).is_some()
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
