//! `sealwax completions`

use clap::CommandFactory;

use crate::failure::Result;
use crate::output;

/// Print a completion script for a shell
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  sealwax completions bash > ~/.local/share/bash-completion/completions/sealwax
  sealwax completions fish > ~/.config/fish/completions/sealwax.fish")]
pub(crate) struct Args {
    /// The shell to complete for
    shell: clap_complete::Shell,
}

pub(crate) fn run(args: &Args) -> Result {
    // Through a buffer, because the generator panics on a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(
        args.shell,
        &mut crate::Cli::command(),
        "sealwax",
        &mut script,
    );
    output::print(script)
}
