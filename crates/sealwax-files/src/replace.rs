//! Replacing a file whole or not at all, even across a crash.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::Lock;
use crate::draft::{Draft, flush_folder};
use crate::paths::{folder_of, target_of};

/// A draft beside a file, which takes its place on [`commit`](Self::commit).
#[derive(Debug)]
pub struct Replacement {
    draft: Draft,
    target: PathBuf,
}

impl Replacement {
    /// A link stays a link, and the file that it names is replaced, or made. The mode is kept.
    ///
    /// # Errors
    /// If `path` is not a regular file, or no draft can be made in its folder.
    pub fn of(path: &Path) -> io::Result<Self> {
        let target = target_of(path);
        if target.is_symlink() {
            return Err(io::Error::other("its links go round in a circle"));
        }
        let existing = fs::metadata(&target).ok();
        if existing.as_ref().is_some_and(|file| !file.is_file()) {
            return Err(io::Error::other("it is not a regular file"));
        }
        let draft = Draft::new_in(folder_of(&target))?;
        if let Some(existing) = existing {
            draft.file.set_permissions(existing.permissions())?;
        }
        Ok(Self { draft, target })
    }

    /// Makes simultaneous edits take turns, by locking the folder. The file itself will not do,
    /// since each edit replaces it.
    ///
    /// # Errors
    /// If the system cannot lock a folder.
    pub fn take_turn(&self) -> io::Result<Lock> {
        File::open(folder_of(&self.target)).and_then(Lock::wait_for)
    }

    /// Puts what was written in the file's place.
    ///
    /// # Errors
    /// If the disk fails. The file is then as it was.
    pub fn commit(self) -> io::Result<()> {
        self.draft.rename_to(&self.target)?;
        // Either version of the file is whole, whichever a crash leaves.
        let _ = flush_folder(folder_of(&self.target));
        Ok(())
    }
}

impl Write for Replacement {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.draft.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
