//! A guard that is kept in a file.

use std::mem;
use std::path::Path;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, OnceLock, PoisonError};
use std::vec::Vec;

use sealwax_files::journal::{Change, Journal};
use sig_core::state::{JournalFormat, Journaled, Reader, StateError};
use sig_core::{PublicKey, Verifier};

use super::{Claim, NonceGuard};
use crate::certificate::Certificate;
use crate::error::{Error, ErrorKind};
use crate::request::{Signed, Verified};

/// A [`NonceGuard`] that outlasts a restart, and that threads and processes can share.
///
/// No request is accepted before its nonce is on disk. Calls block until then, and those that wait
/// at the same time share one write.
///
/// ```
/// use tc_envelope::request::{NonceFile, NonceGuard, Unsigned, Unverified};
/// # fn main() -> Result<(), Box<dyn std::error::Error>> {
/// # let folder = tempfile::tempdir()?;
/// # let (path, now) = (folder.path().join("nonces"), 1_700_000_000);
/// # let device = tc_envelope::sig_core::SecretKey::ed25519(&[2; 32]);
/// # let headers = Unsigned::new("GET", "/", b"", now, "a fresh UUID")?.sign(&device)?;
/// let request = Unverified::parse("GET", "/", b"", headers.iter())?;
/// let signed = request.verify_signature(device.public_key())?;
/// NonceFile::open(&path, NonceGuard::default())?.accept(signed.clone(), now)?;
///
/// let restarted = NonceFile::open(&path, NonceGuard::default())?;
/// assert_eq!(restarted.accept(signed, now).unwrap_err().code(), "replayed-nonce");
/// # Ok(()) }
/// ```
#[derive(Debug)]
pub struct NonceFile {
    journal: Journal<OnDisk, JournalFormat>,
    queue: Mutex<Queue>,
    written: Condvar,
}

#[derive(Debug, Default)]
struct Queue {
    waiting: Vec<Arc<Call>>,
    is_writing: bool,
}

#[derive(Debug)]
struct Call {
    claim: Claim,
    now: i64,
    answer: OnceLock<Result<(), Error>>,
}

impl NonceFile {
    /// Opens the file at `path`, or makes it if there is none. `guard` gives the limits, and
    /// anything that it remembers is added to the file.
    ///
    /// # Errors
    ///
    /// `state-damaged`, `state-foreign`, `state-newer-version` or `state-io-failed`. The file is
    /// left as it is.
    pub fn open(path: impl AsRef<Path>, guard: NonceGuard) -> Result<Self, StateError> {
        let blank = NonceGuard {
            window: guard.window,
            ..NonceGuard::new(guard.capacity, guard.per_key)
        };
        let journal = Journal::open(path.as_ref(), OnDisk(blank))?;
        if guard.refused_before > i64::MIN || !guard.seen.is_empty() {
            journal.update(|OnDisk(kept)| {
                let record = guard.write(&guard.seen);
                kept.merge(guard.refused_before, guard.seen);
                ((), Change::Record(record))
            })?;
        }
        Ok(Self {
            journal,
            queue: Mutex::default(),
            written: Condvar::new(),
        })
    }

    /// As [`Signed::accept`], and the nonce is on disk when it returns.
    ///
    /// # Errors
    ///
    /// Those of [`Signed::accept`], and [`ErrorKind::State`], which is no fault of the request.
    pub fn accept(&self, request: Signed<'_>, now: i64) -> Result<Verified, Error> {
        self.record(request.claim(), now)?;
        Ok(request.into_verified())
    }

    /// As [`Certificate::verify_login`], and the login is on disk when it returns.
    ///
    /// # Errors
    ///
    /// Those of [`Certificate::verify_login`], and [`ErrorKind::State`].
    pub fn verify_login(
        &self,
        certificate: &Certificate,
        root: &impl Verifier,
        now: i64,
    ) -> Result<PublicKey, Error> {
        let (device, claim) = certificate.verify_login_signature(root)?;
        self.record(claim, now)?;
        Ok(device)
    }

    /// Joins the queue. Whichever caller finds the file idle writes for all who wait.
    fn record(&self, claim: Claim, now: i64) -> Result<(), Error> {
        let answer = OnceLock::new();
        let call = Arc::new(Call { claim, now, answer });
        let mut queue = self.queue();
        queue.waiting.push(Arc::clone(&call));
        loop {
            if let Some(answer) = call.answer.get() {
                return answer.clone();
            }
            if mem::replace(&mut queue.is_writing, true) {
                queue = (self.written.wait(queue)).unwrap_or_else(PoisonError::into_inner);
            } else {
                let group = mem::take(&mut queue.waiting);
                drop(queue);
                self.answer(&group);
                queue = self.queue();
                queue.is_writing = false;
                self.written.notify_all();
            }
        }
    }

    fn answer(&self, group: &[Arc<Call>]) {
        let answers = self.journal.update(|OnDisk(guard)| {
            let record = |call: &Arc<Call>| guard.record(call.claim, call.now);
            let answers: Vec<_> = group.iter().map(record).collect();
            if answers.iter().all(Result::is_err) {
                return (answers, Change::Nothing);
            }
            let accepted = (group.iter().zip(&answers))
                .filter(|(_, answer)| answer.is_ok())
                .map(|(call, _)| (&call.claim.nonce, &call.claim.timestamp));
            let record = guard.write(accepted);
            (answers, Change::Record(record))
        });
        let answers = answers
            .unwrap_or_else(|error| std::vec![Err(ErrorKind::State(error).into()); group.len()]);
        for (call, answer) in group.iter().zip(answers) {
            call.answer.get_or_init(|| answer);
        }
    }

    fn queue(&self) -> MutexGuard<'_, Queue> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[derive(Clone, Debug)]
struct OnDisk(NonceGuard);

impl Journaled for OnDisk {
    const KIND: &'static [u8; 8] = b"noncelog";

    fn apply(&mut self, record: Reader<'_>) -> Result<(), StateError> {
        self.0.read(record)
    }

    fn snapshot(&self) -> Vec<u8> {
        self.0.write(&self.0.seen)
    }
}
