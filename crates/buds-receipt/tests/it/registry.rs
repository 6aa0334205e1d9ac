use buds_receipt::payload::{InviteCreated, Session};
use buds_receipt::{Payload, Unsigned};

use crate::support::*;

/// Every field of every type, written out apart from the table under test.
#[rustfmt::skip]
pub(crate) fn complete(name: &str) -> Entries {
    let (word, cid, dids) = (text("word"), text(VECTOR_1_CID), texts(&["did:a", "did:b"]));
    let (list, real) = (texts(&["a", "b"]), double(2.0));
    let all = |names: &'static str, value: &Vec<u8>| -> Entries {
        names.split(' ').map(|name| (name, value.clone())).collect()
    };
    let one = |name, value: &str| vec![(name, text(value))];
    match name {
        "session.created" | "session.updated" => vec![
            all("product_name product_brand strain_name dispensary_name dispensary_id notes", &word),
            all("thc_percent cbd_percent amount_grams", &real),
            all("effects mood_before mood_after photo_cids", &list),
            all("rating session_duration_mins", &int(3)),
            all("location_cid", &cid), all("friends_present", &dids),
            one("product_type", "concentrate"), one("strain_type", "indica"), one("method", "bong"),
        ],
        "circle.invite.created" => vec![all("invite_code inviter_did message", &word), all("expires_at max_uses", &int(TIME + 1))],
        "circle.invite.accepted" => vec![all("invite_code inviter_did invitee_did", &word), one("invitee_pubkey_x25519", "AA==")],
        "circle.member.removed" => vec![all("removed_did removed_by_did reason", &word)],
        "memory.shared" => vec![all("memory_cid message", &cid), all("shared_with", &dids), one("permissions", "view_location")],
        "memory.unshared" => vec![all("memory_cid", &cid), all("unshared_from", &texts(&["circle"]))],
        "memory.reaction.created" | "memory.reaction.removed" => vec![all("memory_cid jar_id", &cid), one("reaction_type", "mind_blown")],
        "location" => vec![
            all("latitude longitude altitude accuracy fuzzy_lat fuzzy_lon", &real),
            all("fuzzy_radius delay_share_until", &int(TIME + 1)),
            all("place_name", &word), one("location_type", "named"), one("place_category", "park"),
        ],
        "preferences.updated" => vec![
            all("favorite_strains avoid_effects preferred_dispos", &list),
            one("default_location_sharing", "off"), one("default_share_visibility", "circle"),
        ],
        "memory.deleted" => vec![all("memory_cid", &cid), one("reason", "user_deleted"), all("cascade_unshare", &vec![0xf4])],
        "device.revoked" => vec![all("revoked_device_id revoked_by_device_id", &word), one("reason", "stolen")],
        "daily.summary" => vec![
            all("unique_strains dominant_effects locations_visited", &list),
            all("total_amount_grams avg_rating", &real), all("session_count", &int(2)), one("date", "2024-01-10"),
        ],
        _ => panic!("{name}"),
    }.concat()
}

/// Each type, and its required fields besides the time.
#[rustfmt::skip]
pub(crate) const TYPES: [(&str, &str); 14] = [
    ("session.created", ""),
    ("session.updated", ""),
    ("circle.invite.created", "invite_code inviter_did"),
    ("circle.invite.accepted", "invite_code inviter_did invitee_did invitee_pubkey_x25519"),
    ("circle.member.removed", "removed_did removed_by_did"),
    ("memory.shared", "memory_cid shared_with permissions"),
    ("memory.unshared", "memory_cid unshared_from"),
    ("memory.reaction.created", "memory_cid reaction_type jar_id"),
    ("memory.reaction.removed", "memory_cid reaction_type jar_id"),
    ("location", "location_type"),
    ("preferences.updated", "default_location_sharing default_share_visibility favorite_strains avoid_effects preferred_dispos"),
    ("memory.deleted", "memory_cid cascade_unshare"),
    ("device.revoked", "revoked_device_id revoked_by_device_id"),
    ("daily.summary", "date session_count unique_strains dominant_effects locations_visited"),
];

pub(crate) fn preimage(name: &str, changes: Entries) -> Vec<u8> {
    let cid = VECTOR_1_CID.parse().unwrap();
    let envelope = spec(
        &format!("app.buds.{name}/v1"),
        [with(complete(name), changes.clone()), removals(changes)].concat(),
    );
    map(with(envelope, link(cid, cid)))
}

fn removals(mut changes: Entries) -> Entries {
    changes.retain(|(_, value)| value.is_empty());
    changes
}

#[test]
fn every_type_is_read_and_written_back_through_its_struct() {
    let cid = VECTOR_1_CID.parse().unwrap();
    for (name, _) in TYPES {
        let receipt = signed(preimage(name, vec![]));
        assert_eq!(verified(&receipt).warnings(), [], "{name}");
        let payload = verified(&receipt).payload().unwrap();
        assert_eq!(payload.claimed_time_ms(), TIME);
        assert_eq!(
            Unsigned::new(DID, &payload)
                .with_parent(cid, cid)
                .sign(&key()),
            Ok(receipt)
        );
    }
}

#[test]
fn exactly_the_required_fields_are_missed() {
    for (name, required) in TYPES {
        for (field, _) in timed(complete(name)) {
            let needed = field == "claimed_time_ms" || required.split(' ').any(|it| it == field);
            let expected = if needed {
                format!("missing-field payload.{field}")
            } else {
                String::new()
            };
            assert_eq!(
                warnings(preimage(name, vec![(field, vec![])])),
                expected,
                "{name}"
            );
        }
    }
}

#[test]
#[rustfmt::skip]
fn each_rule_holds_at_its_boundary() {
    let (session, summary) = ("session.created", "daily.summary");
    let respelt = |text: String| texts(&[&text]);
    for (name, field, good, bad, code) in [
        (session, "rating", int(1), int(0), "out-of-range"),
        (session, "rating", int(5), int(6), "out-of-range"),
        (session, "rating", int(5), double(5.0), "wrong-type"),
        (session, "thc_percent", double(100.0), double(100.0_f64.next_up()), "out-of-range"),
        (session, "cbd_percent", double(0.0), double(0.0_f64.next_down()), "out-of-range"),
        (session, "amount_grams", double(1000.0), double(1000.5), "out-of-range"),
        (session, "amount_grams", double(20.0), int(20), "wrong-type"),
        (session, "session_duration_mins", int(i64::MIN), head(1, 1 << 63), "out-of-range"),
        (session, "notes", text(&"é".repeat(5000)), text(&"a".repeat(5001)), "too-long"),
        (session, "method", text("vape"), text("Vape"), "invalid-value"),
        (session, "effects", texts(&["a", "a"]), text("a"), "wrong-type"),
        (session, "effects", texts(&[]), array(&[int(1)]), "wrong-type"),
        (session, "friends_present", texts(&["did:x"]), texts(&["circle"]), "invalid-value"),
        (session, "photo_cids", texts(&["bafyrei00FF"]), respelt(VECTOR_1_CID.to_uppercase()), "invalid-cid"),
        (session, "photo_cids", texts(&["a/b"]), respelt(format!("/ipfs/{VECTOR_1_CID}")), "invalid-cid"),
        ("memory.shared", "shared_with", texts(&["circle", "did:x"]), texts(&["all"]), "invalid-value"),
        ("memory.deleted", "cascade_unshare", vec![0xf5], int(1), "wrong-type"),
        ("circle.invite.accepted", "invitee_pubkey_x25519", text("AAA="), text("AA==AA=="), "invalid-value"),
        ("location", "delay_share_until", int(TIME + 1), int(TIME), "out-of-range"),
        (summary, "date", text("2024-02-29"), text("2023-02-29"), "invalid-value"),
        (summary, "date", text("2000-02-29"), text("2100-02-29"), "invalid-value"),
        (summary, "date", text("2024-12-31"), text("2024-13-01"), "invalid-value"),
        (summary, "date", text("2024-04-30"), text("2024-04-31"), "invalid-value"),
        (summary, "date", text("2024-04-01"), text("2024-04-00"), "invalid-value"),
        (summary, "date", text("2023-02-28"), text("+024-04-01"), "invalid-value"),
    ] {
        assert_eq!(warnings(preimage(name, vec![(field, good)])), "", "{field}");
        let broken = preimage(name, vec![(field, bad)]);
        assert_eq!(warnings(broken.clone()).trim_end_matches("[0]"), format!("{code} payload.{field}"));
        assert_eq!(verified(&signed(broken)).payload(), None, "{field}");
    }
}

#[test]
fn a_payload_may_fill_its_limit() {
    let fields = |length| {
        with(
            complete("memory.reaction.created"),
            vec![("jar_id", text(&"j".repeat(length)))],
        )
    };
    let room = 1024 - map(timed(fields(300))).len() + 300;
    assert_eq!(
        warnings(preimage("memory.reaction.created", fields(room))),
        ""
    );
    assert_eq!(
        warnings(preimage("memory.reaction.created", fields(room + 1))),
        "too-long payload"
    );
}

#[test]
fn what_is_unknown_or_unsorted_verifies_with_a_warning() {
    assert_eq!(
        warnings(map(spec("app.buds.session.created/v2", vec![]))),
        "unknown-type receiptType"
    );
    assert_eq!(
        warnings(map(spec("app.buds.profile.updated/v1", vec![]))),
        "reserved-type receiptType"
    );
    assert_eq!(
        warnings(map(with(spec(CREATED, vec![]), vec![("x", int(1))]))),
        "unknown-field"
    );
    assert_eq!(
        warnings(session(vec![("effects", texts(&["b", "a", "c"]))])),
        "unsorted-array"
    );
    let extended = signed(session(vec![("x", int(1))]));
    assert_eq!(
        warnings(extended.preimage().into()),
        "unknown-field payload"
    );
    assert_eq!(
        verified(&extended).payload(),
        Some(Payload::SessionCreated(Session::new(TIME)))
    );
}

#[test]
fn a_flood_of_warnings_is_cut_and_hides_no_broken_rule() {
    let mut fields: Entries = (0..40).map(|n| (&*n.to_string().leak(), int(0))).collect();
    fields.push(("rating", int(9)));
    let receipt = signed(session(fields));
    assert_eq!(
        (
            verified(&receipt).warnings().len(),
            verified(&receipt).payload()
        ),
        (32, None)
    );
}

#[test]
fn signing_refuses_a_broken_rule_and_names_the_callers_index() {
    let mut session = Session::new(TIME);
    session.friends_present = Some(vec!["did:b".into(), "alice".into()]);
    let error = Unsigned::new(DID, &Payload::SessionCreated(session))
        .sign(&key())
        .unwrap_err();
    assert_eq!(
        error.to_string(),
        r#"payload.friends_present[1]: found "alice"; wanted a DID"#
    );
}

#[test]
fn expiry_is_checked_only_when_signing() {
    let mut invite = InviteCreated::new(TIME, "code".into(), DID.into());
    invite.expires_at = Some(TIME);
    let error = Unsigned::new(DID, &Payload::InviteCreated(invite))
        .sign(&key())
        .unwrap_err();
    assert_eq!(summary(&error), "out-of-range payload.expires_at");
    assert_eq!(
        warnings(preimage(
            "circle.invite.created",
            vec![("expires_at", int(TIME))]
        )),
        ""
    );
}
