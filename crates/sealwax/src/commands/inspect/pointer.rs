//! The bytes around a fault, with a pointer under it.

use std::io::{self, Write};

use sealwax_core::Part;

use crate::output::{BAD, Palette};

pub(super) fn write(
    out: &mut impl Write,
    part: &Part<'_>,
    offset: usize,
    palette: Palette,
) -> io::Result<()> {
    let (before, after) = part.bytes().split_at(offset.min(part.bytes().len()));
    let (reach, spell): (usize, fn(&u8) -> String) = if part.is_text() {
        (32, as_ascii)
    } else {
        (10, |byte| format!("{byte:02x} "))
    };
    let shown_from = before.len().saturating_sub(reach);
    let left: String = before[shown_from..].iter().map(spell).collect();
    let right: String = after.iter().take(reach).map(spell).collect();
    let (opening, closing) = (
        if shown_from > 0 { "... " } else { "" },
        if after.len() > reach { " ..." } else { "" },
    );
    writeln!(
        out,
        "  {opening}{}{closing}",
        format!("{left}{right}").trim_end()
    )?;

    let mut place = format!("^ byte {offset}");
    if part.is_text() {
        place += &format!(", line {}", before.split(|&byte| byte == b'\n').count());
    }
    if after.is_empty() {
        place += ", the end of the input";
    }
    let gap = 2 + opening.len() + left.len();
    writeln!(out, "{:gap$}{}", "", palette.paint(BAD, place))
}

/// One column for each character, so that the pointer lines up in any terminal.
fn as_ascii(byte: &u8) -> String {
    match byte {
        b' '..=b'~' => char::from(*byte).into(),
        _ => byte.escape_ascii().to_string(),
    }
}
