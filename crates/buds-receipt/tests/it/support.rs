//! Preimages put together from raw CBOR, without the encoder under test.

use buds_receipt::sig_core::{PublicKey, SecretKey, Signer};
use buds_receipt::{Cid, Receipt, Verified};

pub(crate) const DID: &str = "did:buds:local-ABC123";
pub(crate) const CREATED: &str = "app.buds.session.created/v1";
pub(crate) const UPDATED: &str = "app.buds.session.updated/v1";
pub(crate) const TIME: i64 = 1_704_844_800_000;
pub(crate) const VECTOR_1_CID: &str = "bafyreigjcte4pv3bhzv3stouw4tkmv6bbatmif2zzbigvgbh4czq4uh2a4";
pub(crate) const NULL: [u8; 1] = [0xf6];

pub(crate) type Entries = Vec<(&'static str, Vec<u8>)>;

pub(crate) fn key() -> SecretKey {
    SecretKey::ed25519(&[0x11; 32])
}

pub(crate) fn public() -> PublicKey {
    *key().public_key()
}

pub(crate) fn other_public() -> PublicKey {
    *SecretKey::ed25519(&[0x22; 32]).public_key()
}

pub(crate) fn head(major: u8, argument: u64) -> Vec<u8> {
    let (info, width) = match argument {
        0..24 => (u8::try_from(argument).unwrap(), 0),
        24..0x100 => (24, 1),
        0x100..0x1_0000 => (25, 2),
        0x1_0000..0x1_0000_0000 => (26, 4),
        _ => (27, 8),
    };
    [&[major << 5 | info], &argument.to_be_bytes()[8 - width..]].concat()
}

pub(crate) fn int(number: i64) -> Vec<u8> {
    u64::try_from(number).map_or_else(|_| head(1, (!number).cast_unsigned()), |n| head(0, n))
}

pub(crate) fn double(number: f64) -> Vec<u8> {
    [&[0xfb][..], &number.to_be_bytes()].concat()
}

pub(crate) fn bytes(content: &[u8]) -> Vec<u8> {
    [&head(2, content.len() as u64), content].concat()
}

pub(crate) fn text(content: &str) -> Vec<u8> {
    [&head(3, content.len() as u64), content.as_bytes()].concat()
}

pub(crate) fn array(items: &[Vec<u8>]) -> Vec<u8> {
    [head(4, items.len() as u64), items.concat()].concat()
}

pub(crate) fn texts(items: &[&str]) -> Vec<u8> {
    array(&items.iter().map(|item| text(item)).collect::<Vec<_>>())
}

pub(crate) fn map_as_given(entries: Entries) -> Vec<u8> {
    let start = head(5, entries.len() as u64);
    let body = entries
        .into_iter()
        .flat_map(|(key, value)| [text(key), value].concat());
    start.into_iter().chain(body).collect()
}

pub(crate) fn map(mut entries: Entries) -> Vec<u8> {
    entries.sort_by_key(|(key, _)| text(key));
    map_as_given(entries)
}

/// Replaces or adds entries. An empty value removes one.
pub(crate) fn with(mut entries: Entries, changes: Entries) -> Entries {
    entries.retain(|(key, _)| changes.iter().all(|(changed, _)| changed != key));
    entries.extend(changes.into_iter().filter(|(_, value)| !value.is_empty()));
    entries
}

pub(crate) fn timed(fields: Entries) -> Entries {
    with(vec![("claimed_time_ms", int(TIME))], fields)
}

pub(crate) fn spec(receipt_type: &str, fields: Entries) -> Entries {
    vec![
        ("did", text(DID)),
        ("receiptType", text(receipt_type)),
        ("payload", map(timed(fields))),
    ]
}

pub(crate) fn session(fields: Entries) -> Vec<u8> {
    map(spec(CREATED, fields))
}

pub(crate) fn app(fields: Entries) -> Entries {
    let usual = vec![
        ("product_name", text("Haze")),
        ("product_type", text("tincture")),
        ("rating", int(0)),
        ("effects", texts(&["relaxed", "creative"])),
        ("thc_percent", int(1989)),
        ("amount_grams", int(3500)),
    ];
    let app = vec![
        ("payload", bytes(&map(with(usual, fields)))),
        ("rootCID", text("SELF")),
        ("deviceId", text("PHONE")),
    ];
    with(spec(CREATED, vec![]), app)
}

pub(crate) fn jar() -> Entries {
    let payload = vec![("member_did", text(DID)), ("left_at_ms", int(TIME))];
    vec![
        ("jar_id", text("JAR")),
        ("payload", bytes(&map(payload))),
        ("timestamp", int(TIME)),
        ("sender_did", text(DID)),
        ("receipt_type", text("jar.member_left")),
    ]
}

pub(crate) fn blob(cid: &str, size: i64) -> Vec<u8> {
    map_as_given(vec![
        ("cid", text(cid)),
        ("size", int(size)),
        ("mimeType", text("image/png")),
        ("encrypted", vec![0xf5]),
    ])
}

pub(crate) fn link(parent: Cid, root: Cid) -> Entries {
    vec![
        ("parentCID", text(&parent.to_string())),
        ("rootCID", text(&root.to_string())),
    ]
}

pub(crate) fn signed(preimage: Vec<u8>) -> Receipt {
    let signature = key().sign(&preimage).unwrap();
    Receipt::new(preimage, &signature)
}

/// A first version, told apart by `label`.
pub(crate) fn first(label: i64) -> Receipt {
    signed(session(vec![("claimed_time_ms", int(label))]))
}

pub(crate) fn edit_by(did: &str, parent: &Receipt, root: &Receipt, label: i64) -> Receipt {
    let mut changes = link(parent.cid(), root.cid());
    changes.push(("did", text(did)));
    signed(map(with(
        spec(UPDATED, vec![("claimed_time_ms", int(label))]),
        changes,
    )))
}

pub(crate) fn edit(parent: &Receipt, root: &Receipt, label: i64) -> Receipt {
    edit_by(DID, parent, root, label)
}

pub(crate) fn verified(receipt: &Receipt) -> Verified<'_> {
    receipt.parse().unwrap().verify(&public()).unwrap()
}

/// `CODE PATH`, or the code alone.
pub(crate) fn summary(error: &buds_receipt::Error) -> String {
    format!("{} {}", error.code(), error.path().unwrap_or(""))
        .trim_end()
        .into()
}

/// The summaries of a receipt's warnings, joined with commas.
pub(crate) fn warnings(preimage: Vec<u8>) -> String {
    let receipt = signed(preimage);
    let describe = |warning: &buds_receipt::Warning| match warning {
        buds_receipt::Warning::BrokenRule(error) => summary(error),
        other => other.code().into(),
    };
    let all: Vec<_> = verified(&receipt).warnings().iter().map(describe).collect();
    all.join(", ")
}

pub(crate) fn offset_of(part: &[u8], whole: &[u8]) -> Option<usize> {
    let offset = whole.windows(part.len()).position(|it| it == part);
    assert!(offset.is_some());
    offset
}
