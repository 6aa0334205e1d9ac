//! What both kinds of chain print: a verdict, or what was stored.

use std::fmt::Display;

use sealwax_core::Format;
use serde::Serialize;

use crate::commands::chain::placed::Placed;
use crate::failure::{Failure, Result};
use crate::output::{self, despite_closed_pipe};
use crate::verdict::{self, Status};

/// Whether to print the tree or the state, as `show` does.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Detail {
    Summary,
    Full,
}

#[derive(Default, Serialize)]
pub(super) struct Findings {
    pub(super) errors: Vec<Placed>,
    pub(super) warnings: Vec<Placed>,
}

impl Findings {
    pub(super) fn of(error: impl Into<Placed>) -> Self {
        Self {
            errors: vec![error.into()],
            warnings: Vec::new(),
        }
    }

    pub(super) fn pass(&self, strict: bool) -> bool {
        self.errors.is_empty() && (self.warnings.is_empty() || !strict)
    }

    pub(super) fn status(&self, signatures_checked: bool) -> Status {
        match self.errors.is_empty() {
            true if signatures_checked => Status::Valid,
            true => Status::Consistent,
            false => Status::Invalid,
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Printer {
    pub(super) format: Format,
    pub(super) json: bool,
    pub(super) strict: bool,
}

impl Printer {
    /// Prints `details` as JSON or else `text`, with the findings, and fails if they do not pass.
    pub(super) fn report(
        self,
        details: impl Serialize,
        text: &str,
        mut findings: Findings,
    ) -> Result {
        #[derive(Serialize)]
        struct Report<'a, T> {
            format: Format,
            valid: bool,
            #[serde(flatten)]
            details: T,
            #[serde(flatten)]
            findings: &'a Findings,
        }
        findings.errors.sort_by_key(|finding| finding.place);
        let valid = findings.errors.is_empty();
        despite_closed_pipe(if self.json {
            let (format, findings) = (self.format, &findings);
            output::print_json(&Report {
                format,
                valid,
                details,
                findings,
            })
        } else {
            findings.warnings.iter().for_each(output::warning);
            findings.errors.iter().for_each(output::error);
            output::print(text)
        })?;
        verdict::exit(valid, !findings.warnings.is_empty(), self.strict)
    }

    /// Runs a subcommand. Input that it refuses before it has a report gets one all the same.
    pub(super) fn run(self, command: impl FnOnce(Self) -> Result) -> Result {
        match command(self) {
            Err(Failure::Refused(finding)) => self.report((), "", Findings::of(finding)),
            other => other,
        }
    }
}

/// What `append` or `import` has put on disk.
#[derive(Default, Serialize)]
pub(super) struct Stored {
    added: u64,
    present: u64,
    #[serde(skip_serializing_if = "is_zero")]
    restored: u64,
    /// After a refusal of a stale parent: what to build on instead.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(super) heads: Vec<String>,
}

fn is_zero(count: &u64) -> bool {
    *count == 0
}

impl Stored {
    /// Says that `item` is on disk.
    pub(super) fn acknowledge(
        &mut self,
        item: impl Serialize + Display,
        is_new: bool,
        printer: Printer,
    ) -> Result {
        let (status, count) = match is_new {
            true => ("added", &mut self.added),
            false => ("present", &mut self.present),
        };
        *count += 1;
        print_status(status, item, printer)
    }

    /// Says that the damaged row of `item` has been written again.
    pub(super) fn acknowledge_restored(
        &mut self,
        item: impl Serialize + Display,
        printer: Printer,
    ) -> Result {
        self.restored += 1;
        print_status("restored", item, printer)
    }
}

fn print_status(status: &'static str, item: impl Serialize + Display, printer: Printer) -> Result {
    #[derive(Serialize)]
    struct Line<T> {
        status: &'static str,
        #[serde(flatten)]
        item: T,
    }
    despite_closed_pipe(match printer.json {
        true => output::print_json(&Line { status, item }),
        false => output::print(format!("{status} {item}\n")),
    })
}
