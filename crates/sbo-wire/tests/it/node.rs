//! What upstream's node refuses in the `Public-Key` dialect.

use sbo_wire::sig_core::{Algorithm, SecretKey};
use sbo_wire::{Dialect, Draft, HashAlgorithm, Unsigned};

fn refused(action: &str, more: &str, hash: HashAlgorithm, algorithm: Algorithm) -> Vec<String> {
    let text = format!(
        "Action: {action}\nPath: /a/\nID: b\nType: object\nContent-Type: text/plain\n{more}\nx"
    );
    let (draft, payload) = Draft::parse(text.as_bytes()).unwrap();
    let key = SecretKey::from_bytes(algorithm, &[1; 32]).unwrap();
    let draft = draft.with_hash(hash).with_dialect(Dialect::PublicKey);
    let unsigned = Unsigned::new(&draft, payload, key.public_key()).unwrap();
    let warnings = unsigned
        .node_warnings()
        .iter()
        .inspect(|it| assert_eq!(it.code(), "refused-by-node"));
    warnings.map(|it| it.path().unwrap().to_string()).collect()
}

#[test]
fn each_refusal_names_its_header() {
    let import =
        "Attestation: AAEC\nObject-Path: /a/\nOrigin: ethereum:0xbc4c:7\nRegistry-Path: /sys/\n";
    for (action, more, wanted) in [
        ("post", "Creator: ada\nOwner: bob\n", &[][..]),
        ("transfer", "New-ID: c\nNew-Owner: bob\n", &[]),
        (
            "post",
            "Related: [{\"rel\":\"license\",\"ref\":\"x\"}]\n",
            &["Related"],
        ),
        ("post", "Proof: AAEC\n", &["Proof"]),
        ("import", import, &["Action"]),
        ("post", "Owner: avail:mainnet:13/ada\n", &["Owner"]),
        (
            "transfer",
            "New-Owner: avail:mainnet:13/ada\n",
            &["New-Owner"],
        ),
        (
            "post",
            "New-ID: c\nNew-Path: /d/\n",
            &["New-ID", "New-Path"],
        ),
    ] {
        assert_eq!(
            refused(action, more, HashAlgorithm::Sha256, Algorithm::Ed25519),
            wanted
        );
    }
    assert_eq!(
        refused("post", "", HashAlgorithm::Keccak256, Algorithm::Secp256k1),
        ["Content-Hash", "Public-Key"]
    );
}
