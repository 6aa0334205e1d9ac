//! Replacing a file.

use std::io::Write;
use std::path::Path;
use std::{fs, thread};

use sealwax_files::Replacement;
use tempfile::tempdir;

fn draft(path: &Path, content: &str) -> Replacement {
    let mut draft = Replacement::of(path).unwrap();
    draft.write_all(content.as_bytes()).unwrap();
    draft
}

#[test]
fn only_a_commit_changes_the_file_and_no_draft_is_left() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("file");
    fs::write(&path, "old").unwrap();
    let [dropped, committed] = ["dropped", "new"].map(|content| draft(&path, content));
    drop(dropped);
    assert_eq!(fs::read(&path).unwrap(), b"old");
    committed.commit().unwrap();
    assert_eq!(fs::read(&path).unwrap(), b"new");
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}

#[test]
fn a_commit_that_fails_leaves_no_draft() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("file");
    let draft = draft(&path, "new");
    fs::create_dir(&path).unwrap();
    draft.commit().unwrap_err();
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    let refusal = Replacement::of(&path).unwrap_err();
    assert_eq!(refusal.to_string(), "it is not a regular file");
}

#[test]
#[cfg(unix)]
fn a_link_and_a_mode_are_kept() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = tempdir().unwrap();
    let [file, link, circle] = ["file", "link", "circle"].map(|name| folder.path().join(name));
    symlink("file", &link).unwrap();
    draft(&link, "made").commit().unwrap();
    fs::set_permissions(&file, PermissionsExt::from_mode(0o640)).unwrap();
    draft(&link, "replaced").commit().unwrap();
    assert!(link.is_symlink());
    assert_eq!(fs::read(&file).unwrap(), b"replaced");
    assert_eq!(file.metadata().unwrap().permissions().mode() & 0o777, 0o640);

    symlink("circle", &circle).unwrap();
    let refusal = Replacement::of(&circle).unwrap_err();
    assert_eq!(refusal.to_string(), "its links go round in a circle");
}

#[test]
#[cfg(unix)]
fn edits_that_take_turns_lose_nothing() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("file");
    let add_one = || {
        let mut draft = Replacement::of(&path).unwrap();
        let _turn = draft.take_turn().unwrap();
        let old = fs::read_to_string(&path).unwrap_or_default();
        write!(draft, "{old}x").unwrap();
        draft.commit().unwrap();
    };
    thread::scope(|scope| (0..12).for_each(|_| _ = scope.spawn(add_one)));
    assert_eq!(fs::read(&path).unwrap(), [b'x'; 12]);
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}
