//! Buds edit chains.

mod cases;

use std::collections::BTreeSet;

use buds_receipt::{Cid, ErrorKind, History, Receipt, Version, Warning};
use serde_json::Value;

use crate::suites::support::{Answer, Outcome, Request, Suite, unsupported};

#[rustfmt::skip]
pub(super) const SUITE: Suite = Suite {
    name: "buds-chain",
    library: "buds-receipt",
    rules: &[
        ("buds-chain.signed", "Every receipt verifies under a key of its DID."),
        ("buds-chain.order", "The order of the receipts, and repeats of one, change nothing."),
        ("buds-chain.parent", "An edit's parent is present, and is itself part of the chain."),
        ("buds-chain.root", "An edit names its parent's root. A first version is its own root, also where it signed SELF."),
        ("buds-chain.author", "An edit has its parent's DID. Its device and key may differ."),
        ("buds-chain.heads", "A version that nothing edits is a head. One with several edits is a fork, which is allowed."),
        ("buds-chain.jar", "A jar receipt is part of no edit chain."),
    ],
    groups: || vec![("chains", cases::cases())],
    beyond_vectors: &[
        "signature-conflict",
        "stale-parent",
        "store-app-database",
        "store-damaged-row",
        "store-failed",
        "store-foreign-database",
        "store-newer-schema",
        "untrusted-parent",
    ],
    write: unsupported,
    verify,
};

fn verify(request: &Request) -> Outcome {
    let keys = request.keyring()?;
    let (mut history, mut cids, mut warnings) = (History::new(), Vec::new(), Vec::new());
    let lines = request.data().split(|&byte| byte == b'\n');
    for line in lines.filter(|line| !line.is_empty()) {
        let receipt = Receipt::from_json(line)?;
        let verified = receipt.parse()?.verify_with(&keys)?;
        warnings.extend(verified.warnings().iter().map(Warning::code));
        cids.push(verified.cid());
        match history.insert(&verified) {
            Err(error) if *error.kind() == ErrorKind::NotAVersion => return Err(error.into()),
            _ => {}
        }
    }
    let line_of = |version: &Version| cids.iter().position(|&cid| cid == version.cid());
    let answer = match history
        .problems()
        .min_by_key(|(version, _)| line_of(version))
    {
        Some((_, error)) => Answer::refused(error.code(), error),
        None => {
            let roots = || history.roots().map(Version::cid);
            let heads = roots().flat_map(|root| history.heads(&root));
            let forks = roots().flat_map(|root| history.forks(&root));
            Answer::valid(warnings)
                .result("heads", sorted(heads.map(Version::cid)))
                .result("forks", sorted(forks.map(Version::cid)))
        }
    };
    Ok(answer.result("missing", sorted(history.missing_parents())))
}

fn sorted(cids: impl Iterator<Item = Cid>) -> Value {
    let texts: BTreeSet<_> = cids.map(|cid| cid.to_string()).collect();
    texts.into_iter().collect()
}
