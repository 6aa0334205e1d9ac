//! `cargo xtask interop`: checks us against implementations that share no code with ours.

mod node;
mod notations;
pub(crate) mod random;

use std::time::Duration;

use anyhow::{Context, Result, ensure};
use fastrand::Rng;

use crate::case::{Case, Data, Expect};
use crate::conformance::{Adapter, Judge, Report, Subject, request, upstream};
use crate::protocol::{Op, Status};
use crate::{project, python, suites, vectors};

/// Generous, since the first answer waits for Python to load its libraries.
const TIMEOUT: Duration = Duration::from_secs(60);

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Only this check (may be repeated)
    #[arg(long, value_name = "CHECK")]
    only: Vec<Check>,
    /// The seed of the random messages and doubles
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// How many random messages for each suite
    #[arg(long, value_name = "COUNT", default_value_t = 300)]
    messages: usize,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Check {
    /// The Python adapter, on the valid vectors and on random messages
    Python,
    /// Node, on a million doubles
    Node,
    /// xxd, hexdump, od, Python and Node, on how they write bytes
    Notations,
    /// coset and libsecp256k1
    Rust,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let wanted = |peer| args.only.is_empty() || args.only.contains(&peer);
    if wanted(Check::Python) {
        against_python(args)?;
    }
    if wanted(Check::Node) {
        node::compare_doubles(&mut Rng::with_seed(args.seed))?;
    }
    if wanted(Check::Notations) {
        notations::read_back(&mut Rng::with_seed(args.seed))?;
    }
    if wanted(Check::Rust) {
        let shell = project::shell()?;
        let tests = ["test", "--locked", "--test", "it"];
        let tests = project::cargo(&shell).args(tests);
        tests
            .args(["--manifest-path", "xtask/peers/Cargo.toml"])
            .run()?;
    }
    Ok(())
}

fn against_python(args: &Args) -> Result<()> {
    let adapter = Adapter::new(&python::adapter_command()?, TIMEOUT);
    let mut judge = Judge::new(Subject::Adapter(adapter), false);
    let mut report = Report::default();
    for suite in suites::ALL {
        let name = suite.name;
        for (source, mut cases) in [
            ("vectors", vectors::load(suite)?),
            ("interop", upstream::cases(name)?),
        ] {
            cases.retain(|case| case.expect != Expect::Invalid);
            report.add(name, source, judge.run(name, &cases));
        }
        let cases = random::cases(name, Rng::with_seed(args.seed)).take(args.messages);
        let cases: Result<Vec<_>> = cases.map(|case| written_by_us(name, case)).collect();
        report.add(name, "random", judge.run(name, &cases?));
    }
    report.print();
    report.verdict()?;
    ensure!(
        report.supports_all("random"),
        "the Python adapter left some random messages unchecked"
    );
    Ok(())
}

/// Completes a case that has only an input with the message that we write, and verify.
///
/// The peer must then verify that message and write the same one, which covers both directions.
fn written_by_us(suite: &str, mut case: Case) -> Result<Case> {
    let ask = |op, data| {
        let request = request(suite, &case, op, data);
        let answer = suites::answer(&request)?;
        ensure!(
            answer.status == Status::Ok,
            "we refuse {}: {}",
            serde_json::to_string(&request)?,
            answer.detail.unwrap_or_default()
        );
        Ok(answer)
    };
    let written = ask(
        Op::Write,
        case.input.as_ref().context("no input")?.to_bytes(),
    )?;
    let message = written.message.context("we wrote no message")?.0;
    ask(Op::Verify, message.clone())?;
    let steps = written.intermediates.into_iter();
    case.intermediates = steps
        .map(|(name, bytes)| (name, Data::Hex(bytes)))
        .collect();
    Ok(case.message(message))
}
