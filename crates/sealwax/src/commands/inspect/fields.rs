//! The default view: one field to a line, indented by nesting.

use std::io::{self, Write};

use sealwax_core::{Field, FieldKey, Part, Value};

use crate::escape;
use crate::output::{ASIDE, BAD, CAUTION, Palette};

/// A longer label pushes only its own value to the right.
const WIDEST_LABEL: usize = 40;

struct Line<'a> {
    label: String,
    field: &'a Field,
    summary: Option<&'a str>,
    has_fault: bool,
}

pub(super) fn write(
    out: &mut impl Write,
    part: &Part<'_>,
    fault: Option<usize>,
    palette: Palette,
) -> io::Result<()> {
    let mut lines = Vec::new();
    collect(part.fields(), 1, fault, &mut lines);
    let widths = lines.iter().map(|line| line.label.chars().count());
    let width = widths
        .filter(|&width| width <= WIDEST_LABEL)
        .max()
        .unwrap_or(0);
    for Line {
        label,
        field,
        summary,
        has_fault,
    } in lines
    {
        let value = summary.map_or_else(
            || super::words::value(field),
            |summary| escape::text(summary).to_string(),
        );
        if label.trim().is_empty() {
            write!(out, "{label}{value}")?;
        } else {
            write!(out, "{label:width$}  {value}")?;
        }
        if let Some(meaning) = field.meaning() {
            write!(
                out,
                "  {}",
                palette.paint(ASIDE, format_args!("({})", escape::text(meaning)))
            )?;
        }
        if has_fault {
            write!(out, "  {}", palette.paint(BAD, "<-- error"))?;
        }
        writeln!(out)?;
    }
    match super::words::unread(part) {
        Some(unread) => writeln!(out, "  {}", palette.paint(CAUTION, unread)),
        None => Ok(()),
    }
}

fn collect<'a>(fields: &'a [Field], depth: usize, fault: Option<usize>, lines: &mut Vec<Line<'a>>) {
    let holds_fault = |field: &Field| fault.is_some_and(|offset| field.span().contains(&offset));
    for field in fields {
        // A lone map or array with no name adds nothing to the line above it.
        let is_wrapper = fields.len() == 1
            && (field.key(), field.name(), field.meaning()) == (&FieldKey::None, None, None)
            && matches!(field.value(), Value::Map | Value::Array)
            && !field.fields().is_empty();
        if is_wrapper {
            collect(field.fields(), depth, fault, lines);
            continue;
        }
        let summary = field.summary().filter(|_| !holds_fault(field));
        lines.push(Line {
            label: format!("{}{}", "  ".repeat(depth), super::words::label(field)),
            field,
            summary,
            has_fault: holds_fault(field) && !field.fields().iter().any(holds_fault),
        });
        if summary.is_none() {
            collect(field.fields(), depth + 1, fault, lines);
        }
    }
}
