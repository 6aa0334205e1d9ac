//! The suites. Each is a folder that holds its rules, its cases and our side of the adapter protocol.
//!
//! A case states its verdict, its codes and its bytes. It builds them from raw parts with
//! [`support`], never by asking the library under test. vectors/README.md fixes what each
//! suite's input, options, intermediates and message are.
//!
//! ```text
//! use crate::suites::support::{Answer, Case, Outcome, Request, Suite, cbor, ed25519, refusals};
//!
//! pub(super) const SUITE: Suite = Suite {
//!     name: "thread",
//!     library: "cose-thread",
//!     rules: &[("thread.tag", "The envelope is wrapped in tag 18.")],
//!     groups: || vec![("envelope", envelope::cases())],
//!     beyond_vectors: &["signer-failed"],
//!     write,
//!     verify,
//! };
//!
//! refusals!(cose_thread::Error); // lets `?` turn the library's error into a refusal
//!
//! fn verify(request: &Request) -> Outcome {
//!     let message = Unverified::parse(request.data())?;
//!     let verified = match request.pinned()? {
//!         Some(key) => message.verify(&key)?,
//!         None => message.verify_unpinned()?,
//!     };
//!     Ok(Answer::valid(verified.warnings().map(|it| it.code())))
//! }
//!
//! Case::valid("offer", "thread.tag thread.offer").key(&key).input(payload).step("signed", signed).message(bytes)
//! Case::valid("odd-tag", "thread.document").warns("unknown-document").key(&key).message(bytes)
//! Case::invalid("no-tag", "thread.tag", "missing-tag").key(&key).message(bytes)
//! ```

mod buds;
mod buds_chain;
mod cbor;
mod cross;
mod json;
mod myco;
mod sbo;
pub(crate) mod support;
mod tc;
mod tc_chain;
mod thread;

use anyhow::{Context, Result};

use crate::case::Case;
use crate::protocol::{Answer, Op, Request};

/// Every suite, in the order of the table of results.
pub(crate) const ALL: &[Suite] = &[
    cbor::SUITE,
    json::SUITE,
    thread::SUITE,
    myco::SUITE,
    buds::SUITE,
    sbo::SUITE,
    tc::SUITE,
    buds_chain::SUITE,
    tc_chain::SUITE,
    thread::trade::SUITE,
    buds::app::SUITE,
    sbo::node::SUITE,
    tc::enrolment::SUITE,
    cross::SUITE,
];

pub(crate) struct Suite {
    /// The name of the suite, and of its folder under vectors/.
    pub(crate) name: &'static str,
    /// The folder under crates/ whose codes this suite reaches.
    pub(crate) library: &'static str,
    /// Each rule's id, which starts with the suite's name and a dot, and its text.
    pub(crate) rules: &'static [(&'static str, &'static str)],
    pub(crate) groups: fn() -> Vec<Group>,
    /// The library's codes that no message can cause. Each must be named in one of its tests.
    pub(crate) beyond_vectors: &'static [&'static str],
    pub(crate) write: fn(&Request) -> Outcome,
    pub(crate) verify: fn(&Request) -> Outcome,
}

/// The name of a file under the suite's folder, without `.json`, and its cases.
pub(crate) type Group = (&'static str, Vec<Case>);

pub(crate) type Outcome = Result<Answer, Stop>;

/// Why an operation ended early.
pub(crate) enum Stop {
    /// The library refused the data, with this code and message.
    Refused(&'static str, String),
    /// The request itself is at fault. That is never a verdict.
    BadRequest(anyhow::Error),
}

impl From<anyhow::Error> for Stop {
    fn from(error: anyhow::Error) -> Self {
        Self::BadRequest(error)
    }
}

pub(crate) fn find(name: &str) -> Result<&'static Suite> {
    let suite = ALL.iter().find(|suite| suite.name == name);
    suite.with_context(|| {
        let names: Vec<_> = ALL.iter().map(|suite| suite.name).collect();
        format!("no suite is named {name:?}; there are {}", names.join(", "))
    })
}

/// What our libraries say to `request`.
pub(crate) fn answer(request: &Request) -> Result<Answer> {
    let suite = find(&request.suite)?;
    let operation = match request.op {
        Op::Write => suite.write,
        Op::Verify => suite.verify,
    };
    let mut answer = match operation(request) {
        Ok(answer) => answer,
        Err(Stop::Refused(code, detail)) => Answer::refused(code, detail),
        Err(Stop::BadRequest(error)) => return Err(error),
    };
    answer.id = request.id;
    Ok(answer)
}

/// The suites with these names, or all of them if there is none.
pub(crate) fn select(names: &[String]) -> Result<Vec<&'static Suite>> {
    for name in names {
        find(name)?;
    }
    let wanted = |suite: &&Suite| names.is_empty() || names.iter().any(|name| name == suite.name);
    Ok(ALL.iter().filter(wanted).collect())
}
