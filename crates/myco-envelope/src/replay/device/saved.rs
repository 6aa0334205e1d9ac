//! A device's record, and how two records of one device become one.

use alloc::vec::Vec;

use sig_core::state::{Reader, StateError};

use super::{Dates, Device, Ring, Stamp};

const IMPOSSIBLE: StateError = StateError::damaged("a device's record contradicts itself");

impl Device {
    pub(in crate::replay) fn write(&self, out: &mut Vec<u8>, window: u16) {
        for stamp in [self.first, self.highest] {
            out.extend(stamp.sequence.to_be_bytes());
            out.extend(stamp.time_ms.to_be_bytes());
        }
        out.extend(self.oldest(window).to_be_bytes());
        self.dates.write(out);
        out.push(self.earlier_runs.is_some().into());
        self.earlier_runs.iter().for_each(|runs| runs.write(out));
        out.extend(window.to_be_bytes());
        for word in &self.seen.0 {
            out.extend(word.to_be_bytes());
        }
    }

    pub(in crate::replay) fn read(body: &mut Reader<'_>, window: u16) -> Result<Self, StateError> {
        let mut stamp = || {
            Ok::<_, StateError>(Stamp {
                sequence: u64::from_be_bytes(body.array()?),
                time_ms: i64::from_be_bytes(body.array()?),
            })
        };
        let (first, highest) = (stamp()?, stamp()?);
        let known_from = u64::from_be_bytes(body.array()?);
        let dates = Dates::read(body)?;
        let earlier_runs = match body.array()? {
            [0] => None,
            [1] => Some(Dates::read(body)?),
            _ => return Err(IMPOSSIBLE),
        };
        let saved_window = u16::from_be_bytes(body.array()?);
        let mut seen = Ring::new(saved_window);
        for word in &mut seen.0 {
            *word = u64::from_be_bytes(body.array()?);
        }
        let mut device = Self {
            first,
            highest,
            known_from,
            seen,
            dates,
            earlier_runs,
        };
        let is_possible = first.sequence.max(known_from) <= highest.sequence
            && known_from == device.oldest(saved_window)
            && device.seen.get(highest.sequence)
            && dates.covers(first.time_ms)
            && dates.covers(highest.time_ms)
            && earlier_runs.is_none_or(|runs| dates.contains(&runs));
        if !is_possible {
            return Err(IMPOSSIBLE);
        }
        if saved_window != window {
            device.seen = device.ring_of(window, |sequence| device.seen.get(sequence));
        }
        Ok(device)
    }

    /// Leaves a device that refuses all that either has admitted. If one is a later state of the
    /// other, it is that one.
    pub(in crate::replay) fn merge(&mut self, mut other: Self, window: u16) {
        if self.refuses_all_of(&other, window) {
            return;
        }
        if other.refuses_all_of(self, window) {
            *self = other;
            return;
        }
        if other.highest.sequence > self.highest.sequence {
            core::mem::swap(self, &mut other);
        }
        self.known_from = self.known_from.max(other.known_from);
        self.seen = self.ring_of(window, |sequence| {
            self.has_used(sequence, window) || other.has_used(sequence, window)
        });
        self.earlier_runs = self
            .earlier_runs
            .into_iter()
            .chain(other.earlier_runs)
            .reduce(Dates::union);
        self.dates = self
            .earlier_runs
            .into_iter()
            .fold(self.dates.union(other.dates), Dates::union);
    }

    /// Whether this refuses, for good, every message that `other` may have admitted.
    fn refuses_all_of(&self, other: &Self, window: u16) -> bool {
        let is_earlier = |dates: Dates| self.earlier_runs.is_some_and(|runs| runs.contains(&dates));
        let has_its_run = || {
            other.highest.sequence <= self.highest.sequence
                && (self.oldest(window)..=other.highest.sequence)
                    .all(|sequence| self.seen.get(sequence) || !other.has_used(sequence, window))
        };
        self.dates.contains(&other.dates)
            && (is_earlier(other.dates)
                || other.earlier_runs.is_none_or(is_earlier) && has_its_run())
    }

    /// Whether the number may have been admitted in this run.
    fn has_used(&self, sequence: u64, window: u16) -> bool {
        sequence <= self.highest.sequence
            && (sequence < self.oldest(window) || self.seen.get(sequence))
    }

    fn ring_of(&self, window: u16, is_seen: impl Fn(u64) -> bool) -> Ring {
        let mut ring = Ring::new(window);
        for sequence in self.oldest(window)..=self.highest.sequence {
            ring.set(sequence, is_seen(sequence));
        }
        ring
    }
}
