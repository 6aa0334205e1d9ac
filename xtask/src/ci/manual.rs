//! Runs the `sh` blocks of the README and the manual as a reader would paste them, from the top of
//! the checkout. A `text` block straight after one is its output, where `…` stands for anything.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use xshell::cmd;

use super::Workspace;
use crate::{markdown, project};

/// Parts the output of one block from that of the next.
const SEPARATOR: &str = "--- the next block ---";
/// These two tell the reader how to get the command. The other pages take it for granted.
const WITHOUT_COMMAND: [&str; 2] = ["README.md", "docs/tutorial.md"];

pub(super) fn run_readme(workspace: &Workspace) -> Result<()> {
    let ran = run_page(workspace, Path::new("README.md"))?;
    ensure!(ran, "the README has no commands");
    Ok(())
}

pub(super) fn run_pages(workspace: &Workspace) -> Result<()> {
    let shell = &workspace.shell;
    let pages = cmd!(
        shell,
        "git ls-files --cached --others --exclude-standard *.md"
    )
    .read()?;
    let pages: Vec<_> = pages.lines().map(Path::new).collect();
    let broken = pages
        .iter()
        .map(|page| markdown::broken_links(&project::root().join(page)));
    let broken = broken.collect::<Result<Vec<_>>>()?.concat();
    ensure!(broken.is_empty(), "broken links:\n{}", broken.join("\n"));

    // The pages are run as in a plain checkout, which has its programs in target/.
    workspace.run("build --quiet -p sealwax --target-dir target")?;
    for page in pages
        .into_iter()
        .filter(|page| *page != Path::new("README.md"))
    {
        run_page(workspace, page)?;
    }
    Ok(())
}

fn run_page(workspace: &Workspace, page: &Path) -> Result<bool> {
    let (script, outputs) = script(&project::read(&project::root().join(page))?);
    if outputs.is_empty() {
        return Ok(false);
    }
    eprintln!("--- {}", page.display());
    let shell = &workspace.shell;
    let mut path: Vec<PathBuf> =
        std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default()).collect();
    if !WITHOUT_COMMAND.iter().any(|it| page == Path::new(it)) {
        path.insert(0, project::root().join("target/debug"));
    }
    let checkout = || cmd!(shell, "git status --porcelain").quiet().read();
    let (before, scratch) = (checkout()?, shell.create_temp_dir()?);
    // A project that a page makes is built like ours, and so finds its dependencies built.
    project::share_profile(shell, scratch.path())?;
    // `-u` refuses any variable that the page did not set. `mktemp` heeds TMPDIR, so all is cleared away.
    let ran = cmd!(
        shell,
        "env -u TMP -u TEMP -u CARGO_TARGET_DIR bash -euo pipefail -c {script}"
    )
    .env("PATH", std::env::join_paths(path)?)
    .env("TMPDIR", scratch.path())
    .quiet()
    .ignore_status()
    .output()
    .context("bash is needed")?;
    let printed = String::from_utf8_lossy(&ran.stdout);
    print!("{}", printed.replace(&format!("{SEPARATOR}\n"), ""));
    ensure!(
        ran.status.success(),
        "a command in {} failed",
        page.display()
    );
    for (wanted, found) in outputs.iter().zip(printed.split(SEPARATOR)) {
        if let Some(wanted) = wanted {
            ensure!(
                fits(wanted.trim(), found.trim()),
                "{} shows\n{wanted}but the output is\n{found}",
                page.display()
            );
        }
    }
    ensure!(
        checkout()? == before,
        "{} left a file in the checkout",
        page.display()
    );
    Ok(true)
}

/// The page's blocks as one script, and the output that it shows for each. A block with an output
/// is judged by that alone, so it may show a failure.
fn script(page: &str) -> (String, Vec<Option<String>>) {
    let (mut script, mut outputs) = (String::from("exec 2>&1\n"), Vec::new());
    let mut blocks = markdown::split(page).0.into_iter().peekable();
    while let Some(block) = blocks.find(|it| it.language == "sh") {
        let output = blocks.next_if(|it| it.language == "text" && it.follows_block);
        let stops = if output.is_some() { "+e" } else { "-e" };
        script += &format!("set {stops}\n{}echo '{SEPARATOR}'\n", block.body);
        outputs.push(output.map(|it| it.body));
    }
    (script, outputs)
}

fn fits(pattern: &str, text: &str) -> bool {
    let Some((start, rest)) = pattern.split_once('…') else {
        return pattern == text;
    };
    text.strip_prefix(start).is_some_and(|text| {
        (0..=text.len()).any(|at| text.get(at..).is_some_and(|it| fits(rest, it)))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_text_straight_after_a_block_is_its_output() {
        let (_, outputs) =
            script("```sh\na\n```\n\n```text\nb\n```\n```sh\nc\n```\nprose\n```text\nd\n```\n");
        assert_eq!(outputs, [Some("b\n".into()), None]);
    }

    #[test]
    fn an_ellipsis_stands_for_anything_and_nothing_else_does() {
        assert!(fits("key …\nok…", "key é1\nok"));
        assert!(!fits("key …\nok", "key 1\nok!") && !fits("valid…", "invalid"));
    }
}
