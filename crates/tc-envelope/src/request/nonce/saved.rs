//! The guard as bytes: the time before which it refuses, then each nonce with its kid and date.

use alloc::vec::Vec;

use sig_core::state::{self, Reader, StateError};

use super::{Nonce, NonceGuard};
use crate::ids::Kid;

const KIND: &[u8; 8] = b"tc-nonce";

impl NonceGuard {
    /// All that the guard remembers, for [`restore`](Self::restore). Its limits are not included.
    pub fn save(&self) -> Vec<u8> {
        state::seal(KIND, &self.write(&self.seen))
    }

    /// As [`save`](Self::save), for one key. Store it after each request that is accepted from that
    /// key, and before acting on the request.
    pub fn save_key(&self, kid: Kid) -> Vec<u8> {
        let nonces = self.seen.range((kid, [0; 32])..=(kid, [0xff; 32]));
        state::seal(KIND, &self.write(nonces))
    }

    /// Adds what [`save`](Self::save) or [`save_key`](Self::save_key) gave to what the guard knows.
    ///
    /// Whatever either guard accepted stays refused, in any order of restoring, under any window and
    /// if the clock has stepped back. The later [`not_before`](Self::not_before) holds. Nonces beyond
    /// the capacity are kept, and the guard is full until enough of them have expired.
    ///
    /// # Errors
    ///
    /// `state-damaged`, `state-foreign` or `state-newer-version`. The guard is unchanged.
    pub fn restore(&mut self, saved: &[u8]) -> Result<(), StateError> {
        self.read(state::unseal(KIND, saved)?)
    }

    pub(super) fn write<'a>(
        &self,
        nonces: impl IntoIterator<Item = (&'a Nonce, &'a i64)>,
    ) -> Vec<u8> {
        let mut body = self.refused_before.to_be_bytes().to_vec();
        for ((kid, hash), timestamp) in nonces {
            body.extend(kid.as_bytes());
            body.extend(hash);
            body.extend(timestamp.to_be_bytes());
        }
        body
    }

    pub(super) fn read(&mut self, mut body: Reader<'_>) -> Result<(), StateError> {
        let refused_before = i64::from_be_bytes(body.array()?);
        let mut nonces = Vec::new();
        while !body.is_empty() {
            let nonce = (Kid(body.array()?), body.array()?);
            nonces.push((nonce, i64::from_be_bytes(body.array()?)));
        }
        self.merge(refused_before, nonces);
        Ok(())
    }

    pub(super) fn merge(
        &mut self,
        refused_before: i64,
        nonces: impl IntoIterator<Item = (Nonce, i64)>,
    ) {
        for (nonce, timestamp) in nonces {
            self.remember(nonce, timestamp);
        }
        self.refused_before = self.refused_before.max(refused_before);
        self.forget_before(self.refused_before);
    }
}
