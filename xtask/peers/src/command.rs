//! Running the real command, and reading its time and peak memory.

use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use tempfile::TempDir;

use crate::measure::Seconds;

/// The `sealwax` binary, and a scratch folder to run it in.
pub struct Sealwax {
    binary: PathBuf,
    folder: TempDir,
}

pub struct Run {
    pub time: Seconds,
    pub mebibytes: f64,
    pub exit: Option<i32>,
}

impl Sealwax {
    pub fn new(binary: String) -> Result<Self> {
        Ok(Self {
            binary: fs::canonicalize(binary)?,
            folder: TempDir::new()?,
        })
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> Result<()> {
        Ok(fs::write(self.path(name), content)?)
    }

    /// Runs a line of shell in which `sealwax` is the command, under a memory cap of 512 MiB.
    /// Its output goes to the files `stdout` and `stderr`.
    pub fn run(&self, line: &str) -> Result<Run> {
        self.run_within(512, line)
    }

    /// As [`run`](Self::run), with this many MiB of address space.
    pub fn run_within(&self, mebibytes: usize, line: &str) -> Result<Run> {
        let cap = mebibytes << 10;
        // GNU time forks from a small process, so our own memory is not counted as the command's.
        let script = format!(
            r#"ulimit -v {cap}; sealwax() {{ /usr/bin/time -q -o peak -f %M "$0" "$@"; }}; {line}"#
        );
        let mut shell = Command::new("sh");
        shell
            .args(["-c", &script])
            .arg(&self.binary)
            .current_dir(&self.folder);
        shell
            .stdout(File::create(self.path("stdout"))?)
            .stderr(File::create(self.path("stderr"))?);
        let started = Instant::now();
        let exit = shell.status()?.code();
        let time = Seconds(started.elapsed().as_secs_f64());
        let peak = fs::read_to_string(self.path("peak")).context("GNU time is needed")?;
        Ok(Run {
            time,
            mebibytes: peak.trim().parse::<f64>()? / 1024.0,
            exit,
        })
    }

    /// The time until the command has written `first` lines, and the time for each later one.
    pub fn time_lines(&self, arguments: &[&str], first: usize) -> Result<(Seconds, Seconds)> {
        let mut command = Command::new(&self.binary);
        command.args(arguments).current_dir(&self.folder);
        let mut child = command
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()?;
        let mut lines =
            BufReader::with_capacity(1 << 16, child.stdout.take().context("no output")?)
                .split(b'\n');
        let start = Seconds::of(|| lines.by_ref().take(first).count());
        let mut count = 0;
        let rest = Seconds::of(|| count = lines.count());
        ensure!(child.wait()?.success(), "{arguments:?} failed");
        Ok((start, rest.per(count)))
    }

    pub fn succeed(&self, line: &str) -> Result<Run> {
        let run = self.run(line)?;
        ensure!(
            run.exit == Some(0),
            "`{line}` failed: {}",
            self.read("stderr")?
        );
        Ok(run)
    }

    pub fn read(&self, name: &str) -> Result<String> {
        Ok(String::from_utf8_lossy(&fs::read(self.path(name))?).into_owned())
    }
}
