//! The command, tested through the real binary.
#![allow(missing_docs)]

mod canon;
mod chain_buds;
mod chain_support;
mod chain_tc;
mod hints;
mod inspect;
mod interop;
mod keys;
mod limits;
mod lines;
mod misread;
mod output;
mod passwords;
mod pasted;
mod released;
mod request;
mod sbo;
mod secrets;
mod sign;
mod state;
mod support;
mod verify;
mod workflows;
