//! A file that gets its name only once it is whole.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::{format, process};

/// A hidden file, which is removed on drop. Its content reaches the disk before its real name
/// does, or a crash could leave an empty file under that name.
#[derive(Debug)]
pub(crate) struct Draft {
    pub(crate) file: File,
    path: PathBuf,
    is_renamed: bool,
}

impl Draft {
    pub(crate) fn new_in(folder: &Path) -> io::Result<Self> {
        let mut attempt = 0_u64;
        loop {
            let path = folder.join(format!(".sealwax-{}-{attempt}", process::id()));
            match File::create_new(&path) {
                Err(error) if error.kind() == ErrorKind::AlreadyExists => attempt += 1,
                created => {
                    return created.map(|file| Self {
                        file,
                        path,
                        is_renamed: false,
                    });
                }
            }
        }
    }

    /// Takes the place of any file at `target`.
    pub(crate) fn rename_to(mut self, target: &Path) -> io::Result<()> {
        self.file.sync_all()?;
        fs::rename(&self.path, target)?;
        self.is_renamed = true;
        Ok(())
    }

    /// Fails if there is a file at `target`, such as one that another process has just made.
    pub(crate) fn link_to(self, target: &Path) -> io::Result<()> {
        self.file.sync_all()?;
        fs::hard_link(&self.path, target)
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        if !self.is_renamed {
            let _ = fs::remove_file(&self.path);
        }
    }
}

/// Puts the names in a folder on disk, where the system can.
pub(crate) fn flush_folder(folder: &Path) -> io::Result<()> {
    use ErrorKind::{InvalidInput, PermissionDenied, Unsupported};
    match File::open(folder).and_then(|folder| folder.sync_all()) {
        Err(error) if matches!(error.kind(), InvalidInput | PermissionDenied | Unsupported) => {
            Ok(())
        }
        flushed => flushed,
    }
}
