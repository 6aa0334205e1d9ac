//! Bounds on the work that one document may cause.

/// How deep and how large a document may be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    max_depth: usize,
    max_size: usize,
}

/// The tape holds offsets in 32 bits.
const LARGEST_SIZE: usize = u32::MAX as usize;

impl Limits {
    /// The defaults: 128 levels, and any size under 4 GiB.
    pub const fn new() -> Self {
        Self {
            max_depth: 128,
            max_size: LARGEST_SIZE,
        }
    }

    /// Allows `levels` arrays and objects inside one another.
    #[must_use]
    pub const fn with_max_depth(mut self, levels: usize) -> Self {
        self.max_depth = levels;
        self
    }

    /// Allows text of up to `bytes`. Text of 4 GiB or more is refused whatever this says.
    #[must_use]
    pub const fn with_max_size(mut self, bytes: usize) -> Self {
        self.max_size = if bytes < LARGEST_SIZE {
            bytes
        } else {
            LARGEST_SIZE
        };
        self
    }

    /// The deepest nesting allowed.
    pub const fn max_depth(&self) -> usize {
        self.max_depth
    }

    /// The longest text allowed, in bytes.
    pub const fn max_size(&self) -> usize {
        self.max_size
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self::new()
    }
}
