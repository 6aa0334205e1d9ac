//! Bounds on the work that one message may cause.

/// How deep an envelope may be, and how large a request's body.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    pub(crate) json: canon_json::Limits,
    max_body_size: usize,
}

impl Limits {
    /// The defaults: 128 levels, and a body of 65,536 bytes as on upstream's server.
    pub const fn new() -> Self {
        Self {
            json: canon_json::Limits::new(),
            max_body_size: 65_536,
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
