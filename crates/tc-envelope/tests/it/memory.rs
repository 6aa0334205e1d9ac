//! Memory as a multiple of the input. At 64 MiB, 1 GiB is 16 times.

use tc_envelope::*;

use crate::support::*;

/// Endorsements of about 250 kB that lack only what a chain fills in.
fn drafts() -> impl Iterator<Item = String> {
    let list = |item: &str| format!("[{}]", vec![item; 250_000 / (item.len() + 1)].join(","));
    let names: Vec<_> = (0..30_000).rev().map(|n| format!("\"{n:x}\":0")).collect();
    [
        ("x", list("0")),
        ("x", list("{}")),
        ("x", list("1e20")),
        ("x", list(&("[".repeat(100) + &"]".repeat(100)))),
        ("x", format!("{{{}}}", names.join(","))),
        ("tags", list("\"\"")),
    ]
    .into_iter()
    .map(|(name, value)| {
        format!(
            r#"{{"payload_type":"Endorsement","payload":{{"subject_type":"org","subject_id":"a",
            "topic":"b","magnitude":1,"confidence":1,"{name}":{value}}}}}"#
        )
    })
}

#[track_caller]
fn within(times: u64, input: &str, work: impl FnOnce()) {
    let peak = allocation_counter::measure(work).bytes_max;
    let tail = &input[input.len() - 20..];
    assert!(peak <= times * input.len() as u64, "{peak} bytes: {tail}");
}

#[test]
fn no_step_holds_two_indexes_or_copies_the_signed_bytes() {
    let mut account = Account::new(10);
    for draft in drafts() {
        let chain = &mut account.chain;
        let unsigned = || chain.next_link_from_json(draft.as_bytes(), &public(11));
        // The counter sees both blocks of a reallocation, and `1e20` grows to 21 digits.
        let growth = if draft.contains("1e20") { 5 } else { 0 };
        within(9 + growth, &draft, || {
            drop(unsigned().unwrap().payload().unwrap())
        });

        let link = unsigned().unwrap().sign(&key(11)).unwrap();
        let link = link.replace("100000000000000000000", "1e20");
        within(9 + growth, &link, || {
            let parsed = Unverified::parse(link.as_bytes()).unwrap();
            let verified = parsed.verify(&public(11)).unwrap();
            verified.payload().unwrap();
        });
        let parsed = Unverified::parse(link.as_bytes()).unwrap();
        within(1, &link[..1000], || drop(parsed.verify(&public(11))));
        within(9 + growth, &link, || {
            chain.append(link.as_bytes(), &()).unwrap();
        });
    }
}

#[test]
fn a_diagnosis_takes_what_its_limit_says() {
    let chain = Account::new(10).chain;
    for draft in drafts() {
        let unsigned = chain.next_link_from_json(draft.as_bytes(), &public(11));
        let link = unsigned
            .unwrap()
            .attach(&sig_core::Signature::from_bytes([1; 64]));
        let link = link.replace("100000000000000000000", "1e20");
        within(25, &link, || {
            assert_eq!(diagnose(link.as_bytes(), &[public(11)]), None)
        });
    }
    let huge = format!("[{}0]", "0,".repeat(4 << 20));
    within(0, &huge, || assert_eq!(diagnose(huge.as_bytes(), []), None));
}
