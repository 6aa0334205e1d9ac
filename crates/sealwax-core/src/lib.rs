#![doc = include_str!("../README.md")]
#![warn(clippy::unwrap_used, clippy::panic, clippy::missing_errors_doc)]

// Each module uses only those before it in the order of docs/dev/architecture.md.
mod explained;
mod finding;
mod formats;
mod identity;
mod input;
mod inspect;
mod inspection;
mod json;
mod keys;
mod ledger;
mod mistakes;
mod options;
mod sign;
mod spelling;
mod verify;

pub use explained::{inspect, inspect_cbor};
pub use finding::{Finding, Remedy};
pub use formats::Verified;
pub use identity::{Format, KeyName};
pub use input::{Chunk, Encoding, Lines, Message, read_text};
pub use inspection::{Field, FieldKey, Inspection, Part, Value};
pub use keys::{Bare, Entry, Export, Key, KeyFile, KeyReader, Keyring, check_new_password};
pub use ledger::Transaction;
pub use options::{Limits, Options};
pub use sign::Unsigned;
pub use verify::{Verdict, Verifier};
pub use {buds_receipt, cose_thread, myco_envelope, sbo_wire, sig_core};

/// What people write to be signed, as a protocol crate's own type, for its stores and streams.
pub mod draft {
    pub use crate::formats::buds::read_draft as buds;
    pub use crate::formats::myco::read_device as myco_device;
    pub use crate::formats::sbo::{
        empty_draft as empty_sbo, read_draft as sbo, warnings as sbo_warnings,
    };
    pub use crate::formats::tc::read_draft as tc;
    pub use crate::json::read_cbor as cbor;
    pub use crate::ledger::{
        read_registration as registration, read_transaction as transaction, registration_reply,
    };
}
