use sealwax_core::myco_envelope::ReplayGuard;
use sealwax_core::{Finding, Format, Keyring, Limits, Message, Options, Remedy, Verdict, Verifier};

use crate::support::{signed, stranger, verifier};

fn code(verdict: &Verdict<'_>) -> Option<&'static str> {
    verdict.result().err().map(Finding::code)
}

#[test]
fn a_carried_key_is_trusted_only_by_name() {
    let (nobody, unpinned) = (Verifier::new(Keyring::default()), Verifier::unpinned());
    let other = Verifier::new(Keyring::from_iter([*stranger().public_key()]));
    for &format in Format::ALL {
        let bytes = signed(format);
        let message = Message::read(&bytes).unwrap();
        assert_eq!(code(&verifier().verify(&message)), None);
        assert!(nobody.verify(&message).result().is_err());
        assert!(other.verify(&message).result().is_err());
        let verdict = unpinned.verify(&message);
        let remedy = verdict.result().err().and_then(Finding::remedy);
        let carries_key = matches!(format, Format::Thread | Format::Sbo);
        assert_eq!(remedy, (!carries_key).then_some(Remedy::GiveKeys));
        assert_eq!(
            (verdict.format(), verdict.is_pinned()),
            (Some(format), false)
        );
    }
}

#[test]
fn a_group_is_answered_in_order_from_any_thread() {
    let mut inputs: Vec<_> = Format::ALL.iter().map(|format| signed(*format)).collect();
    let mut forged = signed(Format::Myco);
    *forged.last_mut().unwrap() ^= 1;
    // Past the size that joins a group.
    let padded = [signed(Format::Tc), vec![b' '; 100_000]].concat();
    inputs.extend([padded, forged, b"?".into(), signed(Format::Sbo).repeat(2)]);
    let codes = [
        None,
        None,
        None,
        None,
        None,
        None,
        Some("bad-signature"),
        Some("bad-encoding"),
        None,
        None,
    ];
    let wanted =
        (0..20).flat_map(|round| (0..10).map(move |at| (round * 9 + at.min(8), codes[at])));
    let wanted: Vec<_> = wanted.collect();
    let messages: Vec<_> = inputs
        .iter()
        .cycle()
        .take(180)
        .map(|it| Message::read(it))
        .collect();
    let verifier = verifier();
    std::thread::scope(|scope| {
        for _ in 0..3 {
            scope.spawn(|| {
                let verdicts = verifier.verify_all(&messages);
                assert_eq!(
                    Vec::from_iter(verdicts.map(|(at, it)| (at, code(&it)))),
                    wanted
                );
            });
        }
    });
}

#[test]
fn one_verdict_never_speaks_for_a_batch() {
    let batch = [signed(Format::Sbo), b"SBO-Version: 0.5\n\n".into()].concat();
    assert_eq!(
        code(&verifier().verify(&Message::from(&batch[..]))),
        Some("trailing-bytes")
    );
    let streamed: Vec<_> = verifier()
        .verify_stream(&batch[..])
        .map(Result::unwrap)
        .collect();
    let found: Vec<_> = streamed
        .iter()
        .map(|it| (it.in_batch(), code(it)))
        .collect();
    assert_eq!(found, [(Some(1), None), (Some(2), Some("missing-field"))]);
}

#[test]
fn a_stream_heeds_the_format_and_the_keys() {
    let message = signed(Format::Sbo);
    for (verifier, wanted) in [
        (verifier().with_format(Format::Myco), "unknown-format"),
        (Verifier::new(Keyring::default()), "key-mismatch"),
    ] {
        let verdicts = verifier.verify_stream(&message[..]);
        assert_eq!(
            Vec::from_iter(verdicts.map(|it| code(&it.unwrap()))),
            [Some(wanted)]
        );
    }
}

#[test]
fn a_replay_loses_its_content() {
    let (bytes, mut guard) = (signed(Format::Myco), ReplayGuard::default());
    let message = Message::from(&bytes[..]);
    let [first, second] = [(); 2].map(|()| {
        let mut verdict = verifier().verify(&message);
        verdict.guard_against_replay(&mut guard);
        serde_json::to_value(verdict).unwrap()
    });
    assert_eq!(
        (&first["valid"], &first["arrival"]),
        (&true.into(), &"first".into())
    );
    assert_eq!(
        (&second["valid"], second.get("content")),
        (&false.into(), None)
    );
}

#[test]
fn the_limit_on_size_holds_on_every_path() {
    let limits = Limits::new().with_max_size(50);
    let options = Options::new().with_limits(limits);
    for &format in Format::ALL {
        let (bytes, key) = (signed(format), *stranger().public_key());
        let message = Message::from(&bytes[..]);
        let findings = [
            verifier()
                .with_options(options.clone())
                .verify(&message)
                .into_result()
                .err(),
            sealwax_core::inspect(&message, &options).error().cloned(),
            sealwax_core::Unsigned::read(format, &bytes, &key, &options).err(),
            Keyring::read(&bytes, limits).err(),
        ];
        assert_eq!(findings.map(|it| it?.remedy()), [Some(Remedy::MaxSize); 4]);
    }
}

/// A device's key is replaced and comes back, and another device's bound key never stands in.
#[test]
fn remembering_a_signer_changes_no_verdict() {
    use sealwax_core::sig_core::{KeyCache, SecretKey};
    use sealwax_core::{Entry, Unsigned};

    let keys = [3, 4, 5, 6].map(|seed| SecretKey::ed25519(&[seed; 32]));
    let entry = |at: usize| Entry::from(*keys[at].public_key());
    let order = [2, 2, 0, 3, 1, 1, 3, 2].repeat(20);
    for format in [Format::Myco, Format::Buds] {
        let draft = crate::support::sample(format);
        let sign = |key: &SecretKey| {
            let unsigned =
                Unsigned::read(format, draft.as_bytes(), key.public_key(), &Options::new());
            unsigned.unwrap().sign(key).unwrap()
        };
        let signed = keys.each_ref().map(sign);
        let messages: Vec<_> = order.iter().map(|&at| Message::read(&signed[at])).collect();
        for bytes in [0, 1 << 20] {
            let elsewhere = entry(3).bound_to(format, Some("did:buds:other")).unwrap();
            let for_sbo = entry(3).bound_to(Format::Sbo, None).unwrap();
            let keyring = Keyring::from_iter([entry(0), elsewhere, for_sbo, entry(1), entry(2)]);
            let verifier = Verifier::new(keyring).with_cache(KeyCache::new(bytes));
            let found = verifier.verify_all(&messages).map(|(_, it)| {
                it.result()
                    .map(|it| *it.signer().unwrap())
                    .map_err(Finding::code)
            });
            let wanted = order.iter().map(|&at| {
                if at == 3 {
                    Err("bad-signature")
                } else {
                    Ok(*keys[at].public_key())
                }
            });
            assert_eq!(Vec::from_iter(found), Vec::from_iter(wanted));
        }
    }
}

/// Whatever an inspection marks as signed must be what the verdict is about.
#[test]
fn only_signed_fields_are_marked_as_signed() {
    use serde_json::Value;

    fn unmarked(fields: &Value, found: &mut Vec<String>) {
        for field in fields.as_array().unwrap() {
            match (field.get("signed"), field.get("name"), field.get("fields")) {
                (None, None, Some(inner)) => unmarked(inner, found),
                (None, Some(name), _) => found.push(name.as_str().unwrap().into()),
                _ => {}
            }
        }
    }
    let receipt: Value = serde_json::from_slice(&signed(Format::Buds)).unwrap();
    let (raw, signature) = (&receipt["rawCBOR"], &receipt["signature"]);
    let decoy =
        format!(r#"{{"receipt_data": "oWFhAQ==", "rawCBOR": {raw}, "signature": {signature}}}"#);
    for (bytes, wanted, error) in [
        (
            signed(Format::Thread),
            &["unprotected", "signature"][..],
            None,
        ),
        (signed(Format::Myco), &["z"], None),
        (signed(Format::Tc), &["v", "sig"], None),
        (
            [b"X-Note: a\n", &signed(Format::Sbo)[..]].concat(),
            &["X-Note", "Signature", "blank line"],
            None,
        ),
        (
            decoy.into(),
            &["receipt_data", "signature"],
            Some("header-mismatch"),
        ),
    ] {
        let message = Message::read(&bytes).unwrap();
        let inspection =
            serde_json::to_value(sealwax_core::inspect(&message, &Options::new()).in_detail())
                .unwrap();
        let mut found = Vec::new();
        unmarked(&inspection["fields"], &mut found);
        assert_eq!(found, wanted, "{inspection}");
        assert_eq!(inspection["error"]["code"].as_str(), error, "{inspection}");
    }
}
