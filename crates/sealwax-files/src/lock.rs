//! Taking turns at a file.

use std::fs::File;
use std::io;

/// An open file that no other process or thread can lock until this is dropped.
#[derive(Debug)]
pub struct Lock(File);

impl Lock {
    /// Waits for the lock, even through signals.
    pub(crate) fn wait_for(file: File) -> io::Result<Self> {
        while let Err(error) = file.lock() {
            if error.kind() != io::ErrorKind::Interrupted {
                return Err(error);
            }
        }
        Ok(Self(file))
    }

    pub(crate) fn file(&self) -> &File {
        &self.0
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        // Closing is not enough while a child that another thread has forked shares the descriptor.
        let _ = self.0.unlock();
    }
}
