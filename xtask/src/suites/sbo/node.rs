//! The suite `sbo-node`: the object hash, proofs and upstream's keyring.

use sbo_wire::proof::{self, StateRoot};
use sbo_wire::{Unverified, Warning};
use serde_json::{Value, json};
use sig_core::sha256;

use super::message::Message;
use crate::suites::support::{Answer, Case, Data, Outcome, Request, Suite, ed25519, hex};

#[rustfmt::skip]
pub(in crate::suites) const SUITE: Suite = Suite {
    name: "sbo-node",
    library: "sbo-wire",
    rules: &[
        ("sbo-node.object-hash", "The object hash is the SHA-256 of the whole message, less any unknown header."),
        ("sbo-node.defaults", "Creator defaults to the signer's key, and Owner to the creator."),
        ("sbo-node.form", "A proof is its headers, a blank line, one line of steps, any message, and perhaps one more line feed."),
        ("sbo-node.steps", "From the object hash up, each step's hash is the SHA-256 of its children as compact sorted JSON, and the last is State-Root."),
        ("sbo-node.place", "The segments are the parts of Path and then Id. Creator comes before Id if, and only if, the verifier names the creator layout."),
        ("sbo-node.moved", "A message about another place than the proof's is valid, with a warning."),
        ("sbo-node.absence", "A proof of absence follows the path to a node that lacks its next part. The empty state's root is zeros. The creator layout proves no absence."),
        ("sbo-node.object", "A message in a proof has the object hash, and is valid. When keys are given, a proof that an object exists holds its message; otherwise one without it has a warning."),
        ("sbo-node.root", "State-Root is the verifier's. With none there is a warning, and any keys that are given must have signed a message in the proof."),
        ("sbo-node.keyring", "Upstream's keyring.json has version 1, and an object of keys by alias."),
    ],
    groups: || vec![("objects", objects()), ("proofs", proofs()), ("keyrings", keyrings())],
    // Only a signer is warned of the first, and nobody of the second.
    beyond_vectors: &["refused-by-node", "creator-segment"],
    write: crate::suites::support::unsupported,
    verify,
};

fn verify(request: &Request) -> Outcome {
    let trust = &mut super::trust(request)?;
    Ok(match request.option::<String>("kind")?.as_deref() {
        Some("keyring") => {
            let keys = sbo_wire::read_keyring(request.data())?
                .map(|entry| entry.map(|(alias, key)| (alias, key.to_string())));
            Answer::valid([]).result("keys", keys.collect::<Result<Value, _>>()?)
        }
        Some("message") => {
            let message = Unverified::parse(request.data())?.verify_trusted(trust)?;
            Answer::valid(message.warnings().iter().map(Warning::code))
                .result("object_hash", message.object_hash().to_string())
                .result("creator", message.creator_or_signer().to_string())
                .result("owner", message.owner_or_creator().to_string())
        }
        _ => {
            let layout = request
                .option::<String>("proof_layout")?
                .map(|it| it.parse())
                .transpose()?;
            let proof =
                proof::Unverified::parse(request.data())?.with_layout(layout.unwrap_or_default());
            let proven = match request.option::<String>("state_root")? {
                Some(root) => proof.verify(&root.parse::<StateRoot>()?, trust),
                None => proof.verify_unpinned(trust),
            }?;
            Answer::valid(proven.warnings().iter().map(Warning::code))
                .result("exists", proven.object_hash().is_some())
        }
    })
}

#[rustfmt::skip]
fn objects() -> Vec<Case> {
    let signer = format!("ed25519:{}", ed25519(1).public_key());
    let case = |name, rule, message: Message| {
        Case::valid(name, rule).option("kind", "message").result("object_hash", hex(sha256(&message.bytes()))).message(message.text())
    };
    let owned = |name, message, creator: &str, owner: &str| case(name, "sbo-node.defaults", message).result("creator", creator).result("owner", owner);
    vec![
        case("post", "sbo-node.object-hash", Message::post()),
        case("delete", "sbo-node.object-hash", Message::delete().later_dialect()),
        case("unknown-header", "sbo-node.object-hash", Message::post()).message(Message::post().text().replace("Signature:", "Note: x\nSignature:")).warns("unknown-header"),
        owned("neither", Message::post(), &signer, &signer),
        owned("creator", Message::post().and("Creator: ada"), "ada", "ada"),
        owned("owner", Message::post().and("Owner: bob"), &signer, "bob"),
    ]
}

/// A proof whose root is right for its steps, whatever else is wrong with it.
#[derive(Clone)]
struct Proof {
    id: &'static str,
    /// Each step's segment, and its one sibling.
    steps: Vec<(Option<&'static str>, &'static str)>,
    leaf: Option<[u8; 32]>,
    object: Option<String>,
}

impl Proof {
    fn of(message: String) -> Self {
        let steps = vec![(Some("art"), "sys"), (Some("dusk"), "dawn")];
        Self {
            id: "dusk",
            steps,
            leaf: Some(sha256(message.as_bytes())),
            object: Some(message),
        }
    }

    fn absence(id: &'static str, steps: &[(Option<&'static str>, &'static str)]) -> Self {
        Self {
            id,
            steps: steps.into(),
            leaf: None,
            object: None,
        }
    }

    fn root(&self) -> String {
        hex(self.steps.iter().rev().fold(
            self.leaf.unwrap_or_default(),
            |below, (segment, sibling)| {
                let mut children: Vec<_> = segment
                    .map(|name| (name, below))
                    .into_iter()
                    .chain([(*sibling, [9; 32])])
                    .collect();
                children.sort();
                let members: Vec<_> = children
                    .iter()
                    .map(|(name, hash)| format!(r#""{name}":"sha256:{}""#, hex(hash)))
                    .collect();
                sha256(format!(r#"{{"children":{{{}}}}}"#, members.join(",")).as_bytes())
            },
        ))
    }

    fn text(&self) -> String {
        let step = |(segment, sibling): &(Option<&str>, &str)| {
            format!(
                r#"{{"segment":{},"siblings":{{"{sibling}":"sha256:{}"}}}}"#,
                json!(segment),
                hex([9; 32])
            )
        };
        let steps: Vec<_> = self.steps.iter().map(step).collect();
        format!(
            "SBOQ-Version: 0.2\nPath: /art/\nId: {}\nCreator: ada\nBlock: 7\nState-Root: {}\nObject-Hash: {}\nProof-Format: trie\nProof-Length: {}\n{}\n[{}]\n{}",
            self.id,
            self.root(),
            self.leaf.map_or("null".into(), hex),
            steps.len(),
            self.object
                .as_ref()
                .map(|it| format!("Object-Length: {}\n", it.len()))
                .unwrap_or_default(),
            steps.join(","),
            self.object.as_deref().unwrap_or_default(),
        )
    }

    fn pinned(&self, case: Case) -> Case {
        case.option("state_root", self.root()).message(self.text())
    }
}

#[rustfmt::skip]
fn proofs() -> Vec<Case> {
    let good = Proof::of(Message::post().text());
    let (bare, absent) = (Proof { object: None, ..good.clone() }, Proof::absence("noon", &[(Some("art"), "sys"), (None, "dusk")]));
    let older = Proof { steps: vec![(Some("art"), "sys"), (Some("ada"), "bob"), (Some("dusk"), "dawn")], ..good.clone() };
    let one_step = Proof::absence("noon", &[(None, "sys")]);
    let empty_state = one_step.text().replace(&one_step.root(), &"0".repeat(64)).replace(&format!(r#""sys":"sha256:{}""#, hex([9; 32])), "");
    let valid = |name, rule, proof: &Proof| proof.pinned(Case::valid(name, rule)).result("exists", proof.leaf.is_some());
    let refused = |name, rule, code, proof: &Proof| proof.pinned(Case::invalid(name, rule, code));
    let edited = |name, rule, code, from: &str, to| refused(name, rule, code, &good).message(good.text().replacen(from, to, 1));
    let misplaced = |name, rule, proof: Proof| refused(name, rule, "path-mismatch", &proof);
    vec![
        valid("with-message", "sbo-node.form sbo-node.steps sbo-node.object", &good).pinned(&ed25519(1)),
        valid("without-message", "sbo-node.form sbo-node.object", &bare).warns("may-be-folder"),
        valid("one-more-line-feed", "sbo-node.form", &good).message(good.text() + "\n"),
        valid("absent-object", "sbo-node.absence", &absent),
        valid("absent-collection", "sbo-node.absence", &one_step),
        valid("absent-under-keys", "sbo-node.absence", &absent).pinned(&ed25519(1)),
        valid("empty-state", "sbo-node.absence", &absent).option("state_root", "0".repeat(64)).message(empty_state),
        valid("creator-layout", "sbo-node.place", &older).option("proof_layout", "creator"),
        valid("message-about-another", "sbo-node.moved", &Proof::of(Message::post().set("ID", "noon").text())).warns("object-moved"),
        misplaced("creator-segment", "sbo-node.place", older.clone()).note("The creator could be a folder."),
        misplaced("path-proof-in-creator-layout", "sbo-node.place", good.clone()).option("proof_layout", "creator"),
        misplaced("absent-in-creator-layout", "sbo-node.absence", absent.clone()).option("proof_layout", "creator"),
        refused("message-cut-off", "sbo-node.object", "nothing-signed", &bare).pinned(&ed25519(1)),
        Case::valid("no-state-root", "sbo-node.root").message(good.text()).warns("unpinned-state-root"),
        Case::invalid("nothing-signed", "sbo-node.root", "nothing-signed").pinned(&ed25519(1)).message(absent.text()),
        refused("other-state", "sbo-node.root", "state-root-mismatch", &good).option("state_root", absent.root()),
        refused("two-more-line-feeds", "sbo-node.form", "trailing-bytes", &good).message(good.text() + "\n\n"),
        edited("other-version", "sbo-node.form", "malformed-proof", "0.2", "0.3"),
        edited("wrong-step-count", "sbo-node.form", "malformed-proof", "Proof-Length: 2", "Proof-Length: 3"),
        edited("wrong-object-length", "sbo-node.form", "malformed-proof", "Object-Length: ", "Object-Length: 1"),
        edited("id-twice", "sbo-node.form", "duplicate-header", "Block", "Id: noon\nBlock"),
        edited("segment-among-siblings", "sbo-node.steps", "malformed-proof", "\"dawn\"", "\"dusk\""),
        edited("sibling-renamed", "sbo-node.steps", "proof-mismatch", "\"dawn\"", "\"noon\""),
        refused("null-segment-inside", "sbo-node.steps", "malformed-proof", &Proof::absence("noon", &[(None, "sys"), (None, "dusk")])),
        misplaced("id-edited", "sbo-node.place", Proof { id: "noon", ..bare.clone() }).note("Upstream accepts it."),
        misplaced("creator-segment-without-message", "sbo-node.place", Proof { object: None, ..older }),
        misplaced("steps-stop-early", "sbo-node.place", Proof { steps: vec![(Some("art"), "sys")], ..bare }),
        misplaced("absent-but-a-sibling", "sbo-node.absence", Proof { id: "dusk", ..absent }),
        misplaced("absent-elsewhere", "sbo-node.absence", Proof::absence("noon", &[(Some("sys"), "art"), (None, "dusk")])),
        misplaced("absent-below-the-object", "sbo-node.absence", Proof::absence("dusk", &[(Some("art"), "sys"), (Some("dusk"), "dawn"), (None, "x")])),
        refused("another-version-of-the-object", "sbo-node.object", "proof-mismatch", &Proof { object: Some(Message::delete().text()), ..good.clone() }),
        refused("forged-message", "sbo-node.object", "bad-signature", &Proof::of(Message::post().text().replace("text/plain", "text/html"))),
        refused("message-by-another-key", "sbo-node.object", "key-mismatch", &good).pinned(&ed25519(2)),
    ]
}

#[rustfmt::skip]
fn keyrings() -> Vec<Case> {
    let key = ed25519(1).public_key().to_string();
    let file = |version, algorithm| Data::from(json!({"version": version, "default": null, "keys": {"work": {"algorithm": algorithm, "public_key": format!("ed25519:{key}"), "identities": []}}}));
    let refused = |name, file| Case::invalid(name, "sbo-node.keyring", "malformed-keyring").message(file);
    [
        Case::valid("one-key", "sbo-node.keyring").message(file(1, "ed25519")).result("keys", json!({"work": key})),
        refused("keyring-version-2", file(2, "ed25519")),
        refused("algorithms-disagree", file(1, "secp256k1")),
    ].map(|case| case.option("kind", "keyring")).into()
}
