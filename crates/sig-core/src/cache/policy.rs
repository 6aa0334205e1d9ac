//! Which keys have earned which form, and what gives way when there is no room.

use alloc::{boxed::Box, collections::BTreeMap, sync::Arc};

use super::key::{CachedKey, Form};
use crate::light::LightKey;
use crate::{PreparedKey, PublicKey, Verifier};

/// By then, not parsing the key again has paid for its light form, even if it is never used again.
const USES_FOR_LIGHT: u32 = 3;
const FEWEST_USES_FOR_TABLE: u32 = 24;
const MOST_USES_FOR_TABLE: u32 = 24 << 8;
/// A table costs about as much as it saves on this many signatures.
const USES_THAT_PAY: u32 = 48;

/// A key's allocation, its map entry and a name's, allowing for half-empty nodes.
const KNOWN_BYTES: usize = 600;
/// With its map entry, and room for a few known keys even in the smallest cache.
const TABLE_BYTES: usize = PreparedKey::BYTES + 4096;

/// A key's bytes, in a form that is quick to compare.
type KeyWords = [u64; 4];

#[derive(Debug)]
pub(super) struct Policy {
    /// Counts requests, and so orders them without a clock.
    now: u64,
    most_known: usize,
    most_tables: usize,
    /// How many uses earn a table. It rises when tables are evicted before they have paid.
    uses_for_table: u32,
    known: BTreeMap<KeyWords, Known>,
    tables: BTreeMap<KeyWords, Table>,
    /// The position of each name's last signer, by a digest of the name.
    signers: BTreeMap<u64, usize>,
}

/// A key whose uses are counted towards a table.
#[derive(Debug)]
struct Known {
    key: SmallForm,
    uses: u32,
    counted_since: u64,
}

#[derive(Debug)]
enum SmallForm {
    Plain(Box<PublicKey>),
    Light(Arc<LightKey>),
}

#[derive(Debug)]
struct Table {
    /// `None` keeps the room while it is being built.
    key: Option<Arc<PreparedKey>>,
    uses: u32,
    last_used: u64,
}

/// What the caller is to build, and then [`store`](Policy::store).
pub(super) enum ToBuild {
    Light,
    /// With the table that gave way, to be freed outside the lock.
    Table(Option<Arc<PreparedKey>>),
}

impl Policy {
    pub(super) const fn new(max_bytes: usize) -> Self {
        let fitting = max_bytes / TABLE_BYTES;
        let most_tables = fitting - fitting / 6;
        Self {
            now: 0,
            most_known: (max_bytes - most_tables * (PreparedKey::BYTES + 256)).saturating_sub(2048)
                / KNOWN_BYTES,
            most_tables,
            uses_for_table: FEWEST_USES_FOR_TABLE,
            known: BTreeMap::new(),
            tables: BTreeMap::new(),
            signers: BTreeMap::new(),
        }
    }

    pub(super) fn table(&mut self, bytes: &[u8; 32]) -> Option<CachedKey> {
        self.now += 1;
        let table = self.tables.get_mut(&key_words(bytes))?;
        (table.uses, table.last_used) = (table.uses.saturating_add(1), self.now);
        Some(CachedKey(Form::Prepared(table.key.clone()?)))
    }

    /// Counts a use of a key that is held.
    pub(super) fn find(&mut self, bytes: &[u8; 32]) -> Option<(CachedKey, Option<ToBuild>)> {
        if let Some(key) = self.table(bytes) {
            return Some((key, None));
        }
        let known = self.known.get_mut(&key_words(bytes))?;
        known.uses += 1;
        let (form, is_light_due) = match &known.key {
            SmallForm::Plain(key) => (Form::Plain(**key), known.uses == USES_FOR_LIGHT),
            SmallForm::Light(key) => (Form::Light(Arc::clone(key)), false),
        };
        let due = if known.uses >= self.uses_for_table {
            let since = core::mem::replace(&mut known.counted_since, self.now);
            known.uses = 0;
            self.make_room_for_table(key_words(bytes), since)
        } else {
            is_light_due.then_some(ToBuild::Light)
        };
        Some((CachedKey(form), due))
    }

    /// Starts to count a new key, if it gets a place. There is nothing to build yet, so the answer
    /// is always `None`.
    pub(super) fn admit<T>(&mut self, key: &PublicKey) -> Option<T> {
        let new = key_words(key.as_ed25519()?);
        if self.known.len() >= self.most_known {
            // If every new key got in, more keys than fit would evict each other before any came
            // back. One in 16 does, chosen by a hash so that no regular order always misses.
            if self.now.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 60 != 0 {
                return None;
            }
            evict_neighbour(&mut self.known, new)?;
        }
        let known = Known {
            key: SmallForm::Plain(Box::new(*key)),
            uses: 1,
            counted_since: self.now,
        };
        self.known.insert(new, known);
        None
    }

    /// Only a table that sat idle while the newcomer was counted gives way. Otherwise more signers
    /// than tables would evict each other in turn. One that a caller still holds would free nothing.
    fn make_room_for_table(&mut self, new: KeyWords, counted_since: u64) -> Option<ToBuild> {
        if self.tables.contains_key(&new) {
            return None;
        }
        let mut evicted = None;
        if self.tables.len() >= self.most_tables {
            let is_free = |key| Arc::strong_count(key) == 1;
            let (&idle, _) = self.tables.iter().find(|(_, table)| {
                table.last_used < counted_since && table.key.as_ref().is_some_and(is_free)
            })?;
            let idle = self.tables.remove(&idle)?;
            let uses = match idle.uses < USES_THAT_PAY {
                true => self.uses_for_table * 2,
                false => self.uses_for_table - self.uses_for_table / 8,
            };
            self.uses_for_table = uses.clamp(FEWEST_USES_FOR_TABLE, MOST_USES_FOR_TABLE);
            evicted = idle.key;
        }
        self.tables.insert(
            new,
            Table {
                key: None,
                uses: 0,
                last_used: self.now,
            },
        );
        Some(ToBuild::Table(evicted))
    }

    pub(super) fn store(&mut self, built: &CachedKey) -> Option<()> {
        let words = key_words(built.public_key().as_ed25519()?);
        match &built.0 {
            Form::Light(key) => self.known.get_mut(&words)?.key = SmallForm::Light(Arc::clone(key)),
            Form::Prepared(key) => self.tables.get_mut(&words)?.key = Some(Arc::clone(key)),
            Form::Plain(_) => {}
        }
        Some(())
    }

    pub(super) fn last_signer(&self, name: impl FnOnce() -> u64) -> Option<usize> {
        // Most keyrings have one key to a name, and then no name need be hashed.
        (!self.signers.is_empty()).then(|| self.signers.get(&name()).copied())?
    }

    pub(super) fn remember(&mut self, name: u64, position: usize) -> Option<usize> {
        if self.signers.len() >= self.most_known {
            evict_neighbour(&mut self.signers, name)?;
        }
        self.signers.insert(name, position)
    }
}

/// Keys and digests are spread evenly, so the next one is as good as a random one.
fn evict_neighbour<K: Ord + Copy, V>(map: &mut BTreeMap<K, V>, from: K) -> Option<V> {
    let (&next, _) = map.range(from..).next().or(map.first_key_value())?;
    map.remove(&next)
}

fn key_words(bytes: &[u8; 32]) -> KeyWords {
    let (words, _) = bytes.as_chunks();
    core::array::from_fn(|at| words.get(at).copied().map_or(0, u64::from_le_bytes))
}
