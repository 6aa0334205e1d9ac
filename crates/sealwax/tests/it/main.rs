//! The command, tested through the real binary.
#![allow(missing_docs)]

mod canon;
mod inspect;
mod keys;
mod support;
