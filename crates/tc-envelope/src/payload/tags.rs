//! An endorsement's tags.

use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;

/// Never a byte of UTF-8.
const END: u8 = 0xff;

/// Tags, packed: a string for each would take up to 14 times their text, so where there is a way
/// to make those on demand, they are.
#[derive(Clone, Default)]
pub(crate) struct Tags {
    packed: Vec<u8>,
    #[cfg(feature = "std")]
    strings: std::sync::OnceLock<Vec<String>>,
    #[cfg(not(feature = "std"))]
    strings: Vec<String>,
}

impl Tags {
    pub(crate) fn iter(&self) -> impl Iterator<Item = &str> + Clone {
        let tags = self.packed.split_inclusive(|&byte| byte == END);
        tags.filter_map(|tag| str::from_utf8(tag.split_last()?.1).ok())
    }

    pub(super) fn as_strings(&self) -> &[String] {
        #[cfg(feature = "std")]
        return self
            .strings
            .get_or_init(|| self.iter().map(String::from).collect());
        #[cfg(not(feature = "std"))]
        &self.strings
    }
}

impl<T: AsRef<str>> FromIterator<T> for Tags {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        let mut tags = Self::default();
        for tag in items {
            tags.packed.extend(tag.as_ref().bytes().chain([END]));
            #[cfg(not(feature = "std"))]
            tags.strings.push(tag.as_ref().into());
        }
        tags
    }
}

impl PartialEq for Tags {
    fn eq(&self, other: &Self) -> bool {
        self.packed == other.packed
    }
}

impl fmt::Debug for Tags {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}
