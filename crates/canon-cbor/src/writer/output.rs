//! Where a writer's bytes go.

#[cfg(feature = "alloc")]
use alloc::vec::Vec;

use crate::ErrorKind;
use crate::head::between;

/// A destination that can be read back, as comparing map keys requires.
#[derive(Debug)]
pub(super) enum Output<'b> {
    Slice {
        buffer: &'b mut [u8],
        length: usize,
    },
    #[cfg(feature = "alloc")]
    Vec {
        vec: &'b mut Vec<u8>,
        start: usize,
    },
}

impl<'b> Output<'b> {
    pub(super) fn push(&mut self, bytes: &[u8]) -> Result<(), ErrorKind> {
        match self {
            Self::Slice { buffer, length } => {
                let capacity = buffer.len();
                let end = *length + bytes.len();
                let room = buffer.get_mut(*length..end);
                room.ok_or(ErrorKind::BufferFull { capacity })?
                    .copy_from_slice(bytes);
                *length = end;
            }
            #[cfg(feature = "alloc")]
            Self::Vec { vec, .. } => vec.extend_from_slice(bytes),
        }
        Ok(())
    }

    pub(super) fn written(&self) -> &[u8] {
        match self {
            Self::Slice { buffer, length } => between(buffer, 0, *length),
            #[cfg(feature = "alloc")]
            Self::Vec { vec, start } => between(vec, *start, vec.len()),
        }
    }

    pub(super) fn into_written(self) -> &'b [u8] {
        match self {
            Self::Slice { buffer, length } => between(buffer, 0, length),
            #[cfg(feature = "alloc")]
            Self::Vec { vec, start } => between(vec, start, vec.len()),
        }
    }

    /// Takes back what was written, so that a vector never keeps half an item.
    pub(super) fn discard(&mut self) {
        match self {
            Self::Slice { length, .. } => *length = 0,
            #[cfg(feature = "alloc")]
            Self::Vec { vec, start } => vec.truncate(*start),
        }
    }
}
