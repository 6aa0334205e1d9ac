//! Freshness, and the nonces of requests that are still fresh.

#[cfg(feature = "journal")]
mod file;
mod saved;

use alloc::collections::btree_map::Entry;
use alloc::collections::{BTreeMap, BTreeSet};

use sig_core::sha256;

#[cfg(feature = "journal")]
pub use self::file::NonceFile;
use crate::error::{Error, ErrorKind};
use crate::ids::Kid;

type Nonce = (Kid, [u8; 32]);

/// What a guard needs of a request whose signature has verified.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Claim {
    nonce: Nonce,
    timestamp: i64,
}

impl Claim {
    pub(crate) fn new(kid: Kid, nonce: &[u8], timestamp: i64) -> Self {
        let nonce = (kid, sha256(nonce));
        Self { nonce, timestamp }
    }
}

/// Remembers each nonce for as long as its request could be fresh, in bounded memory.
///
/// When it is full it refuses new requests: it never forgets a nonce early. Each key has its own
/// nonces and its own share of the room, so one device cannot lock out the others.
#[derive(Clone, Debug)]
pub struct NonceGuard {
    window: i64,
    capacity: usize,
    per_key: usize,
    /// Nonces dated before this may have been forgotten. It holds if the clock steps back.
    refused_before: i64,
    seen: BTreeMap<Nonce, i64>,
    by_time: BTreeSet<(i64, Nonce)>,
    counts: BTreeMap<Kid, usize>,
}

impl Default for NonceGuard {
    /// Room for a million nonces, 10,000 to a key.
    fn default() -> Self {
        Self::new(1_000_000, 10_000)
    }
}

impl NonceGuard {
    /// A guard for at most `capacity` nonces, `per_key` of them from any one key, which takes
    /// requests dated up to 300 seconds early or late.
    pub fn new(capacity: usize, per_key: usize) -> Self {
        Self {
            window: 300,
            capacity,
            per_key,
            refused_before: i64::MIN,
            seen: BTreeMap::new(),
            by_time: BTreeSet::new(),
            counts: BTreeMap::new(),
        }
    }

    /// Takes requests dated up to `seconds` early or late.
    #[must_use]
    pub fn with_window(mut self, seconds: u32) -> Self {
        self.window = seconds.into();
        self
    }

    /// Refuses requests dated before `timestamp`.
    ///
    /// It is for a restart with no nonces to [`restore`](Self::restore).
    /// Passing the start time plus the window plus one rules out
    /// any replay, at the cost of that long an outage; the start time alone rules out all but
    /// those that were dated ahead.
    #[must_use]
    pub fn not_before(mut self, timestamp: i64) -> Self {
        self.refused_before = self.refused_before.max(timestamp);
        self
    }

    /// How many nonces are held.
    pub fn remembered(&self) -> usize {
        self.seen.len()
    }

    /// Accepts a nonce once. A refusal changes nothing.
    pub(crate) fn record(&mut self, claim: Claim, now: i64) -> Result<(), Error> {
        self.check(claim, now)?;
        self.forget_before(self.earliest(now));
        self.remember(claim.nonce, claim.timestamp);
        Ok(())
    }

    pub(crate) fn check(&self, claim: Claim, now: i64) -> Result<(), Error> {
        let (earliest, latest) = (self.earliest(now), now.saturating_add(self.window));
        if !(earliest..=latest).contains(&claim.timestamp) {
            return Err(ErrorKind::StaleTimestamp {
                found: claim.timestamp,
                earliest,
                latest,
            }
            .into());
        }
        let (kid, _) = claim.nonce;
        if self.seen.get(&claim.nonce) >= Some(&earliest) {
            return Err(ErrorKind::ReplayedNonce { kid }.into());
        }
        // Expired nonces take no room, though they go only when another is recorded.
        let expired = || self.by_time.iter().take_while(|(time, _)| *time < earliest);
        if let Some(excess) = self.seen.len().checked_sub(self.capacity)
            && expired().nth(excess).is_none()
        {
            let (limit, scope) = (self.capacity, "in all");
            return Err(ErrorKind::NonceGuardFull { limit, scope }.into());
        }
        let held = self.counts.get(&kid).copied().unwrap_or(0);
        let mut expired_of_key = expired().filter(|(_, nonce)| nonce.0 == kid);
        if let Some(excess) = held.checked_sub(self.per_key)
            && expired_of_key.nth(excess).is_none()
        {
            let (limit, scope) = (self.per_key, "for one key");
            return Err(ErrorKind::NonceGuardFull { limit, scope }.into());
        }
        Ok(())
    }

    fn earliest(&self, now: i64) -> i64 {
        now.saturating_sub(self.window).max(self.refused_before)
    }

    /// Of two dates for one nonce, the later is kept.
    fn remember(&mut self, nonce: Nonce, timestamp: i64) {
        match self.seen.get(&nonce) {
            Some(&known) if known >= timestamp => return,
            Some(&known) => _ = self.by_time.remove(&(known, nonce)),
            None => *self.counts.entry(nonce.0).or_default() += 1,
        }
        self.seen.insert(nonce, timestamp);
        self.by_time.insert((timestamp, nonce));
    }

    fn forget_before(&mut self, earliest: i64) {
        while let Some(&(timestamp, nonce)) = self.by_time.first()
            && timestamp < earliest
        {
            self.by_time.pop_first();
            self.seen.remove(&nonce);
            self.refused_before = self.refused_before.max(timestamp + 1);
            if let Entry::Occupied(mut count) = self.counts.entry(nonce.0) {
                *count.get_mut() -= 1;
                if *count.get() == 0 {
                    count.remove();
                }
            }
        }
    }
}
