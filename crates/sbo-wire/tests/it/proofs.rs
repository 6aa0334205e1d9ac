//! Proofs about a small tree that is hashed here, and upstream's proofs, edited.

use std::collections::BTreeMap;

use data_encoding::HEXLOWER;
use sbo_wire::proof::{Layout, Unverified};
use sbo_wire::sig_core::{Algorithm, PublicKey, sha256};
use sbo_wire::{Action, Draft, ErrorKind, Header, Id, ObjectType, Path, Trust, Warning};
use serde_json::json;

use crate::proof_invariants;
use crate::support::{ed25519, hex};

/// The one sibling in every node.
const SIBLING: &str = "other";

fn hash(text: impl AsRef<[u8]>) -> String {
    hex(&sha256(text.as_ref()))
}

/// A post to `/art/dusk`.
fn post() -> String {
    let (path, id) = (Path::parse("/art/").unwrap(), Id::parse("dusk").unwrap());
    let draft = Draft::new(Action::Post, path, id, ObjectType::Object);
    let draft = draft.with(Header::ContentType, "text/plain").unwrap();
    String::from_utf8(draft.sign(b"sky", &ed25519(1)).unwrap()).unwrap()
}

/// A proof about `/art/ID` whose steps go through `names`, of which an empty one is null.
fn proof(id: &str, names: &[&str], message: Option<&str>) -> String {
    let leaf = message.map(hash);
    let sibling = format!("sha256:{}", hash(SIBLING));
    let root = names
        .iter()
        .rev()
        .fold(leaf.clone().unwrap_or_default(), |below, name| {
            let mut children = BTreeMap::from([(SIBLING, sibling.clone())]);
            children.extend((!name.is_empty()).then(|| (*name, format!("sha256:{below}"))));
            hash(json!({"children": children}).to_string())
        });
    let step = |name: &&str| json!({"segment": (!name.is_empty()).then_some(name), "siblings": {SIBLING: sibling}});
    let length = message.map(|it| format!("Object-Length: {}\n", it.len()));
    format!(
        "SBOQ-Version: 0.2\nPath: /art/\nId: {id}\nCreator: ada\nBlock: 7\nState-Root: {root}\nObject-Hash: {}\n\
         Proof-Format: trie\nProof-Length: {}\n{}\n{}\n{}",
        leaf.as_deref().unwrap_or("null"),
        names.len(),
        length.unwrap_or_default(),
        json!(Vec::from_iter(names.iter().map(step))),
        message.unwrap_or_default()
    )
}

fn without_message(proof: &str, message: &str) -> String {
    let length = format!("Object-Length: {}\n", message.len());
    proof.replace(message, "").replace(&length, "")
}

type Codes = Result<Vec<&'static str>, &'static str>;

/// The codes of the warnings, or of the error, under the root that the proof states.
fn verdict_under(proof: &str, layout: Layout, mut trust: Trust) -> Codes {
    let root = proof.split("State-Root: ").nth(1).unwrap()[..64]
        .parse()
        .unwrap();
    let verified = Unverified::parse(proof.as_bytes())
        .and_then(|it| it.with_layout(layout).verify(&root, &mut trust));
    let verified = verified.map_err(|error| error.code())?;
    Ok(verified.warnings().iter().map(Warning::code).collect())
}

fn verdict(proof: &str) -> Codes {
    verdict_under(proof, Layout::Path, Trust::anyone())
}

#[test]
fn a_proof_holds_only_under_its_root_and_for_its_message() {
    let post = post();
    let good = proof("dusk", &["art", "dusk"], Some(&post));
    assert_eq!(verdict(&good), Ok(vec![]));
    assert_eq!(verdict(&format!("{good}\n")), Ok(vec![]));
    let parsed = Unverified::parse(good.as_bytes()).unwrap();
    assert!(
        good[parsed.steps_span()].starts_with("[{") && good[parsed.steps_span()].ends_with("}]")
    );
    assert!(parsed.claimed_object().is_some());
    let verified = parsed.verify_unpinned(&mut Trust::anyone()).unwrap();
    assert_eq!(verified.object_hash().unwrap().to_string(), hash(&post));
    let error = parsed
        .verify(&[0; 32].into(), &mut Trust::anyone())
        .unwrap_err();
    assert_eq!(error.code(), "state-root-mismatch");

    let forged = post.replace("sky", "sea");
    for (bad, code) in [
        (good.replace(&hash(SIBLING), &hash("")), "proof-mismatch"),
        (good.replace(&post, &forged), "proof-mismatch"),
        (
            proof("dusk", &["art", "dusk"], Some(&forged)),
            "hash-mismatch",
        ),
        (format!("{good}\n\n"), "trailing-bytes"),
        (
            good.replace("Object-Length: ", "Object-Length: 1"),
            "malformed-proof",
        ),
        (
            good.replace("Proof-Length: 2", "Proof-Length: 3"),
            "malformed-proof",
        ),
        (good.replace("trie", "tree"), "malformed-proof"),
        (good.replacen("sha256:", "keccak256:", 1), "malformed-proof"),
        (
            good.replace("Block: 7", "Block: 7\nBlock: 7"),
            "duplicate-header",
        ),
    ] {
        assert_eq!(verdict(&bad), Err(code), "{bad}");
    }
}

#[test]
fn the_steps_follow_the_headers_in_the_named_layout() {
    let post = post();
    let refused = || Err("path-mismatch");
    for (names, in_path, in_creator) in [
        (&["art", "dusk"][..], Ok(vec![]), refused()),
        (&["art", "ada", "dusk"], refused(), Ok(vec![])),
        (&["art", "bob", "dusk"], refused(), refused()),
        (&["art", "dawn"], refused(), refused()),
    ] {
        let proof = proof("dusk", names, Some(&post));
        assert_eq!(verdict(&proof), in_path, "{names:?}");
        assert_eq!(
            verdict_under(&proof, Layout::Creator, Trust::anyone()),
            in_creator,
            "{names:?}"
        );
    }
}

#[test]
fn the_released_calls_take_the_path_layout() {
    let proof = proof("dusk", &["art", "ada", "dusk"], Some(&post()));
    let parsed = Unverified::parse(proof.as_bytes()).unwrap();
    let (root, anyone) = (parsed.computed_state_root(), &mut Trust::anyone());
    for refused in [parsed.verify(&root, anyone), parsed.verify_unpinned(anyone)] {
        assert!(matches!(
            refused.unwrap_err().kind(),
            ErrorKind::LayoutMismatch {
                fits: "creator",
                ..
            }
        ));
    }
    let named = parsed.with_layout("creator".parse().unwrap());
    let verified = named.verify(&root, anyone).unwrap();
    assert_eq!(verified.creator(), Some("ada"));
    // Released programs may name this warning, but a layout that was asked for earns none.
    assert_eq!(Warning::CreatorSegment.code(), "creator-segment");
    assert_eq!(verified.warnings(), []);
}

#[test]
fn a_transfer_leaves_the_first_message_in_the_new_place() {
    let proof = proof("dawn", &["art", "dawn"], Some(&post()));
    let parsed = Unverified::parse(proof.as_bytes()).unwrap();
    let verified = parsed
        .verify(&parsed.computed_state_root(), &mut Trust::anyone())
        .unwrap();
    assert_eq!(
        (
            verified.id().as_str(),
            verified.object().unwrap().id().as_str()
        ),
        ("dawn", "dusk")
    );
    let [Warning::ObjectMoved { signed, held, .. }] = verified.warnings() else {
        panic!("{:?}", verified.warnings());
    };
    assert_eq!((&**signed, &**held), ("/art/dusk", "/art/dawn"));
}

#[test]
fn proofs_from_upstreams_trie_get_their_verdicts() {
    let alice =
        HEXLOWER.decode(b"a5f49cd922d9fc7116a6466e539cad1f7bd483e3a27dd11a65097110d1c63843");
    let alice = PublicKey::from_bytes(Algorithm::Ed25519, &alice.unwrap()).unwrap();
    for (name, with_no_keys, under_alice) in [
        ("ok", Ok(vec![]), Ok(vec![])),
        ("moved", Ok(vec!["object-moved"]), Ok(vec!["object-moved"])),
        (
            "folder-as-creator",
            Err("path-mismatch"),
            Err("path-mismatch"),
        ),
        ("stripped", Ok(vec!["may-be-folder"]), Err("nothing-signed")),
        ("folder", Ok(vec!["may-be-folder"]), Err("nothing-signed")),
        ("empty", Ok(vec![]), Ok(vec![])),
    ] {
        let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../../vectors/interop/sboq");
        let proof = std::fs::read_to_string(format!("{folder}/{name}.sboq")).unwrap();
        assert_eq!(verdict(&proof), with_no_keys, "{name}");
        assert_eq!(
            verdict_under(&proof, Layout::Path, Trust::only([alice])),
            under_alice,
            "{name}"
        );
    }
}

#[test]
fn absence_needs_a_node_on_the_path_that_lacks_the_next_name() {
    let post = post();
    for (id, names, message, wanted) in [
        ("dusk", &["art", ""][..], None, Ok(vec![])),
        ("dusk", &[""], None, Ok(vec![])),
        (SIBLING, &["art", ""], None, Err("path-mismatch")),
        ("dusk", &["music", ""], None, Err("path-mismatch")),
        ("dusk", &["art", "dusk", ""], None, Err("path-mismatch")),
        ("dusk", &["art", "noon"], None, Err("malformed-proof")),
        ("dusk", &["", ""], None, Err("malformed-proof")),
        ("dusk", &["art", ""], Some(&*post), Err("malformed-proof")),
        (
            "dusk",
            &["art", SIBLING],
            Some(&*post),
            Err("malformed-proof"),
        ),
    ] {
        assert_eq!(
            verdict(&proof(id, names, message)),
            wanted,
            "{id} {names:?}"
        );
    }
}

#[test]
fn without_a_root_a_trusted_key_must_have_signed_something() {
    let post = post();
    let whole = proof("dusk", &["art", "dusk"], Some(&post));
    let bare = without_message(&whole, &post);
    let verdict = |proof: &str, mut trust: Trust| {
        let verified = Unverified::parse(proof.as_bytes())
            .unwrap()
            .verify_unpinned(&mut trust);
        verified
            .map(|it| (it.object().is_some(), it.warnings()[0].code()))
            .map_err(|it| it.code())
    };
    let only = |byte| Trust::only([*ed25519(byte).public_key()]);
    assert_eq!(verdict(&whole, only(1)), Ok((true, "unpinned-state-root")));
    assert_eq!(verdict(&whole, only(2)), Err("key-mismatch"));
    assert_eq!(verdict(&bare, only(1)), Err("nothing-signed"));
    assert_eq!(
        verdict(&bare, Trust::anyone()),
        Ok((false, "unpinned-state-root"))
    );
}

#[test]
fn edited_seeds_keep_the_invariants() {
    for seed in proof_invariants::seeds() {
        for at in (0..seed.len()).step_by(seed.len() / 100 + 1) {
            let (before, after) = seed.split_at(at);
            proof_invariants::check(&[before, &after[1..]].concat());
            proof_invariants::check(&[before, &[after[0] ^ 1], &after[1..]].concat());
        }
        proof_invariants::check(&seed);
    }
}
