//! A message of any format whose signature is good.

use std::fmt;

use serde::{Serialize, Serializer};
use sig_core::PublicKey;

use super::Content;
use crate::finding::{Finding, Result};

/// A message whose signature is good. It displays as a summary on one line, and serialises as all
/// that was signed, straight from the message's bytes.
#[derive(Debug)]
pub struct Verified<'a> {
    signer: Option<PublicKey>,
    warnings: Vec<Finding>,
    content: Content<'a>,
}

impl<'a> Verified<'a> {
    pub(super) fn new(
        signer: impl Into<Option<PublicKey>>,
        warnings: Vec<Finding>,
        content: Content<'a>,
    ) -> Self {
        Self {
            signer: signer.into(),
            warnings,
            content,
        }
    }

    /// The key that signed. Only an SBO proof that holds no message has none.
    pub fn signer(&self) -> Option<&PublicKey> {
        self.signer.as_ref()
    }

    /// What is odd about the message.
    pub fn warnings(&self) -> &[Finding] {
        &self.warnings
    }

    pub(crate) fn as_myco(&self) -> Option<&myco_envelope::Verified<'a>> {
        match &self.content {
            Content::Myco(message) => Some(&message.0),
            _ => None,
        }
    }
}

impl fmt::Display for Verified<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.content.fmt(f)
    }
}

impl Serialize for Verified<'_> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        self.content.serialize(to)
    }
}
