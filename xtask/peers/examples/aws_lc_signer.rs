//! Signs through aws-lc-rs, which is faster at it than our default. A hardware module fits the same way.

use aws_lc_rs::signature::{Ed25519KeyPair, KeyPair};
use cose_thread::{Unsigned, Unverified};
use sig_core::{Algorithm, PublicKey, SecretKey, SignError, Signature, Signer};

struct AwsLcSigner {
    pair: Ed25519KeyPair,
    public: PublicKey,
}

impl AwsLcSigner {
    fn from_seed(seed: &[u8; 32]) -> anyhow::Result<Self> {
        let pair = Ed25519KeyPair::from_seed_unchecked(seed)?;
        let public = PublicKey::from_bytes(Algorithm::Ed25519, pair.public_key().as_ref())?;
        Ok(Self { pair, public })
    }
}

impl Signer for AwsLcSigner {
    fn public_key(&self) -> &PublicKey {
        &self.public
    }

    fn sign(&self, message: &[u8]) -> Result<Signature, SignError> {
        let signature = self.pair.try_sign(message).map_err(SignError::from_cause)?;
        let bytes = signature
            .as_ref()
            .try_into()
            .map_err(SignError::from_cause)?;
        Ok(Signature::from_bytes(bytes))
    }
}

fn main() -> anyhow::Result<()> {
    let seed = [7; 32];
    let signer = AwsLcSigner::from_seed(&seed)?;
    let unsigned = Unsigned::new(b"thread.await_owner_events", signer.public_key())?;
    let message = unsigned.sign(&signer)?;

    // Ed25519 is deterministic, so both libraries write the same message.
    assert_eq!(message, unsigned.sign(&SecretKey::ed25519(&seed))?);
    let verified = Unverified::parse(&message)?.verify(signer.public_key())?;
    println!("signed by {}", verified.agent_id());
    Ok(())
}

#[test]
fn aws_lc_signs_the_same_bytes() -> anyhow::Result<()> {
    main()
}
