//! A caller's own verifier, behind each thing that can stand in front of it.

use sig_core::{BadSignature, PublicKey, SecretKey, Signature, Signer, Verifier};

/// Has its rule in `verify` alone.
struct Revoked(PublicKey);

impl Verifier for Revoked {
    fn public_key(&self) -> &PublicKey {
        &self.0
    }

    fn verify_parts(&self, parts: &[&[u8]], signature: &Signature) -> Result<(), BadSignature> {
        self.0.verify_parts(parts, signature)
    }

    fn verify(&self, _: &[u8], _: &Signature) -> Result<(), BadSignature> {
        Err(BadSignature)
    }
}

fn secret() -> SecretKey {
    SecretKey::ed25519(&[1; 32])
}

fn accepts(verifier: impl Verifier, message: &[u8]) -> bool {
    verifier
        .verify(message, &secret().sign(message).unwrap())
        .is_ok()
}

fn plain(verifier: impl Verifier) -> Option<PublicKey> {
    verifier.as_plain().copied()
}

#[test]
fn a_reference_forwards_every_method() {
    let key = *secret().public_key();
    let (bare, revoked): (&dyn Verifier, &dyn Verifier) = (&key, &Revoked(key));
    assert_eq!((accepts(bare, b"a"), plain(bare)), (true, Some(key)));
    assert_eq!((accepts(revoked, b"a"), plain(revoked)), (false, None));
}

#[test]
#[cfg(feature = "alloc")]
fn a_groups_answer_asks_its_verifier_about_any_other_message() {
    let key = *secret().public_key();
    let verifiers: [&dyn Verifier; 2] = [&key, &Revoked(key)];
    let claims = verifiers.map(|it| (it, &b"a"[..], secret().sign(b"a").unwrap()));
    for (checked, verdict) in sig_core::verify_group(claims).iter().zip([true, false]) {
        assert_eq!(
            [accepts(checked, b"a"), accepts(checked, b"b")],
            [verdict; 2]
        );
        assert_eq!(plain(checked), None);
    }
}

#[cfg(feature = "alloc")]
#[test]
fn a_group_answers_for_its_own_message_and_signature_only() {
    let key = *secret().public_key();
    let messages: [&[u8]; 4] = [b"ab", b"a", b"abc", b"ba"];
    let signatures = messages.map(|message| secret().sign(message).unwrap());
    // One claim is good and one is bad, so that neither verdict can stand in for another pair's.
    let claims = [0, 1].map(|signed| (&key, messages[0], signatures[signed]));
    for checked in sig_core::verify_group(claims) {
        for (index, message) in messages.iter().enumerate() {
            for (signed, signature) in signatures.iter().enumerate() {
                let in_parts = checked.verify_parts(&[&message[..1], &message[1..]], signature);
                assert_eq!(in_parts.is_ok(), index == signed);
                assert_eq!(checked.verify(message, signature), in_parts);
            }
        }
    }
}
