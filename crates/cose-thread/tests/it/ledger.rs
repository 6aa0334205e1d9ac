//! The ledger, against bytes laid out here. The SDK's own are in the vectors.

use cose_thread::ledger::{
    self, AcceptBid, ChainId, FileAppeal, Kind, Registration, Transaction, Unsigned,
    UpdateManifest, Value,
};
use cose_thread::sig_core::{Signer, sha256};
use cose_thread::{AgentId, Error};

use crate::draft::secret;
use crate::ledger_invariants;

fn chain() -> ChainId {
    ChainId::new("test").unwrap()
}

fn signed_for_chain(transaction: &[u8]) -> Vec<u8> {
    [&sha256(b"setix-tx-v2test"), transaction].concat()
}

fn register(challenge: &[u8]) -> Result<Registration, Error> {
    Registration::new(challenge, &[0, 9], &chain(), secret().public_key())
}

fn warnings(transaction: impl Into<Transaction>) -> Vec<&'static str> {
    let (bytes, key) = (transaction.into().encode().unwrap(), secret());
    let unsigned = Unsigned::new(&bytes, &chain(), key.public_key()).unwrap();
    let signature = unsigned.sign(&key).unwrap();
    let verified = ledger::verify(&bytes, &chain(), &signature, key.public_key()).unwrap();
    assert_eq!(verified.warnings(), unsigned.warnings());
    assert_eq!(verified.signing_bytes(), signed_for_chain(&bytes));
    verified.warnings().iter().map(|it| it.code()).collect()
}

#[test]
fn each_variant_has_exactly_its_length() {
    let seeds = ledger_invariants::seeds();
    assert_eq!(
        Vec::from_iter(seeds.iter().map(|bytes| (bytes[0], bytes.len()))),
        [
            (1, 57),
            (3, 47),
            (5, 97),
            (6, 129),
            (7, 121),
            (8, 105),
            (9, 73),
            (10, 138),
            (11, 105),
            (12, 73),
            (13, 73),
            (28, 170)
        ]
    );
    for bytes in seeds {
        assert_eq!(
            Transaction::decode(&bytes).unwrap().encode().unwrap(),
            bytes
        );
        for wrong in [&bytes[..bytes.len() - 1], &[&bytes[..], &[0]].concat()] {
            assert_eq!(
                Transaction::decode(wrong).unwrap_err().code(),
                "wrong-length"
            );
        }
    }
}

#[test]
fn a_manifest_follows_its_length() {
    let bytes = [
        &[3][..],
        &[5; 32],
        &[2, 0, 0, 0],
        b"{}",
        &[1, 2, 0, 0, 0, 0, 0, 0],
    ]
    .concat();
    let transaction = Transaction::decode(&bytes).unwrap();
    let wanted = UpdateManifest {
        agent_id: AgentId::from_bytes([5; 32]),
        manifest_bytes: b"{}".into(),
        nonce: 513,
    };
    assert_eq!(transaction, wanted.into());
    assert_eq!(transaction.layout().name(), "update-manifest");
    assert_eq!(
        transaction.fields().last(),
        Some(("nonce", Value::Integer(513)))
    );
}

#[test]
fn a_value_that_does_not_fit_is_never_cut() {
    let write = |kind: Kind, value| {
        let mut out = Vec::new();
        kind.write(value, &mut out).ok().map(|()| out)
    };
    assert_eq!(
        write(Kind::Integer(1), Value::Integer(255)),
        Some(vec![255])
    );
    assert_eq!(
        write(Kind::Integer(4), Value::Integer(1)),
        Some(vec![1, 0, 0, 0])
    );
    assert_eq!(write(Kind::Integer(1), Value::Integer(256)), None);
    assert_eq!(write(Kind::Integer(8), Value::Integer(1 << 64)), None);
    assert_eq!(write(Kind::Id, Value::Bytes(&[0; 31])), None);
    assert_eq!(write(Kind::Party, Value::Bytes(&[0; 33])), None);
}

#[test]
fn another_party_and_an_id_that_is_not_derived_draw_warnings() {
    let agent = AgentId::of(secret().public_key());
    let mut accept = AcceptBid {
        buyer_id: agent,
        bid_id: [1; 32],
        escrow_id: sha256(&[1; 32]),
        agreed_price_micro: 5,
        nonce: 2,
    };
    assert_eq!(warnings(accept.clone()), [""; 0]);
    (accept.buyer_id, accept.escrow_id) = (AgentId::from_bytes([2; 32]), [1; 32]);
    assert_eq!(warnings(accept), ["agent-id-mismatch", "underived-id"]);

    let preimage = [
        &b"thread.file_appeal"[..],
        &[3; 32],
        agent.as_bytes(),
        &[2, 0, 0, 0, 0, 0, 0, 0],
    ];
    let mut appeal = FileAppeal {
        appellant_id: agent,
        escrow_id: [1; 32],
        parent_dispute_id: [3; 32],
        appeal_dispute_id: sha256(&preimage.concat()),
        reason_code: 0,
        evidence_hash: [0; 32],
        nonce: 2,
    };
    assert_eq!(warnings(appeal.clone()), [""; 0]);
    appeal.nonce = 3;
    assert_eq!(warnings(appeal), ["underived-id"]);
    assert_eq!(ledger::output_hash("done"), sha256(b"done"));
}

#[test]
fn a_challenge_that_reads_as_something_else_is_refused() {
    let request = format!("GET\n/\n1\nn\n{}", "a".repeat(64));
    let settle = [&[9][..], &[0x11; 72]].concat();
    let login = [&[0x11; 37][..], &[0; 3]].concat();
    for (challenge, meaning) in [
        (&settle[..], "a settle transaction"),
        (&[&[0xee; 32], &settle[..]].concat(), "a settle transaction"),
        (&signed_for_chain(&[0xff]), "a ledger transaction"),
        (b"\x84\x6aSignature1", "a THREAD message"),
        (b"MYCO1", "a Myco envelope"),
        (b"\xa9\x00\x01\x01", "a Myco envelope"),
        (b"\xa3\x67payload", "a Buds receipt"),
        (b"SBO-Version:", "an SBO message"),
        (br#"{"payload":"#, "a TinyCongress envelope"),
        (&login, "a TinyCongress login certificate"),
        (request.as_bytes(), "a TinyCongress request"),
    ] {
        let error = register(challenge).unwrap_err();
        assert_eq!(error.code(), "unsafe-to-sign", "{meaning}");
        assert!(error.to_string().contains(meaning), "{error}");
    }
    for harmless in [&b"\xa3\x67payloaf"[..], &login[1..], b"GET\n/\n1\nn\nabc"] {
        register(harmless).unwrap();
    }
    for only_long in [format!("{request}\n"), request.replace('a', "z")] {
        assert_eq!(
            register(only_long.as_bytes()).unwrap_err().code(),
            "challenge-too-long"
        );
    }
}

#[test]
fn a_challenge_has_from_1_to_64_bytes_and_is_signed_bare() {
    assert_eq!(register(&[]).unwrap_err().code(), "wrong-length");
    assert_eq!(
        register(&[0xee; 65]).unwrap_err().code(),
        "challenge-too-long"
    );
    let registration = register(&[0xee; 64]).unwrap();
    let wanted = [&[0xee; 64], &signed_for_chain(&[0, 9])[..]];
    assert_eq!(registration.transaction_bytes(), [0, 9]);
    assert_eq!(registration.signing_bytes(), wanted);
    assert_eq!(
        registration.sign(&secret()).unwrap(),
        wanted.map(|bytes| secret().sign(bytes).unwrap())
    );
}

#[test]
fn edited_seeds_keep_the_invariants() {
    for seed in ledger_invariants::seeds() {
        for at in (0..seed.len()).step_by(seed.len() / 100 + 1) {
            let (before, after) = seed.split_at(at);
            ledger_invariants::check(&[before, &after[1..]].concat());
            ledger_invariants::check(&[before, &[after[0] ^ 1], &after[1..]].concat());
        }
        ledger_invariants::check(&seed);
    }
}
