//! Keeping a recursive `Deserialize` within the stack.

use super::Fault;
use crate::{ErrorKind, Limits};

/// The caller's limit has no bound, and what is read must also be dropped, by recursion.
const CEILING: usize = 1024;

/// What a read may take of the stack: a spawned thread's 2 MiB, less room for its caller.
const STACK_ALLOWANCE: usize = 1920 << 10;

/// How far a read has recursed.
#[derive(Clone, Copy)]
pub(super) struct Depth {
    levels: u16,
    /// The low bits of the stack's address when the read began.
    base: u32,
}

impl Depth {
    pub(super) fn top() -> Self {
        Self {
            levels: 0,
            base: stack_address(),
        }
    }

    /// One level further in. A type's own frames can be of any size, so past the default limit the
    /// stack is measured. Up to that limit, no verdict depends on the build.
    pub(super) fn descend(self) -> Result<Self, Fault> {
        let limit = usize::from(self.levels);
        let used = || {
            stack_address()
                .wrapping_sub(self.base)
                .cast_signed()
                .unsigned_abs() as usize
        };
        if limit == CEILING || limit >= Limits::new().max_depth() && used() > STACK_ALLOWANCE {
            return Err(Fault::new(ErrorKind::TooDeep { limit }));
        }
        Ok(Self {
            levels: self.levels + 1,
            ..self
        })
    }
}

#[expect(clippy::cast_possible_truncation, reason = "only differences are used")]
fn stack_address() -> u32 {
    let marker = 0_u8;
    core::ptr::from_ref(&marker).addr() as u32
}
