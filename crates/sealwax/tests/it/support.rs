//! Running the binary in a scratch folder.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{fs, thread};

use serde_json::Value;

/// Test 1 of RFC 8032, section 7.1, which is also the key in `vectors/samples`.
pub(crate) const SEED: &str = "9d61b19deffd5a60ba844af492ec2cc44449c5697b326919703bac031cae7f60";
pub(crate) const PUBLIC: &str = "d75a980182b10ab7d54bfed3c964073a0ee172f3daa62325af021a68f707511a";
/// Test 2.
pub(crate) const OTHER_SEED: &str =
    "4ccd089b28ff96da9db6c346ec114e0f5b8a319f35aba624da8cf6ed4fb8a6fb";
pub(crate) const OTHER_PUBLIC: &str =
    "3d4017c3e843895a92b70aa74d1b7ebc9c982ccf2ec4968cc0cd55f12af4660c";

/// The working folder of the commands that it runs. It starts with `test.key` and `other.key`.
pub(crate) struct Scratch(tempfile::TempDir);

impl Scratch {
    pub(crate) fn new() -> Self {
        let scratch = Self(tempfile::tempdir().unwrap());
        scratch.write("test.key", SEED);
        scratch.write("other.key", OTHER_SEED);
        scratch
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
        // A secret key that others can read draws a warning.
        self.set_mode(name, 0o600);
    }

    pub(crate) fn set_mode(&self, name: &str, mode: u32) {
        #[cfg(unix)]
        fs::set_permissions(
            self.path(name),
            std::os::unix::fs::PermissionsExt::from_mode(mode),
        )
        .unwrap();
    }

    pub(crate) fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// The format's sample, signed with `test.key`.
    pub(crate) fn signed(&self, format: &str) -> Vec<u8> {
        self.run(&format!("sign {format} --key test.key"), sample(format))
            .exits(0)
            .stdout
    }

    /// `verify --json` under the public half of `test.key`.
    pub(crate) fn verify(&self, flags: &str, stdin: impl AsRef<[u8]>) -> Outcome {
        self.run(&format!("verify --json --pubkey {PUBLIC} {flags}"), stdin)
    }

    /// The binary, with all three streams piped.
    pub(crate) fn command(&self, args: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_sealwax"));
        command.args(args).current_dir(self.0.path());
        command.env_remove("NO_COLOR").env_remove("CLICOLOR_FORCE");
        command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
    }

    /// Runs `sealwax` with the words of `line` as its arguments.
    pub(crate) fn run(&self, line: &str, stdin: impl AsRef<[u8]>) -> Outcome {
        self.run_args(&line.split_whitespace().collect::<Vec<_>>(), stdin)
    }

    pub(crate) fn run_args(&self, args: &[&str], stdin: impl AsRef<[u8]>) -> Outcome {
        let mut child = self.command(args).spawn().unwrap();
        let (mut pipe, stdin) = (child.stdin.take().unwrap(), stdin.as_ref());
        let output = thread::scope(|scope| {
            // A command that refuses early closes the pipe, which is no fault.
            scope.spawn(move || pipe.write_all(stdin));
            child.wait_with_output().unwrap()
        });
        let stderr = String::from_utf8(output.stderr).unwrap();
        assert!(!stderr.contains("panicked"), "{args:?}: {stderr}");
        Outcome {
            code: output.status.code().unwrap(),
            stdout: output.stdout,
            stderr,
        }
    }
}

pub(crate) struct Outcome {
    pub(crate) code: i32,
    pub(crate) stdout: Vec<u8>,
    pub(crate) stderr: String,
}

impl Outcome {
    #[track_caller]
    pub(crate) fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, code, "{}", self.everything());
        self
    }

    /// Asserts that either stream holds `text`.
    #[track_caller]
    pub(crate) fn says(self, text: &str) -> Self {
        assert!(
            self.everything().contains(text),
            "no {text:?} in {}",
            self.everything()
        );
        self
    }

    #[track_caller]
    pub(crate) fn never_says(self, text: &str) -> Self {
        assert!(
            !self.everything().contains(text),
            "{text:?} in {}",
            self.everything()
        );
        self
    }

    pub(crate) fn text(&self) -> &str {
        str::from_utf8(&self.stdout).unwrap()
    }

    #[track_caller]
    pub(crate) fn json(&self) -> Value {
        serde_json::from_slice(&self.stdout).unwrap()
    }

    #[track_caller]
    pub(crate) fn json_lines(&self) -> Vec<Value> {
        self.text()
            .lines()
            .map(|line| serde_json::from_str(line).unwrap())
            .collect()
    }

    fn everything(&self) -> String {
        format!("{}\n{}", String::from_utf8_lossy(&self.stdout), self.stderr)
    }
}

/// A file under `vectors/`.
pub(crate) fn vector(name: &str) -> Vec<u8> {
    fs::read(
        Path::new(env!("CARGO_MANIFEST_DIR"))
            .join("../../vectors")
            .join(name),
    )
    .unwrap()
}

pub(crate) const FORMATS: [&str; 5] = ["thread", "myco", "buds", "sbo", "tc"];

/// The unsigned input for a format in `vectors/samples`.
pub(crate) fn sample(format: &str) -> String {
    let extension = if format == "sbo" { "txt" } else { "json" };
    String::from_utf8(vector(&format!("samples/{format}.{extension}"))).unwrap()
}

/// `text` with the first `old` replaced, which must be there.
#[track_caller]
pub(crate) fn edited(text: &str, old: &str, new: &str) -> String {
    assert!(text.contains(old), "no {old:?} in {text}");
    text.replacen(old, new, 1)
}

pub(crate) fn hex(bytes: &[u8]) -> String {
    data_encoding::HEXLOWER.encode(bytes)
}

/// One list of cases from `vectors/interop/FORMAT.json`.
pub(crate) fn interop(format: &str, list: &str) -> Vec<Value> {
    let file: Value = serde_json::from_slice(&vector(&format!("interop/{format}.json"))).unwrap();
    let cases = file[list].as_array().unwrap().clone();
    assert!(!cases.is_empty());
    cases
}

pub(crate) fn unhex(text: &str) -> Vec<u8> {
    data_encoding::HEXLOWER
        .decode(text.trim().as_bytes())
        .unwrap()
}

/// `text` as editors and shells save it, each with a name.
pub(crate) fn saved_forms(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let windows = format!("{}\r\n", text.trim_end().replace('\n', "\r\n"));
    let marked = format!("\u{feff}{windows}");
    vec![
        ("clean", text.into()),
        ("blank lines", format!("\n\n{text}\n \n\n").into()),
        ("CRLF", windows.clone().into()),
        ("UTF-8 mark", marked.clone().into()),
        (
            "UTF-16LE",
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        ),
        (
            "UTF-16BE",
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        ),
        (
            "UTF-16LE unmarked",
            windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        ),
    ]
}
