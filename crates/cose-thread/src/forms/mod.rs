//! The serde forms of this crate's types.

mod documents;
mod free_form;
mod scalars;
mod verified;
