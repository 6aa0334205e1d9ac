//! What `sign` reads, and what it refuses.

use serde_json::json;

use crate::support::{
    FORMATS, PUBLIC, Scratch, edited, hex, interop, sample, saved_forms, unhex, vector,
};

#[test]
fn every_sample_signs_and_verifies_with_the_sample_keys() {
    let scratch = Scratch::new();
    scratch.write("sample.key", vector("samples/test.key"));
    scratch.write("sample.pub", vector("samples/test.pub"));
    for format in FORMATS {
        let signed = scratch
            .run(&format!("sign {format} --key sample.key"), sample(format))
            .exits(0);
        assert_eq!(signed.stderr.lines().count(), usize::from(format == "sbo"));
        let verdict = scratch.run("verify --strict --pubkey sample.pub", signed.stdout);
        verdict
            .exits(0)
            .says(&format!("valid {format}: "))
            .says(PUBLIC);
    }
}

#[test]
fn json_signs_to_the_same_bytes_however_saved() {
    let scratch = Scratch::new();
    for format in ["thread", "myco", "buds", "tc"] {
        let clean = scratch.signed(format);
        for (form, bytes) in saved_forms(&sample(format)) {
            let signed = scratch
                .run(&format!("sign {format} --key test.key"), bytes)
                .exits(0);
            assert_eq!(signed.stdout, clean, "{format}, {form}");
        }
    }
}

#[test]
fn a_misspelt_name_is_refused_with_the_right_one() {
    let scratch = Scratch::new();
    for (format, right, wrong) in [
        ("thread", "escrow_amount", "escrow_ammount"),
        ("thread", "offer\"", "ofer\""),
        ("myco", "device", "deviceId"),
        ("myco", "sensor", "snesor"),
        ("myco", "temperature", "temp"),
        ("myco", "mqtt", "MQTT"),
        ("buds", "deviceId", "device_id"),
        ("buds", "thc_percent", "thc_precent"),
        (
            "buds",
            "app.buds.session.created/v1",
            "app.buds.session.create/v1",
        ),
        ("sbo", "Content-Type", "Content-type"),
        ("tc", "payload_type", "payloadType"),
        ("tc", "account_id", "acount_id"),
        ("tc", "prev_hash", "prevhash"),
        ("tc", "DeviceDelegation", "DeviceDelgation"),
    ] {
        let outcome = scratch.run(
            &format!("sign {format} --key test.key"),
            edited(&sample(format), right, wrong),
        );
        let advice = format!("did you mean \"{}\"?", right.trim_end_matches('"'));
        assert!(outcome.exits(1).says(&advice).stdout.is_empty());
    }
    let meant = edited(&sample("tc"), "prev_hash", "prevhash");
    let signed = scratch
        .run("sign tc --key test.key --allow-near-miss", meant)
        .exits(0)
        .json();
    assert!(signed["payload"].get("prevhash").is_some());
}

#[test]
fn myco_long_names_give_upstreams_bytes() {
    let case = interop("myco", "cases")
        .into_iter()
        .find(|case| case["name"] == "one_reading_geo")
        .unwrap();
    let scratch = Scratch::new();
    scratch.write("case.key", case["secret_key_hex"].as_str().unwrap());
    let long = r#"{"device": "bench-07", "transport": "mqtt", "m": "3F2504E0-4F89-41D3-9A0C-0305E82C3302",
        "t": "2026-01-01T01:00:00.125+01:00", "sequence": 102.0, "uptime_ms": 86400002, "metadata": null,
        "geo": {"latitude": 48.1372, "longitude": "11.5755", "acc_m": 12},
        "readings": [{"sensor": "temperature", "value": 1.83e1, "unit": "C", "quality": "ok"}]}"#;
    let signed = scratch.run("sign myco --key case.key", long).exits(0);
    assert_eq!(hex(&signed.stdout), case["message_hex"]);
}

#[test]
fn myco_content_is_exact_and_signs_back() {
    let scratch = Scratch::new();
    let reading = r#"{"id": "temperature", "value": 9007199254.740993000, "u": "C"}"#;
    let metadata = r#"{"$map":[[1,{"$bytes":"00ff"}],[-18446744073709551616,{"$tag":[1,{"$simple":23}]}],["$a",{"b":[18446744073709551615,null,true]}]]}"#;
    let input = edited(
        &sample("myco"),
        r#"{ "sensor": "temperature", "value": 18.3, "unit": "C" }"#,
        reading,
    );
    let input = edited(&input, "{", &format!(r#"{{"x": {metadata},"#));
    let signed = scratch
        .run("sign myco --key test.key", input)
        .exits(0)
        .stdout;
    assert!(
        hex(&signed)
            .contains("09a3014200ff3bffffffffffffffffc1f7622461a16162831bfffffffffffffffff6f5")
    );

    let verdict = scratch.verify("", &signed).exits(0).says(metadata);
    let literal = json!({"id": "temperature", "vi": 9_007_199_254_740_993_000_u64, "vs": 9, "u": "C", "q": 0});
    assert_eq!(verdict.json()["content"]["r"][0], literal);
    let content = verdict
        .text()
        .split_once(r#""content":"#)
        .unwrap()
        .1
        .strip_suffix("}\n")
        .unwrap();
    assert_eq!(
        scratch.run("sign myco --key test.key", content).stdout,
        signed
    );
}

#[test]
fn myco_input_is_never_rounded_or_guessed() {
    let scratch = Scratch::new();
    for (old, new, cause) in [
        (
            "18.3",
            "0.0000000001",
            "readings[0].value: \"0.0000000001\": more than 9 decimal places",
        ),
        ("18.3", "\"18,3\"", "bad-decimal"),
        ("18.3", "18.3, \"vs\": 1", "conflicting-fields"),
        (
            "\"value\": 18.3",
            "\"vi\": 18.3, \"vs\": 0, \"q\": 0",
            "wanted an integer",
        ),
        (
            "\"value\": 18.3",
            "\"vi\": 183, \"vs\": 1",
            "missing the field \"q\"",
        ),
        (".124Z", ".1245Z", "whole milliseconds"),
        (".124Z", ".124", "with its offset"),
        ("00:00:00.124Z", "23:59:60Z", "leap second"),
        (
            "2026-01-01T00:00:00.124Z",
            "20161231T235960Z",
            "leap second",
        ),
        ("T00:00:00.124Z", " 235960,5+01", "leap second"),
        (".124Z", "+25:00", "-23:59 to +23:59"),
        (".124Z", "-2400", "-23:59 to +23:59"),
        (".124Z", "+01:00:00.4", "-23:59 to +23:59"),
        ("101", "-1", "sequence: -1 is out of"),
        ("101", "18446744073709551616", "out-of-range"),
        ("101", "101, \"s\": 101", "conflicting-fields"),
        ("101", "101, \"sequence\": 102", "json-duplicate"),
        ("101", "101, \"v\": 2", "unsupported-version"),
        ("101", "101, \"x\": {\"a\": 0.5}", "x.a: found 0.5"),
        (
            "101",
            "101, \"x\": {\"$byte\": \"00\"}",
            "did you mean \"$bytes\"",
        ),
        (
            "101",
            "101, \"g\": {\"latitude\": 91, \"longitude\": 0, \"acc_m\": 1}",
            "-90 to 90",
        ),
        (
            "101",
            "101, \"g\": {\"latitude\": 1.00000001, \"longitude\": 0, \"acc_m\": 1}",
            "7 decimal places",
        ),
        ("3301", "33", "wanted a UUID"),
    ] {
        scratch
            .run(
                "sign myco --key test.key",
                edited(&sample("myco"), old, new),
            )
            .exits(1)
            .says(cause);
    }
}

#[test]
fn a_typed_thread_document_must_fit_its_schema() {
    let scratch = Scratch::new();
    let sign = |input: &str| scratch.run("sign thread --key test.key", input);
    sign(&edited(&sample("thread"), "\"gas_bond\": 0,", ""))
        .exits(1)
        .says("gas_bond");
    sign(&edited(&sample("thread"), "339c", ""))
        .exits(1)
        .says("offer_id");
    sign(&edited(&sample("thread"), "\"type\": \"offer\",", ""))
        .exits(1)
        .says("wind-down");
    sign("a2 01 00 00 00").exits(1).says("sealwax canon cbor");
    sign("a1001a54485202").exits(0).says("warning");
    assert_eq!(
        sign("thread.await\r\n").exits(0).stdout,
        sign(r#"{"method": "thread.await"}"#).stdout
    );
}

#[test]
fn each_line_is_signed() {
    let scratch = Scratch::new();
    let line = sample("myco").replace('\n', "");
    let signed = scratch
        .run(
            "sign myco --key test.key --lines",
            format!("{line}\n\n{line}"),
        )
        .exits(0);
    assert_eq!(
        signed.text().lines().map(unhex).collect::<Vec<_>>(),
        vec![scratch.signed("myco"); 2]
    );
    scratch
        .run(
            "sign myco --key test.key --lines -o out",
            format!("{line}\n\n{{}}"),
        )
        .exits(1)
        .says("line 3");
    assert!(!scratch.path("out").exists());
}

#[test]
fn many_lines_keep_their_order_and_stop_at_a_bad_one() {
    let scratch = Scratch::new();
    let line = |number: usize| {
        edited(&sample("myco"), "101", &number.to_string()).replace('\n', "") + "\n"
    };
    let mut lines: Vec<_> = (1..=1500).map(line).collect();
    lines[1200] = "{}\n".into();
    scratch.write("drafts", lines.concat());
    let signed = scratch
        .run("sign myco --key test.key --lines drafts", "")
        .exits(1)
        .says("line 1201");
    scratch.write("signed", signed.stdout);
    let verdicts = scratch.verify("--lines signed", "").exits(0).json_lines();
    let sequences = verdicts
        .iter()
        .map(|it| it["content"]["s"].as_u64().unwrap());
    assert_eq!(Vec::from_iter(sequences), Vec::from_iter(1..=1200));
}

#[test]
fn misuse_exits_2_and_harms_nothing() {
    let scratch = Scratch::new();
    scratch.run("keygen --alg secp256k1 -o k1.key", "").exits(0);
    scratch.write("test.pub", PUBLIC);
    for (line, cause) in [
        ("sign myco", "--key"),
        ("sign myco --key k1.key", "ed25519 only"),
        ("sign myco --key test.pub", "found a public key"),
        ("sign myco --key absent.key", "cannot read absent.key"),
        ("sign myco --key test.key --aad eu", "--aad does not apply"),
        ("sign myco --key test.key --hash keccak256", "SBO option"),
        ("sign myco --key test.key -o test.key", "also read"),
        (
            "sign myco --key test.key -o absent/out",
            "cannot write absent/out",
        ),
    ] {
        scratch.run(line, sample("myco")).exits(2).says(cause);
    }
    assert_eq!(scratch.read("test.key"), crate::support::SEED.as_bytes());
    for format in FORMATS {
        scratch
            .run(&format!("sign {format} --key test.key"), "")
            .exits(1)
            .says("empty-input");
    }
}

#[test]
fn hex_is_the_same_message_on_one_line() {
    let scratch = Scratch::new();
    for format in FORMATS {
        let line = scratch
            .run(
                &format!("sign {format} --key test.key --hex"),
                sample(format),
            )
            .exits(0);
        let mut message = scratch.signed(format);
        if matches!(format, "buds" | "tc") {
            message.pop();
        }
        assert_eq!(line.text(), hex(&message) + "\n");
        scratch.verify("--lines", line.stdout).exits(0);
    }
}

#[test]
fn a_slip_gets_advice_that_does_not_mislead() {
    let scratch = Scratch::new();
    let time = r#""time": "2026-01-01T00:00:00.124Z""#;
    for (format, old, new, advice) in [
        ("myco", r#""C""#, r#""degC""#, "wanted one of C, "),
        ("myco", time, r#""time": 1767225600"#, "looks like seconds"),
        ("myco", "{", r#"{"geo": {"lat": 47},"#, r#"mean "latitude""#),
        ("thread", r#""type""#, r#""Type""#, r#"mean "type""#),
        ("thread", "{", r#"{"016": 1,"#, r#"unknown field "016""#),
        ("tc", "{", r#"{"sig": "","#, "take it out"),
    ] {
        let input = edited(&sample(format), old, new);
        scratch
            .run(&format!("sign {format} --key test.key"), input)
            .exits(1)
            .says(advice);
    }
    let policy = r#"{"payload_type": "RecoveryPolicySet", "signer": {"account_id": null},
        "payload": {"helpers": [{"helper_account_id": "", "helper_root_kdi": ""}]}}"#;
    scratch
        .run("sign tc --key test.key", policy)
        .exits(1)
        .says(r#"mean "helper_root_kid""#);
    let literal = edited(&sample("myco"), time, r#""t": 1767225600"#);
    scratch.run("sign myco --key test.key", literal).exits(0);
}

#[test]
fn other_spellings_sign_the_same_bytes() {
    let scratch = Scratch::new();
    let sign = |format, input: &str| {
        scratch
            .run(&format!("sign {format} --key test.key"), input)
            .exits(0)
            .stdout
    };
    assert_eq!(
        sign("thread", r#"{"1": 5, "0": 7}"#),
        sign("thread", "a2 00 07 01 05")
    );
    let id = edited(&sample("myco"), "3f2504e0-4f89", "0x3F:25:04:E0 4f89");
    assert_eq!(sign("myco", &id), scratch.signed("myco"));
}

#[test]
fn myco_takes_any_real_offset() {
    let scratch = Scratch::new();
    for time in ["2026-01-01T23:59:00.124+23:59", "20251231T000100.124-2359"] {
        let input = edited(&sample("myco"), "2026-01-01T00:00:00.124Z", time);
        let signed = scratch.run("sign myco --key test.key", input).exits(0);
        assert_eq!(signed.stdout, scratch.signed("myco"), "{time}");
    }
}

#[test]
fn sbo_is_signed_with_the_warnings_that_verify_gives() {
    let scratch = Scratch::new();
    let related = r#"Related: [{"rel":"remix","ref":"sbo://a/b"}]"#;
    let input = format!("{related}\n{}", sample("sbo"));
    let signed = scratch.run("sign sbo --key test.key", input).exits(0);
    assert_eq!(signed.stderr.matches("[unknown-relation]").count(), 1);
    scratch.verify("", signed.stdout).says("unknown-relation");
}
