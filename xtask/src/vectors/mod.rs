//! `cargo xtask vectors`: writes each suite's folder under vectors/, or checks it for drift.

mod codes;
mod rules;

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use serde::Serialize;

use crate::case::{Case, CaseFile, FORMAT};
use crate::project;
use crate::suites::{self, Group, Suite};

/// The file in each suite's folder that lists its rules. All the others hold cases.
const RULES_FILE: &str = "rules.json";

/// A larger file is too much to review, and its group should be split.
const MAX_FILE_BYTES: usize = 64 * 1024;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Write nothing, and fail if the files differ from what would be written
    #[arg(long)]
    check: bool,
    /// Only this suite and the codes of its library (may be repeated)
    #[arg(long, value_name = "NAME")]
    suite: Vec<String>,
}

#[derive(Serialize)]
struct RulesFile {
    format: u32,
    suite: &'static str,
    rules: BTreeMap<&'static str, &'static str>,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let mut problems = Vec::new();
    let selected = suites::select(&args.suite)?;
    for suite in &selected {
        let groups = (suite.groups)();
        let cases: Vec<_> = groups.iter().flat_map(|(_, cases)| cases).collect();
        let (rules, count) = (suite.rules.len(), cases.len());
        println!("{:<12} {rules:>4} rules {count:>4} cases", suite.name);
        problems.extend(rules::problems(suite, &cases));
        let files = render(suite, groups)?;
        problems.extend(sync(&folder(suite), &files, args.check)?);
    }
    let libraries: Vec<_> = selected.iter().map(|suite| suite.library).collect();
    problems.extend(codes::problems(
        (!args.suite.is_empty()).then_some(&libraries),
    )?);
    for problem in &problems {
        eprintln!("{problem}");
    }
    ensure!(
        problems.is_empty(),
        "problems with the vectors: {}",
        problems.len()
    );
    Ok(())
}

/// The committed cases of `suite`.
pub(crate) fn load(suite: &Suite) -> Result<Vec<Case>> {
    let mut cases = Vec::new();
    for path in project::files(&folder(suite), "json")? {
        if !path.ends_with(RULES_FILE) {
            let file: CaseFile = project::read_json(&path)?;
            ensure!(
                file.format == FORMAT && file.suite == suite.name,
                "{} is not format {FORMAT} of the suite {}",
                path.display(),
                suite.name
            );
            cases.extend(file.cases);
        }
    }
    Ok(cases)
}

fn folder(suite: &Suite) -> PathBuf {
    project::root().join("vectors").join(suite.name)
}

/// The name and text of each of the suite's files.
fn render(suite: &Suite, groups: Vec<Group>) -> Result<BTreeMap<String, String>> {
    let rules = RulesFile {
        format: FORMAT,
        suite: suite.name,
        rules: suite.rules.iter().copied().collect(),
    };
    let mut files = BTreeMap::from([(
        RULES_FILE.into(),
        serde_json::to_string_pretty(&rules)? + "\n",
    )]);
    for (name, cases) in groups {
        let file = CaseFile {
            format: FORMAT,
            suite: suite.name.into(),
            cases,
        };
        let text = serde_json::to_string_pretty(&file)? + "\n";
        let earlier = files.insert(format!("{name}.json"), text);
        ensure!(
            earlier.is_none(),
            "{}: two files are named {name}",
            suite.name
        );
    }
    Ok(files)
}

/// Makes `folder` hold exactly `files`; or with `check`, says how it does not.
fn sync(folder: &Path, files: &BTreeMap<String, String>, check: bool) -> Result<Vec<String>> {
    let mut problems = Vec::new();
    let drift = |path: &Path, how| format!("{} {how}: run `cargo xtask vectors`", path.display());
    if folder.is_dir() {
        for path in project::files(folder, "json")? {
            if files.keys().any(|name| folder.join(name) == path) {
                continue;
            }
            if check {
                problems.push(drift(&path, "belongs to no group"));
            } else {
                fs::remove_file(path)?;
            }
        }
    }
    for (name, text) in files {
        let path = folder.join(name);
        if text.len() > MAX_FILE_BYTES {
            problems.push(format!(
                "{} is over {MAX_FILE_BYTES} bytes: split its group",
                path.display()
            ));
        }
        if fs::read(&path).is_ok_and(|found| found == text.as_bytes()) {
            continue;
        }
        if check {
            problems.push(drift(&path, "is out of date"));
        } else {
            fs::create_dir_all(folder)?;
            fs::write(path, text)?;
        }
    }
    Ok(problems)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn checking_finds_drift_and_only_writing_mends_it() -> Result<()> {
        let scratch = tempfile::tempdir()?;
        let folder = scratch.path();
        let files = ["changed.json", "missing.json"].map(|name| (name.into(), "{}".into()));
        let files = BTreeMap::from(files);
        fs::write(folder.join("changed.json"), "[]")?;
        fs::write(folder.join("stale.json"), "{}")?;
        assert_eq!(sync(folder, &files, true)?.len(), 3);
        assert_eq!(sync(folder, &files, true)?.len(), 3);
        assert!(sync(folder, &files, false)?.is_empty());
        assert!(sync(folder, &files, true)?.is_empty());
        Ok(())
    }
}
