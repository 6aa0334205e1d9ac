use data_encoding::BASE64;
use serde_json::json;

use super::{cases, set, text};
use crate::support::{OTHER_PUBLIC, OTHER_SEED, SEED, Scratch, edited, sample, unhex};

#[test]
fn storage_rows_verify_through_their_field() {
    let (set, scratch) = set("myco_storage_rows");
    let rows: Vec<_> = cases(&set, 7).iter().map(|case| &case["row"]).collect();
    let lines: String = rows.iter().map(|row| format!("{row}\n")).collect();
    let verdicts = scratch
        .run("verify --json -p set.pub --lines --field rawCborB64", lines)
        .exits(0)
        .json_lines();
    assert_eq!(verdicts.len(), rows.len());
    for (row, verdict) in rows.iter().zip(verdicts) {
        let signed = scratch
            .run("sign myco --key set.key", verdict["content"].to_string())
            .exits(0);
        assert_eq!(BASE64.encode(&signed.stdout), text(&row["rawCborB64"]));
        scratch
            .run("verify -p set.pub", row.to_string())
            .exits(1)
            .says("--field rawCborB64")
            .never_says("JSON envelope");
        scratch
            .run("verify -p set.pub", row["body"].to_string())
            .exits(1)
            .says("[storage-body]");
    }
    scratch
        .run(
            "verify -p set.pub --field rawCborB64",
            json!(rows).to_string(),
        )
        .exits(0)
        .says("7 valid");
}

#[test]
fn each_message_picks_its_devices_key() {
    let scratch = Scratch::new();
    let entry = |seed| json!({"seed32B64": BASE64.encode(&unhex(seed))});
    scratch.write(
        "devices.json",
        json!({"bench-07": entry(SEED), "barn": entry(OTHER_SEED)}).to_string(),
    );
    let sign = "sign myco --key devices.json";
    assert_eq!(
        scratch.run(sign, sample("myco")).exits(0).stdout,
        scratch.signed("myco")
    );
    let other = scratch
        .run(sign, edited(&sample("myco"), "bench-07", "barn"))
        .exits(0)
        .stdout;
    scratch
        .run(&format!("verify -p {OTHER_PUBLIC}"), other)
        .exits(0);
    scratch
        .run(sign, edited(&sample("myco"), "bench-07", "bench-08"))
        .exits(2)
        .says("bench-07");
    scratch
        .run("sign tc --key devices.json", sample("tc"))
        .exits(2)
        .says("--device");
    scratch
        .run("key devices.json --device barn", "")
        .exits(0)
        .says(OTHER_PUBLIC);
}

#[test]
fn metadata_that_upstream_rejects_draws_a_warning() {
    let scratch = Scratch::new();
    let sign = |metadata: &str| {
        let mut fields: serde_json::Value = serde_json::from_str(&sample("myco")).unwrap();
        fields["x"] = metadata.into();
        scratch
            .run("sign myco --key test.key", fields.to_string())
            .exits(0)
    };
    sign("a16161c100").says("[rejected-upstream]");
    assert_eq!(sign("a16161d82060").stderr, "");
}
