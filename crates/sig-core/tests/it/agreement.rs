//! Plain, light and prepared keys, alone and in groups, and screening before a lax check, give the
//! verdict of dalek's `verify_strict`.
//!
//! `SEALWAX_CASES` sets the number of seeded cases.

use std::collections::BTreeMap;

use curve25519_dalek::{EdwardsPoint, Scalar, constants::EIGHT_TORSION};
use fastrand::Rng;
use sha2::{Digest, Sha512};
use sig_core::{
    BadSignature, KeyCache, PreparedKey, PublicKey, SecretKey, Signature, Signer, Verifier,
    verify_group,
};

use crate::{hex, signature};

const CASES_PER_KEY: usize = 50;

/// The laxest cofactorless check: it reduces S, reads any spelling of R, and compares points.
fn lax(
    key: &ed25519_dalek::VerifyingKey,
    message: &[u8],
    signature: &ed25519_dalek::Signature,
) -> Result<(), BadSignature> {
    let r = curve25519_dalek::edwards::CompressedEdwardsY(*signature.r_bytes());
    let s = Scalar::from_bytes_mod_order(*signature.s_bytes());
    let challenge = Sha512::digest([&r.0[..], key.as_bytes(), message].concat());
    let k = Scalar::from_bytes_mod_order_wide(&challenge.into());
    let point = EdwardsPoint::vartime_double_scalar_mul_basepoint(&k, &-key.to_edwards(), &s);
    (r.decompress() == Some(point))
        .then_some(())
        .ok_or(BadSignature)
}

/// The verdicts that every path agrees on.
fn verdicts(raw_key: &[u8; 32], claims: &[(Vec<u8>, Signature)]) -> Vec<bool> {
    let Ok(dalek) = ed25519_dalek::VerifyingKey::from_bytes(raw_key) else {
        assert!(PublicKey::ed25519(raw_key).is_err());
        return vec![false; claims.len()];
    };
    let plain = PublicKey::ed25519(raw_key).unwrap();
    let prepared = PreparedKey::new(&plain).unwrap();
    // Too small for tables, so the third use is light, unless the key is weak.
    let cache = KeyCache::new(64 << 10);
    let [first, _, light] = [(); 3].map(|()| cache.get(&plain));
    let was_light = format!("{light:?}").contains("Light");
    assert_eq!(was_light, !plain.is_weak());
    // One group holds every form, so each shares its inversion with the others.
    let forms: [&dyn Verifier; 4] = [&plain, &first, &light, &prepared];
    let group = verify_group(
        claims
            .iter()
            .flat_map(|(message, signature)| forms.map(|key| (key, &message[..], *signature))),
    );
    let judge =
        |((message, signature), checked): (&(Vec<u8>, Signature), &[sig_core::Checked<_>])| {
            let parsed = ed25519_dalek::Signature::from_bytes(signature.as_bytes());
            // dalek drops its own check of S under `legacy_compatibility`.
            let reduced = bool::from(Scalar::from_canonical_bytes(*parsed.s_bytes()).is_some());
            let wanted = reduced && dalek.verify_strict(message, &parsed).is_ok();
            let parts = <[&[u8]; 2]>::from(message.split_at(message.len() / 2));
            let found = [
                plain.verify_parts(&parts, signature),
                prepared.verify_parts(&parts, signature),
                light.verify_parts(&parts, signature),
                checked[0].verdict(),
                checked[1].verdict(),
                checked[2].verdict(),
                checked[3].verdict(),
                checked[2].verify_parts(&parts, signature),
                plain
                    .screen(signature)
                    .and_then(|()| lax(&dalek, message, &parsed)),
            ];
            assert_eq!(
                found.map(|verdict| verdict.is_ok()),
                [wanted; 9],
                "{plain} {message:02x?} {signature}"
            );
            wanted
        };
    claims
        .iter()
        .zip(group.chunks(forms.len()))
        .map(judge)
        .collect()
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Shape {
    PrimeOrder,
    MixedOrder,
    SmallOrder,
    NonCanonical,
}

/// The encoding of a point of this shape, and the logarithm of its prime-order part.
fn point(shape: Shape, random: &mut Rng) -> ([u8; 32], Scalar) {
    let mut wide = [0; 64];
    random.fill(&mut wide);
    let log = Scalar::from_bytes_mod_order_wide(&wide);
    let (point, log) = match shape {
        Shape::PrimeOrder => (EdwardsPoint::mul_base(&log), log),
        Shape::MixedOrder => (
            EdwardsPoint::mul_base(&log) + EIGHT_TORSION[random.usize(1..8)],
            log,
        ),
        Shape::SmallOrder => (EIGHT_TORSION[random.usize(..8)], Scalar::ZERO),
        Shape::NonCanonical => return (non_canonical(random), Scalar::ZERO),
    };
    (point.compress().0, log)
}

/// A y at or above the field's prime, or a zero x with its sign bit set.
fn non_canonical(random: &mut Rng) -> [u8; 32] {
    let mut bytes = [0xff; 32];
    match random.u8(..4) {
        0 => bytes = EIGHT_TORSION[4 * random.usize(..2)].compress().0,
        1 => bytes[0] = random.u8(0xed..=0xee),
        _ => bytes[0] = random.u8(0xed..),
    }
    bytes[31] |= 0x80;
    if bytes[0] >= 0xed && random.bool() {
        bytes[31] &= 0x7f;
    }
    bytes
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Response {
    Solved,
    PlusOrder,
    AtOrder,
    ExtremeDigits,
    BitFlipped,
}

fn response(kind: Response, solved: Scalar, random: &mut Rng) -> [u8; 32] {
    let mut bytes = solved.to_bytes();
    match kind {
        Response::Solved => {}
        Response::PlusOrder => bytes = plus_order(bytes),
        Response::AtOrder => bytes = plus_order([0; 32]),
        Response::ExtremeDigits => {
            bytes.fill(random.choice([0, 0x7f, 0x80, 0x81, 0xff]).unwrap());
            bytes[31] &= 0x0f;
        }
        Response::BitFlipped => bytes[random.usize(..32)] ^= 1 << random.u8(..8),
    }
    bytes
}

fn plus_order(mut number: [u8; 32]) -> [u8; 32] {
    let mut carry = 1;
    for (byte, addend) in number.iter_mut().zip((-Scalar::ONE).to_bytes()) {
        [*byte, carry] = (u16::from(*byte) + u16::from(addend) + u16::from(carry)).to_le_bytes();
    }
    number
}

#[test]
fn every_path_agrees_on_seeded_cases() {
    use {Response::*, Shape::*};
    let shapes = [
        PrimeOrder,
        PrimeOrder,
        MixedOrder,
        MixedOrder,
        SmallOrder,
        NonCanonical,
    ];
    let responses = [
        Solved,
        Solved,
        Solved,
        Solved,
        PlusOrder,
        AtOrder,
        ExtremeDigits,
        BitFlipped,
    ];
    let cases = std::env::var("SEALWAX_CASES").map_or(6000, |cases| cases.parse().unwrap());
    let mut random = Rng::with_seed(25519);
    let mut accepted = BTreeMap::new();

    for key_shape in shapes.into_iter().cycle().take(cases / CASES_PER_KEY) {
        let (key, secret) = point(key_shape, &mut random);
        let case = |_| {
            let (r_shape, kind) = (
                random.choice(shapes).unwrap(),
                random.choice(responses).unwrap(),
            );
            let (r, nonce) = point(r_shape, &mut random);
            let mut message = vec![0; random.usize(..200)];
            random.fill(&mut message);
            let challenge = Sha512::digest([&r[..], &key, &message].concat());
            let k = Scalar::from_bytes_mod_order_wide(&challenge.into());
            let s = response(kind, nonce + k * secret, &mut random);
            let signature = Signature::from_bytes([r, s].concat().try_into().unwrap());
            ((key_shape, r_shape, kind), (message, signature))
        };
        let (labels, claims): (Vec<_>, Vec<_>) = (0..CASES_PER_KEY).map(case).unzip();
        for (label, valid) in labels.into_iter().zip(verdicts(&key, &claims)) {
            if valid {
                *accepted.entry(label).or_insert(0) += 1;
            }
        }
    }
    println!("{cases} cases agree; accepted by (A, R, S): {accepted:?}");
    // Torsion in A and R sometimes cancels, and such signatures are valid. Nothing else is.
    let valid = [
        (PrimeOrder, PrimeOrder),
        (MixedOrder, PrimeOrder),
        (MixedOrder, MixedOrder),
    ];
    assert_eq!(
        Vec::from_iter(accepted.into_keys()),
        valid.map(|(a, r)| (a, r, Solved))
    );
}

#[test]
fn each_small_order_r_is_refused_where_the_equation_holds() {
    let secret = Scalar::from(5u8);
    let key = (EdwardsPoint::mul_base(&secret) + EIGHT_TORSION[1])
        .compress()
        .0;
    let dalek = ed25519_dalek::VerifyingKey::from_bytes(&key).unwrap();
    for r in EIGHT_TORSION.map(|point| point.compress().0) {
        let claim = (0..=u8::MAX).find_map(|byte| {
            let challenge = Sha512::digest([&r[..], &key, &[byte]].concat());
            let s = Scalar::from_bytes_mod_order_wide(&challenge.into()) * secret;
            let lax = ed25519_dalek::Signature::from_components(r, s.to_bytes());
            ed25519_dalek::Verifier::verify(&dalek, &[byte], &lax).ok()?;
            Some((vec![byte], Signature::from_bytes(lax.to_bytes())))
        });
        assert_eq!(verdicts(&key, &[claim.unwrap()]), [false]);
    }
}

#[test]
fn a_small_order_key_and_a_merely_cofactored_signature_are_refused() {
    let identity = format!("01{}", "00".repeat(31));
    let cofactored_s = "cb88090fe116309da75e53b628dfe8dc7ba29364f7510b2fbd7888bc0987c501";
    for (key, r_and_s) in [
        (identity.clone(), format!("{identity}{}", "00".repeat(32))),
        (
            format!("58{}", "66".repeat(31)),
            format!("95{}{cofactored_s}", "99".repeat(31)),
        ),
    ] {
        let claims = [(Vec::new(), signature(&r_and_s))];
        assert_eq!(verdicts(&hex(&key).try_into().unwrap(), &claims), [false]);
    }
}

#[test]
fn one_bad_signature_in_a_group_fails_alone() {
    let secret = SecretKey::ed25519(&[9; 32]);
    let prepared = PreparedKey::new(secret.public_key()).unwrap();
    let keys: [&dyn Verifier; 3] = [&prepared, secret.public_key(), &prepared];
    let messages: Vec<_> = (0..9).map(|number| [number]).collect();
    for bad in 0..messages.len() {
        let claims = messages.iter().enumerate().map(|(index, message)| {
            let signed = if index == bad { b"other" } else { &message[..] };
            (keys[index % 3], &message[..], secret.sign(signed).unwrap())
        });
        let group = verify_group(claims);
        let failed = (0..group.len()).filter(|&index| group[index].verdict().is_err());
        assert_eq!(Vec::from_iter(failed), [bad]);
    }
}

#[test]
fn a_checked_claim_vouches_for_nothing_else() {
    let secret = SecretKey::ed25519(&[9; 32]);
    let [signed, other] = [b"abc", b"xyz"].map(|message| secret.sign(message).unwrap());
    let checked = &verify_group([(secret.public_key(), &b"abc"[..], signed)])[0];
    assert_eq!(checked.verify(b"abc", &signed), Ok(()));
    assert_eq!(checked.verify(b"xyz", &other), Ok(()));
    assert!(checked.verify(b"abc", &other).is_err());
    for message in ["", "ab", "abcd", "xyz"] {
        assert!(checked.verify(message.as_bytes(), &signed).is_err());
    }
}

#[test]
fn screening_refuses_every_unreduced_r_and_nothing_below() {
    let key = *SecretKey::ed25519(&[9; 32]).public_key();
    for (low, top) in (0xe0..=0xff).flat_map(|low| [(low, "7f"), (low, "ff")]) {
        let claim = signature(&format!(
            "{low:02x}{}{top}{}",
            "ff".repeat(30),
            "00".repeat(32)
        ));
        // 0xec is y = -1, which has small order.
        assert_eq!(key.screen(&claim).is_ok(), low < 0xec, "{claim}");
    }
}
