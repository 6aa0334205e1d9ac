//! A verdict as text or JSON, written as it is made, so that a large one is never held.

use std::io::{self, Write};

use myco_envelope::Admission::{First, InOrder};
use sealwax_core::Verdict;
use serde::Serialize;

use super::tally::is_unchecked;
use crate::output::{ASIDE, BAD, CAUTION, GOOD, Palette};
use crate::{advice, escape};

/// How verdicts are printed.
#[derive(Clone, Copy)]
pub(super) struct Style {
    pub(super) json: bool,
    /// Leave out messages that are valid and have no warning.
    pub(super) quiet: bool,
    pub(super) palette: Palette,
}

/// Where a message was found.
#[derive(Clone, Copy, Serialize)]
pub(super) struct Place<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) file: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) line: Option<u64>,
}

#[derive(Serialize)]
struct Json<'a> {
    #[serde(flatten)]
    verdict: &'a Verdict<'a>,
    #[serde(flatten)]
    place: Place<'a>,
}

impl Style {
    pub(super) fn write(
        self,
        out: &mut impl Write,
        verdict: &mut Verdict<'_>,
        place: Place<'_>,
    ) -> io::Result<()> {
        let status = match verdict.result() {
            Ok(verified) if self.quiet && verified.warnings().is_empty() => return Ok(()),
            Ok(_) => self.palette.paint(GOOD, "valid"),
            Err(_) if is_unchecked(verdict) => self.palette.paint(CAUTION, "unchecked"),
            Err(_) => self.palette.paint(BAD, "INVALID"),
        };
        if let Some(error) = verdict.error_mut() {
            error.advise(advice::words);
        }
        if self.json {
            return escape::write_json(out, &Json { verdict, place });
        }
        if let Some(file) = place.file {
            write!(out, "{}: ", escape::text(file))?;
        }
        if let Some(line) = place.line {
            write!(out, "line {line}: ")?;
        }
        if let Some(position) = verdict.in_array() {
            write!(out, "item {position}: ")?;
        }
        if let Some(position) = verdict.in_batch() {
            write!(out, "message {position}: ")?;
        }
        match verdict.format() {
            Some(format) => write!(out, "{status} {format}: "),
            None => write!(out, "{status}: "),
        }?;
        self.write_details(out, verdict, place.line.is_some())?;
        writeln!(out)
    }

    fn write_details(
        self,
        out: &mut impl Write,
        verdict: &Verdict<'_>,
        is_line: bool,
    ) -> io::Result<()> {
        // A stream gets one line of output for each line of input.
        let next = if is_line { "; " } else { "\n  " };
        let paint = |colour, text| self.palette.paint(colour, text);
        let verified = match verdict.result() {
            Ok(verified) => verified,
            Err(error) => {
                write!(out, "{}", escape::text(error))?;
                let hint = error.hint().map(escape::text);
                return hint.map_or(Ok(()), |hint| {
                    write!(out, "{next}{} {hint}", paint(ASIDE, "hint:"))
                });
            }
        };
        write!(out, "{}", escape::text(verified))?;
        match verified.signer() {
            Some(signer) if !verdict.is_pinned() => {
                let label = paint(CAUTION, "not pinned:");
                write!(
                    out,
                    "{next}{label} the key {signer} came with the message, so anyone could have signed it"
                )?;
            }
            Some(signer) if !is_line => write!(out, "{next}signed by {signer}")?,
            _ => {}
        }
        for warning in verified.warnings() {
            write!(
                out,
                "{next}{} {}",
                paint(CAUTION, "warning:"),
                escape::text(warning)
            )?;
        }
        match verdict.arrival() {
            None | Some(First | InOrder) => Ok(()),
            Some(unusual) => write!(out, "{next}{unusual}"),
        }
    }
}
