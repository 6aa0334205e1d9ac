//! What each protocol calls a key.

use std::fmt::Display;

/// A public key as one protocol spells it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct KeyName {
    id: &'static str,
    label: &'static str,
    value: String,
}

impl KeyName {
    pub(super) fn new(id: &'static str, label: &'static str, value: impl Display) -> Self {
        let value = value.to_string();
        Self { id, label, value }
    }

    /// What programs call this spelling, such as `tc_kid`.
    pub fn id(&self) -> &'static str {
        self.id
    }

    /// What people call it, such as `TinyCongress kid`.
    pub fn label(&self) -> &'static str {
        self.label
    }

    /// The key in this spelling.
    pub fn value(&self) -> &str {
        &self.value
    }
}
