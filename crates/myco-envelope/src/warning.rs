//! What is odd about a message that still verifies.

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
