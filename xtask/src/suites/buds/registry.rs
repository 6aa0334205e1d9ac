//! Every receipt type, and each way to break the registry's rules.

use serde_json::{Value, json};

use super::draft::{DID, TIME, read, receipt, session, unsignable, with, without, written};
use crate::suites::support::{Case, base64, cid};

const BOB: &str = "did:buds:bob";

/// A receipt with every field of its type.
#[rustfmt::skip]
fn complete(name: &str) -> Value {
    let memory = cid("memory");
    receipt(name, match name {
        "session.created" => json!({
            "product_name": "Haze", "product_brand": "Acme", "product_type": "flower", "strain_name": "Haze",
            "strain_type": "sativa", "thc_percent": 100.0, "cbd_percent": 0.5, "dispensary_name": "Corner",
            "dispensary_id": "d-1", "notes": "Fine", "rating": 1, "effects": ["happy"], "mood_before": ["tired"],
            "mood_after": ["calm"], "location_cid": memory, "photo_cids": [memory], "friends_present": [BOB],
            "session_duration_mins": 30, "method": "joint", "amount_grams": 1000.0,
        }),
        "circle.invite.created" => json!({"invite_code": "A1", "inviter_did": DID, "expires_at": TIME + 1, "max_uses": 2, "message": "Hi"}),
        "circle.invite.accepted" => json!({"invite_code": "A1", "inviter_did": BOB, "invitee_did": DID, "invitee_pubkey_x25519": base64([9; 32])}),
        "circle.member.removed" => json!({"removed_did": BOB, "removed_by_did": DID, "reason": "Moved"}),
        "memory.shared" => json!({"memory_cid": memory, "shared_with": ["circle", BOB], "permissions": "view_location", "message": "Look"}),
        "memory.unshared" => json!({"memory_cid": memory, "unshared_from": [BOB]}),
        "memory.reaction.created" | "memory.reaction.removed" => json!({"memory_cid": memory, "reaction_type": "mind_blown", "jar_id": "JAR"}),
        "location" => json!({
            "location_type": "precise", "latitude": -33.86, "longitude": 151.21, "altitude": 12.0, "accuracy": 5.0,
            "fuzzy_lat": -33.9, "fuzzy_lon": 151.2, "fuzzy_radius": 500, "place_name": "Green", "place_category": "park",
            "delay_share_until": TIME + 1,
        }),
        "preferences.updated" => json!({
            "default_location_sharing": "fuzzy", "default_share_visibility": "private", "favorite_strains": ["Haze"],
            "avoid_effects": [], "preferred_dispos": ["d-1"],
        }),
        "memory.deleted" => json!({"memory_cid": memory, "reason": "duplicate", "cascade_unshare": false}),
        "device.revoked" => json!({"revoked_device_id": "old", "revoked_by_device_id": "new", "reason": "lost"}),
        "daily.summary" => json!({
            "date": "2024-02-29", "session_count": 2, "total_amount_grams": 1.0, "unique_strains": ["Haze"],
            "dominant_effects": ["happy"], "avg_rating": 4.5, "locations_visited": [],
        }),
        _ => panic!("no sample of {name}"),
    })
}

/// `session.updated` is with the edits.
pub(super) fn types() -> Vec<Case> {
    let names = "session.created circle.invite.created circle.invite.accepted circle.member.removed \
        memory.shared memory.unshared memory.reaction.created memory.reaction.removed location \
        preferences.updated memory.deleted device.revoked daily.summary";
    let case = |name| written(name, "buds.types buds.fields buds.values", complete(name));
    names.split(' ').map(case).collect()
}

#[rustfmt::skip]
pub(super) fn breaches() -> Vec<Case> {
    let changed = |name, fields| receipt(name, with(complete(name)["payload"].clone(), fields));
    let lacking = |name, field| with(complete(name), json!({"payload": without(complete(name)["payload"].clone(), field)}));
    let expired = changed("circle.invite.created", json!({"expires_at": TIME}));
    let mut cases = vec![
        read("integer-for-double", "buds.double", &session(json!({"thc_percent": 20}))).warns("wrong-type"),
        read("expired-invite", "buds.values", &expired).note("Expiry is checked only when signing."),
        unsignable("expired-invite", "buds.values", "out-of-range", expired),
        unsignable("long-notes", "buds.values", "too-long", session(json!({"notes": "n".repeat(5001)}))),
    ];
    for (name, rule, code, receipt) in [
        ("unknown-type", "buds.types", "unknown-type", receipt("session.rated", json!({}))),
        ("reserved-type", "buds.types", "reserved-type", receipt("profile.updated", json!({}))),
        ("unknown-field", "buds.fields", "unknown-field", session(json!({"ratting": 5}))),
        ("no-claimed-time", "buds.fields", "missing-field", lacking("device.revoked", "claimed_time_ms")),
        ("no-required-array", "buds.fields", "missing-field", lacking("memory.unshared", "unshared_from")),
        ("update-without-parent", "buds.fields", "missing-field", receipt("session.updated", json!({}))),
        ("text-for-integer", "buds.fields", "wrong-type", session(json!({"rating": "5"}))),
        ("rating-0", "buds.values", "out-of-range", session(json!({"rating": 0}))),
        ("rating-6", "buds.values", "out-of-range", session(json!({"rating": 6}))),
        ("percent-over-100", "buds.values", "out-of-range", session(json!({"thc_percent": 100.5}))),
        ("negative-grams", "buds.values", "out-of-range", session(json!({"amount_grams": -0.5}))),
        ("unlisted-word", "buds.values", "invalid-value", session(json!({"method": "pipe"}))),
        ("friend-without-did", "buds.values", "invalid-value", session(json!({"friends_present": ["bob"]}))),
        ("impossible-date", "buds.values", "invalid-value", changed("daily.summary", json!({"date": "2023-02-29"}))),
        ("key-not-base64", "buds.values", "invalid-value", changed("circle.invite.accepted", json!({"invitee_pubkey_x25519": "?"}))),
        ("delay-in-the-past", "buds.values", "out-of-range", receipt("location", json!({"location_type": "named", "delay_share_until": TIME}))),
        ("payload-over-its-limit", "buds.values", "too-long", changed("memory.reaction.created", json!({"jar_id": "j".repeat(1000)}))),
        ("respelt-reference", "buds.cid-spelling", "invalid-cid", session(json!({"location_cid": cid("place").to_uppercase()}))),
    ] {
        cases.push(read(name, rule, &receipt).warns(code));
        cases.push(unsignable(name, rule, code, receipt));
    }
    cases
}
