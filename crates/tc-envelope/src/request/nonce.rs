//! Freshness, and the nonces of requests that are still fresh.

use alloc::collections::btree_map::Entry;
use alloc::collections::{BTreeMap, BTreeSet};

use sig_core::sha256;

use crate::error::{Error, ErrorKind};
use crate::ids::Kid;

type Nonce = (Kid, [u8; 32]);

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
    floor: i64,
    seen: BTreeSet<Nonce>,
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
            floor: i64::MIN,
            seen: BTreeSet::new(),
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
    /// A restart forgets every nonce. Passing the start time plus the window plus one rules out
    /// any replay, at the cost of that long an outage; the start time alone rules out all but
    /// those that were dated ahead.
    #[must_use]
    pub fn not_before(mut self, timestamp: i64) -> Self {
        self.floor = self.floor.max(timestamp);
        self
    }

    /// How many nonces are held.
    pub fn remembered(&self) -> usize {
        self.seen.len()
    }

    /// Accepts a nonce once. The caller has verified the signature over it.
    pub(crate) fn record(
        &mut self,
        kid: Kid,
        nonce: &[u8],
        timestamp: i64,
        now: i64,
    ) -> Result<(), Error> {
        let earliest = now.saturating_sub(self.window).max(self.floor);
        let latest = now.saturating_add(self.window);
        if !(earliest..=latest).contains(&timestamp) {
            return Err(ErrorKind::StaleTimestamp {
                found: timestamp,
                earliest,
                latest,
            }
            .into());
        }
        self.forget_before(earliest);
        let nonce = (kid, sha256(nonce));
        if self.seen.contains(&nonce) {
            return Err(ErrorKind::ReplayedNonce { kid }.into());
        }
        if self.seen.len() >= self.capacity {
            return Err(ErrorKind::NonceGuardFull {
                limit: self.capacity,
                scope: "in all",
            }
            .into());
        }
        if self.counts.get(&kid).copied().unwrap_or(0) >= self.per_key {
            let (limit, scope) = (self.per_key, "for one key");
            return Err(ErrorKind::NonceGuardFull { limit, scope }.into());
        }
        *self.counts.entry(kid).or_default() += 1;
        self.seen.insert(nonce);
        self.by_time.insert((timestamp, nonce));
        Ok(())
    }

    fn forget_before(&mut self, earliest: i64) {
        while let Some(&(timestamp, nonce)) = self.by_time.first()
            && timestamp < earliest
        {
            self.by_time.pop_first();
            self.seen.remove(&nonce);
            self.floor = self.floor.max(timestamp + 1);
            if let Entry::Occupied(mut count) = self.counts.entry(nonce.0) {
                *count.get_mut() -= 1;
                if *count.get() == 0 {
                    count.remove();
                }
            }
        }
    }
}
