//! Messages in memory, joined with nothing between them.

use alloc::vec::Vec;

use crate::error::Error;
use crate::limits::Limits;
use crate::parse::Unverified;
use crate::trust::Trust;
use crate::verify::Verified;

/// Verifies a batch as a whole, under the default [`Limits`].
///
/// # Errors
/// The first message's refusal. Empty input is `truncated`.
pub fn verify_batch<'a>(input: &'a [u8], trust: &mut Trust) -> Result<Vec<Verified<'a>>, Error> {
    Batch::new(input)
        .map(|message| message?.verify_trusted(trust))
        .collect()
}

/// The messages of a batch, one at a time. It ends after a message that cannot be parsed, since
/// the next one cannot then be found. Empty input gives one error.
#[derive(Clone, Debug)]
pub struct Batch<'a> {
    input: &'a [u8],
    next: Option<usize>,
    limits: Limits,
}

impl<'a> Batch<'a> {
    /// Reads `input` under the default [`Limits`].
    pub fn new(input: &'a [u8]) -> Self {
        Self {
            input,
            next: Some(0),
            limits: Limits::new(),
        }
    }

    /// Applies these limits to each message.
    #[must_use]
    pub fn with_limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }
}

impl<'a> Iterator for Batch<'a> {
    type Item = Result<Unverified<'a>, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let message = Unverified::parse_at(self.input, self.next.take()?, self.limits);
        if let Ok(message) = &message {
            self.next = Some(message.span().end).filter(|end| *end < self.input.len());
        }
        Some(message)
    }
}
