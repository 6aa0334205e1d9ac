//! Checking many signatures at once, each with its own verdict.

use alloc::vec::Vec;

use curve25519_dalek::EdwardsPoint;

use crate::equation::{Arithmetic, Equation};
use crate::{BadSignature, CachedKey, PublicKey, Signature, Verifier};

/// Checks each claim of key, message and signature, and answers in the same order.
///
/// This crate's Ed25519 keys share the one costly step of encoding their results. Nothing else is
/// shared, so every verdict is the one that [`Verifier::verify`] gives, and a bad signature fails
/// alone.
pub fn verify_group<'a, V: Verifier + ?Sized + 'a>(
    claims: impl IntoIterator<Item = (&'a V, &'a [u8], Signature)>,
) -> Vec<Checked<'a, V>> {
    let (mut checked, mut wanted_encodings, mut points) = (Vec::new(), Vec::new(), Vec::new());
    for (key, message, signature) in claims {
        let verdict = match arithmetic(key) {
            None => key.verify(message, &signature),
            Some((public, arithmetic)) => {
                if let Ok(equation) = Equation::new(public, &[message], &signature) {
                    wanted_encodings.push((checked.len(), equation.r));
                    points.push(arithmetic.point(&equation));
                }
                Err(BadSignature)
            }
        };
        checked.push(Checked {
            key,
            message,
            signature,
            verdict,
        });
    }
    if points.is_empty() {
        return checked;
    }
    let encoded = EdwardsPoint::compress_batch_alloc(&points);
    for ((index, r), encoded) in wanted_encodings.into_iter().zip(encoded) {
        if let Some(claim) = checked.get_mut(index).filter(|_| encoded == r) {
            claim.verdict = Ok(());
        }
    }
    checked
}

/// The key and its arithmetic, unless the verifier must be asked: one with rules of its own, of
/// another algorithm, or with a weak key.
fn arithmetic<V: Verifier + ?Sized>(verifier: &V) -> Option<(&PublicKey, &dyn Arithmetic)> {
    if let Some(prepared) = verifier.as_prepared() {
        return Some((prepared.public_key(), prepared.arithmetic()?));
    }
    let cached = verifier.as_cached();
    if let Some(light) = cached.and_then(CachedKey::as_light) {
        return Some((&light.public, light));
    }
    let plain = cached.map(CachedKey::public_key).or(verifier.as_plain())?;
    Some((plain, plain.ed25519_point().filter(|key| !key.is_weak())?))
}

/// One answer of [`verify_group`].
///
/// It is a [`Verifier`] that already knows its own message and signature, so a protocol's `verify`
/// can take it without repeating the work. Any other pair is checked in full.
#[derive(Debug)]
pub struct Checked<'a, V: ?Sized> {
    key: &'a V,
    message: &'a [u8],
    signature: Signature,
    verdict: Result<(), BadSignature>,
}

impl<V: ?Sized> Checked<'_, V> {
    /// The verdict on this claim.
    ///
    /// # Errors
    /// When the key did not sign the message.
    pub const fn verdict(&self) -> Result<(), BadSignature> {
        self.verdict
    }
}

impl<V: Verifier + ?Sized> Verifier for Checked<'_, V> {
    fn public_key(&self) -> &PublicKey {
        self.key.public_key()
    }

    fn verify_parts(&self, parts: &[&[u8]], signature: &Signature) -> Result<(), BadSignature> {
        let unmatched = parts
            .iter()
            .try_fold(self.message, |rest, part| rest.strip_prefix(*part));
        if *signature == self.signature && matches!(unmatched, Some([])) {
            self.verdict
        } else {
            self.key.verify_parts(parts, signature)
        }
    }

    fn verify(&self, message: &[u8], signature: &Signature) -> Result<(), BadSignature> {
        if *signature == self.signature && message == self.message {
            self.verdict
        } else {
            self.key.verify(message, signature)
        }
    }
}
