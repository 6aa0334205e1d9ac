//! The verdict on one signature that is no message: a request, a certificate or a transaction.

use std::fmt::Write;

use sealwax_core::Finding;
use serde::Serialize;
use sig_core::PublicKey;

use crate::failure::{Failure, Result};
use crate::output::{self, ASIDE, BAD, CAUTION, GOOD, Palette};
use crate::{advice, escape};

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
            false => output::print(text(noun, &outcome)),
        })?;
        match accepted {
            None => Err(Failure::InvalidReported),
            Some(_) if self.strict && !warnings.is_empty() => Err(Failure::strict()),
            Some(_) => Ok(()),
        }
    }
}

fn text<T>(noun: &str, outcome: &Result<Accepted<T>, Finding>) -> String {
    let palette = Palette::stdout();
    let (status, summary, asides): (_, _, Vec<_>) = match outcome {
        Ok(accepted) => {
            let warnings = accepted
                .warnings
                .iter()
                .map(|it| (palette.paint(CAUTION, "warning:"), it.to_string()));
            (
                palette.paint(GOOD, "valid"),
                accepted.summary.clone(),
                warnings.collect(),
            )
        }
        Err(error) => {
            let hint = error
                .hint()
                .map(|hint| (palette.paint(ASIDE, "hint:"), hint.to_owned()));
            (
                palette.paint(BAD, "invalid"),
                format!("{noun}: {}", escape::text(error)),
                Vec::from_iter(hint),
            )
        }
    };
    let mut text = format!("{status} ");
    summary
        .lines()
        .for_each(|line| _ = writeln!(text, "{}", escape::text(line)));
    for (label, aside) in asides {
        let _ = writeln!(text, "  {label} {}", escape::text(aside));
    }
    text
}
