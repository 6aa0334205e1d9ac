//! The command, tested through the real binary.
#![allow(missing_docs)]

mod keys;
mod support;
