//! Deciding which keys are worth preparing, within a memory bound.

use alloc::{collections::BTreeMap, sync::Arc};

use crate::{Algorithm, BadSignature, KeyError, PreparedKey, PublicKey, Signature, Verifier};

/// Building a table costs about as much as this many signatures save.
const SIGHTINGS_TO_PREPARE: u32 = 24;
/// For each table that fits, this many other keys are counted.
const CANDIDATES_PER_TABLE: usize = 32;
/// A map entry of a candidate, allowing for half-empty nodes.
const CANDIDATE_BYTES: usize = 128;

type RawKey = [u8; 32];

/// Prepares the Ed25519 keys that keep coming back, and leaves the others plain.
///
/// It affects speed only. It holds no trust: a key is in it because it was seen.
#[derive(Debug)]
pub struct KeyCache {
    capacity: usize,
    /// Counts requests, and so orders them without a clock.
    now: u64,
    tables: BTreeMap<RawKey, Resident>,
    candidates: BTreeMap<RawKey, Candidate>,
}

#[derive(Debug)]
struct Resident {
    key: Arc<PreparedKey>,
    last_used: u64,
}

#[derive(Debug)]
struct Candidate {
    sightings: u32,
    first_seen: u64,
}

impl KeyCache {
    /// A cache that holds at most `max_bytes`, about 375 KiB a key; with less, it prepares none.
    ///
    /// A [`CachedKey`] that you keep also keeps its table, after the cache has dropped it.
    pub const fn new(max_bytes: usize) -> Self {
        Self {
            capacity: max_bytes / (PreparedKey::BYTES + CANDIDATES_PER_TABLE * CANDIDATE_BYTES),
            now: 0,
            tables: BTreeMap::new(),
            candidates: BTreeMap::new(),
        }
    }

    /// The fastest verifier for `key` that has paid for itself. Call it once for each signature.
    pub fn get(&mut self, key: &PublicKey) -> CachedKey {
        key.as_ed25519()
            .and_then(|raw| self.prepared(raw).or_else(|| self.count(raw, key)))
            .unwrap_or_else(|| CachedKey::from(*key))
    }

    /// As [`get`](Self::get), for the raw bytes of a key. A prepared key is not parsed again.
    ///
    /// # Errors
    /// As [`PublicKey::from_bytes`].
    pub fn parse(&mut self, algorithm: Algorithm, bytes: &[u8]) -> Result<CachedKey, KeyError> {
        if let (Algorithm::Ed25519, Ok(raw)) = (algorithm, bytes.try_into())
            && let Some(key) = self.prepared(raw)
        {
            return Ok(key);
        }
        Ok(self.get(&PublicKey::from_bytes(algorithm, bytes)?))
    }

    /// The Ed25519 key with these bytes, if it is prepared.
    ///
    /// It parses nothing, so threads can call it under a lock, parse a miss outside the lock, and
    /// then hand that to [`get`](Self::get).
    pub fn prepared(&mut self, raw: &[u8; 32]) -> Option<CachedKey> {
        self.now += 1;
        let resident = self.tables.get_mut(raw)?;
        resident.last_used = self.now;
        Some(CachedKey(Speed::Prepared(Arc::clone(&resident.key))))
    }

    /// Counts a sighting, and prepares the key if that was enough and there is room.
    fn count(&mut self, raw: &RawKey, key: &PublicKey) -> Option<CachedKey> {
        if self.candidates.len() >= self.capacity * CANDIDATES_PER_TABLE
            && !self.candidates.contains_key(raw)
        {
            self.candidates.clear();
        }
        let candidate = self.candidates.entry(*raw).or_insert(Candidate {
            sightings: 0,
            first_seen: self.now,
        });
        candidate.sightings += 1;
        if candidate.sightings < SIGHTINGS_TO_PREPARE {
            return None;
        }
        let first_seen = self.candidates.remove(raw)?.first_seen;
        if self.tables.len() >= self.capacity {
            // Only a key that sat idle all the while gives way. Otherwise more signers than tables
            // would evict each other in turn, and none would pay off.
            let (&idle, _) = (self.tables.iter()).find(|(_, held)| held.last_used < first_seen)?;
            self.tables.remove(&idle);
        }
        let resident = Resident {
            key: Arc::new(PreparedKey::new(key)?),
            last_used: self.now,
        };
        self.tables.insert(*raw, resident);
        self.prepared(raw)
    }
}

/// A cache of 40 MiB, which holds 109 keys. Without `std`, where memory is usually scarce, it
/// prepares none.
impl Default for KeyCache {
    fn default() -> Self {
        Self::new(if cfg!(feature = "std") { 40 << 20 } else { 0 })
    }
}

/// A verifier from a [`KeyCache`]: prepared or plain, and cheap to clone.
#[derive(Clone, Debug)]
pub struct CachedKey(Speed);

#[derive(Clone, Debug)]
enum Speed {
    Plain(PublicKey),
    Prepared(Arc<PreparedKey>),
}

impl From<PublicKey> for CachedKey {
    fn from(key: PublicKey) -> Self {
        Self(Speed::Plain(key))
    }
}

impl Verifier for CachedKey {
    fn public_key(&self) -> &PublicKey {
        match &self.0 {
            Speed::Plain(key) => key,
            Speed::Prepared(key) => key.public_key(),
        }
    }

    fn verify_parts(&self, parts: &[&[u8]], signature: &Signature) -> Result<(), BadSignature> {
        match &self.0 {
            Speed::Plain(key) => key.verify_parts(parts, signature),
            Speed::Prepared(key) => key.verify_parts(parts, signature),
        }
    }

    fn as_prepared(&self) -> Option<&PreparedKey> {
        match &self.0 {
            Speed::Plain(_) => None,
            Speed::Prepared(key) => Some(key),
        }
    }
}
