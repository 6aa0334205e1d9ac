use crate::support::{Scratch, edited, sample};

#[test]
fn a_refusal_names_the_option_that_sets_its_limit() {
    let scratch = Scratch::new();
    let sbo = String::from_utf8(scratch.signed("sbo")).unwrap();
    let longest = edited(&sbo, "Length: 19", &format!("Length: {}", u64::MAX));
    let endless = format!("SBO-Version: 0.5\nAction: {}", "x".repeat(1 << 20));
    for (command, input, option) in [
        ("canon cbor", vec![0x81; 1_000_000], "--max-depth"),
        ("canon json", vec![b'['; 1_000_000], "--max-depth"),
        ("verify", vec![b'['; 1_000_000], "--max-depth"),
        ("verify", longest.into(), "--max-payload-size"),
        ("verify", endless.into(), "--max-header-size"),
    ] {
        scratch.write("input", input);
        let refusal = scratch.run(&format!("{command} input"), "").exits(1);
        refusal.says(&format!("{option} sets this limit"));
    }
}

#[test]
fn the_depth_limit_moves_for_signing_too() {
    let scratch = Scratch::new();
    let deep = "[".repeat(300) + &"]".repeat(300);
    for (format, input) in [
        (
            "myco",
            edited(&sample("myco"), "{", &format!(r#"{{"x": {{"a": {deep}}},"#)),
        ),
        ("thread", format!(r#"{{"1": {deep}}}"#)),
        (
            "tc",
            edited(
                &sample("tc"),
                "\"prev_hash\"",
                &format!(r#""a": {deep}, "prev_hash""#),
            ),
        ),
    ] {
        let sign = format!("sign {format} --key test.key");
        scratch.run(&sign, &input).exits(1).says("too-deep");
        let signed = scratch
            .run(&format!("{sign} --max-depth 310"), input)
            .exits(0);
        scratch.verify("", &signed.stdout).exits(1).says("too-deep");
        let verify = format!(
            "verify --json --max-depth 310 --pubkey {}",
            crate::support::PUBLIC
        );
        scratch.run(&verify, &signed.stdout).exits(0).says(&deep);
    }
}
