//! Replacing a file whole or not at all, even across a crash.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

/// As many as Linux follows.
const MOST_LINKS: usize = 40;

/// A draft beside a file, which takes its place on [`commit`](Self::commit).
pub(crate) struct Replacement {
    draft: NamedTempFile,
    target: PathBuf,
    folder: PathBuf,
}

impl Replacement {
    /// A link stays a link, and the file that it names is replaced, or made.
    pub(crate) fn of(path: &Path) -> io::Result<Self> {
        let target = links(path).last().unwrap_or_else(|| path.to_owned());
        if target.is_symlink() {
            return Err(io::Error::other("its links go round in a circle"));
        }
        let existing = fs::metadata(&target).ok();
        if existing.as_ref().is_some_and(|file| !file.is_file()) {
            return Err(io::Error::other("it is not a regular file"));
        }
        let folder = folder_of(&target).to_owned();
        let draft = tempfile::Builder::new()
            .prefix(".sealwax-")
            .make_in(&folder, |draft| File::create_new(draft))?;
        if let Some(existing) = existing {
            draft.as_file().set_permissions(existing.permissions())?;
        }
        Ok(Self {
            draft,
            target,
            folder,
        })
    }

    /// Makes simultaneous edits take turns, where the system can lock a folder. The file itself
    /// will not do, since each edit replaces it.
    pub(crate) fn take_turn(&self) -> Option<File> {
        let folder = File::open(&self.folder).ok();
        folder.filter(|folder| folder.lock().is_ok())
    }

    /// The content reaches the disk before the name does, or a crash could leave an empty file.
    pub(crate) fn commit(self) -> io::Result<()> {
        self.draft.as_file().sync_all()?;
        self.draft.persist(&self.target)?;
        // Not every system can sync a folder, and either version of the file is whole.
        let _ = File::open(&self.folder).and_then(|folder| folder.sync_all());
        Ok(())
    }
}

impl Write for Replacement {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.draft.as_file_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// `path`, and each path that it leads to as a symbolic link. The last need not exist.
pub(crate) fn links(path: &Path) -> impl Iterator<Item = PathBuf> {
    let follow = |link: &PathBuf| Some(folder_of(link).join(fs::read_link(link).ok()?));
    std::iter::successors(Some(path.to_owned()), follow).take(MOST_LINKS)
}

pub(crate) fn folder_of(path: &Path) -> &Path {
    let parent = path.parent().filter(|it| !it.as_os_str().is_empty());
    parent.unwrap_or(Path::new("."))
}
