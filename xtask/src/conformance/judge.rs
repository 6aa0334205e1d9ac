//! Turns a case into requests, and decides whether each answer is the one that the case states.

use std::collections::BTreeSet;

use anyhow::{Context, Result, bail, ensure};
use data_encoding::HEXLOWER;
use serde_json::Value;

use super::{Adapter, engine};
use crate::case::{Case, Data, Expect};
use crate::protocol::{Answer, Hex, Op, Request, Status};
use crate::suites;

/// The suites whose messages are JSON, in which the writer chooses order and spacing.
const FREE_FORM_SUITES: [&str; 3] = ["buds", "buds-app", "tc"];

/// The intermediates that stand in for the bytes of such a message.
const FREE_FORM_PROOF: [&str; 2] = ["signed", "signature"];

/// The implementation under test.
pub(crate) enum Subject {
    Ours,
    Engine,
    Adapter(Adapter),
}

pub(crate) struct Judge {
    subject: Subject,
    compare_codes: bool,
    requests_sent: u64,
}

/// One operation of one case.
pub(crate) struct Check {
    pub(crate) case: String,
    pub(crate) op: Op,
    pub(crate) mark: Mark,
}

pub(crate) enum Mark {
    Passed,
    Unsupported,
    Failed(String),
}

impl Judge {
    /// Our own codes are always compared.
    pub(crate) fn new(subject: Subject, compare_codes: bool) -> Self {
        Self {
            compare_codes: compare_codes || !matches!(subject, Subject::Adapter(_)),
            subject,
            requests_sent: 0,
        }
    }

    pub(crate) fn run(&mut self, suite: &str, cases: &[Case]) -> Vec<Check> {
        if let Subject::Adapter(adapter) = &mut self.subject {
            adapter.forgive();
        }
        let mut checks = Vec::new();
        for case in cases {
            for (op, data) in [(Op::Write, &case.input), (Op::Verify, &case.message)] {
                let Some(data) = data else { continue };
                let mark = self.check(suite, case, op, data);
                let mark = mark.unwrap_or_else(|miss| Mark::Failed(format!("{miss:#}")));
                if matches!((&self.subject, &mark), (Subject::Engine, Mark::Unsupported)) {
                    continue;
                }
                checks.push(Check {
                    case: case.name.clone(),
                    op,
                    mark,
                });
            }
        }
        checks
    }

    fn check(&mut self, suite: &str, case: &Case, op: Op, data: &Data) -> Result<Mark> {
        self.requests_sent += 1;
        let request = Request {
            id: self.requests_sent,
            ..request(suite, case, op, data.to_bytes())
        };
        let answer = match &mut self.subject {
            Subject::Ours => suites::answer(&request)?,
            Subject::Engine => engine::answer(&request)?,
            Subject::Adapter(adapter) => adapter.ask(&request)?,
        };
        let ours = matches!(self.subject, Subject::Ours);
        match (answer.status, case.expect) {
            (Status::Unsupported, _) if ours => bail!("our libraries do not support it"),
            (Status::Unsupported, _) => return Ok(Mark::Unsupported),
            (Status::Ok, Expect::Invalid) => bail!(
                "accepted, but it must be refused ({})",
                case.error
                    .iter()
                    .chain(&case.rules)
                    .cloned()
                    .collect::<Vec<_>>()
                    .join(", rule ")
            ),
            (Status::Refused, Expect::Valid | Expect::Warning) => {
                bail!("refused {}, but it is valid", reason(&answer))
            }
            (Status::Refused, Expect::Invalid) => {
                if let Some(code) = case.error.as_ref().filter(|_| self.compare_codes) {
                    let same = answer.error.as_ref() == Some(code);
                    ensure!(
                        same,
                        "refused {}, but the code must be {code}",
                        reason(&answer)
                    );
                }
            }
            (Status::Ok, _) if op == Op::Write => {
                check_written(&request.suite, case, &answer, ours)?
            }
            (Status::Ok, _) if self.compare_codes => check_warnings(case, &answer)?,
            (Status::Ok, _) => {}
        }
        if op == Op::Verify {
            for (name, wanted) in &case.result {
                let found = answer.result.get(name).unwrap_or(&Value::Null);
                ensure!(
                    found == wanted,
                    "the result `{name}` is {found}, but must be {wanted}"
                );
            }
        }
        Ok(Mark::Passed)
    }
}

/// The question that `case` puts. A verifier is not shown the secret key.
pub(crate) fn request(suite: &str, case: &Case, op: Op, data: Vec<u8>) -> Request {
    Request {
        id: 0,
        op,
        suite: case.as_suite.as_deref().unwrap_or(suite).into(),
        options: case.options.clone(),
        key: case.key.clone().filter(|_| op == Op::Write),
        keys: if op == Op::Verify {
            case.keys.clone()
        } else {
            Vec::new()
        },
        data: Hex(data),
    }
}

fn check_written(suite: &str, case: &Case, answer: &Answer, ours: bool) -> Result<()> {
    let free_form =
        FREE_FORM_SUITES.contains(&suite) && case.intermediates.contains_key("signature");
    // Intermediates come first, since they show a fault nearer to its cause.
    for (name, wanted) in &case.intermediates {
        match answer.intermediates.get(name) {
            Some(found) => same_bytes(&format!("`{name}`"), &found.0, &wanted.to_bytes())?,
            None => ensure!(
                !(ours || free_form && FREE_FORM_PROOF.contains(&name.as_str())),
                "the answer lacks the intermediate `{name}`"
            ),
        }
    }
    let message = &answer
        .message
        .as_ref()
        .context("the answer has no message")?
        .0;
    if !free_form {
        let wanted = case.message.as_ref().context("the case has no message")?;
        same_bytes("the message", message, &wanted.to_bytes())?;
    } else {
        let ours = suites::answer(&request(suite, case, Op::Verify, message.clone()))?;
        ensure!(
            ours.status == Status::Ok,
            "we refuse the message it wrote {}",
            reason(&ours)
        );
    }
    Ok(())
}

fn check_warnings(case: &Case, answer: &Answer) -> Result<()> {
    let found: BTreeSet<_> = answer.warnings.iter().collect();
    let wanted: BTreeSet<_> = case.warnings.iter().collect();
    // Other people's cases say that there is a warning, but not our code for it.
    if case.expect == Expect::Warning && wanted.is_empty() {
        ensure!(!found.is_empty(), "accepted without a warning");
    } else {
        ensure!(
            found == wanted,
            "the warnings are {found:?}, but must be {wanted:?}"
        );
    }
    Ok(())
}

fn reason(answer: &Answer) -> String {
    let parts: Vec<_> = answer.error.iter().chain(&answer.detail).cloned().collect();
    if parts.is_empty() {
        "(no reason given)".into()
    } else {
        format!("({})", parts.join(": "))
    }
}

fn same_bytes(what: &str, found: &[u8], wanted: &[u8]) -> Result<()> {
    let offset = found.iter().zip(wanted).take_while(|(a, b)| a == b).count();
    ensure!(
        found == wanted,
        "{what} first differs at byte {offset}\nwanted {}\nfound  {}",
        excerpt(wanted, offset),
        excerpt(found, offset)
    );
    Ok(())
}

/// The bytes around `offset`, with that one in brackets.
fn excerpt(bytes: &[u8], offset: usize) -> String {
    let (start, end) = (offset.saturating_sub(8), bytes.len().min(offset + 9));
    let before = HEXLOWER.encode(&bytes[start..offset]);
    let (here, after) = match &bytes[offset..end] {
        [here, after @ ..] => (format!("{here:02x}"), HEXLOWER.encode(after)),
        [] => ("end".into(), String::new()),
    };
    let text = bytes[start..end].escape_ascii();
    format!(
        "{before}[{here}]{after}  \"{text}\"  ({} bytes in all)",
        bytes.len()
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_miss_shows_the_first_differing_byte() {
        assert!(same_bytes("it", b"abc", b"abc").is_ok());
        assert_eq!(
            same_bytes("it", b"ab", b"abcd").unwrap_err().to_string(),
            "it first differs at byte 2\n\
             wanted 6162[63]64  \"abcd\"  (4 bytes in all)\n\
             found  6162[end]  \"ab\"  (2 bytes in all)"
        );
    }
}
