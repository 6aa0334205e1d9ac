//! The released command's files still open, and its answers still hold. See `../released/README.md`.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::support::{PUBLIC, hex, unhex};

/// JSON members whose text is for people, or is advice.
const WORDING: [&str; 4] = ["message", "hint", "field", "meaning"];

macro_rules! tables {
    ($($table:ident),*) => {
        const TABLES: &[&str] = &[$(stringify!($table)),*];
        $(#[test]
        fn $table() {
            let recorded = recorded(stringify!($table));
            let lines: Vec<_> = recorded.iter().map(|answer| answer.run.clone()).collect();
            assert!(lines == table(stringify!($table)), "the table has changed: record it again");
            replay(&recorded);
        })*
    };
}

tables!(
    keys, sign, verify, inspect, canon, request, stores, enrol, ledger, manual
);

#[test]
fn every_flag_is_still_accepted() {
    replay(&recorded("flags"));
}

#[test]
#[ignore = "rewrites the recording, and needs the released binary"]
fn record() {
    let binary = std::env::var_os("RELEASED_SEALWAX").expect("RELEASED_SEALWAX names the binary");
    let save = |name: &str, lines: Vec<String>| {
        let session = Session::new(&binary);
        let answers = lines.iter().map(|line| session.answer(line));
        let text: String = answers
            .inspect(|answer| assert!(name != "flags" || answer.status == 0, "{}", answer.run))
            .map(|answer| serde_json::to_string(&answer).unwrap() + "\n")
            .collect();
        fs::write(released(&format!("recorded/{name}.jsonl")), text).unwrap();
    };
    for name in TABLES {
        save(name, table(name));
    }
    save("flags", flags(binary.as_ref(), &[]));
}

#[test]
fn only_additions_and_rewording_are_let_through() {
    let (a, b) = (json!({"code": "a"}), json!({"code": "b"}));
    let old = json!({"n": 1, "none": null, "list": [1], "hint": "x", "warnings": [a]});
    for (name, value, is_allowed) in [
        ("added", Some(json!(1)), true),
        ("hint", Some(json!("y")), true),
        ("warnings", Some(json!([b, a])), true),
        ("n", Some(json!(2)), false),
        ("none", None, false),
        ("hint", Some(json!({"text": "x"})), false),
        ("list", Some(json!([1, 2])), false),
        ("warnings", Some(json!([b])), false),
    ] {
        let mut new = old.as_object().unwrap().clone();
        match value {
            Some(value) => new.insert(name.into(), value),
            None => new.remove(name),
        };
        let found = difference("", &old, &new.into());
        assert_eq!(found.is_none(), is_allowed, "{name}: {found:?}");
    }
}

/// What is held of one run.
#[derive(Serialize, Deserialize)]
struct Answer {
    run: String,
    status: i32,
    /// The codes in text for people.
    #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
    codes: BTreeSet<String>,
    #[serde(default, skip_serializing_if = "Value::is_null")]
    output: Value,
}

fn replay(recorded: &[Answer]) {
    let session = Session::new(env!("CARGO_BIN_EXE_sealwax"));
    let fault = |old: &Answer| {
        let new = session.answer(&old.run);
        let fault = difference("status", &old.status.into(), &new.status.into())
            .or_else(|| difference("output", &old.output, &new.output))
            .or_else(|| Some(format!("no [{}]", old.codes.difference(&new.codes).next()?)))?;
        Some(format!("sealwax {}\n    {fault}", old.run))
    };
    let faults: Vec<_> = recorded.iter().filter_map(fault).collect();
    assert!(!recorded.is_empty());
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

/// The first thing that a program written against `old` would miss in `new`.
fn difference(path: &str, old: &Value, new: &Value) -> Option<String> {
    let name = path.rsplit('.').next().unwrap();
    match (old, new) {
        (Value::Object(old), Value::Object(new)) => old.iter().find_map(|(name, old)| {
            let path = format!("{path}.{name}");
            match new.get(name) {
                Some(new) => difference(&path, old, new),
                None => Some(format!("{path} is missing")),
            }
        }),
        (Value::Array(old), Value::Array(new)) if name == "warnings" => {
            let mut rest = new.iter();
            old.iter()
                .find(|old| !rest.any(|new| difference("", old, new).is_none()))
                .map(|old| format!("{path} lacks {old}"))
        }
        (Value::Array(old), Value::Array(new)) if old.len() == new.len() => (0..old.len())
            .find_map(|index| difference(&format!("{path}.{index}"), &old[index], &new[index])),
        (Value::String(_), Value::String(_)) if WORDING.contains(&name) => None,
        // JSON that nests too deep to be parsed here, up to its text for people.
        (Value::String(old), Value::String(new)) if old.starts_with('{') && name == "output" => {
            let [old, new] = [old, new].map(|it| it.split(r#""message":"#).next());
            (old != new).then(|| format!("{path} was {old:?}, and is {new:?}"))
        }
        (Value::String(old), Value::String(new))
            if [old, new]
                .iter()
                .all(|it| it.starts_with("not canonical: ")) =>
        {
            None
        }
        _ => (old != new).then(|| format!("{path} was {old}, and is {new}")),
    }
}

/// A binary, and a copy of the released files for it to work in.
struct Session {
    binary: PathBuf,
    folder: tempfile::TempDir,
}

impl Session {
    fn new(binary: impl AsRef<Path>) -> Self {
        let folder = tempfile::tempdir().unwrap();
        copy(&released("files"), folder.path());
        let binary = binary.as_ref().into();
        Self { binary, folder }
    }

    fn answer(&self, line: &str) -> Answer {
        let (command, held) = line.split_once(" => ").unwrap_or((line, ""));
        let (command, source) = command.split_once(" < ").unwrap_or((command, ""));
        let path = |name: &str| self.folder.path().join(name);
        let stdin = match source.split_once(':') {
            Some((file, name)) => cases(file).find(|case| case.0 == name).unwrap().1,
            None if source.is_empty() => Vec::new(),
            None => fs::read(path(source)).unwrap(),
        };
        fs::write(path("stdin"), stdin).unwrap();
        let run = Command::new(&self.binary)
            .args(shlex::split(command).unwrap())
            .current_dir(self.folder.path())
            .env_remove("CLICOLOR_FORCE")
            .stdin(File::open(path("stdin")).unwrap())
            .output()
            .unwrap();
        let mut for_people = run.stderr;
        let output = match held {
            "" if command.ends_with("--help") => Value::Null,
            "" if !command.contains("--json") => {
                for_people.extend(run.stdout);
                Value::Null
            }
            "" | "json" => as_json(&run.stdout),
            "bytes" => as_bytes(&run.stdout),
            file if file.contains(".json") && !command.starts_with("canon") => {
                as_json(&fs::read(path(file)).unwrap())
            }
            file => as_bytes(&fs::read(path(file)).unwrap()),
        };
        Answer {
            run: line.into(),
            status: run.status.code().unwrap(),
            codes: codes(&String::from_utf8_lossy(&for_people)),
            output,
        }
    }
}

fn as_json(bytes: &[u8]) -> Value {
    let values = serde_json::Deserializer::from_slice(bytes).into_iter::<Value>();
    let values: Result<Value, _> = values.collect();
    values.unwrap_or_else(|_| as_bytes(bytes))
}

fn as_bytes(bytes: &[u8]) -> Value {
    str::from_utf8(bytes).map_or_else(|_| json!({"hex": hex(bytes)}), Value::from)
}

/// Each `[code]` that ends a line.
fn codes(text: &str) -> BTreeSet<String> {
    let is_code = |code: &&str| {
        code.starts_with(|c: char| c.is_ascii_lowercase())
            && code
                .bytes()
                .all(|b| matches!(b, b'a'..=b'z' | b'0'..=b'9' | b'-'))
    };
    text.lines()
        .filter_map(|line| Some(line.strip_suffix(']')?.rsplit_once(" [")?.1))
        .filter(is_code)
        .map(String::from)
        .collect()
}

fn released(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests/released")
        .join(name)
}

fn read(name: &str) -> String {
    fs::read_to_string(released(name)).unwrap()
}

fn copy(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        let to = to.join(entry.file_name());
        if entry.path().is_dir() {
            copy(&entry.path(), &to);
        } else {
            fs::write(&to, fs::read(entry.path()).unwrap()).unwrap();
            // Otherwise the umask would decide whether a key draws a warning.
            #[cfg(unix)]
            fs::set_permissions(to, std::os::unix::fs::PermissionsExt::from_mode(0o600)).unwrap();
        }
    }
}

fn recorded(name: &str) -> Vec<Answer> {
    let text = read(&format!("recorded/{name}.jsonl"));
    let answers = text.lines().map(serde_json::from_str);
    answers.map(Result::unwrap).collect()
}

/// The named inputs in a file of `files/cases`.
fn cases(file: &str) -> impl Iterator<Item = (String, Vec<u8>)> + use<> {
    let text = read(&format!("files/{file}"));
    let lines = text.lines().map(|line| line.split_once(' ').unwrap());
    let cases: Vec<_> = lines.map(|(name, hex)| (name.into(), unhex(hex))).collect();
    cases.into_iter()
}

fn table(name: &str) -> Vec<String> {
    read(&format!("table/{name}.txt"))
        .lines()
        .filter(|line| !line.is_empty() && !line.starts_with('#'))
        .flat_map(expand)
        .collect()
}

fn expand(line: &str) -> Vec<String> {
    if let Some((before, rest)) = line.split_once('{') {
        let (choices, after) = rest.split_once('}').unwrap();
        let each = |choice| expand(&format!("{before}{choice}{after}"));
        return choices.split(',').flat_map(each).collect();
    }
    let Some((before, rest)) = line.split_once(" << ") else {
        return vec![line.into()];
    };
    let (file, after) = rest.split_at(rest.find(' ').unwrap_or(rest.len()));
    let each = |(name, _)| format!("{before} < {file}:{name}{after}");
    cases(file).map(each).collect()
}

/// A line for each flag and listed value in the help of a subcommand and of those below it. An
/// unknown flag or value is refused before a `--help` that follows it is seen.
fn flags(binary: &Path, subcommand: &[&str]) -> Vec<String> {
    let help = Command::new(binary).args(subcommand).arg("-h").output();
    let help = String::from_utf8(help.unwrap().stdout).unwrap();
    let mut lines = Vec::new();
    for line in help.lines().map(str::trim).filter(|it| it.starts_with('-')) {
        let words: Vec<_> = line.split("  ").next().unwrap().split(' ').collect();
        let values = match (
            line.split_once("[possible values: "),
            words[words.len() - 1],
        ) {
            (Some((_, values)), _) => values.trim_end_matches(']'),
            (_, "<UUID>") => "550e8400-e29b-41d4-a716-446655440001",
            (_, "<MAJOR.MINOR>") => "1.0",
            (_, "<HEX>") => PUBLIC,
            (_, "<[UUID=]SEQNO:HASH>") => "1:AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA",
            (_, "VALUE>") => "Name:value",
            (_, word) if word.ends_with('>') => "1",
            _ => "",
        };
        for flag in words.iter().filter(|word| word.starts_with('-')) {
            let start = [subcommand, &[flag.trim_end_matches(',')]]
                .concat()
                .join(" ");
            lines.extend(values.split(", ").map(|it| format!("{start} {it} --help")));
        }
    }
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    for name in listed.map_while(|line| line.split_whitespace().next()) {
        if name != "help" {
            lines.extend(flags(binary, &[subcommand, &[name]].concat()));
        }
    }
    lines
}
