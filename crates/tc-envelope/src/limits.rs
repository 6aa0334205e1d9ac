//! Bounds on the work that one message may cause.

/// How deep an envelope may be, how large a request's body, and how large an envelope is diagnosed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    pub(crate) json: canon_json::Limits,
    max_body_size: usize,
    max_diagnosed_size: usize,
}

impl Limits {
    /// The defaults: 128 levels, a body of 65,536 bytes as on upstream's server, and a diagnosis
    /// of up to 8 MiB.
    pub const fn new() -> Self {
        Self {
            json: canon_json::Limits::new(),
            max_body_size: 65_536,
            max_diagnosed_size: 8 << 20,
        }
    }

    /// Allows `levels` arrays and objects inside one another, the envelope included.
    #[must_use]
    pub const fn with_max_depth(mut self, levels: usize) -> Self {
        self.json = self.json.with_max_depth(levels);
        self
    }

    /// Allows a request's body of up to `bytes`.
    #[must_use]
    pub const fn with_max_body_size(mut self, bytes: usize) -> Self {
        self.max_body_size = bytes;
        self
    }

    /// Looks for mistakes in an envelope of up to `bytes`. That may take 25 times as much memory.
    #[must_use]
    pub const fn with_max_diagnosed_size(mut self, bytes: usize) -> Self {
        self.max_diagnosed_size = bytes;
        self
    }

    /// The largest envelope that is diagnosed, in bytes.
    pub const fn max_diagnosed_size(&self) -> usize {
        self.max_diagnosed_size
    }

    /// The deepest nesting allowed.
    pub const fn max_depth(&self) -> usize {
        self.json.max_depth()
    }

    /// The largest body allowed, in bytes.
    pub const fn max_body_size(&self) -> usize {
        self.max_body_size
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self::new()
    }
}
