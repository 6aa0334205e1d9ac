//! Parsing and verifying one message whose key has not been seen before.

use anyhow::{Result, ensure};
use buds_receipt::Receipt;
use sig_core::{PublicKey, SecretKey};

use crate::measure::{Target, race, row};
use crate::samples::{self, Bare};

const MESSAGES: usize = 200;

pub fn run() -> Result<()> {
    let key = |bare: &Bare| PublicKey::ed25519(&bare.key);
    let buds = |key: &SecretKey| -> Result<_> {
        let receipt = samples::buds(key)?;
        let bare = Bare::new(key, receipt.preimage(), receipt.signature());
        Ok((receipt, bare))
    };

    format("THREAD", 1.05, samples::thread, |message, _| {
        Ok(cose_thread::Unverified::parse(message)?
            .verify_unpinned()?
            .warnings()
            .len())
    })?;
    format(
        "Myco",
        1.05,
        |key| samples::myco(key, "bench-07", 101),
        |message, bare| {
            Ok(myco_envelope::Unverified::parse(message)?
                .verify(&key(bare)?)?
                .warnings()
                .len())
        },
    )?;
    format("SBO", 1.05, samples::sbo, |message, _| {
        Ok(sbo_wire::Unverified::parse(message)?
            .verify_unpinned()?
            .warnings()
            .len())
    })?;
    format("Buds preimage", 1.1, buds, |receipt, bare| {
        Ok(receipt.parse()?.verify(&key(bare)?)?.warnings().len())
    })?;
    let buds_json =
        |key: &SecretKey| buds(key).and_then(|(receipt, bare)| Ok((receipt.to_json()?, bare)));
    format("Buds JSON header", 1.1, buds_json, |json, bare| {
        Ok(Receipt::from_json(json.as_bytes())?
            .parse()?
            .verify(&key(bare)?)?
            .warnings()
            .len())
    })?;
    format("TinyCongress", 1.1, samples::tc, |message, bare| {
        Ok(tc_envelope::Unverified::parse(message)?
            .verify(&key(bare)?)?
            .warnings()
            .len())
    })
}

/// `verify` gives the number of warnings.
fn format<M>(
    name: &str,
    most: f64,
    sample: impl Fn(&SecretKey) -> Result<(M, Bare)>,
    verify: impl Fn(&M, &Bare) -> Result<usize>,
) -> Result<()> {
    let samples: Vec<_> = (0..MESSAGES)
        .map(|number| sample(&samples::key(number)))
        .collect::<Result<_>>()?;
    ensure!(
        verify(&samples[0].0, &samples[0].1)? == 0,
        "the {name} sample has warnings"
    );
    let [ours, dalek] = race(
        101,
        [
            &mut || {
                samples
                    .iter()
                    .for_each(|(message, bare)| _ = verify(message, bare).expect("valid"))
            },
            &mut || {
                samples
                    .iter()
                    .for_each(|(_, bare)| bare.verify(&bare.parse_key()))
            },
        ],
    )
    .map(|time| time.per(MESSAGES));
    row(
        &format!("{name}, new key"),
        ours,
        ("bare dalek", dalek),
        Target::Cost(most),
    );
    Ok(())
}
