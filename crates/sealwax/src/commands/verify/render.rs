//! A verdict as text or JSON, written as it is made, so that a large one is never held.

use std::io::{self, Write};

use myco_envelope::Admission::{First, InOrder};
use sealwax_core::Verdict;
use serde::Serialize;

use super::tally::is_unchecked;
use crate::output::{CAUTION, Palette};
use crate::verdict::{Remarks, Status};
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
            Ok(_) => Status::Valid,
            Err(_) if is_unchecked(verdict) => Status::Unchecked,
            Err(_) => Status::InvalidMessage,
        };
        let status = status.word(self.palette);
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
        let remarks = Remarks {
            out: &mut *out,
            palette: self.palette,
            on_one_line: place.line.is_some(),
        };
        write_details(remarks, verdict)?;
        writeln!(out)
    }
}

fn write_details(mut remarks: Remarks<impl Write>, verdict: &Verdict<'_>) -> io::Result<()> {
    let verified = match verdict.result() {
        Ok(verified) => verified,
        Err(error) => return remarks.refusal(error),
    };
    write!(remarks.out, "{}", escape::text(verified))?;
    match verified.signer() {
        Some(signer) if !verdict.is_pinned() => remarks.labelled(
            CAUTION,
            "not pinned:",
            format_args!("the key {signer} came with the message, so anyone could have signed it"),
        )?,
        Some(signer) if !remarks.on_one_line => {
            remarks.plain(format_args!("signed by {signer}"))?
        }
        _ => {}
    }
    remarks.warnings(verified.warnings())?;
    match verdict.arrival() {
        None | Some(First | InOrder) => Ok(()),
        Some(unusual) => remarks.plain(unusual),
    }
}
