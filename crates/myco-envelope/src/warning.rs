//! What is odd about a message that still verifies.

use core::fmt;

use crate::path::Path;
use crate::schema::{self, DEVICE_OFFSET, key};
use crate::{Field, Header, Quality};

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
    /// Metadata that is about to be signed is valid, but upstream's Go verifier rejects it.
    #[error("the metadata (x) has {found}, so upstream's Go verifier will reject the message")]
    #[non_exhaustive]
    RejectedUpstream {
        /// What it has, in words.
        found: &'static str,
    },
}

impl Warning {
    /// A stable kebab-case name for the warning.
    pub const fn code(&self) -> &'static str {
        match self {
            Self::EmptyDeviceId => "empty-device-id",
            Self::UnknownTransport { .. } => "unknown-transport",
            Self::UnknownQuality { .. } => "unknown-quality",
            Self::RejectedUpstream { .. } => "rejected-upstream",
        }
    }

    /// The field, as [`Error::path`](crate::Error::path) spells it.
    pub fn path(&self) -> Option<impl fmt::Display + use<>> {
        let mut path = Path::EMPTY;
        let key = match *self {
            Self::EmptyDeviceId => key::DEVICE,
            Self::UnknownTransport { .. } => key::TRANSPORT,
            Self::RejectedUpstream { .. } => key::METADATA,
            Self::UnknownQuality { index, .. } => {
                path.prepend_name(schema::name(Field::READING, key::QUALITY));
                path.prepend_index(index);
                key::READINGS
            }
        };
        path.prepend_name(schema::name(Field::ENVELOPE, key));
        Some(path)
    }

    /// The offset of the item in the message, which is known for the device id.
    pub const fn offset(&self) -> Option<usize> {
        match self {
            Self::EmptyDeviceId => Some(DEVICE_OFFSET),
            _ => None,
        }
    }

    pub(crate) fn of_quality(index: usize, quality: Quality) -> Option<Self> {
        let code = quality.0;
        (quality.name().is_none()).then_some(Self::UnknownQuality { index, code })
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

    pub(crate) fn into_iter(self) -> impl ExactSizeIterator<Item = Warning> {
        self.slots.into_iter().take(self.len)
    }

    pub(crate) fn as_slice(&self) -> &[Warning] {
        self.slots.get(..self.len).unwrap_or_default()
    }
}
