//! `sealwax man`

use std::fs;
use std::path::PathBuf;

use clap::CommandFactory;

use crate::failure::Result;
use crate::output;

/// Print the man page, or write one for every subcommand
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  sealwax man | man -l -
  sealwax man --dir ~/.local/share/man/man1")]
pub(crate) struct Args {
    /// Write sealwax.1, sealwax-verify.1 and the rest into this folder
    #[arg(long, value_name = "FOLDER")]
    dir: Option<PathBuf>,
}

pub(crate) fn run(args: &Args) -> Result {
    let command = crate::Cli::command();
    if let Some(folder) = &args.dir {
        return fs::create_dir_all(folder)
            .and_then(|()| clap_mangen::generate_to(command, folder))
            .map_err(|error| output::unwritable(folder, &error));
    }
    let mut page = Vec::new();
    clap_mangen::Man::new(command).render(&mut page)?;
    output::print(page)
}
