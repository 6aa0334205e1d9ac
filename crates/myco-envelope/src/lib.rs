#![doc = include_str!("../README.md")]
//!
//! # JSON
//!
//! With the `serde` feature, `Verified` serialises as the `content` that `sealwax verify --json`
//! prints: the fields `v` to `x` under their short names, with codes as numbers and `m` in hex.
//! Metadata uses `$bytes`, `$map`, `$tag` and `$simple` for what JSON lacks, as
//! `canon_cbor::AsJson` writes them.
//!
//! The parts of a message are also `Serialize` and `Deserialize`, in a form for a service to
//! publish. A `Verified` is never `Deserialize`.
//!
//! | Type | Form |
//! |---|---|
//! | `Reading` | `{"sensor": "temperature", "value": "18.30", "unit": "C", "quality": "ok"}`; `Readings` serialises as an array of them |
//! | `Header` | `device`, `transport`, `message_id`, `time_ms`, `sequence` and `uptime_ms` |
//! | `Geo` | `{"latitude": "48.1372000", "longitude": "11.5755000", "accuracy_m": 12}` |
//! | `Decimal` | A string. A number is refused, since it may have been through a float |
//! | `MessageId` | A UUID, or 16 bytes in a binary format |
//! | `Sensor`, `Unit`, `Transport`, `Quality` | The codebook's name, or another code as in `sensor#42`. Free text is `text:soil` |
//!
//! `time` and `acc_m` are read too, as `time_ms` and `accuracy_m`. Any other unknown member is an
//! error. `Header` and `Reading` borrow their text, which cannot be done from a reader or from a
//! JSON string with an escape; `OwnedHeader` and `OwnedReading` read the same forms from any input.
//!
//! # The replay guard's rules
//!
//! `ReplayGuard::admit` takes only a `Verified` message, so a forgery cannot use up a sequence
//! number. It reads `d`, `s` and `t`, has no clock, and never admits a message twice. The first row
//! that fits decides:
//!
//! | The message | Outcome |
//! |---|---|
//! | is from a new device, and the guard is full | refused: `replay-guard-full` |
//! | is from a new device | `first` |
//! | has a date of an earlier run | refused: `replay-before-restart` |
//! | is dated less than a minute before the message that showed the restart, and numbered above it | refused: `replay-before-restart` |
//! | has a number above the highest | `in-order`, or `gap` with the count missed |
//! | has an unseen number inside the window, and is not dated later than everything admitted | `late` |
//! | has a new date, and does not lie between the run's first message and its highest | `restart` |
//! | is more than the window below the highest | refused: `replay-too-old` |
//! | anything else | refused: `replay-duplicate` |
//!
//! A *run* is the messages between two restarts. The guard covers a device's admitted dates with
//! four spans of time, and joins the closest two when it needs another. A date is *new* if no span
//! covers it. If it is earlier than the date of the run's highest message, it must also be above
//! the first span and more than a day before the next. A replay cannot pass as a restart, because
//! its date is never new, and a restart bars the dates that were not new until then.
//!
//! A date far ahead gets a span of its own, so it does not silence the device: once the clock is
//! set right, its messages and its restarts are admitted.
//!
//! Limits:
//!
//! - A new guard admits any old message once. Keep its state across restarts, and also compare `t` with your own clock.
//! - A device that loses both its counter and its clock looks like a replay. It is refused until either passes its old value. So is one whose
//!   admitted dates were all ahead, when it restarts with the right time. To recover, give the device a new key and call `forget`.
//! - Many different wrong dates are joined into one span. The device can be refused while its clock passes through that span.
//! - A device that signs a used number again with a later time has restarted, as far as the guard can tell. Resend the same bytes instead.
//! - Messages still on their way when a restart is seen are mostly refused. One with a new date, over a minute before the restart, is admitted once.
#![no_std]
#![warn(
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic,
    clippy::indexing_slicing,
    clippy::missing_errors_doc
)]

#[cfg(feature = "alloc")]
extern crate alloc;
#[cfg(feature = "journal")]
extern crate std;

mod codebook;
mod decimal;
#[cfg(feature = "alloc")]
mod diagnose;
mod error;
mod fields;
#[cfg(feature = "serde")]
mod forms;
#[cfg(feature = "serde")]
mod json;
#[cfg(feature = "alloc")]
mod owned;
mod parse;
mod path;
#[cfg(feature = "json")]
mod registry;
#[cfg(feature = "alloc")]
mod replay;
mod schema;
mod sign;
mod upstream;
mod variant;
mod verify;
mod warning;

pub use canon_cbor::{self, Limits};
pub use codebook::{Quality, Sensor, Transport, Unit};
pub use decimal::{Decimal, DecimalError};
#[cfg(feature = "alloc")]
pub use diagnose::{Diagnosis, diagnose, diagnose_with, diagnose_within};
pub use error::{Error, ErrorKind};
pub use fields::{Geo, Header, MessageId, MessageIdError, Reading};
#[cfg(feature = "serde")]
pub use forms::{OwnedHeader, OwnedReading};
#[cfg(feature = "alloc")]
pub use owned::OwnedVerified;
pub use parse::{Readings, Unverified};
#[cfg(feature = "json")]
pub use registry::{RegistryError, read_registry};
#[cfg(feature = "journal")]
pub use replay::ReplayFile;
#[cfg(feature = "alloc")]
pub use replay::{Admission, ReplayError, ReplayGuard};
pub use schema::Field;
pub use sig_core;
pub use sign::Unsigned;
pub use variant::{Variant, VariantError};
pub use verify::Verified;
pub use warning::Warning;
