//! How many verdicts there are of each kind, and the exit status that follows.

use std::fmt;

use sealwax_core::{Remedy, Verdict};

use crate::failure::{Failure, Result};
use crate::verdict;

/// Whether a message got no verdict for want of a key.
pub(super) fn is_unchecked(verdict: &Verdict<'_>) -> bool {
    verdict
        .result()
        .is_err_and(|it| it.remedy() == Some(Remedy::GiveKeys))
}

#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    valid: u64,
    /// Those of the valid ones that have a warning.
    warned: u64,
    invalid: u64,
    keyless: u64,
}

impl Tally {
    pub(super) fn total(self) -> u64 {
        self.valid + self.invalid + self.keyless
    }

    pub(super) fn count(&mut self, verdict: &Verdict<'_>) {
        match verdict.result() {
            Ok(verified) => {
                self.valid += 1;
                self.warned += u64::from(!verified.warnings().is_empty());
            }
            Err(_) if is_unchecked(verdict) => self.keyless += 1,
            Err(_) => self.invalid += 1,
        }
    }

    pub(super) fn add(&mut self, other: Self) {
        self.valid += other.valid;
        self.warned += other.warned;
        self.invalid += other.invalid;
        self.keyless += other.keyless;
    }

    pub(super) fn status(self, strict: bool) -> Result {
        if self.keyless > 0 {
            return Err(Failure::usage(
                "a key is needed: give --pubkey or --keyring",
            ));
        }
        verdict::exit(self.invalid == 0, self.warned > 0, strict)
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let noun = if self.total() == 1 {
            "message"
        } else {
            "messages"
        };
        write!(f, "{} {noun}: {} valid", self.total(), self.valid)?;
        if self.warned > 0 {
            write!(f, " ({} with warnings)", self.warned)?;
        }
        write!(f, ", {} invalid", self.invalid)?;
        if self.keyless > 0 {
            write!(f, ", {} unchecked", self.keyless)?;
        }
        Ok(())
    }
}
