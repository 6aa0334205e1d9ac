//! The command, tested through the real binary.
#![allow(missing_docs)]

mod canon;
mod hints;
mod inspect;
mod interop;
mod keys;
mod lines;
mod sbo;
mod sign;
mod support;
mod verify;
