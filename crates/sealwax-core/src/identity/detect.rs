//! Telling the formats apart.

use super::Format;

/// How far [`starts_with_header`] looks.
pub(crate) const OPENING_BYTES: usize = 64;

impl Format {
    /// The format that a decoded message is meant to be in, whether or not it is well formed.
    pub fn detect(message: &[u8]) -> Option<Self> {
        let all = || Self::ALL.iter().copied();
        if !message.trim_ascii_start().starts_with(b"{") {
            return all().find(|format| (format.identity().opens)(message));
        }
        top_level_names(message).find_map(|name| {
            let is_name = |mark: &&str| mark.as_bytes() == name;
            all().find(|format| format.identity().json_marks.iter().any(is_name))
        })
    }
}

/// Whether the input opens with `Name: `, as SBO does, even behind a byte-order mark or in UTF-16.
/// Such input is left as it is, because every byte of it counts.
pub(crate) fn starts_with_header(input: &[u8]) -> bool {
    let start: Vec<u8> = input
        .iter()
        .take(OPENING_BYTES)
        .copied()
        .filter(|&byte| byte != 0)
        .skip_while(|byte| byte.is_ascii_whitespace() || b"\xef\xbb\xbf\xff\xfe".contains(byte))
        .collect();
    let in_name = |byte: &&u8| byte.is_ascii_alphabetic() || **byte == b'-';
    let (name, rest) = start.split_at(start.iter().take_while(in_name).count());
    rest.starts_with(b":")
        && name
            .iter()
            .any(|byte| !byte.is_ascii_hexdigit() && *byte != b'-')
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
