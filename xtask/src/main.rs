//! Project tasks: run `cargo xtask --help`.

mod bench;
mod cache;
mod case;
mod ci;
mod conformance;
mod cross;
mod dist;
mod fuzz;
mod interop;
mod markdown;
mod project;
mod protocol;
mod python;
mod release;
mod suites;
mod vectors;

use std::process::ExitCode;

use clap::Parser;

/// Project tasks for sealwax.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Run the checks that CI runs; with --all, the slow rehearsals too
    Ci(ci::Args),
    /// Write vectors/, and check that it covers every rule and every code
    Vectors(vectors::Args),
    /// Test our libraries, or another implementation, against the vectors
    Conformance(conformance::Args),
    /// Check us against Python, Node, coset and libsecp256k1
    Interop(interop::Args),
    /// Answer the adapter protocol on standard input and output, with our libraries
    Adapter,
    /// Build the wheel, the npm package and the inspector page in target/dist/
    Dist(dist::Args),
    /// Measure us beside the peers
    Bench(bench::Args),
    /// Fuzz the parsers (needs cargo-fuzz)
    Fuzz(fuzz::Args),
}

fn main() -> ExitCode {
    let outcome = match Task::parse() {
        Task::Vectors(args) => vectors::run(&args),
        Task::Conformance(args) => conformance::run(&args),
        Task::Interop(args) => interop::run(&args),
        Task::Ci(args) => ci::run(&args),
        Task::Dist(args) => dist::run(&args),
        Task::Bench(args) => bench::run(&args),
        Task::Fuzz(args) => fuzz::run(&args),
        Task::Adapter => conformance::serve(),
    };
    if let Err(error) = outcome {
        eprintln!("error: {error:#}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}
