//! Bare signatures over 200-byte messages.

use std::hint::black_box;

use anyhow::{Context, Result};
use aws_lc_rs::signature::{ED25519, Ed25519KeyPair, ParsedPublicKey};
use sig_core::rustcrypto::{k256, signature};
use sig_core::{
    Algorithm, KeyCache, PreparedKey, SecretKey, Signature, Signer, Verifier, sha256, verify_group,
};

use crate::measure::{Seconds, Target, race, row};
use crate::samples;

/// Enough different signatures that the tables are read all over, as they are in use.
const MESSAGES: usize = 1024;
const GROUP: usize = 64;
const ROUNDS: usize = 21;

struct Signed {
    signer: usize,
    message: [u8; 200],
    signature: Signature,
}

fn signed_by(keys: &[SecretKey]) -> Result<Vec<Signed>> {
    let mut random = fastrand::Rng::with_seed(1);
    let one = |number| {
        let (signer, mut message) = (number % keys.len(), [0; 200]);
        random.fill(&mut message);
        Ok(Signed {
            signer,
            message,
            signature: keys[signer].sign(&message)?,
        })
    };
    (0..MESSAGES).map(one).collect()
}

pub fn run() -> Result<()> {
    prepared(1)?;
    prepared(100)?;
    light()?;
    signing()?;
    secp256k1()
}

fn prepared(signers: usize) -> Result<()> {
    let keys: Vec<_> = (0..signers).map(samples::key).collect();
    let signed = signed_by(&keys)?;
    let (mut ours, mut dalek, mut aws) = (Vec::new(), Vec::new(), Vec::new());
    for key in keys.iter().map(SecretKey::public_key) {
        ours.push(PreparedKey::new(key).context("an Ed25519 key")?);
        dalek.push(ed25519_dalek::VerifyingKey::try_from(key.as_bytes())?);
        aws.push(ParsedPublicKey::new(&ED25519, key.as_bytes())?);
    }
    let each = |verify: &dyn Fn(&Signed) -> bool| assert!(signed.iter().all(verify));
    let [plain, alone, grouped, dalek, aws] = race(
        ROUNDS,
        [
            &mut || {
                each(&|it| {
                    keys[it.signer]
                        .public_key()
                        .verify(&it.message, &it.signature)
                        .is_ok()
                })
            },
            &mut || each(&|it| ours[it.signer].verify(&it.message, &it.signature).is_ok()),
            &mut || in_groups(&signed, &ours),
            &mut || {
                each(&|it| {
                    dalek[it.signer]
                        .verify_strict(&it.message, &it.signature.as_bytes().into())
                        .is_ok()
                })
            },
            &mut || {
                each(&|it| {
                    aws[it.signer]
                        .verify_sig(&it.message, it.signature.as_bytes())
                        .is_ok()
                })
            },
        ],
    )
    .map(|time| time.per(MESSAGES));

    let peer = if dalek < aws {
        ("dalek", dalek)
    } else {
        ("aws-lc-rs", aws)
    };
    if signers == 1 {
        row("Ed25519, plain key", plain, ("dalek", dalek), Target::None);
        row(
            "Ed25519, plain key",
            plain,
            ("aws-lc-rs", aws),
            Target::None,
        );
        row(
            "One signature, prepared key",
            alone,
            peer,
            Target::Speed(2.0),
        );
        row(
            &format!("Groups of {GROUP}, one prepared key"),
            grouped,
            peer,
            Target::Speed(2.5),
        );
        let [preparing] = race(
            ROUNDS,
            [&mut || _ = black_box(PreparedKey::new(keys[0].public_key()))],
        );
        println!("| Preparing a key | {preparing} | | | |");
    } else {
        row(
            &format!("One signature, {signers} prepared keys in turn"),
            alone,
            peer,
            Target::Speed(2.0),
        );
        row(
            &format!("Groups of {GROUP}, {signers} prepared keys"),
            grouped,
            peer,
            Target::Speed(2.5),
        );
    }
    Ok(())
}

fn light() -> Result<()> {
    let keys: Vec<_> = (0..MESSAGES).map(samples::key).collect();
    let signed = signed_by(&keys)?;
    let public: Vec<_> = keys.iter().map(|key| *key.public_key()).collect();
    let third_use = || {
        let cache = KeyCache::default();
        public
            .iter()
            .map(|key| [(); 3].map(|()| cache.get(key)))
            .map(|[.., light]| light)
            .collect::<Vec<_>>()
    };
    let light = third_use();
    let dalek: Vec<_> = public
        .iter()
        .map(ed25519_dalek::VerifyingKey::try_from)
        .collect::<Result<_, _>>()?;
    let [plain, alone, grouped, building, dalek] = race(
        ROUNDS,
        [
            &mut || in_groups(&signed, &public),
            &mut || {
                assert!(
                    signed
                        .iter()
                        .all(|it| light[it.signer].verify(&it.message, &it.signature).is_ok())
                )
            },
            &mut || in_groups(&signed, &light),
            &mut || _ = black_box(third_use()),
            &mut || {
                assert!(signed.iter().all(|it| {
                    dalek[it.signer]
                        .verify_strict(&it.message, &it.signature.into())
                        .is_ok()
                }))
            },
        ],
    )
    .map(|time| time.per(MESSAGES));
    row(
        &format!("Groups of {GROUP}, plain keys"),
        plain,
        ("dalek", dalek),
        Target::None,
    );
    row(
        "One signature, light key",
        alone,
        ("dalek", dalek),
        Target::None,
    );
    row(
        &format!("Groups of {GROUP}, light keys"),
        grouped,
        ("dalek", dalek),
        Target::None,
    );
    println!("| Making a key light | {building} | | | |");
    Ok(())
}

fn in_groups(signed: &[Signed], keys: &[impl Verifier]) {
    for group in signed.chunks(GROUP) {
        let claims = group
            .iter()
            .map(|it| (&keys[it.signer], &it.message[..], it.signature));
        assert!(
            verify_group(claims)
                .iter()
                .all(|claim| claim.verdict().is_ok())
        );
    }
}

/// The benchmarks turn both back ends on, so the default ones are called directly.
fn signing() -> Result<()> {
    let key = samples::key(0);
    let aws = Ed25519KeyPair::from_seed_unchecked(&*key.to_bytes())?;
    let signed = signed_by(std::slice::from_ref(&key))?;
    let dalek = ed25519_dalek::SigningKey::try_from(&key)?;
    let [dalek, ours, aws] = race(
        ROUNDS,
        [
            &mut || {
                signed
                    .iter()
                    .for_each(|it| _ = black_box(ed25519_dalek::Signer::sign(&dalek, &it.message)))
            },
            &mut || {
                signed
                    .iter()
                    .for_each(|it| _ = black_box(key.sign(&it.message)))
            },
            &mut || {
                signed
                    .iter()
                    .for_each(|it| _ = black_box(aws.sign(&it.message)))
            },
        ],
    )
    .map(|time: Seconds| time.per(MESSAGES));
    row(
        "Ed25519 signing, dalek (the default)",
        dalek,
        ("aws-lc-rs", aws),
        Target::None,
    );
    row(
        "Ed25519 signing, feature `aws-lc-rs`",
        ours,
        ("aws-lc-rs", aws),
        Target::Cost(1.05),
    );
    Ok(())
}

fn secp256k1() -> Result<()> {
    let key = SecretKey::from_bytes(Algorithm::Secp256k1, &[7; 32])?;
    let theirs = secp256k1::PublicKey::from_slice(key.public_key().as_bytes())?;
    let signed = signed_by(std::slice::from_ref(&key))?;
    let libsecp = |it: &Signed| {
        let digest = secp256k1::Message::from_digest(sha256(&it.message));
        secp256k1::ecdsa::Signature::from_compact(it.signature.as_bytes())
            .is_ok_and(|signature| signature.verify(digest, &theirs).is_ok())
    };
    let k256 = k256::ecdsa::VerifyingKey::try_from(key.public_key())?;
    let default = |it: &Signed| {
        k256::ecdsa::Signature::try_from(it.signature).is_ok_and(|signature| {
            signature::Verifier::verify(&k256, &it.message, &signature).is_ok()
        })
    };
    let [default, ours, theirs] = race(
        ROUNDS,
        [
            &mut || assert!(signed.iter().all(default)),
            &mut || {
                assert!(
                    signed
                        .iter()
                        .all(|it| key.public_key().verify(&it.message, &it.signature).is_ok())
                )
            },
            &mut || assert!(signed.iter().all(libsecp)),
        ],
    )
    .map(|time| time.per(MESSAGES));
    let peer = ("libsecp256k1", theirs);
    row(
        "secp256k1 verifying, k256 (the default)",
        default,
        peer,
        Target::None,
    );
    row(
        "secp256k1 verifying, feature `libsecp256k1`",
        ours,
        peer,
        Target::Cost(1.05),
    );
    Ok(())
}
