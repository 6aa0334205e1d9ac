//! Real tools write random bytes down, and the engine reads back those bytes or refuses.

use anyhow::{Result, ensure};
use fastrand::Rng;
use sealwax_core::Message;
use xshell::cmd;

use crate::project;

const FILES: usize = 120;

/// Each is given one file, and says whether everything that it writes must be read.
const DUMPS: &[(&str, bool)] = &[
    ("xxd", true),
    ("xxd -g1", true),
    ("xxd -u -c8", true),
    ("xxd -g4", false),
    ("xxd -a", true),
    ("xxd -d", true),
    ("xxd -i", true),
    ("xxd -p", true),
    ("xxd -e", false),
    ("xxd -b", false),
    ("hexdump -C", true),
    ("hexdump -Cv", true),
    ("hexdump", false),
    ("hexdump -b", false),
    ("od -t x1 -v", true),
    ("od -A x -t x1z -v", true),
    ("od -A d -t x1 -v", true),
    ("od -A n -t x1 -v", true),
    ("od -t x1", false),
    ("od -A x -t x1z", false),
    ("od -A d -t x1", false),
    ("od -A n -t x1", false),
    ("od", false),
    ("od -x", false),
    ("od -t x4", false),
    ("od -t u1", false),
    ("od -b", false),
];

/// Expressions of the bytes `b`.
const PYTHON: &[(&str, bool)] = &[
    ("repr(b)", true),
    ("repr(bytearray(b))", true),
    ("repr(list(b))", true),
    ("repr(b.hex())", true),
    ("b.hex(' ')", true),
    ("__import__('json').dumps(list(b), indent=2)", true),
];
const NODE: &[(&str, bool)] = &[
    ("util.inspect(b)", false),
    ("JSON.stringify(b)", true),
    ("util.inspect(b.toJSON())", false),
    ("util.inspect(new Uint8Array(b))", false),
    (
        "util.inspect(new Uint8Array(b), {maxArrayLength: null})",
        true,
    ),
];

pub(super) fn read_back(rng: &mut Rng) -> Result<()> {
    let shell = project::shell()?;
    let folder = shell.create_temp_dir()?;
    shell.change_dir(folder.path());
    let files: Vec<_> = (0..FILES).map(|_| random_bytes(rng)).collect();
    let names: Vec<_> = (0..FILES).map(|number| format!("file{number}")).collect();
    for (name, bytes) in names.iter().zip(&files) {
        shell.write_file(name, bytes)?;
    }
    // Each script writes the text for each file, and a zero byte after it.
    let dumps = DUMPS.iter().map(|(tool, all)| {
        (
            tool,
            all,
            ["sh", "-ec"],
            format!("shift; for f; do {tool} $f; printf '\\0'; done"),
        )
    });
    let python = PYTHON.iter().map(|(text, all)| (text, all, ["python3", "-c"], format!("import sys\nfor f in sys.argv[3:]: b = open(f, 'rb').read(); print({text}, end='\\0')")));
    let node = NODE.iter().map(|(text, all)| (text, all, ["node", "-e"], format!("for (const f of process.argv.slice(3)) {{ const b = fs.readFileSync(f); process.stdout.write({text} + '\\0') }}")));
    let (mut read, mut refused) = (0, 0);
    for (tool, must_read, [program, flag], script) in dumps.chain(python).chain(node) {
        let names = &names;
        let output = cmd!(shell, "{program} {flag} {script} one two {names...}")
            .quiet()
            .read()?;
        let texts: Vec<_> = output.split_terminator('\0').collect();
        ensure!(texts.len() == FILES, "{tool} wrote {} texts", texts.len());
        for (text, bytes) in texts.iter().zip(&files) {
            match Message::read(text.as_bytes()) {
                Ok(message) => {
                    ensure!(message.bytes() == bytes, "{tool} is misread:\n{text}");
                    read += 1;
                }
                Err(error) => {
                    ensure!(!must_read, "{tool} is refused: {error}\n{text}");
                    refused += 1;
                }
            }
        }
    }
    println!("Of the tools' texts, {read} are read exactly and {refused} refused");
    Ok(())
}

/// Runs of one byte, which dumps fold, and of digits and letters, which look like their hex.
fn random_bytes(rng: &mut Rng) -> Vec<u8> {
    let mut bytes = Vec::new();
    for _ in 0..rng.usize(1..5) {
        let (kind, repeated) = (rng.u8(..5), rng.u8(..) * rng.u8(..2));
        bytes.extend((0..rng.usize(1..70)).map(|_| match kind {
            0 => repeated,
            1 => *rng.choice(b"0123456789abcdef  |<>*#'\"\\").unwrap_or(&0),
            2 => rng.u8(..100),
            _ => rng.u8(..),
        }));
    }
    bytes
}
