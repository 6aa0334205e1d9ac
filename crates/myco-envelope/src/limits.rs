//! Bounds on the work that a message can cause.

/// Bounds on the work that a message can cause. Parsing allocates nothing, so nesting is the only one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Limits(pub(crate) canon_cbor::Limits);

impl Limits {
    /// The defaults: 128 levels of nesting.
    pub const fn new() -> Self {
        Self(canon_cbor::Limits::new())
    }

    /// Sets how deep arrays, maps and tags may nest. An envelope needs 3 levels, and only metadata can use more.
    /// Each level takes a little stack, so a small device should lower this.
    #[must_use]
    pub const fn with_max_depth(self, levels: usize) -> Self {
        Self(self.0.with_max_depth(levels))
    }

    /// How deep arrays, maps and tags may nest.
    pub const fn max_depth(&self) -> usize {
        self.0.max_depth()
    }
}
