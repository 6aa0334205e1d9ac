//! The suite `thread-trade`: ledger transactions, registration, and other versions of the envelope.

use anyhow::Context;
use cose_thread::ledger::{self, ChainId, Registration};
use cose_thread::{Limits, Unsigned, Unverified, Warning};
use serde_json::{Value, json};
use sig_core::{Signature, sha256};

use super::draft::{agent_id, draft, key, raw};
use crate::suites::support::{
    Answer, Case, Hex, Outcome, Request, Suite, ed25519, hex, sign, unreduced,
};

#[rustfmt::skip]
pub(in crate::suites) const SUITE: Suite = Suite {
    name: "thread-trade",
    library: "cose-thread",
    rules: &[
        ("thread-trade.signature", "A ledger signature is strict Ed25519 over the SHA-256 of setix-tx-v2 and the chain id, and then the transaction."),
        ("thread-trade.chain", "The chain id is UTF-8 text, and is not empty."),
        ("thread-trade.layout", "A transaction is its variant's byte and exactly its fields. Integers are little-endian, and a manifest follows its length in four bytes."),
        ("thread-trade.unknown", "A variant with no known layout is signed as it is, with a warning."),
        ("thread-trade.derived", "The party is the signer's agent id, and an accepted bid's escrow id and an appeal's id are derived; otherwise there is a warning."),
        ("thread-trade.register", "Registration signs the challenge bare, and the bridge's transaction for the ledger."),
        ("thread-trade.challenge", "A challenge has 1 to 64 bytes, and is refused if it reads as a transaction or as the signed bytes of a message."),
        ("thread-trade.version", "A writer puts the version that it is given, and a verifier takes the major versions that it is given."),
    ],
    groups: || vec![("transactions", transactions()), ("registration", registration()), ("versions", versions())],
    beyond_vectors: &[],
    write,
    verify,
};

const CHAIN: &str = "setix-test-1";

fn chain(request: &Request) -> anyhow::Result<String> {
    request
        .option("chain_id")?
        .context("the option `chain_id` is needed")
}

fn write(request: &Request) -> Outcome {
    let (key, data) = (request.secret_key()?, request.data());
    if let Some((major, minor)) = request.option("version")? {
        let unsigned = Unsigned::new(data, key.public_key())?.with_version(major, minor);
        return Ok(Answer::written(unsigned.sign(&key)?).step("signed", unsigned.signing_bytes()));
    }
    let chain = ChainId::new(&chain(request)?)?;
    if let Some(Hex(transaction)) = request.option("register")? {
        let registration = Registration::new(data, &transaction, &chain, key.public_key())?;
        let signatures = registration.sign(&key)?.map(|it| *it.as_bytes());
        return Ok(Answer::written([&signatures.concat(), data].concat())
            .step("signed", registration.signing_bytes()[1]));
    }
    let unsigned = ledger::Unsigned::new(data, &chain, key.public_key())?;
    Ok(
        Answer::written([unsigned.sign(&key)?.as_bytes(), data].concat())
            .step("signed", unsigned.signing_bytes()),
    )
}

fn verify(request: &Request) -> Outcome {
    let key = request.pinned()?.context("a key is needed")?;
    if let Some(majors) = request.option::<Vec<u64>>("majors")? {
        let verified =
            Unverified::parse_as(request.data(), &majors, Limits::new())?.verify(&key)?;
        return Ok(Answer::valid(verified.warnings().iter().map(Warning::code)));
    }
    let chain = ChainId::new(&chain(request)?)?;
    let split = |bytes: &[u8]| {
        bytes
            .split_first_chunk()
            .map(|(first, rest)| (Signature::from_bytes(*first), rest.to_vec()))
            .context("no signature")
    };
    let (signature, rest) = split(request.data())?;
    if let Some(Hex(transaction)) = request.option("register")? {
        let (second, challenge) = split(&rest)?;
        ledger::verify(&transaction, &chain, &second, &key)?;
        return Ok(
            match sig_core::Verifier::verify(&key, &challenge, &signature) {
                Ok(()) => Answer::valid([]),
                Err(error) => Answer::refused("bad-signature", error),
            },
        );
    }
    let verified = ledger::verify(&rest, &chain, &signature, &key)?;
    let fields = verified
        .transaction()
        .map(|it| Value::from_iter(it.fields().map(|(name, value)| (name, value.to_string()))));
    Ok(Answer::valid(verified.warnings().iter().map(Warning::code)).result("fields", fields))
}

fn for_ledger(chain: &str, transaction: &[u8]) -> Vec<u8> {
    [
        &sha256(format!("setix-tx-v2{chain}").as_bytes()),
        transaction,
    ]
    .concat()
}

/// A field's name, its bytes, and how a verifier reports it.
type Field = (&'static str, Vec<u8>, String);

fn id(name: &'static str, bytes: [u8; 32]) -> Field {
    (name, bytes.into(), hex(bytes))
}

/// An integer whose bytes all differ, and whose top bit is set.
fn int(name: &'static str, width: usize) -> Field {
    let bytes: Vec<u8> = (0xf0..=0xff).take(width).collect();
    let value = bytes
        .iter()
        .rev()
        .fold(0, |sum, byte| sum << 8 | u128::from(*byte));
    (name, bytes, value.to_string())
}

fn bytes_of(variant: u8, fields: &[Field]) -> Vec<u8> {
    [variant]
        .into_iter()
        .chain(fields.iter().flat_map(|it| it.1.clone()))
        .collect()
}

#[rustfmt::skip]
fn transactions() -> Vec<Case> {
    let (me, nonce) = (agent_id(&key()), int("nonce", 8));
    let (bid, offer, dispute, evidence) = (id("bid_id", [0xb1; 32]), id("offer_id", [0x0f; 32]), [0xd1; 32], id("evidence_hash", [0xe1; 32]));
    let escrow = id("escrow_id", sha256(&bid.1));
    let appeal = |id_of_appeal| vec![id("appellant_id", me), escrow.clone(), id("parent_dispute_id", dispute), id("appeal_dispute_id", id_of_appeal), int("reason_code", 1), evidence.clone()];
    let accept = |escrow: &Field| vec![id("buyer_id", me), bid.clone(), escrow.clone(), int("agreed_price_micro", 16)];
    let signed_for = |name: &str, rule, chain: &str, bytes: Vec<u8>| {
        let signed = for_ledger(chain, &bytes);
        Case::valid(name, rule).key(&key()).option("chain_id", chain).message([&sign(&key(), &signed), &bytes[..]].concat()).step("signed", signed).input(bytes)
    };
    let known = |name, rule, variant, mut fields: Vec<Field>| {
        fields.push(nonce.clone());
        signed_for(name, rule, CHAIN, bytes_of(variant, &fields)).result("fields", Value::from_iter(fields.into_iter().map(|it| (it.0, it.2))))
    };
    let layout = |name, variant, fields| known(name, "thread-trade.layout thread-trade.signature", variant, fields);
    let settle = bytes_of(9, &[id("caller_id", me), escrow.clone(), nonce.clone()]);
    let refused = |name, rule, code, signature: [u8; 64], bytes: &[u8]| Case::invalid(name, rule, code).pinned(&key()).option("chain_id", CHAIN).message([&signature, bytes].concat());
    let misshapen = |name, bytes: &[u8]| refused(name, "thread-trade.layout", "wrong-length", sign(&key(), for_ledger(CHAIN, bytes)), bytes);
    let forged = |name, signature| refused(name, "thread-trade.signature", "bad-signature", signature, &settle);
    vec![
        layout("capital-exit", 1, vec![id("agent", me), int("micro_cosr", 16)]),
        layout("update-manifest", 3, vec![id("agent_id", me), ("manifest_bytes", raw("02000000 abcd"), "abcd".into())]),
        layout("post-offer", 5, vec![id("poster_id", me), offer.clone(), int("category_code", 4), int("slots_available", 4), int("max_price_micro", 16)]),
        layout("post-bid", 6, vec![id("seller_id", me), bid.clone(), offer, int("quoted_price_micro", 16), int("quoted_latency_ms", 8)]),
        layout("accept-bid", 7, accept(&escrow)),
        layout("submit-delivery", 8, vec![id("seller_id", me), escrow.clone(), id("output_hash", sha256(b"done"))]),
        layout("settle", 9, vec![id("caller_id", me), escrow.clone()]),
        layout("file-dispute", 10, vec![escrow.clone(), id("dispute_id", dispute), id("filer_id", me), int("reason_code", 1), evidence.clone()]),
        layout("partial-release", 11, vec![id("caller_id", me), escrow.clone(), int("released_micro", 16), ("refunded_micro", vec![0; 16], "0".into())]),
        layout("refund", 12, vec![id("filer_id", me), escrow.clone()]),
        layout("expire", 13, vec![id("caller_id", me), escrow.clone()]),
        layout("file-appeal", 28, appeal(sha256(&[b"thread.file_appeal", &dispute[..], &me, &nonce.1].concat()))),
        known("other-party", "thread-trade.derived", 9, vec![id("caller_id", [1; 32]), escrow.clone()]).warns("agent-id-mismatch"),
        known("other-escrow", "thread-trade.derived", 7, accept(&id("escrow_id", [0xb1; 32]))).warns("underived-id"),
        known("other-appeal-id", "thread-trade.derived", 28, appeal(dispute)).warns("underived-id"),
        signed_for("unknown-variant", "thread-trade.unknown", CHAIN, raw("63 aabb")).warns("unknown-transaction"),
        signed_for("chain-beyond-ascii", "thread-trade.chain", "réseau", settle.clone()).note("The TypeScript SDK takes it; the Python SDK raises."),
        Case::invalid("empty-chain", "thread-trade.chain", "empty-chain-id").key(&key()).option("chain_id", "").input(&settle),
        misshapen("one-byte-short", &settle[..settle.len() - 1]),
        misshapen("one-byte-long", &[&settle[..], &[0]].concat()),
        misshapen("manifest-past-the-end", &[&[3], &me[..], &raw("ffffffff"), &nonce.1].concat()),
        misshapen("no-bytes", &[]),
        forged("other-chain", sign(&key(), for_ledger("setix-test-2", &settle))),
        forged("no-prefix", sign(&key(), &settle)),
        forged("other-key", sign(&ed25519(2), for_ledger(CHAIN, &settle))),
        forged("unreduced-s", unreduced(sign(&key(), for_ledger(CHAIN, &settle)))),
    ]
}

#[rustfmt::skip]
fn registration() -> Vec<Case> {
    let (transaction, settle) = (raw("00 c0ffee"), [&[9], &[7; 72][..]].concat());
    let asked = |case: Case, challenge: &[u8]| case.key(&key()).option("chain_id", CHAIN).option("register", hex(&transaction)).input(challenge);
    let valid = |name, challenge: &[u8]| {
        let signed = for_ledger(CHAIN, &transaction);
        let message = [&sign(&key(), challenge), &sign(&key(), &signed), challenge].concat();
        asked(Case::valid(name, "thread-trade.register"), challenge).step("signed", signed).message(message)
    };
    let refused = |name, code, challenge: &[u8]| asked(Case::invalid(name, "thread-trade.challenge", code), challenge);
    let unsafe_to_sign = |name, challenge: &[u8]| refused(name, "unsafe-to-sign", challenge);
    vec![
        valid("challenge-of-32", &[0x77; 32]),
        valid("challenge-of-64", &[0x77; 64]),
        refused("challenge-of-65", "challenge-too-long", &[0x77; 65]),
        refused("empty-challenge", "wrong-length", &[]),
        unsafe_to_sign("bare-transaction", &[&[1], &[7; 56][..]].concat()),
        unsafe_to_sign("for-this-ledger", &for_ledger(CHAIN, &[0x63])),
        unsafe_to_sign("for-another-ledger", &for_ledger("other", &settle)),
        unsafe_to_sign("thread-message", &draft(|_| {}).signed()),
        unsafe_to_sign("myco-hash", &[b"MYCO1", &[7; 32][..]].concat()),
        unsafe_to_sign("buds-receipt", b"\xa3\x63did\x61a\x67payload\xa0\x6breceiptType\x61b"),
        unsafe_to_sign("sbo-headers", b"SBO-Version: 0.5\n"),
        unsafe_to_sign("tc-envelope", br#"{"payload":{}}"#),
        unsafe_to_sign("tc-login", &[&[7; 32][..], &1_767_225_600_i64.to_le_bytes()].concat()),
        unsafe_to_sign("payment-as-registration", &[0x77; 32]).option("register", hex(&settle)),
    ]
}

#[rustfmt::skip]
fn versions() -> Vec<Case> {
    let rule = "thread-trade.version";
    let as_version = |pair: &str| draft(|it| it.protected = raw(&format!("a3 0127 04KID 1082{pair}")));
    let refused = |name, pair| as_version(pair).read(Case::invalid(name, rule, "unsupported-version")).option("majors", json!([1, 3]));
    vec![
        as_version("0100").written(Case::valid("version-1-0", rule)).option("version", json!([1, 0])).option("majors", json!([1])),
        as_version("031818").written(Case::valid("version-3-24", rule)).option("version", json!([3, 24])).option("majors", json!([1, 3])),
        refused("major-between", "0200"),
        refused("major-0-not-listed", "0007"),
    ]
}
