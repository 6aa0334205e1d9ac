//! Sets of receipts, and the trees that they form.

use serde_json::{Value, json};
use sig_core::SecretKey;

use crate::suites::buds::draft::{DID, app, encode, jar, key, receipt, session, with};
use crate::suites::support::{Case, base64, cid, ed25519, sign};

const BOB: &str = "did:buds:bob";

struct Link {
    cid: String,
    line: String,
}

impl Link {
    fn new(receipt: &Value, key: &SecretKey) -> Self {
        let preimage = encode(receipt);
        let (cid, raw, signature) = (
            cid(&preimage),
            base64(&preimage),
            base64(sign(key, &preimage)),
        );
        let line =
            format!("{{\"cid\":\"{cid}\",\"rawCBOR\":\"{raw}\",\"signature\":\"{signature}\"}}\n");
        Self { cid, line }
    }
}

fn edit(parent: &Link, root: &Link, rating: u8) -> Value {
    let links = json!({"parentCID": parent.cid, "rootCID": root.cid});
    with(receipt("session.updated", json!({"rating": rating})), links)
}

fn cids(links: &[&Link]) -> Vec<String> {
    let mut cids: Vec<_> = links.iter().map(|link| link.cid.clone()).collect();
    cids.sort();
    cids
}

#[rustfmt::skip]
pub(super) fn cases() -> Vec<Case> {
    let (phone, tablet, bobs) = (key(), ed25519(0x12), ed25519(0x22));
    let by_alice = |receipt: Value| Link::new(&receipt, &phone);
    let by_bob = |receipt| Link::new(&with(receipt, json!({"did": BOB})), &bobs);
    let given = |case: Case, links: &[&Link]| {
        let lines: String = links.iter().map(|link| link.line.as_str()).collect();
        case.keyring(&[(DID, &phone), (DID, &tablet), (BOB, &bobs)]).message(lines)
    };
    let valid = |name: &str, rules: &str, links: &[&Link], heads: &[&Link], forks: &[&Link]| {
        given(Case::valid(name, rules), links).result("heads", cids(heads)).result("forks", cids(forks)).result("missing", cids(&[]))
    };
    let invalid = |name: &str, rule: &str, code: &str, links: &[&Link]| given(Case::invalid(name, rule, code), links);

    let root = by_alice(session(json!({})));
    let other_root = by_alice(session(json!({"rating": 1})));
    let second = by_alice(edit(&root, &root, 2));
    let third = by_alice(edit(&second, &root, 3));
    let on_tablet = Link::new(&with(edit(&second, &root, 4), json!({"deviceId": "tablet"})), &tablet);
    let app_root = by_alice(app(json!({})));
    let app_edit = by_alice(with(app(json!({})), json!({"parentCID": app_root.cid, "rootCID": app_root.cid})));
    let intruder = by_bob(edit(&root, &root, 5));
    let event = by_alice(jar("jar.member_left", json!({"member_did": DID, "left_at_ms": 1})));
    vec![
        valid("in-order", "buds-chain.signed buds-chain.parent buds-chain.root buds-chain.heads", &[&root, &second, &third], &[&third], &[]),
        valid("backwards-with-a-repeat", "buds-chain.order", &[&third, &second, &root, &second], &[&third], &[]),
        valid("two-chains", "buds-chain.heads", &[&second, &other_root, &root], &[&second, &other_root], &[]),
        valid("concurrent-edits", "buds-chain.heads buds-chain.author", &[&on_tablet, &root, &third, &second], &[&third, &on_tablet], &[&second]),
        valid("app-chain", "buds-chain.root", &[&app_edit, &app_root], &[&app_edit], &[]),
        invalid("gap", "buds-chain.parent", "missing-parent", &[&root, &third]).result("missing", cids(&[&second])),
        invalid("no-root", "buds-chain.parent", "missing-parent", &[&third, &second]).result("missing", cids(&[&root])),
        invalid("other-author", "buds-chain.author", "author-mismatch", &[&root, &intruder]),
        invalid("other-author-first", "buds-chain.author", "author-mismatch", &[&intruder, &root]),
        invalid("edit-of-other-authors-edit", "buds-chain.author", "refused-parent", &[&by_bob(edit(&intruder, &root, 1)), &intruder, &root]),
        invalid("root-of-another-chain", "buds-chain.root", "root-mismatch", &[&root, &other_root, &by_alice(edit(&root, &other_root, 1))]),
        invalid("parent-as-root", "buds-chain.root", "root-mismatch", &[&root, &second, &by_alice(edit(&second, &second, 1))]),
        invalid("signed-by-another-did", "buds-chain.signed", "bad-signature", &[&root, &Link::new(&edit(&root, &root, 1), &bobs)]),
        invalid("jar-receipt", "buds-chain.jar", "not-a-version", &[&root, &event]),
    ]
}
