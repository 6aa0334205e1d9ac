//! Verdicts as text or JSON, and their count.

use std::fmt::{self, Write};

use super::verdict::{Accepted, Refusal, Verdict};
use crate::escape;
use crate::failure::{Failure, Result};
use crate::output::{ASIDE, BAD, CAUTION, GOOD, Palette};

/// How verdicts are printed.
#[derive(Clone, Copy)]
pub(super) struct Style {
    pub(super) json: bool,
    /// Leave out messages that are valid and have no warning.
    pub(super) quiet: bool,
    /// Whether keys were given, so that no message was taken on its own word.
    pub(super) pinned: bool,
    pub(super) palette: Palette,
}

/// Where a message was found.
#[derive(Clone, Copy)]
pub(super) struct Place<'a> {
    pub(super) file: Option<&'a str>,
    pub(super) line: Option<u64>,
}

/// Printable verdicts, and how many there are of each kind.
#[derive(Default)]
pub(super) struct Report {
    pub(super) text: String,
    pub(super) tally: Tally,
}

impl Report {
    pub(super) fn add(&mut self, verdict: &Verdict<'_>, place: Place<'_>, style: Style) {
        match &verdict.outcome {
            Ok(accepted) => {
                self.tally.valid += 1;
                self.tally.warned += u64::from(!accepted.warnings.is_empty());
                if style.quiet && accepted.warnings.is_empty() {
                    return;
                }
            }
            Err(refusal) if refusal.code == Refusal::NO_KEY => self.tally.keyless += 1,
            Err(_) => self.tally.invalid += 1,
        }
        let write = if style.json { write_json } else { write_text };
        // Writing to a string cannot fail.
        let _ = write(&mut self.text, verdict, place, style);
        self.text.push('\n');
    }
}

/// Written without serde, since `content` is JSON already and this runs for every line of a stream.
fn write_json(
    out: &mut String,
    verdict: &Verdict<'_>,
    place: Place<'_>,
    style: Style,
) -> fmt::Result {
    match verdict.format {
        Some(format) => out.extend([r#"{"format":""#, format.name(), "\""]),
        None => out.push_str(r#"{"format":null"#),
    }
    let pinned = if style.pinned {
        r#","pinned":true"#
    } else {
        r#","pinned":false"#
    };
    match &verdict.outcome {
        Ok(accepted) => {
            out.extend([
                r#","valid":true,"signer":""#,
                &accepted.signer,
                "\"",
                pinned,
            ]);
            match accepted.warnings.as_slice() {
                [] => out.push_str(r#","warnings":[]"#),
                warnings => write_member(out, "warnings", &warnings)?,
            }
            out.extend([r#","content":"#, &escape::json(&accepted.content)]);
            if let Some(admission) = accepted.admission {
                out.extend([r#","arrival":""#, admission.name(), "\""]);
            }
        }
        Err(refusal) => {
            out.extend([
                r#","valid":false,"signer":null"#,
                pinned,
                r#","warnings":[]"#,
            ]);
            write_member(out, "error", refusal)?;
        }
    }
    if let Some(file) = place.file {
        write_member(out, "file", &file)?;
    }
    if let Some(line) = place.line {
        write!(out, r#","line":{line}"#)?;
    }
    if let Some(position) = verdict.in_batch {
        write!(out, r#","in_batch":{position}"#)?;
    }
    out.write_char('}')
}

fn write_member(out: &mut String, name: &str, value: &impl serde::Serialize) -> fmt::Result {
    let json = serde_json::to_string(value).map_err(|_| fmt::Error)?;
    out.extend([",\"", name, "\":", &escape::json(&json)]);
    Ok(())
}

fn write_text(
    out: &mut String,
    verdict: &Verdict<'_>,
    place: Place<'_>,
    style: Style,
) -> fmt::Result {
    if let Some(file) = place.file {
        out.extend([&escape::text(file), ": "]);
    }
    if let Some(line) = place.line {
        write!(out, "line {line}: ")?;
    }
    if let Some(position) = verdict.in_batch {
        write!(out, "message {position}: ")?;
    }
    // A stream gets one line of output for each line of input.
    let next = if place.line.is_some() { "; " } else { "\n  " };
    let paint = |colour, text| style.palette.paint(colour, text);
    let (colour, word) = match &verdict.outcome {
        Ok(_) => (GOOD, "valid"),
        Err(refusal) if refusal.code == Refusal::NO_KEY => (CAUTION, "unchecked"),
        Err(_) => (BAD, "INVALID"),
    };
    write!(out, "{}", paint(colour, word))?;
    out.extend(
        verdict
            .format
            .iter()
            .flat_map(|format| [" ", format.name()])
            .chain([": "]),
    );
    match &verdict.outcome {
        Ok(Accepted {
            signer,
            warnings,
            content,
            admission,
            ..
        }) => {
            out.push_str(&escape::text(content));
            if !style.pinned {
                let label = paint(CAUTION, "not pinned:");
                write!(
                    out,
                    "{next}{label} the key {signer} came with the message, so anyone could have signed it"
                )?;
            } else if place.line.is_none() {
                write!(out, "{next}signed by {signer}")?;
            }
            for warning in warnings {
                let (label, message) = (paint(CAUTION, "warning:"), escape::text(&warning.message));
                write!(out, "{next}{label} {message} [{}]", warning.code)?;
            }
            use myco_envelope::Admission::{First, InOrder};
            match admission {
                None | Some(First | InOrder) => Ok(()),
                Some(unusual) => write!(out, "{next}{unusual}"),
            }
        }
        Err(Refusal {
            code,
            message,
            hint,
            ..
        }) => {
            write!(out, "{} [{code}]", escape::text(message))?;
            hint.iter().try_for_each(|hint| {
                write!(
                    out,
                    "{next}{} {}",
                    paint(ASIDE, "hint:"),
                    escape::text(hint)
                )
            })
        }
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    valid: u64,
    /// Those of the valid ones that have a warning.
    warned: u64,
    invalid: u64,
    keyless: u64,
}

impl Tally {
    pub(super) fn total(self) -> u64 {
        self.valid + self.invalid + self.keyless
    }

    pub(super) fn add(&mut self, other: Self) {
        self.valid += other.valid;
        self.warned += other.warned;
        self.invalid += other.invalid;
        self.keyless += other.keyless;
    }

    pub(super) fn status(self, strict: bool) -> Result {
        if self.keyless > 0 {
            Err(Failure::usage(
                "a key is needed: give --pubkey or --keyring",
            ))
        } else if self.invalid > 0 {
            Err(Failure::InvalidReported)
        } else if strict && self.warned > 0 {
            Err(Failure::invalid(
                "there was a warning, which --strict does not allow",
            ))
        } else {
            Ok(())
        }
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let noun = if self.total() == 1 {
            "message"
        } else {
            "messages"
        };
        write!(f, "{} {noun}: {} valid", self.total(), self.valid)?;
        if self.warned > 0 {
            write!(f, " ({} with warnings)", self.warned)?;
        }
        write!(f, ", {} invalid", self.invalid)?;
        if self.keyless > 0 {
            write!(f, ", {} unchecked", self.keyless)?;
        }
        Ok(())
    }
}
