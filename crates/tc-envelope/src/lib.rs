#![doc = include_str!("../README.md")]
#![no_std]
#![warn(
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic,
    clippy::indexing_slicing,
    clippy::missing_errors_doc
)]

extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

#[cfg(feature = "backup")]
mod backup;
mod base64url;
mod body;
mod certificate;
mod chain;
mod diagnose;
mod enrolment;
mod error;
mod ids;
mod json;
mod key;
mod limits;
mod link;
mod parse;
mod payload;
pub mod request;
#[cfg(feature = "serde")]
mod serde_impls;
mod sign;
#[cfg(feature = "sqlite")]
mod store;
mod verify;
mod warning;

#[cfg(feature = "backup")]
pub use backup::Backup;
pub use certificate::{Certificate, UnsignedCertificate};
pub use chain::{
    AccountKey, Accounts, Approval, Caution, Chain, Device, Directory, PrototypeChain, Role,
};
pub use diagnose::{Diagnosis, diagnose, diagnose_within};
pub use enrolment::{Enrolment, Route};
pub use error::{Category, Error, ErrorKind};
pub use ids::{AccountId, Head, Kid, LinkHash};
pub use limits::Limits;
pub use parse::Unverified;
pub use payload::{
    DeviceDelegation, DeviceRevocation, Endorsement, EndorsementRevocation, Helper, Payload,
    PayloadType, RecoveryApproval, RecoveryPolicySet, RootRotation, SubjectType,
};
pub use sign::Unsigned;
#[cfg(feature = "sqlite")]
pub use store::{Import, ImportError, Status, Store, StoreError, Stored};
pub use verify::{OwnedVerified, Verified};
pub use warning::Warning;
pub use {canon_json, sig_core};
