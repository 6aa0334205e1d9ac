//! How every command words a verdict, and the exit status that follows from it.

use std::fmt::Display;
use std::io::{self, Write};

use anstyle::Style;
use sealwax_core::Finding;
use serde::Serialize;
use sig_core::PublicKey;

use crate::failure::{Failure, Result};
use crate::output::{self, ASIDE, BAD, CAUTION, GOOD, Palette};
use crate::{advice, escape};

/// The word that opens a verdict.
#[derive(Clone, Copy)]
pub(crate) enum Status {
    Valid,
    /// A database agrees with itself, but no signature was checked.
    Consistent,
    /// There was no key to check it with.
    Unchecked,
    Invalid,
    /// In capitals, to stand out among many messages.
    InvalidMessage,
}

impl Status {
    pub(crate) fn word(self, palette: Palette) -> impl Display {
        let (style, word) = match self {
            Self::Valid => (GOOD, "valid"),
            Self::Consistent => (CAUTION, "consistent"),
            Self::Unchecked => (CAUTION, "unchecked"),
            Self::Invalid => (BAD, "invalid"),
            Self::InvalidMessage => (BAD, "INVALID"),
        };
        palette.paint(style, word)
    }
}

/// The outcome of a run whose verdicts have been printed.
pub(crate) fn exit(is_valid: bool, is_warned: bool, strict: bool) -> Result {
    match is_valid {
        false => Err(Failure::InvalidReported),
        true if strict && is_warned => Err(Failure::invalid(
            "there was a warning, which --strict does not allow",
        )),
        true => Ok(()),
    }
}

/// Writes what follows the opening of a verdict.
pub(crate) struct Remarks<W> {
    pub(crate) out: W,
    pub(crate) palette: Palette,
    /// A stream gets one line of output for each line of input.
    pub(crate) on_one_line: bool,
}

impl<W: Write> Remarks<W> {
    pub(crate) fn refusal(&mut self, error: &Finding) -> io::Result<()> {
        write!(self.out, "{}", escape::text(error))?;
        error
            .hint()
            .map_or(Ok(()), |hint| self.labelled(ASIDE, "hint:", hint))
    }

    pub(crate) fn warnings(&mut self, warnings: &[Finding]) -> io::Result<()> {
        warnings
            .iter()
            .try_for_each(|it| self.labelled(CAUTION, "warning:", it))
    }

    pub(crate) fn labelled(
        &mut self,
        style: Style,
        label: &str,
        text: impl Display,
    ) -> io::Result<()> {
        let label = self.palette.paint(style, label);
        self.plain(format_args!("{label} {}", escape::text(text)))
    }

    /// `text` is written as it is, so it must hold nothing of a sender's.
    pub(crate) fn plain(&mut self, text: impl Display) -> io::Result<()> {
        write!(
            self.out,
            "{}{text}",
            if self.on_one_line { "; " } else { "\n  " }
        )
    }
}

// For one signature that is no message: a request, a certificate or a transaction.
#[derive(Clone, Copy, clap::Args)]
pub(crate) struct VerdictArgs {
    /// Print JSON
    #[arg(long)]
    json: bool,

    /// Exit 1 on a warning too
    #[arg(long)]
    strict: bool,
}

pub(crate) struct Accepted<T> {
    pub(crate) signer: PublicKey,
    /// What follows the word "valid". It may have several lines.
    pub(crate) summary: String,
    /// Members of the JSON.
    pub(crate) content: T,
    pub(crate) warnings: Vec<Finding>,
}

#[derive(Serialize)]
struct Json<'a, T> {
    valid: bool,
    signer: Option<String>,
    #[serde(flatten)]
    content: Option<&'a T>,
    warnings: &'a [Finding],
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<&'a Finding>,
}

impl VerdictArgs {
    pub(crate) fn print<T: Serialize>(
        self,
        noun: &str,
        mut outcome: Result<Accepted<T>, Finding>,
    ) -> Result {
        if let Err(error) = &mut outcome {
            error.advise(advice::words);
        }
        let accepted = outcome.as_ref().ok();
        let warnings = accepted.map_or(&[][..], |it| &it.warnings);
        output::despite_closed_pipe(match self.json {
            true => output::print_json(&Json {
                valid: accepted.is_some(),
                signer: accepted.map(|it| it.signer.to_string()),
                content: accepted.map(|it| &it.content),
                warnings,
                error: outcome.as_ref().err(),
            }),
            false => output::print(text(noun, &outcome)?),
        })?;
        exit(accepted.is_some(), !warnings.is_empty(), self.strict)
    }
}

fn text<T>(noun: &str, outcome: &Result<Accepted<T>, Finding>) -> io::Result<Vec<u8>> {
    let (mut out, palette) = (Vec::new(), Palette::stdout());
    let mut remarks = Remarks {
        out: &mut out,
        palette,
        on_one_line: false,
    };
    match outcome {
        Ok(accepted) => {
            let lines: Vec<_> = accepted
                .summary
                .lines()
                .map(|it| escape::text(it).to_string())
                .collect();
            write!(
                remarks.out,
                "{} {}",
                Status::Valid.word(palette),
                lines.join("\n")
            )?;
            remarks.warnings(&accepted.warnings)
        }
        Err(error) => {
            write!(remarks.out, "{} {noun}: ", Status::Invalid.word(palette))?;
            remarks.refusal(error)
        }
    }?;
    out.push(b'\n');
    Ok(out)
}
