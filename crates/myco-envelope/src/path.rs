//! An error's field path, built with no allocator.

use core::fmt;

/// Room for the longest path: `r[`, 20 digits and `].vs`.
const CAPACITY: u8 = 26;

/// A path such as `r[2].vs`, written from its end as the error travels outwards.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Path {
    bytes: [u8; CAPACITY as usize],
    start: u8,
}

impl Path {
    pub(crate) const EMPTY: Self = Self {
        bytes: [0; CAPACITY as usize],
        start: CAPACITY,
    };

    pub(crate) fn as_str(&self) -> &str {
        let used = self.bytes.get(self.start.into()..).unwrap_or_default();
        str::from_utf8(used).unwrap_or_default()
    }

    pub(crate) fn prepend_name(&mut self, name: &str) {
        self.separate();
        name.bytes().rev().for_each(|byte| self.prepend(byte));
    }

    pub(crate) fn prepend_index(&mut self, mut index: usize) {
        self.separate();
        self.prepend(b']');
        loop {
            self.prepend(b'0' + u8::try_from(index % 10).unwrap_or_default());
            index /= 10;
            if index == 0 {
                break;
            }
        }
        self.prepend(b'[');
    }

    fn separate(&mut self) {
        if self
            .bytes
            .get(usize::from(self.start))
            .is_some_and(|&first| first != b'[')
        {
            self.prepend(b'.');
        }
    }

    fn prepend(&mut self, byte: u8) {
        if let Some(slot) = self.bytes.get_mut(usize::from(self.start.wrapping_sub(1))) {
            *slot = byte;
            self.start -= 1;
        }
    }
}

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl fmt::Debug for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_str().fmt(f)
    }
}
