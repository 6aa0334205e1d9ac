//! Where a reader or a writer stands in the innermost open array or map.

use crate::head::between;
use crate::{Error, Profile, equal_keys, rules};

/// The state of one level. Whoever opens a container keeps the outer level on the call stack,
/// which is how any depth is tracked without an allocator.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Position {
    /// Items still due; a map entry is two.
    pub(crate) remaining: usize,
    /// The depth of this level's items.
    pub(crate) depth: usize,
    /// Where the next item starts, or started if its tags have been passed.
    pub(crate) item_start: usize,
    is_map: bool,
    has_ignored_sign: bool,
    first_item: usize,
    previous_key: (usize, usize),
}

impl Position {
    /// The top level, which holds one item.
    pub(crate) const TOP: Self = Self::inside(false, 1, 0, 0);

    /// The start of a container that has `length` elements or entries.
    pub(crate) const fn inside(is_map: bool, length: usize, depth: usize, offset: usize) -> Self {
        Self {
            remaining: if is_map {
                length.saturating_mul(2)
            } else {
                length
            },
            depth,
            item_start: offset,
            is_map,
            has_ignored_sign: false,
            first_item: offset,
            previous_key: (0, 0),
        }
    }

    /// Moves past the item that ends at `end`, or stays if it is a key that may not stand here,
    /// or completes a map that has equal keys. `ignored_sign_end` is the end of the last float with
    /// [an ignored sign](equal_keys::has_ignored_sign).
    #[inline]
    pub(crate) fn pass(
        &mut self,
        bytes: &[u8],
        end: usize,
        profile: Profile,
        ignored_sign_end: usize,
    ) -> Result<(), Error> {
        if self.is_map && self.remaining.is_multiple_of(2) {
            let previous = between(bytes, self.previous_key.0, self.previous_key.1);
            let key = between(bytes, self.item_start, end);
            rules::key(profile, previous, key).map_err(|kind| kind.at(self.item_start))?;
            self.has_ignored_sign |= ignored_sign_end > self.item_start;
            self.previous_key = (self.item_start, end);
        } else if self.has_ignored_sign && self.remaining == 1 {
            equal_keys::check(bytes, self.first_item, self.previous_key.1)?;
        }
        self.remaining = self.remaining.saturating_sub(1);
        self.item_start = end;
        Ok(())
    }
}
