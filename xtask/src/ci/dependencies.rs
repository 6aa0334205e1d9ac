//! Which crate may depend on which, as docs/dev/architecture.md lays down.

use anyhow::{Result, ensure};
use cargo_metadata::DependencyKind;

use super::Workspace;

/// Each library, and the workspace crates that it may use.
const LIBRARIES: [(&str, &[&str]); 9] = [
    ("sealwax-files", &[]),
    ("sig-core", &["sealwax-files"]),
    ("canon-cbor", &[]),
    ("canon-jcs", &[]),
    ("cose-thread", &["sig-core", "canon-cbor"]),
    (
        "myco-envelope",
        &["sig-core", "canon-cbor", "sealwax-files"],
    ),
    (
        "buds-receipt",
        &["sig-core", "canon-cbor", "canon-jcs", "sealwax-files"],
    ),
    ("sbo-wire", &["sig-core"]),
    ("tc-envelope", &["sig-core", "canon-jcs", "sealwax-files"]),
];
const PROGRAMS: [&str; 5] = [
    "sealwax",
    "sealwax-bind",
    "sealwax-js",
    "sealwax-py",
    "xtask",
];

/// It may use every library, but nothing that a front end is for.
pub(super) const ENGINE: &str = "sealwax-core";
const NOT_FOR_ENGINE: [&str; 4] = ["anstream", "clap", "getrandom", "libsqlite3-sys"];

/// Only `sig-core` may name one of these.
const CRYPTOGRAPHY: [&str; 16] = [
    "argon2",
    "aws-lc-rs",
    "blake2",
    "chacha20poly1305",
    "blake3",
    "curve25519-dalek",
    "ed25519-dalek",
    "k256",
    "openssl",
    "p256",
    "ring",
    "secp256k1",
    "sha1",
    "sha2",
    "sha3",
    "tiny-keccak",
];

/// What we are measured against stays in xtask/peers, and so out of `cargo test`.
const PEERS: [&str; 6] = [
    "canon-json",
    "cbor4ii",
    "ciborium",
    "coset",
    "serde_ipld_dagcbor",
    "serde_json_canonicalizer",
];

/// The features that compile C. `cargo test --workspace` turns on every feature but these.
pub(super) const BACK_ENDS: [&str; 2] = ["aws-lc-rs", "libsecp256k1"];

/// Someone who takes only `myco-envelope` compiles none of these.
const NOT_FOR_MYCO: [&str; 4] = ["k256", "serde_json", "canon-jcs", "libsqlite3-sys"];

pub(super) fn check(workspace: &Workspace) -> Result<()> {
    let mut faults = super::module_order::faults()?;
    for package in &workspace.metadata.packages {
        for dependency in &package.dependencies {
            let (from, to) = (package.name.as_str(), dependency.name.as_str());
            if let Some(rule) = broken_rule(from, to, dependency.kind) {
                faults.push(format!("{from} -> {to}: {rule}"));
            }
        }
    }
    for (package, forbidden) in [("myco-envelope", NOT_FOR_MYCO), (ENGINE, NOT_FOR_ENGINE)] {
        let tree = workspace.cargo(&format!("tree -p {package} --edges no-dev --prefix none"));
        for name in tree
            .read()?
            .lines()
            .filter_map(|line| line.split(' ').next())
        {
            if forbidden.contains(&name) {
                faults.push(format!("{package} compiles {name} by default"));
            }
        }
    }
    let tested = workspace
        .cargo("tree --workspace --depth 0 --format {p}:{f}")
        .read()?;
    for library in workspace.libraries() {
        let line = tested
            .lines()
            .find(|line| line.starts_with(&format!("{} ", library.name)));
        let on = line
            .and_then(|line| line.rsplit(':').next())
            .unwrap_or_default();
        for feature in library.features.keys() {
            let is_on = on.split(',').any(|it| it == feature);
            if is_on == BACK_ENDS.contains(&feature.as_str()) {
                let state = if is_on { "on" } else { "off" };
                faults.push(format!(
                    "{}/{feature} is {state} in `cargo test --workspace`",
                    library.name
                ));
            }
        }
    }
    ensure!(
        faults.is_empty(),
        "forbidden dependencies:\n{}",
        faults.join("\n")
    );
    Ok(())
}

fn broken_rule(from: &str, to: &str, kind: DependencyKind) -> Option<&'static str> {
    let allowed_for = |name| {
        LIBRARIES
            .iter()
            .find(|(library, _)| *library == name)
            .map(|(_, allowed)| allowed)
    };
    let in_workspace = allowed_for(to).is_some() || to == ENGINE || PROGRAMS.contains(&to);
    if PEERS.contains(&to) {
        Some("peers belong in xtask/peers")
    } else if CRYPTOGRAPHY.contains(&to)
        && from != "sig-core"
        && kind != DependencyKind::Development
    {
        Some("only sig-core names a cryptography library")
    } else if from == ENGINE || PROGRAMS.contains(&from) {
        None
    } else if let Some(allowed) = allowed_for(from) {
        (in_workspace && !allowed.contains(&to)).then_some("not a workspace crate that it may use")
    } else {
        Some("a new crate needs a line in the table of libraries")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn forbidden_edges_fail_and_the_others_pass() {
        for (from, to, forbidden) in [
            ("cose-thread", "canon-cbor", false),
            ("cose-thread", "thiserror", false),
            ("sig-core", "k256", false),
            ("sealwax", "sbo-wire", false),
            ("cose-thread", "myco-envelope", true),
            ("sbo-wire", "canon-jcs", true),
            ("sealwax-core", "sbo-wire", false),
            ("sbo-wire", "sealwax-core", true),
            ("sig-core", "sealwax", true),
            ("buds-receipt", "sha2", true),
            ("sealwax", "ed25519-dalek", true),
            ("xtask", "coset", true),
            ("sixth-protocol", "sig-core", true),
        ] {
            let rule = broken_rule(from, to, DependencyKind::Normal);
            assert_eq!(rule.is_some(), forbidden, "{from} -> {to}");
        }
    }
}
