//! Bounds on the size of one message.

/// How large the parts of a message may be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    max_header_size: usize,
    max_payload_size: u64,
}

impl Limits {
    /// The defaults: a header block of 1 MiB, and a payload of any size.
    pub const fn new() -> Self {
        Self {
            max_header_size: 1 << 20,
            max_payload_size: u64::MAX,
        }
    }

    /// Allows a header block of up to `bytes`, the blank line included.
    #[must_use]
    pub const fn with_max_header_size(mut self, bytes: usize) -> Self {
        self.max_header_size = bytes;
        self
    }

    /// Allows a `Content-Length` of up to `bytes`.
    #[must_use]
    pub const fn with_max_payload_size(mut self, bytes: u64) -> Self {
        self.max_payload_size = bytes;
        self
    }

    /// The largest header block allowed, in bytes.
    pub const fn max_header_size(&self) -> usize {
        self.max_header_size
    }

    /// The largest payload allowed, in bytes.
    pub const fn max_payload_size(&self) -> u64 {
        self.max_payload_size
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self::new()
    }
}
