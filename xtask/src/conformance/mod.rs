//! `cargo xtask conformance`: puts cases to an implementation and counts what it gets right.

mod adapter;
mod corpus;
mod engine;
mod judge;
mod report;
pub(crate) mod upstream;

use std::io::{self, BufRead, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, ensure};

pub(crate) use self::adapter::Adapter;
pub(crate) use self::judge::{Judge, Subject, request};
pub(crate) use self::report::Report;
use crate::protocol::Request;
use crate::{suites, vectors};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Test the adapter that this shell command starts, in place of our libraries
    #[arg(long, value_name = "COMMAND")]
    against: Option<String>,
    /// Only this suite (may be repeated)
    #[arg(long, value_name = "NAME")]
    suite: Vec<String>,
    /// Also run the public test files in this folder
    #[arg(long, value_name = "DIR")]
    corpus: Option<PathBuf>,
    /// Compare the adapter's error and warning codes with ours too
    #[arg(long, requires = "against")]
    codes: bool,
    /// How long the adapter may take over one answer
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds)]
    timeout: Duration,
    /// Write the results as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    args.corpus.as_deref().map_or(Ok(()), find_corpus)?;
    let subject = match &args.against {
        Some(command) => Subject::Adapter(Adapter::new(command, args.timeout)),
        None => Subject::Ours,
    };
    let mut judge = Judge::new(subject, args.codes);
    let mut report = Report::default();
    for suite in suites::select(&args.suite)? {
        let name = suite.name;
        let (vectors, interop) = (vectors::load(suite)?, upstream::cases(name)?);
        report.add(name, "vectors", judge.run(name, &vectors));
        report.add(name, "interop", judge.run(name, &interop));
        if args.against.is_none() {
            let mut cases = Vec::from_iter(vectors.into_iter().chain(interop));
            cases.iter_mut().for_each(|case| engine::adapt(name, case));
            let checks = Judge::new(Subject::Engine, true).run(name, &cases);
            report.add(name, "engine", checks);
        }
        if let Some(folder) = &args.corpus {
            report.add(
                name,
                "corpus",
                judge.run(name, &corpus::cases(folder, name)?),
            );
        }
    }
    report.print();
    if let Some(path) = &args.junit {
        report
            .write_junit(path)
            .with_context(|| format!("cannot write {}", path.display()))?;
    }
    report.verdict()
}

/// Puts only the public test files in `folder` to our libraries.
pub(crate) fn run_corpus(folder: &Path) -> Result<()> {
    find_corpus(folder)?;
    let (mut judge, mut report) = (Judge::new(Subject::Ours, false), Report::default());
    for name in suites::ALL.iter().map(|suite| suite.name) {
        let cases = corpus::cases(folder, name)?;
        report.add(name, "corpus", judge.run(name, &cases));
    }
    report.print();
    report.verdict()
}

fn find_corpus(folder: &Path) -> Result<()> {
    let name = folder.display();
    ensure!(folder.is_dir(), "the corpus {name} is not a folder");
    Ok(())
}

/// Serves our libraries as an adapter, for other runners and as a model of the protocol.
pub(crate) fn serve() -> Result<()> {
    let mut output = io::stdout().lock();
    for (index, line) in io::stdin().lock().lines().enumerate() {
        let place = || format!("request on line {}", index + 1);
        let request: Request = serde_json::from_str(&line?).with_context(place)?;
        let answer = suites::answer(&request).with_context(place)?;
        writeln!(output, "{}", serde_json::to_string(&answer)?)?;
    }
    Ok(())
}

fn seconds(text: &str) -> Result<Duration> {
    Ok(Duration::try_from_secs_f64(text.parse()?)?)
}
