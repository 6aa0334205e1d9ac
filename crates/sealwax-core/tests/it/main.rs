//! The engine, as a program that depends on it uses it. The vectors reach it through
//! `cargo xtask conformance`, and the command's tests through the binary.
#![allow(missing_docs)]

mod findings;
mod invariants;
mod key_invariants;
mod keyring;
mod memory;
mod misread;
mod notations;
mod properties;
mod sign;
mod support;
mod verify;
