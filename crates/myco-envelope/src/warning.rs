//! What is odd about a message that still verifies.

use crate::Header;

/// Something that a verified message does outside the specification.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Warning {
    /// The device id is the empty string.
    #[error("the device id (d) is empty")]
    EmptyDeviceId,
    /// The transport is not in the codebook.
    #[error("the transport (p) is {code}; the codebook has 1 to 5")]
    #[non_exhaustive]
    UnknownTransport {
        /// The code in the message.
        code: u64,
    },
    /// A reading's quality is not in the codebook. Only the first such reading is reported.
    #[error("the quality (r[{index}].q) is {code}; the codebook has 0 to 2")]
    #[non_exhaustive]
    UnknownQuality {
        /// The reading's position, from 0.
        index: usize,
        /// The code in the message.
        code: u64,
    },
}

impl Warning {
    /// A stable kebab-case name for the warning.
    pub const fn code(&self) -> &'static str {
        match self {
            Self::EmptyDeviceId => "empty-device-id",
            Self::UnknownTransport { .. } => "unknown-transport",
            Self::UnknownQuality { .. } => "unknown-quality",
        }
    }
}

/// A message's warnings, held with no allocator. There is at most one of each kind.
#[derive(Clone, Debug)]
pub(crate) struct Warnings {
    slots: [Warning; 3],
    len: usize,
}

impl Warnings {
    pub(crate) fn new(header: &Header<'_>, quality: Option<Warning>) -> Self {
        let device = header.device.is_empty().then_some(Warning::EmptyDeviceId);
        let code = header.transport.0;
        let transport = header
            .transport
            .name()
            .is_none()
            .then_some(Warning::UnknownTransport { code });
        let (mut slots, mut len) = ([Warning::EmptyDeviceId; 3], 0);
        for (slot, warning) in slots
            .iter_mut()
            .zip([device, transport, quality].into_iter().flatten())
        {
            *slot = warning;
            len += 1;
        }
        Self { slots, len }
    }

    pub(crate) fn as_slice(&self) -> &[Warning] {
        self.slots.get(..self.len).unwrap_or_default()
    }
}
