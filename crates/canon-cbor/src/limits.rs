//! Bounds on the work that an input can cause.

use crate::ErrorKind;

/// Bounds on the work that an input can cause.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    max_depth: usize,
}

impl Limits {
    /// The highest nesting limit. Each level takes a little of the call stack, and this many fit
    /// in the 2 MiB of a spawned thread even in an unoptimised build.
    pub const DEPTH_CEILING: usize = 1024;

    /// The defaults: 128 levels of nesting.
    pub const fn new() -> Self {
        Self { max_depth: 128 }
    }

    /// Sets how many arrays, maps and tags may lie one inside another. A number above
    /// [`Limits::DEPTH_CEILING`] is taken as that ceiling, which a refusal then names.
    #[must_use]
    pub const fn with_max_depth(mut self, levels: usize) -> Self {
        self.max_depth = if levels < Self::DEPTH_CEILING {
            levels
        } else {
            Self::DEPTH_CEILING
        };
        self
    }

    /// How many arrays, maps and tags may lie one inside another.
    pub const fn max_depth(&self) -> usize {
        self.max_depth
    }

    /// The depth inside an array, map or tag that itself lies at `depth`.
    #[inline]
    pub(crate) fn descend(self, depth: usize) -> Result<usize, ErrorKind> {
        if depth < self.max_depth {
            Ok(depth + 1)
        } else {
            Err(ErrorKind::TooDeep {
                limit: self.max_depth,
            })
        }
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self::new()
    }
}
