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

#[test]
fn an_agent_id_is_read_from_its_text_or_bytes() {
    let agent = AgentId::of(&public());
    assert_eq!(agent.to_string().parse(), Ok(agent));
    assert_eq!(AgentId::try_from(agent.as_ref()), Ok(agent));
    assert_eq!("00".parse::<AgentId>().unwrap_err().code(), "wrong-length");
    let error = format!("00x{}", "0".repeat(61))
        .parse::<AgentId>()
        .unwrap_err();
    assert_eq!(
        (error.code(), error.offset()),
        ("invalid-agent-id", Some(2))
    );
}

#[test]
fn a_checked_attach_takes_only_the_right_signature() {
    let (ours, theirs) = (crate::draft::secret(), stranger());
    let unsigned = Unsigned::new(&hex(BID), &public()).unwrap();
    let by = |key: &SecretKey| Signer::sign(key, &unsigned.signing_bytes()).unwrap();
    assert_eq!(
        unsigned.attach_checked(&by(&ours), &public()),
        Ok(signed(|_| ()))
    );
    let code = |unsigned: &Unsigned, signature, key: &PublicKey| {
        unsigned.attach_checked(&signature, key).unwrap_err().code()
    };
    assert_eq!(code(&unsigned, by(&theirs), &public()), "bad-signature");
    assert_eq!(
        code(&unsigned, by(&theirs), theirs.public_key()),
        "key-mismatch"
    );
    assert_eq!(
        code(&unsigned.clone().with_aad(b"eu-1"), by(&ours), &public()),
        "bad-signature"
    );
}

#[test]
fn a_verified_message_can_be_sent_to_a_thread() {
    for payload in [hex("a1 0005"), b"thread.ping".into()] {
        let message = signed(|draft| (draft.payload, draft.aad) = (payload, b"eu-1"));
        let parsed = Unverified::parse(&message).unwrap().with_aad(b"eu-1");
        let verified = parsed.verify(&public()).unwrap();
        let owned = verified.clone().into_owned();
        let seen = std::thread::spawn(move || format!("{:?}", owned.view()));
        assert_eq!(seen.join().unwrap(), format!("{verified:?}"));
    }
}
