//! The annotated hex view: every byte once, in order, beside its meaning.

use std::io::{self, Write};

use sealwax_core::{Field, Part, Value};

use crate::escape;
use crate::output::{ASIDE, BAD, Palette};

const BYTES_PER_ROW: usize = 16;

/// A meaning for the bytes from `start` up to the next mark, so that none can be left out.
struct Mark {
    start: usize,
    depth: usize,
    text: String,
}

pub(super) fn write(
    out: &mut impl Write,
    part: &Part<'_>,
    fault: Option<usize>,
    palette: Palette,
) -> io::Result<()> {
    let mut marks = vec![Mark {
        start: 0,
        depth: 0,
        text: "white space".into(),
    }];
    part.fields()
        .iter()
        .for_each(|field| collect(field, 0, &mut marks));
    marks.push(Mark {
        start: part.end(),
        depth: 0,
        text: "not read".into(),
    });

    let digits = part.bytes().len().to_string().len().max(4);
    let ends = marks
        .iter()
        .skip(1)
        .map(|mark| mark.start)
        .chain([part.bytes().len()]);
    for (mark, end) in marks.iter().zip(ends) {
        for (index, row) in part.bytes()[mark.start..end]
            .chunks(BYTES_PER_ROW)
            .enumerate()
        {
            let start = mark.start + index * BYTES_PER_ROW;
            write!(
                out,
                "  {} ",
                palette.paint(ASIDE, format_args!("{start:digits$}"))
            )?;
            row.iter().try_for_each(|byte| write!(out, " {byte:02x}"))?;
            if index == 0 {
                let gap = 3 * (BYTES_PER_ROW - row.len()) + 2 + 2 * mark.depth;
                write!(out, "{:gap$}{}", "", mark.text)?;
            }
            writeln!(out)?;
            if let Some(offset) = fault.filter(|offset| (start..start + row.len()).contains(offset))
            {
                let gap = digits + 4 + 3 * (offset - start);
                writeln!(out, "{:gap$}{}", "", palette.paint(BAD, "^^ error"))?;
            }
        }
    }
    Ok(())
}

fn collect(field: &Field, depth: usize, marks: &mut Vec<Mark>) {
    let (label, mut text) = (super::words::label(field), super::words::value(field));
    // The bytes are on the left already.
    if let (Value::Bytes(bytes), []) = (field.value(), field.fields()) {
        text = super::words::count(bytes.len(), "byte");
    }
    if !label.is_empty() {
        text = format!("{label}: {text}");
    }
    for aside in [field.summary(), field.meaning()].into_iter().flatten() {
        text = format!("{text} ({})", escape::text(aside));
    }
    marks.push(Mark {
        start: field.span().start,
        depth,
        text,
    });

    field
        .fields()
        .iter()
        .for_each(|child| collect(child, depth + 1, marks));
    match (field.value(), field.inner()) {
        (Value::Array | Value::Map | Value::Chunks, Some(start)) => marks.push(Mark {
            start,
            depth,
            text: "end".into(),
        }),
        // The content gets rows of its own, apart from the key and the head.
        (Value::Bytes(_), Some(start)) if field.fields().is_empty() => {
            marks.push(Mark {
                start,
                depth: depth + 1,
                text: "content".into(),
            });
        }
        _ => {}
    }
}
