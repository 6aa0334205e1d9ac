use cose_thread::sig_core::{
    Algorithm, Keyring, PublicKey, SecretKey, SignError, Signature, Signer,
};
use cose_thread::{AgentId, Unsigned, Unverified};

use crate::draft::{BID, hex, public, refusal, signed};

fn stranger() -> SecretKey {
    SecretKey::ed25519(&[2; 32])
}

#[test]
fn the_agent_id_is_the_sha256_of_the_key() {
    // From Python's hashlib.
    let expected = "34750f98bd59fcfc946da45aaabe933be154a4b5094e1c4abf42866505f3c97e";
    assert_eq!(AgentId::of(&public()).to_string(), expected);
}

#[test]
fn a_pinned_key_must_be_the_one_in_the_header() {
    // Our signature over a header that names someone else is good, and must not count.
    let kid = stranger().public_key().to_string();
    let message = signed(|draft| draft.protected = hex(&format!("a3 0127 045820{kid} 10820007")));
    assert_eq!(refusal(&message), ("key-mismatch", None));
    let unpinned = Unverified::parse(&message).unwrap().verify_unpinned();
    assert_eq!(unpinned.unwrap_err().code(), "bad-signature");
}

#[test]
fn a_keyring_is_searched_by_agent_id() {
    let message = signed(|_| ());
    let parsed = Unverified::parse(&message).unwrap();
    let (agent, other) = (AgentId::of(&public()), *stranger().public_key());
    let mut keys = Keyring::new();
    keys.insert(AgentId::of(&other), public());
    assert_eq!(
        parsed.verify_with(&keys).unwrap_err().code(),
        "unknown-signer"
    );
    keys.insert(agent, other);
    assert_eq!(
        parsed.verify_with(&keys).unwrap_err().code(),
        "key-mismatch"
    );
    keys.insert(agent, public());
    assert_eq!(parsed.verify_with(&keys).unwrap().agent_id(), agent);
    assert_eq!(
        parsed.with_aad(b"x").verify_with(&keys).unwrap_err().code(),
        "bad-signature"
    );
}

#[test]
fn only_ed25519_keys_are_taken() {
    let other = SecretKey::from_bytes(Algorithm::Secp256k1, &[1; 32]).unwrap();
    let message = signed(|_| ());
    let errors = [
        Unsigned::new(&hex(BID), other.public_key()).unwrap_err(),
        Unsigned::new(&hex(BID), &public())
            .unwrap()
            .sign(&other)
            .unwrap_err(),
        Unverified::parse(&message)
            .unwrap()
            .verify(other.public_key())
            .unwrap_err(),
    ];
    assert_eq!(errors.map(|error| error.code()), ["wrong-key-algorithm"; 3]);
}

#[test]
fn a_signer_that_fails_or_holds_another_key_gives_no_message() {
    struct Unplugged(PublicKey);
    impl Signer for Unplugged {
        fn public_key(&self) -> &PublicKey {
            &self.0
        }
        fn sign(&self, _: &[u8]) -> Result<Signature, SignError> {
            Err(SignError::new("unplugged"))
        }
    }
    let unsigned = Unsigned::new(&hex(BID), &public()).unwrap();
    assert_eq!(
        unsigned.sign(&Unplugged(public())).unwrap_err().code(),
        "signer-failed"
    );
    assert_eq!(
        unsigned.sign(&stranger()).unwrap_err().code(),
        "key-mismatch"
    );
}
