//! Passwords that nobody could type again.

use crate::finding::{Finding, Result};

/// Checks a password that a key is to be sealed under. A file's one final line break should have
/// been taken off.
///
/// # Errors
/// `unusable-password` if it is empty or not UTF-8, or has a byte-order mark, a line break or any
/// other control character but a tab.
pub fn check_new_password(password: &[u8]) -> Result<()> {
    let message = match untypable(password) {
        Some(fault) => format!(
            "the password {fault}, so nobody could type it; save it as one line of plain UTF-8"
        ),
        None if password.is_empty() => "the password is empty, and would protect nothing".into(),
        None => return Ok(()),
    };
    Err(Finding::new("unusable-password", message))
}

/// What an editor or a shell has added to the password, or done to it.
pub(super) fn untypable(password: &[u8]) -> Option<&'static str> {
    Some(match (password, str::from_utf8(password)) {
        ([0xff, 0xfe, ..] | [0xfe, 0xff, ..], _) => "is in UTF-16",
        _ if password.contains(&0) => "has a NUL in it, as UTF-16 has",
        (_, Err(_)) => "is not UTF-8",
        (_, Ok(text)) if text.contains('\u{feff}') => "has a byte-order mark",
        (_, Ok(text)) if text.contains(['\r', '\n']) => "has a second line, or a line break in it",
        (_, Ok(text)) if text.contains(|it: char| it.is_control() && it != '\t') => {
            "has a control character in it"
        }
        _ => return None,
    })
}
