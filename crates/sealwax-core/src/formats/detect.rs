//! Telling the formats apart.

use super::Format;

impl Format {
    /// The format that a decoded message is meant to be in, whether or not it is well formed.
    pub fn detect(message: &[u8]) -> Option<Self> {
        let all = || Self::ALL.iter().copied();
        if !message.trim_ascii_start().starts_with(b"{") {
            return all().find(|format| format.protocol().opens(message));
        }
        top_level_names(message).find_map(|name| {
            all().find(|format| {
                format
                    .protocol()
                    .json_marks()
                    .iter()
                    .any(|mark| mark.as_bytes() == name)
            })
        })
    }
}

/// The member names of the outermost object, as far as the text goes. It need not be valid JSON.
fn top_level_names(json: &[u8]) -> impl Iterator<Item = &[u8]> {
    let (mut depth, mut rest) = (0_isize, json);
    std::iter::from_fn(move || {
        loop {
            match rest.split_off_first()? {
                b'{' | b'[' => depth += 1,
                b'}' | b']' => depth -= 1,
                b'"' => {
                    let mut end = memchr::memchr2(b'"', b'\\', rest)?;
                    while rest[end] == b'\\' {
                        end += 2 + memchr::memchr2(b'"', b'\\', rest.get(end + 2..)?)?;
                    }
                    let name = &rest[..end];
                    rest = &rest[end + 1..];
                    if depth == 1 && rest.trim_ascii_start().starts_with(b":") {
                        return Some(name);
                    }
                }
                _ => {}
            }
        }
    })
}
