#![doc = include_str!("../README.md")]
//!
//! # serde
//!
//! With the `serde` feature, these are `Serialize` and `Deserialize`. Reading applies every rule of
//! the type's constructor.
//!
//! | Type | In JSON | In a binary format |
//! |---|---|---|
//! | `Kid`, `LinkHash`, `AccountId` | Its text | Its bytes |
//! | `Head` | `SEQNO:HASH` | The number in 8 bytes, big-endian, and then the hash |
//! | `Certificate` | Its line of a chain file | The same members, with null for an absent one |
//! | Each payload | Its members, without `prev_hash`. Others are passed over. A lone `RecoveryApproval` adds `helper_account_id` | Likewise |
//! | `Payload` | `payload_type`, `payload` and, for an approval, `signer.account_id` | Likewise, always with `signer` |
//!
//! Where `payload` comes before `payload_type`, a member that belongs to another type must be well
//! formed too. `Verified` and `OwnedVerified` serialise as the three signed members, and
//! `Chain::state` as the `state` of `chain tc show --json`. None of those three can be
//! deserialised.
//!
//! # The account of a kid
//!
//! A request names only its key, and **any account can delegate to any public key** without its
//! holder's consent. So the store never chooses between accounts. Its index says which chains to
//! verify, and the answer comes from those chains.
//!
//! | Call | Gives |
//! |---|---|
//! | `signer(kid, Some(account))` | That account's key. No other account is read, so none can lock the owner out. Take the account from what the request signs, such as its path |
//! | `signer(kid, None)` | The key of the only trusted account that has or had it. With several it is `ambiguous-signer`, and it fails if a chain that names the key does not verify |
//! | `account_keys(kid)` | The key in every such account, with its `Role` and the link that ended it |
//!
//! Certified devices and delegations without `device_pubkey` are found like any other. Revoked
//! devices and roots count too, so that a stranger who delegates to one does not inherit its
//! requests. A key that only a stranger has delegated to is the stranger's, so name the account in
//! every request that changes something.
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
pub use store::{
    ChainCopy, Import, ImportError, Outcome, Status, Store, StoreError, Stored, Submission,
};
pub use verify::{OwnedVerified, Verified};
pub use warning::Warning;
pub use {canon_json, sig_core};
