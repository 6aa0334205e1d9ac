//! TinyCongress sigchains.

mod adapter;
mod links;
mod recovery;
mod story;

use crate::suites::support::{Suite, unsupported};

pub(super) const SUITE: Suite = Suite {
    name: "tc-chain",
    library: "tc-envelope",
    rules: &[
        (
            "tc-chain.envelope",
            "A link is a valid envelope of one of the seven types, with no integer that the canonical form changes.",
        ),
        (
            "tc-chain.prev-hash",
            "prev_hash is null in link 1, and after that the SHA-256 of the previous link's signing bytes.",
        ),
        (
            "tc-chain.first",
            "The root signs link 1, which names the account.",
        ),
        (
            "tc-chain.account",
            "signer.account_id is the chain's account or, after link 1, null. In an approval it is the helper's.",
        ),
        (
            "tc-chain.root-signs",
            "The current root signs delegations, device revocations and policies.",
        ),
        (
            "tc-chain.device-signs",
            "An active device signs endorsements and their revocations.",
        ),
        (
            "tc-chain.delegation",
            "A delegation has device_kid. The key, from device_pubkey or the keyring, derives to it.",
        ),
        (
            "tc-chain.new-kid",
            "A new device or root has never been a key of the account.",
        ),
        (
            "tc-chain.revocation",
            "A device revocation names an active device.",
        ),
        (
            "tc-chain.endorsement",
            "An endorsement has a known subject_type, a subject_id, a topic, a magnitude from -1 to 1 and a confidence from 0 to 1.",
        ),
        (
            "tc-chain.withdrawal",
            "An endorsement revocation names the link hash of a standing endorsement.",
        ),
        (
            "tc-chain.certificate",
            "A device that the first root has certified is active from before link 1. That draws a warning unless link 1 lists it.",
        ),
        (
            "tc-chain.certificate-list",
            "If link 1 has certificate_kids, every certified device is on that list.",
        ),
        (
            "tc-chain.strong-key",
            "A new device or root is not of small order. A replay only warns of one.",
        ),
        (
            "tc-chain.head",
            "The chain holds the head that the verifier remembers.",
        ),
        (
            "tc-chain.policy",
            "A policy lists distinct helpers, and a threshold from 1 to their number.",
        ),
        (
            "tc-chain.current-policy",
            "Approvals and rotations name the current policy by its link hash, and only approvals under it count.",
        ),
        (
            "tc-chain.helper",
            "An approval is from a listed helper, whose chain holds helper_head and has the root that the policy pins.",
        ),
        (
            "tc-chain.helper-device",
            "The helper's device is active at helper_head and, when the link is appended, now. A later revocation draws a warning, unless a remembered head covers the approval and its rotation.",
        ),
        (
            "tc-chain.forward",
            "An approval names no earlier head of its helper than one before it did. A replay only warns of that.",
        ),
        (
            "tc-chain.once",
            "A helper has one approval at a time. One for another key replaces it.",
        ),
        (
            "tc-chain.threshold",
            "A rotation needs threshold helpers who approve its key. Dissent does not block it.",
        ),
        (
            "tc-chain.rotation",
            "The new root signs a rotation, which retires the old root, revokes every device and uses up the approvals.",
        ),
    ],
    groups: || {
        vec![
            ("links", links::cases()),
            ("approvals", recovery::approvals()),
            ("cautions", recovery::cautions()),
            ("rotations", recovery::rotations()),
        ]
    },
    beyond_vectors: &[
        "ambiguous-signer",
        "approval-stranded",
        "disputed-certificate",
        "helper-chain-unconfirmed",
        "helper-not-stored",
        "helper-refused",
        "late-certificate",
        "missing-certificate",
        "store-damaged-row",
        "store-failed",
        "store-foreign-database",
        "store-newer-schema",
        "unknown-account",
        "wrong-helper-chain",
    ],
    write: unsupported,
    verify: adapter::verify,
};
