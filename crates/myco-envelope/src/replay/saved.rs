//! The guard as bytes: a record for each device, after the SHA-256 of its id.

use alloc::collections::btree_map::Entry;
use alloc::vec::Vec;

use sig_core::state::{self, Reader, StateError};

use super::device::Device;
use super::{DeviceId, ReplayGuard, id_of};

const KIND: &[u8; 8] = b"myco-dev";

impl ReplayGuard {
    /// All that the guard remembers, for [`restore`](Self::restore). Its limits are not included.
    pub fn save(&self) -> Vec<u8> {
        state::seal(KIND, &self.write(self.devices.keys()))
    }

    /// As [`save`](Self::save), for one device. Store it after each message that is admitted from that
    /// device, and before acting on the message.
    pub fn save_device(&self, device: &str) -> Vec<u8> {
        state::seal(KIND, &self.write([&id_of(device)]))
    }

    /// Adds what [`save`](Self::save) or [`save_device`](Self::save_device) gave to what the guard knows.
    ///
    /// Whatever either guard admitted stays refused, in any order of restoring. A wider window does not
    /// reach back past the saved one. Devices beyond the limit are kept, and the guard is then full.
    ///
    /// # Errors
    /// `state-damaged`, `state-foreign` or `state-newer-version`. The guard is unchanged.
    pub fn restore(&mut self, saved: &[u8]) -> Result<(), StateError> {
        for (id, device) in self.read(state::unseal(KIND, saved)?)? {
            self.merge(id, device);
        }
        Ok(())
    }

    pub(super) fn merge(&mut self, id: DeviceId, device: Device) {
        match self.devices.entry(id) {
            Entry::Vacant(entry) => _ = entry.insert(device),
            Entry::Occupied(entry) => entry.into_mut().merge(device, self.window),
        }
    }

    pub(super) fn write<'a>(&self, ids: impl IntoIterator<Item = &'a DeviceId>) -> Vec<u8> {
        let mut body = Vec::new();
        for (id, device) in (ids.into_iter()).filter_map(|id| self.devices.get_key_value(id)) {
            body.extend(id);
            device.write(&mut body, self.window);
        }
        body
    }

    pub(super) fn read(&self, mut body: Reader<'_>) -> Result<Vec<(DeviceId, Device)>, StateError> {
        let mut devices = Vec::new();
        while !body.is_empty() {
            devices.push((body.array()?, Device::read(&mut body, self.window)?));
        }
        Ok(devices)
    }
}
