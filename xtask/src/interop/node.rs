//! RFC 8785 writes numbers as ECMAScript does, so Node is the authority.

use std::io::Write;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use fastrand::Rng;

use super::random;

const DOUBLES: usize = 1_000_000;

pub(super) fn compare_doubles(rng: &mut Rng) -> Result<()> {
    let mut lines = Vec::new();
    for index in 0..DOUBLES {
        let double = random::double(rng);
        // Each spelling names the same double, so our reading is tested with our writing.
        let text = match index % 3 {
            0 => format!("{double:e}"),
            1 => format!("{double:.20E}"),
            _ => format!("{double:?}"),
        };
        let ours = canon_json::canonicalize(text.as_bytes())
            .with_context(|| format!("we refuse {text}"))?;
        write!(lines, "{:016x} ", double.to_bits())?;
        lines.extend(ours.as_bytes());
        lines.push(b'\n');
    }
    let mut node = Command::new("node")
        .args(["-e", include_str!("numbers.js")])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .context("cannot start `node`; is Node.js installed?")?;
    node.stdin
        .take()
        .context("no pipe to Node")?
        .write_all(&lines)?;
    let output = node.wait_with_output()?;
    ensure!(output.status.success(), "Node disagrees with our JSON");
    let compared: usize = str::from_utf8(&output.stdout)?.trim().parse()?;
    ensure!(
        compared == DOUBLES,
        "Node read {compared} of {DOUBLES} doubles"
    );
    println!("Node agrees on {compared} doubles");
    Ok(())
}
