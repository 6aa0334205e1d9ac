//! An inspection as text.

use std::io::{self, Write};

use sealwax_core::Inspection;

use super::words::count;
use super::{fields, hex, pointer};
use crate::escape;
use crate::failure::Result;
use crate::output::{ASIDE, BAD, CAUTION, Palette};

/// Writes a list of fields, or the annotated hex.
pub(super) fn print(report: &Inspection<'_>, as_hex: bool) -> Result {
    let palette = Palette::stdout();
    let mut out = io::BufWriter::new(io::stdout().lock());
    let (title, size) = (
        report.title(),
        count(report.message().bytes().len(), "byte"),
    );
    writeln!(
        out,
        "{title}, {size}: {}",
        palette.paint(CAUTION, "unverified")
    )?;

    // Each part, with the offset of the error if it lies there.
    let offset = |in_preimage| {
        report
            .error()
            .filter(|_| report.is_error_in_preimage() == in_preimage)?
            .offset()
    };
    let preimage = report.preimage().map(|part| (part, offset(true)));
    let mut parts = [(report.message(), offset(false))]
        .into_iter()
        .chain(preimage);
    for (index, (part, fault)) in parts.clone().enumerate() {
        if index > 0 {
            writeln!(out, "\nPreimage, {}:", count(part.bytes().len(), "byte"))?;
        }
        if as_hex {
            hex::write(&mut out, part, fault, palette)?;
        } else {
            fields::write(&mut out, part, fault, palette)?;
        }
    }
    if let Some(width) = report.derived().iter().map(|(name, _)| name.len()).max() {
        writeln!(out, "\nDerived:")?;
        for (name, value) in report.derived() {
            writeln!(
                out,
                "  {:width$}  {}",
                name.replace('_', " "),
                escape::text(value)
            )?;
        }
    }
    if let Some(fault) = report.error() {
        let within = if report.is_error_in_preimage() {
            "in the preimage: "
        } else {
            ""
        };
        let label = palette.paint(BAD, "error:");
        writeln!(out, "\n{label} {within}{}", escape::text(fault))?;
        if let Some((part, offset)) = parts.find_map(|(part, offset)| Some((part, offset?))) {
            pointer::write(&mut out, part, offset, palette)?;
        }
        if let Some(hint) = fault.hint() {
            writeln!(
                out,
                "{} {}",
                palette.paint(ASIDE, "hint:"),
                escape::text(hint)
            )?;
        }
    }
    Ok(out.flush()?)
}
