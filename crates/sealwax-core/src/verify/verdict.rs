//! What was decided about one message.

use myco_envelope::{Admission, ReplayError, ReplayGuard};
use serde::ser::{Serialize, SerializeMap, Serializer};

use super::Verifier;
use crate::finding::{Finding, Result, quoted};
use crate::formats::Verified;
use crate::identity::Format;

/// What was decided about one message. It serialises to what `sealwax verify --json` prints.
#[derive(Debug)]
#[must_use = "the message may be invalid"]
pub struct Verdict<'a> {
    format: Option<Format>,
    outcome: Result<Verified<'a>>,
    is_pinned: bool,
    arrival: Option<Admission>,
    pub(super) in_batch: Option<u64>,
    pub(super) in_array: Option<u64>,
}

impl Verifier {
    pub(super) fn verdict<'a>(
        &self,
        format: Option<Format>,
        outcome: Result<Verified<'a>>,
    ) -> Verdict<'a> {
        Verdict {
            format,
            outcome,
            is_pinned: self.context.keyring.is_some(),
            arrival: None,
            in_batch: None,
            in_array: None,
        }
    }
}

impl<'a> Verdict<'a> {
    /// What was signed.
    ///
    /// # Errors
    /// Why the message is not valid.
    pub fn result(&self) -> Result<&Verified<'a>, &Finding> {
        self.outcome.as_ref()
    }

    /// [`result`](Self::result), for `?`.
    ///
    /// # Errors
    /// Why the message is not valid.
    pub fn into_result(self) -> Result<Verified<'a>> {
        self.outcome
    }

    /// Why the message is not valid, for a front end to [advise](Finding::advise).
    pub fn error_mut(&mut self) -> Option<&mut Finding> {
        self.outcome.as_mut().err()
    }

    /// The message's format, unless that is unknown.
    pub fn format(&self) -> Option<Format> {
        self.format
    }

    /// Whether keys were given, so that the message was not taken on its own word.
    pub fn is_pinned(&self) -> bool {
        self.is_pinned
    }

    /// Its position in an SBO batch, counted from 1, if the batch has several.
    pub fn in_batch(&self) -> Option<u64> {
        self.in_batch
    }

    /// Its position in a JSON array of messages, counted from 1.
    pub fn in_array(&self) -> Option<u64> {
        self.in_array
    }

    /// Turns the verdict on a Myco message that may be a replay into a refusal. Call it once for
    /// each verdict, in the order of arrival.
    pub fn guard_against_replay(&mut self, guard: &mut ReplayGuard) {
        if let Some(message) = self.replayable() {
            self.set_arrival(guard.admit(message));
        }
    }

    /// The message, if it is a valid Myco one, for a replay guard that is kept elsewhere, such as in
    /// a file. Give that guard's answer to [`set_arrival`](Self::set_arrival).
    pub fn replayable(&self) -> Option<&myco_envelope::Verified<'a>> {
        self.outcome.as_ref().ok()?.as_myco()
    }

    /// Takes a guard's answer on the [`replayable`](Self::replayable) message, if there is one.
    pub fn set_arrival(&mut self, answer: Result<Admission, ReplayError>) {
        let Some(message) = self.replayable() else {
            return;
        };
        if let Err(error) = answer {
            let device = format_args!("device {}", quoted(message.device()));
            self.outcome = Err(Finding::new(error.code(), error).within(device));
        }
        self.arrival = answer.ok();
    }

    /// How a replay guard saw the message arrive.
    pub fn arrival(&self) -> Option<Admission> {
        self.arrival
    }
}

impl Serialize for Verdict<'_> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let verified = self.outcome.as_ref().ok();
        let signer = verified
            .and_then(Verified::signer)
            .map(|it| data_encoding::HEXLOWER.encode(it.as_bytes()));
        let mut object = to.serialize_map(None)?;
        object.serialize_entry("format", &self.format)?;
        object.serialize_entry("valid", &verified.is_some())?;
        object.serialize_entry("signer", &signer)?;
        object.serialize_entry("pinned", &self.is_pinned)?;
        object.serialize_entry("warnings", verified.map_or(&[][..], Verified::warnings))?;
        match &self.outcome {
            Ok(content) => object.serialize_entry("content", content)?,
            Err(finding) => object.serialize_entry("error", finding)?,
        }
        if let Some(arrival) = self.arrival {
            object.serialize_entry("arrival", arrival.name())?;
        }
        if let Some(position) = self.in_array {
            object.serialize_entry("in_array", &position)?;
        }
        if let Some(position) = self.in_batch {
            object.serialize_entry("in_batch", &position)?;
        }
        object.end()
    }
}
