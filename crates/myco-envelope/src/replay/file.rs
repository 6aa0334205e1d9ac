//! A guard that is kept in a file.

use std::collections::BTreeSet;
use std::path::Path;
use std::vec::Vec;

use sealwax_files::journal::{Change, Journal};
use sig_core::state::{JournalFormat, Journaled, Reader, StateError};

use super::device::Stamp;
use super::{Admission, ReplayError, ReplayGuard, id_of};
use crate::Verified;

/// A [`ReplayGuard`] that outlasts a restart, and that threads and processes can share.
///
/// No message is admitted before its record is on disk. Each call that admits something waits for
/// the disk, so give [`admit_all`](Self::admit_all) whatever has arrived.
///
/// ```
/// use myco_envelope::{ReplayFile, ReplayGuard, Verified};
///
/// fn is_new(message: &Verified<'_>) -> Result<bool, myco_envelope::sig_core::StateError> {
///     let file = ReplayFile::open("replay.state", ReplayGuard::default())?; // Open it once.
///     Ok(file.admit(message)?.is_ok())
/// }
/// ```
#[derive(Debug)]
pub struct ReplayFile(Journal<OnDisk, JournalFormat>);

impl ReplayFile {
    /// Opens the file at `path`, or makes it if there is none. `guard` gives the limits, and
    /// anything that it remembers is added to the file.
    ///
    /// # Errors
    /// `state-damaged`, `state-foreign`, `state-newer-version` or `state-io-failed`. The file is left as it is.
    pub fn open(path: impl AsRef<Path>, guard: ReplayGuard) -> Result<Self, StateError> {
        let blank = ReplayGuard::new(guard.max_devices, guard.window);
        let journal = Journal::open(path.as_ref(), OnDisk(blank))?;
        if !guard.devices.is_empty() {
            journal.update(|OnDisk(kept)| {
                (guard.devices.into_iter()).for_each(|(id, device)| kept.merge(id, device));
                ((), Change::Everything)
            })?;
        }
        Ok(Self(journal))
    }

    /// The answer of [`ReplayGuard::admit`], once it is on disk.
    ///
    /// # Errors
    /// The outer error is the file's, and no fault of the message, which is not admitted.
    pub fn admit(
        &self,
        message: &Verified<'_>,
    ) -> Result<Result<Admission, ReplayError>, StateError> {
        let id = id_of(message.device());
        self.0
            .update(|OnDisk(guard)| match guard.record(id, Stamp::of(message)) {
                Ok(admission) => (Ok(admission), Change::Record(guard.write([&id]))),
                Err(refusal) => (Err(refusal), Change::Nothing),
            })
    }

    /// As [`admit`](Self::admit) for each message in turn, with one write for them all.
    ///
    /// # Errors
    /// If the file fails. None of the messages is then admitted.
    pub fn admit_all<'a>(
        &self,
        messages: impl IntoIterator<Item = &'a Verified<'a>>,
    ) -> Result<Vec<Result<Admission, ReplayError>>, StateError> {
        // The caller's iterator may be slow, so it runs before the file is locked.
        let claim = |message: &Verified<'_>| (id_of(message.device()), Stamp::of(message));
        let claims: Vec<_> = messages.into_iter().map(claim).collect();
        if claims.is_empty() {
            return Ok(Vec::new());
        }
        self.0.update(|OnDisk(guard)| {
            let mut changed = BTreeSet::new();
            let record = |(id, stamp)| guard.record(id, stamp).inspect(|_| _ = changed.insert(id));
            let answers = claims.into_iter().map(record).collect();
            match changed.is_empty() {
                true => (answers, Change::Nothing),
                false => (answers, Change::Record(guard.write(&changed))),
            }
        })
    }

    /// As [`ReplayGuard::forget`], for all who share the file.
    ///
    /// # Errors
    /// If the file fails. The device is then still known.
    pub fn forget(&self, device: &str) -> Result<bool, StateError> {
        self.0.update(|OnDisk(guard)| match guard.forget(device) {
            true => (true, Change::Everything),
            false => (false, Change::Nothing),
        })
    }
}

#[derive(Clone, Debug)]
struct OnDisk(ReplayGuard);

impl Journaled for OnDisk {
    const KIND: &'static [u8; 8] = b"myco-log";

    /// Whoever wrote the record had read all before it, so there is nothing to merge.
    fn apply(&mut self, record: Reader<'_>) -> Result<(), StateError> {
        let devices = self.0.read(record)?;
        self.0.devices.extend(devices);
        Ok(())
    }

    fn snapshot(&self) -> Vec<u8> {
        self.0.write(self.0.devices.keys())
    }
}
